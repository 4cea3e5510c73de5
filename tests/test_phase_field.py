"""The crack models against their closed forms."""

import numpy as np
import pytest
from internals import start_of, stepper_of
from support import SMALL, on_mesh, peak, simulate, write_block

import firedrake_frac as frac
from firedrake_frac.fem.model import Drive
from firedrake_frac.kernel import driver
from firedrake_frac.kernel.bulk import Bulk

# A stiff bar, shorter than its length scale so that it stays homogeneous. It breaks at a strain near 1e-3.
E, GC, LENGTH_SCALE = 210_000, 2.7, 2.0
BAR = ["material=steel", f"material.length_scale={LENGTH_SCALE}", "loading.rate=1e-4", "loading.max_displacement=0.004"]


def profile_error(tmp_path, model, degree, cell, exact):
    mesh = write_block(tmp_path / f"{cell}.msh", (1, 16), cell, split_at=1)
    overrides = [
        *on_mesh(mesh),
        "geometry.initial_crack=lower",
        "material.length_scale=0.5",
        f"material.crack_model={model}",
    ]
    problem, state = start_of(*overrides, f"solver.degree={degree}")
    spaces, d = problem.spaces, state.fields.d
    height = spaces.damage_value(spaces.damage_coefficients(problem.specimen.mesh.nodes(degree)[spaces.node_ids, 1]))
    distance = np.maximum(height - 1, 0)
    error = np.sqrt(spaces.integral(((spaces.damage_value(d) - exact(distance)) ** 2).mean(axis=0)))
    return error, spaces.integral(problem.forms.crack_density(d) * (distance[0] > 0))


@pytest.mark.parametrize("degree", [1, 2])
def test_at2_profile_converges_at_the_order_of_the_elements(tmp_path, degree):
    cells = [0.25, 0.125, 0.0625]
    errors, areas = zip(
        *(profile_error(tmp_path, "at2", degree, cell, lambda x: np.exp(-x / (2 * 0.5))) for cell in cells), strict=True
    )
    assert np.polyfit(np.log(cells), np.log(errors), 1)[0] == pytest.approx(degree + 1, abs=0.25)
    assert areas[-1] == pytest.approx(0.5, rel=1e-3)  # one side of a crack


def test_at1_profile(tmp_path):
    error, area = profile_error(tmp_path, "at1", 2, 0.125, lambda x: np.maximum(1 - x / (4 * 0.5), 0) ** 2)
    assert error < 1e-3
    assert area == pytest.approx(0.5, rel=1e-3)


@pytest.fixture
def bar(tmp_path):
    return [*on_mesh(write_block(tmp_path / "bar.msh")), *BAR]


def test_at2_bar_reaches_its_strength(bar):
    force, displacement = peak(simulate(*bar))
    assert force == pytest.approx(9 / 16 * np.sqrt(E * GC / (6 * LENGTH_SCALE)), rel=3e-3)
    assert displacement == pytest.approx(np.sqrt(GC / (6 * LENGTH_SCALE * E)), rel=0.02)


@pytest.mark.parametrize("irreversibility", ["history", "bound"])
def test_at1_bar_is_undamaged_up_to_its_strength(bar, irreversibility):
    history = simulate(*bar, "material.crack_model=at1", f"solver.irreversibility={irreversibility}")
    threshold = np.sqrt(3 * GC / (16 * LENGTH_SCALE * E))
    assert not history["max_damage"][history["displacement"] < threshold].any()
    assert history["max_damage"][history["displacement"] > 1.01 * threshold].all()
    assert peak(history)[0] == pytest.approx(E * threshold, rel=0.01)


def test_cubic_bar_reaches_its_strength(bar):
    d = np.linspace(0, 0.6, 10_000)
    g = np.polynomial.Polynomial([0, 0, 3 - 0.1, 0.1 - 2])
    stress = g(1 - d) * np.sqrt(E * GC * d / (LENGTH_SCALE * g.deriv()(1 - d)))
    assert peak(simulate(*bar, "material.degradation=cubic"))[0] == pytest.approx(stress.max(), rel=0.01)


def test_a_uniform_block_follows_every_term_of_the_model(tmp_path):
    """Its damage obeys one scalar equation, in which each term is here large enough to count. l is 4 mm."""
    material = [
        "material.length_scale=2",
        "material.beta_vi=0.7",
        "material.eta_f=0.3",
        "material.residual_stiffness=0.05",
    ]
    material += ["material.toughness={gc:4,gc_fast:8,r_ref:0.5,steepness:4}", "material.fatigue.threshold=0.1"]
    load = ["loading=cyclic", "loading.rate=0.5", "loading.max_displacement=0.5", "loading.min_displacement=0.3"]
    steps = ["loading.cycles=2", "solver.degree=1", "solver.step_scale=3", "solver.damage_tolerance=1e-7"]
    found = simulate(*on_mesh(write_block(tmp_path / "a.msh", cell=1)), *material, *load, *steps)

    stretch, dt = 1 + found["displacement"], found["time_step"]
    (point,) = driver.drive(Bulk.of(frac.load_config().material), [driver.Path("uniaxial", found["time"], stretch)])
    stretches = np.array([np.append(1, one) for one in (stretch, point.lateral_stretch)])
    rate = np.linalg.norm([*(np.diff(stretches) / stretches[:, 1:]), np.diff(np.log(stretches[1]))], axis=0) / dt
    gc = 6 + 2 * np.tanh(4 * (rate - 0.5))
    H = np.maximum.accumulate((point.stored_energy + 0.7 * point.viscous_dissipation) / gc)
    rows = [(0.0, 0.0, 0.0, 0.0)]
    for n in range(len(dt)):
        old_d, old_energy, fatigue, fracture = rows[-1]
        f, drag, drive = min(1, 0.2 / (fatigue + 0.1)) ** 2, 0.3 / (gc[n] * dt[n]), 2 * 0.95 * H[n]
        d = (drag * old_d + drive) / (drag + drive + f / 4)
        energy = (0.95 * (1 - d) ** 2 + 0.05) * point.stored_energy[n]
        rows.append((d, energy, fatigue + max(0, energy - old_energy), fracture + f * gc[n] * (d**2 - old_d**2) / 8))
    d, energy, fatigue, fracture = np.array(rows[1:]).T
    g = energy / point.stored_energy
    expected = {
        "max_damage": d,
        "force": g * point.nominal_stress,
        "stored_energy": energy,
        "max_fatigue": fatigue,
        "fracture_energy": fracture,
        "viscous_dissipation": np.cumsum(g * np.diff(point.viscous_dissipation, prepend=0)),
        "viscous_free_energy": 0.7 * g * point.viscous_dissipation,
    }
    assert 0.3 < d[-1] < 0.9
    for name, values in expected.items():
        assert found[name] == pytest.approx(values, rel=2e-3), name


