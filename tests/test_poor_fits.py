"""A bulk fit says what is wrong with it, first and in its material, and which values it assumed."""

import json

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq
from scipy.special import erf
from tabular import neo_hooke, read, text

import firedrake_frac as frac
from firedrake_frac.calibration.softening import softening

ELASTIC = ["fit.terms=1", "fit.branches=0", "fit.starts=1"]
STRETCH = np.linspace(1, 3, 41)


@pytest.fixture
def fit(inline, tmp_path):
    """Gives the warnings as they were printed, and the material as a run gets it."""

    def run(columns, *overrides, name="curve.csv", keys=""):
        (tmp_path / name).write_text(text(["Time," * (len(columns) > 2) + "Stretch,Stress (MPa)"], *columns))
        status, _, errors = inline("fit", "bulk", f"data=[{{file:'*.csv'{keys}}}]", *overrides, "hydra.run.dir=fit")
        assert status == 0, errors
        return errors.splitlines(), frac.load_config("material=fit/material.yaml").material

    return run


def cycles(*peaks, rate=0.05, rows=20):
    legs = [np.linspace(a, b, rows + 1)[1:] for peak in peaks for a, b in ((1, peak), (peak, 1))]
    stretch = np.concatenate([[1], *legs])
    return np.cumsum(np.abs(np.diff(stretch, prepend=1))) / rate, stretch


def viscoelastic(time, grip, can_push=True):
    """The rubber with a neo-Hookean branch of 1.5 MPa that relaxes in 20 s, integrated as an ODE."""

    def stress(stretch, flowed):
        return neo_hooke(stretch) + 3 * neo_hooke(stretch / flowed) / flowed

    def stretch_at(now, flowed):
        held = np.interp(now, time, grip)
        return held if can_push or stress(held, flowed) >= 0 else brentq(stress, held, 10, args=(flowed,))

    def flow(now, flowed):
        elastic = stretch_at(now, flowed[0]) / flowed[0]
        return flowed * (elastic**2 - 1 / elastic) / 60

    flowed = solve_ivp(flow, time[[0, -1]], [1.0], t_eval=time, rtol=1e-6).y[0]
    return np.array([stress(stretch_at(now, own), own) for now, own in zip(time, flowed, strict=True)])


def test_a_strip_recovers_by_itself_while_it_is_slack(fit):
    time, stretch = cycles(1.6, 2, 2.4, rows=40)
    columns = time, stretch, viscoelastic(time, stretch, can_push=False)
    neo_hookean = "fit.fixed={equilibrium.alpha.0:2,branches.0.alpha.0:2}"
    warnings, material = fit(columns, "fit.terms=1", "fit.starts=1", "fit.nu=0.4999", neo_hookean)
    (branch,) = material.branches
    found = material.equilibrium.shear_modulus, branch.shear_modulus, branch.tau
    assert (found, warnings) == (pytest.approx((0.5, 1.5, 10), rel=0.02), [])


def with_mullins(stretch, share):
    """The stress that the rubber loses, after Ogden and Roxburgh."""
    energy = (stretch**2 + 2 / stretch - 3) / 4
    largest = np.maximum.accumulate(energy)
    return share * neo_hooke(stretch) * erf((largest - energy) / (0.1 * energy.max() + 0.2 * largest))


@pytest.mark.parametrize("noise", [0, 0.01])
@pytest.mark.parametrize("peaks", [(1.5, 2, 2.5), (2, 2, 2), (2, 4, 6), (2.5,)], ids=str)
def test_softening_is_told_from_viscosity(tmp_path, peaks, noise):
    def softening_of(stress_of):
        curves = []
        for time, stretch in (cycles(*peaks, rate=rate) for rate in (0.1, 0.01)):
            stress = stress_of(time, stretch)
            stress += noise * stress.max() * np.random.default_rng(0).normal(size=len(time))
            curves.append(read(tmp_path, text(["Time,Stretch,Stress"], time, stretch, stress)))
        return softening(curves)

    lost = with_mullins(cycles(*peaks)[1], 0.4)
    expected = lost.max() / neo_hooke(max(peaks))
    assert softening_of(lambda _, stretch: neo_hooke(stretch) - lost) == pytest.approx(expected, rel=0.1)
    assert softening_of(viscoelastic) == 0


