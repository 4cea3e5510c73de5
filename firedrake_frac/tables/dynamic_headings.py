"""What the heading of a column of moduli says. Primes matter here, which the words of other tables do without."""

import dataclasses
import functools
import re
import unicodedata

from ..config.temperatures import scale_of
from .conditions import find_frequency_unit, tidied, without_conditions
from .units import known_unit, measured_by
from .vocabulary import MEANINGS, words_in

_SYMBOL = r"(?<![^\W\d])([egm])\s?"
_FREQUENCY = r"fre[qck](?:uen(?:c[ey]|cia|za?|tie)|vense?)?|czestotliwosc|частота|周波数|振動数|频率|頻率|주파수"
_ANGULAR = (
    r"\bang(?:ular|ulaire|olare)?\b|\bang(?=fre)|angular|radial|circular|omega|ω|^w\b|kreis|[wv]inkel|hoek|pulsa[tcz]\w+"
    r"|katowa|углов\w+|кругов\w+|циклическ\w+|角|圆|각"
)
_REDUCED = r"redu[czi]\w*|\bred\b|shifted|\ba ?t\b|master"
_STORAGE = r"speicher|de conservation|almacenamiento|armazenamento|conservativo|накопления|貯蔵|储能|저장"
_LOSS = r"verlust|de perte|perd(?:ida|ita|a)|потерь|損失|损耗|손실"
_NAMES = {
    "tangent": r"\btan\b|\b(?:tan|tg) ?(?:d|delta|δ)\b|(?:loss|damping) ?(?:factor|tangent)|verlustfaktor"
    r"|fa[ct]+(?:eur|ore?) d[ei] per|тангенс|正接|因子",
    "phase": r"^(?:phase|delta|δ|loss angle|verlustwinkel)",
    "loss": rf"{_SYMBOL}(?:''|double ?prime|pp\b)|loss|viscous mod|{_LOSS}",
    "storage": rf"{_SYMBOL}(?:'|prime)|stor(?:age|\b)|elastic mod|^[eg]p\b|{_STORAGE}",
    "relaxation": r"relax\w* ?(?:shear )?mod|mod\w* d[ei] r[ei]la|\b[eg] ?(?:rel(?:ax\w*)?\b|\(t\))|緩和弾性率|松弛模量"
    r"|модуль релаксации",
    "modulus": r"^(?:(?:shear|tensile|young'?s?) ?)?(?:(?:schub)?modul(?:us|e|o)?|[eg](?: ?[rt])?)\b(?! ?\*)",
    "frequency": rf"freq|{_FREQUENCY}|omega|ω|pulsa[tcz]ion|^[fw]\b",
    "temperature": r"temp(?![so]\b)(?<!tiemp)|темпер|温度|온도|^t[sr]?\b",
    "amplitude": r"strain|dehnung|deformation|amplitud|displacement|auslenkung|gamma|γ|ひずみ|应变",
}
_OTHER = re.compile(
    r"compliance|viscosity|viskosit|stiffness|\blog|\blg\b|\bln\b|raw|rate|ramp|time|zeit|η|mass|weight|creep|bulk"
)
_NO_AMPLITUDE = re.compile(r"stat|pre|mean|offset|stress|spannung|force|kraft|torque|moment|recover")
_MODULUS_WORDS = re.compile(
    rf"(?i){_SYMBOL}(?:'+|(?:double ?)?prime|pp?\b|rel\w*|\(t\))|^[eg](?: ?[rt])?\b|\b[EG]\b(?!/(?![kMG]?Pa))"
    r"|modul\w*|stor(?:age)?"
    rf"|loss|elastic|viscous|shear|schub|tensile|young'?s?|relax\w*|\bin\b|\bd[ei] \w+|{_STORAGE}|{_LOSS}|弾性率|模量"
)
_PLAIN_WORDS = re.compile(
    r"(?i)\b(?:in|en|of|osc\w*|set|test|sample|actual|applied|measured|drive|excitation|program|value|avg|mean|\d)\b"
)
_TEMPERATURE_WORDS = re.compile(
    r"(?i)\w*temp\w*|темпер\w*|温度|온도|^t[sr]?\b|specimen|chamber|soll|ist|ref\w*|oven|ofen|furnace|target|point"
)
_MULTIPLIER = re.compile(r"(?i)(?<![^\W_x])1[0e]")
DAMPINGS = ("loss", "tangent", "phase")
RELAXATIONS = ("relaxation", "modulus")  # the second is named as no more than a modulus


