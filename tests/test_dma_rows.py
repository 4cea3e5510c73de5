"""Rows of DMA data that linear viscoelasticity cannot explain are left out and named, or the fit is called poor."""

import csv

import numpy as np
import pytest
from oscillating import TWO_LINES, misses_two_lines, options, read_one, shear_modulus, table, wlf

from firedrake_frac import InputError
from firedrake_frac.calibration.dynamic import fit_dynamic
from firedrake_frac.calibration.dynamic_diagnosis import diagnose_dynamic, poor_dynamic_fit
from firedrake_frac.calibration.dynamic_report import write_dynamic
from firedrake_frac.config.shifts import Wlf
from firedrake_frac.experiments.reading import Reading
from firedrake_frac.experiments.sweeps import Sweep

NAMES, PLAIN = "f (Hz),Strain (%),T (°C),G' (MPa),G'' (MPa)", "f (Hz),G' (MPa),G'' (MPa)"
HERTZ, STRAIN = np.geomspace(0.01, 100, 21), np.geomspace(0.1, 100, 13)
PAYNE, CURING = 0.45 + 0.55 / (1 + STRAIN / 10), 1 - np.exp(-np.arange(1, 14) / 4)


def moduli(hertz, celsius=23.0, factor=1.0):
    modulus = factor * shear_modulus(np.asarray(hertz, float), celsius, spectrum=TWO_LINES)
    return modulus.real, modulus.imag


def frequency_sweep(heading=("", NAMES), strain=0.1, factor=1.0):
    return table(heading, HERTZ, strain, 23.0, *moduli(HERTZ, factor=factor))


def at_one_hertz(heading=(NAMES,), strain=STRAIN, factor=PAYNE):
    return table(heading, 1.0, strain, 23.0, *moduli(1, factor=factor))


def fitted(tmp_path, content):
    fit = fit_dynamic([read_one(tmp_path, content)], options(), None)
    return fit, poor_dynamic_fit(fit, has_curves=False), diagnose_dynamic(fit, has_curves=False)


LEFT_OUT = {
    "an amplitude sweep in lines 2 to 14": at_one_hertz() + frequency_sweep(),
    "an amplitude sweep in lines 23 to 35": frequency_sweep([NAMES]) + at_one_hertz([], STRAIN[::-1], PAYNE[::-1]),
    "a time sweep in lines 2 to 14": at_one_hertz(strain=0.1, factor=CURING) + frequency_sweep(),
    "a time sweep in lines 23 to 35": frequency_sweep([NAMES]) + at_one_hertz([], 0.1, np.ones(13)),
    "an amplitude or time sweep in lines 2 to 14": table([PLAIN], 1.0, *moduli(1, factor=PAYNE))
    + table(["", PLAIN], HERTZ, *moduli(HERTZ)),
    "the moduli without a frequency in lines 2 to 14": table(["γ (%),G' (MPa),G'' (MPa)"], STRAIN, PAYNE, 0.1)
    + frequency_sweep(),
    "21 rows from an amplitude of 30% on, beyond the linear range": frequency_sweep([NAMES], 30.0, 0.9)
    + frequency_sweep(),
}


@pytest.mark.parametrize("named", LEFT_OUT)
def test_another_kind_of_sweep_is_left_out_and_named(tmp_path, named):
    sweep = read_one(tmp_path, LEFT_OUT[named])
    assert (sweep.reading.left_out, sweep.reading.warnings) == ([named], [])
    assert sweep.modulus == pytest.approx(shear_modulus(HERTZ, 23, spectrum=TWO_LINES))


@pytest.mark.parametrize(
    "content",
    [
        table([NAMES], HERTZ.repeat(5), 0.1, 23.0, *moduli(HERTZ.repeat(5))),
        frequency_sweep([NAMES]) + frequency_sweep(strain=1.0, factor=0.98),
        frequency_sweep([NAMES], strain=1 / moduli(HERTZ)[0] ** 3),
    ],
    ids=["repeated readings", "two amplitudes", "an amplitude that follows the modulus"],
)
def test_linear_rows_are_all_kept(tmp_path, content):
    assert read_one(tmp_path, content).reading.left_out == []


def test_an_amplitude_sweep_alone_is_refused(tmp_path):
    with pytest.raises(InputError, match="lines 2 to 14: is an amplitude sweep at 1 Hz"):
        read_one(tmp_path, at_one_hertz())


def test_amplitude_sweeps_at_many_frequencies_give_their_linear_range(tmp_path):
    hertz = HERTZ.repeat(13)
    content = table([NAMES], hertz, np.tile(STRAIN, 21), 23.0, *moduli(hertz, factor=np.tile(PAYNE, 21)))
    assert misses_two_lines(fitted(tmp_path, content)[0]) < 0.025


def test_a_frequency_sweep_beyond_the_linear_range_gets_a_warning(tmp_path):
    (warning,) = fitted(tmp_path, at_one_hertz() + frequency_sweep(strain=STRAIN[10], factor=PAYNE[10]))[2]
    assert "has lost 41% of the storage modulus" in warning


@pytest.mark.parametrize("superposes", [True, False])
def test_a_temperature_ramp_gives_the_shift_if_it_superposes(tmp_path, superposes):
    celsius = np.linspace(-20, 80, 26)
    ramp = moduli(1, celsius, 1 if superposes else np.exp((23 - celsius) / 60))
    fit, poor, warnings = fitted(tmp_path, table([NAMES], 1.0, 0.1, celsius, *ramp) + frequency_sweep())
    assert (misses_two_lines(fit) < 1e-3, poor) == (True, [])
    if superposes:
        assert (fit.shift.log_factor(273.15), warnings) == (pytest.approx(wlf(0), rel=1e-3), [])
    else:
        assert (fit.shift, fit.sweeps[0].reading.left_out) == (None, ["a temperature ramp of 26 rows"])


