"""Abaqus cards and Prony series become material files."""

import numpy as np
import pytest

import firedrake_frac as frac
from firedrake_frac.config.materials import Assumed
from firedrake_frac.kernel import driver
from firedrake_frac.kernel.bulk import Bulk

PRONY = "*Viscoelastic, time=PRONY\n0.3, 0., 0.1\n0.2, 0.1, 2.\n"
NEO_HOOKE = "*Hyperelastic, neo hooke\n0.25, 0.01\n"
ELASTIC = ["material=neo_hooke", "moduli=long_term"]


@pytest.fixture
def convert(inline, tmp_path):
    def run(text, *words, name="deck.inp"):
        (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        (tmp_path / "out.yaml").unlink(missing_ok=True)
        status, _, errors = inline("convert", *[name] * bool(text), *words, "to=out.yaml")
        assert status == 0, errors
        return frac.load_config("material=out.yaml").material

    return run


def ogden(stretches, *terms):
    return sum(2 * mu / alpha**2 * ((stretches**alpha).sum() - 3) for mu, alpha in terms)


def eight_chains(i1):
    series = (1 / 2, 1 / 20, 11 / 1050, 19 / 7000, 519 / 673750)
    return 0.4 * sum(a / 9 ** (n - 1) * (i1**n - 3**n) for n, a in enumerate(series, start=1))


# Each card with its energy as Abaqus defines it, of the stretches and of x = Ī₁ − 3 and y = Ī₂ − 3.
CARDS = {
    "neo hooke\n0.25, 0.01": lambda s, x, y: 0.25 * x,
    "MOONEY-RIVLIN\n0.2, 0.07, 0.01, 23.": lambda s, x, y: 0.2 * x + 0.07 * y,
    "\n0.2, 0.07, 1.D-2,": lambda s, x, y: 0.2 * x + 0.07 * y,
    "polynomial, n=2\n0.2, 0., 0.003, , , 0.01, 0.": lambda s, x, y: 0.2 * x + 0.003 * x**2,
    "yeoh\n0.2, -0.004, 0.001, 0.01, 0., 0.": lambda s, x, y: 0.2 * x - 0.004 * x**2 + 0.001 * x**3,
    "n=4, reduced polynomial\n0.2, 0, 0, 1e-4, 0.01, 0, 0, 0\n20.": lambda s, x, y: 0.2 * x + 1e-4 * x**4,
    "arruda-boyce\n0.4, 3., 0.01": lambda s, x, y: eight_chains(x + 3),
    "ogden, N=3\n.4, 1.3, .003, 5., .01, -2., 0.01, 0.\n0.,": lambda s, x, y: ogden(
        s, (0.4, 1.3), (3e-3, 5), (0.01, -2)
    ),
}


@pytest.mark.parametrize("card", CARDS)
def test_a_card_keeps_its_energy_and_its_bulk_modulus(convert, card):
    spring, stretches = convert(f"*Hyperelastic, {card}\n", "stress_unit=kPa").equilibrium, np.array([2.5, 0.8, 0.5])
    expected = 1e-3 * CARDS[card](stretches, (stretches**2).sum() - 3, (stretches**-2).sum() - 3)
    assert spring.energy.isochoric(*np.log(stretches), *spring.parameters.values())[0] == pytest.approx(expected)
    assert spring.bulk_modulus == pytest.approx(0.2)


@pytest.mark.parametrize(("moduli", "shear", "bulk"), [("", 1, 4 / 0.9), (", moduli=INSTANTANEOUS", 0.5, 4)])
def test_a_small_step_relaxes_as_the_series(convert, moduli, shear, bulk):
    """The Laplace transforms of a uniaxial test's stress and lateral strain obey Hooke's law."""
    material = convert(f"*Hyperelastic, neo hooke{moduli}\n0.25, 0.5\n{PRONY}")
    time = np.append(0, np.geomspace(1e-4, 200, 6000))
    (found,) = driver.drive(Bulk.of(material), [driver.Path("uniaxial", time, np.full(len(time), 1 + 1e-5))])
    for s in (0.2, 1, 20):
        G = shear * (1 - 0.3 / (1 + 0.1 * s) - 0.2 / (1 + 2 * s))
        K = bulk * (1 - 0.1 / (1 + 2 * s))
        stress, lateral = (
            s * np.trapezoid(np.exp(-s * time) * values / 1e-5, time)
            for values in (found.nominal_stress, found.lateral_stretch - 1)
        )
        assert (stress, -lateral) == pytest.approx(
            (9 * K * G / (3 * K + G), (3 * K - 2 * G) / (6 * K + 2 * G)), rel=1e-3
        )


def test_a_deck_in_other_units_with_several_materials(convert, refusal, tmp_path):
    steel, soft = (
        "*Material, name=Steel\n*Elastic\n2e11, 0.3\n*Plastic\n2e8, 0.\n",
        f"*Material, name=Soft\n{NEO_HOOKE}",
    )
    rubber = f'*MATERIAL, NAME="My rubber"\n** in Pa\n*Density\n1100.,\n*Hyperelastic, neo hooke\n2.5e5, 1e-8\n{PRONY}'
    deck = f"*Heading\n{steel}{rubber}{soft}*Step\n".replace("\n", "\r\n").encode("utf-16")
    material = convert(deck, "name=my rubber", "stress_unit=Pa", "time_unit=ms")
    assert material.equilibrium.shear_modulus == pytest.approx(0.5)
    assert [branch.eta_iso / branch.shear_modulus for branch in material.branches] == pytest.approx([1e-4, 2e-3])
    assert sum(spring.bulk_modulus for spring in material.springs) == pytest.approx(200 / 0.9)
    assert "# *DENSITY is left out" in (tmp_path / "out.yaml").read_text()
    assert "choose with name=MY RUBBER|SOFT" in refusal("convert", "deck.inp")
    assert "Set stress_unit" in refusal("convert", "deck.inp", "name=my rubber")
    assert "exists, and is left as it is" in refusal("convert", "deck.inp", "name=soft", "to=out.yaml")


RUBBER = "*Material, name=A\n*Hyperelastic, neo hooke, moduli=instantaneous\n0.5, 0.001\n"
RUBBER += "*Viscoelastic, time=prony\n0.6, 0., 2.\n"
GLUE = "*Surface Interaction, name=glue\n1.,\n*Cohesive Behavior\n*Damage Initiation\n1, 1, 1\n*Damage Evolution\n1\n"


@pytest.mark.parametrize(
    "deck",
    [
        RUBBER.replace("*Viscoelastic, time=prony", "*VISCOELAS, TIM=PRO"),
        RUBBER.replace("*Hyperelastic, neo hooke, moduli=instantaneous", "*Hyperel, mod=instant, \n NEO"),
        f"{RUBBER}{GLUE}*Boundary\n1, 1\n*Step\n*Visco\n*Viscoelastic",
        f"{GLUE}{RUBBER}*Conductivity\n1.\n*Material, name=B\n*Elastic, type=lamina\n*Concrete Tension Damage\n",
        f"{RUBBER}*Mullins\n2., 0.5, 0.1\n",
        f"{RUBBER}*Mullins Effect, test data input\n*Uniaxial Test Data\n1, 1\n*Planar Test Data\n1, 1\n",
    ],
    ids=["short series", "short and continued", "a contact's damage", "other materials", "Mullins", "Mullins' curves"],
)
def test_ways_to_write_one_rubber(inline, tmp_path, deck):
    (tmp_path / "a.inp").write_text(deck)
    status, _, errors = inline("convert", "a.inp", "to=a.yaml")
    assert status == 0, errors
    assert [spring.shear_modulus for spring in frac.load_config("material=a.yaml").material.springs] == [0.4, 0.6]
    assert ("warning: *MULLINS EFFECT is left out" in errors) == ("Mullins" in deck)
    assert (tmp_path / "a.yaml").read_text().startswith("# WARNING: *MULLINS") == ("Mullins" in deck)


@pytest.mark.parametrize(
    ("cards", "words"),
    [
        ("*Trs\n68., 8.86, 182.88\n*Physical Const, abs=-459.67\n", []),
        ("*Trs, def=w\n527.67, 8.86, 182.88\n*Physical Constants, absolute zero=0\n", ["temperature_unit=degR"]),
    ],
)
def test_a_shift_in_fahrenheit_or_rankine(convert, cards, words):
    material = convert(RUBBER + cards, "stress_unit=psi", *words)
    assert (material.wlf.reference, material.wlf.c2) == ("20degC", pytest.approx(101.6))
    assert material.equilibrium.shear_modulus == pytest.approx(0.4 * 6.894757e-3)


def test_an_activation_energy_in_btu_and_fahrenheit(convert):
    """R is 1.98588 Btu / (lbmol °R), and 1 Btu / lbmol is 2.326 J / mol."""
    constants = "*Physical Constants, absolute zero=-459.67, universal gas constant=1.98588\n"
    material = convert(f"{RUBBER}*Trs, definition=arr\n68., 40000.\n{constants}")
    assert float(material.arrhenius.activation_energy.removesuffix("kJ/mol")) == pytest.approx(40 * 2.326, rel=1e-5)


SERIES = ["prony={g:[0.3],tau:[1]}", "moduli=long_term"]


@pytest.mark.parametrize(
    ("deck", "words", "gc", "nu"),
    [
        (NEO_HOOKE, [], 10.7, None),
        ("*Hyperelastic, neo hooke\n0.25\n", ["material.toughness.gc=10.7"], None, 0.4999),
        ("*Hyperelastic, neo hooke\n0.25\n", ["nu=0.4999", "material.toughness={gc:3}"], None, None),
        (NEO_HOOKE, ["material=own.yaml"], None, None),
        (NEO_HOOKE, ["material=fitted.yaml"], 2, None),
        ("", [*SERIES, "material=neo_hooke"], 1, 0.4715909),  # the branch shares the bulk modulus
        ("", [*SERIES, "material.equilibrium={mu:[1],alpha:[2],nu:0.48}"], 10.7, None),
        ("", [*SERIES, "material=own.yaml"], None, None),
        ("", [*SERIES, "material=fitted.yaml"], 2, 0.4295775),
    ],
)
def test_the_file_names_the_values_that_nobody_gave(convert, tmp_path, deck, words, gc, nu):
    own = "equilibrium: {mu: [1], alpha: [2], nu: 0.45}\ntoughness: {gc: 2}\nlength_scale: 1\n"
    (tmp_path / "own.yaml").write_text(own)
    (tmp_path / "fitted.yaml").write_text(own + "assumed: {gc: 2, nu: 0.45}\n")
    material = convert(deck, *words)
    assumed = material.assumed or Assumed()
    assert (assumed.gc, assumed.nu) == (gc, nu and pytest.approx(nu))
    assert assumed.nu in (None, material.equilibrium.nu)


def test_an_incompressible_card_says_what_it_was_given(convert, tmp_path):
    material = convert(f"*Hyperelastic, neo hooke\n0.25,\n{PRONY}", "material.toughness.gc=2")
    assert [spring.nu for spring in material.springs] == pytest.approx([0.4999] * 3, abs=2e-4)
    assert material.toughness.gc == 2
    assert "D1 is 0, so nu is set to 0.4999" in (tmp_path / "out.yaml").read_text()


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("", ["prony={g:[0.3,0.2],tau:[100ms,2]}"]),
        ("", ["prony={shear:[600kPa,0.4],tau:[0.1,2]}"]),
        ("g_i Prony,k_i Prony,tau_i Prony\n0.3,0,0.1\n0.2,0,2\n", []),
        ("Prony terms\n\ni;tau (ms);G (kPa)\n1;100;600,0\n2;2000;400,0\n", []),
        ("E_i\ttau_i\nMPa\ts\n1.776\t0.1\n1.184\t2\n", []),
    ],
)
def test_a_series_in_any_form_gives_the_same_shear(convert, table, words):
    material = convert(table, *ELASTIC, *words, name="series.csv")
    assert [spring.shear_modulus for spring in material.springs] == pytest.approx([1, 0.6, 0.4])
    assert [branch.eta_iso for branch in material.branches] == pytest.approx([0.06, 0.8])


