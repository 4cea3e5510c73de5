"""Rows that no bulk model explains are left out and named: slack, and other specimens. Other tests are refused."""

import numpy as np
import pytest
from support import DATA
from tabular import is_the_rubber, neo_hooke, ramp, read, read_all, text

from firedrake_frac import InputError

SIZE = {"length": 20, "area": 10}
T, U, F = ramp(1.8)
E, S = U / 20, F / 10


def noisy(values, share, seed=0):
    return values + share * np.abs(values).max() * np.random.default_rng(seed).normal(size=len(values))


def cycles(*strains, rows=40):
    legs = [np.linspace(a, b, rows + 1)[1:] for peak in strains for a, b in ((0, peak), (peak, 0))]
    return np.concatenate([[0], *legs])


def with_a_set(strain):
    """A rubber whose length at rest has grown by a quarter of the largest strain, if it is held at both ends."""
    largest = np.sign(strain.sum()) * np.maximum.accumulate(np.abs(strain))
    return neo_hooke((1 + strain) / (1 + largest / 4))


def curve_of(tmp_path, strain, stress, **options):
    return read(tmp_path, text(["Time,Strain,Stress (MPa)"], np.arange(len(strain)), strain, stress), **options)


@pytest.mark.parametrize(("noise", "push"), [(0, 0), (0.001, 0), (0.01, 0), (0.001, 0.015)])
@pytest.mark.parametrize("peaks", [[1], [1, 1, 1], [0.5, 1, 2], [-0.4], [-0.3, -0.4]], ids=str)
@pytest.mark.parametrize("rows", [20, 400])
def test_slack_after_unloading_is_left_out(tmp_path, peaks, noise, push, rows):
    sign, strain = np.sign(peaks[0]), cycles(*peaks, rows=rows)
    held = sign * with_a_set(strain)
    curve = curve_of(tmp_path, strain, sign * noisy(np.maximum(held, -push * held.max()), noise))
    kept, margin = curve.time.astype(int), (0.01 + 4 * noise + push) * held.max()
    assert held[kept].min() > -margin
    assert np.delete(held, kept).max() < margin
    assert len(curve.after_slack) == len(peaks) - 1
    assert "slack" in curve.reading.left_out[0]


def test_slack_is_named_by_its_lines_and_can_be_kept(tmp_path):
    strain = cycles(1, rows=20)
    stress = with_a_set(strain).clip(min=0)
    assert "left out: lines 37 to 42, where the specimen hangs slack" in str(curve_of(tmp_path, strain, stress).reading)
    assert len(curve_of(tmp_path, strain, stress, cut_slack=False).stress) == 41


ONE, TWO, HOLD = cycles(1), cycles(1, 1), np.exp(-np.arange(1, 60) / 15)
NO_SLACK = {
    "elastic": (TWO, neo_hooke(1 + TWO)),
    "growing cycles": (cycles(0.1, 0.2, 0.5, 1), cycles(0.1, 0.2, 0.5, 1) * np.linspace(0, 1, 321) ** 3),
    "pushed back": (TWO, with_a_set(TWO)),
    "through zero": (np.append(ONE, -ONE / 2), neo_hooke(1 + np.append(ONE, -ONE / 2))),
    "a long toe": (2 * TWO, (1 + 2 * TWO) ** 9 - 1),
    "relaxed to nothing": (np.append(ONE[:41], 1 + 0 * HOLD), np.append(ONE[:41], HOLD**2)),
    "recovery under no force": (
        np.concatenate([ONE[:41], [0.7], 0.4 * HOLD]),
        np.concatenate([ONE[:41], [0.5], 0 * HOLD]),
    ),
}


@pytest.mark.parametrize("noise", [0, 0.003])
@pytest.mark.parametrize("kind", NO_SLACK)
def test_what_is_no_slack_is_kept(tmp_path, kind, noise):
    strain, stress = NO_SLACK[kind]
    assert len(curve_of(tmp_path, strain, noisy(stress, noise), cut_at_break=False).stress) == len(strain)


