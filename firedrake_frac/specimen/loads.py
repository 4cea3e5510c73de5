"""Load programs: the grip's displacement or force, piecewise linear in time."""

import dataclasses
import functools
from typing import Literal

import numpy as np

from ..config.loadings import Creep, Cyclic, CyclicForce, Loading, Monotonic, Relaxation, Tabulated
from ..errors import InputError
from ..tables.columns import read_columns
from .cycles import Cycles

Control = Literal["displacement", "force"]


@dataclasses.dataclass(frozen=True, eq=False)
class LoadProgram:
    control: Control
    times: np.ndarray  # of the corners, from 0
    values: np.ndarray
    reading: str = ""  # how a table was understood

    def at(self, time: float) -> float:
        return float(np.interp(time, self.times, self.values))

    def segment_after(self, time: float) -> int:
        return min(int(np.searchsorted(self.times, time, side="right")), len(self.times) - 1) - 1

    def slope(self, segment: int) -> float:
        return float(np.diff(self.values[segment : segment + 2])[0] / np.diff(self.times[segment : segment + 2])[0])

    def agrees_with(self, other: "LoadProgram", until: float) -> bool:
        times = np.concatenate([self.telling_times(until), other.telling_times(until)]).clip(max=until)
        mine, theirs = (np.array([program.at(time) for time in times]) for program in (self, other))
        reach = min(self.times[-1], other.times[-1]) >= until * (1 - 1e-12)
        return (
            self.control == other.control and reach and np.allclose(mine, theirs, rtol=0, atol=1e-9 * abs(mine).max())
        )

    def telling_times(self, until: float) -> np.ndarray:
        """The corners that define it so far."""
        return self.times

    @property
    def listed_times(self) -> np.ndarray:
        """Those of `values`."""
        return np.array(self.times[: len(self.values)])

    @property
    def cycles(self) -> Cycles | None:
        return None

    @functools.cached_property
    def amplitude(self) -> float:
        return float(np.abs(self.values).max())

    @property
    def relaxes(self) -> bool:
        return self.control == "displacement" and bool(((np.diff(self.values) == 0) & (self.values[1:] != 0)).any())


@dataclasses.dataclass(frozen=True, eq=False)
class CyclicProgram(LoadProgram):
    """`values` has only the first cycle's: 0, the maximum and the minimum. A maximum of 0 comes after the minimum."""

    times: Cycles  # type: ignore[assignment]

    @classmethod
    def of(cls, control: Control, most: float, least: float, speed: float, cycles: int) -> "CyclicProgram":
        first, second = (most, least) if most else (least, 0.0)
        return cls(control, Cycles(abs(first), most - least, speed, cycles), np.array([0.0, first, second]))

    def at(self, time: float) -> float:
        return float(np.interp(time, *self._ends(self.segment_after(time))))

    def segment_after(self, time: float) -> int:
        return min(self.times.last_corner(time), len(self.times) - 2)

    def slope(self, segment: int) -> float:
        (start, end), (old, new) = self._ends(segment)
        return (new - old) / (end - start)

    def telling_times(self, until: float) -> np.ndarray:
        last = self.segment_after(until)
        return np.array(self.times[:4] + self.times[max(0, last - 2) : last + 2])

    @property
    def cycles(self) -> Cycles:
        return self.times

    def _ends(self, segment: int) -> tuple[list[float], list[float]]:
        corners = segment, segment + 1
        return [self.times[at] for at in corners], [float(self.values[at and 2 - at % 2]) for at in corners]


def build_program(loading: Loading) -> LoadProgram:
    match loading:
        case Monotonic():
            return _at_speed(loading.rate, [0, loading.max_displacement])
        case Cyclic():
            most, least = loading.max_displacement, loading.min_displacement
            return CyclicProgram.of("displacement", most, least, loading.rate, loading.cycles)
        case CyclicForce():
            most, least = loading.max_force, loading.min_force
            return CyclicProgram.of("force", most, least, 2 * (most - least) * loading.frequency, loading.cycles)
        case Creep():
            return _ramp_and_hold("force", loading.force, loading.ramp_time, loading.duration)
        case Relaxation():
            ramp_time = abs(loading.displacement) / loading.rate
            return _ramp_and_hold("displacement", loading.displacement, ramp_time, loading.duration)
        case Tabulated():
            return _from_table(loading)


def _at_speed(speed: float, displacements: list[float]) -> LoadProgram:
    travel = np.cumsum(np.abs(np.diff(displacements, prepend=0)))
    return LoadProgram("displacement", travel / speed, np.array(displacements, float))


def _ramp_and_hold(control: Control, value: float, ramp_time: float, duration: float) -> LoadProgram:
    times = np.unique([0, ramp_time, duration])
    return LoadProgram(control, times, np.where(times > 0, value, 0.0))


def _from_table(loading: Tabulated) -> LoadProgram:
    unnamed = ("time", loading.control or "displacement")
    table = read_columns(
        loading,
        needs=[["time"], ["displacement", "force"]],
        guess=lambda values: unnamed if values.shape[1] == 2 and loading.control else None,
    )
    found: list[Control] = [
        name for name in ("displacement", "force") if name in table and loading.control in (None, name)
    ]
    if "time" not in table or not found:
        raise table.error(f"needs a time and a {loading.control or 'displacement or force'}; name them with columns")
    found.sort(key=table.rank)
    if len(found) > 1 and table.rank(found[0]) == table.rank(found[1]):
        raise table.error("has both a displacement and a force; choose one with loading.control")
    times, values = table["time"], table[found[0]]
    if (backwards := np.diff(times, prepend=-1e-300) <= 0).any():
        raise table.error("time must be 0 or more, and rise from row to row", row=int(backwards.argmax()))
    if times[0] == 0 and values[0] != 0:
        raise table.error(f"the {found[0]} must start at 0; give the first load a time to be reached in", row=0)
    if not values.any():
        raise InputError(f"{loading.file}: the {found[0]} is 0 throughout")
    if times[0] > 0:
        times, values = np.insert(times, 0, 0), np.insert(values, 0, 0)
    slopes = np.diff(values) / np.diff(times)
    corners = np.concatenate([[True], ~np.isclose(slopes[1:], slopes[:-1], rtol=1e-9, atol=0), [True]])
    return LoadProgram(found[0], times[corners], values[corners], table.reading())
