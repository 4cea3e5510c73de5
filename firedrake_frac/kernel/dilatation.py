"""Nearly incompressible material takes a volume J̄ of its own, which a pressure field p ties to the mesh's J:

    W = W(F_iso, J̄) + p (J − J̄) + κ₀/2 (J − J̄)²

J̄ is found at each point. The mesh has to close the gap J − J̄ only in the mean over each basis function of p, so it does
not lock. The exact solution has no gap, so κ₀ is no part of the model: it steadies the modes that p does not see.
The unknown of the mesh is q, which is p in intact material: see physics/incompressibility.py.
"""

from .bulk import Branches
from .compiler import inlined
from .elementary import exp
from .energy import volumetric_weight
from .lanes import Lanes
from .workspace import VOLUME, Principal


@inlined
def balance_volume(branches: Branches, state: Principal, g: Lanes) -> Lanes:
    """The change of ln J̄ that makes the linearized ∂W/∂J̄ vanish. The branches' corrections take it in."""
    volume, gap, spring = _gap(branches, state, g)
    stress, modulus = _bulk(branches, state, g, volume)
    for b in range(len(branches.kappa)):
        weight = volumetric_weight(branches, state, b, g)
        stress += weight * state.stiffness[b, VOLUME] * state.correction[b, VOLUME] / volume
    change = (state.held[1] + spring * gap - stress) / (volume * (modulus + spring))
    for b in range(len(branches.kappa)):
        state.correction[b, VOLUME] += state.relaxed[b, VOLUME] * change
    return change


@inlined
def condense_volume(branches: Branches, state: Principal, g: Lanes) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """Puts what J feels in place of the branches' volumetric stresses and stiffnesses.

    Returns the gap, its derivatives by ln J and by p, and its undegraded energy.
    """
    volume, gap, spring = _gap(branches, state, g)
    modulus, J = _bulk(branches, state, g, volume)[1], state.held[0]
    open_share = modulus / (modulus + spring)
    for b in range(len(branches.kappa)):
        state.stress[b, VOLUME] = state.stiffness[b, VOLUME] = 0.0
    weight, kirchhoff = volumetric_weight(branches, state, 0, g), J * (state.held[1] + spring * gap)
    state.stress[0, VOLUME] = kirchhoff / weight
    state.stiffness[0, VOLUME] = (kirchhoff + spring * open_share * J * J) / weight
    return gap, open_share * J, -1.0 / (modulus + spring), 0.5 * branches.gap_modulus * gap * gap


@inlined
def _gap(branches: Branches, state: Principal, g: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """J̄, the gap, and its degraded stiffness."""
    volume = exp(state.trial[0, VOLUME])
    gap = state.held[0] - volume
    return volume, gap, branches.gap_modulus * g


@inlined
def _bulk(branches: Branches, state: Principal, g: Lanes, volume: Lanes) -> tuple[Lanes, Lanes]:
    """The first two derivatives of the material's degraded potential by J̄."""
    stress = modulus = 0.0 * g
    for b in range(len(branches.kappa)):
        weight = volumetric_weight(branches, state, b, g)
        stress += weight * state.stress[b, VOLUME]
        modulus += weight * state.stiffness[b, VOLUME] * state.relaxed[b, VOLUME]
    return stress / volume, (modulus - stress) / (volume * volume)
