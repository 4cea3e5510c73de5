"""The staggered schemes. Each yields its iterates, and ends with one in equilibrium whose damage has settled."""

from collections.abc import Iterator
from typing import NamedTuple

from ..fem.snes import SolveFailed
from ..fem.state import Trial
from .mixing import Anderson, Damper
from .pacing import Pacer
from .policy import Step
from .problem import Problem

_OVER_RELAXATION = 1.4  # staggering falls short every time, except that Gc(r) can make it swing
_ROUGH_ITERATIONS = 3  # the first iterates of an inexact solve overshoot, and are no sign of a runaway
_QUICK_ITERATIONS = 5  # a step that needs more has a barely stable mode, however little its damage grows
_MIXED_ITERATIONS = 20  # mixing can circle a saddle point for ever, and plain staggering leaves it
_SETTLING_STEPS = 10  # of Newton's method, in place of one, once only the forces are left to converge
_NEARLY_BALANCED = 10  # times the tolerance: the last solve for u then changes the drive too little to matter
# A short step's error must stay small beside its increment, or it would blur a flat peak.
_SHARE_OF_THE_INCREMENT, _TIGHTEST = 0.04, 0.25  # the second, of solver.damage_tolerance
# While a crack runs at a standing load, the next step takes up what this one leaves, and the steps' length errs more.
_RUNNING_DAMAGE_SLACK, RUNNING_FORCE_SLACK = 10, 100  # times the two tolerances


class RanAway(SolveFailed):
    """The step is too long for how fast the damage grows."""


class Iterate(NamedTuple):
    trial: Trial
    begins_iteration: bool = True


def check_stride(problem: Problem, step: Step, trial: Trial) -> None:
    if problem.damage_growth(trial) > step.most_damage:
        raise RanAway("the damage grows faster than the step resolves")


def has_slack(problem: Problem, step: Step, has_oscillated: bool = False) -> bool:
    """Not with inertia or Gc(r), where what a step leaves would show in the crack's speed, or in where it stops.

    But under a falling Gc, half-broken points that unload can flip between the two toughnesses for ever.
    """
    material, is_rough = problem.model.material, problem.settings.scheme != "plain" and not problem.settings.inertia
    rate_forbids = material.toughness_rises if has_oscillated else material.depends_on_rate
    return step.crack_runs and is_rough and not rate_forbids


def allowed_change(problem: Problem, trial: Trial, is_slack: bool) -> float:
    """Of d, in the last iteration."""
    tolerance = problem.settings.damage_tolerance
    loosest = _RUNNING_DAMAGE_SLACK * tolerance if is_slack else tolerance
    return min(loosest, max(_TIGHTEST * tolerance, _SHARE_OF_THE_INCREMENT * problem.damage_growth(trial)))


def solve_plain(problem: Problem, step: Step, trial: Trial, tolerance: float) -> Iterator[Iterate]:
    """The paper's: a full solve for u, then one for d, in turn."""
    change = float("inf")
    while True:
        trial = problem.mechanics.solve(trial, tolerance)
        has_settled = change < problem.settings.damage_tolerance
        yield Iterate(trial, begins_iteration=not has_settled)
        if has_settled:
            return
        d = problem.phase_field.solve(trial, problem.model.drive(trial))
        change, trial = problem.spaces.max(abs(d - trial.d)), trial.but(d=d)
        check_stride(problem, step, trial)


def solve_accelerated(problem: Problem, step: Step, trial: Trial, tolerance: float) -> Iterator[Iterate]:
    """One inexact Newton step for u in each iteration, Anderson mixing of d, and pacing of Δt."""
    mechanics, phase_field = problem.mechanics, problem.phase_field
    relaxation = 1.0 if problem.model.solid.depends_on_rate else _OVER_RELAXATION
    mixer: Anderson | Damper = Anderson(problem.spaces, relaxation)
    idle_below = tolerance  # under slack too, u must follow each change of d
    if is_slack := has_slack(problem, step):
        tolerance *= RUNNING_FORCE_SLACK
    pacer, iteration, has_settled = Pacer(problem, step), 0, False
    while True:
        yield Iterate(trial)
        iteration += 1
        trial, imbalance = mechanics.improve(trial, *((tolerance, _SETTLING_STEPS) if has_settled else (idle_below, 1)))
        drive, shift = problem.model.drive(trial), 0.0
        if step.is_paced:
            trial, drive, shift = pacer.adjust(trial, drive, is_slow=iteration > _QUICK_ITERATIONS)
            yield Iterate(trial, begins_iteration=False)
        updated = trial.but(d=phase_field.solve(trial, drive))
        if iteration > _ROUGH_ITERATIONS:
            check_stride(problem, step, updated)
        change = max(shift, problem.spaces.max(abs(updated.d - trial.d)))
        has_settled = change < allowed_change(problem, updated, is_slack)
        if has_settled and imbalance < _NEARLY_BALANCED * tolerance:
            solution = mechanics.solve(updated, tolerance)
            check_stride(problem, step, solution)
            yield Iterate(solution, begins_iteration=False)
            return
        if iteration == _MIXED_ITERATIONS:
            mixer = Damper(problem.spaces)
        # Behind a running tip the first update takes back the predictor's overshoot: relaxing it would overdo that.
        is_correction = iteration == 1 and step.crack_runs and relaxation > 1
        mixed = updated.d if is_correction else mixer.mix(trial.d, updated.d)
        trial = trial.but(d=phase_field.project(trial.start, mixed))
