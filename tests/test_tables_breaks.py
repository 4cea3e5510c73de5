"""Rows after a break are cut. Unloading, relaxation and noise are not breaks."""

import re

import numpy as np
import pytest
from tabular import neo_hooke, read, text

STRAIN = np.linspace(0, 1.5, 301)
STRESS = neo_hooke(1 + STRAIN)
PEAK, ONWARD, HOLD = STRESS[-1], 1.5 + STRAIN[1:61], np.full(60, 1.5)
NOISE = np.random.default_rng(0).normal(size=3000)
FADING = np.exp(-np.arange(1, 61) / 8)
CYCLE = np.concatenate([STRAIN[::-1][1:], STRAIN[1:]])


def after_the_ramp(tmp_path, strain, stress, timed, **options):
    strain, stress = np.append(STRAIN, strain), np.append(STRESS, stress)
    columns = [np.arange(len(strain)), strain, stress][not timed :]
    return read(tmp_path, text(["time," * timed + "strain,stress"], *columns), needs_time=timed, **options)


BREAKS = {
    "at once": (ONWARD, 0.01 * NOISE[:60]),
    "with ringing": (ONWARD, -0.2 * PEAK * FADING * np.cos(np.arange(60))),
    "by slow tearing": (ONWARD, np.linspace(0.99 * PEAK, 0, 60)),
    "and the machine stops half-way down": (ONWARD[:1], [0.55 * PEAK]),
    "and the machine stands": (HOLD, 0.002 * NOISE[:60]),
    "and the crosshead returns": (np.append(ONWARD[:3], STRAIN[::-10]), np.zeros(34)),
    "and the extensometer springs back": (0.1 + 0.01 * NOISE[:60], np.zeros(60)),
    "and the pieces take load again": (ONWARD, np.linspace(0.5, 3, 60) * PEAK),
    "and the channels go blank": (ONWARD, [0, 0, np.nan, *np.zeros(57)]),
}


@pytest.mark.parametrize("timed", [True, False])
@pytest.mark.parametrize("kind", BREAKS)
def test_a_break_is_cut_and_named(tmp_path, kind, timed):
    curve = after_the_ramp(tmp_path, *BREAKS[kind], timed)
    assert curve.stress == pytest.approx(STRESS)
    # Without a time, a strain that is suddenly back at its start looks like the next specimen's.
    cause = "outside the test" if "springs back" in kind and not timed else "after the break at line 302"
    assert re.search(f"left out: lines? 303[ to0-9]*, {cause}", str(curve.reading))


def test_a_break_in_a_later_cycle_keeps_the_earlier_ones(tmp_path):
    stress = 0.9 * neo_hooke(1 + CYCLE) * (np.arange(600) < 500)
    assert len(after_the_ramp(tmp_path, CYCLE, stress, True).stress) == 301 + 500


def test_a_break_is_cut_where_the_rows_crowd_as_in_a_digitised_curve(tmp_path):
    strain, stress = np.append(STRAIN[::10], ONWARD[:12]), np.append(STRESS[::10], np.linspace(0.95 * PEAK, 0, 12))
    assert read(tmp_path, text(["strain,stress"], strain, stress), needs_time=False).stress == pytest.approx(
        STRESS[::10]
    )


def test_the_cut_can_be_refused(tmp_path):
    assert len(after_the_ramp(tmp_path, *BREAKS["at once"], True, cut_at_break=False).stress) == 361


WHOLE = {
    "unloading": (STRAIN[::-1][1:], STRESS[::-1][1:] ** 2 / PEAK - 0.1 * STRAIN[1:]),
    "a fast return": (STRAIN[::-30][1:], STRESS[::-30][1:] ** 2 / PEAK),
    "relaxation to nearly nothing": (HOLD + 1e-4 * NOISE[:60], PEAK * FADING),
    "relaxation as the actuator settles": (1.52 - 0.02 * FADING**2, PEAK * (0.3 + 0.7 * FADING)),
    "stepped relaxation": (np.append(HOLD, ONWARD), PEAK * np.append(0.5 + FADING / 2, np.linspace(0.5, 1.2, 60))),
    "softening cycles": (
        np.concatenate([CYCLE, ONWARD]),
        np.concatenate([0.7 * neo_hooke(1 + CYCLE), PEAK * np.linspace(0.71, 1.2, 60)]),
    ),
    "relaxation after a larger cycle": (
        np.concatenate([CYCLE, ONWARD, HOLD + 0.3]),
        np.concatenate([0.7 * neo_hooke(1 + CYCLE), PEAK * np.linspace(0.71, 0.95, 60), PEAK * (0.2 + 0.75 * FADING)]),
    ),
    "relaxation from just before the end of a later ramp": (
        np.concatenate([CYCLE, CYCLE, ONWARD, HOLD + 0.3]),
        np.concatenate(
            [np.tile(neo_hooke(1 + CYCLE), 2), PEAK * np.r_[np.linspace(1, 1.2, 58), 1.19, 1.19, 0.4 + 0.8 * FADING]]
        ),
    ),
    "yielding": (1.5 + STRAIN[1:], PEAK * np.linspace(0.999, 0.8, 300)),
    "a glitch": (ONWARD, neo_hooke(1 + ONWARD) * (np.arange(60) != 20)),
}


@pytest.mark.parametrize("timed", [True, False])
@pytest.mark.parametrize("kind", WHOLE)
def test_what_is_no_break_is_kept(tmp_path, kind, timed):
    assert len(after_the_ramp(tmp_path, *WHOLE[kind], timed).stress) == 301 + len(WHOLE[kind][0])


def test_a_noisy_toe_and_repeated_rows_do_no_harm(tmp_path):
    strain = STRAIN + 0.001 * NOISE[:301] * (STRAIN < 0.05)
    stress = STRESS + 0.04 * NOISE[301:602] * (STRAIN < 0.2)
    rows = np.concatenate([[0] * 40, np.arange(150), np.arange(145, 301).repeat(2)])
    curve = read(tmp_path, text(["time,displacement,stress"], rows, 20 * strain[rows], stress[rows]), length=20)
    assert np.array([curve.stretch, curve.stress]) == pytest.approx(np.array([1 + strain, stress]))
    assert "201 repeated rows" in str(curve.reading)
    assert curve.reading.warnings == []
