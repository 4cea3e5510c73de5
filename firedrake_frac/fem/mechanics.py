"""Solves the first weak form for u, at a fixed damage."""

import dataclasses
from typing import Any

import numpy as np

from ..config.solvers import Solver
from ..physics.response import Response
from .model import Model
from .preconditioner import Preconditioner
from .snes import Callbacks, Snes, SolveFailed, solve_linear, weakly
from .state import Trial
from .weak_forms import WeakForms

# The line search is on the step's potential, which is infinite where a cell is inverted.
_NEWTON = {
    "snes_linesearch_type": "bt",
    "snes_linesearch_order": 2,
    "snes_max_it": 100,
    "snes_rtol": 0,  # the tolerance is an absolute one, on the forces
    "snes_stol": 0,
    "snes_divergence_tolerance": -3,  # none: the residual may rise while the potential falls
}
# The load mode is added many times over, so it is solved for closely, as far as that comes cheap.
_MODE_TOLERANCE = {"direct": 1e-7, "gamg": 1e-4, "multigrid": 1e-4}
_ROUND_OFF = 1e-15  # of the modulus, in an energy density
# Times that, after each step that got nowhere, and at most: a crushed point's energy has few digits left.
_LENIENCY, _MOST_LENIENCY = 1e3, 1e9
_WHOLE_STEP, _NO_STEP = 0.99, 1e-4  # of Newton's direction: less counts as cut, and as stalled


