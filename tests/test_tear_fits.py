"""`fit toughness`. The tutorial's test has a fit of the strength, and scripts/validate_fits.py one of Gc(r)."""

import json
import os
import re
import signal

import numpy as np
import pytest
import yaml
from support import DATA, QUIET, SMALL, cli, start, wait_until

import firedrake_frac as frac
from firedrake_frac.calibration.fracture_parameters import allowed_length_scale, configured, with_values
from firedrake_frac.calibration.tear_checks import in_brief
from firedrake_frac.calibration.tear_plan import Plan
from firedrake_frac.config.tear_fit import PARAMETERS
from firedrake_frac.errors import InputError

RUBBER = ["material=neo_hooke", "material.equilibrium.nu=0.4999", "geometry.width=24", "geometry.thickness=2.5"]
PLAIN = "overrides:['geometry.notch_length=0']"


@pytest.fixture
def plan(inline):
    def printed(*overrides):
        status, output, errors = inline("fit", "toughness", *overrides, "--cfg", "job")
        assert status == 0, errors
        return yaml.safe_load(output[output.index("data:") :])

    return printed


def test_toughness_is_recovered_and_an_interrupted_fit_reuses_its_runs(tmp_path):
    specimen = ["geometry=dent", *SMALL, *QUIET]
    slow, fast, longer = (
        frac.run(frac.load_config(*specimen, override), tmp_path / str(number))
        for number, override in enumerate(["loading.rate=25mm/min", "loading.rate=4", "geometry.notch_length=6"])
    )
    rows = np.transpose([fast.history[name] for name in ("time", "displacement", "force")])
    np.savetxt(curve := tmp_path / "fast.csv", rows, delimiter=",", header="time,displacement,force", comments="")
    data = [
        f"{{rate:25mm/min,displacement_at_peak:{slow.summary['displacement_at_peak']}}}",
        f"{{file:{curve}}}",
        f"{{peak_force:{longer.summary['peak_force']},hold_out:true,overrides:['geometry.notch_length=6']}}",
    ]
    folder = tmp_path / "fit"
    process = start(
        "fit", "toughness", *specimen, f"data=[{','.join(data)}]", "material.toughness.gc=5", f"hydra.run.dir={folder}"
    )
    wait_until(lambda: len(list(folder.glob("runs/*"))) > 2)
    os.killpg(process.pid, signal.SIGKILL)
    process.wait()
    first = (folder / "runs/gc_5_test_0/summary.json").read_bytes()
    curve.unlink()
    cli("resume", folder)
    assert (folder / "runs/gc_5_test_0/summary.json").read_bytes() == first
    statuses = [frac.read_results(folder / f"runs/gc_5_test_{index}").status for index in (0, 1)]
    assert statuses == ["completed", "ruptured"]
    assert frac.load_config(f"material={folder}/material.yaml").material.toughness.gc == pytest.approx(10.7, rel=0.01)
    assert len(list(folder.glob("runs/*_test_0"))) <= 6
    assert len(list(folder.glob("runs/*_test_2"))) == 1
    summary = json.loads((folder / "summary.json").read_text())
    (predicted,) = summary["predictions"]
    (softened,) = (text for text in predicted["warnings"] if "diffuse damage" in text)
    assert any(text.endswith(f"2: {softened}") for text in summary["warnings"])
    assert predicted["simulated"] == pytest.approx(longer.summary["peak_force"], rel=0.005)


def test_a_toughness_fit_stops_at_once_if_the_load_ends_before_the_measured_peak(inline, tmp_path):
    short = ["geometry=sent", *SMALL, *QUIET, "loading.max_displacement=1", "hydra.run.dir=fit"]
    status, output, errors = inline("fit", "toughness", *short, "data=[{peak_force:60N}]")
    assert status == 1
    assert "ended before it broke; start a new fit" in errors
    assert len(list(tmp_path.glob("fit/runs/*"))) == 1
    assert re.search(r"test 0: sent of .* mm thick, at [\d.]+ mm/min", output)


def test_a_curve_gives_its_peak_its_falls_and_its_rate(plan, refusal, tmp_path):
    travel = np.linspace(0, 12, 121)
    force = np.interp(travel, [0, 4, 5, 10, 12], [0, 16, 8, 20, 0])  # the dip is no fall for good
    rows = np.transpose([3 + travel / 2, travel, force / 1e3])
    np.savetxt(tmp_path / "a.csv", rows, delimiter=";", header="Time (s);Extension (mm);Load (kN)", comments="")
    planned = plan(*SMALL, "data=[{file:a.csv},{file:a.csv,rate:7,peak_force:19}]")
    read, given = planned["data"]
    names = ("peak_force", "displacement_at_90_percent", "displacement_at_50_percent", "weight")
    assert [read[name] for name in names] == pytest.approx([20, 10.2, 11, 1 / 3])
    assert [given[name] for name in names] == [19, None, None, 1]
    assert [run["loading"]["rate"] for run in planned["runs"]] == [2, 7]
    assert "a curve counts as one" in refusal("fit", "toughness", "data=a.csv", "fit.parameters=[gc,strength]")


