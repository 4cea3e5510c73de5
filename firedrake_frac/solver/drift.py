"""The slow state of a cycled specimen: ᾱ and ψ_vi, here called the sums, and the viscous stretch.

A jump extrapolates the sums' rates along their last trend, as Adams and Bashforth's method of second order does. The
rates that are measured after it then give the trapezoidal rule. Their difference is the error, repaid in the next.
"""

import dataclasses

import numpy as np

from ..fem.state import State
from ..physics.fatigue import ACCUMULATED
from ..physics.viscous_drift import ViscousDrift
from ..specimen.cycles import Cycles
from .problem import Problem

# In the state's memory, so that they are checkpointed and remeshed.
_SUMS, _VISCOUS, _DAMAGE = "marked_sums", "marked_viscous", "marked_damage"
_RATES_BEFORE, _RATES_USED, _CYCLE_BEFORE = "rates_before_jump", "rates_in_jump", "viscous_before_jump"
_NEGLIGIBLE = 1e-9  # of the growth of ᾱ: a frozen branch dissipates only round-off, which would hold every jump short


def marked(problem: Problem, state: State, cycle: int) -> State:
    """With a note of where the next cycle starts from."""
    marks = {_SUMS: _sums(state), _DAMAGE: _damage(problem, state), _VISCOUS: state.material.viscous}
    clock = dataclasses.replace(state.clock, marked_cycle=cycle, marked_dissipation=state.record.viscous_dissipation)
    return dataclasses.replace(state, memory=state.memory | marks, clock=clock)


def with_sums(state: State, added: np.ndarray) -> State:
    sums = _sums(state) + added
    material = dataclasses.replace(state.material, dissipated=sums[:, 1])
    return dataclasses.replace(state, material=material, memory=state.memory | {ACCUMULATED: sums[:, :1]})


class Drift:
    """Over the cycle from the mark to `state`."""

    def __init__(self, problem: Problem, state: State, cycles: Cycles) -> None:
        memory, clock, model, viscous = state.memory, state.clock, problem.model, state.material.viscous
        self._state, self._spaces, self._g = state, problem.spaces, model.degradation(state.fields.d)
        follows_jump = clock.last_jump and clock.marked_cycle == clock.jumped_from + clock.last_jump + 1
        self._cycle, earlier = np.hstack([memory[_VISCOUS], viscous]), memory[_CYCLE_BEFORE] if follows_jump else None
        self._viscous = ViscousDrift(model.material, model.solid.part_of, cycles.period, self._cycle, earlier)
        self._rates = np.maximum(_sums(state) - memory[_SUMS], 0)
        self._trend = self._owed = np.zeros_like(self._rates)
        self.damage = problem.spaces.max(_damage(problem, state) - memory[_DAMAGE])
        self.error = 0.0  # of the last jump's sums, over their largest growth, as far as the material bears load
        if follows_jump:
            self._trend = (self._rates - memory[_RATES_BEFORE]) / (clock.last_jump + 2)
            mean = (self._rates + memory[_RATES_BEFORE]) / 2
            self._owed = clock.last_jump * (mean - memory[_RATES_USED])
            noise = _NEGLIGIBLE * problem.spaces.max(self._g * mean[:, 0])
            for owed, rate in zip(self._owed.T, mean.T, strict=True):
                if growth := clock.last_jump * max(problem.spaces.max(self._g * rate), noise):
                    self.error = max(self.error, problem.spaces.max(self._g * np.abs(owed)) / growth)

    def viscous_strain(self, skipped: int) -> float:
        """Its largest change, as far as the material bears load."""
        return self._spaces.max(self._g * self._viscous.strain(skipped))

    def extrapolated(self, skipped: int) -> tuple[State, np.ndarray]:
        """The state with its viscous stretch after so many cycles, and what they add to the sums."""
        state, rates = self._state, np.maximum(self._rates + self._trend * (skipped + 1) / 2, 0)
        added = np.maximum(skipped * rates + self._owed, 0)
        memory = state.memory | {_RATES_BEFORE: self._rates, _RATES_USED: rates, _CYCLE_BEFORE: self._cycle}
        material = dataclasses.replace(state.material, viscous=self._viscous.after(skipped))
        return dataclasses.replace(state, memory=memory, material=material), added


def _sums(state: State) -> np.ndarray:
    return np.column_stack([state.memory[ACCUMULATED], state.material.dissipated])


def _damage(problem: Problem, state: State) -> np.ndarray:
    return problem.model.damage_values(state.fields.d).mean(axis=0)[:, None]
