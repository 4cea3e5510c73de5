"""Inertia: a bar against its closed forms, then a crack, a restart, and the refusals."""

import dataclasses
import math
import signal

import numpy as np
import pytest
from internals import stepper_of
from support import QUIET, SMALL, cli, on_mesh, peak, rows_in, simulate, start, wait_until, write_block

import firedrake_frac as frac
from firedrake_frac.campaign.measures import measure
from firedrake_frac.case import Case
from firedrake_frac.physics.motion import Motion, Rule
from firedrake_frac.solver.adaptivity import Adaptivity

INERTIA = ["material.density=1100kg/m^3", "solver.inertia=true"]
# Without Poisson's effect a strip is a bar, here of E = 2 MPa and 20 x 1 x 1 mm. Its strains are 1e-4.
SPRING = ["material=neo_hooke", "material.equilibrium.nu=0", "material.toughness.gc=1e4", "material.length_scale=1"]
LENGTH, FORCE, SPEED = 20, 2e-4, math.sqrt(2 / 1.1e-9)
PERIOD, STATIC = 4 * LENGTH / SPEED, FORCE * LENGTH / 2
SINKS = ("stored_energy", "kinetic_energy", "viscous_dissipation", "fracture_energy")
SINKS += ("phase_field_dissipation", "numerical_dissipation")
TEAR = [*SMALL, *INERTIA, "material.eta_f=1e-6"]


@pytest.fixture(scope="module")
def bar(tmp_path_factory):
    return [*on_mesh(write_block(tmp_path_factory.mktemp("bar") / "bar.msh", (1, LENGTH), 1)), *SPRING, *INERTIA]


def pulled(ramp, duration):
    """Both are in periods."""
    times = f"loading.ramp_time={ramp * PERIOD}", f"loading.duration={duration * PERIOD}"
    return ["loading=creep", f"loading.force={FORCE}", *times]


def crossings(history, column, level):
    time, values = history["time"], history[column] - level
    rows = np.flatnonzero(values[:-1] * values[1:] < 0)
    return time[rows] - values[rows] * np.diff(time)[rows] / np.diff(values)[rows]


@pytest.mark.parametrize("retained", [0, 0.5, 1])
def test_the_rule_is_of_second_order_on_uneven_steps_and_damps_as_stated(retained):
    def spring(steps, frequency):
        """u″ = ω² (1 − cos t − u), from rest."""
        u, change, motion, last, time, path = np.zeros(1), np.zeros(1), Motion(*np.zeros((4, 1))), math.inf, 0, []
        for dt in steps:
            rule, time, free = Rule(dt, last, retained), time + dt, np.array([], int)
            resting = rule.advance(motion, np.zeros(1), change, free).acceleration
            new = (frequency**2 * (1 - math.cos(min(time, 3)) - u) - resting) / (rule.gain**2 + frequency**2)
            u, change, motion, last = u + new, new, rule.advance(motion, new, change, free), dt
            path.append((u[0], motion.velocity[0]))
        return np.array(path).T

    exact = 1 - (4 * math.cos(3) - math.cos(6)) / 3
    errors = [abs(spring([1 / count, 2 / count] * count, 2)[0, -1] - exact) for count in (400, 800)]
    assert math.log2(errors[0] / errors[1]) == pytest.approx(2, abs=0.1)
    velocity = spring([1.0] * 8, 1e7)[1]
    assert velocity[-1] == pytest.approx(-retained * velocity[-2], abs=1e-8)


def test_a_bar_rings_at_its_first_frequency_and_keeps_its_energy(bar):
    history = simulate(*bar, *pulled(0.5, 3), "solver.numerical_damping=0")
    times = crossings(history, "displacement", STATIC)
    assert times[-1] - times[-5] == pytest.approx(2 * PERIOD, rel=0.01)
    held = history["time"] > 0.5 * PERIOD
    energy = history["stored_energy"] + history["kinetic_energy"]
    assert history["kinetic_energy"].max() > 0.3 * FORCE * STATIC / 2
    assert np.ptp((energy - FORCE * history["displacement"])[held]) < 1e-3 * FORCE * STATIC
    assert abs(history["numerical_dissipation"]).max() < 1e-9 * FORCE * STATIC


