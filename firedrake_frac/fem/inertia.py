"""The term ∫ ρ ü · δu dV of the first weak form, with its derivative and its energies. ρ is per undeformed volume."""

import functools
import math
from typing import Any

import firedrake as fd
import numpy as np

from ..physics.motion import Motion, Rule
from .memo import Memo
from .model import Model
from .operator import Operator
from .state import State, Trial


class Inertia:
    def __init__(self, model: Model, damping: float) -> None:
        self._model, self._retained = model, 1 - damping
        self._spaces = spaces = model.spaces
        self._value = Operator.interpolating(fd.TrialFunction(spaces.displacement), spaces.at_samples(spaces.dim))
        self._density = np.array([part.density for part in model.material.parts])[model.solid.part_of]
        self._masses = spaces.weighted_samples(self._density)
        self._prescribed = model.boundary.fixed[model.boundary.fixed < len(spaces.node_ids) * spaces.dim]
        self._coefficient = fd.Function(spaces.at_samples())  # ρ ∂ü/∂u
        self._loaded = 0.0  # ∂ü/∂u
        self._motion, self._forces = Memo(self._motion_to), Memo(self._times_mass)

    def at_rest(self) -> Motion:
        return Motion(*np.zeros((4, len(self._spaces.node_ids), self._spaces.dim)))

    def motion(self, trial: Trial) -> Motion:
        return self._motion(trial.start, trial.u, trial.dt)

    def forces(self, trial: Trial) -> np.ndarray:
        """For each δu, the prescribed ones too."""
        return self._forces(self.motion(trial).acceleration)

    def potential(self, trial: Trial) -> float:
        """This rank's share of that whose derivative the forces are."""
        return float(self.forces(trial) @ self.motion(trial).acceleration.ravel()) / (2 * self._gain(trial) ** 2)

    def load(self, trial: Trial) -> None:
        """Makes the derivative, in all its forms below, that of this trial."""
        self._loaded = self._gain(trial) ** 2
        self._coefficient.dat.data_wo_with_halos[self._spaces.samples] = self._loaded * self._density

    def form(self, du: Any, test: Any) -> Any:
        return self._spaces.over_samples(self._coefficient * fd.inner(du, test))

    def action(self, du: np.ndarray) -> np.ndarray:
        return self._loaded * self._times_mass(du)

    def row_sums(self) -> np.ndarray:
        """A bound on those of its absolute values."""
        return self._loaded * self._row_sums

    def energy(self, one: np.ndarray, other: np.ndarray, share: np.ndarray | None = None) -> float:
        """½ ∫ ρ one · other dV over the whole specimen, with that share of ρ at the points."""
        masses = None if share is None else self._spaces.weighted_samples(share * self._density)
        product = self._spaces.sum(self._times_mass(one, masses) @ other.ravel())
        return float(self._model.specimen.volume_factor * product / 2)

    def roughness(self, trial: Trial) -> float:
        """The energy, kinetic and stored, of what the step's motion has beyond a straight line in time.

        Inertial forces stand in for the elastic ones that they balance, so a quasi-static motion has next to none.
        Broken material does not count: it rattles, and passes nothing on.
        """
        rule, old, new = self._rule(trial), _motion_of(trial.start), self.motion(trial)
        g, u = self._model.degradation(trial.d), rule.bend(*self._changes(trial.start, trial.u))
        v = rule.bend(new.velocity - old.velocity, old.velocity - old.previous_velocity)
        a = rule.bend(new.acceleration - old.acceleration, old.acceleration - old.previous_acceleration)
        return self.energy(v, v, g) + abs(self.energy(a, u, g))

    def columns(self, trial: Trial, lost_in_crack: float) -> dict[str, float]:
        """The time scheme dissipates the work done against inertia, less what has become kinetic energy."""
        start, new, last = trial.start, self.motion(trial), trial.start.record.columns
        work = self.energy(new.previous_acceleration + new.acceleration, self._changes(start, trial.u)[0])
        kinetic, spaces = self.energy(new.velocity, new.velocity), self._spaces
        growth = spaces.integral((spaces.damage_value(trial.d - start.fields.d) ** 2).mean(axis=0))
        drag = self._model.specimen.volume_factor * self._model.material.eta_f * growth / float(trial.dt)
        damped = work - (kinetic - last["kinetic_energy"])
        return {
            "kinetic_energy": kinetic,
            "phase_field_dissipation": last["phase_field_dissipation"] + drag,
            "numerical_dissipation": last["numerical_dissipation"] + damped + lost_in_crack,
        }

    def _rule(self, trial: Trial) -> Rule:
        return Rule(trial.dt, trial.start.clock.last_dt or math.inf, self._retained)

    def _gain(self, trial: Trial) -> float:
        return self._rule(trial).gain if trial.dt else 1 / (trial.start.clock.last_dt or 1.0)

    def _motion_to(self, start: State, u: np.ndarray, dt: float) -> Motion:
        """In no time, as when a finer mesh settles, the mass resists about as it did in the last step."""
        trial, old, changes = start.unchanged(dt), _motion_of(start), self._changes(start, u)
        if not dt:
            return old._replace(acceleration=old.acceleration + self._gain(trial) ** 2 * changes[0])
        return self._rule(trial).advance(old, *changes, self._prescribed)

    def _changes(self, start: State, u: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Of the displacement, in this step and in the last."""
        new, old, older = (self._model.parts_of(values)[0] for values in (u, start.fields.u, start.previous.u))
        return new - old, old - older

    @functools.cached_property
    def _row_sums(self) -> np.ndarray:
        sizes, ones = self._value.absolute(), np.ones_like(self.at_rest().velocity)
        return sizes.transposed(np.repeat(self._masses, self._spaces.dim) * sizes(ones))

    def _times_mass(self, nodal: np.ndarray, masses: np.ndarray | None = None) -> np.ndarray:
        masses = self._masses if masses is None else masses
        return self._value.transposed(self._value(nodal).reshape(len(masses), self._spaces.dim) * masses[:, None])


def _motion_of(state: State) -> Motion:
    assert state.motion
    return state.motion
