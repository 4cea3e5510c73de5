"""One attempt at a step: which scheme to take, from where, and for how long."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from ..fem.snes import SolveFailed
from ..fem.state import State, Trial
from .continuation import solve_coupled
from .policy import Step
from .predictor import predict
from .problem import Problem
from .staggered import Iterate, RanAway, solve_accelerated, solve_plain

Scheme = Callable[[Problem, Step, Trial, float], Iterator[Iterate]]
_BRIEFLY = 25  # iterations: staggering that has not converged by then is oscillating
# Under a falling Gc the step mostly has no solution nearby. With inertia a shorter one has, and is the cheaper to try.
_CUTS_BEFORE_COUPLING = 3
_HOLDS = 0.5  # of the peak force


class Interrupted(Exception):
    """The run was asked to stop."""


class Outcome(NamedTuple):
    trial: Trial  # the solution, or else as far as it got
    iterations: int
    failure: SolveFailed | None


def attempt(problem: Problem, start: State, step: Step, briefly: bool, stop_reason: Callable[[], str]) -> Outcome:
    """Staggering is cheap and usually enough, so with rate-dependent toughness it is still tried first, briefly."""
    patience, is_plain = problem.settings.max_iterations, problem.settings.scheme == "plain"

    def run(scheme: Scheme, dt: float, most: int) -> Outcome:
        trial, iterations = start.unchanged(dt), 0
        try:
            ratio = dt / step.repeats if step.repeats and scheme is not solve_plain else 0
            guess = predict(problem, start, dt, ratio, step.crack_runs)
            for iterate in scheme(problem, step, guess, problem.force_tolerance(guess)):
                trial = iterate.trial
                if iterate.begins_iteration:
                    if reason := max(problem.spaces.comm.allgather(stop_reason())):
                        raise Interrupted(reason)
                    if iterations >= most:
                        raise SolveFailed(f"no convergence in solver.max_iterations = {patience}")
                    iterations += 1
        except SolveFailed as failure:
            return Outcome(trial, iterations, failure.with_traceback(None))  # which would hold on to every array
        return Outcome(trial, iterations, None)

    material = problem.model.material
    staggering = solve_plain if is_plain else solve_accelerated
    if problem.waves and problem.waves.toughness_falls and step.retries < _CUTS_BEFORE_COUPLING:
        return run(staggering, step.dt, min(patience, 2 * _BRIEFLY))
    may_oscillate = material.depends_on_rate and (is_plain or not _creeps(problem, start, step))
    first = run(staggering, step.dt, min(patience, _BRIEFLY) if may_oscillate or briefly else patience)
    # Under a falling Gc, damage that runs away is no oscillation.
    is_no_oscillation = isinstance(first.failure, RanAway) and not material.toughness_rises
    if not first.failure or not material.depends_on_rate or briefly or is_no_oscillation:
        return first
    second = run(solve_coupled, first.trial.dt, patience)
    return second._replace(iterations=first.iterations + second.iterations)


def _creeps(problem: Problem, start: State, step: Step) -> bool:
    """Towards a limit point, under a Gc that only falls. The coupled solve could carry a long step past it."""
    holds = abs(start.record.force) >= _HOLDS * abs(start.clock.peak_force)
    return holds and not step.is_paced and not problem.model.material.toughness_rises
