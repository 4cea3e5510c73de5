"""The constitutive kernel: F, the old state and Δt in; P, ∂P/∂F, the energies and the new state out.

One implementation serves plane stress, plane strain and 3D. A point that is inverted, or whose local problem has no
solution, comes back as NaN.
"""

import numpy as np

from .bulk import Branches, Bulk
from .compiler import cached, inlined
from .elementary import log
from .flow import solve_flow
from .lanes import WIDTH, LaneArray, Lanes, lane_array
from .outputs import store_energy, store_gap, store_guess, store_stress, store_viscous
from .points import VOIGT, Points
from .tangent import consistent_tangent
from .tensors import diagonalize, invert, multiply_transposed
from .transfers import load, store
from .workspace import VOLUME, Frames, Principal, allocate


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
    store_guess(points, rows, state, failed)
    store_energy(branches, points, rows, state, failed)
    if branches.gap_modulus:
        store_gap(dim, branches, points, rows, state, frames, g, tangent)
    store_stress(dim, branches, points, rows, state, frames, g + failed)
    if tangent:
        consistent_tangent(dim, plane_stress, branches, state, frames, dt, g, A)
        for row in range(dim * dim):
            for column in range(dim * dim):
                store(points.tangent, rows, row * dim * dim + column, A[min(row, column), max(row, column)])
    if advance:
        for b in range(1, len(branches.kappa)):
            store_viscous(dim, points, rows, state, frames, b, thickness, swelling)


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
                viscous[i, j] = viscous[j, i] = load(points.viscous, rows, 6 * (b - 1) + VOIGT[i][j])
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
