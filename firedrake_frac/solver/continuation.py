"""Solves a step in which rate-dependent toughness defeats staggering.

More damage makes the tip stretch faster, which raises a rising Gc and takes the damage back. The gain of this loop
goes as Gc′(r) / Δt, so staggering oscillates. Newton's method on u and d together sees the loop, but stalls at the
kinks of the history field. So the staggered update ρ(d) is followed as a flow, ḋ = ρ, by implicit steps whose length
is set by how well their linearization held. Near the solution they become Newton steps.
"""

import numpy as np

from ..fem.snes import SolveFailed
from .problem import Fields, Problem
from .staggered import Tick, check_stride

_LONGEST_CORRECTION = 0.1
_BACKTRACKS = 8


def solve_coupled(problem: Problem, guess: Fields, tolerance: float, tick: Tick) -> Fields:
    spaces = problem.spaces
    u, d = guess
    problem.material.set_damage(d)
    u, update, imbalance = _staggered_update(problem, problem.mechanics.solve(u, tolerance), d, tolerance)
    damping = 0.1  # one over the length of the implicit step
    while True:
        tick()
        if spaces.max(abs(update)) < problem.settings.damage_tolerance and imbalance < tolerance:
            return Fields(u, d)
        du, dd = problem.coupled.newton_step(u, d, damping)
        share = min(1, _LONGEST_CORRECTION / max(spaces.max(abs(dd)), 1e-300))
        longest = share
        for _ in range(_BACKTRACKS):
            trial = problem.phase_field.project(d + share * dd)
            problem.material.set_damage(trial)
            error = np.inf
            if problem.mechanics.is_admissible(u + share * du):
                found = _staggered_update(problem, u + share * du, trial, tolerance)
                error = spaces.norm(found[1] - (1 - share) * update - share * damping * dd) / spaces.norm(update)
            if error < 1:
                break
            share *= 0.4
        if error == np.inf:
            raise SolveFailed("every coupled correction inverts a cell")
        against_flow = spaces.sum(dd @ update) < 0
        damping = 3 * damping + 0.02 if share < longest or against_flow else damping if error > 0.5 else 0.3 * damping
        if damping > 1e3:
            raise SolveFailed("the coupled iteration has stalled")
        d, (u, update, imbalance) = trial, found
        check_stride(problem, Fields(u, d))


def _staggered_update(
    problem: Problem, u: np.ndarray, d: np.ndarray, tolerance: float
) -> tuple[np.ndarray, np.ndarray, float]:
    u, imbalance = problem.mechanics.improve(u, tolerance / 10, steps=3)
    problem.phase_field.drive_by_material()
    return u, problem.phase_field.solve(d) - d, imbalance
