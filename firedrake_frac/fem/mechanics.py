"""Equilibrium, Div P = 0, at a fixed damage."""

from typing import Any

import firedrake as fd
import numpy as np
from firedrake.assemble import get_assembler
from firedrake.petsc import PETSc

from ..config.schema import Solver
from ..material.kernel import STORED_PROTECTED
from ..specimen.loads import Control
from ..specimen.specimen import Specimen, rigid_motions
from .quadrature import MaterialPoints
from .snes import Snes, factorization, global_rows, solve_linear

# The line search is on the step's potential, which is infinite where a cell is inverted.
_NEWTON = {
    "snes_linesearch_type": "bt",
    "snes_linesearch_order": 2,
    "snes_rtol": 0,
    "snes_stol": 0,
    "snes_divergence_tolerance": -3,
}
# Preconditioning from the left measures the error as a displacement, and so sees broken cells, which carry no force.
# Any Krylov iterate is a usable direction: the line search and the residual judge it.
_INEXACT = {"ksp_type": "gmres", "ksp_pc_side": "left", "ksp_rtol": 0.01, "snes_max_linear_solve_fail": 1000}
_MULTIGRID = {"pc_type": "gamg", "ksp_gmres_restart": 100, "ksp_max_it": 200, "pc_gamg_reuse_interpolation": False}
_BROKEN = 1e-3  # g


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
        self._stiffening, self._trials = 0.0, 0

        self._tangent = fd.Function(spaces.at_points(*[spaces.dim] * 4))
        form = self.stiffness_form(fd.TrialFunction(spaces.displacement), fd.TestFunction(spaces.displacement))
        self._assembler = get_assembler(form, mat_type="aij")
        self._stiffness = self._assembler.assemble()
        self._matrix = self._stiffness.petscmat
        self._set_up_solver(settings)

    def _set_up_solver(self, settings: Solver) -> None:
        """The accelerated scheme keeps an older tangent's preconditioner for as long as it serves."""
        reuses = settings.scheme == "accelerated"
        self._preconditioned = self._matrix.copy() if reuses else self._matrix
        self._preconditioned.setOption(PETSc.Mat.Option.SYMMETRIC, True)
        self._preconditioned.setOption(PETSc.Mat.Option.SYMMETRY_ETERNAL, True)
        if settings.linear_solver == "gamg":
            self._preconditioned.setNearNullSpace(self._rigid_motions())
            linear = _INEXACT | _MULTIGRID
        else:
            krylov = _INEXACT | {"ksp_max_it": 30} if reuses else {"ksp_type": "preonly"}
            linear = krylov | factorization(self._matrix, reuses and self.spaces.dim == 2)
        options = _NEWTON | linear | settings.petsc.mechanics
        matrices = (self._matrix, self._preconditioned)
        self.solver = Snes("mechanics", matrices, self.residual, self._jacobian, options, self._objective)
        self.solver.snes.setLineSearchPreCheck(self._point_downhill)
        self._ksp = self.solver.snes.getKSP()
        self._always_refreshes = not reuses or self._ksp.getType() == "preonly"
        # How many more Krylov iterations a stale preconditioner may take. In 2D, MUMPS factorizes in the time of four.
        self._patience = 2 if self.spaces.dim == 2 and options.get("pc_factor_mat_solver_type") == "mumps" else 8
        self._fresh_iterations: int | None = None

    def stiffness_form(self, trial: Any, test: Any) -> Any:
        i, J, k, L = fd.indices(4)
        return fd.grad(test)[i, J] * self._tangent[i, J, k, L] * fd.grad(trial)[k, L] * self.spaces.dx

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
        self._assemble(u)
        moved, load = self._matrix.createVecs()
        moved.array_w[:] = self._gripped * (self.control == "displacement") / self.specimen.displacement_factor
        self._matrix.mult(moved, load)
        imbalance = load.array_r - self._traction * (self.control == "force") / self.specimen.force_factor
        imbalance[self.fixed] = 0
        self._constrain()
        self._refresh_preconditioner()
        self._ksp.setOperators(self._matrix, self._preconditioned)
        loose, self._ksp.rtol = self._ksp.rtol, 1e-7
        mode = moved.array_r + self.linear_response(imbalance)
        self._ksp.rtol, self._ksp.its = loose, 1
        return mode

    def update_tangent(self, u: np.ndarray) -> None:
        self.material.evaluate(u, tangent=True)
        exact = self.material.points.tangent
        tangent = self._tangent.dat.data_wo_with_halos.reshape(exact.shape)
        tangent[:] = exact
        if self._stiffening:
            points = self.material.points
            # Under the split a compressed point keeps its bulk modulus, and a share of that would swamp its shear.
            broken = np.flatnonzero((points.degradation[:, 0] < _BROKEN) & (points.energy[:, STORED_PROTECTED] == 0))
            size = np.abs(exact[broken]).max(axis=1, keepdims=True)
            tangent[broken] += self._stiffening * size * np.eye(self.spaces.dim**2).ravel()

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

    def _assemble(self, u: np.ndarray) -> None:
        self.update_tangent(u)
        self._assembler.assemble(tensor=self._stiffness)

    def _constrain(self) -> None:
        self._matrix.zeroRowsColumns(global_rows(self._matrix, self.fixed))

    def _jacobian(self, u: np.ndarray) -> None:
        # Broken cells buckle. While the line search has to cut steps, Levenberg's shift steadies them, and them only.
        was_cut = self._trials > 2
        relaxed = self._stiffening / 4 if self._stiffening > 1e-6 else 0.0
        self._stiffening = min(1, max(4 * self._stiffening, 1e-3)) if was_cut else relaxed
        self._trials = 0
        self._assemble(u)
        self._constrain()
        last = self._ksp.getIterationNumber()
        self._fresh_iterations = self._fresh_iterations or last
        is_stale = self._ksp.getConvergedReason() < 0 or last >= 1.5 * self._fresh_iterations + self._patience
        if is_stale or self._always_refreshes:
            self._refresh_preconditioner()

    def _refresh_preconditioner(self) -> None:
        if self._preconditioned is not self._matrix:
            self._matrix.copy(self._preconditioned, PETSc.Mat.Structure.SAME_NONZERO_PATTERN)
        self._fresh_iterations = None

    def _point_downhill(self, x: Any, direction: Any) -> bool:
        """Where the tangent is indefinite, Newton's step may climb towards a saddle point."""
        direction.array[self.fixed] = 0  # multigrid does not keep them exactly
        if self.solver.snes.getFunction()[0].dot(direction) < 0:
            direction.scale(-1)
            self._trials += 2
        return True

    def _rigid_motions(self) -> Any:
        nodes = self.specimen.mesh.nodes(self.spaces.degree)[self.spaces.node_ids]
        motions = []
        for motion in rigid_motions(nodes):
            motions.append(fd.Function(self.spaces.displacement))
            motions[-1].dat.data_wo[:] = motion
        basis = fd.VectorSpaceBasis(motions, comm=self.spaces.comm)
        basis.orthonormalize()
        return basis.nullspace()
