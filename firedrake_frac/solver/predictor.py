"""Where a step's iteration starts."""

import numpy as np

from ..fem.snes import SolveFailed
from ..fem.state import State, Trial
from ..state import CRACKED
from .problem import Problem

_WAY_TO_BROKEN = 0.7  # damage saturates, so no node is sent further than this share of its way to 1
_SHARES = (1, 0.5, 0.25)  # of the last increment of u, tried in turn until no cell is inverted
_SHARES_AT_A_TIP = (0, 0.5, 1)  # tried while the potential falls: the tip has moved on from the cells that opened


def predict(problem: Problem, start: State, dt: float, ratio: float, crack_runs: bool = False) -> Trial:
    """Repeats `ratio` times the last step's increment, and moves the specimen to its load."""
    (u, d), before, mechanics, model = start.fields, start.previous, problem.mechanics, problem.model
    furthest = np.maximum(d, _WAY_TO_BROKEN + (1 - _WAY_TO_BROKEN) * d)
    guess = Trial(start, u, problem.phase_field.project(start, np.minimum(d + ratio * (d - before.d), furthest)), dt)
    old_load = start.unchanged(0.0).load
    if crack_runs and ratio and (best := _lowest(problem, guess, ratio * (u - before.u))):
        return best
    for share in _SHARES if ratio else ():
        if mechanics.is_admissible(moved := mechanics.placed(guess.but(u=u + share * ratio * (u - before.u)))):
            if start.record.max_damage > CRACKED and problem.is_far_off(moved):  # a tip runs under a moving load too
                return _lowest(problem, guess, ratio * (u - before.u)) or moved
            return moved
    if not ratio and mechanics.is_admissible(moved := mechanics.placed(guess, old_load)):
        return moved

    # Broken cells carry too little force to count in the residual, so they drift until the slightest push inverts
    # them. The present tangent knows how to spare them, and Newton's step draws them back.
    unmoved = start.unchanged(dt)
    if problem.inertia:
        problem.inertia.load(unmoved)
    mechanics.renew_load_mode(model.response(unmoved, tangent=True))
    imbalance = problem.forms.equilibrium(unmoved) + (unmoved.load - old_load) * model.boundary.traction
    for relieved in (u + mechanics.linear_response(imbalance), u):
        if mechanics.is_admissible(moved := mechanics.placed(guess.but(u=relieved), old_load)):
            return moved
    raise SolveFailed("moving the grip inverts a cell")


def _lowest(problem: Problem, guess: Trial, increment: np.ndarray) -> Trial | None:
    best, lowest = None, np.inf
    for share in _SHARES_AT_A_TIP:
        moved = problem.mechanics.placed(guess.but(u=guess.u + share * increment))
        if not (potential := problem.forms.potential(moved)) < lowest:
            break
        best, lowest = moved, potential
    return best
