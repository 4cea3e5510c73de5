"""Finds the tests in a table, and the rows and channels of each."""

import copy
import dataclasses
from collections.abc import Iterator

import numpy as np

from ..config.fits import CurveFile
from ..tables.headings import LOADS
from ..tables.table import Channel, Table, listed
from ..tables.units import measured_by
from .channels import as_measured, deformation_channel, driving_channel, gap_channel, load_channel, time_channel
from .conversion import Test
from .origin import starts_unloaded
from .reading import Reading
from .specimens import Group, one_below_another, side_by_side
from .trimming import early_break, rows_before_break, rows_with_extensometer

_FEWEST_ROWS = 5  # of a test that follows another
_SLIGHT = 0.05  # of the farthest test's travel: less is a preload, or a rest
_COARSE = 0.3  # of its range: what moves by as much from row to row is a list of peaks and valleys
_LATEST_START = 0.75  # of a test's peak load
_FEW_GAPS = 0.05  # of the rows: a logger drops a value now and then
_SHORT_LIVED = 0.1  # of the crosshead's travel


def find_tests(table: Table, entry: CurveFile) -> list[tuple[Test, Channel | None]]:
    """Each with its time, if it has one."""
    table = dataclasses.replace(table, channels=list(map(as_measured, table.channels)))
    found = [
        (name or group.label, group, *test)
        for group in side_by_side(table)
        for name, own in (table.specimens or {"": np.arange(len(table.lines))}).items()
        for test in _tests_of(table, entry, group, own)
    ]
    names = [name for name, *_ in found]
    tests = []
    for index in _chosen(table, names, entry.specimen):
        name, group, rows, load, drive, reading = found[index]
        if len(found) > 1:
            is_unique = name and names.count(name) == 1
            reading.specimen = f"specimen {index + 1}" + f": {name}" * bool(is_unique)
            if is_unique and table.specimens and name.isdecimal():
                reading.specimen = f"specimen {name}"
        time = time_channel(group, entry.rate is not None)
        tests.append((_trimmed(table, entry, group, rows, load, drive, time, reading), time))
    return tests


def _chosen(table: Table, names: list[str], wanted: int | str | None) -> list[int]:
    """A specimen's name wins over its place. Where the names are small numbers, places do not count at all."""
    if wanted is None:
        return list(range(len(names)))
    plain = [name.lstrip("0") if name.isdecimal() else name for name in (*names, str(wanted))]
    named = [index for index in range(len(names)) if plain[index] == plain[-1]]
    if named and (table.specimens or not plain[-1].isdecimal()):  # a number over a column may be anything
        return named
    are_numbered = table.specimens and any(name.isdecimal() and int(name) <= len(names) for name in names)
    if plain[-1].isdecimal() and int(wanted) <= len(names) and not are_numbered:
        return [int(wanted) - 1]
    known = f" ({listed(names)})" * all(names)
    raise table.error(f"has {len(names)} specimen{'s' * (len(names) > 1)}{known}, so specimen cannot be {wanted}")


def _tests_of(
    table: Table, entry: CurveFile, group: Group, own: np.ndarray
) -> Iterator[tuple[np.ndarray, Channel, Channel, Reading]]:
    reading = Reading(table.file)
    drive, load = driving_channel(table, group), load_channel(table, group, reading)
    time = time_channel(group, entry.rate is not None)
    rows = _without_markers(table, _filled_rows(table, own, drive, load, reading), time, reading)
    usable = rows[np.isfinite(drive.numbers[rows] + load.numbers[rows])]
    if len(usable) < 3:
        yield rows, load, drive, reading  # to be refused, by the cell or by the count
        return
    seams = np.searchsorted(usable, table.seams)
    pieces = one_below_another(
        drive.numbers[usable], load.numbers[usable], _times(time, usable), seams[seams < len(usable)]
    )
    pieces = np.split(rows, np.searchsorted(rows, [usable[piece[0]] for piece in pieces[1:]]))
    reach = max(_reach(drive, piece) for piece in pieces)
    tests = [piece for piece in pieces if _is_test(piece, drive, load, reach, piece is pieces[0])] or pieces[:1]
    kept = {id(piece) for piece in tests}
    if rest := [table.span(piece) for piece in pieces if id(piece) not in kept]:
        reading.left_out.append(f"{listed(rest)}, outside the test")
    for piece in tests:
        yield piece, load, drive, copy.deepcopy(reading)