def test_a_fault_comes_first_and_stays_with_the_material(fit, tmp_path):
    time, stretch = cycles(1.5, 2, 2.5)
    stress = neo_hooke(stretch) - with_mullins(stretch, 0.6) + 0.08
    name = "${oops} <b>.csv"
    warnings, material = fit((time, stretch, stress), *ELASTIC, name=name)
    assert ["Mullins" in warnings[0], f"misses {name}" in warnings[1], "offset" in warnings[2]] == [True] * 3
    assert [f"warning: {brief}" for brief in material.fitted_on.warnings] == [w.split("; ")[0] for w in warnings[:2]]
    assert (tmp_path / "fit/material.yaml").read_text().startswith("# WARNING: the curves soften by")
    page = (tmp_path / "fit/report.html").read_text()
    assert page.index("Mullins") < page.index("RMS error") < page.index("offset")
    assert "<b>" not in page
    assert len(json.loads((tmp_path / "fit/summary.json").read_text())["faults"]) == 2


STEEP = STRETCH, 0.002 * (STRETCH**9 - STRETCH**-6)


def test_a_steep_law_that_swells_and_misses_its_start_says_so(fit):
    warnings, _ = fit(STEEP, *ELASTIC, "fit.nu=0.4999")
    assert "misses the small stretches" in warnings[0]
    assert "changes its volume by 15%" in warnings[1]


def test_a_steep_law_is_found_at_constant_volume(fit):
    warnings, material = fit(STEEP, *ELASTIC, "fit.nu=0.4999999")
    assert (material.equilibrium.shear_modulus, warnings) == (pytest.approx(0.01, rel=0.02), [])


def test_a_few_rows_that_are_far_off_are_named(fit):
    stress = neo_hooke(STRETCH) + 0.35 * (abs(STRETCH - 2) < 0.07)
    assert "misses 3 rows of curve.csv" in fit((STRETCH, stress), *ELASTIC, keys=",cut_at_break:false")[0][0]


@pytest.mark.parametrize(("end", "expected"), [(2.4, ["3.39 in uniaxial, 3 in pure shear"]), (1.8, [])])
def test_an_instability_just_beyond_the_data_is_named(fit, end, expected):
    """With α = 0.5, the nominal stress λ^-0.5 − λ^-1.25 peaks at a stretch of 2.5^(4/3), and in pure shear at 3."""
    stretch = np.linspace(1, end, 21)
    _, material = fit((stretch, stretch**-0.5 - stretch**-1.25), *ELASTIC, "fit.nu=0.4999")
    found = [
        text.partition("unstable just beyond its data, from a stretch of ")[2] for text in material.fitted_on.warnings
    ]
    assert found == expected


@pytest.mark.parametrize(
    ("overrides", "expected"),
    [
        ([], (10.7, 0.48)),
        (["fit.nu=0.48", "material=neo_hooke"], (1, None)),
        (["material.toughness.gc=10.7"], (None, 0.48)),
        (["material=own.yaml", "fit.nu=0.4"], None),
        (["material=earlier.yaml", "fit.nu=0.48"], (2, None)),
    ],
)
def test_what_the_user_did_not_give_is_marked_as_assumed(fit, tmp_path, overrides, expected):
    own = "equilibrium: {mu: [1], alpha: [2], nu: 0.48}\ntoughness: {gc: 2}\nlength_scale: 1\n"
    (tmp_path / "own.yaml").write_text(own)
    (tmp_path / "earlier.yaml").write_text(own + "assumed: {gc: 2, nu: 0.48}\nfitted_on: {warnings: [poor]}")
    _, material = fit((STRETCH, neo_hooke(STRETCH)), *ELASTIC, *overrides)
    assert (material.assumed and (material.assumed.gc, material.assumed.nu)) == expected
    assert material.fitted_on.warnings == ()
