"""A Prony series from a table, with a term in each row."""

import dataclasses
import logging
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..config.conversion import Conversion, Prony
from ..config.section import build
from ..config.tables import TableFile
from ..config.units import conversion_factor
from ..errors import InputError
from ..tables.numbers import decimal_mark, looks_numeric, to_floats
from ..tables.reader import read_sheets
from ..tables.sheet import EMPTY, NUMBER, WORD, Sheet
from ..tables.units import known_unit, modulus_unit, units_stated

log = logging.getLogger(__name__)
MAX_TERMS = 1000
_NAMES = {
    "tau": r"tau(?:[ _]?[ge]\b)?|τ|rel(?:\.|ax\w*?)?[ _.]*(?:times?|zeit(?:en)?)|temps de relaxation|time constants?"
    r"|lambda|λ|t(?=_?i\b)",
    "share": r"(?:rel(?:\.|ative[rs]?)?|normali[sz]ed|dimensionless)[ _]*(?:shear )?mod(?:ul(?:us|i)?)?"
    r"|alpha|α|weights?",
    "limit": r"[eg][ _]?(?:0|inf(?:inity|ty)?|∞)",
    "shear": r"shear(?: modulus)?|schubmodul",
    "youngs": r"young'?s(?: modulus)?|e",
    "g": "g",
    "k": "k",
}
_HEADING = re.compile(
    r"#?\s*(?:" + "|".join(f"(?P<{key}>{names})" for key, names in _NAMES.items()) + r")"
    r"(?:[_ ]?[ijk](?![^\W_])| ?\(i\))?(?: prony)?(?![^\W\d_])(?:[_ ,/]*(?:in )?[(\[]?(?P<unit>[^()\[\]]+)[)\]]?)?",
    re.I,
)
_STATED_LIMIT = re.compile(rf"(?i)\b({_NAMES['limit']})[\s=:]+(\d[\d.]*(?:e[-+]?\d+)?)\s*([kMG]?Pa)\b")
_HEADINGS = "tau, and g (with k, if any) or moduli with their unit, such as G (MPa) or E (MPa)"
_ALIKE = 0.02  # between two statements of one value


@dataclasses.dataclass(frozen=True)
class _Column:
    position: int
    text: str
    name: str  # a key of `_NAMES`
    unit: str

    @classmethod
    def all_in(cls, cells: list[str]) -> Iterator["_Column"]:
        for position, cell in enumerate(cells):
            if found := _HEADING.fullmatch(cell[:200]):
                name = next(name for name in _NAMES if found[name])
                yield cls(position, cell.strip("# "), name, (found["unit"] or "").strip())


def read_series(options: Conversion) -> Prony:
    path = Path(str(options.file))
    found = [each for sheet in read_sheets(TableFile(file=str(path))) for each in _tables(sheet)]
    if not found:
        problem = f"is neither an Abaqus deck, nor a table with the headings {_HEADINGS}"
        raise InputError(f"{path}: {problem}. A modulus against time or frequency is for `fit bulk`")
    if len(found) > 1:
        places = [f"sheet {sheet.name}, " * bool(sheet.name) + f"line {top + 1}" for sheet, top, _ in found[:2]]
        raise InputError(f"{path}: has a series from {places[0]} and another from {places[1]}; keep one")
    try:
        return build(Prony, _terms(*found[0], options))
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None


def _tables(sheet: Sheet) -> Iterator[tuple[Sheet, int, list[_Column]]]:
    """Each row of headings."""
    for row, shape in enumerate(sheet.shapes):
        columns = list(_Column.all_in(sheet.cells(row))) if shape.count(WORD) > 1 else []
        if len(columns) > 1 and any(column.name == "tau" for column in columns):
            yield sheet, row, columns


def _terms(sheet: Sheet, top: int, columns: list[_Column], options: Conversion) -> dict[str, list[float]]:
    """The keys of `Prony`, in s and MPa."""
    titles = [" ".join(sheet.cells(row)) for row in range(max(top - 4, 0), top)]
    rows, columns = _rows(sheet, top), _with_units_below(sheet, top, columns)
    texts = sheet.columns(rows, [column.position for column in columns])
    _refuse_other_columns(sheet, top, rows, columns)
    if not (decimal := decimal_mark("\n".join(texts).split("\n"))):
        raise ValueError("its commas may mark fractions or thousands; write the numbers with decimal points")
    terms: dict[str, np.ndarray] = {}
    limits = [found.groups() for found in map(_STATED_LIMIT.search, titles) if found]
    for column, text in zip(columns, texts, strict=True):
        values, in_cells = to_floats(text, decimal)
        if column.name == "limit":
            limits.append((column.text, str(values[0]), column.unit))
            continue
        if np.isnan(values).any() or any(in_cells):
            row = rows[int(np.isnan(values).argmax())]
            raise ValueError(f"line {row + 1} has no plain number under {column.text!r:.40}")
        key, factor = _meaning(column, values, titles, options)
        if key in terms:
            raise ValueError(f"has two columns of {key}; keep one")
        terms[key] = values * factor
    _refuse_a_second_series(terms, np.array(rows))
    for name, value, unit in limits:
        _compare_with_the_material(name, value, unit, options)
    return {key: values.tolist() for key, values in _given_once(terms).items()}


