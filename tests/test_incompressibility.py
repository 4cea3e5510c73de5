"""The pressure field of nearly incompressible material."""

import dataclasses
import functools

import numpy as np
import pytest
from internals import start_of, stepper_of
from scipy.integrate import solve_ivp
from scipy.optimize import brentq
from support import SMALL, on_mesh, peak, section, simulate, write_block

import firedrake_frac as frac
from firedrake_frac.case import Case
from firedrake_frac.kernel import driver
from firedrake_frac.kernel.bulk import Bulk

NU = 0.49999
KAPPA = 2 * (1 + NU) / (3 * (1 - 2 * NU))  # with μ = 1
THICK = [*SMALL, "geometry.kinematics=plane_strain"]


def at(nu):
    return [f"material.equilibrium.nu={nu}", f"material.branches.0.nu={nu}"]


@functools.cache
def inflated_tube(widening):
    """The radius and the mean stress of a long neo-Hookean tube from 1 to 2, by shooting on the radial ODE."""

    def stresses(J, hoop):
        squares = np.array([(J / hoop) ** 2, hoop**2, 1]) * J ** (-2 / 3)
        return (squares - squares.mean()) / J + KAPPA / 2 * (J - 1 / J)

    def volume(R, r, radial_stress):
        return brentq(lambda J: stresses(J, r / R)[0] - radial_stress, 0.99, 1.01, xtol=1e-15)

    def slopes(R, state):
        J, r = volume(R, *state), state[0]
        radial, hoop, _ = stresses(J, r / R)
        return J * R / r, (hoop - radial) * J * R / r**2

    def shot(inside):
        return solve_ivp(slopes, (1, 2), [1 + widening, inside], rtol=1e-10, atol=1e-12, dense_output=True)

    solution = shot(brentq(lambda inside: shot(inside).y[1, -1], -2, 0)).sol
    return lambda R: (solution(R)[0], stresses(volume(R, *solution(R)), solution(R)[0] / R).mean())


def errors_of_the_tube(folder, cell, *overrides):
    """The cells' size; the RMS error of the displacement; the largest of the pressure, which shows a checkerboard."""
    tube = on_mesh(section(folder, 1, (1, 0.6), cell), "{bottom:[y],top:[y]}", "left")
    material = ["material.branches=[]", f"material.equilibrium={{mu:[1],alpha:[2],nu:{NU}}}"]
    load = ["geometry.kinematics=axisymmetric", "loading.direction=x", "loading.rate=0.3"]
    whole_steps = "solver.petsc.mechanics.snes_linesearch_type=basic"  # the potential cannot resolve this tolerance
    problem, rest = start_of(*tube, *material, *load, whole_steps, *overrides)
    trial = problem.mechanics.solve(problem.mechanics.placed(rest.unchanged(1.0)), 1e-10)
    u, unknowns = problem.model.parts_of(trial.u)
    R = problem.specimen.mesh.positions(problem.spaces.node_ids)[:, 0].clip(1, 2)
    radius, pressure = np.array([inflated_tube(0.3)(one) for one in R]).T
    misplaced = np.sqrt(np.mean((R + u[:, 0] - radius) ** 2 + u[:, 1] ** 2))
    size = len(problem.specimen.mesh.cells) ** -0.5
    return np.array([size, misplaced, np.abs(problem.model.pressure.nodal(unknowns) - pressure).max()])


def test_an_inflated_tube_converges_at_full_order_without_a_checkerboard(tmp_path):
    size, *errors = np.log(errors_of_the_tube(tmp_path, 0.2) / errors_of_the_tube(tmp_path, 0.05))
    assert errors / size == pytest.approx([3, 2], abs=0.3)


def test_linear_cells_do_not_lock(tmp_path):
    """They fall short of their orders, 2 and 1, on meshes like these."""
    coarse, fine = (errors_of_the_tube(tmp_path, cell, "solver.degree=1") for cell in (0.2, 0.05))
    assert coarse[1] < 0.003 * 0.3
    assert (fine < coarse).all()


