"""Long cyclic programs, and what a study makes of a growing crack, on plain numbers."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid

import firedrake_frac as frac
from firedrake_frac.campaign.claims import judge
from firedrake_frac.campaign.measures import measure
from firedrake_frac.campaign.study_figures import draw
from firedrake_frac.config.section import to_plain
from firedrake_frac.config.study import Claim, Plot
from firedrake_frac.specimen.loads import CyclicProgram, LoadProgram


def program_of(cycles, least=-0.7):
    return CyclicProgram.of("displacement", 2.3, least, 0.9, cycles)


def test_a_cyclic_program_is_its_list_of_corners():
    values = np.array([0] + [2.3, -0.7] * 7)
    listed = LoadProgram("displacement", np.cumsum(np.abs(np.diff(values, prepend=0))) / 0.9, values)
    program = program_of(7)
    assert list(program.times) == pytest.approx(listed.times, rel=1e-15)
    for time in np.linspace(0, 60, 97):
        segment = listed.segment_after(time)
        assert program.segment_after(time) == segment
        assert (program.at(time), program.slope(segment)) == pytest.approx((listed.at(time), listed.slope(segment)))
    assert program_of(10**9).agrees_with(listed, until=listed.times[-1])
    assert not program_of(10**9, least=0).agrees_with(listed, until=3.5 * listed.times[1])
    assert not program_of(6).agrees_with(listed, until=listed.times[-1])


def test_a_maximum_of_zero_comes_after_the_minimum():
    program = CyclicProgram.of("force", 0.0, -6.0, 12.0, 2)
    assert list(program.times) == [0, 0.5, 1, 1.5, 2]
    assert [program.at(time) for time in np.arange(0, 2.1, 0.25)] == [0, -3, -6, -3, 0, -3, -6, -3, 0]


def test_late_corners_are_found_exactly():
    program = program_of(10**9)
    for corner in np.random.default_rng(0).integers(1, 2 * 10**9, 300).tolist():
        time = program.times[corner]
        assert (program.at(time), program.cycles.count_at(time)) == (2.3 if corner % 2 else -0.7, corner / 2)
        assert (program.segment_after(np.nextafter(time, 0)), program.segment_after(time)) == (corner - 1, corner)
        assert time in program.times
        assert np.nextafter(time, 0) not in program.times


def growing(tearing_energy, per_cycle):
    """A synthetic history of 20 length scales' growth."""
    cycle = np.arange(0, 10 / per_cycle, 0.5)
    history = {
        "cycle": cycle,
        "crack_length": 3 + per_cycle * cycle,
        "tearing_energy": tearing_energy * 2 * (cycle % 1),
    }
    return SimpleNamespace(status="completed", history=history, config={"material": {"length_scale": 0.5}})


@pytest.mark.parametrize(("last", "holds"), [(0.16, True), (0.3, False), (50, None)])
def test_a_power_law_of_growth_against_tearing_energy(last, holds):
    runs = [growing(1, 0.01), growing(2, 0.04), growing(4, last)]
    assert [measure(name, runs[1]) for name in ("tearing_energy_in_growth", "growth_per_cycle")] == pytest.approx(
        [2, 0.04]
    )
    claim = Claim(text="", check="power_law", measure="growth_per_cycle", against="tearing_energy_in_growth")
    verdict = judge(claim, [(None, run) for run in runs])
    assert (verdict.holds, "the exponent is 2," in verdict.evidence) == (holds, bool(holds))


def accelerating(rate):
    """A synthetic neo-Hookean strip in pure shear, 10 mm high, whose crack obeys v = 3 T² up to a length of 100 mm."""
    config = frac.load_config("material=neo_hooke", "material.equilibrium.nu=0.49999", "material.length_scale=0.5")
    time = np.linspace(0, 10 / rate, 800)
    stretch = 1 + rate * time / 10
    energy = 10 * (stretch**2 + stretch**-2 - 2) / 2
    history = {"time": time, "time_step": np.diff(time, prepend=0), "displacement": rate * time}
    history |= {"crack_length": cumulative_trapezoid(3 * energy**2, time, initial=0), "crack_speed": 3 * energy**2}
    history |= {"tearing_energy": energy, "force": stretch * (100 - history["crack_length"])}
    return SimpleNamespace(
        status="ruptured",
        summary={"steps": 1},
        history={name: values[history["crack_length"] < 100] for name, values in history.items()},
        config={"material": to_plain(config.material), "geometry": {"kind": "pure_shear", "height": 10}},
    )


@pytest.mark.parametrize("energy", ["tearing_energy", "tearing_energy_at_peak"])
@pytest.mark.parametrize("speed", ["mean_crack_speed", "tip_speed"])
def test_a_tearing_energy_is_paired_with_the_speed_of_the_same_moment(speed, energy):
    cases = [(SimpleNamespace(name="", labels={"rate": f"{rate}"}), accelerating(rate)) for rate in (0.1, 0.3, 1)]
    for plot in (
        Plot(kind="trend", x=speed, y=energy, caption=""),
        Plot(kind="trend", x="rate", y=(speed, energy), caption=""),
    ):
        v, T = np.array([row[-2:] for row in draw(plot, cases)[1][1:]]).T
        assert v == pytest.approx(3 * T**2, rel=0.02)
    verdict = judge(Claim(text="", check="power_law", measure=speed, against=energy), cases)
    assert "the exponent is 2," in verdict.evidence
    run = cases[0][1]
    assert measure("crack_speed_at_tearing", run) == pytest.approx(3 * measure("tearing_energy", run) ** 2, rel=0.02)
    assert measure("mean_crack_speed", run) > 2 * measure("crack_speed_at_tearing", run)
