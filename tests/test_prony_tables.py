"""One Prony series, in the tables that programs and people make of it."""

import pytest

import firedrake_frac as frac
from firedrake_frac.calibration.prony import with_series
from firedrake_frac.calibration.prony_table import MAX_TERMS, read_series
from firedrake_frac.config.conversion import Conversion


@pytest.fixture(scope="module")
def material():
    """With a shear modulus of 1 MPa, and a Young's modulus of 2.8."""
    return frac.load_config("material.equilibrium={mu:[1],alpha:[2],nu:0.4}").material


@pytest.fixture
def branches(tmp_path, material):
    def convert(content, **keys):
        (path := tmp_path / "a.csv").write_text(content)
        series = read_series(Conversion(file=str(path), moduli="instantaneous", material=material, **keys))
        found = with_series(material.equilibrium, series, "instantaneous").branches
        return [value for each in found for value in (each.shear_modulus, each.eta_iso / each.shear_modulus)]

    return convert


@pytest.mark.parametrize(
    "content",
    [
        "rel_mod,rel_time\n0.3,1\n0.2,10\n",
        "# E0 = 2.8 MPa\n# rel_mod rel_time\n0.3 1\n# a remark\n0.2 10\n",
        "i,tau_i,alpha_i,E_0,E_i\n-,s,-,MPa,MPa\n1,1,0.3,2.8,0.84\n2,10,0.2,2.8,0.56\n",
        "Index,Relative Moduli(i),Relaxation Time(i) [s]\n1,0.3,1\n2,0.2,10\n",
        "Relaxationszeit in ms;Relativer Modul (%)\n1000;30\n10000;20\n",
        "i,g,tau\n-,-,-\n1.0,0.3,1\n2.0,0.2,10\n",
        "lambda_k (s),g_k (Pa)\n1,3e5\n10,2e5\n",
        "g,tau\n-,ks\n0.3,0.001\n0.2,0.01\n",
        "Moduli in kPa and times in ms\nE,tau\n840,1000\n560,10000\n",
        "G (mPa),tau\n3e8,1\n2e8,10\n",
    ],
)
def test_tables(branches, caplog, content):
    assert branches(content) == pytest.approx([0.3, 1, 0.2, 10])
    assert not caplog.records


def test_a_modulus_in_the_table_that_is_not_the_materials_gets_a_warning(branches, caplog):
    branches("# E0 = 1.7 GPa\ng,tau\n0.3,1\n")
    assert "gives E0 as 1700 MPa, and the result takes 2.8 MPa" in caplog.text


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("g,tau\n-,Jahre\n0.3,1\n", "'Jahre' is not a known unit"),
        ("G (mPa),tau\n5000,1\n", "mPa may be millipascal"),
        ("g,tau\n0.3,1\n\ng,tau\n0.1,3\n", "a series from line 1 and another from line 4"),
        ("g,tau\n0.3,1\nBulk\n0.1,3\n", "line 3 interrupts the terms"),
        ("specimen,g,tau\nA,0.3,1\nA,0.2,10\nB,0.1,1\nB,0.1,10\n", "start again in line 4"),
        ("g,tau\n0.3,1\n0.2,10\n\n0.1,2\n", "start again in line 5"),
        ("tau,g,G (MPa)\n1,0.3,0.2\n10,0.2,0.3\n", "not in proportion"),
        ("t,G (MPa)\n1,0.3\n10,0.2\n", "is for `fit bulk`"),
        ("g,tau\n" + "1e-4,1\n" * (MAX_TERMS + 1), f"may have {MAX_TERMS} terms"),
    ],
    ids=lambda value: value[:30],
)
def test_refusals(branches, content, expected):
    with pytest.raises(frac.InputError, match=expected):
        branches(content)


def test_the_options_give_the_units_that_a_table_does_not(branches):
    assert branches("G,tau\n300,1000\n", stress_unit="kPa", time_unit="ms") == pytest.approx([0.3, 1])
