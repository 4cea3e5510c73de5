"""The ways to precondition the tangent, and the choice between them. Each keeps a costly part until it is renewed."""

from typing import Any, Protocol

import firedrake as fd
import numpy as np
from firedrake.petsc import PETSc

from ..config.solvers import Solver
from ..specimen.supports import rigid_motions
from .assembled import symmetric_copy
from .matrix_free import MatrixFree
from .nodal_factor import NodalFactor
from .operator import Operator
from .snes import factorization, needs_mumps
from .spaces import Spaces
from .stack import has_single_precision_mumps
from .stiffness import Stiffness

# Preconditioning from the left measures the error as a displacement, and so sees broken cells, which carry no force.
# Any Krylov iterate is a usable direction: the line search and the residual judge it.
_INEXACT = {"ksp_type": "gmres", "ksp_pc_side": "left", "ksp_rtol": 0.01, "snes_max_linear_solve_fail": 1000}
_BY_AN_OLD_FACTOR = _INEXACT | {"ksp_max_it": 30}  # by then a new one would have been the cheaper
# A renewal costs about so many iterations. In 2D, MUMPS factorizes in the time of four.
_PATIENCE, _PATIENCE_BY_NODES, _PATIENCE_WITH_MUMPS_IN_2D, _PATIENCE_WITH_TWO_LEVELS = 8, 4, 2, 3
_UNKNOWNS_FOR_AN_ITERATION = 10_000  # of a coarse level in 3D: for each so many, its factor costs one more
_SINGLE_FROM = 30_000  # and from so many, reading that factor is much of an iteration: single precision halves it
_ALGEBRAIC = {"pc_type": "gamg", "pc_gamg_reuse_interpolation": False}
_ITERATIVE = _INEXACT | {"ksp_gmres_restart": 100, "ksp_max_it": 200}
_TWO_LEVELS = {
    "ksp_type": "fgmres",  # which bears a coarse solve in single precision, and spares a last cycle
    "ksp_pc_side": "right",  # a broken cell's soft modes would take most of the iterations
    "ksp_rtol": 0.03,
    "pc_type": "mg",
    "pc_mg_levels": 2,
    "mg_levels_ksp_max_it": 3,
    "mg_levels_ksp_chebyshev_eigenvalues": "0.06,1",
}
# Divided by the sums of its rows' absolute values, a matrix has no eigenvalue above 1, even where cells buckle.
_BY_POINTS = {
    "mg_levels_pc_type": "jacobi",
    "mg_levels_pc_jacobi_type": "rowl1",
    "mg_levels_pc_jacobi_fixdiagonal": False,
}
# By dimension: the displacement's unknowns from which multigrid is the faster, on one rank and on several.
_MULTIGRID_FROM = {2: (300_000, 30_000), 3: (5_000, 5_000)}
_ALGEBRAIC_BELOW_FROM = {2: (100_000, 3_000), 3: (200_000, 200_000)}  # of the linear elements' unknowns


def choose_method(settings: Solver, spaces: Spaces) -> str:
    """A user's own preconditioner gets an assembled matrix, whatever the size."""
    chosen = settings.linear_solver
    if chosen == "auto":
        is_large = spaces.displacement.dim() > _MULTIGRID_FROM[spaces.dim][spaces.comm.size > 1]
        is_own = has_options(settings, "pc_type", "pc_factor", "mat_")
        chosen = "multigrid" if is_large and settings.scheme == "accelerated" and not is_own else "direct"
    return "gamg" if chosen == "multigrid" and spaces.degree == 1 else chosen


def has_options(settings: Solver, *beginnings: str) -> bool:
    return any(key.lstrip("-").lower().startswith(beginnings) for key in settings.petsc.mechanics)


class Method(Protocol):
    matrix: Any  # PETSc sets the preconditioner up again whenever this changes
    options: dict[str, Any]
    patience: int  # the iterations that a renewal costs

    def attach(self, pc: Any) -> None:
        """Completes the preconditioner, once it has taken the options."""

    def renew(self) -> None:
        """From the tangent as it is now."""


class Direct:
    def __init__(self, stiffness: Stiffness, spaces: Spaces, is_kept: bool) -> None:
        self._stiffness, self._block = stiffness, symmetric_copy(stiffness.block.matrix)
        self._whole = stiffness.saddle.around(self._block) if stiffness.saddle else None
        self.matrix = symmetric_copy(self._whole) if self._whole else self._block
        krylov = _BY_AN_OLD_FACTOR if is_kept else {"ksp_type": "preonly"}
        self.options = krylov | factorization(self.matrix, is_kept and spaces.dim == 2)
        is_cheap = spaces.dim == 2 and self.options.get("pc_factor_mat_solver_type") == "mumps"
        self.patience = _PATIENCE_WITH_MUMPS_IN_2D if is_cheap else _PATIENCE

    def attach(self, pc: Any) -> None:
        pass

    def renew(self) -> None:
        self._stiffness.block.matrix.convert("aij", self._block)
        if self._whole:
            self._whole.convert("aij", self.matrix)