@dataclasses.dataclass(frozen=True)
class DynamicHeading:
    text: str = ""
    quantity: str | None = None
    unit: str = ""  # as written, if it is not known
    symbol: str = ""  # E or G
    is_second_choice: bool = False  # a set point, a running clock, or a displacement in place of a strain
    is_reduced: bool = False  # a frequency or a time that has been shifted to one temperature


@functools.lru_cache(maxsize=10_000)
def parse_dynamic_heading(text: str, below: str = "") -> DynamicHeading:
    """`below` is the cell that may hold its unit."""
    name = unicodedata.normalize(
        "NFC", re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", without_conditions(text)))
    )
    name = re.sub(r"(?<=[a-z]{3})(?=[A-Z][a-z]{2})|(?<=\b[EG])(?=[sl][to])", " ", name).strip()
    lower, whole = name.lower(), f"{name} {tidied(below)}"
    quantity = next((key for key, pattern in _NAMES.items() if re.search(pattern, lower)), None)
    if quantity is None or _OTHER.search(lower):
        return _time(text, name, whole)
    if quantity in ("storage", "loss", *RELAXATIONS):
        unit = _modulus_unit(whole)
        is_a_letter = quantity == "modulus" and "modul" not in lower and measured_by(known_unit(unit)) != "stress"
        is_shifted = quantity in ("storage", "loss") and "reduced" in lower
        return (
            DynamicHeading(text) if is_a_letter or is_shifted else DynamicHeading(text, quantity, unit, _symbol(name))
        )
    if quantity == "frequency":
        is_scaled = re.search(r"\b10\S* ?(?:k?Hz|rad)", tidied(text))  # in its heading, 10³ Hz is a unit
        return _frequency(text, name, f"{whole} {is_scaled[0]}" if is_scaled else whole)
    if quantity == "temperature":
        return _temperature(text, name, whole)
    if quantity == "amplitude":
        is_length = bool(re.search(r"(?i)displ|auslenk|\b[μum]m\b", whole))
        heading = DynamicHeading(text, quantity, "length" if is_length else "%" * ("%" in whole), "", is_length)
        return DynamicHeading(text) if _NO_AMPLITUDE.search(lower) else heading
    if multiplier := re.search(r"(?i)\b(?:x?1[0e]\S*|m ?rad|milli\w*)|‰", whole):
        return DynamicHeading(text, quantity, multiplier[0].rstrip(")]"))
    if quantity == "tangent":
        return DynamicHeading(text, quantity, "%" * ("%" in whole))
    return DynamicHeading(text, quantity, "°" if re.search(r"(?i)°|deg|grad", whole) else "rad" * ("rad" in whole))


def _symbol(name: str) -> str:
    if letter := re.search(
        r"(?i)(?<![^\W\d])([eg])(?:\s?'|(?:double)?prime|pp?\b|rel|\b(?!/(?![kMG]?Pa)))|^([eg])[rt]?\b", name
    ):
        return (letter[1] or letter[2]).upper()
    return "G" if re.search("(?i)shear|schub", name) else "E" * bool(re.search("(?i)tensile|young", name))


def _unexplained(text: str) -> str:
    """What is left of a heading once its name is taken out may be a unit, so it is never passed over."""
    return " ".join(re.sub(r"[()\[\]{}<>,;:.*·]", " ", _PLAIN_WORDS.sub(" ", text)).split()).strip(" /-")


