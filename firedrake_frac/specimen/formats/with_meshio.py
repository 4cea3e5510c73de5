"""What is read through meshio: legacy VTK, and the grids of XDMF."""

import contextlib
import io
import math
import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import meshio
import numpy as np

from ...errors import InputError
from ..elements import (
    HEXAHEDRON,
    LINE,
    POINT,
    PRISM,
    QUADRILATERAL,
    SHAPES,
    TETRAHEDRON,
    TRIANGLE,
    Block,
    Elements,
)
from .source import Source
from .tags import tagged_elements

_SHAPES = SHAPES | {
    "vertex": POINT,
    "curve": LINE,
    "quad": QUADRILATERAL,
    "tetra": TETRAHEDRON,
    "wedge": PRISM,
    "hexahedron": HEXAHEDRON,
}
_POLYGONS = {3: TRIANGLE, 4: QUADRILATERAL}
_CELLS = re.compile(rb"\nCELL_TYPES[ \t]+(\d{1,30})")
_DIMENSIONS = re.compile(rb"\nDIMENSIONS" + 3 * rb"[ \t]+(\d{1,30})")  # of a structured grid
_STRINGS = re.compile(rb"\n\S{1,256} \d{1,9} \d{1,9} string\r?\n")
# meshio reads these, and then fails for want of their dimension.
meshio._mesh.topological_dimension |= {"wedge15": 3, "pyramid13": 3}


@contextlib.contextmanager
def reading(path: Path) -> Iterator[None]:
    """meshio passes on whatever its parsers raise, and only prints a warning when it leaves cells out."""
    printed = io.StringIO()
    try:
        with contextlib.redirect_stderr(printed), warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        cause = f"{type(error).__name__}: {error}".rstrip(": ")[:200]
        raise InputError(f"{path} is truncated or damaged, or holds what meshio cannot read ({cause})") from None
    if "cannot handle" in (said := " ".join(printed.getvalue().split())):
        raise InputError(f"{path} has cells of a kind that meshio cannot read ({said[:200]}); save it with others")


def read(source: Source) -> Elements:
    """Legacy VTK."""
    announced = _CELLS.search(source.content)
    source.check_count(count := int(announced[1]) if announced else 0)
    if grid := _DIMENSIONS.search(source.content):
        source.check_count(math.prod(max(1, int(points) - 1) for points in grid.groups()))
    if _STRINGS.search(source.content):
        raise InputError(f"{source.path} has an array of strings, which meshio cannot read; save it as .vtu")
    with source.copied("mesh.vtk", source.content) as copy, reading(source.path):
        elements = elements_of(meshio.vtk.read(copy), source.path)
    if (found := sum(map(len, elements.by_shape.values()))) < count:
        raise InputError(f"{source.path} is truncated or damaged: it announces {count} cells, and lists {found}")
    return elements


def elements_of(mesh: Any, path: Path) -> Elements:
    blocks = [_block(cells, path) for cells in mesh.cells]
    return tagged_elements(path, np.asarray(mesh.points), blocks, mesh.cell_data, mesh.point_data, mesh.field_data)


def _block(cells: Any, path: Path) -> Block:
    kind = re.sub(r"^vtk_lagrange_|\d+$", "", cells.type.lower())
    shape = _POLYGONS.get(cells.data.shape[1]) if kind == "polygon" else _SHAPES.get(kind)
    if not shape:
        raise InputError(f"{path} has cells of the kind {cells.type}, which cannot be split; save it with others")
    rows = np.asarray(cells.data).astype(np.int64)
    return shape, rows if rows.ndim == 2 else rows.reshape(-1, shape.corners)