@pytest.mark.parametrize("noise", [0, 0.003])
@pytest.mark.parametrize(("end", "idle"), [(1.8, 15), (1.8, 100), (4, 30), (0.7, 40)])
def test_a_test_starts_where_the_load_sets_in(tmp_path, end, idle, noise):
    _, travel, force = ramp(end, 201)
    travel, force = travel[1] * np.arange(201 + idle), np.append(np.zeros(idle), force)
    content = text(["Extension (mm),Load (N)"], travel, noisy(force, noise))
    curve = read(tmp_path, content, needs_time=False, **SIZE)
    assert curve.stretch[[0, -1]] == pytest.approx([1, end], abs=0.011 * abs(end - 1))
    assert ["bears no load" in warning for warning in curve.reading.warnings] == [True]
    assert len(read(tmp_path, content, needs_time=False, cut_slack=False, **SIZE).stress) == 201 + idle


def test_a_platen_that_approaches_gives_the_height_at_contact(tmp_path):
    _, travel, force = ramp(0.6)
    content = text(["Gap (mm),Normal force (N)"], np.append([24, 23, 22, 21], 20 + travel), np.append([0] * 4, -force))
    assert is_the_rubber(read(tmp_path, content, needs_time=False, area=10), 0.6)


@pytest.mark.parametrize("noise", [0, 0.001])
@pytest.mark.parametrize(("alpha", "end", "rows"), [(10, 3, 41), (8, 4, 300), (16, 2, 21), (5, 6, 60)])
def test_a_steep_end_is_no_slack(tmp_path, alpha, end, rows, noise):
    stretch = np.linspace(1, end, rows)
    stress = noisy(stretch ** (alpha - 1) - stretch ** (-alpha / 2 - 1), noise)
    curve = read(tmp_path, text(["Stretch,Stress (kPa)"], stretch, stress), needs_time=False)
    assert (len(curve.stress), curve.reading.warnings) == (rows, [])


@pytest.mark.parametrize("first", [0, 1])
def test_a_stiff_start_is_no_offset(tmp_path, first):
    strain = np.append(np.arange(10) / 200, np.linspace(0.1, 6, 60))[first:]
    stress = neo_hooke(1 + strain) - np.expm1(-strain / 0.02)
    assert curve_of(tmp_path, strain, stress).reading.warnings == []
    assert "if that is an offset" in curve_of(tmp_path, strain, stress + 0.8).reading.warnings[0]


def stacked(heading, names, late=0, clock=None, **style):
    """Three specimens, of 0.8, 1 and 1.4 times the rubber. The second lacks its first rows."""
    rows = [slice(None), slice(late, None), slice(None)]
    columns = [[name for name, own in zip(names, rows, strict=True) for _ in E[own]]] * bool(heading)
    columns += [np.concatenate([(T + clock * n)[own] for n, own in enumerate(rows)])] if clock is not None else []
    columns += [np.concatenate([E[own] for own in rows])]
    columns += [np.concatenate([factor * S[own] for factor, own in zip([0.8, 1, 1.4], rows, strict=True)])]
    names = [heading] * bool(heading) + ["Time"] * (clock is not None) + ["Strain", "Stress"]
    return text([style.get("separator", ",").join(names)], *columns, **style)


@pytest.mark.parametrize("clock", [None, 0, 10.5, 100])
@pytest.mark.parametrize("late", [0, 5])
@pytest.mark.parametrize(
    ("heading", "names"),
    [("Specimen", [1, 2, 3]), ("Sample ID", "ABC"), ("Probe Nr.", ["P-7", "P-8", "P-9"]), ("Lot", "xyz"), ("", "   ")],
)
def test_stacked_specimens_are_told_apart(tmp_path, heading, names, late, clock):
    content = stacked(heading, names, late, clock, separator=";", comma=True)
    first, second, third = read_all(tmp_path, content, needs_time=clock is not None)
    assert is_the_rubber(first, 1.8, factor=0.8)
    assert is_the_rubber(third, 1.8, factor=1.4)
    assert second.stress == pytest.approx(S[late:])
    assert clock is None or second.time == pytest.approx(T[late:])


