import csv

import numba
import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support import DATA

import firedrake_frac as frac
from firedrake_frac.kernel import driver, elementary, lanes, transfers
from firedrake_frac.kernel.bulk import Bulk
from firedrake_frac.kernel.points import DISSIPATED, DISSIPATED_PROTECTED, STORED, Points
from firedrake_frac.kernel.rate import deformation_rate
from firedrake_frac.kernel.update import respond

EPDM = Bulk.of(frac.load_config().material)
BRANCHES = "{mu:[0.3],alpha:[2.5],nu:0.3,tau:0.4},{mu:[-0.2,0.01,0.1],alpha:[-3,6,1],nu:0.49,eta_iso:3,eta_vol:9}"
MIXED = Bulk.of(frac.load_config(f"material.branches=[{BRANCHES}]").material)
KINEMATICS = {"plane_stress": 2, "plane_strain": 2, "3d": 3}
with (DATA / "material_point.csv").open() as file:
    REFERENCE = list(csv.DictReader(file))


def response_to(case, time):
    """P11, P22, P12, ψ_st and ψ_vi along a reference case."""
    stretches = {"relaxation": 1 + np.minimum(time, 1), "equibiaxial": 1 + 0.1 * time, "pure_shear": 1 + 0.1 * time}
    if case.startswith("uniaxial"):
        stretches[case] = 1 + float(case.split("_")[1]) * time
    if case in stretches:
        mode = case if case in ("equibiaxial", "pure_shear") else "uniaxial"
        (found,) = driver.drive(EPDM, [driver.Path(mode, time, stretches[case])])
        return {
            "P11": found.nominal_stress,
            "F22": found.lateral_stretch,
            "psi_st": found.stored_energy,
            "psi_vi": found.viscous_dissipation,
        }
    kinematics = "3d" if case == "dilatation" else case.removeprefix("simple_shear_")
    dim, rows = KINEMATICS[kinematics], []
    points = Points.at_rest(1, dim, 1)
    points.dt[:] = time[0]
    for t in time:
        points.F[0] = (1 + 0.01 * t) * np.eye(3).ravel() if dim == 3 else [1, 0.25 * t, 0, 1]
        respond(EPDM, points, kinematics == "plane_stress", advance=True)
        points.viscous[:] = points.new_viscous
        rows.append([*points.stress[0, [0, dim + 1, 1]], *points.energy[0, [STORED, DISSIPATED]]])
    columns = dict(zip(("P11", "P22", "P12", "psi_st", "psi_vi"), np.array(rows).T, strict=True))
    return columns | {"psi_vi": np.cumsum(columns["psi_vi"])}


