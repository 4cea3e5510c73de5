"""Which of the rows above a block name its columns, and which give their units."""

import dataclasses
import re

from .blocks import Block
from .headings import Certainty, Heading, parse_heading
from .sheet import NUMBER, kind_of_cell
from .units import known_unit, measured_by
from .vocabulary import MEANINGS, words_in

NEAREST_ROWS = 6  # among which the names are looked for
LEGEND = re.compile(r"(?:sig|col|column) ?(\d+)\b[\s:=]*(.+)", re.IGNORECASE)  # as TA's Q series lists its signals
_MODIFIERS = {"true", "nominal", "compression", "tension", "crosshead", "extensometer", "other", "filler"}


@dataclasses.dataclass(frozen=True)
class Header:
    headings: dict[int, Heading]  # by position; empty if the block has none
    titles: dict[int, str]  # the cells over the names, which may name specimens
    settings: list[str]  # the other lines above the block, with tabs between their cells
    names: tuple[str, ...] = ()  # all cells of the row of names, those over text too
    is_askew: bool = False

    @property
    def width(self) -> int:
        return len(self.names)

    def repeats(self, other: "Header") -> bool:
        """The names may come again without their units."""
        return bool(self.headings) and all(
            position in other.headings
            and heading.stem == other.headings[position].stem
            and heading.quantity == other.headings[position].quantity
            and heading.unit in (None, other.headings[position].unit)
            for position, heading in self.headings.items()
        )


def read_header(block: Block) -> Header:
    positions = sorted(block.numeric + block.clocks)
    rows = [[cell.lstrip("#") for cell in block.sheet.cells(row)] for row in block.above]
    lines = ["\t".join(row).strip() for row in rows]
    legend = {int(match[1]) - 1: match[2] for line in lines if (match := LEGEND.fullmatch(line))}
    cells = [[row[position] if position < len(row) else "" for position in positions] for row in rows[:NEAREST_ROWS]]
    names = _row_of_names(cells)
    if names is None or _named(cells[names]) < 2:
        if set(positions) <= set(legend):
            return Header({position: parse_heading(legend[position]) for position in positions}, {}, lines)
        if names is None:
            return Header({}, {}, lines)
    headings = dict(zip(positions, _headings(cells, names), strict=True))
    titles = dict(enumerate(rows[names + 1])) if names + 1 < len(rows) else {}
    settings = lines[names + 1 :]
    headings = {position: _with_unit_from(settings, heading) for position, heading in headings.items()}
    return Header(headings, titles, settings, tuple(rows[names]), _is_askew(block, rows[names]))


def _named(row: list[str]) -> int:
    headings = [parse_heading(cell) for cell in row]
    return sum(heading.quantity is not None and heading.certainty < Certainty.BY_UNIT for heading in headings)


def _is_units(row: list[str]) -> bool:
    cells = [cell for cell in row if cell]
    units = [cell for cell in cells if (known_unit(cell) and cell != "1") or (cell[0] in "([" and cell[-1] in ")]")]
    return bool(units) and _named([cell for cell in cells if cell not in units]) < 2


def _row_of_names(rows: list[list[str]]) -> int | None:
    """The nearest that names two quantities. Failing that, the nearest full row of words, above any units."""
    for index, row in enumerate(rows):
        is_numbers = all(kind_of_cell(cell) == NUMBER for cell in row if cell) and any(row)
        if is_numbers and any(_is_words(lower) and not _is_units(lower) for lower in rows[:index]):
            break  # what stands higher belongs to those numbers
        if _is_units(row):
            continue
        has_units = sum(measured_by(parse_heading(cell).unit) is not None for cell in row) >= 2
        is_over_units = index > 0 and _is_units(rows[index - 1]) and _is_words(row)
        is_under_names = any(_named(higher) >= 2 and _is_words(higher) for higher in rows[index + 1 : index + 2])
        if _named(row) >= 2 or ((has_units or is_over_units) and not is_under_names):
            return index
    return next((index for index, row in enumerate(rows[:2]) if _is_words(row)), None)


def _is_words(row: list[str]) -> bool:
    """The first column may be a count without a name."""
    words = [bool(cell) and kind_of_cell(cell) != NUMBER for cell in row]
    return all(words) or (len(row) > 2 and not row[0] and all(words[1:]))


def _headings(rows: list[list[str]], names: int) -> list[Heading]:
    below, above = rows[:names], rows[names + 1 : names + 2]
    units = next((row for row in below + above if _is_units(row) and _may_be_units(row, row in below)), None)
    # "True" may stand over "stress", and "rate" under "strain".
    modifiers = [row for row in above + below if row is not units and _is_modifiers(row)]
    headings: list[Heading] = []
    for column, name in enumerate(rows[names]):
        unit = units[column].strip("()[]{} ") if units else ""
        text = " ".join(filter(None, [*(row[column] for row in modifiers), name]))
        heading = parse_heading(text, known_unit(unit) or unit or None)
        strange = [row[column] for row in below if row[column] and row is not units and row not in modifiers]
        if strange and not heading.unit and kind_of_cell(strange[-1]) != NUMBER:
            heading = dataclasses.replace(heading, doubt=f"is {strange[-1]!r} its unit")
        # A cell that is merged over several columns is stored in the first.
        if headings and not heading.unit and heading.quantity == headings[-1].quantity and heading.quantity:
            heading = dataclasses.replace(heading, unit=headings[-1].unit)
        headings.append(heading)
    return headings


def _may_be_units(row: list[str], is_below: bool) -> bool:
    """Above the names, a setting may end in a unit."""
    return is_below or all(known_unit(cell) for cell in row if cell)


def _is_modifiers(row: list[str]) -> bool:
    meanings = {MEANINGS.get(word) for cell in row for word in words_in(cell)}
    return meanings <= _MODIFIERS and (sum(map(bool, row)) > 1 or (not row[0] and any(row)))


def _with_unit_from(settings: list[str], heading: Heading) -> Heading:
    """A column without a unit takes it from a line such as "Units: lbF" or "stress in kPa"."""
    if heading.unit or not heading.quantity:
        return heading
    quantity, found = heading.quantity.removeprefix("true_"), set()
    for line in settings:
        if {"unit", quantity} & {MEANINGS.get(word) for word in words_in(line)} and not re.search(r"\b\d", line):
            tokens = re.findall(r"[^\s,;:=()\[\]]+", re.sub(r"\bin (?=\S)", "", line))
            found |= {unit for unit in map(known_unit, tokens) if unit != "1" and measured_by(unit) == quantity}
    return dataclasses.replace(heading, unit=" and ".join(sorted(map(str, found)))) if found else heading


def _is_askew(block: Block, names: list[str]) -> bool:
    """In text, too few or too many names show that a separator is also used for something else."""
    if block.sheet.name is not None:
        return False
    widest = max(len(block.sheet.shapes[block.rows[0]]), block.width)
    surplus = [name for name in names[widest:] if known_unit(name) or parse_heading(name).quantity]
    return len(names) <= max(block.filled(NUMBER, len(block.rows) / 2), default=0) or bool(surplus)
