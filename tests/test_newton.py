"""The solve for equilibrium, and the matrices that it rests on."""

import numpy as np
import pytest
from internals import start_of, stepper_of
from support import SMALL

from firedrake_frac.fem import phase_field
from firedrake_frac.solver.mixing import Anderson


@pytest.mark.parametrize("option", ["snes_type=newtonls", "snes_linesearch_type=nleqerr", "snes_type=ksponly"])
def test_a_nearly_singular_preconditioner_is_replaced(option):
    def solve(weakness):
        problem, rest = start_of(*SMALL, f"solver.petsc.mechanics.{option}")
        mechanics, cells = problem.mechanics, problem.specimen.mesh.cells
        trial = mechanics.placed(rest.unchanged(1.6))
        g = np.where((cells == cells[40, 0]).any(axis=1)[problem.spaces.point_cells], weakness, 1)
        mechanics.renew_load_mode(problem.model.solid.respond(rest.material, rest.material, g, 0, tangent=True))
        return problem.measure(mechanics.solve(trial, 1e-8))[1], mechanics.solver.iterations

    (force, iterations), (sound_force, sound_iterations) = solve(1e-14), solve(1.0)
    assert force == pytest.approx(sound_force, rel=1e-7)
    assert iterations <= sound_iterations + 2


@pytest.mark.parametrize("kinematics", ["plane_stress", "3d"])
def test_a_linear_cell_feels_its_mean_degradation(kinematics):
    problem, _ = start_of(*SMALL, "solver.degree=1", f"geometry.kinematics={kinematics}")
    spaces, mesh = problem.spaces, problem.specimen.mesh
    damage = np.random.default_rng(0).random(len(mesh.vertices))
    intact, corners = 1 - damage[mesh.cells[spaces.point_cells]], mesh.dim + 1
    mean_square = (intact.sum(axis=1) ** 2 + (intact**2).sum(axis=1)) / (corners * (corners + 1))  # over a simplex
    assert problem.model.degradation(damage[spaces.node_ids]) == pytest.approx(mean_square, abs=1e-9)


@pytest.mark.parametrize(("model", "cost"), [("at2", 8), ("at1", 5)])
def test_the_damage_is_factorized_once_its_iterations_cost_more(monkeypatch, model, cost):
    monkeypatch.setitem(phase_field._COST_OF_A_FACTOR, 2, (cost, 2_000, 0.5))

    def run(*overrides):
        stepper = stepper_of(*SMALL, "geometry.kinematics=plane_strain", f"material.crack_model={model}", *overrides)
        steps = [(stepper.problem.phase_field.solver.snes.ksp.its, record) for record in stepper.steps()]
        assert stepper.verdict.status == "ruptured"
        return zip(*steps, strict=True)

    (ours, records), (iterative, expected) = run(), run("solver.petsc.phase_field.ksp_max_it=10000")
    assert max(ours) <= cost < max(iterative)
    assert records[-1].displacement == pytest.approx(expected[-1].displacement, rel=1e-4)
    for found, other in zip(records, expected, strict=False):  # after the rupture, one may take a step more
        assert found.fracture_energy == pytest.approx(other.fracture_energy, rel=0.01)


def test_after_a_cut_step_a_usual_pressure_just_closes_the_points_that_are_about_to_touch():
    problem, rest = start_of(*SMALL, "geometry.kinematics=plane_strain", "material.split=volumetric_deviatoric")
    y, steadying = problem.spaces.positions[:, 1], problem.mechanics.stiffness.steadying
    u = np.outer(5e-4 * (y - y.mean()) ** 2, [0, 1])  # the lower part is pressed, and the upper one open
    trial = rest.unchanged(1.0).but(u=u.ravel(), d=np.full(len(y), 0.95))
    response = problem.model.response(trial, tangent=True)
    gap, added = response.points.F[:, 3] - 1, np.zeros_like(response.points.tangent)
    steadying.add_to(added, response)
    assert not added.any()
    steadying.follow(step_was_cut=True)
    steadying.add_to(added, response)
    usual = -np.median(gap[gap < 0]) * problem.model.material.equilibrium.bulk_modulus
    assert not added[gap < 0].any()
    assert (added[:, -1] * gap)[gap > 0.005] == pytest.approx(0.4 * usual, rel=0.02)


def test_mixing_cures_an_overshoot_that_grows():
    mixer, gains = Anderson(start_of(*SMALL)[0].spaces, relaxation=1.4), np.array([-4, -2.5, 0.5])
    x = np.ones(3)
    for _ in range(6):
        x = mixer.mix(x, gains * x)
    assert x == pytest.approx(0, abs=1e-6)


def test_mixing_leaves_an_unstable_solution():
    mixer, x = Anderson(start_of(*SMALL)[0].spaces, relaxation=1), np.ones(1)
    for _ in range(6):
        x = mixer.mix(x, 2 * x)
    assert x == 64
