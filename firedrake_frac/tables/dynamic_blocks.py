"""Finds the blocks of a file that hold dynamic or relaxation moduli, with their headings and their numbers."""

import dataclasses
import functools
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..config.files import read_bytes
from ..config.tables import TableFile
from ..errors import InputError
from .blocks import Block, find_blocks
from .dynamic_headings import DAMPINGS, RELAXATIONS, DynamicHeading, parse_dynamic_heading
from .header import LEGEND, NEAREST_ROWS
from .numbers import decimal_mark, to_floats
from .reader import MAX_TABLE_MEGABYTES, read_sheets
from .sheet import NUMBER, WORD, Sheet, kind_of_cell
from .table import span
from .text import read_text

_GLANCE = 200_000  # bytes: a long tensile test should not be read twice
_TELLING = {"storage", "loss", "tangent", *RELAXATIONS}


@dataclasses.dataclass(frozen=True, eq=False)
class DynamicBlock:
    source: TableFile
    block: Block
    rows: list[int]
    headings: dict[int, DynamicHeading]  # by position
    titles: list[str]  # the cells over the names
    notes: list[str]  # the other lines since the previous block of data, nearest first

    @property
    def place(self) -> str:
        name = self.block.sheet.name
        return f"sheet {name}, " * bool(name) + span(self.rows[0] + 1, self.rows[-1] + 1)

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.source.file}, {self.place}: {problem}")

    def positions(self, quantity: str) -> list[int]:
        return [position for position, heading in self.headings.items() if heading.quantity == quantity]

    @functools.cached_property
    def moduli(self) -> list[int]:
        """The positions of its storage moduli, or else of its relaxation moduli."""
        if any(map(self.positions, ("storage", *DAMPINGS))):
            return self.positions("storage")
        return self.positions("relaxation") or self.positions("modulus")

    @property
    def is_relaxation(self) -> bool:
        return bool(self.moduli) and self.headings[self.moduli[0]].quantity in RELAXATIONS

    @functools.cached_property
    def _texts(self) -> dict[int, str]:
        positions = sorted({*self.block.numeric, *self.headings})
        return dict(zip(positions, self.block.sheet.columns(self.rows, positions), strict=True))

    @functools.cached_property
    def _decimal(self) -> str:
        cells = "\n".join(self._texts[position] for position in self.block.numeric).split("\n")
        if not (decimal := self.source.decimal or decimal_mark(cells)):
            raise self.error("is the comma a decimal mark, or between thousands? Set decimal to comma or point")
        return decimal

    def numbers_if_any(self, position: int) -> np.ndarray:
        """Of a column that is not fitted, whose flaws do not matter."""
        return to_floats(self._texts[position], self._decimal)[0]

    def numbers(self, position: int) -> np.ndarray:
        """As written, and NaN where a cell is empty or marked as missing."""
        sheet, text = self.block.sheet, self._texts[position]
        numbers, units = to_floats(text, self._decimal)
        for row, cell, number in zip(self.rows, text.split("\n"), numbers, strict=True):
            if np.isnan(number) and kind_of_cell(cell) in (WORD, NUMBER):
                where = f"sheet {sheet.name}, " * bool(sheet.name) + f"line {row + 1}"
                problem = f"the {self.headings[position].quantity} {cell!r:.40} is not a number; mend or remove the row"
                raise InputError(f"{self.source.file}, {where}: {problem}")
        if set(units) - {""}:
            raise self.error(f"the cells of column {position + 1} hold units; give the unit in its heading alone")
        return numbers


def glance_at(source: TableFile) -> list[Sheet]:
    """Enough of a file to tell what it is."""
    content = read_bytes(Path(source.file), MAX_TABLE_MEGABYTES)
    if content.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
        return read_sheets(source)
    return [read_text(Path(source.file), content[:_GLANCE])]


def dynamic_blocks(source: TableFile, sheet: Sheet) -> Iterator[DynamicBlock]:
    last: DynamicBlock | None = None
    first_line, last_line = source.lines or (1, len(sheet.shapes))
    for block in find_blocks(sheet):
        floor = last.block.rows[-1] if last else -1
        above = [sheet.cells(row) for row in block.above if row > floor]
        headings, names = _headings(source, block, above)
        is_bare = not any(sum(kind_of_cell(cell) == WORD for cell in row) >= len(block.numeric) for row in above[:2])
        if not headings and last and block.numeric == last.block.numeric and is_bare:
            headings = last.headings
        if not any(heading.quantity in _TELLING for heading in headings.values()):
            continue
        notes = ["\t".join(row) for row in above[names + 1 :]]
        rows = [row for row in block.rows if first_line <= row + 1 <= last_line]
        last = DynamicBlock(source, block, rows, headings, next(iter(above[names + 1 :]), []), notes)
        if rows:
            yield last


def _headings(source: TableFile, block: Block, above: list[list[str]]) -> tuple[dict[int, DynamicHeading], int]:
    """And which of the rows above has the names, or −1."""
    found, names = _in_the_file(block, above)
    if source.columns is None:
        return found, names
    positions = block.numeric if len(source.columns) == len(block.numeric) else range(len(source.columns))
    if len(block.rows) < 2 or len(source.columns) not in (len(block.numeric), block.width):
        return {}, names
    given = {}
    for position, name in zip(positions, source.columns, strict=True):
        heading, own = parse_dynamic_heading(name or ""), found.get(position, DynamicHeading())
        unit = heading.unit or own.unit * (own.quantity == heading.quantity)
        given[position] = dataclasses.replace(heading, unit=unit, symbol=heading.symbol or own.symbol)
    return given, names


def _in_the_file(block: Block, above: list[list[str]]) -> tuple[dict[int, DynamicHeading], int]:
    def cell(row: list[str], position: int) -> str:
        return row[position] if position < len(row) else ""

    legend = {int(match[1]) - 1: match[2] for row in above if (match := LEGEND.fullmatch("\t".join(row).strip()))}
    if set(block.numeric) <= set(legend):
        return {position: parse_dynamic_heading(legend[position]) for position in block.numeric}, -1
    for index, row in enumerate(above[:NEAREST_ROWS]):
        found = {
            position: parse_dynamic_heading(
                cell(row, position), " ".join(cell(each, position) for each in above[:index])
            )
            for position in block.numeric
        }
        named = {heading.quantity for heading in found.values()} - {None, "amplitude"}
        is_oscillation = named & {"storage", "loss", "tangent"} and len(named - {"time", *RELAXATIONS}) > 1
        if is_oscillation or ("time" in named and named & set(RELAXATIONS)):
            return found, index
    return {}, -1
