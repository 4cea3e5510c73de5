"""A strength of its own: the surface, the toughness beside it, and what is refused."""

import dataclasses
from types import SimpleNamespace

import numpy as np
import pytest
from internals import stepper_of
from scipy.linalg import polar
from support import QUIET, SMALL, cli, on_mesh, simulate, write_block

import firedrake_frac as frac
from firedrake_frac.case import Case
from firedrake_frac.config.section import build, to_plain
from firedrake_frac.kernel import driver
from firedrake_frac.kernel.bulk import Bulk
from firedrake_frac.physics.biot import mean_and_shear
from firedrake_frac.physics.damage_laws import DamageLaws
from firedrake_frac.physics.driving_forces import driving_force_of
from firedrake_frac.physics.response import Deformation
from firedrake_frac.physics.solid import Solid
from firedrake_frac.physics.strength_band import LINEAR, work_of_opening
from firedrake_frac.physics.strength_surface import Loading, energy_at_strength, longest_length_scale
from firedrake_frac.specimen.walls import band_widths

PU = "material=polyurethane"
STRONG = "material.strength={tension:2,hydrostatic:5}"
PLAIN = ["geometry.width=4", "geometry.height=8", "geometry.notch_length=0", "geometry.crack_mesh_size=0.2"]
STRIP = [
    "geometry=pure_shear",
    "geometry.width=16",
    "geometry.height=5",
    "geometry.notch_length=6.7",
    "geometry.precrack_length=0.3",
    "geometry.far_mesh_size=1.5",
    "geometry.refined_box=[6.5,2.3,8.6,2.7]",
    "loading.rate=1mm/min",
    "loading.max_displacement=2",
]


def stress_at_onset(config, mode):
    """The nominal stress at which intact material has used up AT1's resistance."""
    stretch = 1 + np.geomspace(1e-3, 0.02 if mode == "hydrostatic" else 1.5, 300)
    if mode == "hydrostatic":
        F = stretch[:, None] * np.eye(3).ravel()
    else:
        (test,) = driver.drive(Bulk.of(config.material), [driver.Path(mode, 0 * stretch, stretch)])
        F = np.column_stack([stretch, 0 * stretch, 0 * stretch, test.lateral_stretch])
    count, size, laws = len(F), 3 if mode == "hydrostatic" else 2, DamageLaws(config.material)
    solid = Solid(config.material, np.zeros(count, int), np.zeros(count, bool), size, size == 2, [0.0])
    force = driving_force_of(config, solid, laws, lambda: np.full(count, config.material.length_scale))
    response = solid.respond(solid.at_rest(), Deformation(F, np.empty((0, 1))), np.ones(count), 0.0)
    drive = -force.source(force.trial(response, solid.gc_at_rest), np.zeros((1, count)))[0]
    before = drive < 3 / (8 * laws.length)
    return np.mean(response.stress[[before.argmin() - 1, before.argmin()], 0])


@pytest.mark.parametrize("length_scale", [0.1, 0.04, 0.02])
def test_damage_starts_on_the_surface(length_scale):
    config = frac.load_config(PU, f"material.length_scale={length_scale}")
    found = [stress_at_onset(config, mode) for mode in ("uniaxial", "equibiaxial", "pure_shear", "hydrostatic")]
    assert found == pytest.approx([0.3, 0.2727, 0.3231, 1], rel=0.012)  # half a rung of the ladder


def test_the_energy_counts_in_tension_by_half_in_shear_and_not_in_compression():
    loading = Loading.of(np.ones(4), np.array([1, 1 / 3, 0, -1 / 3]), np.array([1e-9, 1, 1, 1]), np.ones(4), np.ones(4))
    assert loading.energy == pytest.approx([1, 1, 0.5, 0])


def drive_in_pure_shear(dt, *material):
    """The terms of H at one point, and its response."""
    config = frac.load_config(*material, STRONG, "material.length_scale=0.05")
    solid = Solid(config.material, np.zeros(1, int), np.zeros(1, bool), 2, True, [0.0])
    force = driving_force_of(config, solid, DamageLaws(config.material), lambda: np.full(1, 0.05))
    response = solid.respond(solid.at_rest(), Deformation(np.array([[2.0, 0, 0, 1]]), np.empty((0, 1))), np.ones(1), dt)
    return force.trial(response, solid.gc_at_rest), response


