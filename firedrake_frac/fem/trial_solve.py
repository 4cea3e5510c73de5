"""`doctor` runs this in processes of their own, since a broken stack may crash or hang. It prints one line of JSON."""

import json
from typing import Any

import firedrake as fd
import petsctools
from firedrake.petsc import PETSc
from mpi4py import MPI

from ..errors import InputError
from ..version import version_of
from .snes import MUMPS
from .stack import check_stack, has_single_precision_mumps


def describe_stack() -> dict[str, Any]:
    return {
        "petsc": ".".join(map(str, PETSc.Sys.getVersion())),
        "mpi": MPI.Get_library_version().splitlines()[0].split(",")[0].strip("\0"),
        "ranks": MPI.COMM_WORLD.size,
        "compiler": petsctools.get_petscvariables()["CC"],
        "packages": [name for name in ("mumps", "amd", "ptscotch", "hypre") if PETSc.Sys.hasExternalPackage(name)],
        "single_precision": has_single_precision_mumps(),
    }


def error_of_solve(options: dict[str, Any]) -> float:
    """Solves −∇²u + u = 1 in a square whose sides are free, and returns the distance from the solution, u = 1."""
    space = fd.FunctionSpace(fd.UnitSquareMesh(8, 8), "Lagrange", 1)
    u, v, solution = fd.TrialFunction(space), fd.TestFunction(space), fd.Function(space)
    # Assembled outside PETSc's callbacks, which would hide a compiler's error behind a number.
    matrix, load = fd.assemble((fd.inner(fd.grad(u), fd.grad(v)) + u * v) * fd.dx), fd.assemble(v * fd.dx)
    fd.solve(matrix, solution, load, solver_parameters=options)
    return float(space.comm.allreduce(abs(solution.dat.data_ro - 1).max(), MPI.MAX))


if __name__ == "__main__":
    found = describe_stack()
    try:
        check_stack(version_of("firedrake"), PETSc.ScalarType)
    except InputError as error:
        found["unsuitable"] = str(error)
    else:
        solvers: dict[str, dict[str, Any]] = {"gamg": {"ksp_type": "cg", "ksp_rtol": 1e-12, "pc_type": "gamg"}}
        if "mumps" in found["packages"]:
            solvers["MUMPS"] = {"ksp_type": "preonly", "pc_type": "cholesky"} | MUMPS
        try:
            found["errors"] = {name: error_of_solve(options) for name, options in solvers.items()}
        except Exception as error:
            found["failure"] = f"{type(error).__name__}: {' '.join(str(error).split())}"
    if MPI.COMM_WORLD.rank == 0:
        print(json.dumps(found), flush=True)