def _filled_rows(table: Table, own: np.ndarray, drive: Channel, load: Channel, reading: Reading) -> np.ndarray:
    """A specimen ends where its columns do. A gap within it stays."""
    rows = own[~(drive.is_empty[own] & load.is_empty[own])]
    absent = drive.is_absent[rows], load.is_absent[rows]
    complete = np.flatnonzero(~(absent[0] | absent[1]))
    if not len(complete):
        return rows
    is_alone = not table.others and sum(channel.quantity in LOADS for channel in table.channels) == 1
    is_cut_off = is_alone and complete[-1] == len(rows) - 2  # the file ends in mid-row, which is a gap
    first, stop = np.argmin(absent[0] & absent[1]), complete[-1] + 1 + is_cut_off
    reading.left_out += [f"{table.span(ends)}, without values" for ends in (rows[:first], rows[stop:]) if len(ends)]
    return rows[first:stop]


def _without_gaps(table: Table, rows: np.ndarray, channels: list[Channel], reading: Reading) -> np.ndarray:
    """A few rows that lack a value are left out. More stay, to be refused."""
    gaps = np.any([channel.is_absent[rows] for channel in channels], axis=0)
    if not 0 < gaps.sum() <= _FEW_GAPS * len(rows):
        return rows
    reading.left_out.append(f"line {listed(list(map(str, table.lines[rows[gaps]])))}, where a value is missing")
    return rows[~gaps]


def _without_markers(table: Table, rows: np.ndarray, time: Channel | None, reading: Reading) -> np.ndarray:
    """TA's Q series marks the start of a segment by a lone row with a negative whole time."""
    if (times := _times(time, rows)) is None:
        return rows
    is_negative = times < 0
    is_lone = is_negative & ~np.roll(is_negative, 1) & ~np.roll(is_negative, -1)
    is_marker = is_lone & (times % 1 == 0) & (np.arange(len(rows)) > 0)
    if is_marker.any():
        reading.left_out.append(f"the markers in line {listed(list(map(str, table.lines[rows[is_marker]])))}")
    return rows[~is_marker]


def _times(time: Channel | None, rows: np.ndarray) -> np.ndarray | None:
    return time.numbers[rows] if time and np.isfinite(time.numbers[rows]).all() else None


def _reach(channel: Channel, rows: np.ndarray) -> float:
    return float(np.nanmax(channel.numbers[rows]) - np.nanmin(channel.numbers[rows]))


def _is_test(rows: np.ndarray, drive: Channel, load: Channel, farthest: float, is_first: bool) -> bool:
    reach = _reach(drive, rows)
    if len(rows) < 3 or reach <= _SLIGHT * farthest:
        return False
    is_fine = np.nanmedian(np.abs(np.diff(drive.numbers[rows]))) <= _COARSE * reach
    loads = np.nan_to_num(load.numbers[rows])
    starts = starts_unloaded(loads) or _sets_out_late(np.nan_to_num(drive.numbers[rows]), np.abs(loads))
    return is_first or (len(rows) >= _FEWEST_ROWS and is_fine and starts)


def _sets_out_late(deformation: np.ndarray, load: np.ndarray) -> bool:
    """A test whose first rows are missing: from a part of its peak, the load rises as the deformation goes on."""
    travel = np.abs(deformation - deformation[0])[: load.argmax() + 1]
    is_steady = len(travel) >= _FEWEST_ROWS and np.abs(np.diff(travel)).sum() < 2 * travel[-1]
    return bool(is_steady and load[0] < _LATEST_START * load.max())


