"""Units, signs and zeros, each against a value from its definition."""

import numpy as np
import pytest
from tabular import is_the_rubber, ramp, read, text

from firedrake_frac.config.measured import MeasuredFile
from firedrake_frac.experiments.measured import read_measured

T, U, F = ramp(1.8)
# In N, mm and MPa.
LOADS = {"gram": 9.80665e-3, "gm": 9.80665e-3, "cN": 0.01, "daN": 10, "oz": 0.27801385, "kips": 4448.2216, "dyn": 1e-5}
STRESSES = {"N/m²": 1e-6, "kN/m2": 1e-3, "N/cm²": 0.01, "ksi": 6.8947573, "bar": 0.1, "GPa": 1e3}
DEFORMATIONS = {"Extension (mil)": 0.0254, "Extension (microns)": 1e-3, "Strain (µε)": 20e-6}


@pytest.mark.parametrize(
    ("heading", "deformation", "load"),
    [
        *((f"Extension,Load ({unit})", U, F / size) for unit, size in LOADS.items()),
        *((f"Extension,Stress ({unit})", U, F / 10 / size) for unit, size in STRESSES.items()),
        *((f"{name},Load", U / size, F) for name, size in DEFORMATIONS.items()),
    ],
    ids=[*LOADS, *STRESSES, *DEFORMATIONS],
)
def test_rarer_units(tmp_path, heading, deformation, load):
    assert is_the_rubber(read(tmp_path, text([heading], deformation, load), needs_time=False, length=20, area=10), 1.8)


@pytest.mark.parametrize("minus", "−–")
def test_a_typeset_minus_is_a_minus(tmp_path, minus):
    content = text(["Time,Extension,Load"], *ramp(0.9)).replace("-", minus)
    assert is_the_rubber(read(tmp_path, content, length=20, area=10), 0.9)


def test_a_tared_stretch_is_divided_by_its_first_value(tmp_path):
    content = text(["Time,Stretch,Stress"], T, 1.2 * (1 + U / 20), F / 10)
    assert is_the_rubber(read(tmp_path, content, tare="deformation"), 1.8)


def test_time_from_a_rate_goes_on_in_unloading(tmp_path):
    strain = [0, 0.2, 0.4, 0.6, 0.4, 0.2]
    assert read(tmp_path, text(["Strain,Stress"], strain, strain), rate=0.1).time == pytest.approx([0, 2, 4, 6, 8, 10])


def test_a_hold_keeps_the_time_of_the_ramp_that_it_lacks(tmp_path):
    content = text(["Time,Stretch,Stress"], 3 + T, 1.5 + T / 1e4, 1 + np.exp(-T))
    assert read(tmp_path, content, tare="none").time == pytest.approx(3 + T)


@pytest.mark.parametrize(
    ("heading", "columns", "tare"),
    [
        ("Time (min),Extension,Load", (2 + T / 60, U, F), None),
        ("Time,Extension,Load", (T, -U, -F), None),
        ("Time,Extension,Load", (T, U, F + 3), "load"),
        ("Time,Gap,Load", (T, 40 + U, F), None),
    ],
)
def test_a_measured_tear_counts_from_zero_in_newtons_and_seconds(tmp_path, heading, columns, tare):
    (tmp_path / "tear.csv").write_text(text([heading], *columns))
    curve = read_measured(MeasuredFile(file=str(tmp_path / "tear.csv"), tare=tare))
    assert np.array([curve.time, curve.displacement, curve.force]) == pytest.approx(np.array([T, U, F]), abs=1e-6)