def _frequency(text: str, name: str, whole: str) -> DynamicHeading:
    is_angular, is_reduced = (bool(re.search(words, name, re.I)) for words in (_ANGULAR, _REDUCED))
    unit, rest = find_frequency_unit(re.sub(rf"(?i){_ANGULAR}|{_REDUCED}|{_FREQUENCY}|^f\b", " ", whole))
    rest = _unexplained(rest)
    if not unit and re.match(r"(?i)[fw]\b", name) and (rest or name.isupper()):
        return DynamicHeading(text)  # a force, or a width
    # Only the name says whether 1/s counts cycles or radians, so all of it must be understood.
    if _MULTIPLIER.search(rest) or (rest and (not unit or (unit.startswith("1/") and not is_angular))):
        unit = f"{rest} {unit}".strip()
    elif is_angular and (not unit or unit.startswith("1/")):
        unit = "rad/" + (unit[2:] or "s")
    return DynamicHeading(text, "frequency", unit, is_second_choice=is_reduced, is_reduced=is_reduced)


def _temperature(text: str, name: str, whole: str) -> DynamicHeading:
    units = re.findall(r"[^\s()\[\]{}<>,;/]+", whole)[1:]
    scale = next(filter(None, map(scale_of, reversed(units))), "")
    if garbled := re.search(r"(?:[^\0-~]|\?)([CF])\b", whole):  # a degree sign in the wrong code page
        scale = scale or garbled[1]
    if not scale and not re.search("(?i)temp|темпер|温度|온도", name) and (units or name != "T"):
        return _time(text, name, whole)
    is_set_point = bool(re.search(r"(?i)^tr\b|set|soll|ref|oven|ofen|furnace|program|target", name))
    unit = scale or _unexplained(_TEMPERATURE_WORDS.sub(" ", whole)).strip("°")
    return DynamicHeading(text, "temperature", unit, is_second_choice=is_set_point)


def _time(text: str, name: str, whole: str) -> DynamicHeading:
    """A relaxation time belongs to a term of a series, and a time at break to a specimen: neither runs with a test."""
    meanings = {MEANINGS.get(word) for word in words_in(name) if not known_unit(word)}
    if (
        "time" not in meanings
        or "other" in meanings
        or re.search(r"(?i)relax|retard|\bl(?:og|g|n)|shift\b| [ijk]\b", name)
    ):
        return DynamicHeading(text)
    since_the_step, is_reduced = r"step|decay|interval|abschnitts?", bool(re.search(_REDUCED, name, re.I))
    rest = re.sub(rf"(?i){since_the_step}|{_REDUCED}|\bin\b", " ", whole)
    tokens = [token for token in re.findall(r"[^\s()\[\]{}<>,;:/]+", rest) if token.strip("-")]
    tokens = [
        each for each in tokens if known_unit(each) or set(map(MEANINGS.get, words_in(each))) - {"time", "filler"}
    ]
    units = {unit for unit in map(known_unit, tokens) if measured_by(unit) == "time"}
    unit = str(units.pop()) if len(units) == 1 and not _MULTIPLIER.search(rest) else " ".join(tokens)
    return DynamicHeading(text, "time", unit, "", not re.search(since_the_step, name, re.I), is_reduced)


def _modulus_unit(text: str) -> str:
    rest = re.sub(r"[()\[\]{}<>,:@]", " ", _MODULUS_WORDS.sub(" ", text)).strip(" /-")
    if "mPa" in rest.split():
        return "mPa"  # which a rheometer may mean as it stands
    units = {known_unit(token) for token in rest.replace(" /", " ").split()} - {None, "1"}
    has_multiplier = re.search(r"10|\de|\b(?:kilo|mega|giga|milli)", rest.lower())
    return known_unit(rest) or (str(units.pop()) if len(units) == 1 and not has_multiplier else rest)
