"""Attempts at one step: which scheme to take, from where, and to what tolerance."""

from collections.abc import Callable

import numpy as np

from ..fem.snes import SolveFailed
from ..state import Clock, Record
from .continuation import solve_coupled
from .predictor import predict
from .problem import Fields, Problem
from .staggered import RanAway, solve_accelerated, solve_plain
from .stepping import Step

_BRIEFLY = 25  # iterations
_UNDAMAGED = 1e-12


class Interrupted(Exception):
    """The run was asked to stop."""


class Attempts:
    def __init__(self, problem: Problem, clock: Clock, last: Record, stop_reason: Callable[[], str]) -> None:
        self._problem, self._clock, self._last, self._stop_reason = problem, clock, last, stop_reason
        self._laws = [part.toughness for part in problem.material.material.parts if part.toughness.depends_on_rate]
        self._is_plain = problem.settings.scheme == "plain"
        self.iterations = self._allowed = 0

    def solve(self, step: Step, briefly: bool) -> Fields:
        """Staggering is cheap and usually enough, so with rate-dependent toughness it is still tried first, briefly."""
        problem, patience = self._problem, self._problem.settings.max_iterations
        may_oscillate = bool(self._laws) and not briefly
        first_patience = min(patience, _BRIEFLY) if may_oscillate or briefly else patience
        try:
            guess, tolerance = self._begin(step, not self._is_plain, first_patience)
            if self._is_plain:
                return solve_plain(problem, guess, tolerance, self._tick)
            return solve_accelerated(problem, guess, tolerance, self._tick, step if self.is_paced(step) else None)
        except SolveFailed as failure:
            # Under a falling Gc, damage that runs away is no oscillation.
            if not may_oscillate or (isinstance(failure, RanAway) and not any(law.rises for law in self._laws)):
                raise
        return solve_coupled(problem, *self._begin(step, True, patience), self._tick)

    def _begin(self, step: Step, extrapolate: bool, patience: int) -> tuple[Fields, float]:
        self._allowed = self.iterations + patience
        load = step.load(step.dt)
        self._problem.begin_step(step.dt, load)
        ratio = step.dt / self._clock.last_dt if extrapolate and step.start not in step.program.times else 0.0
        guess = predict(self._problem, ratio, load - step.load(0))
        return guess, self.tolerance(guess.u)

    def is_paced(self, step: Step) -> bool:
        """Not where holding the damage's increment could start the crack early.

        Under a falling Gc a shortened step would feign a high rate. Below AT1's threshold it would leap to the branch
        that snaps back from it.
        """
        is_at_limit = step.load_share < 0.05  # where starting early would no longer show
        is_safe = self._last.max_damage > _UNDAMAGED and all(law.rises for law in self._laws)
        return not self._is_plain and (is_at_limit or is_safe)

    def tolerance(self, u: np.ndarray) -> float:
        """For the norm of the nodal forces: small beside the reaction, and beside those at a crack's tip."""
        problem = self._problem
        force = (abs(self._clock.peak_force) or abs(problem.mechanics.force(u))) / problem.specimen.force_factor
        share = problem.settings.force_tolerance / (10 if self._laws else 1)  # a rate is a difference of strains
        return share * max(min(force, 4 * problem.tip_force), problem.force_noise)

    def _tick(self) -> None:
        if reason := max(self._problem.spaces.comm.allgather(self._stop_reason())):
            raise Interrupted(reason)
        if self.iterations >= self._allowed:
            raise SolveFailed(f"no convergence in solver.max_iterations = {self._problem.settings.max_iterations}")
        self.iterations += 1