@pytest.mark.parametrize(
    ("text", "words", "message"),
    [
        ("*Hyperelastic, marlow\n", [], "*HYPERELASTIC with MARLOW cannot be converted"),
        ("*Hyperelastic, yeoh, test data input\n*Uniaxial Test Data\n1, 1\n", [], "fit them with `fit bulk`"),
        ("*Hyperelastic, n=2\n.2, .1, .01, .01, .01, 0, 0\n", [], "higher terms beside those in I2"),
        ("*Hyperelastic, ogden, n=2\n.5, 2., -.1, 4., 0, 0\n", [], "has a term with mu = -0.1"),
        ("*Hyperelastic, ogden, n=2\n.5, 2.\n", [], "has 2 numbers, where this form and N take 6"),
        ("*Hyperelastic, ogden\n.5, 2., .1, 4., .01, 0\n", [], "has 6 numbers, where this form and N take 3"),
        ("*Hyperelastic, neo hooke\n.3, 0, 20.\n.2, 0, 60.\n", [], "for several temperatures"),
        ("*Hyperelastic, neo hooke\n<c10>, 0\n", [], "'<c10>' in place of a number"),
        ("*Hyperfoam\n1, 2, 0\n", [], "*HYPERFOAM has no counterpart"),
        (f"{NEO_HOOKE}*Hyster\n2, 1, 0\n", [], "*HYSTERESIS has no counterpart"),
        (f"{NEO_HOOKE}*Damage Initiation, criterion=DUCTILE\n", [], "*DAMAGE INITIATION has no counterpart"),
        (f"{NEO_HOOKE}*Swelling\n", [], "*SWELLING has no counterpart"),
        (f"{NEO_HOOKE}*Viscoelastik, time=prony\n", [], "*VISCOELASTIK is not understood"),
        (f"{NEO_HOOKE}*Visco, time=prony\n", [], "*VISCO may be *VISCO"),
        (f"{NEO_HOOKE}*Viscoelastic, time=prony, preload=uniaxial\n", [], "the option PRELOAD"),
        (f"*Hyperelastic, neo hooke, modulus=instantaneous\n1\n{PRONY}", [], "the option MODULUS"),
        (f"*Hyperelastic, neo hooke, moduli=short\n1\n{PRONY}", [], "MODULI=SHORT; only LONG TERM or"),
        (f"{NEO_HOOKE}*Trs\n527.67, 8.86, 182.88\n*Physical Constants, abs=0\n", [], "in kelvin or Rankine"),
        (f"{NEO_HOOKE}*Trs\n400, 17, 93\n*Physical Constants, abs=0\n", ["stress_unit=psi"], "in kelvin or Rankine"),
        (f"{NEO_HOOKE}*Trs\n527.67, 8.86, 182.88\n", [], "Fahrenheit or Rankine"),
        (f"{NEO_HOOKE}*Viscoelastic, nonlinear, law=strain\n1, 1, 0\n", [], "is NONLINEAR"),
        (f"{NEO_HOOKE}*Viscoelastic, frequency=tabular\n1, 1, 0\n", [], "is no isotropic TIME=PRONY"),
        (f"{NEO_HOOKE}*Viscoelastic, time=prony\n.6, 0, 1\n.4, 0, 2\n", [], "g: adds up to 1"),
        (NEO_HOOKE, ["moduli=long_term"], "moduli: the deck says that"),
        ("g,tau\n0.3,1\n", ["moduli=long_term"], "material: a series needs an elastic law"),
        ("g,tau\n0.3,1\n", ["material=neo_hooke"], "moduli: is the material's equilibrium the long_term or"),
        ("g,bulk,tau\n0.3,0.1,1\n", ELASTIC, "its column 'bulk' is not understood"),
        ("G,tau\n0.3,1\n", ELASTIC, "is 'G' a share or a modulus?"),
        ("g,tau\n0.3,1\n0.2,inf\n", ELASTIC, "line 3 has no plain number under 'tau'"),
        ("G (MPa),tau\n3,1\n", ["material=neo_hooke", "moduli=instantaneous"], "cannot be the instantaneous one"),
    ],
)
def test_what_cannot_be_converted_is_refused(refusal, tmp_path, text, words, message):
    (tmp_path / "given.txt").write_text(text)
    assert message in refusal("convert", "given.txt", *words, "to=out.yaml")
    assert not (tmp_path / "out.yaml").exists()


def test_help_has_examples_that_run(inline):
    example = next(line for line in inline("convert", "--help")[1].splitlines() if "'prony=" in line)
    status, output, _ = inline(*example.replace("'", "").split()[1:])
    assert (status, output.count("eta_iso")) == (0, 2)
