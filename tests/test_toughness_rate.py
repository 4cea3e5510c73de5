import numpy as np
import pytest
from support import SMALL, peak, simulate

RISING = ["material=epdm_rising", "material.toughness.r_ref=200/min", "loading.rate=400mm/min"]


def at_90_percent(history):
    force, displacement = (history[name][history["force"].argmax() :] for name in ("force", "displacement"))
    return displacement[(force < 0.9 * force[0]).argmax()]


def test_far_below_the_reference_rate_the_slow_toughness_holds():
    """The two toughnesses differ, so the run takes the solver's path for Gc(r)."""
    past_the_peak = [*SMALL, "solver.stop_below_peak=0.98"]
    found = simulate(*past_the_peak, "material.toughness.gc_fast=21.4", "material.toughness.r_ref=1e9")
    assert peak(found)[0] == pytest.approx(peak(simulate(*past_the_peak))[0], rel=5e-4)


@pytest.mark.parametrize("gc_fast", [21.4, 2.675])
def test_far_above_the_reference_rate_the_fast_toughness_holds(gc_fast):
    found = simulate(*SMALL, f"material.toughness.gc_fast={gc_fast}", "material.toughness.r_ref=1e-4")
    expected = simulate(*SMALL, f"material.toughness.gc={gc_fast}")
    assert peak(found)[0] == pytest.approx(peak(expected)[0], rel=2e-3)
    assert found["displacement"][-1] == pytest.approx(expected["displacement"][-1], rel=0.01)


def test_rising_toughness_makes_the_crack_stable_and_converges_with_the_step():
    stop = "solver.stop_below_peak=0.88"
    constant = at_90_percent(simulate("loading.rate=400mm/min", stop))
    runs = [simulate(*RISING, stop, f"solver.max_displacement_step={step}") for step in (0.5, 0.2, 0.1)]
    rising = np.array([at_90_percent(history) for history in runs])
    assert constant == pytest.approx(24.6, rel=0.02)
    assert rising == pytest.approx(27.9, rel=0.02)
    assert abs(rising[2] - rising[1]) < 0.005 * rising[2]
    assert [peak(history)[0] for history in runs] == pytest.approx([76] * 3, rel=0.01)


def test_under_a_falling_toughness_a_long_step_does_not_pass_the_limit_point():
    falling = [*SMALL, "material=epdm_falling", "solver.stop_below_peak=0.5"]
    found, fine = simulate(*falling), simulate(*falling, "solver.step_scale=0.2")
    assert peak(found)[0] == pytest.approx(peak(fine)[0], rel=2e-3)
    assert at_90_percent(found) == pytest.approx(at_90_percent(fine), rel=3e-3)
