"""Makes a `Mesh` of a user's file, with the groups, regions and initial crack that the config names."""

import dataclasses
import logging
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..config.geometries import MeshFile
from ..config.units import conversion_factor
from ..errors import InputError
from .body import FileBody, body_of
from .formats.reading import read_elements
from .groups import called, find_entities, unreadable
from .mesh import Mesh, cells_along
from .places import SIDES, select
from .rows import find_rows

log = logging.getLogger(__name__)
_REGIONS, _CRACK = "material.regions", "geometry.initial_crack"


@dataclasses.dataclass(frozen=True)
class _Use:
    """A group's name, where the config gives it."""

    key: str
    name: str
    dims: range
    region: int = 0


def read_body(geometry: MeshFile, max_cells: int) -> FileBody:
    path = Path(geometry.file)
    try:
        elements = read_elements(path, list(map(Path, geometry.group_files or ())), max_cells)
        return body_of(elements, path, conversion_factor(geometry.unit, "mm"), max_cells)
    except InputError as error:
        raise InputError(f"geometry.file: {error}") from None
    except MemoryError:
        raise InputError(f"geometry.file: {path} needs more memory than there is; use a coarser mesh") from None


def with_own_groups(body: FileBody, geometry: MeshFile, region_names: list[str]) -> Mesh:
    """The body's mesh, given those of the file's groups that the config uses. `add_places` follows any extrusion."""
    mesh = body.mesh
    if mesh.dim > geometry.dim:
        raise InputError(f"geometry.kinematics: the mesh is a solid, so it must be 3d, not {geometry.kinematics}")
    placed = {*(geometry.boxes or ()), *(geometry.points or ())}
    for use in _uses(geometry, region_names, mesh.dim):
        is_own = called(body.groups, use.name, use.dims, mesh.dim) or unreadable(body.groups, use.name)
        if use.name not in placed and (is_own or use.name not in SIDES):
            _assign(mesh, use, find_entities(body, use.key, use.name, use.dims))
    if isinstance(geometry.initial_crack, tuple):
        mesh.precracked[:] = cells_along(mesh, np.array(geometry.initial_crack))
        if not mesh.precracked.any():
            raise InputError(f"{_CRACK}: cuts no cell; give points within the mesh, in its x and y")
    _compare_with_deck(body, geometry, region_names)
    return mesh


def _compare_with_deck(body: FileBody, geometry: MeshFile, region_names: list[str]) -> None:
    """Warnings and not refusals, since gmsh calls every plane cell CPS, and meshio every quadrilateral CAX."""
    for kinematics, element_type in body.kinematics.items():
        if kinematics != geometry.kinematics:
            log.warning(
                "%s: its %s elements are %s, but this run is %s; set geometry.kinematics=%s if the deck is right",
                *(geometry.file, element_type, kinematics, geometry.kinematics, kinematics),
            )
    if len(body.materials) > len(region_names) + 1:
        log.warning(
            "%s: its sections name the materials %s, but this run has only %d; give the others in material.regions",
            *(geometry.file, ", ".join(body.materials)[:200], len(region_names) + 1),
        )


def add_places(mesh: Mesh, geometry: MeshFile, region_names: list[str]) -> None:
    """The sides, boxes and points that the config uses."""
    placed = {*(geometry.boxes or ()), *(geometry.points or ())}
    for use in _uses(geometry, region_names, mesh.dim):
        if use.name in placed or not _is_assigned(mesh, use):
            _assign(mesh, use, select(mesh, geometry, use.key, use.name, use.dims))


def _uses(geometry: MeshFile, region_names: list[str], dim: int) -> Iterator[_Use]:
    for name in (name for name in geometry.supports if name != geometry.grip):
        yield _Use("geometry.supports", name, range(dim))
    if geometry.grip is not None:
        yield _Use("geometry.grip", geometry.grip, range(dim - 1, dim))
    for name in geometry.grips:
        yield _Use("geometry.grips", name, range(dim))
    for index, name in enumerate(region_names, start=1):
        yield _Use(_REGIONS, name, range(dim, dim + 1), index)
    if isinstance(geometry.initial_crack, str):
        yield _Use(_CRACK, geometry.initial_crack, range(dim - 1, dim + 1))


def _assign(mesh: Mesh, use: _Use, entities: np.ndarray) -> None:
    if use.key not in (_REGIONS, _CRACK):
        mesh.groups[use.name] = entities
        return
    are_cells = entities.shape[1] > mesh.dim
    members = find_rows(entities, mesh.cells) >= 0 if are_cells else np.isin(mesh.cells, entities).any(axis=1)
    if use.key == _CRACK:
        mesh.precracked[:] = members
    elif mesh.region[members].any():
        raise InputError(f"{_REGIONS}: {use.name!r} overlaps another region; give each cell one material")
    else:
        mesh.region[members] = use.region


def _is_assigned(mesh: Mesh, use: _Use) -> bool:
    if use.key == _REGIONS:
        return use.region in mesh.region
    return bool(mesh.precracked.any()) if use.key == _CRACK else use.name in mesh.groups
