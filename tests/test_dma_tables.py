"""DMA data give the same numbers however they were exported."""

import numpy as np
import openpyxl
import pytest
from oscillating import exports, measured, read_one
from tabular import text

from firedrake_frac import InputError
from firedrake_frac.calibration.curves import named_files
from firedrake_frac.config.fits import CurveFile
from firedrake_frac.experiments.sweeps import is_dynamic, read_sweep

T, F, STORAGE, LOSS = DATA = measured(noise=0, celsius=[-20.0, 0, 25], hertz=[0.1, 1, 10, 100])
NAMES = "T (°C),f (Hz),G' (MPa),G'' (MPa)"


def read(path, content=None, **options):
    if content:
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
    entries = named_files([CurveFile(file=str(path), **options)])
    assert all(is_dynamic(entry) for entry, _ in entries)
    return [read_sweep(*entry) for entry in entries]


def assert_is_the_rubber(sweeps, rows=slice(None)):
    found = np.hstack(
        [[each.kelvins - 273.15, each.frequency, each.modulus.real, each.modulus.imag] for each in sweeps]
    )
    assert found[:, np.lexsort(found[1::-1].round(4))] == pytest.approx(np.array(DATA)[:, rows], rel=1e-7, abs=1e-9)


@pytest.mark.parametrize(("name", "content", "in_shear"), [pytest.param(*each, id=each[0]) for each in exports(*DATA)])
def test_exports(tmp_path, name, content, in_shear):
    (sweep,) = read(tmp_path / name, content)
    assert_is_the_rubber([sweep])
    assert (sweep.in_shear, sweep.reading.left_out, sweep.reading.assumes_unit) == (in_shear, [], False)


def test_a_sheet_or_a_file_for_each_temperature(tmp_path):
    book = openpyxl.Workbook()
    for celsius in (-20, 0, 25):
        columns, page = [each[celsius == T] for each in DATA[1:]], book.create_sheet(f"{celsius} °C")
        for row in (["f (Hz)", "G' (MPa)", 'G" (MPa)'], *np.transpose(columns).tolist()):
            page.append(row)
        (tmp_path / f"run2_{celsius}C.csv").write_text(text(["f (Hz),G' (MPa),G'' (MPa)"], *columns))
    book.save(tmp_path / "a.xlsx")
    assert_is_the_rubber(read(tmp_path / "a.xlsx"))
    assert_is_the_rubber(read(tmp_path / "*.csv"))


def test_the_user_may_say_what_the_file_does_not(tmp_path):
    columns = ("temperature_degC", "frequency_Hz", "storage_kPa", "loss_kPa")
    content = text([], T, F, 1e3 * STORAGE, 1e3 * LOSS)
    assert_is_the_rubber(read(tmp_path / "a.csv", content, columns=columns, modulus="shear"))


def test_a_row_that_the_instrument_missed_is_left_out_and_counted(tmp_path):
    (sweep,) = read(tmp_path / "a.csv", text([NAMES], T, F, STORAGE, [-0.01, "NaN", 1e-300, *LOSS[3:]]))
    assert_is_the_rubber([sweep], slice(3, None))
    assert "3 of 12 rows" in sweep.reading.left_out[0]


@pytest.mark.parametrize(
    ("name", "content", "expected"),
    [
        ("a.csv", text(["T (°C),f (Hz),Storage modulus (MPa),Loss modulus (MPa)"], *DATA), "shear or of tension"),
        ("a.csv", text(["Temp,f (Hz),G' (MPa),G'' (MPa)"], T + 273, *DATA[1:]), "in °C or kelvin"),
        ("a.csv", text(["T (°C),f (Hz),G' (10^6 Pa),G'' (10^6 Pa)"], *DATA), "give its unit with stress_unit"),
        ("a.csv", text(["Chamber,f (Hz),G' (MPa),G'' (MPa)"], *DATA), "gives no temperatures"),
        ("a.csv", text(["T (°C),G' (MPa),G'' (MPa)"], T, STORAGE, LOSS), "no frequency"),
        ("a.csv", text(["T (°C),f (Hz),Modulus (MPa),Tan Delta"], *DATA), "no storage modulus"),
        ("a.csv", text([NAMES], ["oops", *T[1:]], *DATA[1:]), "line 2: the temperature 'oops' is not a number"),
        ("dma-20C.csv", text(["f (Hz),G' (MPa),G'' (MPa)"], *(each[:4] for each in DATA[1:])), "-20 °C or 20 °C"),
    ],
    ids=lambda value: value[:24],
)
def test_refusals(tmp_path, name, content, expected):
    with pytest.raises(InputError, match=expected):
        read(tmp_path / name, content)


RADIANS = 2 * np.pi


