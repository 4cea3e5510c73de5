"""Attempts at one step: which scheme to take, from where, and to what tolerance."""

from collections.abc import Callable

import numpy as np

from ..fem.snes import SolveFailed
from ..state import Clock, Record
from .continuation import solve_coupled
from .predictor import predict
from .problem import Fields, Problem
from .staggered import solve_accelerated, solve_plain
from .stepping import Step

# Below this r_ref Δt, whatever strains at all in a step is far above r_ref, and Gc no longer feels Δt.
_SATURATED = 1e-3


class Interrupted(Exception):
    """The run was asked to stop."""


class Attempts:
    def __init__(self, problem: Problem, clock: Clock, last: Record, stop_reason: Callable[[], str]) -> None:
        self._problem, self._clock, self._last, self._stop_reason = problem, clock, last, stop_reason
        self._laws = [part.toughness for part in problem.material.material.parts if part.toughness.depends_on_rate]
        self._is_plain = problem.settings.scheme == "plain"
        self.iterations = self._allowed = 0

    def solve(self, step: Step) -> Fields:
        problem, load = self._problem, step.load(step.dt)
        self._allowed = self.iterations + problem.settings.max_iterations
        problem.begin_step(step.dt, load)
        rises = any(law.gc_fast > law.gc for law in self._laws if law.gc_fast)
        passed_corner = step.start in step.program.times
        ratio = 0.0 if passed_corner or (self._is_plain and not rises) else step.dt / self._clock.last_dt
        guess = predict(problem, ratio, load - step.load(0))
        tolerance = self.tolerance(guess.u)
        if rises and self._feels_rate(step) and (step.is_retry or self._toughness_has_risen()):
            return solve_coupled(problem, guess, tolerance, self._tick)
        if self._is_plain:
            return solve_plain(problem, guess, tolerance, self._tick)
        return solve_accelerated(problem, guess, tolerance, self._tick, step if self.is_paced(step) else None)

    def is_paced(self, step: Step) -> bool:
        """Not while Gc feels Δt: a shortened step would then feign a high rate."""
        return not self._is_plain and not self._feels_rate(step)

    def tolerance(self, u: np.ndarray) -> float:
        """For the norm of the nodal forces. A rate is a difference of displacements, and needs more digits."""
        problem = self._problem
        noise = (
            1e-7 * problem.material.material.youngs_modulus * problem.specimen.extent.max() ** (problem.spaces.dim - 1)
        )
        force = abs(self._clock.peak_force) or abs(problem.mechanics.force(u))
        share = problem.settings.force_tolerance / (10 if self._laws else 1)
        return share * max(force / problem.specimen.force_factor, noise)

    def _feels_rate(self, step: Step) -> bool:
        return any(law.r_ref * step.dt > _SATURATED for law in self._laws)

    def _toughness_has_risen(self) -> bool:
        material = self._problem.material
        return self._problem.spaces.max(material.toughness(material.points) / material.gc_at_rest) > 1.001

    def _tick(self) -> None:
        if reason := max(self._problem.spaces.comm.allgather(self._stop_reason())):
            raise Interrupted(reason)
        if self.iterations >= self._allowed:
            raise SolveFailed(f"no convergence in solver.max_iterations = {self._problem.settings.max_iterations}")
        self.iterations += 1
