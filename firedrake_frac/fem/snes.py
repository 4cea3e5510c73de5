"""PETSc's solvers around problems that work on this rank's arrays."""

import itertools
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from firedrake.petsc import PETSc

from ..errors import InputError

_INSTANCES = itertools.count()
# PETSc's own factor is four times the quicker to apply, and MUMPS's the quicker to compute once there is much fill.
_MUMPS_FROM_UNKNOWNS, _MUMPS_FROM_UNKNOWNS_IF_REUSED_IN_2D = 5_000, 100_000
_DISSECTION_FROM_UNKNOWNS = 40_000  # below, minimum degree gives less fill
MUMPS = {"pc_factor_mat_solver_type": "mumps", "mat_mumps_icntl_14": 200}


class SolveFailed(Exception):
    """This attempt at a step has failed. A shorter one may not."""


def factorization(matrix: Any, reused_in_2d: bool = False) -> dict[str, Any]:
    """LDLᵀ and not LLᵀ, because the tangent is indefinite while a crack runs."""
    limit = _MUMPS_FROM_UNKNOWNS_IF_REUSED_IN_2D if reused_in_2d else _MUMPS_FROM_UNKNOWNS
    if matrix.comm.size > 1 or matrix.size[0] > limit:
        return {"pc_type": "cholesky"} | MUMPS
    is_small = matrix.size[0] < _DISSECTION_FROM_UNKNOWNS
    ordering = "amd" if is_small and PETSc.Sys.hasExternalPackage("suitesparse") else "nd"
    return {"pc_type": "cholesky", "pc_factor_mat_ordering_type": ordering, "pc_factor_zeropivot": 1e-30}


def configure(solver: Any, name: str, options: Mapping[str, Any]) -> None:
    # A prefix of its own keeps one simulation's options from reaching the next in the same process.
    solver.setOptionsPrefix(f"{name}_{next(_INSTANCES)}_")
    database = PETSc.Options(solver.getOptionsPrefix())
    for key, value in options.items():
        database[key.lstrip("-")] = value
    try:
        solver.setFromOptions()
    except PETSc.Error as error:
        raise InputError(f"solver.petsc.{name}: {petsc_message(error)}") from None


def unused_options(solver: Any, options: Mapping[str, Any]) -> list[str]:
    database = PETSc.Options(solver.getOptionsPrefix())
    return [key for key in options if not database.used(key.lstrip("-"))]


def petsc_message(error: Any) -> str:
    lines = [line.partition("] ")[2] for line in str(error).splitlines()]
    return "; ".join([line for line in lines if line and "() at " not in line][-2:]) or " ".join(str(error).split())


def global_rows(matrix: Any, owned: np.ndarray) -> np.ndarray:
    return (owned + matrix.getOwnershipRange()[0]).astype(PETSc.IntType)


def solve_linear(ksp: Any, right_side: np.ndarray) -> np.ndarray:
    solution, load = ksp.getOperators()[0].createVecs()
    load.array_w[:] = right_side
    ksp.solve(load, solution)
    return solution.array_r.copy()


class Snes:
    def __init__(
        self,
        name: str,
        matrices: tuple[Any, Any],
        residual: Callable[[np.ndarray], np.ndarray],
        jacobian: Callable[[np.ndarray], None],
        options: Mapping[str, Any],
        objective: Callable[[np.ndarray], float] | None = None,
    ) -> None:
        """`jacobian` updates the `matrices`: the operator, and the one that the preconditioner is built from."""
        self.name, self.iterations = name, 0
        self.snes = PETSc.SNES().create(matrices[0].comm)
        self._x, self._f = matrices[0].createVecs()

        def set_residual(_: Any, x: Any, f: Any) -> None:
            f.array_w[:] = residual(x.array_r)

        self.snes.setFunction(set_residual, self._f)
        self.snes.setJacobian(lambda _, x, *__: jacobian(x.array_r), *matrices)
        if objective:
            self.snes.setObjective(lambda _, x: objective(x.array_r))
        configure(self.snes, name, options)

    def solve(self, x: np.ndarray, may_stop_early: bool = False) -> np.ndarray:
        self._x.array_w[:] = x
        self.snes.solve(None, self._x)
        self.iterations += self.snes.getIterationNumber()
        reason = self.snes.getConvergedReason()
        if reason < 0 and not (may_stop_early and reason == PETSc.SNES.ConvergedReason.DIVERGED_MAX_IT):
            names = {value: key for key, value in vars(PETSc.SNES.ConvergedReason).items() if isinstance(value, int)}
            raise SolveFailed(f"the {self.name.replace('_', '-')} solve ended with {names.get(reason, reason)}")
        return self._x.array_r.copy()

    def set_bounds(self, lower: np.ndarray, upper: np.ndarray) -> None:
        bounds = self._x.duplicate(), self._x.duplicate()
        bounds[0].array_w[:], bounds[1].array_w[:] = lower, upper
        self.snes.setVariableBounds(*bounds)
