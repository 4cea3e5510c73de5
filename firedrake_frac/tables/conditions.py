"""The frequency or the temperature that a heading, a title or a file's name states."""

import math
import re
import unicodedata

from ..config.temperatures import in_kelvin, scale_of

_PRIMES = str.maketrans(dict.fromkeys("’‘′´`ʹʼ", "'") | dict.fromkeys('″”“ʺ˝"', "''") | {"−": "-", "_": " "})
# What a wrong code page leaves of a degree sign.
_DEGREE = re.compile(r"(?:ï¿½|Â?[°º˚]|[\ufffdø∞])\s?(?=[CFK]\b)")
_NUMBER = r"\d+(?:[.,]\d+)?(?:e[-+]?\d+)?"
_A_FREQUENCY = re.compile(rf"(?i)({_NUMBER}) ?((?-i:[mM]Hz)|k?hz|rad/s)")
_A_TEMPERATURE = re.compile(
    rf"(?i)(?:(?<![^\W_])(-|\+|m|minus ?|neg ?)?|(?<=[^\W_])(-)|(?<=[^\W\d]))(?<!\d[.,])({_NUMBER}) ?"
    r"((?:°|deg(?:rees?)? ?)[cfk]|celsius|kelvin|(?-i:[CK]))(?![^\W_]| ?/ ?(?:min|s)\b)"
)
_UNIT_FIRST = re.compile(rf"[(\[/](°[CF]|K)[)\]]?[ :=]+([-+]?{_NUMBER})")  # as in: Temperature (°C): 25
_PERIOD = r"s(?:ec(?:ond)?|ek)?|с|min(?:ute)?|мин|h(?:r|our)?"
_FREQUENCY_UNIT = re.compile(
    rf"(?i)(?<![^\W\d])(?:(?P<prefix>[kmgμuк]|kilo|mega|milli)? ?(?:hz|hertz|гц)|(?P<cycles>[rc]p[ms])"
    rf"|(?P<counted>rad(?:ians?)?|рад|cycles?|cyc|rev|[cu1])? ?(?:(?:/|per) ?(?P<below>{_PERIOD})"
    rf"|[.·*]? ?(?P<inverse>{_PERIOD}) ?\^?[({{]?[-−–]1)|(?P<radians>rad ?s?))(?!\w)"
)
# In mhz and MHZ the prefix has lost its case, so they are not known.
_PREFIXES = {"": "", "k": "k", "к": "k", "kilo": "k", "mega": "M", "milli": "m", "g": "G", "μ": "μ", "u": "μ"}
_SECONDS = {"s": 1, "min": 60, "h": 3600}
_HERTZ = {"Hz": 1.0, "kHz": 1e3, "MHz": 1e6, "GHz": 1e9, "mHz": 1e-3, "μHz": 1e-6}
_HERTZ |= {
    f"{counted}/{period}": cycles / seconds
    for counted, cycles in {"1": 1, "cycles": 1, "rad": 1 / (2 * math.pi)}.items()
    for period, seconds in _SECONDS.items()
}


def tidied(text: str) -> str:
    text = unicodedata.normalize("NFKC", _DEGREE.sub("°", text[:300]).translate(_PRIMES))
    return re.sub(r"'(?: ?')+", "''", text).strip("# ")


def without_conditions(text: str) -> str:
    return _A_TEMPERATURE.sub(" ", _A_FREQUENCY.sub(" ", tidied(text)))


def find_frequency_unit(text: str) -> tuple[str, str]:
    """The unit as `hertz_per` spells it, or nothing; and the rest of the text."""
    if not (found := _FREQUENCY_UNIT.search(text)):
        return "", text
    if period := (found["below"] or found["inverse"] or "").lower():
        counted = (found["counted"] or "1").lower()
        unit = "rad" if counted.startswith(("rad", "рад")) else "1" if counted == "1" else "cycles"
        unit += "/min" if period[0] in "mм" else "/h" if period[0] == "h" else "/s"
    elif found["cycles"]:
        unit = "cycles/min" if found["cycles"][-1] in "mM" else "cycles/s"
    elif found["radians"]:
        unit = "rad/s"
    else:
        prefix, written = _PREFIXES.get((found["prefix"] or "").lower()), found[0].replace(" ", "")
        unit = written if prefix is None else f"{prefix}Hz"
    return unit, f"{text[: found.start()]} {text[found.end() :]}"


def hertz_per(unit: str) -> float | None:
    return _HERTZ.get(unit)


def frequencies_in(text: str) -> set[float]:
    """In Hz, as in E'(10 Hz)."""
    found = _A_FREQUENCY.findall(tidied(text))
    return {float(number.replace(",", ".")) * _HERTZ[find_frequency_unit(unit)[0]] for number, unit in found}


def temperatures_in(text: str) -> set[float]:
    """In kelvin. The dash in dma-20C may or may not be a sign, so that gives both."""
    found = set()
    spaced = _UNIT_FIRST.sub(r" \2 \1", tidied(text).replace("\t", " "))
    for sign, dash, number, unit in _A_TEMPERATURE.findall(spaced):
        scale, degrees = str(scale_of(unit)), float(number.replace(",", "."))
        signs = (1, -1) if dash and scale != "K" else (-1,) if sign not in ("", "+") else (1,)
        found |= {in_kelvin(each * degrees, scale) for each in signs}
    return found
