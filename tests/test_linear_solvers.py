"""The choice of a linear solver, and what the iterative ones rest on."""

import firedrake as fd
import numpy as np
import pytest
from firedrake.petsc import PETSc
from internals import start_of, stepper_of
from support import SMALL, peak, simulate

from firedrake_frac.fem import methods
from firedrake_frac.fem.nodal_factor import NodalFactor
from firedrake_frac.fem.reaction import Reaction
from firedrake_frac.fem.stiffness import Stiffness

SOLID = [*SMALL, "geometry.kinematics=3d", "geometry.height=12"]


def method_of(*overrides):
    return start_of(*overrides)[0].mechanics.solver.snes.ksp.pc.getType()


def dense(matrix):
    return matrix.convert("dense", PETSc.Mat()).getDenseArray().copy()


def test_the_solver_follows_the_size_unless_the_user_has_chosen():
    large = [*SOLID, "geometry.crack_mesh_size=0.6", "geometry.layers=4"]
    assert method_of(*SOLID) == "python"  # a factor by nodes
    assert method_of(*SOLID, "solver.petsc.mechanics.pc_factor_mat_ordering_type=rcm") == "cholesky"
    assert method_of(*large) == "mg"
    assert method_of(*large, "solver.petsc.mechanics.pc_type=icc") == "icc"
    assert method_of(*large, "solver=gamg") == "gamg"


def test_the_matrix_free_stiffness_is_the_assembled_one():
    problem, rest = start_of(*SOLID)
    rng, products = np.random.default_rng(0), []
    trial = problem.mechanics.placed(rest.unchanged(1.0)).but(d=rng.uniform(0, 0.9, len(rest.fields.d)))
    change = rng.normal(size=len(trial.u))
    for is_matrix_free in (False, True):
        stiffness = Stiffness(problem.model, problem.forms, is_matrix_free)
        stiffness.assemble(problem.model.response(trial, tangent=True))
        direction, product = stiffness.matrix.createVecs()
        direction.array_w[:] = change
        stiffness.matrix.mult(direction, product)
        products.append(product.array_r.copy())
    assert products[1] == pytest.approx(products[0], abs=1e-6 * np.abs(products[0]).max())  # it is in single precision


@pytest.mark.parametrize("specimen", [SMALL, SOLID], ids=["2d", "3d"])
def test_the_factor_by_nodes_inverts_a_stiffness_that_has_changed_and_is_indefinite(specimen):
    matrix = start_of(*specimen)[0].mechanics.stiffness.matrix.copy()
    pc, (solution, load) = PETSc.PC().createPython(NodalFactor(matrix), matrix.comm), matrix.createVecs()
    pc.setOperators(matrix)
    load.setRandom()
    for shift in (0, -0.7):
        matrix.shift(shift)
        pc.apply(load, solution)
        assert solution.array_r == pytest.approx(np.linalg.solve(dense(matrix), load.array_r), rel=1e-6, abs=1e-9)
    assert np.linalg.eigvalsh(dense(matrix))[0] < 0


@pytest.mark.parametrize(
    "specimen",
    [SOLID, [*SMALL, "material.crack_model=at1"], [*SMALL, "solver.degree=1", "geometry.kinematics=axisymmetric"]],
    ids=["3d", "bernstein", "linear and axisymmetric"],
)
def test_the_reaction_is_the_one_that_firedrake_assembles(specimen):
    problem = start_of(*specimen)[0]
    spaces, reaction = problem.spaces, Reaction(problem.spaces)
    reactivity = np.random.default_rng(0).uniform(size=spaces.samples.shape)
    reaction.assemble(reactivity)
    r = fd.Function(spaces.at_samples())
    r.dat.data_wo[spaces.samples] = reactivity
    expected = fd.assemble(spaces.over_samples(r * fd.TrialFunction(spaces.damage) * fd.TestFunction(spaces.damage)))
    assert np.allclose(dense(reaction.matrix), dense(expected.petscmat), rtol=1e-10, atol=1e-13)


def test_the_lines_bound_any_stiffness_from_above():
    problem = start_of(*SOLID, "geometry.layers=4")[0]
    stiffness, tangent = Stiffness(problem.model, problem.forms, True), problem.forms.tangent.dat.data_wo
    rng = np.random.default_rng(0)
    moduli = rng.normal(size=(len(tangent), 9, 1)) * np.eye(9) * 10 ** rng.uniform(-6, 0, (len(tangent), 1, 1))
    tangent[:] = moduli.reshape(tangent.shape)  # diagonal ones leave the bound the least to spare
    stiffness.block.assemble()
    mode, forces = stiffness.matrix.createVecs()
    mode.setRandom()
    mode.array[stiffness.fixed] = 0
    for _ in range(200):
        mode.normalize()
        stiffness.matrix.mult(mode, forces)
        stiffness.block.lines.apply(None, forces, mode)
    assert 0.5 < mode.norm() <= 1


def test_flatter_cells_take_multigrid_no_longer():
    def iterations(thickness):
        plate = [*SOLID, f"geometry.thickness={thickness}", "geometry.layers=8", "solver.linear_solver=multigrid"]
        return start_of(*plate)[0].mechanics.solver.snes.ksp.its

    assert iterations(0.2) <= 1.5 * iterations(4)


@pytest.mark.parametrize("own", [[], ["solver.petsc.mechanics.ksp_type=gmres"], ["solver.petsc.mechanics.ksp_type=cg"]])
def test_a_coarse_level_in_single_precision_costs_no_digits(monkeypatch, own):
    def force(*overrides):
        problem, rest = start_of(*SOLID, *overrides)
        return problem.measure(problem.mechanics.solve(problem.mechanics.placed(rest.unchanged(1.0)), 1e-8))[1]

    monkeypatch.setattr(methods, "_SINGLE_FROM", 0)
    mumps = "solver.petsc.mechanics.mg_coarse_pc_factor_mat_solver_type=mumps"
    assert force("solver.linear_solver=multigrid", mumps, *own) == pytest.approx(force(), rel=1e-8)


@pytest.mark.parametrize("model", ["at2", "at1"])
def test_a_solid_tears_under_multigrid_as_under_a_factorization(model):
    solid = [*SOLID, f"material.crack_model={model}"]
    stepper = stepper_of(*solid, "solver.linear_solver=multigrid")
    steps = [(record.force, stepper.problem.phase_field.solver.snes.ksp.its) for record in stepper.steps()]
    force, iterations = np.max(steps, axis=0)
    assert stepper.verdict.status == "ruptured"
    assert force == pytest.approx(peak(simulate(*solid, "solver.stop_below_peak=0.95"))[0], rel=1e-3)
    assert iterations < 20  # of the phase field: an incomplete factor alone takes hundreds in the open crack