@pytest.mark.parametrize(
    ("heading", "per_hertz"),
    {
        "Frequency (MHz)": 1e-6,
        "Frequency (mHz)": 1e3,
        "f [kHz]": 1e-3,
        "f [GHz]": 1e-9,
        "frequency_uHz": 1e6,
        "Frequency (min-1)": 60,
        "Frequency (min⁻¹)": 60,
        "Frequenz (U/min)": 60,
        "Frequency [cpm]": 60,
        "Angular frequency (rpm)": 60,
        "f (1/h)": 3600,
        "Frequency (1/s)": 1,
        "Fréquence (Hz)": 1,
        "Частота (Гц)": 1,
        "Winkelfrequenz [1/s]": RADIANS,
        "Pulsation (s-1)": RADIANS,
        "角周波数 (1/s)": RADIANS,
        "omega": RADIANS,
        "Frequency (rad·s⁻¹)": RADIANS,
        "Angular frequency (1/min)": 60 * RADIANS,
    }.items(),
)
def test_units_of_frequency(tmp_path, heading, per_hertz):
    sweep = read_one(tmp_path, text([f"T (°C),{heading},G' (MPa),G'' (MPa)"], T, per_hertz * F, STORAGE, LOSS))
    assert_is_the_rubber([sweep])
    assert sweep.reading.warnings == []


@pytest.mark.parametrize(
    ("heading", "per_hertz", "per_megapascal"),
    [
        (["T (°C),f (Hz),G' (mPa),G'' (mPa)"], 1, 1e9),
        (["T (°C),f (Hz),G' (mPa),G'' (mPa)"], 1, 1),
        (["T (°C),f (Hz),G' (dyn/cm²),G'' (dyn/cm²)"], 1, 1e7),
        (["T,f,G',G''", "?C,Hz,Pa,"], 1, 1e6),
        (["Moduli in kPa; frequency in rad/s", "T (°C),frequency,G',G''"], RADIANS, 1e3),
    ],
)
def test_units_of_moduli_wherever_they_stand(tmp_path, heading, per_hertz, per_megapascal):
    content = text(heading, T, per_hertz * F, per_megapascal * STORAGE, per_megapascal * LOSS)
    assert_is_the_rubber([read_one(tmp_path, content)])


@pytest.mark.parametrize(
    ("written", "in_place_of", "named"),
    [
        ("Frequency (MHZ)", "f (Hz)", "'MHZ'"),
        ("Frequency (cph)", "f (Hz)", "'cph'"),
        ("Frequency (10³ rad/s)", "f (Hz)", "'103 rad/s'"),
        ("Sudut frequency (1/s)", "f (Hz)", "'Sudut 1/s'"),
        ("Temp (°R)", "T (°C)", "'R'"),
        ("tan δ (x1000)", "G'' (MPa)", "'x1000'"),
        ("delta (mrad)", "G'' (MPa)", "'mrad'"),
    ],
)
def test_a_unit_that_is_not_understood_is_refused_by_name(tmp_path, written, in_place_of, named):
    with pytest.raises(InputError, match=f"{named} is not understood as a unit"):
        read_one(tmp_path, text([NAMES.replace(in_place_of, written)], *DATA))


def test_a_frequency_without_a_unit_gets_a_warning(tmp_path):
    (warning,) = read_one(tmp_path, text([NAMES.replace("f (Hz)", "Frequency")], *DATA)).reading.warnings
    assert "Hz is assumed" in warning


def test_a_master_curve_is_not_shifted_again(tmp_path):
    sweep = read_one(tmp_path, text([NAMES.replace("f (", "Reduced frequency (")], *DATA))
    assert np.isnan(sweep.kelvins).all()


@pytest.mark.parametrize("keys", [{}, {"sheet": "Sweep"}])
@pytest.mark.parametrize(("clamp", "in_shear"), [("Film tension", False), ("25 mm parallel plate", True)])
def test_the_clamp_may_be_named_on_another_sheet(tmp_path, keys, clamp, in_shear):
    book = openpyxl.Workbook()
    for row in (["Instrument", "Rheometer"], ["Axial force", "Compression"], ["Geometry name", clamp]):
        book.active.append(row)
    page = book.create_sheet("Sweep")
    for row in (["T (°C)", "f (Hz)", "Storage modulus (MPa)", "Loss modulus (MPa)"], *np.transpose(DATA).tolist()):
        page.append(row)
    book.save(tmp_path / "a.xlsx")
    assert read(tmp_path / "a.xlsx", **keys)[0].in_shear == in_shear


def test_the_keys_of_an_entry_say_what_a_file_does_not(tmp_path):
    rows, names = T == 25, ["Storage modulus (100 mHz),tan δ (%),Storage modulus (62.83185307 rad/s),tan δ (%)"]
    storage, tangent = 1e3 * STORAGE[rows], 100 * (LOSS / STORAGE)[rows]
    content = text(names, *([value] * 2 for row in (0, 2) for value in (storage[row], tangent[row])))
    for modulus in ("shear", "tension"):
        sweep = read_one(tmp_path, content, modulus=modulus, stress_unit="kPa", temperature="25degC")
        assert_is_the_rubber([sweep], [8, 8, 10, 10])
        assert sweep.in_shear == (modulus == "shear")


def test_a_file_that_would_lose_many_rows_is_refused(tmp_path):
    with pytest.raises(InputError, match="would lose 4 of 12 rows"):
        read_one(tmp_path, text([NAMES], T, F, STORAGE, np.where(T < 0, -LOSS, LOSS)))
