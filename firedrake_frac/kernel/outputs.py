"""From a point's solution, in its principal frames, to its rows of the tables."""

import math

import numpy as np

from .bulk import Branches
from .compiler import inlined
from .dilatation import condense_volume
from .elementary import exp
from .energy import is_protected
from .flow import degraded_stress
from .lanes import Lanes, where
from .points import DISSIPATED, DISSIPATED_PROTECTED, STORED, STORED_PROTECTED, VOIGT, Points
from .transfers import load, store
from .workspace import VOLUME, Frames, Principal


@inlined
def store_guess(points: Points, rows: np.ndarray, state: Principal, failed: Lanes) -> None:
    store(points.guess, rows, 0, _finite_or_zero(state.trial[0, VOLUME] + failed))
    for b in range(1, len(state.trial)):
        for i in range(4):
            store(points.guess, rows, 4 * b - 3 + i, _finite_or_zero(state.trial[b, i] - state.strain[b, i] + failed))


@inlined
def _finite_or_zero(value: Lanes) -> Lanes:
    """A guess that is not a number would spoil every later evaluation of its point."""
    return where(abs(value) < math.inf, value, 0.0)


@inlined
def store_stress(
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
def store_energy(branches: Branches, points: Points, rows: np.ndarray, state: Principal, failed: Lanes) -> None:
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
def store_gap(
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
def store_viscous(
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
            store(points.new_viscous, rows, 6 * (b - 1) + VOIGT[j][k], component)
    if dim == 2:
        store(points.new_viscous, rows, 6 * (b - 1) + 2, squared[2])
