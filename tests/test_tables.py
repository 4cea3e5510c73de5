"""Every way of saving one curve gives that curve, or a message that names the cause."""

import numpy as np
import openpyxl
import pytest

from firedrake_frac import InputError
from firedrake_frac.calibration.curves import read_curve
from firedrake_frac.config.fits import CurveFile

TIME, STRETCH, STRESS = np.array([[0, 2.5, 5, 7.5], [1, 1.25, 1.5, 1.75], [0, 1.5, 2.25, 3.0625]])


def text(heading, *columns, separator=",", comma=False, end="\n"):
    rows = [
        separator.join(f"{value:.10g}".replace(".", "," if comma else ".") for value in row)
        for row in zip(*columns, strict=True)
    ]
    return end.join([*heading, *rows]) + end


def read(tmp_path, content, **options):
    (tmp_path / "curve.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_curve(CurveFile(file=str(tmp_path / "curve.csv"), **options), "curve", needs_time=True)


PLAIN = text(["time,stretch,stress"], TIME, STRETCH, STRESS)
GERMAN = text(
    ["Prüfung 7;;", "Breite;10;mm", "", "Zeit;Dehnung;Spannung", "s;%;N/mm²", ";;"],
    TIME,
    100 * (STRETCH - 1),
    STRESS,
    separator=";",
    comma=True,
    end="\r\n",
)
FORMS = {
    "plain": (PLAIN, {}),
    "no headings": (text([], TIME, STRETCH, STRESS), {}),
    "title alone": (text(["Rubber no 5"], TIME, STRETCH, STRESS), {}),
    "upper case": (text(["TIME (S),STRETCH,STRESS (KPA)"], TIME, STRETCH, 1e3 * STRESS), {}),
    "tabs": (text(["t [ms]\tλ [-]\tσ [Pa]"], 1e3 * TIME, STRETCH, 1e6 * STRESS, separator="\t"), {}),
    "spaces": (
        text(["# time (s) stretch nominal stress (kPa)"], TIME, STRETCH, 1e3 * STRESS, separator="   ", comma=True),
        {},
    ),
    "suffixes": (text(["time_min,strain_pct,stress_kPa"], TIME / 60, 100 * (STRETCH - 1), 1e3 * STRESS), {}),
    "strokes": (text(["Time/s,Eng. strain (mm/mm),Stress/kPa"], TIME, STRETCH - 1, 1e3 * STRESS), {}),
    "other order and columns": (
        text(["Stress,Strain rate,Temperature (°C),Strain,Time"], STRESS, TIME, TIME, STRETCH - 1, TIME),
        {},
    ),
    "true": (text(["time,true strain,true stress"], TIME, np.log(STRETCH), STRESS * STRETCH), {}),
    "force": (
        text(["Time,Extension,Load", "(sec),(mm),(kN)"], TIME, 20 * (STRETCH - 1), STRESS * 8e-3),
        {"length": 20, "width": 4, "thickness": 2},
    ),
    "rate": (text(["stretch,stress"], STRETCH, STRESS), {"rate": 0.1}),
    "options": (
        text(["a,b,c,d"], TIME, TIME, 100 * (STRETCH - 1), 1e3 * STRESS),
        {"columns": ("skip", "time", "strain", "stress"), "stress_unit": "kPa", "strain_unit": "percent"},
    ),
    "thousands": ('time,stretch,stress (kPa)\n0,1,0\n2.5,1.25,"1,500"\n5,1.5,"2,250"\n7.5,1.75,"3,062.5"\n', {}),
    "footer": (PLAIN + "\nMax,1.75,3.0625\nEnd of test\n", {}),
    **{encoding: (GERMAN.encode(encoding), {}) for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252")},
}


@pytest.mark.parametrize("form", FORMS)
def test_forms(tmp_path, form):
    curve = read(tmp_path, FORMS[form][0], **FORMS[form][1])
    assert np.array([curve.time, curve.stretch, curve.stress]) == pytest.approx(np.array([TIME, STRETCH, STRESS]))
    assert "read 4 rows" in curve.reading


def test_a_workbook_with_cells_formatted_as_percent(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet("data")
    for row in [["Time", "Strain (%)", "Stress"], *np.column_stack([TIME, STRETCH - 1, STRESS]).tolist()]:
        sheet.append(row)
        sheet.cell(sheet.max_row, 2).number_format = "0.0%"
    book.save(tmp_path / "curve.xlsx")
    curve = read_curve(CurveFile(file=str(tmp_path / "curve.xlsx")), "curve", needs_time=True)
    assert np.array([curve.stretch, curve.stress]) == pytest.approx(np.array([STRETCH, STRESS]))


def test_it_says_what_it_assumed(tmp_path):
    reading = read(tmp_path, text(["time,strain,stress"], TIME, STRETCH - 1, STRESS)).reading
    assert "column 2 as engineering strain, column 3 as nominal stress in MPa (assumed)" in reading


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        ("", {}, "is empty"),
        (PLAIN.replace("2.25", "n/a"), {}, "line 4: the stress 'n/a' is not a number"),
        (PLAIN.replace(",3.0625", ""), {}, "line 5: the stress '' is not a number"),
        (PLAIN.replace("\n5,", "\n1,"), {}, "line 4: the time runs backwards"),
        (text(["time,strain,stress"], TIME, 100 * (STRETCH - 1), STRESS), {}, "in percent.*strain_unit"),
        (text(["time,stretch,stress"], TIME, STRETCH - 1, STRESS), {}, "a stretch starts near 1"),
        (text(["time,stretch,stress"], TIME + 0.1, STRETCH + 0.01, STRESS + 0.1, comma=True), {}, "do not line up"),
        (text(["time,stretch,stress,stress"], TIME, STRETCH, STRESS, STRESS), {}, "2 columns of stress"),
        (text(["time,stretch,stress (furlongs)"], TIME, STRETCH, STRESS), {}, "wrong kind"),
        (text(["time,stretch,stress (MPa)"], TIME, STRETCH, STRESS), {"stress_unit": "kPa"}, "gives its stress in MPa"),
        (text(["time,stretch,force"], TIME, STRETCH, STRESS), {}, "give the specimen's area"),
        (text(["stretch,stress"], STRETCH, STRESS), {}, "give its stretch rate with rate"),
        (text(["a,b,c"], TIME, STRETCH, STRESS), {}, "not understood.*columns"),
        (text([], TIME, STRETCH - 1, STRESS), {}, "no headings.*columns"),
        ("time;stretch;stress\n0;1;0\n1;2;1,500\n2;3;2,250\n", {}, "line 3: is 1,500 a fraction or thousands.*decimal"),
        (b"\xd0\xcf\x11\xe0 old", {}, "old-style"),
        (b"PK\x03\x04 torn", {}, "not a readable"),
        (b"1,2\n" * 6_000_000, {}, "larger than 20 MB"),
    ],
    ids=range(18),
)
def test_refusals(tmp_path, content, options, expected):
    with pytest.raises(InputError, match=expected):
        read(tmp_path, content, **options)
