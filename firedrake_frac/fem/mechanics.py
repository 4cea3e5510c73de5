"""Equilibrium, Div P = 0, at a fixed damage."""

from typing import Any

import numpy as np

from ..config.schema import Solver
from ..specimen.loads import Control
from ..specimen.specimen import Specimen
from .preconditioner import Preconditioner
from .quadrature import MaterialPoints
from .snes import Snes, global_rows, solve_linear
from .stiffness import Stiffness

# The line search is on the step's potential, which is infinite where a cell is inverted.
_NEWTON = {
    "snes_linesearch_type": "bt",
    "snes_linesearch_order": 2,
    "snes_rtol": 0,
    "snes_stol": 0,
    "snes_divergence_tolerance": -3,
}


class Mechanics:
    """Displacements are flat arrays. They meet the boundary conditions from the start, and Newton keeps them so."""

    def __init__(self, specimen: Specimen, control: Control, material: MaterialPoints, settings: Solver) -> None:
        self.specimen, self.control, self.material = specimen, control, material
        self.spaces = spaces = material.spaces
        pulled = np.eye(spaces.dim)[specimen.direction]
        self._gripped = np.outer(specimen.nodes_in(specimen.grip, spaces.degree)[spaces.node_ids], pulled).ravel() > 0
        self._traction = np.outer(specimen.grip_weights(spaces.degree)[spaces.node_ids], pulled).ravel()
        held = specimen.held(spaces.degree)[spaces.node_ids].ravel()
        self.fixed = np.flatnonzero(held | self._gripped if control == "displacement" else held)
        self._external = np.zeros_like(self._traction)
        self._trials = 0  # of the line search, since the last tangent

        self.stiffness = Stiffness(material)
        self._matrix = self.stiffness.matrix
        self._preconditioner = Preconditioner(self._matrix, spaces, specimen.mesh, settings)
        options = _NEWTON | self._preconditioner.options | settings.petsc.mechanics
        matrices = (self._matrix, self._preconditioner.matrix)
        self.solver = Snes("mechanics", matrices, self.residual, self._jacobian, options, self._objective)
        self.solver.snes.setLineSearchPreCheck(self._check_direction)
        self._ksp = self.solver.snes.getKSP()

    def apply_force(self, force: float) -> None:
        self._external = self._traction * (force / self.specimen.force_factor)

    def displacement(self, u: np.ndarray) -> float:
        """The grip's mean, for the whole specimen."""
        return self.specimen.displacement_factor * float(self.spaces.sum(self._traction @ u))

    def force(self, u: np.ndarray) -> float:
        """The reaction at the grip, for the whole specimen."""
        return self.specimen.force_factor * float(self.spaces.sum(self._internal_forces(u)[self._gripped].sum()))

    def residual(self, u: np.ndarray) -> np.ndarray:
        residual = self._internal_forces(u) - self._external
        residual[self.fixed] = 0
        return residual

    def is_admissible(self, u: np.ndarray) -> bool:
        """Asked of where Newton will start, so the tangent is wanted too."""
        self.material.evaluate(u, tangent=True)
        return self._potential(u) < np.inf

    def solve(self, u: np.ndarray, tolerance: float) -> np.ndarray:
        self.solver.snes.setTolerances(atol=tolerance, max_it=100)
        return self.solver.solve(u)

    def improve(self, u: np.ndarray, tolerance: float, steps: int = 1) -> tuple[np.ndarray, float]:
        """A few Newton steps. Returns the displacement, and the norm of the forces left out of balance."""
        self.solver.snes.setTolerances(atol=tolerance, max_it=steps)
        return self.solver.solve(u, may_stop_early=True), self.solver.snes.getFunctionNorm()

    def linear_response(self, imbalance: np.ndarray) -> np.ndarray:
        """The displacement that balances these forces, by the last tangent."""
        response = solve_linear(self._ksp, -imbalance)
        response[self.fixed] = 0
        return response

    def grip_mode(self, u: np.ndarray) -> np.ndarray:
        """The linear response at `u` to a unit load: a smooth way to move the grip."""
        self.stiffness.assemble(u)
        moved, load = self._matrix.createVecs()
        moved.array_w[:] = self._gripped * (self.control == "displacement") / self.specimen.displacement_factor
        self._matrix.mult(moved, load)
        imbalance = load.array_r - self._traction * (self.control == "force") / self.specimen.force_factor
        imbalance[self.fixed] = 0
        self._constrain()
        self._preconditioner.refresh()
        self._ksp.setOperators(self._matrix, self._preconditioner.matrix)
        loose, self._ksp.rtol = self._ksp.rtol, 1e-7
        mode = moved.array_r + self.linear_response(imbalance)
        self._ksp.rtol = loose
        return mode

    def _internal_forces(self, u: np.ndarray) -> np.ndarray:
        self.material.evaluate(u)
        return self.spaces.gradient.transposed(self.material.points.stress * self.spaces.weights[:, None])

    def _objective(self, u: np.ndarray) -> float:
        self._trials += 1
        return self._potential(u)

    def _potential(self, u: np.ndarray) -> float:
        self.material.evaluate(u)
        potential = float(self.spaces.sum(self.spaces.weights @ self.material.potential() - self._external @ u))
        return potential if np.isfinite(potential) else np.inf

    def _constrain(self) -> None:
        self._matrix.zeroRowsColumns(global_rows(self._matrix, self.fixed))

    def _jacobian(self, u: np.ndarray) -> None:
        self.stiffness.steady_broken_cells(step_was_cut=self._trials > 2)
        self._trials = 0
        self.stiffness.assemble(u)
        self._constrain()
        self._preconditioner.refresh_if_stale()

    def _check_direction(self, _: Any, direction: Any) -> bool:
        imbalance = self.solver.snes.getFunction()[0]
        direction.array[self.fixed] = 0  # multigrid does not keep them exactly
        self._preconditioner.judge(self._ksp, imbalance, direction)
        if imbalance.dot(direction) < 0:  # where the tangent is indefinite, Newton's step may climb towards a saddle
            direction.scale(-1)
            self._trials += 2
        return True
