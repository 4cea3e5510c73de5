"""Runs with laws from a user's folder."""

import sys
import types

import numba
import numpy as np
import pytest
from support import QUIET, ROOT, SMALL, on_mesh, peak, simulate, write_block
from test_material import assert_derivatives_match, prepared, random_deformations

import firedrake_frac as frac
from firedrake_frac.config.loader import amend
from firedrake_frac.config.section import to_plain
from firedrake_frac.kernel import driver
from firedrake_frac.kernel.bulk import Bulk
from firedrake_frac.material.laws import find_law, source_of
from firedrake_frac.physics.damage_laws import DamageLaws

EXAMPLES = ROOT / "examples/laws"
# With what OmegaConf and YAML would each take for their own.
AT2 = source_of("crack_models", "at2") + '\nNOTE = r"""${\\ell}$ ${oc.env:HOME} ???\t: #\n---\n"""  \n'
# One set of energies serves all the tests, since each takes half a minute to compile.
FUNG = f"{{law:{EXAMPLES}/fung.py,mu:0.5,b:0.2,nu:0.499999}}"
MIXED = [
    f"material.equilibrium={FUNG}",
    f"material.branches=[{{mu:[0.3],alpha:[2],nu:0.499999,tau:1}},{FUNG[:-1]},tau:0.3}}]",
]


@pytest.fixture(scope="module")
def shipped():
    return simulate(*SMALL)


@pytest.fixture
def mine(tmp_path):
    (tmp_path / "mine.py").write_text(AT2)
    return tmp_path / "mine.py"


def test_a_copy_of_at2_gives_the_shipped_result(shipped, mine, tmp_path):
    results = frac.run(frac.load_config(*SMALL, *QUIET, f"material.crack_model={mine}"), tmp_path / "run")
    assert results.history["force"][1:] == pytest.approx(shipped["force"], rel=1e-6)
    assert (tmp_path / "run/laws/crack_model/mine.py").read_text() == AT2


def test_a_sweep_keeps_the_law_that_it_began_with(inline, mine, tmp_path):
    stopped = [*SMALL, *QUIET, "solver.max_steps=20"]
    assert inline("-m", *stopped, "material.crack_model=mine.py", "hydra.sweep.dir=out")[0] == 1
    mine.write_text(source_of("crack_models", "at1"))
    assert inline("resume", tmp_path / "out", "solver.max_steps=1000")[0] == 0
    frac.run(frac.load_config(*stopped), tmp_path / "shipped")
    ours, theirs = frac.read_results(tmp_path / "out/0"), frac.resume(tmp_path / "shipped", "solver.max_steps=1000")
    assert ours.status == "ruptured"
    assert ours.history["force"] == pytest.approx(theirs.history["force"], rel=1e-6)
    assert (ours.folder / "laws/crack_model/mine.py").read_text() == AT2


def test_a_run_resumes_after_its_law_was_deleted(mine, tmp_path, refusal):
    for name, law in (("ours", mine), ("theirs", "at2")):
        frac.run(
            frac.load_config(*SMALL, *QUIET, f"material.crack_model={law}", "solver.max_steps=20"), tmp_path / name
        )
    mine.write_text(source_of("crack_models", "at1"))
    assert "material.crack_model" in refusal("resume", "ours", f"material.crack_model={mine}")
    mine.unlink()
    ours, theirs = (frac.resume(tmp_path / name, "solver.max_steps=1000") for name in ("ours", "theirs"))
    assert ours.status == "ruptured"
    assert ours.history["force"] == pytest.approx(theirs.history["force"], rel=1e-6)


def test_a_stored_config_brings_its_law_unless_another_is_named(inline, mine, tmp_path):
    inline("point", "test.steps=3", f"material.crack_model={mine}", "hydra.run.dir=first")
    mine.write_text(edited := source_of("crack_models", "at1"))
    again = ["point", "--config-name", "first/config.yaml"]
    inline(*again, "hydra.run.dir=second")
    inline(*again, f"material.crack_model={mine}", "hydra.run.dir=third")
    assert [(tmp_path / name / "laws/crack_model/mine.py").read_text() for name in ("second", "third")] == [AT2, edited]


