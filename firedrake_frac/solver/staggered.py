"""The staggered schemes. Each returns fields in equilibrium, whose damage moved less than the tolerance last time."""

from collections.abc import Callable

from ..fem.snes import SolveFailed
from .anderson import Anderson
from .pacing import Pacer
from .problem import Fields, Problem
from .stepping import Step

# Called once an iteration. It counts them, and raises when they are used up or the run is to stop.
Tick = Callable[[], None]
_MIXED_ITERATIONS = 20
_OVER_RELAXATION = 1.4  # staggering falls short every time, except that Gc(r) can make it swing


class RanAway(SolveFailed):
    """The step is too long for how fast the damage grows."""


def check_stride(problem: Problem, fields: Fields) -> None:
    if problem.damage_step(fields.d) > 1.5 * problem.settings.damage_step:
        raise RanAway("the damage grows faster than the step resolves")


def solve_plain(problem: Problem, guess: Fields, tolerance: float, tick: Tick) -> Fields:
    """The paper's: a full solve for u, then one for d, in turn."""
    u, d = guess
    change = float("inf")
    while True:
        problem.material.set_damage(d)
        u = problem.mechanics.solve(u, tolerance)
        if change < problem.settings.damage_tolerance:
            return Fields(u, d)
        tick()
        problem.phase_field.drive_by_material()
        updated = problem.phase_field.solve(d)
        change, d = problem.spaces.max(abs(updated - d)), updated
        check_stride(problem, Fields(u, d))


def solve_accelerated(problem: Problem, guess: Fields, tolerance: float, tick: Tick, step: Step | None) -> Fields:
    """One inexact Newton step for u in each iteration, and Anderson mixing of d. A `step` has its Δt paced."""
    u, d = guess
    mixer = Anderson(problem.spaces, 1.0 if problem.material.depends_on_rate else _OVER_RELAXATION)
    pacer, iteration, damage_has_settled = step and Pacer(problem, step), 0, False
    while True:
        tick()
        iteration += 1
        problem.material.set_damage(d)
        u, imbalance = problem.mechanics.improve(u, tolerance, steps=10 if damage_has_settled else 1)
        problem.phase_field.drive_by_material()
        u, shift = pacer.adjust(u, d, is_slow=iteration > 5) if pacer else (u, 0.0)
        updated = problem.phase_field.solve(d)
        if iteration > 3:  # the first iterates of an inexact solve overshoot
            check_stride(problem, Fields(u, updated))
        change = max(shift, problem.spaces.max(abs(updated - d)))
        # A short step's error must stay small beside its increment, or it would blur a flat peak.
        allowed = problem.settings.damage_tolerance
        allowed = min(allowed, max(allowed / 4, 0.04 * problem.damage_step(updated)))
        damage_has_settled = change < allowed
        if damage_has_settled and imbalance < 10 * tolerance:
            problem.material.set_damage(updated)
            solution = Fields(problem.mechanics.solve(u, tolerance), updated)
            check_stride(problem, solution)
            return solution
        # Mixing can circle a saddle point for ever. Plain staggering leaves it.
        d = problem.phase_field.project(mixer.mix(d, updated)) if iteration < _MIXED_ITERATIONS else updated
