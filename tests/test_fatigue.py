"""Fatigue against closed forms, and cycle jumps against runs that resolve every cycle."""

import dataclasses
import math
import shutil
import signal

import numpy as np
import pytest
from internals import start_of
from scipy.integrate import solve_bvp
from scipy.optimize import brentq
from support import QUIET, SMALL, cli, on_mesh, rows_in, simulate, start, wait_until, write_block

import firedrake_frac as frac
from firedrake_frac.campaign.measures import measure
from firedrake_frac.fem.model import Drive
from firedrake_frac.physics.fatigue import tensile_share
from firedrake_frac.results.report import write_report

LINEAR = ["solver.degree=1", "solver.step_scale=25"]
JUMPS, LONG = "solver.cycle_jump=true", "loading.cycles=1000000000"
LOGARITHMIC = ["material.fatigue.law=logarithmic", "material.fatigue.kappa=0.4"]
# The first relaxes within a cycle, and the second over many.
BRANCHES = "material.branches=[{mu:[0.5],alpha:[2],nu:0.48,tau:0.2},{mu:[1],alpha:[2],nu:0.48,tau:8}]"


def energy_at(stretch):
    return (stretch**2 + 2 / stretch - 3) / 2


@pytest.fixture(scope="module")
def block(tmp_path_factory):
    """A neo-Hookean square in uniaxial tension, with Gc = 1 N/mm and l = 2 mm."""
    mesh = write_block(tmp_path_factory.mktemp("block") / "block.msh")
    return [*on_mesh(mesh), *LINEAR, "material=neo_hooke", "material.length_scale=1", "material.equilibrium.nu=0.49999"]


def stretched(block, *overrides):
    return [*block, "loading=cyclic", "loading.max_displacement=0.1", "loading.min_displacement=0.05", *overrides]


@pytest.mark.parametrize(
    ("law", "ratio_at"),
    [([], lambda f: 2 / math.sqrt(f) - 1), (LOGARITHMIC, lambda f: 10 ** ((1 - math.sqrt(f)) / 0.4))],
    ids=["asymptotic", "logarithmic"],
)
@pytest.mark.parametrize(("threshold", "jumps"), [(0.02, False), (2000, True)], ids=["resolved", "a million cycles"])
def test_damage_starts_when_fatigue_has_lowered_at1s_threshold_to_the_energy(block, law, ratio_at, threshold, jumps):
    most, least = energy_at(1.1), energy_at(1.05)
    onset = 1 + (threshold * ratio_at(most / (3 / 32)) - most) / (most - least)
    fatigue = [*law, f"material.fatigue.threshold={1000 * threshold}kPa", f"solver.cycle_jump={jumps}"]
    cycles = math.floor(0.999 * onset), math.ceil(1.001 * onset)
    before, after = (
        simulate(*stretched(block, *fatigue, "material.crack_model=at1", f"loading.cycles={count}")) for count in cycles
    )
    assert before["max_damage"][-1] < 1e-12 < 1e-5 < after["max_damage"][-1]
    ends = before["cycle"] % 1 == 0
    assert before["max_fatigue"][ends] == pytest.approx(least + before["cycle"][ends] * (most - least), rel=2e-4)
    assert (before["cycle"][-1], before["time"][-1]) == pytest.approx((cycles[0], (cycles[0] + 0.5) * 0.03))
    assert len(before["cycle"]) < 300


def test_jumps_follow_the_closed_form_of_at2(block):
    """d = x / (f + x) with x = 2 l ψ / Gc, and dᾱ/dN = (1 − d)² Δψ, integrate to a polynomial in s = ᾱ / α_T + 1."""
    history = simulate(*stretched(block, "material.fatigue.threshold=100", JUMPS, "loading.cycles=1000000"))
    x, swing = 4 * energy_at(1.1), energy_at(1.1) - energy_at(1.05)

    def cycles_at(s):
        return 100 / swing * ((1 + x) ** 2 + s - 2 + x * (s**3 - 8) / 6 + x**2 * (s**5 - 32) / 80)

    s = history["max_fatigue"][-1] / 100 + 1
    assert cycles_at(s) == pytest.approx(1e6, rel=0.03)
    assert history["max_damage"][-1] == pytest.approx(x / (4 / s**2 + x), rel=1e-3)
    assert history["max_damage"][-1] == pytest.approx(
        x / (4 / brentq(lambda s: cycles_at(s) - 1e6, 2, 100) ** 2 + x), rel=0.01
    )


@pytest.mark.parametrize(
    ("load", "rises"),
    [
        (["loading=cyclic_force", "loading.max_force=0", "loading.min_force=-0.3"], 0),
        (["loading=cyclic", "loading.max_displacement=0", "loading.min_displacement=-0.1"], 0),
        (["loading=cyclic", "loading.max_displacement=-0.05", "loading.min_displacement=-0.1"], 0),
        (
            [
                "loading=cyclic",
                "loading.max_displacement=0.1",
                "loading.min_displacement=-0.1",
                "solver.step_scale=2.5",
            ],
            3,
        ),
    ],
)
def test_compression_adds_no_fatigue(block, load, rises):
    history = simulate(*block, *load, "loading.cycles=3", "material.fatigue.threshold=1", "material.crack_model=at1")
    assert history["displacement"].min() < -0.08
    assert history["cycle"][-1] == 3
    assert history["max_fatigue"][-1] == pytest.approx(rises * energy_at(1.1), rel=0.05, abs=1e-8)


