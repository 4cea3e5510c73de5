"""PETSc's solvers around problems that work on this rank's arrays."""

import weakref
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from firedrake.petsc import PETSc

from ..config.solvers import Solver
from .petsc_options import Options

# PETSc's own factor is four times the quicker to apply, and MUMPS's the quicker to compute once there is much fill.
_MUMPS_FROM_UNKNOWNS, _MUMPS_FROM_UNKNOWNS_IF_REUSED_IN_2D = 5_000, 100_000
_DISSECTION_FROM_UNKNOWNS = 40_000  # below, minimum degree gives less fill
ZERO_PIVOT = 1e-30  # a broken cell's stiffness lies below what PETSc would call zero
# Pivoting in an indefinite matrix takes more workspace than MUMPS foresees, so it gets 200% more.
MUMPS = {"pc_factor_mat_solver_type": "mumps", "mat_mumps_icntl_14": 200}


class SolveFailed(Exception):
    """This attempt at a step has failed. A shorter one may not."""


class Unsolvable(Exception):
    """No shorter step would help."""


def factorization(matrix: Any, reused_in_2d: bool = False) -> dict[str, Any]:
    """LDLᵀ and not LLᵀ, because the tangent is indefinite while a crack runs."""
    if needs_mumps(matrix, reused_in_2d):
        return {"pc_type": "cholesky"} | MUMPS
    ordering = ordering_for(matrix)
    return {"pc_type": "cholesky", "pc_factor_mat_ordering_type": ordering, "pc_factor_zeropivot": ZERO_PIVOT}


def needs_mumps(matrix: Any, reused_in_2d: bool) -> bool:
    limit = _MUMPS_FROM_UNKNOWNS_IF_REUSED_IN_2D if reused_in_2d else _MUMPS_FROM_UNKNOWNS
    return matrix.comm.size > 1 or matrix.size[0] > limit


def ordering_for(matrix: Any) -> str:
    return "amd" if matrix.size[0] < _DISSECTION_FROM_UNKNOWNS and PETSc.Sys.hasExternalPackage("amd") else "nd"


def global_rows(matrix: Any, owned: np.ndarray) -> np.ndarray:
    return (owned + matrix.getOwnershipRange()[0]).astype(PETSc.IntType)


def solve_linear(ksp: Any, right_side: np.ndarray) -> np.ndarray:
    solution, load = ksp.getOperators()[0].createVecs()
    load.array_w[:] = right_side
    ksp.solve(load, solution)
    return solution.array_r.copy()


def weakly(method: Callable[..., Any]) -> Callable[..., Any]:
    """A callback for a PETSc object that the method's owner holds.

    Python's collector cannot see into a Python preconditioner, nor into any object of conda-forge's petsc4py. So a
    plain method would keep its owner for ever, and with it the matrices of every earlier mesh and case.
    """
    reference: Any = weakref.WeakMethod(method)
    return lambda *arguments: reference()(*arguments)


class Callbacks(NamedTuple):
    """One problem for a `Snes`. While the unknowns keep their values, each call gets the very same array."""

    residual: Callable[[np.ndarray], np.ndarray]
    jacobian: Callable[[np.ndarray], None]  # updates the matrices
    objective: Callable[[np.ndarray], float] | None = None
    bounds: tuple[np.ndarray, np.ndarray] | None = None


class Snes:
    def __init__(
        self,
        name: str,
        matrices: tuple[Any, Any],
        defaults: Mapping[str, Any],
        settings: Solver,
        has_objective: bool = False,
    ) -> None:
        """The `matrices` are the operator, and the one that the preconditioner is built from."""
        self._name, self.iterations = name.replace("_", "-"), 0
        self.snes = PETSc.SNES().create(matrices[0].comm)
        self._x, residual = matrices[0].createVecs()
        self._seen, self._bounds = self._x.duplicate(), (self._x.duplicate(), self._x.duplicate())
        self._callbacks: Any  # of the solve in hand
        self._values = np.empty(0)
        self.snes.setFunction(weakly(self._set_residual), residual)
        self.snes.setJacobian(weakly(self._set_jacobian), *matrices)
        if has_objective:
            self.snes.setObjective(weakly(self._objective))
        self.options = Options(self.snes, name, defaults, settings)

    def solve(self, start: np.ndarray, callbacks: Callbacks) -> np.ndarray:
        """Running out of iterations is no failure here: the caller judges the result."""
        self._x.array_w[:] = self._seen.array_w[:] = self._values = start
        self._callbacks = callbacks
        if callbacks.bounds:
            self._bounds[0].array_w[:], self._bounds[1].array_w[:] = callbacks.bounds
            self.snes.setVariableBounds(*self._bounds)
        self.snes.solve(None, self._x)
        self.iterations += self.snes.getIterationNumber()
        reason = self.snes.getConvergedReason()
        if reason < 0 and reason != PETSc.SNES.ConvergedReason.DIVERGED_MAX_IT:
            names = {value: key for key, value in vars(PETSc.SNES.ConvergedReason).items() if isinstance(value, int)}
            raise SolveFailed(f"the {self._name} solve ended with {names.get(reason, reason)}")
        return self._values_of(self._x)

    def _set_residual(self, _: Any, x: Any, residual: Any) -> None:
        residual.array_w[:] = self._callbacks.residual(self._values_of(x))

    def _set_jacobian(self, _: Any, x: Any, *matrices: Any) -> None:
        self._callbacks.jacobian(self._values_of(x))

    def _objective(self, _: Any, x: Any) -> float:
        return float(self._callbacks.objective(self._values_of(x)))

    def _values_of(self, x: Any) -> np.ndarray:
        if not x.equal(self._seen):
            x.copy(self._seen)
            self._values = x.array_r.copy()
        return self._values
