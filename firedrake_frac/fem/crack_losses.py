"""The energy that growing damage frees, less the work that its driving force does.

The two would be equal if the phase-field equation came from the same energy as the equilibrium. It does not quite:

- The history field drives with an energy that may since have flowed away, and a strength adds a force of its own. Both
  create energy.
- Damage softens the pressure field's compliance and the cushion, whose energies drive nothing. That loses energy.
- Gc(r) divides the equation from outside the divergence, so where it varies the crack takes more or less than it gets.
"""

import dataclasses

import numpy as np

from ..physics.response import Response
from .model import Model
from .state import Trial
from .weak_forms import WeakForms

LAST_RATE = "last_rate"  # in the state's memory under Gc(r): r in the step that led to it
_PROBE = 1e-5  # of g, for the derivative by it


def lost_in_crack(model: Model, forms: WeakForms, trial: Trial) -> float:
    """In one step, and in N mm for the whole specimen: ∫ (Gc s − g′ ∂ψ/∂g) Δd dV, by the trapezoidal rule."""
    start, solid, force, now = trial.start, model.solid, model.driving_force, model.response(trial)
    old, new = (model.damage_values(d) for d in (start.fields.d, trial.d))
    gc = old_gc = solid.toughness(now)
    if LAST_RATE in start.memory:
        old_gc = solid.toughness_at(start.memory[LAST_RATE][:, 0].clip(0))

    def loss(response: Response, u: np.ndarray, d: np.ndarray, gc: np.ndarray) -> np.ndarray:
        H = force.with_past(force.trial(response, gc), start.memory)
        freed = _energy_by_degradation(forms, response, u) + solid.beta_vi * response.dissipated
        return solid.gc_at_rest * force.source(H, d) - model.laws.degradation(d)[1] * freed

    mean = (loss(model.standing_response(start), start.fields.u, old, old_gc) + loss(now, trial.u, new, gc)) / 2
    density = (mean * (new - old)).mean(axis=0)
    if solid.depends_on_rate:  # the equation is weighted by Gc at rest, but the crack and η_f are charged at Gc(r)
        surface = forms.retained(start) * (forms.crack_density(trial.d) - forms.crack_density(start.fields.d))
        density -= (gc - solid.gc_at_rest) * (surface + forms.viscosity(trial, gc) * ((new - old) ** 2).mean(axis=0))
    return model.specimen.volume_factor * model.spaces.integral(density)


def _energy_by_degradation(forms: WeakForms, response: Response, u: np.ndarray) -> np.ndarray:
    """∂/∂g of all that a point stores, at a fixed deformation and q."""
    g, share = response.degradation, response.pressure_share
    lower = dataclasses.replace(
        response, degradation=(1 - _PROBE) * g, pressure_share=np.where(share < 1, 1 - _PROBE, 1) * share
    )
    high, low = (one.stored_energy + forms.pressure_energy(one, u) for one in (response, lower))
    return (high - low) / (_PROBE * g)
