"""From the constants of a *HYPERELASTIC card to a branch's."""

import dataclasses
from typing import Any

import numpy as np

from ..config.branches import Spring
from ..config.conversion import Conversion
from ..config.section import build
from ..config.units import conversion_factor
from ..errors import InputError
from ..specimen.formats.abaqus_cards import Card
from .prony import poisson_ratio

INCOMPRESSIBLE = 0.4999
PER_LINE = 8  # numbers on a line of data
_STIFFEST = 500.0  # MPa: a shear modulus above it is in another unit
# Each form as one of four, with its order if that is not N.
_FORMS = {
    "polynomial": ("polynomial", None),
    "mooney-rivlin": ("polynomial", 1),
    "reduced polynomial": ("reduced", None),
    "neo hooke": ("reduced", 1),
    "yeoh": ("reduced", 3),
    "ogden": ("ogden", None),
    "arruda-boyce": ("arruda_boyce", 1),
}
_SUPPORTED = "NEO HOOKE, MOONEY-RIVLIN, YEOH, REDUCED POLYNOMIAL, OGDEN and ARRUDA-BOYCE can"


def read_energy(card: Card, options: Conversion) -> tuple[Spring, bool, list[str]]:
    """Also whether it is incompressible, and what was assumed or approximated."""
    form, order = _form(card)
    count = {"polynomial": order * (order + 3) // 2, "reduced": order}.get(form, 2 * order)
    constants, compliances = np.split(_numbers(card, count, count + order), [count])
    unit = conversion_factor(options.stress_unit or "MPa", "MPa")
    keys = _keys(card, form, constants, unit)
    try:
        spring = build(Spring, keys | {"nu": INCOMPRESSIBLE})
    except InputError as error:
        raise card.fault(f"cannot be converted: {error}") from None
    if spring.shear_modulus > _STIFFEST and not options.stress_unit:
        raise card.fault(f"has a shear modulus of {spring.shear_modulus:.3g}; in which unit? Set stress_unit, as to Pa")
    notes = ["Ogden's mu is 2 μ / α of Abaqus's."] * (form == "ogden")
    if compliances[0] < 0 or not np.isfinite(compliances).all():
        raise card.fault(f"has D1 = {compliances[0]:g}; each D must be a number, and D1 not below 0")
    if options.nu is not None:
        notes.append(f"nu is {options.nu:.10g}, as asked, in place of what D1 = {compliances[0]:g} gives.")
        return dataclasses.replace(spring, nu=options.nu), not compliances[0], notes
    if not compliances[0]:
        notes.append(f"D1 is 0, so nu is set to {INCOMPRESSIBLE}. Abaqus/Explicit would take 0.475; nu= sets another.")
        return spring, True, notes
    bulk = 2 * unit / float(compliances[0])
    if not -1 < (nu := poisson_ratio(spring.shear_modulus, bulk)) < 0.5:
        raise card.fault(f"has D1 = {compliances[0]:g}, which gives a Poisson's ratio of {nu:g}; set nu")
    notes.append(f"nu gives the bulk modulus 2 / D1 = {bulk:.5g} MPa.")
    if form != "arruda_boyce":  # whose volumetric energy is this model's
        notes.append(
            "The volumetric energy is κ/4 (J² − 2 ln J − 1) in place of (J − 1)² / D1: at 1% of volume change the "
            "pressure differs by 0.5%." + " The higher D are left out." * bool(compliances[1:].any())
        )
    return dataclasses.replace(spring, nu=nu), False, notes


def _form(card: Card) -> tuple[str, int]:
    forms = [option for option in card.parameters if option not in ("n", "moduli")]
    if "test data input" in forms:
        raise card.fault("gives curves and not constants; fit them with `fit bulk`, or copy those in the .dat file")
    if unknown := [word for word in forms if word not in _FORMS] or forms[1:]:
        raise card.fault(f"with {unknown[0].upper():.40} cannot be converted; {_SUPPORTED}")
    form, order = _FORMS[forms[0] if forms else "polynomial"]
    if (given := card.parameters.get("n", str(order or 1))) not in map(str, [order] if order else range(1, 7)):
        raise card.fault(f"has N={given:.20}; it must be {order or 'from 1 to 6'}")
    return form, int(given)


def _numbers(card: Card, needed: int, count: int) -> np.ndarray:
    """Eight stand on a line, those left out are 0, and a temperature may follow."""
    widths = [len(line) for line in card.lines()]
    if len(widths) > count // PER_LINE + 1 or (widths[1:2] > [1] and count == PER_LINE):
        raise card.fault(f"has more lines than {count} constants take; if they are for several temperatures, keep one")
    numbers = np.pad(card.table(PER_LINE).ravel(), (0, count + 1))
    is_broken = any(width < PER_LINE and numbers[PER_LINE * n : count].any() for n, width in enumerate(widths, 1))
    if sum(widths) < needed or max(widths) > PER_LINE or numbers[count + 1 :].any() or is_broken:
        raise card.fault(f"has {sum(widths)} numbers, where this form and N take {count}, at {PER_LINE} to a line")
    return numbers[:count]


def _keys(card: Card, form: str, constants: np.ndarray, unit: float) -> dict[str, Any]:
    if form == "arruda_boyce":
        return {"law": form, "mu": float(unit * constants[0]), "lambda_m": float(constants[1])}
    if form == "ogden":
        terms = [(unit * mu, alpha) for mu, alpha in constants.reshape(-1, 2).tolist() if mu]
        for mu, alpha in terms:
            if mu < 0 or alpha == 0:
                mend = "Ogden's terms here are each stable; refit its curves with `fit bulk`"
                raise card.fault(f"has a term with mu = {mu / unit:g} and alpha = {alpha:g}, but {mend}")
        return {"mu": [2 * mu / alpha for mu, alpha in terms], "alpha": [alpha for _, alpha in terms]}
    c = (unit * constants).tolist()
    if form == "polynomial":
        powers = [(total - j, j) for total in range(1, 7) for j in range(total + 1)]
        terms_of = {power: value for power, value in zip(powers, c, strict=False) if value}
        if (0, 1) in terms_of and set(terms_of) <= {(1, 0), (0, 1)}:
            return {"law": "mooney_rivlin", "c10": c[0], "c01": c[1]}
        if any(j for _, j in terms_of):
            raise card.fault(
                f"is a polynomial with higher terms beside those in I2, which cannot be converted; {_SUPPORTED}"
            )
        c = [terms_of.get((i, 0), 0.0) for i in range(1, max(terms_of, default=(1, 0))[0] + 1)]
    if c[0] <= 0:
        raise card.fault(f"has C10 = {c[0] / unit:g}; it must be above 0")
    return {"law": "yeoh", "c": c} if len(c) > 1 else {"mu": [2 * c[0]], "alpha": [2]}
