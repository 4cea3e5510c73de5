"""The step policy and the end of a run, on plain numbers."""

import dataclasses
import subprocess
import sys

import numpy as np
import pytest

import firedrake_frac as frac
from firedrake_frac.solver.ending import judge
from firedrake_frac.solver.policy import StepPolicy
from firedrake_frac.specimen.loads import LoadProgram
from firedrake_frac.state import Clock, Record

SETTINGS = frac.load_config().solver
RAMP = LoadProgram("displacement", np.array([0, 100.0]), np.array([0, 100.0]))
HOLD = LoadProgram("displacement", np.array([0, 1, 1e6]), np.array([0, 1.0, 1.0]))


def policy_of(program=RAMP, toughness_falls=False, **settings):
    return StepPolicy(dataclasses.replace(SETTINGS, **settings), program, 25, 0.5, toughness_falls)


def follow(policy, force):
    """The records of a specimen whose force is a function of its displacement, and the last clock."""
    clock, records, rejected = Clock(), [Record()], []
    while clock.time < policy.program.times[-1]:
        step = policy.propose(clock, records[-1], rejected)
        reached = policy.program.at(clock.time + step.dt)
        if policy.skips_feature(clock, records[-1], step, reached, force(reached)):
            rejected.append(step.dt)
            continue
        now = Record(displacement=reached, force=force(reached), time_step=step.dt)
        clock, rejected = policy.advance(clock, records[-1], now, step, 0.0), []
        records.append(dataclasses.replace(now, time=clock.time))
    return records, clock


def test_it_needs_neither_firedrake_nor_petsc():
    program = "import sys, firedrake_frac.solver.policy; assert not {'firedrake', 'petsc4py'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", program], check=True)


def test_a_linear_spring_is_loaded_by_a_share_of_the_scale_and_then_of_its_displacement():
    records, clock = follow(policy_of(), lambda u: 2 * u)
    steps = np.array([record.time_step for record in records[1:]])
    assert steps[:3] == pytest.approx([0.25, 1, 1])
    assert steps[60] == pytest.approx(0.02 * records[60].displacement)
    assert (clock.time, clock.step, clock.rejected_steps) == (100, len(steps), 0)
    assert (clock.peak_force, clock.displacement_at_peak, clock.initial_stiffness) == (200, 100, 2)
    assert steps[-1] > 0.4 * steps[-3]  # no sliver


@pytest.mark.parametrize("top", [7.3, 21.0, 48.9])
def test_a_smooth_peak_is_resolved(top):
    _, clock = follow(policy_of(), lambda u: u * np.exp(-u / top))
    assert clock.displacement_at_peak == pytest.approx(top, rel=0.005)
    assert clock.peak_force == pytest.approx(top / np.e, rel=2e-5)


@pytest.mark.parametrize("top", [20.1, 33.7])
def test_a_sudden_drop_is_not_stepped_over(top):
    _, clock = follow(policy_of(), lambda u: u if u < top else 0.01 * u)
    assert top * (1 - 0.006) < clock.displacement_at_peak < top
    assert clock.rejected_steps > 0


def test_a_hold_starts_on_its_corner_and_grows_geometrically():
    records, _ = follow(policy_of(HOLD), lambda u: u)
    times = np.array([record.time for record in records])
    held = times[times >= 1] - 1
    assert (held[0], held[-1]) == (0, 1e6 - 1)
    assert held[1] == pytest.approx(0.02)
    assert held[21:-2] / held[20:-3] == pytest.approx(1.1)


def test_no_increment_is_repeated_across_a_corner():
    policy = policy_of(HOLD)
    assert policy.propose(Clock(time=0.5, last_dt=0.04), Record()).repeats == 0.04
    assert policy.propose(Clock(time=1.0, last_dt=0.04), Record()).repeats == 0


