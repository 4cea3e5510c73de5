"""Numbers as people spell them: with a decimal point or comma, and perhaps a mark between thousands."""

import re

_SPACERS = " '’\xa0\u202f\u2009"
_TAIL = r"(?:[eEdD][-+−]?\d+)?\s?%?"


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{thousands}{_SPACERS}]\d{{3}})+)"
    return re.compile(rf"[-+−–]?(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+){_TAIL}")


PATTERNS = {"point": _pattern(".", ","), "comma": _pattern(",", ".")}
_TO_PYTHON = {
    "point": str.maketrans("−–dD", "--ee", ",%" + _SPACERS),
    "comma": str.maketrans("−–dD,", "--ee.", ".%" + _SPACERS),
}


def looks_numeric(cell: str) -> bool:
    return any(pattern.fullmatch(cell) for pattern in PATTERNS.values())


def to_float(cell: str, decimal: str) -> float:
    """NaN unless it is a number with that decimal mark."""
    return float(cell.translate(_TO_PYTHON[decimal])) if PATTERNS[decimal].fullmatch(cell) else float("nan")


def decimal_mark(cells: list[str]) -> str | None:
    """The mark that most cells can be read with, or None where, as with 1,234, both would do and differ."""
    point, comma = (sum(bool(PATTERNS[mark].fullmatch(cell)) for cell in cells) for mark in ("point", "comma"))
    if point != comma:
        return "point" if point > comma else "comma"
    return None if any("," in cell for cell in cells) else "point"
