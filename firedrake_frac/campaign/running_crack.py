"""Measures of how a crack runs. They read the crack itself, since with inertia the force rings."""

import math
from collections.abc import Callable

import numpy as np

from ..results.fields import Frame
from ..results.folder import Results
from ..specimen.mesh import linear_subcells, pieces
from ..state import CRACKED

_STRIDE = 16  # length scales over which a tip's speed is taken: it is located to a cell
_FAST = 100  # times the grip's travel: a crack that grows by more is driven by what the specimen has stored
_PAUSE = 1e-3  # of the displacement: a rest in which the grip moves by less does not end a jump
_SHORTEST_JUMP = 4  # length scales: anything less may be the breaking of one cell


def cracks_in(frame: Frame | None) -> list[np.ndarray]:
    """The x and y of the nodes of each separate crack, widest first."""
    if frame is None:
        return []
    cracked = frame.damage > CRACKED
    piece = pieces(linear_subcells(frame.cells), cracked)
    return sorted(
        (frame.nodes[piece == index, :2] for index in np.unique(piece[cracked])), key=lambda nodes: -np.ptp(nodes[:, 0])
    )


def growth_of(run: Results) -> np.ndarray:
    return np.maximum.accumulate(run.history["crack_length"] - run.history["crack_length"][0])


def _elapsed(run: Results) -> np.ndarray:
    """The time less that of the end. It is summed backwards, since late short steps are lost in `time`."""
    return np.append(-np.cumsum(run.history["time_step"][:0:-1])[::-1], 0.0)


def speed_between(run: Results, start: float, end: float) -> float:
    """The mean while the crack grows from `start` to `end` length scales, or NaN if it stops short."""
    lengths = run.config["material"]["length_scale"] * np.array([start, end])
    first, last = np.interp(lengths, growth_of(run), _elapsed(run), right=math.nan)
    return float(np.ptp(lengths) / (last - first)) if last > first else math.nan


def _mean_crack_speed(run: Results) -> float:
    """Over the middle half of the growth."""
    whole = growth_of(run)[-1] / run.config["material"]["length_scale"]
    return speed_between(run, 0.25 * whole, 0.75 * whole)


def _tip(frame: Frame | None) -> tuple[float, float]:
    """The widest crack's node of the largest x."""
    return max(map(tuple, cracks[0].tolist())) if (cracks := cracks_in(frame)) else (math.nan, math.nan)


def _tip_speed(run: Results) -> float:
    """The largest, from any frame to the first in which the tip is a stride further."""
    time, stride = _elapsed(run), _STRIDE * run.config["material"]["length_scale"]
    tips, speeds = [(step, _tip(run.frame(step))) for step in run.frame_steps], []
    for index, (step, tip) in enumerate(tips):
        ways = ((math.dist(tip, other), time[later] - time[step]) for later, other in tips[index + 1 :])
        speeds += [way / lapse for way, lapse in ways if way >= stride][:1]
    return float(max(speeds, default=math.nan))


def _jumps(run: Results) -> float:
    gained, displacement = np.diff(growth_of(run)), run.history["displacement"]
    travel = np.abs(np.diff(displacement))
    fast = np.flatnonzero(gained > _FAST * travel)
    pauses = np.diff(np.cumsum(travel)[fast], prepend=0) > _PAUSE * np.abs(displacement[fast])
    lengths = np.bincount(np.cumsum(pauses), gained[fast])
    return float((lengths > _SHORTEST_JUMP * run.config["material"]["length_scale"]).sum())


MEASURES: dict[str, Callable[[Results], float]] = {
    "mean_crack_speed": _mean_crack_speed,
    "tip_speed": _tip_speed,
    "tip_height": lambda run: _tip(run.final_frame)[1],
    "jumps": _jumps,
}
