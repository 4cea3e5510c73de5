"""Where a step's iteration starts."""

import numpy as np

from ..fem.snes import SolveFailed
from .problem import Fields, Problem


def predict(problem: Problem, ratio: float, load_change: float) -> Fields:
    """Repeats `ratio` times the last step's increment, and moves the grip to its place."""
    (u, d), before = problem.accepted, problem.previous
    # Damage saturates, so no node is sent more than most of its way to 1.
    guess = problem.phase_field.project(np.minimum(d + ratio * (d - before.d), np.maximum(d, 0.7 + 0.3 * d)))
    mechanics = problem.mechanics
    problem.material.set_damage(guess)

    def loaded(start: np.ndarray) -> np.ndarray:
        return start + load_change * problem.grip_mode if mechanics.control == "force" else problem.place_grip(start)

    for share in (1, 0.5, 0.25) if ratio else ():
        if mechanics.is_admissible(moved := problem.place_grip(u + share * ratio * (u - before.u))):
            return Fields(moved, guess)
    if not ratio and mechanics.is_admissible(moved := loaded(u)):
        return Fields(moved, guess)

    # Broken cells carry too little force to count in the residual, so they drift until the slightest push inverts
    # them. The present tangent knows how to spare them, and Newton's step draws them back.
    problem.material.set_damage(d)
    problem.grip_mode = mechanics.grip_mode(u)
    relief = mechanics.linear_response(mechanics.residual(u)) if mechanics.control != "force" else 0.0
    problem.material.set_damage(guess)
    for moved in (loaded(u + relief), loaded(u)):
        if mechanics.is_admissible(moved):
            return Fields(moved, guess)
    raise SolveFailed("moving the grip inverts a cell")