def _rows(sheet: Sheet, top: int) -> list[int]:
    if not (rows := [row for row in range(top + 1, len(sheet.shapes)) if NUMBER in sheet.shapes[row]]):
        raise ValueError("has no numbers below its headings")
    if len(rows) > MAX_TERMS:
        raise ValueError(f"has {len(rows)} rows, and a series may have {MAX_TERMS} terms; `fit bulk` fits a modulus")
    if longer := [row for row in rows if NUMBER in sheet.shapes[row][len(sheet.shapes[top]) :]]:
        raise ValueError(f"line {longer[0] + 1} has more numbers than there are headings")
    for row in set(range(rows[0], rows[-1])).difference(rows):
        if not sheet.is_blank(row) and not sheet.cells(row)[0].startswith("#"):
            raise ValueError(f"line {row + 1} interrupts the terms, as if another series began; keep one, or remove it")
    return rows


def _with_units_below(sheet: Sheet, top: int, columns: list[_Column]) -> list[_Column]:
    below = next(row for row in range(top + 1, len(sheet.shapes)) if not sheet.is_blank(row))
    is_units = len(sheet.shapes[below].rstrip(EMPTY)) > 1 or known_unit(sheet.cells(below)[0])  # and no remark
    cells = dict(enumerate(sheet.cells(below))) if is_units and NUMBER not in sheet.shapes[below] else {}
    cells = {position: cell.strip("#()[] ") for position, cell in cells.items() if not re.fullmatch("[-=_]{2,}", cell)}
    return [dataclasses.replace(column, unit=column.unit or cells.get(column.position, "")) for column in columns]


def _refuse_other_columns(sheet: Sheet, top: int, rows: list[int], columns: list[_Column]) -> None:
    counts = [[f"{first + n}{end}" for n in range(len(rows))] for first in (0, 1) for end in ("", ".", ".0", ",0")]
    for position, name in enumerate(sheet.cells(top)):
        cells = sheet.columns(rows, [position])[0].split()
        if (
            all(position != each.position for each in columns)
            and cells not in counts
            and any(map(looks_numeric, cells))
        ):
            raise ValueError(f"its column {name!r:.40} is not understood; the headings must be {_HEADINGS}")


def _refuse_a_second_series(terms: dict[str, np.ndarray], rows: np.ndarray) -> None:
    """Its times start again, at one that has come before or after a gap. Terms of the volume alone may do so."""
    relaxes_shear = np.any(
        [values > 0 for key, values in terms.items() if key not in ("tau", "k")] or [rows < 0], axis=0
    )
    tau, rows = terms["tau"][relaxes_shear], rows[relaxes_shear]
    for index in range(2, len(tau)):
        turns = (tau[index] - tau[index - 1]) * (tau[1] - tau[0]) < 0
        if turns and (tau[index] in tau[:index] or rows[index] - rows[index - 1] > rows[1] - rows[0]):
            raise ValueError(f"its times start again in line {rows[index] + 1}, as if another series began; keep one")


def _meaning(column: _Column, values: np.ndarray, titles: list[str], options: Conversion) -> tuple[str, float]:
    """Its key in `Prony`, and the factor to s or MPa. A share and a modulus are told apart by the unit."""
    in_titles = " and ".join(sorted(units_stated(titles, "time" if column.name == "tau" else "stress")))
    if column.name == "tau":
        unit = column.unit.strip("-") or in_titles or options.time_unit or "s"
        return "tau", _factor(column, known_unit(unit) or unit, "s")
    is_plain = known_unit(column.unit) in ("1", "%") or not (column.unit or in_titles)
    if is_plain and (column.name == "share" or (column.name in "gk" and column.text[0].islower())):
        return "k" if column.name == "k" else "g", 0.01 if known_unit(column.unit) == "%" else 1.0
    unit = column.unit or in_titles or options.stress_unit or ""
    if column.name in ("k", "share") or not unit or (column.text[0] == "g" and not column.unit):
        raise ValueError(f"is {column.text!r:.40} a share or a modulus? Its headings must be {_HEADINGS}")
    return "shear" if column.name == "g" else column.name, _factor(column, modulus_unit(unit, values.max()), "MPa")


def _factor(column: _Column, unit: str, base: str) -> float:
    try:
        return conversion_factor(unit, base)
    except ValueError as error:
        raise ValueError(f"under {column.text!r:.40}, {error}") from None


def _given_once(terms: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """A table may have each term as a share and as a modulus. The shares hold for any elastic law."""
    for key in {"shear", "youngs"} & set(terms) if "g" in terms else ():
        if not np.allclose(terms[key] * terms["g"].sum(), terms["g"] * terms[key].sum(), rtol=_ALIKE):
            raise ValueError("its shares are not in proportion to its moduli; keep one of the two")
        terms = {name: values for name, values in terms.items() if name != key}
    return terms


def _compare_with_the_material(name: str, value: str, unit: str, options: Conversion) -> None:
    """The table's own modulus, such as E0, is not used: the elastic law is that of `material=`."""
    spring, moduli = options.material.equilibrium, "instantaneous" if "0" in name[:3] else "long_term"
    stated = float(value) * conversion_factor(known_unit(unit) or unit or options.stress_unit or "MPa", "MPa")
    own = spring.shear_modulus * (2 * (1 + spring.nu) if name[0] in "Ee" else 1)
    if moduli == options.moduli and abs(stated - own) > _ALIKE * own:
        log.warning(
            "%s: gives %s as %.5g MPa, and the result takes %.5g MPa from material=", options.file, name, stated, own
        )