def _trimmed(
    table: Table,
    entry: CurveFile,
    group: Group,
    rows: np.ndarray,
    load: Channel,
    drive: Channel,
    time: Channel | None,
    reading: Reading,
) -> Test:
    rows = _without_repeats(rows, group, _times(time, rows), reading)
    if entry.cut_at_break:
        rows = _until_break(table, rows, drive, load, time, reading)
    rows = _without_gaps(table, rows, [drive, load], reading)
    deformation = deformation_channel(table, group, drive, rows, entry.length, reading)
    if deformation is not drive and np.isfinite(deformation.numbers[rows]).any():
        rows = _without_gaps(table, _while_attached(table, deformation, drive, rows, reading), [deformation], reading)
    forces = [channel for channel in group.of(("force",)) if measured_by(channel.heading.unit) and not channel.flaw]
    unused = [channel.name for channel in group.channels if channel not in (deformation, load, time)] + table.others
    if unused := [name for name in unused if not any(note.startswith(f"{name},") for note in reading.left_out)]:
        reading.left_out.append(listed(unused))
    reading.left_out += table.left_out
    force = forces[0] if len(forces) == 1 else None
    return Test(table, entry, rows, deformation, load, drive, force, gap_channel(group, drive, rows), reading)


def _until_break(
    table: Table, rows: np.ndarray, drive: Channel, load: Channel, time: Channel | None, reading: Reading
) -> np.ndarray:
    usable = rows[np.isfinite(drive.numbers[rows] + load.numbers[rows])]
    if len(usable) <= 3 or not load.numbers[usable].any():
        return rows
    count = rows_before_break(drive.numbers[usable], load.numbers[usable], _times(time, usable))
    if 3 <= count < len(usable):
        last = usable[count - 1]
        reading.left_out.append(f"{table.span(rows[rows > last])}, after the break at line {table.lines[last]}")
        rows, usable = rows[rows <= last], usable[:count]
    if (early := early_break(drive.numbers[usable], load.numbers[usable], _times(time, usable))) is not None:
        problem = "the load falls here and rises again; if the specimen broke, end here with lines"
        reading.warnings.append(str(table.error(problem, usable[early])))
    return rows


def _without_repeats(rows: np.ndarray, group: Group, time: np.ndarray | None, reading: Reading) -> np.ndarray:
    """Without a time, only a row's neighbour can repeat it: a cycle may well come back to the same values."""
    if time is not None and (np.diff(time) > 0).all():
        return rows
    values = np.nan_to_num(np.column_stack([channel.numbers[rows] for channel in group.channels]), nan=np.inf)
    order = np.arange(len(rows)) if time is None else np.lexsort(values.T)
    repeats = order[1:][(values[order[1:]] == values[order[:-1]]).all(axis=1)]
    if len(repeats):
        reading.left_out.append(f"{len(repeats)} repeated row{'s' * (len(repeats) > 1)}")
    return np.delete(rows, repeats)


def _while_attached(table: Table, channel: Channel, drive: Channel, rows: np.ndarray, reading: Reading) -> np.ndarray:
    driven = table.values(drive, rows)
    count = rows_with_extensometer(channel.numbers[rows], driven) if np.ptp(driven) else len(rows)
    if count == len(rows):
        return rows
    problem = f"{channel.name} stops following {drive.name} here"
    if count < 3 or np.ptp(driven[:count]) < _SHORT_LIVED * np.ptp(driven):
        raise table.error(f"{problem}; skip it with columns, or end here with lines", rows[count - 1])
    reading.left_out.append(f"{table.span(rows[count:])}, where {channel.name} has come off")
    mend = "later rows are left out; to use them, skip it with columns"
    reading.warnings.append(str(table.error(f"{problem}, so {mend}", rows[count - 1])))
    return rows[:count]
