"""From a user's file to its table: sheets, blocks, records, headings, and then numbers."""

import collections
import dataclasses
import itertools
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from pathlib import Path

import numpy as np

from ..config.files import read_bytes
from ..config.tables import TableFile
from ..errors import InputError
from .headings import Certainty, Heading
from .naming import named_by_option, positions_named, with_unit
from .numbers import clock_seconds, decimal_mark, to_floats
from .records import Record, choose_record, find_records
from .sheet import NUMBER, Sheet
from .table import Channel, Table, listed, span
from .text import read_text
from .units import BASE_UNITS
from .vocabulary import MEANINGS, NOT_FITTED, other_test_in, words_in
from .workbook import read_old_workbook, read_workbook

MAX_TABLE_MEGABYTES = 200
_SAMPLE_ROWS = 1000
_FOOTER_LINES = 100
_NAMING = {"id", "name", "label", "no", "nr", "num", "number", "code", "nummer"}
_REPEATS = {"test", "run", "trial", "replicate", "repeat", "experiment", "versuch", "prufung", "essai", "curve"}
Guess = Callable[[np.ndarray], Sequence[str] | None]


def read_table(
    source: TableFile, needs: Sequence[Collection[str]], guess: Guess, units: Mapping[str, str | None] | None = None
) -> Table:
    """The data is the record with a quantity from each of `needs`.

    `guess` names the columns of one without headings, or declines. `units` are the user's, by quantity.
    """
    records = [
        record for sheet in read_sheets(source) for record in find_records(sheet, source) if record.first.numeric
    ]
    if not records:
        where = f" in {span(*source.lines)}" if source.lines else ", separated by commas, semicolons, tabs or spaces"
        raise InputError(f"{source.file}: has no rows of two or more numbers{where}")
    record = choose_record(source, records, lambda record: _needed_headings(source, record, needs))
    _refuse_longer_rows(source, record)
    is_curve = any("stress" in need for need in needs)
    if is_curve and source.columns is None and _needed_headings(source, record, needs) is None:
        _refuse_other_test(source, record)
    channels = _channels(source, record, guess, units or {})
    sheet = record.first.sheet
    footer = [] if source.lines else _footer(record, records)
    naming, specimens = _specimens(record)
    return Table(
        source.file,
        np.array(record.rows) + 1,
        [channel for channel in channels if channel.heading.quantity],
        [channel.name for channel in channels if not channel.heading.quantity and channel.position != naming],
        list(itertools.accumulate(len(block.rows) for block in record.blocks[:-1])),
        {channel.heading.sense for channel in channels if channel.heading.sense},
        "\n".join([Path(source.file).stem, sheet.name or "", *dict.fromkeys(record.settings), *footer]),
        _left_out(source, record, records),
        specimens,
    )


def read_sheets(source: TableFile) -> list[Sheet]:
    path = Path(source.file)
    content = read_bytes(path, MAX_TABLE_MEGABYTES)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        return read_old_workbook(path, content, source.sheet)
    return read_workbook(path, content, source.sheet) if content.startswith(b"PK\3\4") else [read_text(path, content)]


def _needed_headings(source: TableFile, record: Record, needs: Sequence[Collection[str]]) -> list[Heading] | None:
    if source.columns is not None:
        return [] if positions_named(record, len(source.columns)) else None
    headings = sorted(record.header.headings.values(), key=lambda heading: heading.certainty)
    if not headings:
        return [Heading()]  # it may yet be guessed at
    found = [next((heading for heading in headings if heading.quantity in need), None) for need in needs]
    return [heading for heading in found if heading] if all(found) else None


def _refuse_longer_rows(source: TableFile, record: Record) -> None:
    """In text, one number too many is a decimal comma that was taken for a separator."""
    for block in record.blocks if record.first.sheet.name is None else ():
        width = max(block.width, record.header.width, record.first.numeric[-1] + 1)
        for row in block.rows:
            if block.sheet.shapes[row][width - 1 : width + 1] == 2 * NUMBER:
                problem = "has more numbers than the other rows; mend or remove it"
                raise InputError(f"{source.file}, line {row + 1}: {problem}")


def _channels(source: TableFile, record: Record, guess: Guess, units: Mapping[str, str | None]) -> list[Channel]:
    block = record.first
    positions = sorted(block.numeric + block.clocks)
    texts = dict(zip(positions, block.sheet.columns(record.rows, positions), strict=True))
    decimal = source.decimal or _decimal(source, record, [texts[position] for position in block.numeric])
    parsed = {position: to_floats(texts[position], decimal) for position in block.numeric}
    headings = _headings(source, record, lambda: guess(np.column_stack([numbers for numbers, _ in parsed.values()])))
    channels = []
    for position in positions:
        heading, title = headings.get(position, Heading()), record.header.titles.get(position, "")
        if position in block.clocks:
            heading = dataclasses.replace(heading, quantity="time" if heading.quantity == "time" else None, unit="s")
            channels.append(
                Channel(position, heading, title, clock_seconds(texts[position]), texts[position], None, True)
            )
            continue
        numbers, in_cells = parsed[position]
        if source.columns is None or heading.quantity:
            heading = with_unit(source.file, heading, max(in_cells, default=""), units)
        flaw = None
        if len(in_cells) > 1:
            flaw = (
                sorted(in_cells.values())[1],
                f"the cells of column {position + 1} change their unit; give all one format",
            )
        channels.append(Channel(position, heading, title, numbers, texts[position], flaw))
    return channels


