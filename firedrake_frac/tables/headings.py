"""What one column's heading says: the quantity, its unit, and how it was measured."""

import dataclasses
import enum
import functools
import re
import unicodedata

from .units import BASE_UNITS, known_unit, measured_by
from .vocabulary import MEANINGS, sense_of, words_in

DEFORMATIONS = ("stretch", "strain", "true_strain", "displacement", "gap")
LOADS = ("stress", "true_stress", "force")
_LONGEST = 200  # characters of a heading that are read
_BRACKETS = re.compile(r"[(\[{<]([^()\[\]{}<>]*)[)\]}>]")
_BARE_UNIT = re.compile(r"(?<![^\W_])[^\W\d_]+(?:/[^\W\d_]+(?:\^?2)?)?(?![^\W_])|%")
_MULTIPLIER = re.compile(r"(?:(?<![^\W\d])x|[×*/]) ?10+\b|\b10 ?\^|\b10[-−]\d|\b1?e[-+]?\d+\b(?<!e\d)|\b1e\d", re.I)
_PURE_SHEAR = re.compile(r"pure[-_ ]?shear", re.IGNORECASE)  # which is a pull, unlike any other shear
_SYMBOLS = ("t", "f", "u", "h")  # which may also be a specimen's letter


class Certainty(enum.IntEnum):
    GIVEN = 0  # with the option `columns`
    NAMED = 1
    QUALIFIED = 2  # by words that are not known
    BY_UNIT = 3


@dataclasses.dataclass(frozen=True)
class Heading:
    text: str = ""
    quantity: str | None = None
    unit: str | None = None
    certainty: Certainty = Certainty.BY_UNIT
    doubt: str = ""  # where no unit is stated, why none may be assumed
    source: str | None = None  # crosshead or extensometer
    sense: str | None = None  # tension or compression
    stem: str = ""  # the words without the label
    label: str = ""  # the numbers and letters that tell specimens apart


@functools.lru_cache(maxsize=10_000)
def parse_heading(text: str, unit_below: str | None = None) -> Heading:
    name, unit = _split_unit(unicodedata.normalize("NFKC", text[:_LONGEST]), unit_below)
    words = words_in(_PURE_SHEAR.sub(" ", name))
    meanings = [MEANINGS.get(word) for word in words]
    has_name = any(MEANINGS.get(word) in BASE_UNITS and word not in _SYMBOLS for word in words)
    labels = [word for word in words if _is_label(word) and (has_name or word not in _SYMBOLS)]
    unknown = [word for word in words if word not in MEANINGS and word not in labels]
    named = _named_quantity([word for word in words if word not in labels], unit)
    if not has_name and named in BASE_UNITS and _is_belied(named, unit) and set(_SYMBOLS) & set(words):
        named = None  # a letter yields to the unit, as in a sensor's model number
    quantity = None if "other" in meanings else _settled_by_unit(named, unit)
    if "true" in meanings and quantity in ("strain", "stress"):
        quantity = f"true_{quantity}"
    if unit == "1" and BASE_UNITS.get(str(quantity)):
        unit = None  # a dash says nothing
    return Heading(
        text,
        quantity,
        unit,
        Certainty.BY_UNIT if named is None else Certainty.QUALIFIED if unknown else Certainty.NAMED,
        "" if unit else _doubt(named, unknown),
        _source(words, quantity),
        sense_of(name),
        " ".join(word for word in words if word not in labels),
        " ".join(labels),
    )


def _doubt(named: str | None, unknown: list[str]) -> str:
    if unknown:
        return f"is {' '.join(unknown)!r} its unit"
    return "is the deformation a length or a strain" if named == "deformation" else ""


def _is_label(word: str) -> bool:
    """X, Y and Z are axes."""
    return word.isdigit() or (len(word) == 1 and "a" <= word < "v")


def _split_unit(text: str, unit_below: str | None) -> tuple[str, str | None]:
    """The name, and the unit. One that is not known is kept as it stands, and refused if the column is used."""
    units = [unit_below] if unit_below else []
    bare: list[str] = []
    strange: list[str] = []

    def take_bracketed(match: re.Match[str]) -> str:
        inside = match[1].strip()
        if known_unit(inside):
            units.append(str(known_unit(inside)))
        elif all(word in MEANINGS or word.isdigit() for word in words_in(inside)) and "/" not in inside:
            return f" {inside} "
        else:
            strange.append(inside)
            return " " + " ".join(word for word in words_in(inside) if word in MEANINGS and word not in _SYMBOLS)
        return " "

    def take_bare(match: re.Match[str]) -> str:
        word, is_first, goes_on = match[0].lower(), not match.start(), match.string[match.end() :].strip()
        is_height = word == "h" and is_first and (goes_on or units)
        is_word = is_height or (word == "in" and goes_on) or (word == "min" and is_first)
        if is_word or not (unit := known_unit(match[0])):
            return match[0]
        bare.append(unit)
        return " "

    name = _BRACKETS.sub(take_bracketed, text)
    # In "stress/MPa" the stroke only separates.
    name = re.sub(r"([^\W_]+)/", lambda match: match[0] if known_unit(match[1]) else f"{match[1]} ", name)
    name = _BARE_UNIT.sub(take_bare, name)
    if len(units) > 1:  # a dash or a remark below the name yields to a unit in it
        units = [unit for unit in units if unit != "1" and known_unit(unit)] or units
    elif units == ["1"] and bare:
        units = bare
    if multiplier := _MULTIPLIER.search(text):
        units = [multiplier[0], *(units or bare)]
    return name, " and ".join(dict.fromkeys(units or bare or strange)) or None


def _named_quantity(words: list[str], unit: str | None) -> str | None:
    meanings = [MEANINGS.get(word) for word in words]
    found = [meaning for meaning in meanings if meaning in (*BASE_UNITS, "deformation")]
    if "ratio" in words and found == ["displacement"]:
        return "stretch"
    if not found:
        return "displacement" if {"crosshead", "extensometer"} & set(meanings) else None
    if "strain" in found and "displacement" in found:
        return "strain"
    # A load-line displacement is in mm.
    fitting = [meaning for meaning in found if _family(meaning) == _family(measured_by(unit))]
    return (fitting or found)[0]


def _family(quantity: str | None) -> str | None:
    return "deformation" if quantity in DEFORMATIONS else "load" if quantity in LOADS else quantity


def _is_belied(named: str | None, unit: str | None) -> bool:
    return unit != "1" and _family(measured_by(unit)) not in (None, _family(named))


def _settled_by_unit(named: str | None, unit: str | None) -> str | None:
    """An extension in % is a strain, and a force in MPa a stress."""
    measured = None if unit == "1" and named != "deformation" else measured_by(unit)
    if named is None:
        return measured
    if _family(named) == _family(measured) and BASE_UNITS.get(named) != BASE_UNITS[str(measured)]:
        return measured
    return "strain" if named == "deformation" else named


def _source(words: list[str], quantity: str | None) -> str | None:
    meanings = [MEANINGS.get(word) for word in words]
    if quantity not in DEFORMATIONS:
        return None
    # Machines number their extensometers: Strain 1, Dehnung 1.
    is_numbered = len(words) > 1 and meanings[-2] in ("strain", "deformation") and re.fullmatch(r"\d", words[-1])
    if "extensometer" in meanings or is_numbered or re.search(r"strain gau?ge", " ".join(words)):
        return "extensometer"
    is_derived = "strain" in meanings and ("displacement" in meanings or "nominal" in meanings)
    return "crosshead" if "crosshead" in meanings or is_derived else None
