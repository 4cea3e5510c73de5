"""A user's table as channels in N, mm, s and MPa."""

import dataclasses
import functools

import numpy as np

from ..errors import InputError
from .headings import Certainty, Heading
from .numbers import UNCALCULATED
from .sheet import EMPTY, MISSING, kind_of_cell
from .units import BASE_UNITS, scale

_SPELT_OUT = {"stress": "nominal stress", "strain": "engineering strain"}


@dataclasses.dataclass(frozen=True, eq=False)
class Channel:
    position: int
    heading: Heading
    title: str  # the cell over its name
    numbers: np.ndarray  # as written, and NaN where a cell is no number
    text: str  # a cell on each line
    flaw: tuple[int, str] | None = None  # a row that forbids its use, and why
    is_clock: bool = False

    @property
    def quantity(self) -> str:
        return str(self.heading.quantity)

    @property
    def name(self) -> str:
        return f"column {self.position + 1}" + f" {self.heading.text[:60]!r}" * bool(self.heading.text)

    @property
    def reading(self) -> str:
        base = BASE_UNITS[self.quantity]
        unit = self.heading.unit or (base and f"{base} (assumed)")
        name = f"column {self.position + 1}" if self.heading.text.lower() == self.quantity else self.name
        return (
            f"{name} as {_SPELT_OUT.get(self.quantity, self.quantity.replace('_', ' '))}"
            + (f" in {unit}" if unit not in ("", "1") else "")
            + " (told by its unit)" * (self.heading.certainty == Certainty.BY_UNIT)
        )

    @functools.cached_property
    def is_empty(self) -> np.ndarray:
        return self._cells_of(EMPTY)

    @functools.cached_property
    def is_absent(self) -> np.ndarray:
        """Empty, or marked as missing."""
        return self._cells_of(EMPTY + MISSING)

    def _cells_of(self, kinds: str) -> np.ndarray:
        found = np.isnan(self.numbers)
        if found.any():
            cells = self.text.split("\n")
            found[found] = [kind_of_cell(cells[row]) in kinds for row in np.flatnonzero(found)]
        return found


@dataclasses.dataclass(frozen=True, eq=False)
class Table:
    file: str
    lines: np.ndarray  # of each row in the file
    channels: list[Channel]  # the columns whose quantity is known
    others: list[str]  # the names of the other columns of numbers
    seams: list[int]  # the rows before which text, or the headings again, interrupt the numbers
    senses: set[str]  # tension or compression, as far as any heading says
    settings: str  # the text above and below the data, with tabs between cells; the names of file and sheet
    left_out: list[str]
    specimens: dict[str, np.ndarray]  # the rows under each name, if a column names several

    def error(self, problem: str, row: int | None = None) -> InputError:
        return InputError(f"{self.file}{'' if row is None else f', line {self.lines[row]}'}: {problem}")

    def factor(self, channel: Channel) -> float:
        """What turns the channel's numbers into N, mm, s and MPa."""
        if channel.flaw:
            raise self.error(channel.flaw[1], channel.flaw[0])
        key = {"stress": "stress_unit or ", "strain": "strain_unit or "}.get(channel.quantity, "")
        if channel.heading.doubt and not channel.heading.unit:
            raise self.error(f"in {channel.name}, {channel.heading.doubt}? Give its unit with {key}columns")
        try:
            return scale(channel.quantity, channel.heading.unit)
        except ValueError as error:
            raise self.error(f"in the column of {channel.quantity}, {error}; give its unit with {key}columns") from None

    def values(self, channel: Channel, rows: np.ndarray) -> np.ndarray:
        """In N, mm, s and MPa. Refuses a cell that is no number."""
        numbers = channel.numbers[rows]
        if (bad := np.isnan(numbers)).any():
            row = int(rows[bad.argmax()])
            cell = channel.text.split("\n")[row]
            if cell == UNCALCULATED:
                problem = "is a formula that was never calculated; open the workbook in a spreadsheet, and save it"
            else:
                problem = f"{cell!r:.40} is not a number; mend or remove the row"
            raise self.error(f"the {channel.quantity} {problem}", row)
        return numbers * self.factor(channel)

    def span(self, rows: np.ndarray) -> str:
        return span(self.lines[rows[0]], self.lines[rows[-1]])


def span(first: int, last: int) -> str:
    return f"line {first}" if first == last else f"lines {first} to {last}"


def listed(names: list[str], most: int = 6) -> str:
    return ", ".join(names[:most]) + f" and {len(names) - most} more" * (len(names) > most)