@pytest.mark.parametrize(("names", "wanted"), [("ABC", "B"), ("ABC", 2), ([3, 1, 2], 1), ([101, 102, 103], 2)])
def test_a_specimen_is_chosen_by_its_name_or_its_place(tmp_path, names, wanted):
    assert is_the_rubber(read(tmp_path, stacked("Specimen", names), needs_time=False, specimen=wanted), 1.8)


def test_a_number_that_is_missing_among_the_specimens_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"has 3 specimens \(1, 3, 4\), so specimen cannot be 2"):
        read(tmp_path, stacked("Specimen", [1, 3, 4]), needs_time=False, specimen=2)


def test_names_alone_tell_specimens_that_are_interleaved_or_unloaded(tmp_path):
    content = text(["Strain,Stress,ID"], E.repeat(2), np.outer(S, [2, 1]).ravel(), ["a", "b"] * 21)
    assert is_the_rubber(read(tmp_path, content, needs_time=False, specimen="b"), 1.8)
    names = ["Test 1", *[""] * 80, "Test 2", *[""] * 80]
    content = text(["Test,Strain,Stress"], names, np.tile(ONE, 2), np.append(ONE, 2 * ONE))
    assert [curve.stress.max() for curve in read_all(tmp_path, content, needs_time=False)] == [1, 2]


@pytest.mark.parametrize(("heading", "cells"), [("Sample", range(81)), ("Test", ["loading"] * 41 + ["unloading"] * 40)])
def test_a_count_or_a_phase_names_no_specimen(tmp_path, heading, cells):
    assert len(read(tmp_path, text([f"{heading},Strain,Stress"], list(cells), ONE, ONE), needs_time=False).stress) == 81


@pytest.mark.parametrize(
    ("heading", "columns"),
    [
        ("Times,Stretches,Stresses", (T, 1 + E, S)),
        ("times,true_strains,nominal_stresses", (T, np.log1p(E), S)),
        ("Zeiten,Dehnungen,Spannungen", (T, E, S)),
        ("Times (s),Displacements,Loads", (T, U, F)),
    ],
)
def test_plural_headings(tmp_path, heading, columns):
    assert is_the_rubber(read(tmp_path, text([heading], *columns), **SIZE), 1.8)


@pytest.mark.parametrize("columns", [None, ("strain", "stress")])
@pytest.mark.parametrize(
    ("heading", "kind"),
    [
        ("Shear strain (-),Shear stress (MPa)", "simple shear"),
        ("Strain (%),Shear Stress (Pa)", "simple shear"),
        ("gamma,tau", "simple shear"),
        ("γ [-],τ [kPa]", "simple shear"),
        ("Scherung [%],Schubspannung [Pa]", "simple shear"),
        ("Flexure strain (%),Flexure stress (MPa)", "bending"),
    ],
)
def test_another_kind_of_test_is_refused(tmp_path, heading, kind, columns):
    with pytest.raises(InputError, match=f"is of {kind}, which cannot be fitted"):
        read(tmp_path, text([heading], E, S), needs_time=False, columns=columns)


@pytest.mark.parametrize(
    ("lines", "test", "expected"),
    [
        (["Pure shear strain,Pure shear stress"], "pure_shear", ""),
        (["Pure shear strain,Pure shear stress"], "uniaxial", "set test to pure_shear"),
        (["Equibiaxial tension", "Strain,Stress"], "uniaxial", "set test to equibiaxial"),
        (["Method: quad shear", "Strain,Stress"], "uniaxial", "speaks of simple shear"),
        (["Test mode: Shear", "Strain,Stress"], "uniaxial", "simple shear cannot be fitted"),
        (["Biaxial extensometer", "Strain,Stress"], "uniaxial", ""),
    ],
)
def test_a_file_that_names_another_test_is_warned_of(tmp_path, lines, test, expected):
    warnings = read(tmp_path, text(lines, E, S), needs_time=False, test=test).reading.warnings
    assert [expected in warning for warning in warnings] == [True] * bool(expected)