def _decimal(source: TableFile, record: Record, columns: list[str]) -> str:
    step = 1 + len(record.rows) // _SAMPLE_ROWS
    sample = record.first.sheet.columns(record.rows[::step], record.first.numeric)
    if mark := decimal_mark("\n".join(sample).split("\n")) or decimal_mark("\n".join(columns).split("\n")):
        return mark
    row, cell = min((row, cell) for column in columns for row, cell in enumerate(column.split("\n")) if "," in cell)
    problem = f"is {cell} a fraction or thousands? Set decimal to comma or point"
    raise InputError(f"{source.file}, line {record.rows[row] + 1}: {problem}")


def _headings(source: TableFile, record: Record, guess: Callable[[], Sequence[str] | None]) -> dict[int, Heading]:
    header, block = record.header, record.first
    if source.columns is not None:
        return named_by_option(source, record, {} if header.is_askew else header.headings)
    if header.is_askew:
        problem = f"its {header.width} headings do not line up with its {block.width} columns"
        raise InputError(f"{source.file}: {problem}; mend them, or name the columns with columns")
    if any(heading.quantity for heading in header.headings.values()):
        return header.headings
    # Headings that were not understood may say "true" or "kPa", so only a file without any is guessed at.
    if not header.headings and (names := guess()):
        guessed = (Heading(quantity=name, certainty=Certainty.NAMED) for name in names)
        return dict(zip(block.numeric, guessed, strict=True))
    texts = [heading.text for heading in header.headings.values()]
    problem = f"its headings {texts!r:.300} are not understood" if texts else "it has no headings"
    mend = f"name its {block.width} columns with columns, from: {', '.join(BASE_UNITS)}, skip"
    raise InputError(f"{source.file}: {problem}; {mend}")


def _refuse_other_test(source: TableFile, record: Record) -> None:
    """For a curve that lacks a column. The plain advice to name its columns would turn a shear into a tension."""
    texts = [heading.text for heading in record.header.headings.values() if heading.quantity != "time"]
    others = [text for text in texts if other_test_in(text)]
    if others and (len(others) > 1 or len(texts) <= 3):
        mend = "; if other columns hold such a curve, name them with columns" * (len(texts) - len(others) > 1)
        raise InputError(f"{source.file}: {others[0]!r:.60} {NOT_FITTED.format(other_test_in(others[0]))}{mend}")


def _specimens(record: Record) -> tuple[int | None, dict[str, np.ndarray]]:
    """The column that names them, and the rows of each. A name holds until the next; a count of rows is no name."""
    for position, heading in enumerate(() if record.header.is_askew else record.header.names):
        words = {"specimen" if MEANINGS.get(word) == "specimen" else word for word in words_in(heading)}
        is_plain = bool(words & {"specimen", "material"}) or words == {"id"}
        if not (is_plain or words & _REPEATS) or words - _NAMING - _REPEATS - {"specimen", "material"}:
            continue
        rows, name = collections.defaultdict(list), ""
        for row, cell in enumerate(record.first.sheet.columns(record.rows, [position])[0].split("\n")):
            rows[name := re.sub(r"(?<=\d)[.,]0+$", "", cell) or name].append(row)
        # Under "Test" there may also stand its phases, such as loading and unloading.
        are_names = is_plain or all(re.search(r"\d|\b\w$", name) for name in rows)
        if are_names and 1 < len(rows) <= len(record.rows) / 3:
            return position, {name: np.array(own) for name, own in rows.items()}
    return None, {}


def _footer(chosen: Record, records: list[Record]) -> list[str]:
    """Some machines write their settings last. Text that more data follows may belong to that."""
    sheet, last = chosen.first.sheet, chosen.rows[-1]
    if any(other.first.sheet is sheet and other.rows[-1] > last and len(other.rows) > 2 for other in records):
        return []
    return ["\t".join(sheet.cells(row)) for row in range(last + 1, len(sheet.shapes))[:_FOOTER_LINES]]


def _left_out(source: TableFile, chosen: Record, records: list[Record]) -> list[str]:
    sheet, first, last = chosen.first.sheet, chosen.rows[0], chosen.rows[-1]
    sheets = list(dict.fromkeys(str(other.first.sheet.name) for other in records if other.first.sheet is not sheet))
    others = [other for other in records if other.first.sheet is sheet and other is not chosen]
    blocks = [
        other.place for other in others if other.rows[0] < last and (len(other.rows) > 1 or other.header.headings)
    ]
    seams = [str(block.rows[0] + 1) for block in chosen.blocks[1:]]
    below = next((row for row in range(last + 1, len(sheet.shapes)) if not sheet.is_blank(row)), None)
    notes = {
        f"all but {span(first + 1, last + 1)}, as lines asks": source.lines,
        f"the other numbers in {listed(blocks)}": blocks and not source.lines,
        f"the headings or text before line {listed(seams)}": seams,
        f"all from line {(below or 0) + 1} on": below and not source.lines,
        f"every sheet but {sheet.name}": sheets,
    }
    return [note for note, applies in notes.items() if applies]
