"""What is asked of a law's file as it is loaded."""

import dataclasses
import math
import pickle

import numba
import numpy as np
import pytest
from support import ENERGIES, ROOT

import firedrake_frac as frac
from firedrake_frac.case import Case
from firedrake_frac.config.section import build, to_plain
from firedrake_frac.kernel import functions, lanes, transfers  # noqa: F401
from firedrake_frac.material.laws import law_names, source_of

KEYS = {
    "crack_models": "material.crack_model",
    "degradations": "material.degradation",
    "toughness_laws": "material.toughness.law",
    "energies": "material.equilibrium.law",
}
FUNG = (ROOT / "examples/laws/fung.py").read_text()


def with_law(tmp_path, family, source, *overrides):
    (tmp_path / "mine.py").write_bytes(source if isinstance(source, bytes) else source.encode())
    return [f"{KEYS[family]}={tmp_path}/mine.py", "material.toughness.gc_fast=20", *overrides]


@pytest.mark.parametrize(("family", "name"), [(family, name) for family in KEYS for name in law_names(family)])
def test_a_copy_of_each_shipped_law_passes(tmp_path, family, name):
    keys = [f"material.equilibrium={{{ENERGIES[name]}}}", "material.toughness.gc=1"] if name in ENERGIES else []
    config = frac.load_config(*keys, *with_law(tmp_path, family, source_of(family, name)))
    assert Case.of(config).warnings() == []
    (tmp_path / "mine.py").unlink()
    assert build(frac.Config, to_plain(config)) == pickle.loads(pickle.dumps(config)) == config


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_law_saved_on_windows(tmp_path, encoding):
    source = source_of("crack_models", "at2")
    config = frac.load_config(*with_law(tmp_path, "crack_models", source.replace("\n", "\r\n").encode(encoding)))
    assert config.material.crack_model.source == source


MISTAKES = [
    ("crack_models", "at2", "2 * d, 2.0", "d, 2.0", "finite differences contradict w′: at d = 0.987 they give 1.9742"),
    ("crack_models", "at2", "2 * d, 2.0", "2 * d, 2.001", "finite differences contradict w″"),
    ("crack_models", "at2", "2 * d, 2.0", "2 * d", "local_density must return three things"),
    ("crack_models", "at2", "2 * d, 2.0", "2 * d, None", "w″ must be a number for each value passed, not None"),
    ("crack_models", "at2", "2 * d, 2.0", "2 * e, 2.0", "line 11: NameError: name 'e' is not defined"),
    ("crack_models", "at2", "2 * d, 2.0", "2 * (d, 2.0", "line 11: SyntaxError: '(' was never closed"),
    ("crack_models", "at2", "d * d, 2 * d, 2.0", "d**1.5, 1.5 * d**0.5, 0.75 / d**0.5", "w″ is not finite at d = 0"),
    ("crack_models", "at2", "    return", "    d *= 1\n    return", "line 11: ValueError: output array is read-only"),
    ("crack_models", "at2", "d * d,", "d * d + 1,", "w(0) is 1"),
    ("crack_models", "at2", "NEEDS_BOUND", "NEEDS_BOUNDS", "does not define NEEDS_BOUND"),
    ("crack_models", "at2", "N = 2.0", "N = '2'", "NORMALIZATION must be one number"),
    ("crack_models", "at2", "from numpy", "import my_helpers\nfrom numpy", "line 3: ModuleNotFoundError"),
    ("crack_models", "at2", "from numpy", "raise SystemExit(0)\nfrom numpy", "line 3: SystemExit"),
    ("crack_models", "at1", "= True", "= False", "set NEEDS_BOUND = True"),
    ("degradations", "quadratic", "-2 * intact", "2 * intact", "finite differences contradict g′"),
    ("degradations", "quadratic", "1 - d", "2 - d", "g must fall from 1 at d = 0 to 0 at d = 1, not from 4 to 1"),
    ("toughness_laws", "sigmoid", "np.tanh(", "np.log(", "transition gives Gc = nan at a rate of 0/s"),
    ("toughness_laws", "sigmoid", ", steepness: float)", ")", "TypeError: transition() takes 2 positional arguments"),
    ("energies", "ogden", "x2 + m * second", "x2 + m * first", "contradict the first derivatives of ψ"),
    ("energies", "ogden", "h3, 0.0, 0.0", "h3, 0.1, 0.0", "contradict the second derivatives of ψ"),
    ("energies", "ogden", "h3, 0.0, 0.0, 0.0", "h3", "the second derivatives of ψ must be 6 numbers"),
    ("energies", "ogden", " - 3.0", "", "at rest, which would damage unloaded material"),
    ("energies", "ogden", '"alpha": [""]', '"nu": [""]', "every branch has a key nu already"),
    ("energies", "ogden", '"mu": ["MPa"], "alpha": [""]', '"alpha": [""], "mu": ["MPa"]', "in the order of PARAMETERS"),
    (
        "energies",
        "ogden",
        "        third",
        "        if e1 > 9:\n            break\n        third",
        "line 16: cannot be comp",
    ),
    ("energies", "ogden", "np.exp(a * e1)", "np.exp(np.array([a * e1]))[0]", "line 15: cannot be compiled"),
]