def test_shear_counts_in_full_and_less_under_a_pressure():
    shear = np.array([[0.0, 2, 0], [2, 0, 0], [0, 0, 0]])
    pressures = np.array([-5, 0, 1.2, 1.5, 2, 9])[:, None, None] * np.eye(3)
    assert tensile_share(shear - pressures) == pytest.approx([1, 1, 1, (4 * 0.5 / 3.5) ** 2, 0, 0])


def test_the_damage_stays_within_one_as_a_worn_strip_breaks_under_a_force():
    force = ["loading=cyclic_force", "loading.max_force=20", "loading.min_force=0", LONG]
    history = simulate(*SMALL, *force, "material.fatigue.threshold=1", JUMPS, "solver.step_scale=25")
    assert history["crack_length"][-1] > 1
    assert history["max_damage"].max() == pytest.approx(1, abs=1e-9)


def test_the_phase_fields_viscosity_counts_the_time_of_the_skipped_cycles(block):
    """Without fatigue, a slow AT2 nears d = x / (1 + x) with the time constant η_f l / (Gc (1 + x))."""
    slow = ["material.fatigue.threshold=1e9", "material.eta_f=15", "loading.cycles=1000", "solver.jump_tolerance=0.003"]
    history = simulate(*stretched(block, *slow, JUMPS))
    x = 4 * energy_at(1.1)
    assert history["time_step"].max() > 1
    expected = x / (1 + x) * -math.expm1(-history["time"][-1] * (1 + x) / 30)
    assert history["max_damage"][-1] == pytest.approx(expected, rel=0.05)


def test_f_stays_inside_the_divergence(tmp_path):
    """Against a separate solution of (f l d′)′ = f d / l − 2 H (1 − d). With f outside, d is off by a tenth."""
    mesh = write_block(tmp_path / "bar.msh", (1, 0.04), cell=0.02)
    fatigue = ["material=neo_hooke", "material.length_scale=0.15", "material.fatigue.threshold=1", "solver.degree=1"]
    problem, rest = start_of(*on_mesh(mesh), *fatigue)
    spaces, mesh = problem.spaces, problem.specimen.mesh
    x = mesh.vertices[mesh.cells[spaces.point_cells]].mean(axis=1)[:, :1]
    trial = dataclasses.replace(rest, memory=rest.memory | {"fatigue": 1 + 8 * x}).unchanged(math.inf)
    for _ in range(3):
        trial = trial.but(d=problem.phase_field.solve(trial, Drive(np.full(x.T.shape, 0.3), np.ones(len(x)))))

    def slopes(x, y):
        f = (1 + 4 * x) ** -2.0
        return [y[1] / (0.3 * f), f * y[0] / 0.3 - 0.6 * (1 - y[0])]

    exact = solve_bvp(slopes, lambda left, right: [left[1], right[1]], np.linspace(0, 1), np.zeros((2, 50)), tol=1e-6)
    assert trial.d == pytest.approx(exact.sol(mesh.vertices[spaces.node_ids, 0])[0], abs=2e-3)


def test_only_the_region_with_a_threshold_wears(tmp_path):
    halves = on_mesh(write_block(tmp_path / "halves.msh", split_at=0.5))
    problem, rest = start_of(*halves, *LINEAR, "material.regions={upper:{fatigue:{threshold:2}}}")
    retained = problem.model.wear.retained({"fatigue": rest.memory["fatigue"] + 6})
    mesh = problem.specimen.mesh
    is_upper = mesh.vertices[mesh.cells[problem.spaces.point_cells], 1].mean(axis=1) > 0.5
    assert retained == pytest.approx(np.where(is_upper, 0.25, 1))


@pytest.fixture(scope="module")
def creeping(block):
    force = ["loading=cyclic_force", "loading.max_force=0.3", "loading.min_force=0.1", "loading.frequency=1Hz", LONG]
    return [*block, "material.equilibrium.nu=0.48", BRANCHES, *force, "material.fatigue.threshold=0.2", *QUIET]


@pytest.fixture(scope="module")
def jumped(creeping, tmp_path_factory):
    return frac.run(frac.load_config(*creeping, JUMPS, "output.frames=20"), tmp_path_factory.mktemp("jumped"))


