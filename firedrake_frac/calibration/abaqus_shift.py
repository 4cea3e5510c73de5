"""The *TRS card of an Abaqus deck, whose temperatures have no unit of their own."""

import re
from collections.abc import Sequence

from ..config.conversion import RANKINE, Conversion
from ..config.section import build
from ..config.shifts import GAS_CONSTANT, Arrhenius, Shift, Wlf
from ..config.temperatures import scale_of
from ..config.units import to_number
from ..errors import InputError
from ..specimen.formats.abaqus_cards import Card

_ABSOLUTE_ZEROS = {0: "K", -273: "C", -460: "F"}
_HOTTEST_CELSIUS, _COLDEST_KELVIN, _HOTTEST_KELVIN = 150, 200, 450  # of a rubber's reference temperature
_POUNDS = re.compile(r"si|sf|lb|kip|pound", re.IGNORECASE)  # in a unit of stress; these go with °F and °R


def read_shift(card: Card, deck: Sequence[Card], options: Conversion) -> tuple[Shift, str]:
    """And a note of how it was read."""
    definition = card.choice("definition", ("wlf", "arrhenius"))
    if len(rows := card.table(4)) != 1 or rows[0, 3]:
        raise card.fault("needs one line: the reference temperature, and then C1 and C2, or the activation energy")
    reference, first, second = rows[0, :3].tolist()
    constants = {
        key: value for each in deck if each.keyword == "physical constants" for key, value in each.parameters.items()
    }
    scale, why = _scale(card, reference, _constant(card, constants, "absolute zero"), options)
    degree = 5 / 9 if scale in "FR" else 1  # in kelvin
    keys: dict[str, object] = {"reference": f"{reference * degree!r}K" if scale == "R" else f"{reference!r}{scale}"}
    if definition == "wlf":
        keys |= {"c1": first, "c2": f"{second * degree!r}K"}
    elif gas_constant := _constant(card, constants, "universal gas constant"):
        keys |= {"activation_energy": f"{first / gas_constant * degree * GAS_CONSTANT!r}kJ/mol"}
    else:
        raise card.fault("is ARRHENIUS, whose energy has no unit without *PHYSICAL CONSTANTS, UNIVERSAL GAS CONSTANT")
    try:
        shift: Shift = build(Wlf, keys) if definition == "wlf" else build(Arrhenius, keys)
    except InputError as error:
        raise card.fault(f"cannot be converted: {error}") from None
    return shift, f"*TRS is the material's {definition}, with temperatures in {'°' * (scale != 'K')}{scale} ({why})."


def _constant(card: Card, constants: dict[str, str], name: str) -> float | None:
    try:
        return to_number(constants[name].lower().replace("d", "e"), "") if name in constants else None
    except ValueError:
        raise card.fault(f"needs a number in *PHYSICAL CONSTANTS, and not {constants[name]!r:.40}") from None


def _scale(card: Card, reference: float, absolute_zero: float | None, options: Conversion) -> tuple[str, str]:
    """C, K, F or R, and why."""
    if unit := options.temperature_unit:
        return "R" if RANKINE.fullmatch(unit) else str(scale_of(unit)), "as temperature_unit says"
    stated = None if absolute_zero is None else _ABSOLUTE_ZEROS.get(round(absolute_zero))
    may_be_rankine = reference > _HOTTEST_KELVIN or _POUNDS.search(options.stress_unit or "")
    if stated == "K" and may_be_rankine:
        raise card.fault(f"has a reference of {reference:g}, in kelvin or Rankine; give temperature_unit=K or degR")
    if stated:
        return stated, "by the deck's absolute zero"
    if _HOTTEST_CELSIUS < reference < _COLDEST_KELVIN or may_be_rankine:
        units = "Celsius, kelvin, Fahrenheit or Rankine; give temperature_unit=degC, K, degF or degR"
        raise card.fault(f"has a reference of {reference:g}, which may be in {units}")
    return "C" if reference <= _HOTTEST_CELSIUS else "K", "assumed; else give temperature_unit"
