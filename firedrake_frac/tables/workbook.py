"""From a workbook to its cells, each as the spreadsheet shows it, but with all its digits."""

import datetime
import functools
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..errors import InputError
from .numbers import CELL_UNIT, UNCALCULATED
from .sheet import Sheet

MAX_UNPACKED_MEGABYTES = 500
_LONGEST_DURATION = 366  # days: an .xls does not tell a duration from a date in 1900
# In a number format: quoted text, an escaped character, padding or filling, and a colour, condition or locale.
_NOT_CODE = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[[^\]]*\]')
_FORMULA = re.compile(rb"<(\w+:)?f[ >]")


def read_workbook(path: Path, content: bytes, wanted: str | None) -> list[Sheet]:
    """The sheet that is wanted, or else all that are visible."""
    import openpyxl

    load = functools.partial(openpyxl.load_workbook, read_only=True)
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        if sum(item.file_size for item in archive.infolist()) > 1e6 * MAX_UNPACKED_MEGABYTES:
            raise InputError(f"{path}: unpacks to more than {MAX_UNPACKED_MEGABYTES} MB, the limit for a workbook")
        has_formulas = any(_FORMULA.search(archive.read(name)) for name in archive.namelist() if "worksheets/" in name)
        with warnings.catch_warnings(action="ignore"):
            pages = load(io.BytesIO(content), data_only=True).worksheets  # without the sheets that are only a chart
            formulas = load(io.BytesIO(content)) if has_formulas else None
            titles = _chosen(path, {page.title: page.sheet_state == "visible" for page in pages}, wanted)
            chosen = [page for page in pages if page.title in titles]
            return [Sheet.of(page.title, _rows(page, formulas[page.title] if formulas else None)) for page in chosen]
    except InputError:
        raise
    except Exception:  # openpyxl passes on whatever its zip and XML readers raise
        raise InputError(f"{path}: is not a readable .xlsx workbook; save it again") from None


def read_old_workbook(path: Path, content: bytes, wanted: str | None) -> list[Sheet]:
    """Likewise for an .xls of Excel 97 to 2003."""
    import xlrd

    def as_text(cell: Any) -> str:
        if cell.ctype in (xlrd.XL_CELL_ERROR, xlrd.XL_CELL_BOOLEAN):
            return xlrd.error_text_from_code[cell.value] if cell.ctype == xlrd.XL_CELL_ERROR else str(bool(cell.value))
        if cell.ctype == xlrd.XL_CELL_DATE and cell.value < _LONGEST_DURATION:
            return _as_text(datetime.timedelta(days=cell.value), "")
        if cell.ctype == xlrd.XL_CELL_DATE:
            return _as_text(xlrd.xldate_as_datetime(cell.value, book.datemode), "")
        shown = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return _as_text(cell.value, (shown and shown.format_str) or "")

    try:
        book = xlrd.open_workbook(file_contents=content, formatting_info=True, logfile=io.StringIO())
        titles = _chosen(path, {page.name: not page.visibility for page in book.sheets()}, wanted)
        return [Sheet.of(title, ([*map(as_text, row)] for row in book.sheet_by_name(title))) for title in titles]
    except InputError:
        raise
    except Exception:  # a damaged file makes xlrd raise anything
        raise InputError(
            f"{path}: is no readable old-style .xls workbook; save it as .xlsx, with no password"
        ) from None


def _chosen(path: Path, is_visible: dict[str, bool], wanted: str | None) -> list[str]:
    if not (titles := [title for title in is_visible if (title == wanted if wanted else is_visible[title])]):
        raise InputError(f"{path}: has the sheets {', '.join(is_visible)}; choose one with sheet")
    return titles


def _rows(page: Any, with_formulas: Any) -> Iterator[list[str]]:
    page.reset_dimensions()  # some programs record a wrong size
    if with_formulas is None:
        yield from ([_as_text(cell.value, cell.number_format) for cell in row] for row in page.iter_rows())
        return
    # A formula that was never calculated reads as an empty number. One that gave empty text has the type "str".
    with_formulas.reset_dimensions()
    for row, sources in zip(page.iter_rows(), with_formulas.iter_rows(), strict=True):
        yield [
            UNCALCULATED
            if (source.data_type, cell.data_type, cell.value) == ("f", "n", None)
            else _as_text(cell.value, cell.number_format)
            for cell, source in zip(row, sources, strict=True)
        ]


def _as_text(value: Any, number_format: str) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        factor, unit = _shown_as(number_format)
        if float(value * factor).is_integer() and abs(value) < 1e15:
            return f"{value * factor:.0f}{unit}"
        # The exponent keeps a stored number apart from typed text, whose 1.234 may be ambiguous.
        return f"{value * factor:.16e}{unit}"
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return "" if value is None else " ".join(str(value).split())


@functools.lru_cache(maxsize=1000)
def _shown_as(number_format: str) -> tuple[float, str]:
    """The factor by which a format scales a number, and the unit that it writes after it."""
    code = _NOT_CODE.sub(lambda match: " " * len(match[0]), number_format).partition(";")[0]
    literal = "".join(quoted or escaped for quoted, escaped in _NOT_CODE.findall(number_format[: len(code)])).strip()
    if "%" in code:
        return 100.0, "%"
    if literal and not CELL_UNIT.fullmatch(literal):
        return 1.0, ""  # such as the k of 1.5k, which undoes the scaling
    thousands = re.search(r"[0#?](,*)[^0#?]*$", code)
    return 1e-3 ** len(thousands[1]) if thousands else 1.0, literal