@pytest.mark.parametrize("split", ["none", "volumetric_deviatoric"])
def test_a_block_with_a_maxwell_branch_follows_the_material_point(tmp_path, split):
    block = [*on_mesh(write_block(tmp_path / "a.msh")), "geometry.kinematics=plane_strain", f"material.split={split}"]
    history = simulate(*block, *at(NU), "material.toughness.gc=1e12", "loading.max_displacement=0.5")
    path = driver.Path("pure_shear", history["time"], 1 + history["displacement"])
    (point,) = driver.drive(Bulk.of(frac.load_config(*at(NU)).material), [path])
    assert history["force"] == pytest.approx(point.nominal_stress, rel=1e-3)
    assert history["stored_energy"] == pytest.approx(point.stored_energy, rel=1e-3)
    assert history["viscous_dissipation"] == pytest.approx(point.viscous_dissipation, rel=2e-3)


@pytest.mark.parametrize("options", [[], ["material.split=volumetric_deviatoric", "solver.degree=1"]])
def test_the_tangent_is_the_derivative_of_both_equations(options):
    problem, rest = start_of(*THICK, *at(NU), *options)
    mechanics, model, rng = problem.mechanics, problem.model, np.random.default_rng(0)
    pressed = rng.uniform(-2, 1, rest.material.pressure.shape)  # under the split: shut, with friction, or open
    rest = dataclasses.replace(rest, material=dataclasses.replace(rest.material, pressure=pressed))
    trial = mechanics.placed(rest.unchanged(1.0))
    trial = trial.but(u=trial.u + 0.01 * rng.normal(size=len(trial.u)), d=rng.uniform(0.6, 1, len(trial.d)))
    mechanics.stiffness.assemble(model.response(trial, tangent=True))
    direction, product = mechanics.stiffness.matrix.createVecs()
    change = rng.normal(size=len(trial.u))
    change[model.boundary.fixed] = 0
    direction.array_w[:] = change
    mechanics.stiffness.matrix.mult(direction, product)
    ahead, behind = (problem.forms.equilibrium(trial.but(u=trial.u + h * change)) for h in (1e-7, -1e-7))
    for found, expected in zip(model.parts_of(product.array_r), model.parts_of((ahead - behind) / 2e-7), strict=True):
        assert found == pytest.approx(expected, abs=1e-4 * np.abs(expected).max())


@pytest.mark.parametrize(("g", "added"), [(0.05, 0), (0.01, 0.4 * 0.75**2)])
def test_broken_material_gains_a_compliance_in_series_with_the_bulks(tmp_path, g, added):
    """Of a block at rest, with μ = 1. The bulk's own includes the spring of 25 μ across the gap."""
    block = [*on_mesh(write_block(tmp_path / "a.msh")), "geometry.kinematics=plane_strain", "material=neo_hooke"]
    problem, rest = start_of(*block, f"material.equilibrium.nu={NU}")
    response = problem.model.response(rest.unchanged(1.0).but(d=rest.fields.d + 1 - g**0.5))
    compliance = problem.forms.constraint(response).compliance
    assert compliance == pytest.approx(-g * (1 / (KAPPA + 25) + added), rel=1e-4)


def test_a_crack_that_has_been_open_holds_the_pressure_of_a_confined_column(tmp_path):
    (tmp_path / "load.csv").write_text("time,displacement\n0,0\n1,0.02\n2,-0.01\n")
    column = on_mesh(write_block(tmp_path / "a.msh", (1, 2), 0.25), "{bottom:[y],left:[x],right:[x]}")
    column += ["geometry.kinematics=plane_strain", "geometry.initial_crack=[[0,0.55],[0.3,0.55]]"]
    column += [f"material.equilibrium.nu={NU}", "material.branches=[]", "material.split=volumetric_deviatoric"]
    history = simulate(*column, "material.length_scale=0.05", "loading=table", f"loading.file={tmp_path}/load.csv")
    kappa = frac.load_config(*at(NU)).material.equilibrium.bulk_modulus
    J = 1 + history["displacement"] / 2
    assert history["force"][J < 1] == pytest.approx((kappa / 2 * (J - 1 / J))[J < 1], rel=0.01)
    assert history["force"].max() < 1e-4 * kappa  # a hundredth of what the column would take uncracked