def test_jumps_give_the_life_creep_and_dissipation_of_every_cycle(creeping, jumped, tmp_path):
    resolved = frac.run(frac.load_config(*creeping, "solver.max_steps=100"), tmp_path)
    assert resolved.summary["steps"] > 200  # they count anew in each cycle
    life, ours, theirs = resolved.summary["cycles_to_rupture"], jumped.history, resolved.history
    assert life == math.ceil(resolved.summary["rupture_time"] - 0.25)
    assert measure("cycles_to_rupture", jumped) == pytest.approx(life, rel=0.03)
    assert jumped.summary["staggered_iterations"] < resolved.summary["staggered_iterations"] / 2
    assert np.cumsum(ours["time_step"]) == pytest.approx(ours["time"])
    ends = (ours["cycle"] % 1 == 0) & (ours["cycle"] < 0.8 * life)
    shares = {"time": 1e-12, "displacement": 0.02, "max_fatigue": 0.01, "viscous_dissipation": 0.06}
    for name, share in shares.items():
        resolved_at = np.interp(ours["cycle"][ends], theirs["cycle"], theirs[name])
        assert ours[name][ends] == pytest.approx(resolved_at, rel=share)
    gained = {name: np.diff(ours[name])[ours["time_step"][1:] > 1] for name in ours}
    spent = gained["viscous_dissipation"] + gained["stored_energy"] + gained["fracture_energy"]
    assert gained["external_work"].sum() == pytest.approx(spent.sum(), rel=0.15)  # as far as four steps a cycle balance
    assert 3 < len(jumped.frame_steps) < 15
    write_report(jumped)
    assert "With fatigue from 0.2 MPa, and jumps over cycles." in (jumped.folder / "report.html").read_text()


def test_a_jump_lands_where_a_single_slow_branch_has_relaxed(block):
    """A branch as stiff as the spring doubles the first force, and in the end leaves the mean force as it is."""
    slow = ["material.branches=[{mu:[1],alpha:[2],nu:0.48,tau:30}]", "material.equilibrium.nu=0.48"]
    tough = ["material.toughness.gc=1e9", "material.fatigue.threshold=1e9", "loading.cycles=100000", JUMPS]
    history = simulate(*stretched(block, *slow, *tough))
    first, (most, least) = history["force"][history["cycle"] == 0.5], history["force"][history["cycle"] % 0.5 == 0][-2:]
    assert (most + least) / 2 == pytest.approx(first[0] / 2 * (1.075 - 1.075**-2) / (1.1 - 1.1**-2), rel=0.02)
    assert len(history["cycle"]) < 200


def test_a_killed_run_resumes_on_two_ranks(creeping, jumped, tmp_path):
    process = start(*creeping, JUMPS, "output.checkpoint_interval=1e-9", f"hydra.run.dir={tmp_path}")
    wait_until(lambda: rows_in(tmp_path) > jumped.summary["steps"] / 3 or process.poll() is not None)
    process.kill()
    assert process.wait() == -signal.SIGKILL
    cli("resume", tmp_path, "output.checkpoint_interval=300", ranks=2)
    resumed = frac.read_results(tmp_path)
    assert resumed.summary["cycles_to_rupture"] == jumped.summary["cycles_to_rupture"]
    jumps = [run.history["cycle"][run.history["time_step"] > 1] for run in (resumed, jumped)]
    assert jumps[0].tolist() == jumps[1].tolist()


def test_a_survivor_has_no_life_and_goes_on_for_more_cycles(creeping, jumped, tmp_path, inline, refusal):
    survivor = frac.run(frac.load_config(*creeping, "loading.cycles=4"), tmp_path / "run")
    assert (survivor.summary["cycles_to_rupture"], measure("cycles_to_rupture", survivor)) == (None, math.inf)
    other = shutil.copytree(survivor.folder, tmp_path / "other")
    assert "loading.min_force: would change the load" in refusal("resume", other, "loading.min_force=0")
    assert inline("resume", survivor.folder, LONG, JUMPS)[0] == 0
    life = frac.read_results(survivor.folder).summary["cycles_to_rupture"]
    assert life == pytest.approx(jumped.summary["cycles_to_rupture"], rel=0.02)


WORN = "material.fatigue.threshold=1"


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ([WORN, JUMPS], "solver.cycle_jump: needs loading=cyclic"),
        (["loading=cyclic", JUMPS], "solver.cycle_jump: needs material.fatigue"),
        (["loading=cyclic", "material=epdm_rising", WORN, JUMPS], "solver.cycle_jump: would feign a high rate"),
        (["material=polyurethane", WORN], "material.fatigue: .*material.strength"),
        ([WORN, "solver.irreversibility=dirichlet"], "solver.irreversibility: .*material.fatigue"),
        (["loading=cyclic", WORN, "solver.stop_below_peak=0.5"], "solver.stop_below_peak: "),
        ([WORN, LOGARITHMIC[0]], "material.fatigue.kappa: the logarithmic law needs it"),
        ([WORN, LOGARITHMIC[1]], "material.fatigue.kappa: has no effect"),
        (["material.fatigue.threshold=1mm"], "material.fatigue.threshold: 'mm' is a unit of the wrong kind"),
        (["loading=cyclic_force", "loading.min_force=50"], "loading.min_force: must be below max_force"),
    ],
)
def test_what_makes_no_sense_is_refused_by_name(overrides, words):
    with pytest.raises(frac.InputError, match=words):
        frac.load_config(*overrides)