def relative_errors(case, steps):
    rows = [row for row in REFERENCE if row["case"] == case]
    found = response_to(case, np.linspace(0, float(rows[-1]["time"]), steps + 1)[1:])
    expected = {name: np.array([float(row[name]) for row in rows]) for name in found}
    return {
        name: np.abs(found[name][steps // 6 - 1 :: steps // 6] / values - 1).max()
        for name, values in expected.items()
        if values.all()
    }


@pytest.mark.parametrize("case", sorted({row["case"] for row in REFERENCE}))
def test_reference_cases_are_met_at_first_order(case):
    coarse, fine = relative_errors(case, 6000), relative_errors(case, 12000)
    assert max(fine.values()) < 2e-3
    for name in ("P11", "psi_vi"):
        assert np.log2(coarse[name] / fine[name]) == pytest.approx(1, abs=0.1)


def prepared(bulk, kinematics, F, rng=None, g=1.0):
    """Points at F. With `rng` they have first flowed along other, random axes."""
    dim = KINEMATICS[kinematics]
    points = Points.at_rest(len(F), dim, bulk.maxwell_count)
    points.dt[:], points.degradation[:] = 0.7, g
    if rng:
        points.F[:] = random_deformations(rng, len(F), dim).reshape(len(F), -1)
        respond(bulk, points, kinematics == "plane_stress", advance=True)
        points.viscous[:] = points.new_viscous
    points.F[:] = F.reshape(len(F), -1)
    respond(bulk, points, kinematics == "plane_stress", tangent=True, advance=True)
    return points


def rotations(rng, count, dim):
    axes = rng.normal(size=(count, 3)) * ([0, 0, 1] if dim == 2 else 1)
    return Rotation.from_rotvec(axes).as_matrix()[:, :dim, :dim]


def random_deformations(rng, count, dim):
    return rotations(rng, count, dim) * np.exp(rng.uniform(-0.4, 0.5, (count, 1, dim))) @ rotations(rng, count, dim)


def assert_derivatives_match(bulk, kinematics, points):
    size, F, h = points.F.shape[1], points.F.copy(), 1e-6
    tangent, stress, g = points.tangent.reshape(-1, size, size).copy(), points.stress.copy(), points.degradation[0, 0]
    for component in range(size):
        stresses, potentials = [], []
        for sign in (1, -1):
            points.F[:] = F + sign * h * np.eye(size)[component]
            respond(bulk, points, kinematics == "plane_stress")
            stresses.append(points.stress.copy())
            potentials.append(points.energy @ [g, g / 2, 1, 1 / 2])
        scale = np.abs(tangent).max(axis=(1, 2))
        assert (
            np.abs((stresses[0] - stresses[1]) / (2 * h) - tangent[:, :, component]).max(axis=1) < 1e-6 * scale
        ).all()
        assert (np.abs((potentials[0] - potentials[1]) / (2 * h) - stress[:, component]) < 1e-6 * scale).all()


@pytest.mark.parametrize("kinematics", KINEMATICS)
@pytest.mark.parametrize("bulk", [EPDM, MIXED], ids=["epdm", "two branches"])
@pytest.mark.parametrize("has_flowed", [False, True])
def test_tangent_and_stress_are_exact_derivatives(bulk, kinematics, has_flowed):
    dim, rng = KINEMATICS[kinematics], np.random.default_rng(1)
    equal = np.array(
        [
            np.diag(stretches[:dim])
            for stretches in ([1, 1, 1], [1.2, 1.2, 1.2], [1.4, 1.4, 0.6], [1.5, 1, 1], [1.3, 1.3 + 1e-9, 0.7])
        ],
        float,
    )
    F = np.concatenate([equal, equal @ rotations(rng, len(equal), dim), random_deformations(rng, 30, dim)])
    assert_derivatives_match(bulk, kinematics, prepared(bulk, kinematics, F, rng if has_flowed else None))


@pytest.mark.parametrize("kinematics", KINEMATICS)
@pytest.mark.parametrize("g", [0.5, 1e-3])
def test_split_has_the_exact_tangent(kinematics, g):
    rng, bulk = np.random.default_rng(2), MIXED.with_split(True)
    assert_derivatives_match(
        bulk, kinematics, prepared(bulk, kinematics, random_deformations(rng, 60, KINEMATICS[kinematics]), rng, g)
    )


@pytest.mark.parametrize("kinematics", KINEMATICS)
def test_objectivity_symmetry_and_dissipation(kinematics):
    dim, count = KINEMATICS[kinematics], 500
    F, Q = random_deformations(np.random.default_rng(3), count, dim), rotations(np.random.default_rng(4), count, dim)
    plain, turned = (prepared(MIXED, kinematics, deformation, np.random.default_rng(5)) for deformation in (F, Q @ F))
    P = plain.stress.reshape(F.shape)
    assert np.allclose(turned.stress.reshape(F.shape), Q @ P, rtol=1e-9, atol=1e-8)
    assert np.allclose(turned.energy, plain.energy, rtol=1e-9)
    assert np.allclose(turned.new_viscous, plain.new_viscous, rtol=1e-9)
    assert (plain.energy[:, DISSIPATED] > 0).all()
    # The kernel stores one triangle of the tangent, so its symmetry is tested on differences of the stress.
    first, second = np.random.default_rng(6).normal(size=(2, *F.shape))

    def change(direction):
        ahead, behind = (
            prepared(MIXED, kinematics, F + h * direction, np.random.default_rng(5)).stress for h in (1e-6, -1e-6)
        )
        return (ahead - behind).reshape(F.shape) / 2e-6

    asymmetry = (change(first) * second - change(second) * first).sum(axis=(1, 2))
    assert (np.abs(asymmetry) < 1e-6 * np.abs(plain.tangent).max(axis=1)).all()


@pytest.mark.parametrize("g", [1, 1e-4, 1e-10])
@pytest.mark.parametrize("split", [False, True])
def test_plane_stress_is_found_for_torn_and_crushed_points(split, g):
    rng = np.random.default_rng(7)
    F = rotations(rng, 3000, 2) * np.exp(rng.uniform(-1.5, 3.5, (3000, 1, 2)))
    points = prepared(MIXED.with_split(split), "plane_stress", F, rng, g)
    kirchhoff = np.abs(points.stress.reshape(F.shape) @ F.transpose(0, 2, 1)).max(axis=(1, 2))
    assert (np.abs(points.thickness_stress[:, 0]) < 1e-7 * kirchhoff + 1e-12).all()


def test_split_spares_volumetric_compression():
    points = prepared(EPDM.with_split(True), "3d", 0.95 * np.eye(3)[None], g=1e-10)
    intact = prepared(EPDM, "3d", 0.95 * np.eye(3)[None])
    assert np.allclose(points.stress, intact.stress, rtol=1e-12)
    assert np.abs(points.energy[0, [STORED, DISSIPATED]]).max() < 1e-14
    assert points.energy[0, DISSIPATED_PROTECTED] == pytest.approx(intact.energy[0, DISSIPATED])


def test_an_inverted_point_is_nan_and_spoils_no_other():
    points = prepared(EPDM, "plane_stress", np.array([np.diag([1.2, -0.5]), np.diag([1.2, 0.9])]))
    assert np.isnan(points.energy[0, STORED])
    assert np.isfinite(points.stress[1]).all()
    points.F[0] = points.F[1]
    respond(EPDM, points, plane_stress=True)
    assert np.allclose(points.stress[0], points.stress[1], rtol=1e-12)


@pytest.mark.parametrize("kinematics", KINEMATICS)
def test_a_flow_that_overflows_does_not_spoil_the_next_trial(kinematics):
    points = prepared(EPDM, kinematics, 1.1 * np.eye(KINEMATICS[kinematics])[None])
    expected = points.stress.copy()
    points.guess[0, 1:] = 1e3
    for _ in range(2):
        respond(EPDM, points, kinematics == "plane_stress")
    assert points.stress == pytest.approx(expected)


def test_exp_and_log_are_exact_to_round_off():
    @numba.njit
    def apply(table, blocks):
        for rows in blocks:
            x = transfers.load(table, rows, 0)
            transfers.store(table, rows, 1, elementary.exp(x))
            transfers.store(table, rows, 2, elementary.exprel(x))
            transfers.store(table, rows, 3, elementary.log(transfers.load(table, rows, 3)))

    x = np.outer([-1, 1], np.geomspace(1e-12, 600, 1600)).ravel()
    table = np.column_stack([x, x, x, np.exp(x)])
    apply(table, np.arange(len(x)).reshape(-1, lanes.WIDTH))
    assert np.allclose(
        table[:, 1:], np.column_stack([np.exp(x), np.expm1(x) / x, np.log(np.exp(x))]), rtol=2e-15, atol=0
    )


def test_rate_of_deformation_counts_the_thickness_and_no_spin():
    sheared = deformation_rate(2, np.array([[1, 0.3, 0, 1.0]]), np.array([[1, 0.1, 0, 1.0]]), np.array([[0.05]]), 0.1)
    assert sheared == pytest.approx(np.sqrt(2 * 1.0**2 + 0.5**2))
    turned = rotations(np.random.default_rng(0), 1, 3)
    spun = Rotation.from_rotvec([0, 1e-6, 0]).as_matrix() @ turned
    assert deformation_rate(3, spun.reshape(1, 9), turned.reshape(1, 9), np.zeros((1, 1)), 1e-6) < 1e-5


def test_sigmoid_toughness():
    law = frac.load_config("material=epdm_rising").material.toughness
    assert law.at(np.array([0, 200, 220, 1e9])) == pytest.approx([10.7, 16.05, 16.05 + 5.35 * np.tanh(1), 21.4])


@pytest.mark.parametrize(
    ("test", "stress"),
    [("uniaxial", 8.7023766), ("equibiaxial", 27.277293), ("pure_shear", 6.0388255), ("relaxation", 4.13879)],
)
def test_point_command(inline, tmp_path, test, stress):
    assert inline("point", f"test={test}", "hydra.run.dir=out")[0] == 0
    history = frac.read_results(tmp_path / "out").history
    assert list(history)[:5] == ["time", "stretch", "nominal_stress", "stored_energy", "viscous_dissipation"]
    assert len(history["time"]) == 601
    assert history["nominal_stress"][-1] == pytest.approx(stress, rel=2e-3)
    assert "data:image/png" in (tmp_path / "out/report.html").read_text()


def test_a_closed_cycle_balances_work_and_energy(inline, tmp_path):
    inline("point", "test=load_unload", "test.steps=6000", "hydra.run.dir=out")
    history = frac.read_results(tmp_path / "out").history
    work = np.trapezoid(history["nominal_stress"], history["stretch"])
    assert history["stretch"][-1] == 1
    assert work == pytest.approx(history["stored_energy"][-1] + history["viscous_dissipation"][-1], rel=5e-3)
