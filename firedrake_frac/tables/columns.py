"""A user's table as named columns in N, mm, s and MPa, with a record of what was read as what."""

import dataclasses
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from ..config.tables import TableFile
from ..errors import InputError, suggest
from .grid import Grid, read_grid
from .headings import BASE_UNITS, Heading, is_unit, known_unit, parse_heading, scale

Guess = Callable[[np.ndarray], Sequence[str] | None]
_SKIPPED = (None, "_", "-", "skip", "ignore")


@dataclasses.dataclass
class Columns:
    file: str
    grid: Grid
    headings: list[Heading]
    _read: dict[str, str] = dataclasses.field(default_factory=dict)

    def __contains__(self, quantity: str) -> bool:
        return any(heading.quantity == quantity for heading in self.headings)

    def __getitem__(self, quantity: str) -> np.ndarray:
        column = self._column(quantity)
        values, unit = self.grid.values[:, column], self.headings[column].unit
        if (bad := ~np.isfinite(values)).any():
            row = int(bad.argmax())
            raise self.error(
                f"the {quantity} {self.grid.cells[row][column]!r} is not a number; mend or remove the row", row
            )
        try:
            factor = scale(quantity, unit)
        except ValueError as error:
            raise self.error(f"in the column of {quantity}, {error}; give its unit with columns") from None
        shown = unit or (BASE_UNITS[quantity] and f"{BASE_UNITS[quantity]} (assumed)")
        name = {"stress": "nominal stress", "strain": "engineering strain"}.get(quantity, quantity.replace("_", " "))
        self._read[quantity] = f"column {self.grid.positions[column] + 1} as {name}" + (
            f" in {shown}" if shown not in ("", "1") else ""
        )
        return values * factor

    def states_unit(self, quantity: str) -> bool:
        return self.headings[self._column(quantity)].unit is not None

    def error(self, problem: str, row: int | None = None) -> InputError:
        return InputError(f"{self.file}{'' if row is None else f', line {self.grid.lines[row]}'}: {problem}")

    def reading(self, *remarks: str) -> str:
        """What has been read as what."""
        parts = [f"{len(self.grid.lines)} rows", *self._read.values(), *remarks]
        if self.grid.ignored_lines:
            parts.append(f"text from line {self.grid.ignored_lines[0]} on ignored")
        return f"{self.file}: read {', '.join(parts)}"

    def _column(self, quantity: str) -> int:
        found = [column for column, heading in enumerate(self.headings) if heading.quantity == quantity]
        if len(found) > 1:
            raise self.error(
                f"has {len(found)} columns of {quantity}; choose one with columns, and mark the others skip"
            )
        return found[0]


def read_columns(source: TableFile, guess: Guess, units: Mapping[str, str | None] | None = None) -> Columns:
    """`guess` names the columns of a file without headings, or declines. `units` are the user's, by quantity."""
    grid = read_grid(source)
    headings = _from_file(source, grid)
    if source.columns is not None:
        headings = _from_option(source, grid, headings)
    elif not any(heading.quantity for heading in headings):
        # Headings that were not understood may say "true" or "kPa", so only a file without any is guessed at.
        has_headings = bool(grid.headings) and sum(map(bool, grid.headings[0])) >= len(grid.positions)
        names = None if has_headings else guess(grid.values)
        if names is None:
            problem = f"its headings {grid.headings[0]} are not understood" if has_headings else "it has no headings"
            mend = f"name its {grid.width} columns with columns, from: {', '.join(BASE_UNITS)}, skip"
            raise InputError(f"{source.file}: {problem}; {mend}")
        headings = [Heading(name) for name in names]
    for column, heading in enumerate(headings):
        stated = "%" if grid.cells[-1][column].endswith("%") else heading.unit
        stated = None if stated == "1" and BASE_UNITS.get(str(heading.quantity)) else stated  # a dash says nothing
        given = (units or {}).get(str(heading.quantity).removeprefix("true_"))
        if given and stated and is_unit(stated) and known_unit(given) != stated:
            raise InputError(
                f"{source.file}: gives its {heading.quantity} in {stated}, but the option says {given}; drop one"
            )
        quantity = "strain" if heading.quantity == "displacement" and stated == "%" else heading.quantity
        headings[column] = Heading(quantity, known_unit(given) if given else stated)
    return Columns(source.file, grid, headings)


def _from_file(source: TableFile, grid: Grid) -> list[Heading]:
    """The row that names the most quantities, with the units in the row below it."""
    if not grid.headings:
        return [Heading()] * len(grid.positions)

    def cell(row: int, position: int) -> str:
        return grid.headings[row][position] if row >= 0 and position < len(grid.headings[row]) else ""

    def named(row: int) -> int:
        return sum(parse_heading(cell(row, position)).quantity is not None for position in grid.positions)

    names = max(range(min(4, len(grid.headings))), key=named)
    row = grid.headings[names]
    is_title = sum(map(bool, row)) < len(grid.positions) and sum(bool(parse_heading(text).quantity) for text in row) < 2
    surplus = [text for text in row[grid.width :] if text and (is_unit(text) or parse_heading(text).quantity)]
    is_askew = len(row) <= grid.positions[-1] or bool(surplus)
    if is_title or (is_askew and source.columns is not None):
        return [Heading()] * len(grid.positions)
    if is_askew:
        problem = f"its {len(row)} headings do not line up with its {grid.width} columns"
        raise InputError(f"{source.file}: {problem}; mend them, or name the columns with columns")
    if not named(names) and all(is_unit(cell(0, position)) for position in grid.positions):
        names = 1
    unit_rows = [
        below for below in range(names) if any(cell(below, p) and is_unit(cell(below, p)) for p in grid.positions)
    ]
    headings = []
    for position in grid.positions:
        heading = parse_heading(cell(names, position))
        below = known_unit(cell(unit_rows[0] if unit_rows else names - 1, position))
        headings.append(Heading(heading.quantity, heading.unit or below or None))
    return headings


def _from_option(source: TableFile, grid: Grid, found: list[Heading]) -> list[Heading]:
    """`columns` names every column in order, or every numeric one. A unit in the file holds unless it gives one."""
    names = list(source.columns or ())
    if len(names) == grid.width:
        names = [names[position] for position in grid.positions]
    if len(names) != len(grid.positions):
        raise InputError(
            f"{source.file}: has {grid.width} columns, but columns names {len(names)}; mark the unused ones skip"
        )
    headings = []
    for name, in_file in zip(names, found, strict=True):
        heading = Heading() if name is None or name in _SKIPPED else parse_heading(name)
        if name not in _SKIPPED and heading.quantity is None:
            raise InputError(f"columns: {name!r} is unknown; {suggest(str(name), [*BASE_UNITS, 'skip'])}")
        headings.append(Heading(heading.quantity, heading.unit or in_file.unit))
    return headings
