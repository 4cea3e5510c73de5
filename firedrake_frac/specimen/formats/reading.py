"""Picks the reader for a file, and adds the groups that other files hold."""

import dataclasses
import importlib
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ...errors import InputError
from ..elements import Elements, Group
from . import dolfin
from .msh import is_msh
from .source import Source
from .tags import on_nodes

# The module that reads each ending. It is imported on demand, as meshio is slow to load.
_READERS = {
    ".msh": "msh",
    ".geo": "geo",
    ".geo_unrolled": "geo",
    ".inp": "abaqus",
    ".xdmf": "xdmf",
    ".xmf": "xdmf",
    ".xml": "dolfin",
    ".vtu": "vtu",
    ".vtk": "with_meshio",
}


@np.errstate(invalid="ignore")  # numbers that are none are refused later, and by name
def read_elements(path: Path, group_files: Sequence[Path], max_cells: int) -> Elements:
    source = Source.of(path, max_cells)
    elements = _read(source)
    beside = dolfin.marker_files(path) if source.ending == ".xml" else []
    others = dict.fromkeys([*beside, *group_files])
    more = [group for other in others for group in _groups_in(Source.of(other, max_cells), elements)]
    return dataclasses.replace(elements, groups=elements.groups + more)


def _read(source: Source) -> Elements:
    reader = "msh" if is_msh(source.content) else _READERS.get(source.ending)
    if not reader:
        raise InputError(f"{source.path} is not a gmsh mesh, and its ending is none of {', '.join(_READERS)}")
    elements: Elements = importlib.import_module(f".{reader}", __package__).read(source)
    return elements


def _groups_in(source: Source, mesh: Elements) -> list[Group]:
    if source.ending == ".xml":
        return dolfin.read_markers(source, mesh)
    return on_nodes(mesh.nodes, _read(source), source.path).groups
