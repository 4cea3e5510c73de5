"""The constitutive kernel: F, the old state and Δt in; P, ∂P/∂F, the energies and the new state out.

One implementation serves plane stress, plane strain and 3D. A point that is inverted, or whose local problem has no
solution, comes back as NaN.
"""

import math
from typing import NamedTuple

import numpy as np

from .bulk import Branches, Bulk
from .compiler import cached, inlined
from .dilatation import condense_volume
from .elementary import exp, log
from .energy import is_protected
from .flow import degraded_stress, solve_flow
from .lanes import WIDTH, LaneArray, Lanes, lane_array, load, store, where
from .tangent import consistent_tangent
from .tensors import diagonalize, invert, multiply_transposed
from .workspace import VOLUME, Frames, Principal, allocate

# Columns of `Points.energy`: ψ_st and this step's Δψ_vi, each as the part that degrades and the part that does not.
STORED, DISSIPATED, STORED_PROTECTED, DISSIPATED_PROTECTED = range(4)
# Where a symmetric tensor keeps its components: xx, yy, zz, xy, yz, xz.
_VOIGT = ((0, 3, 5), (3, 1, 4), (5, 4, 2))


class Points(NamedTuple):
    """Contiguous tables with a row for each point. Tensors are flattened."""

    F: np.ndarray
    dt: np.ndarray
    degradation: np.ndarray  # g(d)
    viscous: np.ndarray  # Cᵥ⁻¹ of each Maxwell branch, at the start of the step
    guess: np.ndarray  # ln J and each branch's flow, as last found: where the local iteration starts
    pressure: np.ndarray  # p, for a material with a gap modulus; else this table and the next two have no rows
    gap: np.ndarray  # J − J̄, and its derivative by p
    gap_by_deformation: np.ndarray  # which is also ∂P/∂p
    stress: np.ndarray  # P
    energy: np.ndarray
    thickness_strain: np.ndarray  # ln λ₃ in plane stress, else 0
    thickness_stress: np.ndarray  # τ₃₃ in two dimensions
    tangent: np.ndarray
    new_viscous: np.ndarray

    @classmethod
    def of(
        cls,
        F: np.ndarray,
        dt: float,
        g: np.ndarray | float,
        viscous: np.ndarray,
        guess: np.ndarray,
        tangent: bool = True,
        advance: bool = True,
        pressure: np.ndarray | None = None,
    ) -> "Points":
        """The inputs, with room for the outputs that are wanted."""
        count, components = F.shape
        pressure = np.empty((0, 1)) if pressure is None else pressure
        return cls(
            F=F,
            dt=np.full((count, 1), dt, float),
            degradation=np.full(count, g, float)[:, None],
            viscous=viscous,
            guess=guess,
            pressure=pressure,
            gap=np.zeros((len(pressure), 2)),
            gap_by_deformation=np.zeros((len(pressure) * tangent, components)),
            stress=np.empty((count, components)),
            energy=np.empty((count, 4)),
            thickness_strain=np.zeros((count, 1)),
            thickness_stress=np.zeros((count, 1)),
            tangent=np.empty((count * tangent, components**2)),
            new_viscous=viscous[: count * advance].copy(),
        )

    @classmethod
    def at_rest(cls, count: int, size: int, branches: int) -> "Points":
        F, viscous = np.tile(np.eye(size).ravel(), (count, 1)), np.tile([1.0, 1, 1, 0, 0, 0], (count, branches))
        return cls.of(F, 0.0, 1.0, viscous, np.zeros((count, 1 + 4 * branches)))

    @property
    def size(self) -> int:
        """The rows of F."""
        return math.isqrt(self.F.shape[1])


@cached
def respond_2d(
    branches: Branches, points: Points, rows: np.ndarray, plane_stress: bool, tangent: bool, advance: bool
) -> None:
    """Evaluates the `rows` of `points`. `tangent` and `advance` ask for those two outputs, which cost extra."""
    state, frames = allocate(len(branches.kappa))
    A = lane_array((5, 4))
    for block in _in_blocks(rows):
        _respond(2, plane_stress, branches, points, block, state, frames, A, tangent, advance)


@cached
def respond_3d(branches: Branches, points: Points, rows: np.ndarray, tangent: bool, advance: bool) -> None:
    state, frames = allocate(len(branches.kappa))
    A = lane_array((10, 9))
    for block in _in_blocks(rows):
        _respond(3, False, branches, points, block, state, frames, A, tangent, advance)