def test_what_the_branches_have_dissipated_drives_the_crack_by_its_share():
    (without, response), (shared, _) = (drive_in_pure_shear(3.0, f"material.beta_vi={share}") for share in (0, 0.5))
    ratio = response.dissipated / response.degradable_energy
    assert ratio > 0.01
    assert shared[0] / without[0] - 1 == pytest.approx(0.5 * ratio)


def test_a_maxwell_branch_that_has_no_time_to_flow_resists_as_a_stiffer_spring_does():
    spring, branch = "material.equilibrium.mu=[{}]", "material.branches=[{mu:[12],alpha:[2],nu:0.48,tau:1}]"
    rubber = ["material=neo_hooke", "material.equilibrium.nu=0.48"]
    viscous, _ = drive_in_pure_shear(0.0, *rubber, spring.format(4), branch)
    assert viscous == pytest.approx(drive_in_pure_shear(0.0, *rubber, spring.format(16))[0], rel=0.02)


def test_the_ceiling_of_an_incompressible_neo_hookean_solid():
    stretch = 2.0
    tension, energy = stretch - stretch**-2, (stretch**2 + 2 / stretch - 3) / 2
    material = frac.load_config(
        "material=neo_hooke",
        "material.equilibrium.nu=0.499999",
        f"material.strength={{tension:{tension},hydrostatic:5}}",
        "material.toughness.gc_fast=0.5",
    ).material
    assert energy_at_strength(material) == pytest.approx(energy, rel=1e-4)
    assert longest_length_scale(material) == pytest.approx(3 * 0.5 / (32 * energy), rel=1e-4)
    assert longest_length_scale(frac.load_config().material) == np.inf


@pytest.mark.parametrize(("size", "is_planar"), [(2, True), (3, True), (3, False)])
def test_the_invariants_are_those_of_the_biot_stress(size, is_planar):
    random = np.random.default_rng(1)
    F = np.array([np.eye(size), *(np.eye(size) + random.uniform(-0.3, 0.3, (20, size, size))) * [30, 1, 0.2][:size]])
    if size == 3 and is_planar:
        F[:, 2, :2] = F[:, :2, 2] = 0
    biot = np.zeros((len(F), 3, 3))
    biot[:, :size, :size] = (part := random.normal(size=F.shape)) + part.transpose(0, 2, 1)
    biot[:, 2, 2] += 0.7
    P = np.array([polar(each)[0] for each in F]) @ biot[:, :size, :size]
    points = SimpleNamespace(
        F=F.reshape(len(F), -1),
        stress=P.reshape(len(F), -1),
        size=size,
        thickness_stress=2 * biot[:, 2, 2:],
        thickness_strain=np.full((len(F), 1), np.log(2)),
    )
    principal = np.linalg.eigvalsh(biot)
    expected = [principal.mean(axis=1), np.sqrt(4.5 * principal.var(axis=1))]
    assert np.array(mean_and_shear(SimpleNamespace(points=points))) == pytest.approx(np.array(expected), abs=1e-8)


def test_the_band_meets_at1_and_the_published_calibration():
    widths = np.array([0.25, 0.5, 1])
    # At R = W_ts the equation is AT1's wherever S > 1. In the profile's tails it is not, which is worth a few percent.
    assert work_of_opening(LINEAR, widths, np.ones(1))[:, 0] == pytest.approx(16 / 3 * (1 + 3 * widths / 8), rel=0.05)
    x, c = np.array([3.0, 5, 8]), 1 + 3 * 0.2 / 8  # x = 3 Gc / (16 W_ts ε), in cells of ε / 5
    delta = (0.3 + 1 + 2 * 3**0.5) / (8 + 3 * 3**0.5) * x / c**2 + 2 / (5 * c)
    assert work_of_opening(LINEAR, np.array([0.2]), delta * x)[0] == pytest.approx(16 / 3 * x, rel=0.15)


@pytest.mark.parametrize(
    "options",
    ["loading.rate=0.01", "loading.rate=100", "loading.rate=1 material.beta_vi=1 material.toughness.gc_fast=20"],
)
def test_a_viscous_bar_breaks_at_its_strength_at_any_rate(tmp_path, options):
    bar = [*on_mesh(write_block(tmp_path / "bar.msh", (1, 6))), "solver.stop_below_peak=0.9"]
    assert simulate(*bar, STRONG, *options.split())["force"].max() == pytest.approx(2, rel=0.005)