def test_a_bar_has_the_strength_of_its_laws(tmp_path):
    """g has no value beyond d = 1, and the crack density has an elastic range."""
    (tmp_path / "steep.py").write_text(
        "def degradation(d):\n    return (1 - d) ** 2.5, -2.5 * (1 - d) ** 1.5, 3.75 * (1 - d) ** 0.5\n"
    )
    bar = [*on_mesh(write_block(tmp_path / "bar.msh")), "material=steel", "material.length_scale=2"]
    bar += ["loading.rate=1e-4", "loading.max_displacement=0.004", f"material.degradation={tmp_path}/steep.py"]
    d, c_w = np.linspace(0, 0.6, 10_000), 2 * np.sqrt(2) * (3 * np.sqrt(2) / 4 - np.log(3 + 2 * np.sqrt(2)) / 8)
    energy = 2.7 * (0.5 + d) / (c_w * 4 * 2.5 * (1 - d) ** 1.5)
    history = simulate(*bar, f"material.crack_model={EXAMPLES}/mixed.py")
    assert peak(history)[0] == pytest.approx(((1 - d) ** 2.5 * np.sqrt(2 * 210_000 * energy)).max(), rel=0.01)
    overshot = DamageLaws(frac.load_config(bar[-1]).material).degradation(np.array([0.75, 1.05]))
    assert np.array(overshot) == pytest.approx(np.array([[1 / 32, 0], [-2.5 / 8, 0], [3.75 / 2, 0]]), abs=1e-9)


def test_a_toughness_law_takes_effect():
    fast = [f"material.toughness={{law:{EXAMPLES}/saturating.py,gc_fast:14,r_ref:1e-6}}", "solver.stop_below_peak=0.98"]
    expected = simulate(*SMALL, "material.toughness.gc=14", fast[1])
    assert peak(simulate(*SMALL, *fast))[0] == pytest.approx(peak(expected)[0], rel=2e-3)


@pytest.mark.parametrize(
    ("mode", "powers"), [("uniaxial", (-0.5, -0.5)), ("equibiaxial", (1, -2)), ("pure_shear", (0, -1))]
)
def test_an_energy_meets_its_closed_form_beside_ogdens(mode, powers):
    stretch, bulk = np.linspace(1, 2, 11), Bulk.of(frac.load_config(*MIXED).material)
    fung = 0.5 * np.exp(0.2 * (stretch**2 + stretch ** (2 * powers[0]) + stretch ** (2 * powers[1]) - 3))
    for step, modulus in ((1e30, fung), (0.0, 2 * fung + 0.3)):
        (found,) = driver.drive(bulk, [driver.Path(mode, step * np.arange(1, 12), stretch)])
        expected = modulus * (stretch - stretch ** (2 * powers[1] - 1))
        assert found.nominal_stress == pytest.approx(expected, rel=2e-4, abs=1e-9)


@pytest.mark.parametrize("kinematics", ["plane_stress", "plane_strain"])
def test_an_energy_that_couples_the_stretches_has_the_exact_tangent(kinematics):
    softer = [text.replace("0.499999", "0.3") for text in MIXED]
    rng, bulk = np.random.default_rng(0), Bulk.of(frac.load_config(*softer).material)
    F = np.concatenate([[np.eye(2), 1.3 * np.eye(2), np.diag([1.3, 1.3 + 2e-5])], random_deformations(rng, 40, 2)])
    for flowed in (None, rng):
        assert_derivatives_match(bulk, kinematics, prepared(bulk, kinematics, F, flowed))