def test_an_impact_travels_at_the_speed_of_sound(bar):
    """The grip feels ρ c V until the echo is back, and then three times that."""
    history = simulate(*bar, "loading.rate=4", f"loading.max_displacement={4 * 0.75 * PERIOD}")
    impedance, time = 1.1e-9 * SPEED * 4, history["time"] / PERIOD
    assert history["force"][(time > 0.2) & (time < 0.4)].mean() == pytest.approx(impedance, rel=0.01)
    impulse = history["external_work"][-1] / 4
    assert (3 * history["time"][-1] - impulse / impedance) / 2 == pytest.approx(2 * LENGTH / SPEED, rel=0.01)
    assert sum(history[name][-1] for name in SINKS) == pytest.approx(history["external_work"][-1], rel=1e-3)


def test_a_bar_converges_at_second_order(bar, tmp_path):
    """Under the force sin² (Ω t / 2), against the sum of its modes."""
    odd, forcing = np.arange(1, 400, 2)[:, None], 0.8  # Ω and the modes' frequencies, in units of the first

    def error(count):
        time = np.linspace(0, PERIOD, count + 1)
        table = np.column_stack([time, FORCE * np.sin(forcing * np.pi * time / PERIOD) ** 2])
        np.savetxt(tmp_path / "load.csv", table, delimiter=",", header="time,force", comments="")
        history = simulate(*bar, "loading=table", f"loading.file={tmp_path}/load.csv", "solver.step_scale=100")
        phase = 2 * np.pi * history["time"] / PERIOD
        lags = forcing**2 * (np.cos(odd * phase) - np.cos(forcing * phase)) / (odd**2 - forcing**2)
        exact = np.sin(forcing * phase / 2) ** 2 + (4 / (np.pi * odd) ** 2 * lags).sum(axis=0)
        return np.sqrt(np.mean((history["displacement"] / STATIC - exact) ** 2))

    errors = error(41), error(82)
    assert math.log2(errors[0] / errors[1]) == pytest.approx(2, abs=0.2)


def test_a_long_hold_lets_the_ringing_go(bar):
    history = simulate(*bar, *pulled(0.25, 1e5))
    assert history["displacement"].max() > 1.7 * STATIC
    assert history["displacement"][-1] == pytest.approx(STATIC, rel=1e-3)
    assert len(history["time"]) < 400
    assert sum(history[name][-1] for name in SINKS) == pytest.approx(history["external_work"][-1], rel=1e-3)


def test_the_mass_is_that_of_the_whole_specimen_and_of_each_region(tmp_path):
    def mass(*overrides):
        stepper = stepper_of(*overrides, *INERTIA)
        along_y = np.tile([0.0, 1.0], (len(stepper.state.motion.velocity), 1))
        return 2 * stepper.problem.inertia.energy(along_y, along_y)

    assert mass(*SMALL) == pytest.approx(1.1e-9 * 16 * 24 * 2, rel=1e-9, abs=0)
    block = on_mesh(write_block(tmp_path / "a.msh", (1, 3), split_at=1))
    heavy = "material.regions={lower:{density:7.8g/cm3},upper:{beta_vi:0}}"
    assert mass(*block, heavy) == pytest.approx(7.8e-9 + 2 * 1.1e-9, rel=1e-9, abs=0)


@pytest.fixture(scope="module")
def torn(tmp_path_factory):
    return frac.run(frac.load_config(*TEAR), tmp_path_factory.mktemp("torn"))


def test_slow_loading_has_the_quasi_static_peak_and_then_two_cracks_slower_than_shear_waves(torn):
    history = torn.history
    assert torn.status == "ruptured"
    assert torn.summary["peak_force"] == pytest.approx(peak(simulate(*SMALL))[0], rel=0.002)
    assert history["time_step"].max() > 1e3 * history["time_step"][-1]
    assert 0.02 < measure("mean_crack_speed", torn) / 2 / frac.load_config(*TEAR).material.wave_speed < 0.55
    assert measure("jumps", torn) == 1
    assert np.cumsum(history["crack_speed"] * history["time_step"]) == pytest.approx(history["crack_length"])
    assert sum(history[name][-1] for name in SINKS) == pytest.approx(history["external_work"][-1], rel=0.005)