def test_the_flux_across_an_interface_is_gc_times_the_gradient(tmp_path):
    """Below y = 1, d″ = d − 2 H (1 − d) with H = 1.5. Above, Gc is five times as large, and d″ = d."""
    halves = on_mesh(write_block(tmp_path / "bar.msh", (0.2, 2), 0.1, split_at=1))
    tough = ["material=neo_hooke", "material.length_scale=0.5", "material.regions={upper:{toughness:{gc:5}}}"]
    problem, rest = start_of(*halves, *tough)
    trial, gc = rest.unchanged(np.inf), problem.model.solid.gc_at_rest
    for _ in range(3):
        trial = trial.but(d=problem.phase_field.solve(trial, Drive(np.where(gc == 1, 1.5, 0)[None], gc)))
    y = problem.specimen.mesh.positions(problem.spaces.node_ids)[:, 1]
    joint = 0.75 * 2 * np.tanh(2) / (2 * np.tanh(2) + 5 * np.tanh(1))
    exact = np.where(y < 1, 0.75 + (joint - 0.75) * np.cosh(2 * y) / np.cosh(2), joint * np.cosh(2 - y) / np.cosh(1))
    assert trial.d == pytest.approx(exact, abs=1e-4)


def test_a_weaker_region_sets_the_strength_and_takes_the_crack(tmp_path):
    mesh = write_block(tmp_path / "bar.msh", (4, 120), 2, split_at=60)
    overrides = [
        *on_mesh(mesh),
        *BAR,
        "loading.max_displacement=1",
        "material.crack_model=at1",
        "material.regions={upper:{toughness:{gc:0.675}}}",
    ]
    results = frac.run(frac.load_config(*overrides, "output.report=false"), tmp_path / "run")
    assert results.status == "ruptured"
    assert results.summary["peak_force"] / 4 == pytest.approx(np.sqrt(3 * E * 0.675 / (16 * LENGTH_SCALE)), rel=0.01)
    assert results.final_frame.nodes[results.final_frame.damage > 0.9, 1].min() > 60


@pytest.mark.parametrize(("split", "is_damaged"), [("none", True), ("volumetric_deviatoric", False)])
def test_hydrostatic_compression_damages_only_without_the_split(tmp_path, split, is_damaged):
    mesh = write_block(tmp_path / "cube.msh", (1, 1, 1), 1)
    problem, state = start_of(
        *on_mesh(mesh, "{bottom:[x,y,z]}"), "geometry.kinematics=3d", "material=epdm_b", f"material.split={split}"
    )
    trial = state.unchanged(1.0).but(u=-0.1 * problem.specimen.mesh.nodes(2)[problem.spaces.node_ids].ravel())
    damage = np.abs(problem.phase_field.solve(trial, problem.model.drive(trial))).max()
    assert damage > 0.1 if is_damaged else damage < 1e-12


def test_a_closed_crack_carries_compression_with_the_split(tmp_path):
    mesh = write_block(tmp_path / "block.msh", (1, 2), 0.25, split_at=1)
    pushed = [
        *on_mesh(mesh, "{bottom:[y],left:[x],right:[x]}"),
        "geometry.kinematics=plane_strain",
        "material=steel",
        "material.length_scale=0.1",
    ]
    pushed += ["geometry.initial_crack=body", "loading.max_displacement=-2e-4", "material.split=volumetric_deviatoric"]
    problem, state = start_of(*pushed)
    trial = problem.mechanics.solve(problem.mechanics.placed(state.unchanged(1.0)), 1e-8)
    assert problem.measure(trial)[1] == pytest.approx(-1e-4 * E / (3 * (1 - 2 * 0.3)), rel=1e-3)


@pytest.mark.parametrize(("irreversibility", "heals"), [("bound", False), ("dirichlet", True)])
def test_damage_through_cycles(irreversibility, heals):
    cycles = ["loading=cyclic", "loading.max_displacement=6", "loading.min_displacement=0", "loading.cycles=2"]
    stepper = stepper_of(*SMALL, *cycles, f"solver.irreversibility={irreversibility}")
    damage = np.array([stepper.problem.spaces.damage_value(stepper.state.fields.d) for _ in stepper.steps()])
    assert stepper.verdict.status == "completed"
    assert damage.max() > 0.1
    assert (np.diff(damage, axis=0).min() < -1e-14) == heals