WIDE = np.geomspace(1e-8, 100, 41)
STORAGE, LOSS = moduli(WIDE)
FLOORS = {
    "added": LOSS + 0.05,
    "clipped": LOSS.clip(min=0.03),
    "phase offset": LOSS + 0.05 * STORAGE,
    "noise": abs(LOSS + np.random.default_rng(0).normal(0, 0.01, 41)),
}


@pytest.mark.parametrize("kind", FLOORS)
def test_a_floor_of_the_loss_modulus_takes_nothing_from_the_modulus_at_rest(tmp_path, kind):
    fit, poor, (warning,) = fitted(tmp_path, table([PLAIN], WIDE, STORAGE, FLOORS[kind]))
    assert (misses_two_lines(fit) < 0.02, poor) == (True, [])
    assert "rests on a floor" in warning


def test_a_floor_is_found_under_sweeps_that_must_be_shifted(tmp_path):
    celsius, hertz = (grid.ravel() for grid in np.meshgrid([-10.0, 23, 80], HERTZ[:16:2], indexing="ij"))
    storage, loss = moduli(hertz, celsius)
    assert misses_two_lines(fitted(tmp_path, table([NAMES], hertz, 0.1, celsius, storage, loss + 0.03))[0]) < 0.03


def test_noise_is_no_floor(tmp_path):
    noisy = np.array([STORAGE, LOSS]) * np.random.default_rng(1).normal(1, 0.03, (2, 41))
    fit, poor, warnings = fitted(tmp_path, table([PLAIN], WIDE, *noisy))
    assert (misses_two_lines(fit) < 0.03, poor, warnings) == (True, [], [])


DENSE = np.geomspace(0.01, 100, 200)


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ((HERTZ, *moduli(HERTZ)[::-1]), "misses the DMA data by"),
        ((HERTZ, moduli(HERTZ)[0], 10 * moduli(HERTZ)[1]), "misses the DMA data by"),
        ((DENSE, moduli(DENSE)[0] * np.where(DENSE > 75, 0.8, 1), moduli(DENSE)[1]), "misses the storage modulus by 2"),
        ((HERTZ, *moduli(HERTZ, factor=1e6)), "is absurd"),
    ],
    ids=["swapped", "one wrong unit", "a few wrong rows", "Pa for MPa"],
)
def test_a_poor_fit_says_so(tmp_path, columns, expected):
    assert expected in fitted(tmp_path, table([PLAIN], *columns))[1][0]


def test_data_that_were_shifted_already_get_a_warning(tmp_path):
    content = table([NAMES], HERTZ, 0.1, np.repeat([60.0, 23, 0], 7), *moduli(HERTZ))
    assert "superpose without a shift" in fitted(tmp_path, content)[2][0]


def test_data_that_end_before_the_plateau_or_leave_a_gap_get_a_warning(tmp_path):
    falling = (2j * np.pi * HERTZ) ** 0.4
    assert "still falls" in fitted(tmp_path, table([PLAIN], HERTZ, falling.real, falling.imag))[2][0]
    celsius, hertz = np.repeat([-10.0, 40], 5), np.tile(HERTZ[8:13], 2)
    assert "a gap of" in fitted(tmp_path, table([NAMES], hertz, 0.1, celsius, *moduli(hertz, celsius)))[2][0]


def test_data_at_one_temperature_are_brought_to_the_reference_of_a_given_shift(tmp_path):
    sweep = read_one(tmp_path, table([NAMES], HERTZ, 0.1, 5.0, *moduli(HERTZ, 5.0)))
    assert misses_two_lines(fit_dynamic([sweep], options(), Wlf(c1=6, c2=130, reference="23degC"))) < 1e-3


def test_files_count_by_their_weights(tmp_path):
    sweeps = [read_one(tmp_path, frequency_sweep(factor=k), weight=weight) for k, weight in ((1, 3), (np.e, 1))]
    assert np.exp(fit_dynamic(sweeps, options(branches=2), None).spectrum[0]) == pytest.approx(0.5 * np.e**0.25, 1e-3)


def test_a_short_sweep_is_not_lost_beside_a_long_ramp(tmp_path):
    hertz = np.ones(3000)
    ramp = Sweep(
        "",
        hertz,
        np.linspace(296, 297, 3000),
        shear_modulus(hertz, 23, spectrum=TWO_LINES),
        True,
        1.0,
        False,
        Reading(),
    )
    fit = fit_dynamic([ramp, read_one(tmp_path, frequency_sweep())], options(branches=2), None)
    assert len(np.unique(fit.curve.omega.round(6))) == len(HERTZ)


def test_the_results_give_the_shift_of_each_temperature(tmp_path):
    celsius, hertz = np.repeat([0.0, 23, 50], 7), np.tile(HERTZ[4:18:2], 3)
    fit = fitted(tmp_path, table([NAMES], hertz, 0.1, celsius, *moduli(hertz, celsius)))[0]
    factors = [each["log10_by_itself"] for each in write_dynamic(tmp_path, fit)[0]["shift_factors"]]
    assert factors == pytest.approx(wlf(np.unique(celsius)), abs=0.01)
    rows = csv.DictReader((tmp_path / "master_curve.csv").read_text().splitlines())
    assert [float(row["reduced_frequency"]) for row in rows] == pytest.approx(hertz * 10 ** wlf(celsius), rel=0.02)
