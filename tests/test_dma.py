"""DMA data give back the rubber that they were made from, in the kernel's own conventions."""

import json

import numpy as np
import pytest
from oscillating import BROAD, arrhenius, measured, recovery, shear_modulus, wlf
from support import ROOT
from tabular import text

import firedrake_frac as frac
from firedrake_frac.calibration.curves import read_curves
from firedrake_frac.calibration.misfit import Misfit
from firedrake_frac.calibration.parameters import Parameters
from firedrake_frac.config.fits import BulkOptions, CurveFile
from firedrake_frac.config.shifting import at_temperature
from firedrake_frac.kernel import driver
from firedrake_frac.kernel.bulk import Bulk
from firedrake_frac.kernel.points import Points
from firedrake_frac.kernel.update import respond

LINES = 0.5, np.array([3, 0.6]), np.array([1e-2, 3.0])
IN_SHEAR = "T (°C),f (Hz),G' (MPa),G'' (MPa)"
STEPS = 2000  # in a period: backward Euler lags by half of one
PHASE = 2 * np.pi * np.arange(1, 5 * STEPS + 1) / STEPS


@pytest.fixture
def fit(inline, tmp_path):
    def run(*overrides):
        status, _, errors = inline("fit", "bulk", *overrides, "hydra.run.dir=fit")
        assert status == 0, errors
        summary = json.loads((tmp_path / "fit/summary.json").read_text())
        return summary, frac.load_config("material=fit/material.yaml").material

    return run


def complex_modulus(stress, amplitude):
    """From the last period."""
    return 2j * np.mean((stress * np.exp(-1j * PHASE))[-STEPS:]) / amplitude


def in_tension(material, hertz):
    path = driver.Path("uniaxial", PHASE / (2 * np.pi * hertz), 1 + 1e-5 * np.sin(PHASE))
    return complex_modulus(driver.drive(Bulk.of(material), [path])[0].nominal_stress, 1e-5)


def in_simple_shear(material, hertz):
    bulk, points, stress = Bulk.of(material), Points.at_rest(1, 2, len(material.branches)), []
    points.dt[:] = 1 / (hertz * STEPS)
    for shear in 1e-5 * np.sin(PHASE):
        points.F[0, 1] = shear
        respond(bulk, points, advance=True)
        points.viscous[:] = points.new_viscous
        stress.append(points.stress[0, 1])
    return complex_modulus(np.array(stress), 1e-5)


@pytest.mark.parametrize(("shift", "spectrum"), [(wlf, BROAD), (arrhenius, LINES)])
def test_noisy_data_give_back_their_shift_and_their_moduli(shift, spectrum):
    assert max(recovery(1, shift, spectrum)) < 0.03


def test_the_example_gives_a_material_that_oscillates_as_measured(fit, tmp_path):
    """At a low ν, Young's modulus feels that the volume relaxes twice as fast as the shear."""
    summary, material = fit(f"data={ROOT}/examples/exports/synthetic_dma.csv", "fit.nu=0.3", "fit.branches=12")
    assert (summary["warnings"], len(material.branches)) == ([], 12)
    assert (material.wlf.c1, material.wlf.c2) == pytest.approx((6, 130), rel=0.02)
    assert material.fitted_on.temperature == ("-30.5degC", "60.6degC")
    assert "Master curve at 23 °C" in (tmp_path / "fit/report.html").read_text()
    for celsius, hertz in ((-20, 3.0), (40, 1.0)):
        found = in_tension(at_temperature(material, f"{celsius}degC"), hertz)
        true = 3 * shear_modulus(np.array(hertz), celsius)
        assert (found.real, found.imag) == pytest.approx((true.real, true.imag), rel=0.03)


def test_curves_at_another_temperature_are_fitted_together_with_shear_data(fit, tmp_path):
    (tmp_path / "dma.csv").write_text(text([IN_SHEAR], *measured(noise=0.002, spectrum=LINES)))
    branches = ",".join(f"{{mu:[{g / 2}],alpha:[4],nu:0.48,tau:{t / 2}}}" for g, t in zip(*LINES[1:], strict=True))
    rubber = ["material.equilibrium={mu:[0.33333],alpha:[3]}", f"material.branches=[{branches}]"]
    true = frac.load_config(*rubber).material
    stretch = np.linspace(1, 3, 401)
    for rate in (0.002, 0.05):  # at 5 °C
        path = driver.Path("uniaxial", (stretch - 1) / rate / 10 ** wlf(5), stretch)
        columns = (stretch - 1) / rate, stretch, driver.drive(Bulk.of(true), [path])[0].nominal_stress
        (tmp_path / f"pull_{rate}.csv").write_text(text(["time,stretch,stress"], *(each[::10] for each in columns)))
    summary, material = fit("data=[{file:dma.csv},{file:pull*,temperature:5degC}]", "fit.terms=1", "fit.starts=2")
    assert summary["warnings"] == []
    assert (material.equilibrium.alpha[0], material.branches[-1].alpha[0]) == pytest.approx((3, 4), rel=0.02)
    assert material.fitted_on.rate == pytest.approx(np.array([0.002, 0.05]) * 10 ** wlf(5), rel=0.02)
    found, expected = in_simple_shear(material, 10.0), shear_modulus(np.array(10.0), 23, spectrum=LINES)
    assert (found.real, found.imag) == pytest.approx((expected.real, expected.imag), rel=0.01)


def test_branches_that_are_varied_alone_give_the_slopes_of_the_whole():
    curves = read_curves([CurveFile(file=f"{ROOT}/examples/synthetic_epdm_0.05.csv")], needs_time=True)
    unused = {"branch_terms": None, "paper_bounds": False, "fixed": {}, "starts": 1, "seed": 0, "steps": 10}
    options = BulkOptions(terms=1, branches=12, nu=0.499, **unused)
    parameters = Parameters(options, frac.load_config().material, "ogden", curves)
    misfit, values = Misfit(parameters, curves, 20, 20), parameters.draw_start(np.random.default_rng(0)).values
    exact = np.column_stack([(misfit(values + step) - misfit(values)) / 1e-6 for step in 1e-6 * np.eye(len(values))])
    assert np.linalg.norm(misfit.jacobian(values) - exact) < 0.02 * np.linalg.norm(exact)


@pytest.mark.parametrize(
    ("overrides", "expected"),
    [
        (["data=dma.csv", "fit.law=gent"], "fit.law: DMA data alone say nothing of large strain"),
        (["data=dma.csv", "fit.branches=0"], "a loss modulus needs branches"),
        (["data=ramp.csv"], "has only 1 Hz"),
        (["data=[{file:a.csv,temperature:5degC},{file:a.csv,temperature:40degC}]"], "which need a shift"),
    ],
)
def test_refusals(refusal, tmp_path, overrides, expected):
    (tmp_path / "dma.csv").write_text(text([IN_SHEAR], *measured()))
    (tmp_path / "ramp.csv").write_text(text([IN_SHEAR], *measured(hertz=[1.0])))
    (tmp_path / "a.csv").write_bytes((ROOT / "examples/synthetic_epdm_0.5.csv").read_bytes())
    assert expected in refusal("fit", "bulk", *overrides)
