"""Units as machines spell them. Pint gives the factors."""

import functools
import re
import unicodedata
from collections.abc import Iterable

from ..config.units import conversion_factor

BASE_UNITS = {
    "time": "s",
    "stretch": "",
    "strain": "",
    "true_strain": "",
    "stress": "MPa",
    "true_stress": "MPa",
    "displacement": "mm",
    "gap": "mm",
    "force": "N",
}
# Machines and people are careless with letter case, so a curve's mPa is MPa. A load cell's grams and pounds are forces.
_SPELLINGS = {
    "s": "sec secs second seconds sek seg с сек 秒 초",
    "ms": "msec мс",
    "min": "mins minute minutes мин 分",
    "h": "hr hrs hour hours",
    "m": "м",
    "cm": "см",
    "mm": "мм 毫米",
    "um": "μm micron microns мкм",
    "inch": "in inches",
    "thou": "mil mils",
    "N": "newton newtons н 牛",
    "kN": "кн",
    "cN": "",
    "daN": "",
    "gf": "g gm gmf gram grams гс",
    "kgf": "kg kp кгс кг",
    "lbf": "lb lbs pounds",
    "ozf": "oz",
    "kip": "kips",
    "dyne": "dyn dynes",
    "Pa": "па",
    "kPa": "кпа",
    "MPa": "мпа",
    "GPa": "",
    "psi": "",
    "ksi": "",
    "bar": "",
    "%": "pct percent percentage",
    "ppm": "με μe microstrain μstrain ustrain",
    "1": "- – — -- none dimensionless unitless",
}
_UNITS = {spelling: unit for unit, others in _SPELLINGS.items() for spelling in (unit.lower(), *others.split())}
# Other ways to write a square, and what a wrong encoding leaves of ² and µ.
_RESPELLINGS = {
    r"/\(?([^\W\d]+) ?[*·x] ?\1$": r"/\1^2",
    r"/ ?sq\.? ?([^\W\d]+)$": r"/\1^2",
    r"Â(?=[2μ])": "",
    r"(?<=m)\ufffd$": "2",
    r"^\ufffd(?=m$)": "μ",
}
_SOFTEST_IN_MILLIPASCAL, _STIFFEST_IN_MEGAPASCAL = 1e3, 1e5  # 1 Pa, and 100 GPa
_RATIO = re.compile(r"([^\W\d]+)/([^\W\d]+)(\^?2|\*\*2)?|([^\W\d]+)[·.*_ ]([^\W\d]+)\^?[-−]2")


@functools.lru_cache(maxsize=10_000)
def known_unit(text: str) -> str | None:
    """Its name for Pint, if it is a unit that machines write."""
    text = unicodedata.normalize("NFKC", text).strip("()[]{}<> ").rstrip(".")
    for spelling, usual in _RESPELLINGS.items():
        text = re.sub(spelling, usual, text)
    if text == "mN":
        return text
    if unit := _UNITS.get(text.lower().replace(" ", "")):
        return unit
    if not (ratio := _RATIO.fullmatch(re.sub(r" ?/ ?", "/", text))):
        return None
    above, below = known_unit(ratio[1] or ratio[4]), known_unit(ratio[2] or ratio[5])
    if not above or not below:
        return None
    unit = f"{above}/{below}" + "^2" * bool(ratio[3] or ratio[4])
    return {"N/mm^2": "MPa", "N/m^2": "Pa", "kN/m^2": "kPa"}.get(unit, unit)


def scale(quantity: str, unit: str | None) -> float:
    """To N, mm, s and MPa. Raises ValueError for a unit that does not fit."""
    if unit is None or (unit == "1" and not BASE_UNITS[quantity]):
        return 1.0
    return conversion_factor(unit, BASE_UNITS[quantity])


def modulus_unit(written: str, largest: float) -> str:
    """Its name for Pint. A rheometer's mPa is a millipascal and a typist's is MPa, which the size tells apart."""
    if written != "mPa":
        return known_unit(written) or written
    if _SOFTEST_IN_MILLIPASCAL < largest < _STIFFEST_IN_MEGAPASCAL:
        raise ValueError("mPa may be millipascal, or a slip for MPa")
    return "MPa" if largest <= _SOFTEST_IN_MILLIPASCAL else "mPa"


def units_stated(lines: Iterable[str], quantity: str) -> set[str]:
    """Those of a title such as "Moduli in kPa". In a line with a number, a unit is that number's."""
    texts = (re.sub(r"\bin (?=\S)", "", line) for line in lines if not re.search(r"\b\d", line))
    tokens = (token for text in texts for token in re.findall(r"[^\s,;:=()\[\]]+", text))
    return {token for token in tokens if known_unit(token) != "1" and measured_by(known_unit(token)) == quantity}


@functools.lru_cache(maxsize=1000)
def measured_by(unit: str | None) -> str | None:
    """The quantity that has this unit."""
    for quantity in ("strain", "time", "displacement", "force", "stress") if unit else ():
        try:
            scale(quantity, unit)
        except ValueError:
            continue
        return quantity
    return None