def test_a_fit_of_the_strength_starts_from_the_data(plan):
    notched = "{peak_force:105,overrides:['geometry.notch_length=2']}"
    data = f"data=[{notched},{{peak_force:120,{PLAIN}}}]"
    start = plan(*RUBBER, "material.length_scale=1", data, "fit.parameters=[Gc,material.strength.tension]")["start"]
    # 105 N is 1.75 MPa, at a stretch of 2 and an energy of 1 MPa.
    assert start == pytest.approx({"gc": 2 * np.pi * 2 / np.sqrt(2), "strength": 2}, rel=0.005)


def test_the_length_scale_is_lowered_to_stay_below_the_ceiling():
    config = frac.load_config(*RUBBER, "material.length_scale=0.2", "geometry.crack_mesh_size=0.1")
    values = {"gc": 1, "strength": 1.75}  # the ceiling is 3 / 32
    assert allowed_length_scale([config], values) == 0.08
    assert allowed_length_scale([config], values, present=0.09) == 0.09
    assert allowed_length_scale([config], values | {"gc": 3}, present=0.09) == np.inf
    lowered = configured(config, values, 0.08)
    assert (lowered.material.length_scale, lowered.geometry.crack_mesh_size) == pytest.approx((0.08, 0.04))
    assert (lowered.material.strength.hydrostatic, lowered.solver.irreversibility) == (5.25, "bound")


def test_what_is_not_fitted_keeps_its_place():
    regions = "material.regions={soft:{equilibrium:{nu:0.4}},weak:{toughness:{gc:1}}}"
    mesh = ["geometry=mesh", "geometry.file=a.msh", "geometry.grip=top", "geometry.supports={}", "geometry.thickness=1"]
    given = frac.load_config(*mesh, "material=epdm_rising", "material.strength={tension:2,hydrostatic:3}", regions)
    material = with_values(given.material, {"gc": 5, "strength": 4})
    assert (material.toughness.gc_fast, material.strength.hydrostatic) == pytest.approx((10, 3))
    assert [(part.toughness.gc, part.strength.tension) for part in material.regions.values()] == [(5, 4), (1, 4)]
    with pytest.raises(InputError, match="no strength surface"):
        with_values(given.material, {"strength": 9})


@pytest.mark.parametrize(
    ("overrides", "expected"),
    [
        (["fit.parameters=[gc,strength]"], "1 measured value cannot determine 2 parameters"),
        (["fit.parameters=[strenght]"], "did you mean strength"),
        (["fit.parameters=[]"], "is empty"),
        (["fit.parameters=r_ref"], "no effect on a constant Gc"),
        (["fit.parameters=[hydrostatic]"], "needs a tensile strength"),
        (["data=[{peak_force:9,hold_out:true}]"], "has no test to fit"),
        (["data=[{peak_force:9,decimal:comma}]"], "needs file"),
        (["data=[missing.csv]"], "missing.csv: cannot be read"),
        (["data=???"], "data: is missing"),
        (["data=[{peak_force:9,width:20}]"], "data.0.width: belongs in the test's overrides"),
        (["data=[{peak_force:9},{peak_force:9,overrides:['geometry.notch=3']}]"], "data.1: geometry.notch: unknown"),
        (["data=[{peak_force:9kN}]", "fit.parameters=strength"], "check the forces' units"),
        (["data=[{file:missing.csv}]", "loading=creep"], "loading=monotonic only"),
    ],
)
def test_a_fit_that_cannot_work_is_refused_at_once(refusal, overrides, expected):
    assert expected in refusal("fit", "toughness", *SMALL, "data=[{peak_force:9}]", *overrides)


def test_a_tests_own_value_of_a_fitted_parameter_gets_a_warning(inline):
    data = "data=[{peak_force:9},{peak_force:9,overrides:['material.toughness.gc=3']}]"
    assert "toughness.gc is fitted, so all tests get the same" in inline("fit", "toughness", *SMALL, data, "--cfg")[2]


@pytest.mark.parametrize(
    ("overrides", "expected"),
    [
        (["geometry.notch_length=0", "loading.rate=2"], "dent of 25 × 75 mm with no notch, 2 mm thick, at 120 mm/min"),
        (["geometry=poker_chip", "loading=creep"], "poker_chip, 20 mm across and 1.9 mm high, under loading=creep"),
        (
            ["geometry=dumbbell", "material.wlf={c1:9,c2:100,reference:23degC}", "loading.temperature=278.15K"],
            "dumbbell, 4 mm wide and 2 mm thick, at 75 mm/min, at 5 °C",
        ),
    ],
)
def test_a_test_is_put_in_words(overrides, expected):
    assert in_brief(frac.load_config(*overrides)) == expected


def test_the_help_of_a_fit_names_all_that_tears_can_fix(inline):
    assert all(name in inline("fit", "toughness", "--help")[1] for name in PARAMETERS)


def test_a_fit_of_the_first_release_can_be_resumed():
    plan = Plan.stored_in(DATA / "format_1_fit")
    assert (plan.start, plan.fit.max_runs, plan.data[0].measured) == ({"gc": 9}, 10, {"peak_force": 40})
