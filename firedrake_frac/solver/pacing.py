"""Makes Δt an unknown of the staggered iteration, so that a step is sized by its damage and none is thrown away.

Near a limit point, and while a crack runs, one mode of the damage is barely stable at a fixed Δt: that of its own
increment e. Staggering creeps along it. Here the size of e is held, and Δt is chosen to satisfy the phase-field
equation along e. A longer step brings more load and less viscous resistance, so there is one such Δt. What converges
is an ordinary backward Euler step of that length.
"""

import math

import numpy as np

from .problem import Problem
from .stepping import Step


class Pacer:
    def __init__(self, problem: Problem, step: Step) -> None:
        self._problem, self._step = problem, step
        self._rates: tuple[np.ndarray | float, np.ndarray | float] | None = None

    def adjust(self, u: np.ndarray, d: np.ndarray) -> tuple[np.ndarray, float]:
        """Changes Δt, and the drive of the phase field with it. Returns u, and the effect of the new load on d."""
        problem, step = self._problem, self._step
        material, phase_field = problem.material, problem.phase_field
        increment, is_first = problem.damage_step(d), self._rates is None
        if increment <= (step.damage / 2 if is_first else 0):
            return u, 0.0
        if self._rates is None:
            self._rates = self._measure_rates(u) if step.load_moves else (0.0, 0.0)
        velocity, driving_rate = self._rates
        # After the first iteration any size near the aim will do: insisting on it would slow the convergence.
        wanted = step.damage / increment
        scale = min(wanted, 1.5) if is_first else 1.0 if wanted > 1 / 1.2 else (1 + wanted) / 2

        trial = material.trial_driving_force(material.points, material.toughness(material.points))
        along = phase_field.along_increment(d, driving_rate * (trial >= 0.99 * material.history))
        if along.viscosity <= 0:
            return u, 0.0
        # The new Δt solves  constant + scale viscosity / Δt − drive Δt = 0.
        drive, old = max(along.drive, 1e-300), step.dt
        constant = along.residual + (scale - 1) * along.stiffness - along.viscosity / old + drive * old
        root = math.sqrt(constant**2 + 4 * drive * scale * along.viscosity)
        dt = min(
            step.longest,
            (constant + root) / (2 * drive) if constant >= 0 else 2 * scale * along.viscosity / (root - constant),
        )
        if dt == old:
            return u, 0.0

        step.dt = dt
        problem.set_time_step(dt, step.load(dt))
        phase_field.drive(
            np.maximum(material.history, trial + driving_rate * (dt - old)), phase_field.viscosity * old / dt
        )
        return problem.place_grip(u + velocity * (dt - old)), abs(drive * (dt - old)) / along.stiffness * increment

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