@pytest.mark.parametrize(
    ("options", "least"),
    [
        ("material=neo_hooke material.toughness.gc=100 material.length_scale=1", -0.02),
        ("geometry.kinematics=plane_strain material.equilibrium.nu=0.4999 material.branches=[]", 0.02),
        ("material=epdm_rising geometry.width=25 geometry.height=30 geometry.notch_length=7 solver.degree=2", -0.02),
    ],
    ids=["history field", "pressure field", "rising toughness"],
)
def test_the_energies_balance_where_the_crack_takes_more_or_less_than_it_frees(options, least):
    history = simulate(*TEAR, "solver.degree=1", *options.split())
    work = history["external_work"][-1]
    assert history["numerical_dissipation"][-1] / (least * work) > 1
    assert sum(history[name][-1] for name in SINKS) == pytest.approx(work, rel=0.01)


def test_a_viscous_phase_field_dissipates_what_the_work_leaves(tmp_path):
    block = [*on_mesh(write_block(tmp_path / "a.msh", cell=1)), "material=neo_hooke", "material.length_scale=1"]
    load = ["loading.rate=1", "loading.max_displacement=1", "solver.degree=1", "solver.step_scale=0.5"]
    history = simulate(*block, *INERTIA, *load, "material.eta_f=1")
    work = history["external_work"][-1]
    assert history["phase_field_dissipation"][-1] > 0.2 * work
    assert sum(history[name][-1] for name in SINKS) == pytest.approx(work, rel=0.02)


def test_a_run_that_is_killed_among_waves_resumes_on_other_ranks(tmp_path, bar):
    case = [*bar, *pulled(0.25, 1), *QUIET]
    process = start(*case, "output.checkpoint_interval=1e-9", f"hydra.run.dir={tmp_path / 'run'}")
    wait_until(lambda: rows_in(tmp_path / "run") > 30)
    process.send_signal(signal.SIGKILL)
    process.wait()
    assert frac.read_results(tmp_path / "run").history["time"][-1] < 0.9 * PERIOD
    cli("resume", tmp_path / "run", "output.checkpoint_interval=100", ranks=2)
    resumed, whole = frac.read_results(tmp_path / "run").history, simulate(*case)
    for name in ("displacement", "kinetic_energy", "numerical_dissipation"):
        assert resumed[name][1:] == pytest.approx(whole[name], abs=1e-3 * whole[name].max())


def test_a_finer_mesh_keeps_the_momentum():
    stepper = stepper_of(*TEAR, "loading.rate=5m/s", "solver.max_steps=20", "geometry.crack_mesh_size=2")
    list(stepper.steps())
    config = frac.load_config(*TEAR, "loading.rate=5m/s", "solver.adapt=true")
    state = stepper.state
    cracked = dataclasses.replace(state, fields=state.fields._replace(d=state.fields.d + 0.5))  # calls for finer cells
    finer, carried = Adaptivity(config).refine(stepper.problem, cracked)
    assert len(carried.motion.velocity) > 2 * len(state.motion.velocity)
    for name in Motion._fields:
        old, new = getattr(state.motion, name), getattr(carried.motion, name)
        assert finer.inertia.energy(new, new) == pytest.approx(stepper.problem.inertia.energy(old, old), rel=1e-9)


@pytest.mark.parametrize(
    ("overrides", "expected"),
    [
        (["solver.inertia=true"], "material.density: solver.inertia needs it"),
        (["material.density=1100"], "material.density: 1100 t/mm^3 is denser than any solid"),
        (["material.density=1.1e-6"], "denser than any solid"),
        ([*INERTIA, "solver.numerical_damping=2"], "solver.numerical_damping: must be from 0 to 1"),
        ([*INERTIA, "solver.cycle_jump=true"], "solver.cycle_jump: cannot skip the waves"),
        ([*INERTIA, "output.tearing_radius=3"], "output.tearing_radius: its integral holds only in equilibrium"),
    ],
)
def test_refusals(refusal, overrides, expected):
    assert expected in refusal(*overrides)


def test_a_viscosity_that_would_set_the_cracks_speed_gets_a_warning():
    def warnings(eta_f, *more):
        case = Case.of(frac.load_config(*SMALL, *INERTIA, f"material.eta_f={eta_f}", *more))
        return [text for text in case.warnings() if text.startswith("material.eta_f")]

    assert warnings(1e-4)[0].endswith("use 1e-06")
    assert not warnings(1e-6)
    assert warnings(1e-6, "material.wlf={c1:8.86,c2:101.6,reference:23degC}", "loading.temperature=5degC")