@pytest.mark.parametrize(("family", "name", "right", "wrong", "message"), MISTAKES)
def test_a_mistake_gets_one_line_with_the_file(refusal, tmp_path, family, name, right, wrong, message):
    source = source_of(family, name)
    assert right in source
    line = refusal(*with_law(tmp_path, family, source.replace(right, wrong)), "hydra.run.dir=out")
    assert f"{tmp_path}/mine.py" in line
    assert message in line
    assert not (tmp_path / "out").exists()


def test_a_missing_or_oversized_file_is_refused(refusal, tmp_path):
    assert "nowhere.py: cannot be read" in refusal("material.crack_model=nowhere.py")
    assert "larger than" in refusal(*with_law(tmp_path, "crack_models", "#" * 60_000))


@pytest.mark.parametrize(
    ("family", "name", "right", "wrong", "message"),
    [
        ("crack_models", "at2", "N = 2.0", "N = 4.0", "a crack takes 0.5 times Gc"),
        ("degradations", "quadratic", "intact * intact, -2 * intact, 2.0", "intact, -1.0, 0.0", "g′(1) is -1"),
    ],
)
def test_a_law_that_would_mislead_gets_a_warning(tmp_path, family, name, right, wrong, message):
    config = frac.load_config(*with_law(tmp_path, family, source_of(family, name).replace(right, wrong)))
    (warning,) = Case.of(config).warnings()
    assert message in warning


def test_an_energy_brings_its_own_keys_with_their_units(tmp_path):
    own = with_law(tmp_path, "energies", FUNG, "material.equilibrium.mu=500kPa", "material.equilibrium.b=0.2")
    with pytest.raises(frac.InputError, match=r"material\.equilibrium\.alpha: unknown key under the law"):
        frac.load_config(*own)
    spring = frac.load_config(*own, "~material.equilibrium.alpha").material.equilibrium
    assert (spring.mu, spring.b, spring.shear_modulus) == pytest.approx((0.5, 0.2, 0.5))
    assert dataclasses.replace(spring, mu=2).shear_modulus == pytest.approx(2)


def test_what_a_law_may_call_gives_numpys_values_on_lanes():
    def formulas(x):
        return (
            np.expm1(x) + np.log1p(x * x),
            np.sinh(x) * np.tanh(x) / math.cosh(x),
            x**3 - 2 * x**-2,
            x**2.0 + abs(x) ** 1.5 + 2**x,
            np.where((x >= 0) & (x <= 1), 1, np.maximum(x, 3)) + np.minimum(+x, 0.5),
            math.sqrt(math.exp(x)) * np.log(np.abs(x)),
        )

    compiled = numba.njit(formulas)

    @numba.njit
    def apply(table, blocks):
        for rows in blocks:
            for column, values in enumerate(compiled(transfers.load(table, rows, 0))):
                transfers.store(table, rows, column, values)

    x = np.outer([-1, 1], np.geomspace(1e-9, 30, 160)).ravel()
    table = np.repeat(x[:, None], 6, axis=1)
    apply(table, np.arange(len(x)).reshape(-1, lanes.WIDTH))
    assert table == pytest.approx(np.array([formulas(value) for value in x], float), rel=1e-11, abs=0)
