"""Finds the block of numbers in a file, and the headings above it."""

import collections
import dataclasses
import re
from pathlib import Path

import numpy as np

from ..config.tables import TableFile
from ..errors import InputError
from .cells import read_cells
from .numbers import decimal_mark, looks_numeric, to_float

_SUMMARY = re.compile(r"(total|sum|mean|average|median|min|minimum|max|maximum|std)\b", re.IGNORECASE)


@dataclasses.dataclass(frozen=True)
class Grid:
    """The numeric columns of a table."""

    positions: list[int]  # of each column in the file
    width: int  # how many cells a row has, text included
    values: np.ndarray  # NaN where a cell is no number
    cells: list[list[str]]
    lines: list[int]
    headings: list[list[str]]  # the rows of text above the numbers, nearest first
    ignored_lines: list[int]  # text below the numbers


def read_grid(source: TableFile) -> Grid:
    path = Path(source.file)
    rows = {line: row for line, row in enumerate(read_cells(path, source.sheet), start=1) if any(row)}
    numeric = {
        line: frozenset(i for i, cell in enumerate(row) if looks_numeric(cell))
        for line, row in rows.items()
        if not _is_comment(row) and not _SUMMARY.match(next(filter(None, row)))
    }
    shapes = collections.Counter(shape for shape in numeric.values() if len(shape) > 1)
    if not shapes:
        raise InputError(f"{path}: has no rows of two or more numbers, separated by commas, semicolons, tabs or spaces")
    shape = max(shapes, key=lambda candidate: (shapes[candidate], len(candidate)))
    lines = _data_lines(rows, numeric, shape)

    width = max(len(rows[line]) for line in lines if numeric[line] == shape)
    if longer := [line for line in lines if max(numeric[line], default=0) >= width]:
        raise InputError(f"{path}, line {longer[0]}: has more numbers than the other rows; mend or remove it")
    positions = sorted(shape)
    cells = [[rows[line][i] if i < len(rows[line]) else "" for i in positions] for line in lines]
    decimal = source.decimal or decimal_mark([cell for row in cells for cell in row])
    if decimal is None:
        line, cell = next((line, cell) for line, row in zip(lines, cells, strict=True) for cell in row if "," in cell)
        raise InputError(f"{path}, line {line}: is {cell} a fraction or thousands? Set decimal to comma or point")
    return Grid(
        positions,
        width,
        np.array([[to_float(cell, decimal) for cell in row] for row in cells]),
        cells,
        lines,
        [[cell.lstrip("#") for cell in row] for line, row in rows.items() if line < lines[0]][::-1],
        [line for line in rows if line > lines[-1]],
    )


def _data_lines(rows: dict[int, list[str]], numeric: dict[int, frozenset[int]], shape: frozenset[int]) -> list[int]:
    """A row with a gap is still data, so that it gets reported. One that starts with a label is a title or a footer."""
    complete = [line for line, found in numeric.items() if shape <= found]

    def is_labelled(row: list[str]) -> bool:
        return row[0][:1].isalpha() and row[0].lower() not in ("nan", "na", "n/a", "inf", "null", "none")

    return [
        line
        for line, found in numeric.items()
        if complete[0] <= line <= complete[-1]
        or (found & shape and not (is_labelled(rows[line]) and (0 in shape or line < complete[0])))
    ]


def _is_comment(row: list[str]) -> bool:
    return row[0].startswith("#") and row[0] not in ("#N/A", "#VALUE!", "#DIV/0!", "#REF!", "#NUM!")