def test_a_specimen_of_an_own_energy_tears_as_the_ogden_that_equals_it():
    neo_hooke = [*SMALL, "material.branches=[{mu:[0.3],alpha:[2],nu:0.48,tau:1}]", "solver.stop_below_peak=0.9"]
    own = simulate(*neo_hooke, f"material.equilibrium={{law:{EXAMPLES}/fung.py,mu:2,b:1e-12,nu:0.48}}")
    assert peak(own) == pytest.approx(peak(simulate(*neo_hooke, "material.equilibrium={mu:[2],alpha:[2]}")), rel=1e-6)


SCALED = """{}
PARAMETERS = {{"mu": "MPa"}}
def isochoric(e1, e2, e3, mu):
    k = {} * mu
    return k * (e1 * e1 + e2 * e2 + e3 * e3), (2 * k * e1, 2 * k * e2, 2 * k * e3), (2 * k, 2 * k, 2 * k, 0.0, 0.0, 0.0)
"""
OUTSIDE = {
    "constant": ("from lab import FACTOR", "FACTOR"),
    "attribute": ("import lab", "lab.FACTOR"),
    "array": ("from lab import TABLE", "TABLE[1]"),
    "function": ("from lab import factor", "factor()"),
    "file": ("FACTOR = float(open('factor.txt').read())", "FACTOR"),
    "environment": ("import os; FACTOR = float(os.environ['FACTOR'])", "FACTOR"),
}


@pytest.fixture
def set_factor(tmp_path, monkeypatch):
    """Puts a number in every place from which a law may take it."""
    monkeypatch.chdir(tmp_path)

    def put(value):
        lab = types.ModuleType("lab")
        lab.FACTOR, lab.TABLE, lab.factor = value, np.array([0, value]), numba.njit(lambda: value)
        monkeypatch.setitem(sys.modules, "lab", lab)
        monkeypatch.setenv("FACTOR", str(value))
        (tmp_path / "factor.txt").write_text(str(value))

    return put


@pytest.mark.parametrize("source", OUTSIDE)
def test_what_an_energy_takes_from_outside_its_text_names_its_compiled_copy(set_factor, tmp_path, source):
    def compiled_name(factor, file):
        set_factor(factor)
        (tmp_path / file).write_text(SCALED.format(*OUTSIDE[source]))
        material = frac.load_config(
            f"material.equilibrium={{law:{file},mu:0.5,nu:0.4}}", "material.branches=[]"
        ).material
        assert material.equilibrium.shear_modulus == 0.5 * factor
        return Bulk.of(material).energy.__name__

    first = compiled_name(1.0, "law.py")
    assert compiled_name(4.0, "law.py") != first
    if source == "function":  # or else no run would ever find its kernel in the cache
        assert compiled_name(1.0, "copy.py") == first


@pytest.mark.parametrize(
    ("key", "text"),
    [
        ("equilibrium={{law:{},mu:0.5,nu:0.4}}", SCALED.format(*OUTSIDE["environment"])),
        ("crack_model={}", AT2 + "import lab\nNORMALIZATION *= lab.FACTOR"),
        (
            "degradation={}",
            "import lab\ndef degradation(d):\n n = 1 + lab.factor()\n"
            " return (1-d)**n, -n*(1-d)**(n-1), n*(n-1)*(1-d)**(n-2)",
        ),
        (
            "toughness.law={}",
            "import os\ndef transition(r, r_ref, c):\n return r / (r + r_ref * float(os.environ['FACTOR']))",
        ),
    ],
    ids=["energy", "crack model", "degradation", "toughness"],
)
def test_a_stored_config_is_refused_while_what_its_law_reads_is_changed(set_factor, tmp_path, key, text):
    (tmp_path / "law.py").write_text(text)
    set_factor(1.0)
    config = frac.load_config(f"material.{key.format('law.py')}")
    stored = to_plain(config)
    find_law.cache_clear()  # as in the process that resumes it
    set_factor(1.001)
    with pytest.raises(frac.InputError, match=r"law\.py: gives other values .* imports or reads has changed"):
        amend(stored, [])
    set_factor(1.0)
    assert amend(stored, []) == config