def respond(
    bulk: Bulk,
    points: Points,
    plane_stress: bool = False,
    rows: np.ndarray | None = None,
    tangent: bool = False,
    advance: bool = False,
) -> None:
    """A 2 × 2 F is in plane strain, unless it is in `plane_stress`."""
    rows = np.arange(len(points.F)) if rows is None else rows
    if points.size == 3:
        bulk.run(respond_3d, points, rows, tangent, advance)
    else:
        bulk.run(respond_2d, points, rows, plane_stress, tangent, advance)


@cached
def _in_blocks(rows: np.ndarray) -> np.ndarray:
    """The last row is repeated to fill its block."""
    blocks = np.empty((-(-len(rows) // WIDTH), WIDTH), np.int64)
    for n in range(blocks.size):
        blocks[n // WIDTH, n % WIDTH] = rows[min(n, len(rows) - 1)]
    return blocks


@inlined
def _respond(
    dim: int,
    plane_stress: bool,
    branches: Branches,
    points: Points,
    rows: np.ndarray,
    state: Principal,
    frames: Frames,
    A: LaneArray,
    tangent: bool,
    advance: bool,
) -> None:
    dt, g = load(points.dt, rows, 0), load(points.degradation, rows, 0)
    for k in range(dim * dim):
        frames.F[k // dim, k % dim] = load(points.F, rows, k)
    determinant = invert(dim, frames.F, frames.F_inverse)
    ln_det = log(determinant)
    thickness = swelling = 0.0 * ln_det  # the second is ln(J̄ / J)
    if plane_stress:
        thickness = load(points.guess, rows, 0) - ln_det
    elif branches.gap_modulus:
        swelling = load(points.guess, rows, 0) - ln_det
        state.held[0], state.held[1] = determinant, load(points.pressure, rows, 0)
    for b in range(len(branches.kappa)):
        _trial_state(dim, points, rows, state, frames, b, thickness, swelling)
    change = solve_flow(branches, state, dt, g, plane_stress)
    failed = 0.0 * (change + ln_det)  # NaN where the point is inverted, or has no solution
    thickness += change if plane_stress else failed
    swelling += failed if plane_stress else change

    store(points.thickness_strain, rows, 0, thickness)
    _store_guess(points, rows, state, failed)
    _store_energy(branches, points, rows, state, failed)
    if branches.gap_modulus:
        _store_gap(dim, branches, points, rows, state, frames, g, tangent)
    _store_stress(dim, branches, points, rows, state, frames, g + failed)
    if tangent:
        consistent_tangent(dim, plane_stress, branches, state, frames, dt, g, A)
        for row in range(dim * dim):
            for column in range(dim * dim):
                store(points.tangent, rows, row * dim * dim + column, A[min(row, column), max(row, column)])
    if advance:
        for b in range(1, len(branches.kappa)):
            _store_viscous(dim, points, rows, state, frames, b, thickness, swelling)


@inlined
def _trial_state(
    dim: int,
    points: Points,
    rows: np.ndarray,
    state: Principal,
    frames: Frames,
    b: int,
    thickness: Lanes,
    swelling: Lanes,
) -> None:
    """The principal frame and strains of bₑ = F Cᵥ⁻¹ Fᵀ, with Cᵥ from the start of the step."""
    viscous, product, b_e = frames.scratch[0], frames.scratch[1], frames.scratch[2]
    if b:
        for i in range(dim):
            for j in range(i + 1):
                viscous[i, j] = viscous[j, i] = load(points.viscous, rows, 6 * (b - 1) + _VOIGT[i][j])
        multiply_transposed(dim, frames.F, viscous, product)
    multiply_transposed(dim, product if b else frames.F, frames.F, b_e)
    diagonalize(dim, b_e, frames.spatial[b])
    multiply_transposed(dim, frames.spatial[b], frames.F_inverse, frames.pulled_back[b])

    trial = state.trial[b]
    for i in range(dim):
        trial[i] = 0.5 * log(b_e[i, i])
    if dim == 2:
        trial[2] = thickness + 0.5 * log(load(points.viscous, rows, 6 * (b - 1) + 2)) if b else thickness
    trial[VOLUME] = trial[0] + trial[1] + trial[2]
    for i in range(3):
        trial[i] -= trial[VOLUME] / 3.0
    trial[VOLUME] += swelling
    for i in range(4):
        state.strain[b, i] = trial[i] - load(points.guess, rows, 4 * b - 3 + i) if b else trial[i]
    state.strain[b, 2] = -state.strain[b, 0] - state.strain[b, 1]


@inlined
def _store_guess(points: Points, rows: np.ndarray, state: Principal, failed: Lanes) -> None:
    store(points.guess, rows, 0, _finite_or_zero(state.trial[0, VOLUME] + failed))
    for b in range(1, len(state.trial)):
        for i in range(4):
            store(points.guess, rows, 4 * b - 3 + i, _finite_or_zero(state.trial[b, i] - state.strain[b, i] + failed))


@inlined
def _finite_or_zero(value: Lanes) -> Lanes:
    """A guess that is not a number would spoil every later evaluation of its point."""
    return where(abs(value) < math.inf, value, 0.0)


@inlined
def _store_stress(
    dim: int, branches: Branches, points: Points, rows: np.ndarray, state: Principal, frames: Frames, g: Lanes
) -> None:
    """P = τ F⁻ᵀ = Σ τᵢ nᵢ ⊗ mᵢ."""
    for k in range(dim * dim):
        P = 0.0
        for b in range(len(branches.kappa)):
            for i in range(dim):
                tau = degraded_stress(branches, state, b, g, i)
                P += tau * frames.spatial[b, i, k // dim] * frames.pulled_back[b, i, k % dim]
        store(points.stress, rows, k, P)
    if dim == 2:
        tau = 0.0
        for b in range(len(branches.kappa)):
            tau += degraded_stress(branches, state, b, g, 2)
        store(points.thickness_stress, rows, 0, tau)


@inlined
def _store_energy(branches: Branches, points: Points, rows: np.ndarray, state: Principal, failed: Lanes) -> None:
    """ψ_st, and Δψ_vi = Σ τᵢ (εᵢ_trial − εᵢ)."""
    stored = dissipated = stored_protected = dissipated_protected = failed
    for b in range(len(branches.kappa)):
        stored += state.energy[b, 0]
        for i in range(3):
            dissipated += state.stress[b, i] * (state.trial[b, i] - state.strain[b, i]) if b else 0.0
        work = state.stress[b, VOLUME] * (state.trial[b, VOLUME] - state.strain[b, VOLUME]) if b else 0.0
        protected = where(is_protected(branches, state.strain[b, VOLUME]), 1.0, 0.0)
        stored += (1.0 - protected) * state.energy[b, 1]
        dissipated += (1.0 - protected) * work
        stored_protected += protected * state.energy[b, 1]
        dissipated_protected += protected * work
    store(points.energy, rows, STORED, stored)
    store(points.energy, rows, DISSIPATED, dissipated)
    store(points.energy, rows, STORED_PROTECTED, stored_protected)
    store(points.energy, rows, DISSIPATED_PROTECTED, dissipated_protected)


@inlined
def _store_gap(
    dim: int,
    branches: Branches,
    points: Points,
    rows: np.ndarray,
    state: Principal,
    frames: Frames,
    g: Lanes,
    tangent: bool,
) -> None:
    gap, by_volume, by_pressure, energy = condense_volume(branches, state, g)
    store(points.gap, rows, 0, gap)
    store(points.gap, rows, 1, by_pressure)
    store(points.energy, rows, STORED, load(points.energy, rows, STORED) + energy)
    for k in range(dim * dim if tangent else 0):
        store(points.gap_by_deformation, rows, k, by_volume * frames.F_inverse[k % dim, k // dim])


@inlined
def _store_viscous(
    dim: int,
    points: Points,
    rows: np.ndarray,
    state: Principal,
    frames: Frames,
    b: int,
    thickness: Lanes,
    swelling: Lanes,
) -> None:
    """Cᵥ⁻¹ = F⁻¹ bₑ F⁻ᵀ = Σ λᵢ² mᵢ ⊗ mᵢ."""
    squared, m = frames.scratch[0, 0], frames.pulled_back[b]
    for i in range(3):
        strain = state.strain[b, i] + (state.strain[b, VOLUME] - swelling) / 3.0
        squared[i] = exp(2.0 * (strain if i < dim else strain - thickness))
    for j in range(dim):
        for k in range(j + 1):
            component = 0.0
            for i in range(dim):
                component += squared[i] * m[i, j] * m[i, k]
            store(points.new_viscous, rows, 6 * (b - 1) + _VOIGT[j][k], component)
    if dim == 2:
        store(points.new_viscous, rows, 6 * (b - 1) + 2, squared[2])
