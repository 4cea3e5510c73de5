"""From a text file or a workbook to rows of text cells."""

import csv
import io
import re
import warnings
import zipfile
from pathlib import Path
from typing import Any

from ..config.files import decode, read_bytes
from ..errors import InputError
from .numbers import looks_numeric

MAX_TABLE_MEGABYTES = 20
_SAMPLE_LINES = 400
# Between spaces, a quoted name stays whole, and so does one such as: nominal stress (MPa)
_SPACED_CELL = re.compile(
    r'"[^"]*"|#?(?:(?:nominal|engineering|eng\.?|true|tensile) )?[^\W\d][^ \t]*(?: ratio)?(?: [(\[].*?[)\]])?|[^ \t]+',
    re.IGNORECASE,
)


def read_cells(path: Path, sheet: str | None) -> list[list[str]]:
    """A row for each line of the file, empty ones included, so that messages can give line numbers."""
    content = read_bytes(path, MAX_TABLE_MEGABYTES)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: is an old-style .xls workbook; save it as .xlsx or .csv")
    rows = _from_workbook(path, content, sheet) if content.startswith(b"PK\x03\x04") else _from_text(path, content)
    return [[cell.strip() for cell in row] for row in rows]


def _from_text(path: Path, content: bytes) -> list[list[str]]:
    lines = decode(content).split("\n")
    sample = [line for line in lines if line.strip()][-_SAMPLE_LINES:]
    try:
        separator = max("\t;|, ", key=lambda candidate: _count_numbers([_split(line, candidate) for line in sample]))
        return [_split(line, separator) for line in lines]
    except csv.Error:
        raise InputError(f"{path}: is not a table of text; export it as .csv or .xlsx") from None


def _split(line: str, separator: str) -> list[str]:
    line = re.sub(r"^\s*#\s+", "#", line)
    if separator != " ":
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    return [cell.strip('"') for cell in _SPACED_CELL.findall(line)]


def _count_numbers(rows: list[list[str]]) -> tuple[int, int]:
    """How well a separator does: rows with two numbers or more, then fewest cells left that hold other digits."""
    numeric = [[looks_numeric(cell.strip()) for cell in row] for row in rows]
    leftovers = sum(
        not is_number and bool(re.search(r"\d", cell))
        for row, flags in zip(rows, numeric, strict=True)
        for cell, is_number in zip(row, flags, strict=True)
    )
    return sum(sum(flags) >= 2 for flags in numeric), -leftovers


def _from_workbook(path: Path, content: bytes, sheet: str | None) -> list[list[str]]:
    import openpyxl

    try:
        if sum(item.file_size for item in zipfile.ZipFile(io.BytesIO(content)).infolist()) > 10e6 * MAX_TABLE_MEGABYTES:
            raise InputError(f"{path}: unpacks to more than {10 * MAX_TABLE_MEGABYTES} MB, the limit for a workbook")
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            sheets = {}
            for page in book.worksheets:
                page.reset_dimensions()  # some programs record a wrong size
                sheets[page.title] = [[_as_text(cell) for cell in row] for row in page.iter_rows()]
    except InputError:
        raise
    except Exception:  # openpyxl passes on whatever its zip and XML readers raise
        raise InputError(f"{path}: is not a readable .xlsx workbook; save it again") from None
    with_data = [name for name, rows in sheets.items() if _count_numbers(rows[-_SAMPLE_LINES:])[0] > 1]
    if sheet is None and len(with_data) <= 1:
        return sheets[with_data[0]] if with_data else []
    if sheet not in sheets:
        raise InputError(f"{path}: has the sheets {', '.join(sheets)}; choose one with sheet")
    return sheets[sheet]


def _as_text(cell: Any) -> str:
    if isinstance(cell.value, int | float) and not isinstance(cell.value, bool):
        # The exponent keeps a stored number apart from typed text, whose 1.234 may be ambiguous.
        return f"{100 * cell.value:.16e}%" if "%" in cell.number_format else f"{cell.value:.16e}"
    return "" if cell.value is None else str(cell.value)
