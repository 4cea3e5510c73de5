"""Where a step's iteration starts."""

import numpy as np

from ..fem.snes import SolveFailed
from .problem import Fields, Problem


def predict(problem: Problem, ratio: float, load_change: float) -> Fields:
    """Repeats `ratio` times the last step's increment, and moves the grip to its place."""
    (u, d), before = problem.accepted, problem.previous
    # Damage saturates, so no node is sent more than most of its way to 1.
    guess = problem.phase_field.project(np.minimum(d + ratio * (d - before.d), np.maximum(d, 0.7 + 0.3 * d)))
    problem.material.set_damage(guess)
    for share in (1, 0.5, 0.25, 0) if ratio else (0,):  # broken cells invert at the slightest push
        moved = problem.place_grip(u + share * ratio * (u - before.u))
        if problem.mechanics.control == "force" and not ratio:
            moved = moved + load_change * problem.grip_mode
        if problem.mechanics.is_admissible(moved):
            return Fields(moved, guess)
    raise SolveFailed("moving the grip inverts a cell")
