"""A table of E(t) or G(t) gives back the rubber that it was made from."""

import csv

import numpy as np
import pytest
from oscillating import misses_two_lines, options, read_one, relaxation, table, wlf

import firedrake_frac as frac
from firedrake_frac.calibration.dynamic import fit_dynamic
from firedrake_frac.config.fits import CurveFile
from firedrake_frac.experiments.sweeps import is_dynamic
from firedrake_frac.kernel import driver
from firedrake_frac.kernel.bulk import Bulk

TIME = np.geomspace(1e-3, 100, 26)
G = relaxation(TIME)
DMA = "Time (min),Stress (MPa),Strain (%),Relaxation Modulus (MPa),Decay time (min)"


@pytest.mark.parametrize(
    ("heading", "columns", "in_shear"),
    [
        (["t,E_relax", "s,MPa"], (TIME, G), False),
        (["G(t) [Pa],t [min]"], (1e6 * G[::-1], TIME[::-1] / 60), True),
        (["Zeit/ms,Relaxationsmodul G/kPa"], (1e3 * TIME, 1e3 * G), True),
        (["Temps (h),Module de relaxation E (GPa)"], (TIME / 3600, G / 1e3), False),
        (["time_s,G_MPa"], (TIME, G), True),
        (["Clamp,Tension film", DMA], (5 + TIME / 60, G / 100, 1.0, G, TIME / 60), False),
        (["Geometry,Parallel plate", "Step time,Stress,Strain,Modulus", "s,Pa,%,Pa"], (TIME, G, 1.0, 1e6 * G), True),
    ],
)
def test_exports(tmp_path, heading, columns, in_shear):
    sweep = read_one(tmp_path, table(heading, *columns))
    assert (sweep.is_relaxation, sweep.in_shear, sweep.reading.left_out) == (True, in_shear, [])
    assert np.array([1 / (2 * np.pi * sweep.frequency), sweep.modulus]) == pytest.approx(np.array([TIME, G]))


@pytest.mark.parametrize(
    ("heading", "columns"),
    [
        ("Time (s),Stress (MPa),Strain (%),Modulus (MPa)", (TIME, G * TIME / 100, TIME, G)),
        ("Relaxation time (s),G (MPa)", (TIME, G)),
        ("t_i (s),G_i (MPa)", (TIME, G)),
        ("Time (s),Creep modulus E (MPa)", (TIME, G)),
    ],
)
def test_a_curve_or_a_series_is_no_relaxation_modulus(tmp_path, heading, columns):
    (tmp_path / "a.csv").write_text(table([heading], *columns))
    assert not is_dynamic(CurveFile(file=str(tmp_path / "a.csv")))


@pytest.mark.parametrize("time", ["Time (s)", "Time at maximum force (s)"])
def test_the_results_above_a_tensile_curve_are_no_relaxation_modulus(tmp_path, time):
    results = table([f"Young's modulus (MPa),{time}"], G[:5], TIME[:5])
    (tmp_path / "a.csv").write_text(results + table(["", "Strain,Stress"], TIME, TIME))
    assert not is_dynamic(CurveFile(file=str(tmp_path / "a.csv")))


EVEN = np.arange(1, 5001) / 500


@pytest.mark.parametrize(
    ("heading", "columns", "expected"),
    [
        ("t,Relaxation modulus (MPa)", (TIME, G), "shear or of tension"),
        ("t (Jahre),G(t)", (TIME, G), "'Jahre' is not understood"),
        ("t,G(t)/G0", (TIME, G), "'G0' is not a unit"),
        ("t,G(t)", (300 + EVEN[::10], relaxation(EVEN[::10])), "begins to relax at 300 s"),
        ("t,G (MPa)", (TIME, G[::-1]), "no relaxation after a step"),
    ],
)
def test_refusals(tmp_path, heading, columns, expected):
    with pytest.raises(frac.InputError, match=expected):
        read_one(tmp_path, table([heading], *columns))


@pytest.mark.parametrize("has_strain", [False, True])
def test_the_rise_of_the_strain_is_left_out(tmp_path, has_strain):
    rise = (TIME / 2.2e-3).clip(max=1)
    content = table(["t,G(t),Strain"], TIME, G, rise) if has_strain else table(["t,G(t)"], TIME, G * rise)
    assert read_one(tmp_path, content).reading.left_out == ["lines 2 to 8, within ten times the rise of the strain"]


def test_the_first_moments_count_in_a_long_test_that_is_sampled_evenly(tmp_path):
    noise = np.random.default_rng(0).normal(1, 0.01, len(EVEN))
    sweep = read_one(tmp_path, table(["t,G(t)"], EVEN, relaxation(EVEN) * noise))
    assert misses_two_lines(fit_dynamic([sweep], options(), None)) < 0.02


def test_tests_at_several_temperatures_give_their_shift(tmp_path):
    celsius, time = (grid.ravel() for grid in np.meshgrid([-10.0, 5, 23, 40], TIME[20:3:-2], indexing="ij"))
    sweep = read_one(tmp_path, table(["t,G(t),T"], time, relaxation(time / 10 ** wlf(celsius)), celsius))
    fit = fit_dynamic([sweep], options(), None)
    assert misses_two_lines(fit) < 0.002
    assert fit.shift.log_factor(celsius + 273.15) == pytest.approx(wlf(celsius), abs=0.005)


def test_the_fitted_material_relaxes_in_tension_as_measured(inline, tmp_path):
    """At a low ν, E(t) is no multiple of G(t): the volume relaxes twice as fast."""
    (tmp_path / "a.csv").write_text(table(["t,E_relax", "s,MPa"], TIME, 3 * G))
    assert inline("fit", "bulk", "data=a.csv", "fit.nu=0.3", "hydra.run.dir=fit")[0] == 0
    material = frac.load_config("material=fit/material.yaml").material
    time = np.append(0, np.geomspace(1e-6, 100, 8000))
    (found,) = driver.drive(Bulk.of(material), [driver.Path("uniaxial", time, np.full(len(time), 1 + 1e-5))])
    found = np.interp(TIME, time, found.nominal_stress / 1e-5)
    rows = list(csv.DictReader((tmp_path / "fit/master_curve.csv").read_text().splitlines()))
    assert found == pytest.approx([float(row["model_relaxation_modulus"]) for row in rows], rel=5e-4)
    assert found == pytest.approx(3 * G, rel=0.01)
    assert [float(row["time"]) for row in rows] == pytest.approx(TIME)


def test_a_modulus_at_a_large_strain_in_tension_gets_a_warning(tmp_path):
    (warning,) = read_one(tmp_path, table(["t,E(t),Strain (%)"], TIME, G, 50.0)).reading.warnings
    assert "has a strain of 50%" in warning
