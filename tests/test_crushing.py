"""The cushion under the crushed points of a crack, and the friction in one that is pressed shut."""

from types import SimpleNamespace

import numpy as np
import pytest
from internals import start_of
from scipy.stats import special_ortho_group
from support import SMALL

from firedrake_frac.kernel.points import DISSIPATED_PROTECTED, Points
from firedrake_frac.physics.crushing import cushion_of
from firedrake_frac.physics.friction import add_friction

BROKEN, MODULUS = np.zeros(1), np.array([3.0])


def flattened(size, least):
    turn, back = special_ortho_group.rvs(size, 2, random_state=0)
    return turn @ np.diag([least, 40, 0.7][:size]) @ back


@pytest.mark.parametrize("size", [2, 3])
def test_the_energy_follows_the_least_stretch_and_stress_and_tangent_are_its_derivatives(size):
    F, h = flattened(size, 0.01), 1e-7
    found = cushion_of(F[None], BROKEN, MODULUS)
    assert found.energy == pytest.approx(3 * 0.02 * (np.log(2) - 0.625), rel=1e-3)
    steps, count = h * np.eye(size**2).reshape(-1, size, size), size**2
    ahead, behind = (cushion_of(F + way * steps, BROKEN.repeat(count), MODULUS.repeat(count)) for way in (1, -1))
    assert found.stress[0] == pytest.approx((ahead.energy - behind.energy) / (2 * h), rel=1e-5)
    assert found.tangent[0] == pytest.approx(((ahead.stress - behind.stress) / (2 * h)).ravel(), rel=1e-5, abs=1e-5)


@pytest.mark.parametrize(("least", "g", "modulus"), [(0.021, 0, 3), (0.01, 0.011, 3), (0.01, 0, 0), (-0.01, 0, 3)])
def test_it_leaves_alone_what_is_not_flat_or_not_broken_or_void_or_inverted(least, g, modulus):
    assert cushion_of(flattened(3, least)[None], np.array([g]), np.array([modulus])) is None


def test_a_broken_specimen_that_is_squeezed_flat_has_the_forces_and_stiffness_of_its_potential():
    problem, rest = start_of(*SMALL, "geometry.kinematics=plane_strain", "material.equilibrium={mu:[1],alpha:[2],nu:0}")
    model, forms, stiffness, h = problem.model, problem.forms, problem.mechanics.stiffness, 1e-7
    u = problem.spaces.positions * [0, -0.99]
    trial = rest.unchanged(1e3).but(u=u.ravel(), d=np.ones_like(rest.fields.d))
    change = np.random.default_rng(0).normal(size=u.size)
    change[model.boundary.fixed] = 0
    ahead, behind = (trial.but(u=trial.u + step * change) for step in (h, -h))
    response = model.response(trial, tangent=True)
    assert response.stress[:, 3] == pytest.approx(-0.5, rel=0.01)  # μ (1 − x)² / x, at x = 0.5
    slope = (forms.potential(ahead) - forms.potential(behind)) / (2 * h)
    assert forms.equilibrium(trial) @ change == pytest.approx(slope, rel=1e-4)
    stiffness.assemble(response)
    direction, product = stiffness.matrix.createVecs()
    direction.array_w[:] = change
    stiffness.matrix.mult(direction, product)
    expected = (forms.equilibrium(ahead) - forms.equilibrium(behind)) / (2 * h)
    assert product.array_r == pytest.approx(expected, abs=1e-5 * np.abs(expected).max())


def test_friction_stays_below_a_twentieth_of_the_pressure_and_has_its_potential():
    def slipped(shear):
        points = Points.at_rest(1, 2, 0)
        points.degradation[:] = points.stress[:] = points.energy[:] = 0
        points.F[0, 1] = shear
        start = SimpleNamespace(F=np.array([[1.0, 0, 0, 1]]), pressure=np.array([[-8.0]]))
        add_friction(points, start, np.ones(1), np.ones(1, bool))
        return points.stress[0, 1], points.energy[0, DISSIPATED_PROTECTED] / 2

    assert slipped(0) == (0, 0)
    assert 0.399 < slipped(10)[0] < 0.4
    assert slipped(0.1)[0] == pytest.approx((slipped(0.1 + 1e-6)[1] - slipped(0.1 - 1e-6)[1]) / 2e-6)
