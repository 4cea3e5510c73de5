"""Drives undamaged material through homogeneous tests, with the same kernel as the specimens."""

import dataclasses
from collections.abc import Sequence
from typing import Literal

import numpy as np

from .bulk import Branches, Bulk
from .compiler import cached
from .points import DISSIPATED, STORED, Points
from .update import respond_2d

Mode = Literal["uniaxial", "equibiaxial", "pure_shear"]
# The lateral stretch goes as this power of the axial one. In uniaxial tension that is only the first guess.
_LATERAL_POWER = {"uniaxial": -0.5, "equibiaxial": 1.0, "pure_shear": 0.0}
_NEWTON_STEPS = 12


@dataclasses.dataclass(frozen=True, eq=False)
class Path:
    """A backward Euler step leads to each entry, from rest at time 0."""

    mode: Mode
    time: np.ndarray
    stretch: np.ndarray
    is_slack: np.ndarray | bool = False  # there the specimen bears no load, and finds its own stretch


@dataclasses.dataclass(frozen=True, eq=False)
class Response:
    """NaN from where no solution was found."""

    nominal_stress: np.ndarray
    lateral_stretch: np.ndarray
    stored_energy: np.ndarray
    viscous_dissipation: np.ndarray
    volume_ratio: np.ndarray


def drive(bulk: Bulk, paths: Sequence[Path]) -> list[Response]:
    """The paths run side by side, each in a lane of the kernel."""
    steps = max(len(path.time) for path in paths)
    dt, stretch = np.zeros((2, steps, len(paths)))
    is_slack = np.zeros(dt.shape, bool)
    for lane, path in enumerate(paths):
        is_slack[: len(path.time), lane] = path.is_slack
        dt[: len(path.time), lane] = np.diff(path.time, prepend=0)
        stretch[:, lane] = path.stretch[-1]
        stretch[: len(path.time), lane] = path.stretch
    powers = np.array([_LATERAL_POWER[path.mode] for path in paths])
    points = Points.at_rest(len(paths), 2, bulk.maxwell_count)
    results = bulk.with_split(False).run(_march, points, powers, dt, stretch, is_slack)
    results[3] = np.cumsum(results[3], axis=0)
    return [Response(*results[:, : len(path.time), lane]) for lane, path in enumerate(paths)]


@cached
def _march(
    branches: Branches, points: Points, powers: np.ndarray, dt: np.ndarray, stretch: np.ndarray, is_slack: np.ndarray
) -> np.ndarray:
    steps, lanes = dt.shape
    results, rows, F = np.empty((5, steps, lanes)), np.arange(lanes), points.F
    for step in range(steps):
        for lane in range(lanes):
            points.dt[lane, 0] = dt[step, lane]
            if not is_slack[step, lane]:
                F[lane, 3] *= (stretch[step, lane] / F[lane, 0]) ** powers[lane]
                F[lane, 0] = stretch[step, lane]
        for iteration in range(100):
            # np.bool_ keeps Numba from compiling the kernel once more, for literal arguments.
            respond_2d(branches, points, rows, np.bool_(True), np.bool_(True), np.bool_(True))
            if _free_lateral_faces(points, powers, iteration) and _free_ends(points, powers, is_slack[step]):
                break
        for lane in range(lanes):
            results[0, step, lane], results[1, step, lane] = points.stress[lane, 0], F[lane, 3]
            results[2, step, lane], results[3, step, lane] = (
                points.energy[lane, STORED],
                points.energy[lane, DISSIPATED],
            )
            results[4, step, lane] = F[lane, 0] * F[lane, 3] * np.exp(points.thickness_strain[lane, 0])
            for column in range(points.viscous.shape[1]):
                points.viscous[lane, column] = points.new_viscous[lane, column]
    return results


@cached
def _free_lateral_faces(points: Points, powers: np.ndarray, iteration: int) -> bool:
    """A Newton step on τ₂₂ = 0 in ln λ₂, in the uniaxial lanes. Returns whether none was needed."""
    converged = True
    for lane in range(len(powers)):
        lateral, P = points.F[lane, 3], points.stress[lane, 3]
        correction = -P / (P + lateral * points.tangent[lane, 15])
        if iteration >= _NEWTON_STEPS:
            # A law that stiffens steeply has next to no stiffness across the pull, so rounding hides τ₂₂. But λ₂ = λ₃.
            correction = (points.thickness_strain[lane, 0] - np.log(lateral)) / 2
        if powers[lane] < 0 and abs(correction) > 1e-11:
            points.F[lane, 3] *= np.nan if iteration == 98 else np.exp(min(0.2, max(-0.2, correction)))
            converged = False
    return converged


@cached
def _free_ends(points: Points, powers: np.ndarray, is_slack: np.ndarray) -> bool:
    """A Newton step on P₁₁ = 0 in ln λ₁, in the slack lanes. Returns whether none was needed."""
    converged, F, A = True, points.F, points.tangent
    for lane in range(len(powers)):
        if is_slack[lane]:
            lateral = powers[lane]  # d ln λ₂ / d ln λ₁
            if lateral < 0:
                lateral = -F[lane, 0] * A[lane, 12] / (F[lane, 3] * A[lane, 15])
            correction = -points.stress[lane, 0] / (F[lane, 0] * A[lane, 0] + lateral * F[lane, 3] * A[lane, 3])
            if abs(correction) > 1e-11:
                factor = np.exp(min(0.2, max(-0.2, correction)))
                F[lane, 0] *= factor
                F[lane, 3] *= factor**lateral
                converged = False
    return converged