def test_the_stress_of_a_damaged_state_is_the_one_that_carries_its_force_while_unloading_too():
    cycle = ["loading=cyclic", "loading.max_displacement=7", "loading.min_displacement=3", "loading.cycles=1"]
    stepper = stepper_of(*THICK, *at(NU), *cycle, "material.split=volumetric_deviatoric", "solver.step_scale=3")
    model, forms = stepper.problem.model, stepper.problem.forms
    for record in stepper.steps():
        forces = forms.internal_forces(model.standing_response(stepper.state))
        found = model.boundary.measure(stepper.state.fields.u, forces, record.displacement)[1]
        assert found == pytest.approx(record.force, rel=1e-3)
    assert record.max_damage > 0.2


def test_a_bonded_layer_cavitates_under_the_split_without_a_step_that_fails_to_converge():
    layer = ["geometry.height=4", "geometry.width=60", "geometry.kinematics=plane_strain", "material.length_scale=0.5"]
    layer += ["material.equilibrium={mu:[0.0024],alpha:[2],nu:0.4999}", "material.branches=[]", "loading.rate=8e-5"]
    layer += ["material.toughness.gc=0.0027", "material.split=volumetric_deviatoric", "solver.stop_below_peak=0.3"]
    history = simulate(*layer)
    assert history["force"][-1] < 0.3 * peak(history)[0]
    assert history["staggered_iterations"].max() < frac.load_config().solver.max_iterations


@pytest.fixture(scope="module")
def torn():
    return simulate(*THICK, *at(NU))


def test_a_thick_specimen_does_not_lock_and_its_crack_opens(torn):
    unlocked = simulate(*THICK, *at(0.499))
    assert peak(torn)[0] == pytest.approx(peak(unlocked)[0], rel=0.005)
    assert torn["force"][-1] < 0.1 * peak(torn)[0]  # so coarse a mesh keeps 5% at any ν
    assert torn["staggered_iterations"].sum() < 1.5 * unlocked["staggered_iterations"].sum()


def test_multigrid_finds_the_same_peak(torn):
    found = simulate(*THICK, *at(NU), "solver.linear_solver=multigrid", "solver.stop_below_peak=0.9")
    assert peak(found)[0] == pytest.approx(peak(torn)[0], rel=1e-3)


def test_the_coupled_correction_is_newtons():
    rising = ["material=epdm_rising", "material.toughness.r_ref=0.1", "material.toughness.steepness=10"]
    problem, rest = start_of(*THICK, *rising, *at(NU))
    trial = problem.mechanics.solve(problem.mechanics.placed(rest.unchanged(3.0)), 1e-8)

    def residuals(trial):
        forms = problem.forms
        return np.linalg.norm(forms.equilibrium(trial)), np.abs(
            forms.phase_field(trial, problem.model.drive(trial))
        ).max()

    first = residuals(trial)[1]
    for _ in range(4):
        du, dd = problem.coupled.newton_step(trial, damping=0.0)
        trial = trial.but(u=trial.u + du, d=trial.d + dd)
    assert max(residuals(trial)) < 1e-6 * first


@pytest.mark.parametrize(
    ("options", "warning"),
    [
        ([*at(NU), "solver.pressure_field=false"], "solver.pressure_field: without it the elements lock"),
        (["solver.degree=1"], "linear elements lock"),
        ([*at(NU), "solver.degree=1"], None),
        (["solver.degree=1", "solver.pressure_field=true"], None),
    ],
)
def test_locking_is_warned_of(options, warning):
    found = [text for text in Case.of(frac.load_config(*THICK, *options)).warnings() if " lock " in text]
    assert [warning in text for text in found] == [True] * bool(warning)
