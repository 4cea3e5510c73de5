"""Makes Δt an unknown of the staggered iteration, so that a step is sized by its damage and none is thrown away.

Near a limit point, and while a crack runs, one mode of the damage is barely stable at a fixed Δt: that of its own
increment e. Staggering creeps along it. Here the size of e is held, and Δt is chosen to satisfy the phase-field
equation along e. A longer step brings more load and less viscous resistance, so there is one such Δt. What converges
is an ordinary backward Euler step of that length. Whether to pace, and to what size, is the step policy's to say.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from ..fem.model import Drive
from ..fem.state import Trial
from ..physics.response import Response
from .policy import Step
from .problem import Problem

_REACH = 20  # in ln Δt, below the present step: a limit point takes seconds to nanoseconds at one go
_PRECISION = 1e-4  # of ln Δt: the next iteration corrects it anyway
# Past a limit point Δt can swing between the load's time scale and the crack's for ever, unless it is reined in.
_PLUNGE, _AFTER_A_SWING = 0.1, 0.1  # of Δt: from its second such fall on, it stays below this share
_PROBE = -1e-5  # of Δt, for a finite difference: backwards, since a corner of the program may lie just ahead


class Rates(NamedTuple):
    """By Δt, at a fixed damage."""

    u: np.ndarray | float = 0.0
    H: np.ndarray | float = 0.0


class Pacer:
    """Serves one attempt. The rates are measured once, when it first acts."""

    def __init__(self, problem: Problem, step: Step) -> None:
        self._problem, self._step = problem, step
        self._rates: Rates | None = None
        self._longest, self._plunges = step.longest, 0

    def adjust(self, trial: Trial, drive: Drive, is_slow: bool) -> tuple[Trial, Drive, float]:
        """The trial at another Δt, its drive, and the effect of the new load on d."""
        problem, step, old = self._problem, self._step, trial.dt
        if old == step.shortest:  # it would only swing between there and a longer step
            return trial, drive, 0.0
        growth = problem.damage_growth(trial)
        if (stretch := step.stretch(growth, self._rates is None, is_slow)) is None:
            return trial, drive, 0.0
        response = problem.model.response(trial)  # taken now: measuring the rates leaves another in the cache
        along = problem.phase_field.along_increment(trial, drive)
        if self._rates is None:
            self._rates = self._measure_rates(trial, drive) if step.load_moves else Rates()
        drive_after = self._drive_by_time_step(trial, response, drive, self._rates)
        if along.viscosity <= 0:
            return trial, drive, 0.0

        def driven(H: np.ndarray) -> float:
            return problem.spaces.sum(np.vdot(along.by_drive, H - drive.H))

        def resistance(log_dt: float) -> float:
            dt = math.exp(log_dt)
            viscous = along.viscosity * (stretch / dt - 1 / old)
            return along.residual + (stretch - 1) * along.stiffness + viscous + driven(drive_after(dt))

        shortest, longest = math.log(old) - _REACH, math.log(self._longest)
        is_bracketed = resistance(longest) < 0 < resistance(shortest)
        dt = math.exp(brentq(resistance, shortest, longest, xtol=_PRECISION)) if is_bracketed else self._longest
        if (dt := min(max(dt, step.shortest), self._longest)) == old or step.leaves_a_sliver(old, dt):
            return trial, drive, 0.0
        if dt < _PLUNGE * old:
            self._plunges += 1
            self._longest = max(dt, _AFTER_A_SWING * old) if self._plunges > 1 else self._longest

        H = drive_after(dt)
        return self._moved(trial, dt, self._rates), drive._replace(H=H), abs(driven(H)) / along.stiffness * growth

    def _moved(self, trial: Trial, dt: float, rates: Rates) -> Trial:
        """Rates from a nearly singular tangent are huge, and Newton would take a hundred steps to get back."""
        problem, mechanics, start = self._problem, self._problem.mechanics, trial.start.fields.u
        moved = mechanics.placed(trial.but(u=trial.u + rates.u * (dt - trial.dt), dt=dt))
        if mechanics.is_admissible(moved) and not (self._step.load_moves and problem.is_far_off(moved)):
            return moved
        others = (mechanics.placed(trial.but(u=u, dt=dt)) for u in (trial.u, start + dt / trial.dt * (trial.u - start)))
        return min(moved, *others, key=problem.forms.potential)

    def _drive_by_time_step(
        self, trial: Trial, response: Response, drive: Drive, rates: Rates
    ) -> Callable[[float], np.ndarray]:
        """H as a function of Δt: the load moves on, and the same deformation is spread over another time."""
        model = self._problem.model
        solid, present = model.solid, model.driving_force.trial(response, drive.gc)
        deformation = solid.rate(response) * trial.dt if solid.depends_on_rate else None

        def drive_after(dt: float) -> np.ndarray:
            loaded = present + rates.H * (dt - trial.dt)
            if deformation is not None:
                loaded = model.driving_force.under_toughness(loaded, drive.gc, solid.toughness_at(deformation / dt))
            return model.driving_force.with_past(loaded, trial.start.memory)

        return drive_after

    def _measure_rates(self, trial: Trial, drive: Drive) -> Rates:
        mechanics, forms, model = self._problem.mechanics, self._problem.forms, self._problem.model
        present = model.driving_force.trial(model.response(trial), drive.gc)
        residual, probe = forms.equilibrium(trial), _PROBE * trial.dt
        moved = mechanics.placed(trial.but(dt=trial.dt + probe))
        moved = moved.but(u=moved.u + mechanics.linear_response(forms.equilibrium(moved) - residual))
        if forms.potential(moved) == np.inf:
            return Rates()
        probed = model.driving_force.trial(model.response(moved), drive.gc)
        return Rates((moved.u - trial.u) / probe, (probed - present) / probe)
