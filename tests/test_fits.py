import json
import os
import signal
from pathlib import Path

import numpy as np
import pytest
from support import QUIET, ROOT, SMALL, cli, start, wait_until

import firedrake_frac as frac

# Other people's measurements, which are not part of the project: docs/calibration.md says where they are from.
MEASURED = Path(os.environ.get("FRAC_MEASURED_DATA", ROOT.parent / "shared" / "data"))
needs_measurements = pytest.mark.skipif(
    not (MEASURED / "treloar1944").is_dir(), reason="no measured curves; set FRAC_MEASURED_DATA"
)


@pytest.fixture
def fit(inline, tmp_path):
    def run(*overrides):
        status, _, errors = inline("fit", "bulk", *overrides, "hydra.run.dir=fit")
        assert status == 0, errors
        return json.loads((tmp_path / "fit/summary.json").read_text()), frac.load_config(
            "material=fit/material.yaml"
        ).material

    return run


def write_ogden_curves(folder, mu, alpha, largest=3):
    """Incompressible Ogden in closed form, and a list of the files."""
    stretch = np.linspace(1, largest, 25)
    for test, power in (("uniaxial", -0.5), ("equibiaxial", -2), ("pure_shear", -1)):
        stress = sum(m * (stretch**a - stretch ** (power * a)) / stretch for m, a in zip(mu, alpha, strict=True))
        np.savetxt(folder / f"{test}.txt", np.column_stack([stretch, stress]))
    (folder / "list.yaml").write_text(
        "".join(f"- {{file: {test}.txt, test: {test}}}\n" for test in ("uniaxial", "equibiaxial", "pure_shear"))
    )
    return [f"data={folder}/list.yaml", "fit.branches=0", "fit.nu=0.4999999"]


def test_synthetic_epdm_is_fitted_and_predicts_a_fourth_rate(fit):
    summary, material = fit(
        f"data=[{{file:{ROOT}/examples/*.csv}},{{file:{ROOT}/examples/synthetic_epdm_0.15.csv,hold_out:true}}]",
        "fit.starts=4",
    )
    assert len(summary["rms_error_by_curve"]) == 4
    assert summary["held_out"] == ["synthetic_epdm_0.15.csv"]
    assert max(summary["rms_error"], summary["rms_error_held_out"]) < 0.005 * 8.58
    assert material.branches[0].tau == pytest.approx(2.3, rel=0.05)


def test_closed_form_curves_give_back_their_parameters(fit, tmp_path):
    summary, material = fit(*write_ogden_curves(tmp_path, [0.5, -0.02], [2.5, -2]), "fit.paper_bounds=true")
    assert np.array(sorted(zip(material.equilibrium.mu, material.equilibrium.alpha, strict=True))) == pytest.approx(
        np.array([[-0.02, -2], [0.5, 2.5]]), rel=1e-3
    )
    assert summary["warnings"] == []


def test_bounds_and_fixed_parameters_hold(fit, tmp_path):
    _, material = fit(
        *write_ogden_curves(tmp_path, [1], [1.5]), "fit.paper_bounds=true", "fit.fixed={equilibrium.mu.1:-1kPa}"
    )
    assert material.equilibrium.mu[1] == pytest.approx(-0.001)
    assert material.equilibrium.alpha[0] >= 2
    assert material.equilibrium.alpha[1] <= -1


def test_an_unstable_material_is_named(fit, tmp_path):
    assert "unstable in uniaxial" in " ".join(
        fit(*write_ogden_curves(tmp_path, [1], [0.5], largest=6), "fit.terms=1")[0]["warnings"]
    )


def test_an_untested_relaxation_time_is_named(fit):
    summary, _ = fit(
        f"data={ROOT}/examples/synthetic_epdm_0.5.csv", "fit.terms=1", "fit.starts=1", "fit.fixed.branches.0.tau=1e4"
    )
    assert "branches.0.tau = 1e+04 s lies far outside" in summary["warnings"][0]


@needs_measurements
def test_treloars_rubber(fit):
    data = ",".join(
        f"{{file:{MEASURED}/treloar1944/{test}_steinmann.csv,test:{test}}}"
        for test in ("uniaxial", "equibiaxial", "pure_shear")
    )
    assert fit(f"data=[{data}]", "fit.terms=3", "fit.branches=0", "fit.nu=0.4999")[0]["rms_error"] <= 0.07


@needs_measurements
def test_vhb_4910(fit):
    folder = MEASURED / "vhb4910_hossain2012"
    data = ",".join(f"{{file:{folder}/{name},stress_unit:kPa}}" for name in ("*.csv", "*3d0*0d05.csv,hold_out:true"))
    summary, _ = fit(f"data=[{data}]", "fit.terms=1", "fit.branches=2", "fit.nu=0.4999")
    assert summary["rms_error"] <= 2e-3
    assert "loading_3d0_unloading_0d05.csv, line 3: the stretch turns back" in summary["warnings"][0]


def test_toughness_is_recovered_and_an_interrupted_fit_reuses_its_runs(tmp_path):
    specimen, data = ["geometry=sent", *SMALL, *QUIET], []
    for rate, quantity, key in (
        ("25mm/min", "displacement_at_peak", "displacement_at_peak"),
        ("200mm/min", "displacement_at_rupture", "final_displacement"),
    ):
        summary = frac.run(frac.load_config(*specimen, f"loading.rate={rate}"), tmp_path / quantity).summary
        data.append(f"{{rate:{rate},{quantity}:{summary[key]}}}")
    folder = tmp_path / "fit"
    process = start(
        "fit", "toughness", *specimen, f"data=[{','.join(data)}]", "material.toughness.gc=5", f"hydra.run.dir={folder}"
    )
    wait_until(lambda: len(list(folder.glob("runs/*"))) > 2)
    os.killpg(process.pid, signal.SIGKILL)
    process.wait()
    first = (folder / "runs/gc_5_test_0/summary.json").read_bytes()
    cli("resume", folder)
    assert (folder / "runs/gc_5_test_0/summary.json").read_bytes() == first
    assert [frac.read_results(folder / f"runs/gc_5_test_{index}").status for index in (0, 1)] == [
        "completed",
        "ruptured",
    ]
    assert frac.load_config(f"material={folder}/material.yaml").material.toughness.gc == pytest.approx(10.7, rel=0.01)
    assert len(list(folder.glob("runs/*_test_0"))) <= 10


def test_a_toughness_fit_stops_at_once_if_the_load_ends_before_the_measured_peak(inline, tmp_path):
    short = ["geometry=sent", *SMALL, *QUIET, "loading.max_displacement=1", "hydra.run.dir=fit"]
    status, _, errors = inline("fit", "toughness", *short, "data=[{peak_force:60N}]")
    assert status == 1
    assert "ended before it broke; start a new fit" in errors
    assert len(list(tmp_path.glob("fit/runs/*"))) == 1
