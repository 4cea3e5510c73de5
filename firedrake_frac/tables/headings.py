"""What a column's heading says: the quantity, and its unit."""

import dataclasses
import re
import unicodedata

from ..config.units import conversion_factor

BASE_UNITS = {
    "time": "s",
    "stretch": "",
    "strain": "",
    "true_strain": "",
    "stress": "MPa",
    "true_stress": "MPa",
    "displacement": "mm",
    "force": "N",
}
_WORDS = {
    "time": "time t zeit temps tiempo",
    "stretch": "stretch lambda lam λ streckung",
    "strain": "strain eps epsilon ε dehnung",
    "stress": "stress pk1 p11 sigma σ spannung contrainte",
    "displacement": "displacement disp u extension elongation travel stroke weg standardweg",
    "force": "force load f kraft standardkraft",
}
_QUANTITY_OF = {word: quantity for quantity, words in _WORDS.items() for word in words.split()}
_TRUE = {"true", "cauchy", "log", "logarithmic", "hencky", "wahre"}
_FILLERS = {"nominal", "nom", "engineering", "eng", "engg", "technical", "tensile", "axial", "ratio", "test", "total"}
_FILLERS |= {"elapsed", "applied", "measured", "standard", "crosshead", "grip", "first", "piola", "kirchhoff", "in"}
# Machines and people are careless with letter case, and mPa is never meant.
_UNITS = {unit.lower(): unit for unit in ("Pa", "kPa", "MPa", "GPa", "psi", "ksi", "bar", "N", "kN", "lbf", "kgf")}
_UNITS |= {unit: unit for unit in ("m", "cm", "mm", "um", "μm", "s", "ms", "min", "h", "%")}
_UNITS |= {"n/mm2": "MPa", "n/mm^2": "MPa", "n/m2": "Pa", "n/m^2": "Pa", "kn/m2": "kPa", "pct": "%", "percent": "%"}
_UNITS |= dict.fromkeys(["sec", "secs", "second", "seconds"], "s") | {"minutes": "min", "hours": "h", "inch": "inch"}
_UNITS |= dict.fromkeys(["-", "–", "—", "1", "mm/mm", "m/m", "in/in", "none", "dimensionless", "unitless"], "1")
_TOKEN = re.compile(r"[(\[{].*?[)\]}]|[^\W_]+/[^\W_]+(?:\^2)?|[^\W_]+|%")


@dataclasses.dataclass(frozen=True)
class Heading:
    quantity: str | None = None
    unit: str | None = None


def parse_heading(text: str) -> Heading:
    """No quantity unless every word is understood: a strain rate is not a strain, nor a lateral stretch a stretch."""
    spaced = re.sub(r"(?<=[a-z]{3})(?<!in)(?=[A-Z][a-z]{2})", " ", unicodedata.normalize("NFKC", text))
    quantities, units, is_true, understood = [], [], False, True
    for token in _tokens(spaced):
        word = token.strip("()[]{} ")
        lowered = word.lower()
        if lowered in _TRUE:
            is_true = True
        elif lowered in _QUANTITY_OF:
            quantities.append(_QUANTITY_OF[lowered])
        elif (
            word == "mN" or (token != word and lowered == "in") or (lowered.replace(" ", "") in _UNITS and token != "1")
        ):
            units.append(known_unit(word))
        elif token != word and word and lowered not in _FILLERS:
            units.append(word)
        elif word and lowered not in _FILLERS:
            understood = False
    unit = " ".join(dict.fromkeys(units)) or None
    if not quantities or not understood:
        return Heading(None, unit)
    # The first word counts: "Tensile strain (Extension)" is a strain.
    quantity = "strain" if quantities[0] == "displacement" and unit == "%" else quantities[0]
    return Heading(f"true_{quantity}" if is_true and quantity in ("strain", "stress") else quantity, unit)


def _tokens(text: str) -> list[str]:
    """Words, bracketed phrases and units. In "stress/MPa" the stroke only separates."""
    tokens = _TOKEN.findall(text)
    return [
        part
        for token in tokens
        for part in (token.split("/") if token.split("/")[0].lower() in _QUANTITY_OF else [token])
    ]


def known_unit(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).strip("()[]{} ")
    return text if text == "mN" else "inch" if text.lower() == "in" else _UNITS.get(text.lower().replace(" ", ""), text)


def is_unit(text: str) -> bool:
    return not text.strip("()[]{} ") or known_unit(text) in (*_UNITS.values(), "mN")


def scale(quantity: str, unit: str | None) -> float:
    """To N, mm, s and MPa. Raises ValueError for a unit that does not fit."""
    if unit is None or (unit == "1" and not BASE_UNITS[quantity]):
        return 1.0
    return conversion_factor(unit, BASE_UNITS[quantity])
