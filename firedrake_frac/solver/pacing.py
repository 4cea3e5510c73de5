"""Makes Δt an unknown of the staggered iteration, so that a step is sized by its damage and none is thrown away.

Near a limit point, and while a crack runs, one mode of the damage is barely stable at a fixed Δt: that of its own
increment e. Staggering creeps along it. Here the size of e is held, and Δt is chosen to satisfy the phase-field
equation along e. A longer step brings more load and less viscous resistance, so there is one such Δt. What converges
is an ordinary backward Euler step of that length.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy.optimize import brentq

from .problem import Problem
from .stepping import Step


class Pacer:
    def __init__(self, problem: Problem, step: Step) -> None:
        self._problem, self._step = problem, step
        self._rates: tuple[np.ndarray | float, np.ndarray | float] | None = None

    def adjust(self, u: np.ndarray, d: np.ndarray, is_slow: bool) -> tuple[np.ndarray, float]:
        """Changes Δt, and the drive of the phase field with it. Returns u, and the effect of the new load on d."""
        problem, step = self._problem, self._step
        phase_field = problem.phase_field
        increment, is_first = problem.damage_step(d), self._rates is None
        if increment <= (step.damage / 2 if is_first and not is_slow else 0):
            return u, 0.0
        if self._rates is None:
            self._rates = self._measure_rates(u) if step.load_share > 1e-3 else (0.0, 0.0)
        velocity, driving_rate = self._rates
        # After the first iteration any size near the aim will do: insisting on it would slow the convergence.
        wanted = step.damage / increment
        scale = min(wanted, 1.5) if is_first else 1.0 if wanted > 1 / 1.2 else (1 + wanted) / 2

        old, along = step.dt, phase_field.along_increment(d)
        if along.viscosity <= 0:
            return u, 0.0
        driving_force, before = self._driving_force_after(driving_rate), phase_field.driving_force

        def resistance(log_dt: float) -> float:
            dt = math.exp(log_dt)
            driven = problem.spaces.sum(along.by_driving_force @ (driving_force(dt) - before))
            return along.residual + (scale - 1) * along.stiffness + along.viscosity * (scale / dt - 1 / old) + driven

        shortest, longest = math.log(old) - 20, math.log(step.longest)
        is_bracketed = resistance(longest) < 0 < resistance(shortest)
        dt = math.exp(brentq(resistance, shortest, longest, xtol=1e-4)) if is_bracketed else step.longest
        if dt == old:
            return u, 0.0

        step.dt = dt = min(dt, step.longest)
        phase_field.drive(driving_force(dt), phase_field.viscosity * old / dt)
        problem.set_time_step(dt, step.load(dt))
        driven = problem.spaces.sum(along.by_driving_force @ (phase_field.driving_force - before))
        moved = problem.place_grip(u + velocity * (dt - old))
        if not problem.mechanics.is_admissible(moved):
            moved = problem.place_grip(u)
        return moved, abs(driven) / along.stiffness * increment

    def _driving_force_after(self, driving_rate: np.ndarray | float) -> Callable[[float], np.ndarray]:
        """H as a function of Δt: the load moves on, and the same deformation is spread over another time."""
        material, old = self._problem.material, self._step.dt
        gc = material.toughness(material.points)
        trial = material.trial_driving_force(material.points, gc)
        deformation = material.rate(material.points) * old if material.depends_on_rate else None

        def driving_force(dt: float) -> np.ndarray:
            loaded = trial + driving_rate * (dt - old)
            return np.maximum(
                material.history,
                loaded if deformation is None else loaded * gc / material.toughness_at(deformation / dt),
            )

        return driving_force

    def _measure_rates(self, u: np.ndarray) -> tuple[np.ndarray | float, np.ndarray | float]:
        """How u and the driving force change with Δt at this damage, by a finite difference."""
        problem, step = self._problem, self._step
        mechanics, material = problem.mechanics, problem.material
        residual, gc = mechanics.residual(u), material.toughness(material.points)
        driving, probe = material.trial_driving_force(material.points, gc), -1e-5 * step.dt
        problem.set_time_step(step.dt + probe, step.load(step.dt + probe))
        moved = problem.place_grip(u)
        moved = moved + mechanics.linear_response(mechanics.residual(moved) - residual)
        is_sound = mechanics.is_admissible(moved)
        rates = (moved - u) / probe, (material.trial_driving_force(material.points, gc) - driving) / probe
        problem.set_time_step(step.dt, step.load(step.dt))
        material.evaluate(u)
        return rates if is_sound else (0.0, 0.0)
