"""Reads a user's gmsh file."""

import dataclasses
import re
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from ..config.files import decode, read_bytes
from ..config.geometries import MeshFile
from ..errors import InputError
from .gmsh_model import SIMPLEX_TYPES, gmsh_session, positions, simplices
from .mesh import Mesh, cells_along, measures, rows_among

MAX_MESH_MEGABYTES = 2000


@dataclasses.dataclass(frozen=True)
class _Group:
    name: str
    number: int
    dim: int
    entities: np.ndarray  # node tags

    def __str__(self) -> str:
        return f"{self.name or self.number} ({('points', 'curves', 'surfaces', 'volumes')[self.dim]})"


def read_mesh(geometry: MeshFile, region_names: list[str]) -> Mesh:
    path = Path(geometry.file)
    try:
        content = _checked_content(path)
    except InputError as error:
        raise InputError(f"geometry.file: {error}") from None
    with gmsh_session() as gmsh, tempfile.TemporaryDirectory() as scratch:
        # gmsh picks its reader by the file's ending, and would run a script that lies beside the file.
        copy = Path(scratch, "mesh.msh")
        copy.write_bytes(content)
        try:
            gmsh.merge(str(copy))
        except Exception as error:  # gmsh raises nothing more specific
            cause = str(error).replace(str(copy), path.name)
            raise InputError(f"geometry.file: {path} is damaged; gmsh says: {cause}") from None
        dim = _cell_dimension(gmsh, geometry)
        cell_tags = _distinct(simplices(gmsh, dim))  # format 2.2 repeats a cell for each group that it is in
        tags = np.unique(cell_tags)
        vertices = _in_own_dimension(positions(gmsh, tags), dim, path)
        groups = _groups(gmsh)

    cells = np.searchsorted(tags, cell_tags)
    mesh = Mesh(vertices, cells, {}, np.zeros(len(cells), int), np.zeros(len(cells), bool))
    if (flat := measures(vertices[cells]) < 1e-10 * mesh.cell_sizes**dim).any():
        raise InputError(f"geometry.file: {path} has a cell of no size at {vertices[cells[flat.argmax(), 0]]}; remesh")

    def entities(key: str, name: str, dims: range) -> np.ndarray:
        found = _find(groups, key, name, dims).entities
        numbered = np.searchsorted(tags, found)
        if not np.isin(found, tags).all() or not mesh.contains_edges_of(numbered):
            raise InputError(f"{key}: the group {name!r} is not part of the cells; embed it before meshing")
        return numbered

    for name in geometry.supports:
        mesh.groups[name] = entities("geometry.supports", name, range(dim))
    mesh.groups[geometry.grip] = entities("geometry.grip", geometry.grip, range(dim - 1, dim))
    for index, name in enumerate(region_names, start=1):
        members = rows_among(cells, entities("material.regions", name, range(dim, dim + 1)))
        if mesh.region[members].any():
            raise InputError(f"material.regions: {name!r} overlaps another region; give each cell one material")
        mesh.region[members] = index
    if isinstance(geometry.initial_crack, str):
        crack = entities("geometry.initial_crack", geometry.initial_crack, range(dim - 1, dim + 1))
        mesh.precracked[:] = rows_among(cells, crack) if crack.shape[1] > dim else np.isin(cells, crack).any(axis=1)
    elif geometry.initial_crack:
        mesh.precracked[:] = cells_along(mesh, np.array(geometry.initial_crack))
        if not mesh.precracked.any():
            raise InputError("geometry.initial_crack: cuts no cell; give points within the mesh, in its x and y")
    return mesh


def _checked_content(path: Path) -> bytes:
    content = read_bytes(path, MAX_MESH_MEGABYTES)
    if not re.match(rb"\$MeshFormat\s+\S+ 1 ", content):
        lines = (line.strip() for line in decode(content).split("\n"))
        content = "".join(f"{line}\n" for line in lines if line).encode()
    version = re.match(rb"(?:\$Comments\n.*?\$EndComments\n)?\$MeshFormat\s+(\S+)", content, re.DOTALL)
    if not version:
        raise InputError(f"{path} is not a gmsh mesh; mesh the geometry and save it as .msh, format 2.2 or 4.1")
    if not re.search(rb"\$End\w+\s*$", content[-100:]) or b"$EndElements" not in content:
        raise InputError(f"{path} is truncated, or holds no elements; save it again")
    return content


def _cell_dimension(gmsh: Any, geometry: MeshFile) -> int:
    dim = 0
    for kind in gmsh.model.mesh.getElementTypes():
        name, kind_dim, order, *_ = gmsh.model.mesh.getElementProperties(kind)
        dim = max(dim, kind_dim)
        if kind_dim >= 2 and order > 1:
            raise InputError(f"geometry.file: has second-order or higher cells ({name}); save it with -order 1")
        if kind_dim >= 2 and kind != SIMPLEX_TYPES[kind_dim]:
            raise InputError(
                f"geometry.file: has {name.split()[0].lower()} cells; mesh it with triangles or tetrahedra"
            )
    if dim < 2:
        raise InputError("geometry.file: has no triangles or tetrahedra; put the body into a physical group too")
    if dim > geometry.dim:
        raise InputError(f"geometry.kinematics: the mesh has tetrahedra, so it must be 3d, not {geometry.kinematics}")
    return dim


def _in_own_dimension(vertices: np.ndarray, dim: int, path: Path) -> np.ndarray:
    extent = np.ptp(vertices, axis=0)
    if not np.isfinite(extent).all():
        raise InputError(f"geometry.file: {path} has coordinates that are not numbers; save it again")
    if dim == 2 and extent[2] > 1e-9 * extent.max():
        raise InputError(f"geometry.file: the triangles of {path} do not lie in a plane of constant z; rotate them")
    return vertices[:, :dim].copy()


def _groups(gmsh: Any) -> list[_Group]:
    groups = []
    for dim, number in gmsh.model.getPhysicalGroups():
        entities = _distinct(simplices(gmsh, dim, list(gmsh.model.getEntitiesForPhysicalGroup(dim, number))))
        if len(entities):
            groups.append(_Group(gmsh.model.getPhysicalName(dim, number), number, dim, entities))
    return groups


def _find(groups: list[_Group], key: str, name: str, dims: range) -> _Group:
    fitting = [group for group in groups if group.dim in dims]
    found = [group for group in fitting if group.name == name] or [
        group for group in fitting if str(group.number) == name
    ]
    if len(found) != 1:
        problem = "several groups called" if found else "no group of the right dimension called"
        raise InputError(
            f"{key}: the mesh has {problem} {name!r}; its groups are: {', '.join(map(str, groups)) or 'none'}"
        )
    return found[0]


def _distinct(entities: np.ndarray) -> np.ndarray:
    return entities[np.sort(np.unique(np.sort(entities), axis=0, return_index=True)[1])]
