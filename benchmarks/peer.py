"""The notched square in PhaseFieldX 0.4.1, in N and mm. It runs in the peer's own environment, in an empty folder.

Prints the peak force, the displacement there and the number of staggered iterations as JSON.
An argument limits the number of steps.
"""

import json
import sys
import types
from pathlib import Path

import dolfinx
import numpy as np
from dolfinx.fem import petsc  # noqa: F401  PhaseFieldX uses it without importing it.
from mpi4py import MPI

sys.modules.setdefault("scifem", types.ModuleType("scifem"))  # imported by PhaseFieldX, but not used by this solver
from phasefieldx.Element.Phase_Field_Fracture.Input import Input  # noqa: E402
from phasefieldx.Element.Phase_Field_Fracture.solver.solver_history import solve  # noqa: E402

DISPLACEMENTS = np.concatenate([1e-4 * np.arange(50), 5e-3 + 1e-5 * np.arange(100)])

loaded = dolfinx.io.gmsh.read_from_msh(str(Path(__file__).with_name("notched_square.msh")), MPI.COMM_WORLD, gdim=2)
mesh = loaded.mesh
displacement_space = dolfinx.fem.functionspace(mesh, ("Lagrange", 1, (2,)))
damage_space = dolfinx.fem.functionspace(mesh, ("Lagrange", 1))
pull = dolfinx.fem.Constant(mesh, 0.0)


def condition(value, space, group):
    facets = loaded.facet_tags.find(loaded.physical_groups[group].tag)
    return dolfinx.fem.dirichletbc(value, dolfinx.fem.locate_dofs_topological(space, 1, facets), space)


def move_grip(_, step):
    pull.value = DISPLACEMENTS[round(step)]
    return 0.0, float(pull.value), 0.0


material = Input(E=210e3, nu=0.3, Gc=2.7, l=0.015, irreversibility="miehe", save_solution_vtu=False)
conditions = [condition(pull, displacement_space.sub(1), "top"), condition(np.zeros(2), displacement_space, "bottom")]
solve(
    material,
    mesh,
    int(sys.argv[1]) if sys.argv[1:] else len(DISPLACEMENTS),
    displacement_space,
    damage_space,
    conditions,
    update_boundary_conditions=move_grip,
    bcs_list_u_names=["top", "bottom"],
    stagger_error_tol=1e-4,
)
force = np.abs(np.loadtxt("results/bottom.reaction")[:, 2])
iterations = int(np.loadtxt("results/phasefieldx.conv")[:, 1].sum())
print(
    json.dumps(
        {
            "peak_force": force.max(),
            "displacement_at_peak": DISPLACEMENTS[force.argmax()],
            "staggered_iterations": iterations,
        }
    )
)