class Mechanics:
    """Trials meet the boundary conditions from the start, and Newton keeps them so.

    What this keeps from one solve to the next, a factorization, a shift and the load mode, changes how soon a solve
    ends, and not where.
    """

    def __init__(self, model: Model, forms: WeakForms, settings: Solver) -> None:
        self._model, self._forms, self._spaces, self._boundary = model, forms, model.spaces, model.boundary
        self._preconditioner = preconditioner = Preconditioner(model, forms, settings)
        self.stiffness = preconditioner.stiffness
        options = _NEWTON | preconditioner.options
        self.solver = Snes("mechanics", preconditioner.matrices, options, settings, has_objective=True)
        self._most_steps = self.solver.snes.getTolerances()[3]
        self._ksp = self.solver.snes.getKSP()
        preconditioner.attach(self._ksp)
        # These hooks belong to the linear solver and to SNES itself, so they hold under any type and line search.
        self._ksp.setPostSolve(weakly(self._check_direction))
        self.solver.snes.setMonitor(weakly(self._check_step))
        self._stride = _Stride(self.stiffness.matrix.createVecRight())
        self._aim = model.parts_of(self._boundary.motion)[1]
        self._load_mode = np.zeros_like(self._boundary.motion)
        # What the line search lets the potential rise by. Its fall is lost in round-off near the solution.
        moduli = np.array([part.youngs_modulus for part in model.material.parts])[model.solid.part_of]
        self._noise = _ROUND_OFF * model.spaces.integral(moduli)
        self._leniency = 1.0
        self._origin: np.ndarray | None = None

    @property
    def load_mode(self) -> np.ndarray:
        return self._load_mode

    def solve(self, trial: Trial, tolerance: float) -> Trial:
        trial, imbalance = self.improve(trial, tolerance, self._most_steps)
        if not imbalance <= tolerance:
            raise SolveFailed(f"the forces are out of balance after {self._most_steps} Newton steps")
        return trial

    def improve(self, trial: Trial, tolerance: float, steps: int) -> tuple[Trial, float]:
        """At most so many Newton steps. Returns the trial, and the norm of the forces that are left out of balance.

        That norm is our own: a user's options can make SNES report convergence by other tests, or by none.
        """
        forms, snes = self._forms, self.solver.snes
        callbacks = Callbacks(
            residual=lambda u: forms.equilibrium(trial.but(u=u)),
            jacobian=lambda u: self._jacobian(trial.but(u=u)),
            objective=lambda u: self._merit(trial.but(u=u)),
        )
        while True:
            snes.setTolerances(atol=tolerance, max_it=steps)
            trial = trial.but(u=self.solver.solve(trial.u, callbacks))
            imbalance = self._spaces.norm(forms.equilibrium(trial))
            steps -= snes.getIterationNumber() or steps
            if not np.isfinite(imbalance):
                raise SolveFailed("Newton's step inverts a cell")
            if imbalance <= tolerance or steps <= 0:
                return trial, imbalance

    def is_admissible(self, trial: Trial) -> bool:
        """Asked of where Newton will start, so the tangent is wanted too."""
        self._model.response(trial, tangent=True)
        return self._forms.potential(trial) < np.inf

    def placed(self, trial: Trial, balanced: float | None = None) -> Trial:
        """Moves u smoothly to the trial's load, from the load that it has `balanced`.

        It then meets the boundary conditions exactly: extrapolation would double any round-off there at every step.
        """
        boundary, load = self._boundary, trial.load
        u = trial.u + boundary.lag(trial.u, load, load if balanced is None else balanced) * self._load_mode
        u[boundary.fixed] = load * boundary.motion[boundary.fixed]
        return trial.but(u=u)

    def linear_response(self, imbalance: np.ndarray) -> np.ndarray:
        """The displacement that balances these forces, by the last tangent."""
        return solve_linear(self._ksp, -imbalance)

    def renew_load_mode(self, response: Response) -> None:
        """Finds the linear response to a unit load, by the tangent of `response`."""
        boundary = self._boundary
        self._preconditioner.update(response, renew=True)
        imbalance = self.stiffness.forces_of(boundary.motion) - boundary.traction
        imbalance[boundary.fixed] = 0
        loose, self._ksp.rtol = self._ksp.rtol, _MODE_TOLERANCE[self._preconditioner.kind]
        mode = boundary.motion + self.linear_response(imbalance)
        self._ksp.rtol = loose
        if self._spaces.max(np.abs(mode)) == np.inf:
            raise SolveFailed("the stiffness could not be inverted")
        self._load_mode = mode

    def _merit(self, trial: Trial) -> float:
        """The potential at the pressure that Newton's step aims for. In the pressure itself it has a maximum."""
        potential = self._forms.potential(trial) + (self._leniency * self._noise if trial.u is self._origin else 0)
        if not self._model.pressure or potential == np.inf:
            return potential
        return potential + self._spaces.sum(self._forms.gaps(trial) @ (self._aim - self._model.parts_of(trial.u)[1]))

    def _jacobian(self, trial: Trial) -> None:
        if self._forms.inertia:
            self._forms.inertia.load(trial)
        self.stiffness.steadying.follow(self._stride.was_cut)
        self._preconditioner.update(self._model.response(trial, tangent=True))
        self._stride.begin(trial.u)
        self._origin = trial.u

    def _check_direction(self, ksp: Any, imbalance: Any, direction: Any) -> None:
        """After every linear solve. The first with a new tangent is for Newton's direction."""
        direction.array[self._boundary.fixed] = 0  # multigrid does not keep them exactly
        if self._stride.awaits_direction:
            self._preconditioner.judge(ksp, imbalance, direction)
            descent = imbalance.dot(direction)
            if self._model.pressure:
                gaps, fall, now = (
                    self._model.parts_of(v.array_r)[1] for v in (imbalance, direction, self._stride.origin)
                )
                self._aim, descent = now - fall, descent - 2 * self._spaces.sum(gaps @ fall)
            climbs = descent < 0  # towards a saddle, where the tangent is indefinite
            if climbs:
                direction.scale(-1)
            self._stride.aim(direction.norm(), climbs)

    def _check_step(self, snes: Any, iteration: int, _: float) -> None:
        if iteration:
            self._stride.end(snes.getSolution())
            self._leniency = min(_LENIENCY * self._leniency, _MOST_LENIENCY) if self._stride.has_stalled else 1.0


@dataclasses.dataclass
class _Stride:
    """Follows one Newton step, to tell whether it was taken whole."""

    origin: Any
    length: float = np.inf
    awaits_direction: bool = False
    is_reversed: bool = False
    was_cut: bool = False
    has_stalled: bool = False

    def begin(self, u: np.ndarray) -> None:
        self.origin.array_w[:] = u
        self.awaits_direction = self.was_cut = True  # until it ends otherwise

    def aim(self, length: float, is_reversed: bool) -> None:
        self.length, self.is_reversed, self.awaits_direction = length, is_reversed, False

    def end(self, u: Any) -> None:
        self.origin.axpy(-1, u)
        taken = self.origin.norm()
        self.was_cut = self.is_reversed or taken < _WHOLE_STEP * self.length
        self.has_stalled = taken < _NO_STEP * self.length