class DirectByNodes:
    def __init__(self, stiffness: Stiffness, spaces: Spaces) -> None:
        self._block, self.matrix = stiffness.block.matrix, stiffness.block.matrix.copy()
        self.options = _BY_AN_OLD_FACTOR | {"pc_type": "python"}
        self.patience = _PATIENCE_BY_NODES if spaces.dim == 2 else _PATIENCE

    def attach(self, pc: Any) -> None:
        pc.setPythonContext(NodalFactor(self.matrix))

    def renew(self) -> None:
        self._block.copy(self.matrix, PETSc.Mat.Structure.SAME_NONZERO_PATTERN)


def direct(stiffness: Stiffness, spaces: Spaces, settings: Solver) -> Method:
    """A user's options for the factor, and the plain scheme's exact solves, get PETSc's usual one."""
    is_kept = settings.scheme == "accelerated"
    is_special = stiffness.saddle or needs_mumps(stiffness.block.matrix, spaces.dim == 2)
    if is_kept and not is_special and not has_options(settings, "pc_", "mat_"):
        return DirectByNodes(stiffness, spaces)
    return Direct(stiffness, spaces, is_kept)


class Algebraic:
    def __init__(self, stiffness: Stiffness, spaces: Spaces) -> None:
        self._stiffness, self.matrix = stiffness, symmetric_copy(stiffness.block.matrix)
        self.matrix.setNearNullSpace(_rigid_motions(spaces.displacement))
        self.options, self.patience = _ITERATIVE | _ALGEBRAIC, _PATIENCE

    def attach(self, pc: Any) -> None:
        pass

    def renew(self) -> None:
        self._stiffness.block.matrix.convert("aij", self.matrix)


class TwoLevels:
    """Chebyshev's smoothing of the quadratic elements by the present tangent, around a solve with linear ones."""

    def __init__(self, stiffness: Stiffness, spaces: Spaces) -> None:
        self.matrix, linear = stiffness.block.matrix, fd.VectorFunctionSpace(spaces.mesh, "Lagrange", 1)
        self._prolongation = Operator.interpolating(fd.TrialFunction(linear), spaces.displacement)
        is_free = fd.Function(spaces.displacement).assign(1)
        is_free.dat.data.ravel()[stiffness.fixed] = 0
        linear_is_free = fd.Function(linear).interpolate(is_free)
        linear_is_free.dat.data[:] = linear_is_free.dat.data_ro.round()
        with is_free.dat.vec_ro as rows, linear_is_free.dat.vec_ro as columns:
            self._prolongation.matrix.diagonalScale(rows, columns)
        self._linear = stiffness.on(linear, np.flatnonzero(linear_is_free.dat.data_ro == 0))
        self._coarse = symmetric_copy(self._linear.matrix)
        self.patience = _PATIENCE_WITH_TWO_LEVELS
        if linear.dim() > _ALGEBRAIC_BELOW_FROM[spaces.dim][spaces.comm.size > 1]:
            self._coarse.setNearNullSpace(_rigid_motions(linear))
            below = _ALGEBRAIC
        else:
            below = factorization(self._coarse, reused_in_2d=True)
            if spaces.dim == 3:
                self.patience += linear.dim() // _UNKNOWNS_FOR_AN_ITERATION
                if linear.dim() > _SINGLE_FROM and has_single_precision_mumps():
                    below |= {"pc_precision": "single"}
        self.options = _ITERATIVE | _TWO_LEVELS | {f"mg_coarse_{key}": value for key, value in below.items()}
        self._lines = stiffness.block.lines if isinstance(stiffness.block, MatrixFree) else None
        self.options |= {"mg_levels_pc_type": "python"} if self._lines else _BY_POINTS

    def attach(self, pc: Any) -> None:
        if pc.getType() == "mg":
            pc.setMGInterpolation(1, self._prolongation.matrix)
            pc.getMGCoarseSolve().setOperators(self._coarse)
            if self._lines:
                pc.getMGSmoother(1).pc.setType("python")
                pc.getMGSmoother(1).pc.setPythonContext(self._lines)

    def renew(self) -> None:
        self._linear.assemble()
        self._linear.matrix.convert("aij", self._coarse)
        if self._lines:
            self._lines.gauge(self.matrix)


def _rigid_motions(space: Any) -> Any:
    motions = []
    for motion in rigid_motions(fd.Function(space).interpolate(fd.SpatialCoordinate(space.mesh())).dat.data_ro):
        motions.append(fd.Function(space))
        motions[-1].dat.data_wo[:] = motion
    basis = fd.VectorSpaceBasis(motions, comm=space.comm)
    basis.orthonormalize()
    return basis.nullspace()
