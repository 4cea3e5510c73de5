"""Measured curves, read from users' tables."""

import copy
import dataclasses
import glob
import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..config.fits import CurveFile
from ..config.temperatures import kelvin
from ..errors import InputError
from ..experiments.conversion import Test, stretch_and_stress
from ..experiments.homogeneity import departures, doubts_of_kind, refuse_other_tests
from ..experiments.reading import Reading
from ..experiments.selection import find_tests
from ..experiments.slack import row_of_contact, slack_after_unloading
from ..kernel.driver import Mode
from ..tables.headings import DEFORMATIONS, LOADS
from ..tables.reader import read_table
from ..tables.table import Channel, listed


@dataclasses.dataclass(frozen=True, eq=False)
class Curve:
    name: str
    mode: Mode
    time: np.ndarray | None
    stretch: np.ndarray
    stress: np.ndarray  # nominal
    weight: float
    hold_out: bool
    reading: Reading
    kelvins: float | None = None
    after_slack: tuple[int, ...] = ()  # the rows before which some were left out, as the specimen bore no load

    @property
    def course(self) -> str:
        """What to draw it against: its time if it mostly holds its stretch, and else that."""
        if self.time is None:
            return "stretch"
        held = np.diff(self.time)[abs(np.diff(self.stretch)) < 1e-4 * np.ptp(self.stretch)].sum()
        return "time" if held > self.time[-1] / 2 else "stretch"


def named_files(entries: Sequence[CurveFile]) -> list[tuple[CurveFile, str]]:
    """A file that an entry holds out is not fitted, even if another entry's pattern matches it."""
    files = [dataclasses.replace(entry, file=path) for entry in entries for path in _matching(entry.file)]
    whole = [entry for entry in files if entry.hold_out and not _is_part(entry)]
    held_out = {(entry.file, entry.sheet) for entry in whole}
    files = [entry for entry in files if entry.hold_out or (entry.file, entry.sheet) not in held_out]
    root = os.path.commonpath([Path(entry.file).parent for entry in files]) if files else ""
    names = [os.path.relpath(entry.file, root) + (f" [{entry.sheet}]" if entry.sheet else "") for entry in files]
    return list(zip(files, names, strict=True))


def read_curves(entries: Sequence[CurveFile], needs_time: bool) -> list[Curve]:
    curves = [curve for entry, name in named_files(entries) for curve in _curves_of(entry, name, needs_time)]
    curves = _without_copies_of_held_out(curves)
    if all(curve.hold_out for curve in curves):
        raise InputError("data: has no curve to fit; give at least one that is not held out")
    names = [curve.name for curve in curves]
    return [
        curve if names.count(curve.name) == 1 else dataclasses.replace(curve, name=f"{curve.name} ({number})")
        for number, curve in enumerate(curves, start=1)
    ]


def _is_part(entry: CurveFile) -> bool:
    return bool(entry.specimen or entry.lines or "skip" in (entry.columns or ()))


def _without_copies_of_held_out(curves: list[Curve]) -> list[Curve]:
    """One specimen of a file may be held out, and the others fitted."""
    held_out = {(curve.reading.file, curve.stress.tobytes()) for curve in curves if curve.hold_out}
    return [curve for curve in curves if curve.hold_out or (curve.reading.file, curve.stress.tobytes()) not in held_out]


def _matching(pattern: str) -> list[str]:
    if Path(pattern).exists() or not glob.has_magic(pattern):
        return [pattern]
    if not (found := sorted(glob.glob(pattern, recursive=True))):
        raise InputError(f"{pattern}: matches no file")
    return found


def _curves_of(entry: CurveFile, name: str, needs_time: bool) -> list[Curve]:
    units = {"stress": entry.stress_unit, "strain": entry.strain_unit}
    table = read_table(entry, (DEFORMATIONS, LOADS), _guess_columns, units)
    return [_curve_of(test, clock, name, needs_time) for test, clock in find_tests(table, entry)]


def _curve_of(test: Test, clock: Channel | None, name: str, needs_time: bool) -> Curve:
    refuse_other_tests(test)
    test, stretch, stress = _from_contact(test)
    table, entry, reading = test.table, test.entry, test.reading
    time = _time(test, clock, stretch) if needs_time else None
    reading.faults = [f"{os.path.basename(entry.file)}: {problem}" for problem in departures(test, stretch)]
    reading.warnings += [*reading.faults, *(str(table.error(doubt)) for doubt in doubts_of_kind(test))]
    reading.warnings += [str(table.error(problem, test.rows[row])) for row, problem in _oddities(stretch)]
    kept = np.ones(len(stretch), bool)
    if entry.cut_slack and (spells := slack_after_unloading(stretch - 1, stress, time)):
        kept[np.concatenate(spells)] = False
        cause = "hangs slack" if stretch[spells[0][0] - 1] > 1 else "has lost contact with the platen, or is slack,"
        places = listed([table.span(test.rows[spell]) for spell in spells])
        reading.left_out.insert(0, f"{places}, where the specimen {cause} and bears no load")
    rows, used = test.rows[kept], [test.deformation, test.load, *([clock] if clock and needs_time else [])]
    reading.rows, reading.lines, reading.assumes_unit = len(rows), table.span(rows), not test.load.heading.unit
    reading.columns = [channel.reading for channel in sorted(used, key=lambda channel: channel.position)]
    return Curve(
        name=name + f" [{reading.specimen}]" * bool(reading.specimen),
        mode=entry.test,
        time=None if time is None else time[kept],
        stretch=stretch[kept],
        stress=stress[kept],
        weight=entry.weight,
        hold_out=entry.hold_out,
        reading=reading,
        kelvins=kelvin(entry.temperature) if entry.temperature else None,
        after_slack=tuple((np.flatnonzero(np.diff(np.flatnonzero(kept)) > 1) + 1).tolist()),
    )


