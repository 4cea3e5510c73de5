"""The solve for equilibrium, and the matrices that it rests on."""

import numpy as np
import pytest
from support import SMALL

import firedrake_frac as frac
from firedrake_frac.case import Case
from firedrake_frac.solver.simulation import Simulation


def problem_of(*overrides):
    return Simulation(Case.of(frac.load_config(*SMALL, *overrides))).problem


def test_a_nearly_singular_preconditioner_is_replaced():
    def solve(weakness):
        problem = problem_of()
        mechanics, rest = problem.mechanics, problem.accepted.u
        problem.begin_step(1.0, 2.0)
        start = problem.place_grip(rest)
        around = (problem.specimen.mesh.cells == problem.specimen.mesh.cells[40, 0]).any(axis=1)
        problem.material.points.degradation[around[problem.spaces.point_cells]] = weakness
        mechanics.grip_mode(rest)  # factorizes
        problem.material.set_damage(problem.accepted.d)
        return mechanics.force(mechanics.solve(start, 1e-8)), mechanics.solver.iterations

    (force, iterations), (sound_force, sound_iterations) = solve(1e-14), solve(1.0)
    assert force == pytest.approx(sound_force, rel=1e-7)
    assert iterations <= sound_iterations + 2


@pytest.mark.parametrize("kinematics", ["plane_stress", "3d"])
def test_a_linear_cell_feels_its_mean_degradation(kinematics):
    problem = problem_of("solver.degree=1", f"geometry.kinematics={kinematics}")
    spaces, mesh = problem.spaces, problem.specimen.mesh
    damage = np.random.default_rng(0).random(len(mesh.vertices))
    problem.material.set_damage(damage[spaces.node_ids])
    intact, corners = 1 - damage[mesh.cells[spaces.point_cells]], mesh.dim + 1
    mean_square = (intact.sum(axis=1) ** 2 + (intact**2).sum(axis=1)) / (corners * (corners + 1))  # over a simplex
    assert problem.material.points.degradation[:, 0] == pytest.approx(mean_square, abs=1e-9)
