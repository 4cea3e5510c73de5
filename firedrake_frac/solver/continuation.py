"""Solves a step in which rate-dependent toughness defeats staggering.

More damage makes the tip stretch faster, which raises a rising Gc and takes the damage back. The gain of this loop
goes as Gc′(r) / Δt, so staggering oscillates. Newton's method on u and d together sees the loop, but stalls at the
kinks of the history field. So the staggered update ρ(d) is followed as a flow, ḋ = ρ, by implicit steps whose length
is set by how well their linearization held. Near the solution they become Newton steps.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..fem.snes import SolveFailed
from ..fem.state import Trial
from .policy import Step
from .problem import Problem
from .staggered import RUNNING_FORCE_SLACK, Iterate, allowed_change, check_stride, has_slack

_LONGEST_CORRECTION = 0.1  # of d: beyond it, points change between loading and unloading by the dozen
_BACKTRACKS, _BACKTRACKING = 8, 0.4  # together, three orders of magnitude
_POOR_LINEARIZATION = 0.5  # its error over the update. Above this the implicit step stays as it is; above 1 it is cut.
# The damping is one over the length of the implicit step, in staggered iterations.
_FIRST_DAMPING = 0.1  # ten iterations at once: most steps then need no change
_MORE_DAMPING, _LEAST_RAISE, _LESS_DAMPING = 3, 0.02, 0.3  # the second lifts it from next to nothing
_STALLED = 1e3  # steps so short would never arrive
_TIGHTENING, _NEWTON_STEPS = 10, 3  # for u, so that its error does not pass for a change of the update


class _Update(NamedTuple):
    trial: Trial  # nearer to equilibrium
    damage: np.ndarray  # ρ
    imbalance: float


def solve_coupled(problem: Problem, step: Step, trial: Trial, tolerance: float) -> Iterator[Iterate]:
    spaces, damping = problem.spaces, _FIRST_DAMPING
    is_slack = has_slack(problem, step, has_oscillated=True)
    trial, update, imbalance = _staggered_update(problem, problem.mechanics.solve(trial, tolerance), tolerance)
    while True:
        yield Iterate(trial)
        allowed = max(problem.settings.damage_tolerance, allowed_change(problem, trial, is_slack))
        if spaces.max(abs(update)) < allowed:
            if imbalance < (RUNNING_FORCE_SLACK if is_slack else 1) * tolerance:
                return
            # Only the forces are left. A coupled step would draw a buckling cell back to its saddle point.
            trial, update, imbalance = _staggered_update(problem, trial, tolerance)
            continue
        du, dd = problem.coupled.newton_step(trial, damping)
        share = longest = _LONGEST_CORRECTION / max(spaces.max(abs(dd)), _LONGEST_CORRECTION)
        for _ in range(_BACKTRACKS):
            moved = trial.but(u=trial.u + share * du, d=problem.phase_field.project(trial.start, trial.d + share * dd))
            error = np.inf
            if problem.mechanics.is_admissible(moved):
                found = _staggered_update(problem, moved, tolerance)
                error = spaces.norm(found.damage - (1 - share) * update - share * damping * dd) / spaces.norm(update)
            if error < 1:
                break
            share *= _BACKTRACKING
        if error == np.inf:
            raise SolveFailed("every coupled correction inverts a cell")
        is_against_flow = spaces.sum(dd @ update) < 0
        if share < longest or is_against_flow:
            damping = _MORE_DAMPING * damping + _LEAST_RAISE
        elif not error > _POOR_LINEARIZATION:
            damping *= _LESS_DAMPING
        if damping > _STALLED:
            raise SolveFailed("the coupled iteration has stalled")
        trial, update, imbalance = found
        check_stride(problem, step, trial)


def _staggered_update(problem: Problem, trial: Trial, tolerance: float) -> _Update:
    trial, imbalance = problem.mechanics.improve(trial, tolerance / _TIGHTENING, _NEWTON_STEPS)
    return _Update(trial, problem.phase_field.solve(trial, problem.model.drive(trial)) - trial.d, imbalance)