def _from_contact(test: Test) -> tuple[Test, np.ndarray, np.ndarray]:
    """With its stretch and stress. After slack or an approach, the deformation counts from where the load sets in."""
    entry, reading = test.entry, copy.deepcopy(test.reading)
    stretch, stress = stretch_and_stress(test)
    if not entry.cut_slack or entry.tare not in (None, "load") or not (row := row_of_contact(stretch - 1, stress)):
        return test, stretch, stress
    reading.left_out.insert(0, f"{test.table.span(test.rows[:row])}, as slack or an approach")
    entry = dataclasses.replace(entry, tare="both" if entry.tare else "deformation")
    test = dataclasses.replace(test, entry=entry, rows=test.rows[row:], reading=reading)
    test.warn(
        f"it bears no load up to a stretch of {stretch[row]:.3g}, which is taken for slack or an approach, so the test "
        "starts there; if the specimen is that soft, set cut_slack to false"
    )
    return test, *stretch_and_stress(test)


def _time(test: Test, clock: Channel | None, stretch: np.ndarray) -> np.ndarray:
    table, rate = test.table, test.entry.rate
    if clock is None:
        if rate is None:
            raise table.error(
                "has no time, which branches need; give its stretch rate with rate, or set fit.branches=0"
            )
        test.reading.remarks.append(f"time from a stretch rate of {rate:g}/s")
        return np.cumsum(np.abs(np.diff(stretch, prepend=1))) / rate
    time = test.values(clock)
    steps = np.diff(time, prepend=time[0])
    # Each step of a procedure may have its own headings, and count its own time.
    restarts = (steps < 0) & np.isin(np.arange(len(time)), np.searchsorted(test.rows, table.seams))
    restarts &= (time >= 0) & (time < -steps)
    if restarts.any():
        test.reading.remarks.append(
            f"time carried on where it starts again, at line {table.lines[test.rows[restarts][0]]}"
        )
        time = time + np.cumsum(np.where(restarts, np.roll(time, 1), 0))
    if (backwards := np.diff(time) < 0).any():
        raise table.error("the time runs backwards here; put the rows in order", test.rows[backwards.argmax() + 1])
    if not np.ptp(time):
        raise table.error("the time does not advance")
    test.reading.remarks += ["rate not used, since there is a time"] * (rate is not None)
    return time - time[0] + _time_to_first_row(time, stretch)


def _time_to_first_row(time: np.ndarray, stretch: np.ndarray) -> float:
    """From rest. If a ramp lacks its first rows its speed tells, since the clock may have run since an earlier test."""
    travel, lead = np.abs(stretch - stretch[0]), abs(stretch[0] - 1)
    if lead < 0.01 * np.ptp(stretch):
        return 0.0
    row = int(np.argmax(travel >= lead / 2))
    if not row or abs(stretch[row] - 1) < lead:
        return max(float(time[0]), 0.0)
    by_speed = float(lead * (time[row] - time[0]) / travel[row])
    return by_speed if time[0] > 2 * by_speed else max(float(time[0]), 0.0)


def _guess_columns(values: np.ndarray) -> list[str] | None:
    """Without headings, a stretch is known by starting at 1, where all else starts at 0."""
    first = values[0]
    starts = [
        "1" if abs(start - 1) < 0.03 else "0" if abs(start) <= 0.05 * np.nanmax(abs(column)) else "?"
        for start, column in zip(first, values.T, strict=True)
    ]
    is_time = bool((np.diff(values[:, 0]) >= 0).all())
    layouts = {
        "10": ["stretch", "stress"],
        "01": ["stress", "stretch"],
        "010": ["time", "stretch", "stress"] if is_time else None,
    }
    return layouts.get("".join(starts))


def _oddities(stretch: np.ndarray) -> list[tuple[int, str]]:
    """A reversal of a row or two, larger than noise, is more likely a slip than a test."""
    steps = np.diff(stretch)
    moving = np.flatnonzero(steps)
    runs = np.split(moving, np.flatnonzero(np.diff(np.sign(steps[moving]))) + 1)
    for run in runs[1:-1] if len(stretch) > 10 else ():
        if len(run) <= 2 and abs(steps[run].sum()) > 0.005 * np.ptp(stretch):
            return [
                (
                    int(run[0]) + 1,
                    "the stretch turns back for a moment, so rows may be out of order; they are used as they stand",
                )
            ]
    return []