PULL = "Extension (mm),Load (N)"
STRIPS = {
    "given": ([PULL], {"length": 20, "width": 20, "thickness": 0.5}, "20 mm long and 20 mm wide"),
    "slender": ([PULL], {"length": 20, "width": 10, "thickness": 1}, ""),
    "by its section": ([PULL], {"length": 20, "area": 144}, "at least 12 mm wide"),
    "a small section": ([PULL], SIZE, ""),
    "in settings": (["Width: 2.5 cm", PULL], SIZE, "20 mm long and 25 mm wide"),
    "in cells": (["Thickness,0.25,mm", PULL], SIZE, "20 mm long and 40 mm wide"),
    "under names": (
        ["Name,Breite,Einspannlänge", "-,in,in", "A,2,1", "", "Strain (%),Stress"],
        {},
        "25.4 mm long and 50.8",
    ),
    "slender in settings": (["Gauge length (mm),50", "Width (mm),6", "Bandwidth,100", "Strain (%),Stress"], {}, ""),
    "an extensometer": (["Extensometer (mm),Load (N)"], {"length": 20, "width": 20, "thickness": 0.5}, ""),
    "pure shear": ([PULL], {"length": 20, "width": 100, "thickness": 0.5, "test": "pure_shear"}, ""),
    "no pure shear": ([PULL], {"length": 20, "width": 20, "thickness": 0.5, "test": "pure_shear"}, "not in pure shear"),
    "compressed": ([PULL], {"length": 40, "area": 600, "sense": "compression"}, ""),
}


@pytest.mark.parametrize("kind", STRIPS)
def test_a_short_clamped_strip_is_not_uniaxial(tmp_path, kind):
    lines, options, expected = STRIPS[kind]
    reading = read(tmp_path, text(lines, U, F), needs_time=False, **options).reading
    assert [expected in fault for fault in reading.faults] == [True] * bool(expected)
    assert reading.warnings == reading.faults


def test_a_strips_sizes_follow_from_its_columns(tmp_path):
    content = text(["Extension (mm),Strain (%),Load (N),Stress (MPa)"], 5 * E, 100 * E, 36 * S, S)
    assert "5 mm long and at least 6 mm wide" in read(tmp_path, content, needs_time=False).reading.faults[0]


@pytest.mark.parametrize(
    ("geometry", "expected"), [("width: 15", "15 mm wide"), ("width: 5", ""), ("width: 5, notch_length: 1", "a notch")]
)
def test_a_runs_history_is_judged_by_its_config(tmp_path, geometry, expected):
    (tmp_path / "config.yaml").write_text(f"geometry: {{kind: dent, height: 20, {geometry}}}")
    faults = read(tmp_path, text(["time,displacement,force"], T, U, F), name="history.csv", **SIZE).reading.faults
    assert [expected in fault for fault in faults] == [True] * bool(expected)


def test_an_old_workbook_is_read_as_it_is_shown(tmp_path):
    """By xlwt: a hidden sheet with dates, notes, and then a clock, strain in the format 0.0%, kPa, and one #N/A."""
    content = (DATA / "old_workbook.xls").read_bytes()
    curve = read(tmp_path, content, name="pull.xls")
    assert curve.time == pytest.approx(np.delete(T, 7), abs=1e-3)
    assert np.array([curve.stretch, curve.stress]) == pytest.approx(np.delete([1 + E, S], 7, axis=1))
    hidden = read(tmp_path, content, name="pull.xls", sheet="Old")
    assert (hidden.time[-1], hidden.stress[-1]) == pytest.approx((10, 2 * S[-1]))
    with pytest.raises(InputError, match=r"is no readable old-style \.xls"):
        read(tmp_path, content[:3000], name="pull.xls")