def test_a_rejection_quarters_the_step_until_there_is_no_hope():
    policy, clock = policy_of(min_time_step=1e-3), Clock(time=5, next_dt=0.8)
    retry = policy.propose(clock, Record(), [0.8, 0.1])
    assert (retry.dt, retry.longest, retry.retries) == (0.025, 0.025, 2)
    assert not policy.is_hopeless(retry)
    assert policy.is_hopeless(policy.propose(clock, Record(), [0.003]))
    after = policy.advance(clock, Record(), Record(time_step=retry.dt), retry, 0.0)
    assert (after.rejected_steps, after.next_dt) == (2, pytest.approx(1.4 * 0.025))


def test_nanosecond_steps_add_up_late_in_a_slow_test():
    policy, clock = policy_of(HOLD), Clock(time=9e5)
    step = policy.propose(clock, Record())
    for _ in range(1000):
        clock = policy.advance(clock, Record(), Record(time_step=1e-11), step, 0.0)
    assert 9e5 + 1e-11 == 9e5
    assert clock.time - 9e5 + clock.time_remainder == pytest.approx(1e-8, rel=1e-9)


@pytest.mark.parametrize(
    ("policy", "damage", "next_dt", "is_paced"),
    [
        (policy_of(), 0.2, 1.0, True),
        (policy_of(), 0.0, 1.0, False),
        (policy_of(), 0.0, 1e-3, True),
        (policy_of(toughness_falls=True), 0.2, 1.0, False),
        (policy_of(toughness_falls=True), 0.2, 1e-3, True),
        (policy_of(scheme="plain"), 0.2, 1e-3, False),
    ],
)
def test_pacing_waits_where_it_could_start_the_crack_early(policy, damage, next_dt, is_paced):
    assert policy.propose(Clock(time=5, next_dt=next_dt), Record(max_damage=damage)).is_paced == is_paced


def test_the_aim_for_the_damage_is_short_until_the_crack_runs():
    policy, last = policy_of(), Record(displacement=20, force=50, max_damage=0.4)
    clock = Clock(time=20, next_dt=0.1, peak_force=50, damage_step=0.3)
    step = policy.propose(clock, last)
    clock = policy.advance(clock, last, Record(displacement=20.1, force=50.1, time_step=0.1), step, 0.05)
    assert (clock.damage_step, clock.next_dt) == pytest.approx((0.025, 0.05))
    aims = []
    for _ in range(5):
        clock = policy.advance(
            clock, last, Record(displacement=20, force=40, crack_length=1, time_step=1e-9), step, 0.1
        )
        aims.append(clock.damage_step)
    assert aims == pytest.approx([0.05, 0.1, 0.2, 0.3, 0.3])


@pytest.mark.parametrize(
    ("now", "has_parted", "status"),
    [
        ({"force": 30, "time_step": 1e-9}, True, "running"),
        ({"force": 0.4, "time_step": 1e-9}, True, "ruptured"),
        ({"force": 30, "time_step": 0.5}, True, "ruptured"),
        ({"force": 40.0, "time_step": 1e-9}, True, "ruptured"),
        ({"force": 30, "time_step": 0.5}, False, "running"),
        ({"force": 30, "time": 100}, False, "completed"),
    ],
)
def test_a_parted_specimen_goes_on_only_while_its_force_collapses(now, has_parted, status):
    clock, record = Clock(peak_force=50, previous_force=40), Record(**{"time": 20, "displacement": 20} | now)
    assert judge(SETTINGS, RAMP, clock, record, has_parted).status == status


def test_pacing_leaves_no_sliver_before_a_corner_but_may_stop_well_short_of_it():
    last = Record(displacement=99.5, max_damage=0.2)
    step = policy_of().propose(Clock(time=99.5, next_dt=1.0), last)
    assert step.dt == 0.5
    assert [step.leaves_a_sliver(0.5, new) for new in (0.49, 0.3)] == [True, False]
    earlier = policy_of().propose(Clock(time=50, next_dt=0.5), last)
    assert not earlier.leaves_a_sliver(0.5, 0.49)