def test_the_weaker_region_breaks(tmp_path):
    bar = on_mesh(write_block(tmp_path / "bar.msh", (0.5, 4), cell=0.2, split_at=2))
    history = simulate(PU, *bar, "material.regions={upper:{strength:{tension:0.2}}}", "solver.stop_below_peak=0.5")
    assert history["force"].max() == pytest.approx(0.5 * 0.2, rel=0.02)


def test_a_long_crack_runs_at_gc():
    stepper = stepper_of(PU, *STRIP, "output.tearing_radius=2.4", "material.length_scale=0.05")
    start, material = stepper.state.record.crack_length, stepper.problem.model.material
    last = next(record for record in stepper.steps() if record.crack_length > start + 0.6)
    path = driver.Path("pure_shear", np.ones(1), np.array([1 + last.displacement / 5]))
    far_ahead = 5 * driver.drive(Bulk.of(material), [path])[0].stored_energy[0]
    assert far_ahead == pytest.approx(0.041, rel=0.1)
    assert last.tearing_energy == pytest.approx(far_ahead, rel=0.02)


def test_a_clamped_strip_breaks_at_its_strength_and_not_at_its_grip():
    stepper = stepper_of(PU, *PLAIN, "solver.stop_below_peak=0.95")
    assert max(record.force for record in stepper.steps()) == pytest.approx(0.3 * 4 * 2, rel=0.03)
    problem = stepper.problem
    on_the_grip = problem.specimen.nodes_in("top", 2)[problem.spaces.node_ids]
    assert stepper.state.fields.d[on_the_grip].max() == 0 < stepper.state.record.max_damage


def test_a_crack_on_a_mirror_breaks_two_rows():
    half, whole = (Case.of(frac.load_config(*SMALL, f"geometry.symmetry={on}")).specimen for on in (True, False))
    ratio, level = band_widths(half, 2) / half.mesh.cell_sizes, half.mesh.vertices[half.mesh.cells, 1].mean(axis=1)
    single = band_widths(whole, 2) / whole.mesh.cell_sizes
    assert ratio[level > 14] == pytest.approx(single.max())
    assert ratio[(level < 12.8) & (half.mesh.vertices[half.mesh.cells, 0].min(axis=1) >= 4)] == pytest.approx(
        2 * single.min()
    )


def test_an_adapted_run_resumes_on_two_ranks(tmp_path):
    options = [*SMALL, *QUIET, STRONG, "solver.adapt=true", "solver.stop_below_peak=0.98", "solver.step_scale=2"]
    whole = frac.run(frac.load_config(*options), tmp_path / "whole")
    stopped = frac.run(frac.load_config(*options, f"solver.max_steps={whole.summary['steps'] // 2}"), tmp_path / "part")
    assert stopped.history["max_damage"][-1] > 0
    cli("resume", stopped.folder, "solver.max_steps=1000", ranks=2)
    assert frac.read_results(stopped.folder).summary["peak_force"] == pytest.approx(whole.summary["peak_force"], 2e-3)


def test_a_strength_selects_its_laws_and_survives_being_stored():
    config = frac.load_config(STRONG)
    chosen = config.material.crack_model, config.material.driving_force, config.solver.irreversibility
    assert chosen == ("at1", "strength", "bound")
    assert build(type(config), to_plain(config)) == config == dataclasses.replace(config)


@pytest.mark.parametrize(
    ("override", "expected"),
    [
        ("material.length_scale=0.11", "too long for this strength and toughness; use 0.102 mm or less"),
        ("material.strength.hydrostatic=0.1", "make it more than a third of the tension, 0.1 MPa"),
        ("material.strength.tension=-1", "material.strength.tension"),
        ("material.strength={tension:1e6,hydrostatic:1e6}", "give a nominal stress between"),
        ("material.split=volumetric_deviatoric", "must be none under material.strength"),
        ("material.degradation=cubic", "must be quadratic under material.strength"),
        ("solver.irreversibility=dirichlet", "must be bound"),
        ("material.regions={a:{strength:null}}", "all parts need a strength"),
    ],
)
def test_refusals(refusal, override, expected):
    assert expected in refusal(PU, override)
