"""The cells of a user's file as a checked `Mesh`, still without groups."""

import dataclasses
import logging
from pathlib import Path

import numpy as np

from ..errors import InputError
from .elements import Elements, Group
from .mesh import Mesh, distinct, pieces
from .orientation import oriented, overlapping, signed_volumes
from .rows import boundary_facets
from .splitting import Split, count_simplices

log = logging.getLogger(__name__)
_FLAT = 1e-10  # a cell's volume over that of a cube on its mean edge, below which it has none
_OUT_OF_PLANE = 1e-6  # the thickness that a flat mesh may have, over its extent: single precision
_CURVED = 0.05  # the bulge of an edge that spans 23° of a circle
_HUGE = 1e30  # no coordinate is so large, and volumes would overflow
_FEW_UNUSED, _SHARE_UNUSED = 10, 0.2  # of the nodes of a file that may have been cut short


@dataclasses.dataclass(frozen=True, eq=False)
class FileBody:
    mesh: Mesh
    groups: list[Group]
    split: Split
    used: np.ndarray  # the rows of `split.nodes` that are the mesh's vertices
    kinematics: dict[str, str]  # as in `Elements`
    materials: tuple[str, ...]


def too_large(path: Path, cells: float) -> InputError:
    return InputError(f"{path} gives about {cells:.2g} cells; use a coarser mesh, or raise solver.max_cells")


def body_of(elements: Elements, path: Path, unit: float, max_cells: int) -> FileBody:
    """`unit` is the file's, in mm."""
    dim = elements.dim
    if dim < 2:
        raise InputError(
            f"{path} has no cells, only lines or points; mesh the body and, in gmsh, put it into a physical group too"
            + "; or is it truncated?" * (elements.unused_at_open_end is not None)
        )
    # Format 2.2 repeats a cell for each group that it is in, and Abaqus decks lay user elements over ordinary ones.
    given = {shape: distinct(rows) for shape, rows in elements.cells.items()}
    if (count := count_simplices(given)) > max_cells:
        raise too_large(path, count)
    if not all((np.abs(elements.nodes) < _HUGE).all(axis=1)[rows].all() for rows in given.values()):
        raise InputError(f"{path} has coordinates that are not numbers; save it again")
    split = Split(elements.nodes, given)
    corners = split.simplices(given)
    used = np.flatnonzero(np.bincount(corners.ravel()))
    vertices = unit * (split.nodes[used] if dim == 3 else _in_plane(split.nodes[used], path))
    cells = np.searchsorted(used, corners)
    if dim == 3:
        cells = oriented(vertices, cells)
    mesh = Mesh(vertices, cells, {}, np.zeros(len(cells), int), np.zeros(len(cells), bool))
    _check_cells(mesh, path)
    if elements.unused_at_open_end is not None:
        _check_open_end(mesh, path, elements.unused_at_open_end, len(elements.nodes))
    if elements.type_with_surplus:
        surplus = f"its {elements.type_with_surplus} elements list more nodes than that type has"
        if _has_gaps(mesh):
            raise InputError(f"{path}: {surplus}, and leave gaps without them; correct the TYPE")
        log.warning("%s: %s; the surplus is ignored", path, surplus)
    if elements.bulge > _CURVED:
        log.warning(
            "%s: its curved edges are taken as straight, which moves them by up to %.0f%% of their length; "
            "use smaller cells where the outline is curved",
            path,
            100 * elements.bulge,
        )
    return FileBody(mesh, elements.groups, split, used, elements.kinematics, elements.materials)


def _check_open_end(mesh: Mesh, path: Path, unused: int, count: int) -> None:
    """A file that was cut short between two elements is still a mesh."""
    are_many = unused > max(_FEW_UNUSED, _SHARE_UNUSED * count)
    sign = f"{unused} of its {count} nodes are in none"
    if are_many or _has_gaps(mesh):
        raise InputError(
            f"{path} seems truncated: it ends among its elements, and {sign if are_many else 'they leave gaps'}; "
            "if it is whole, add a last line **"
        )
    if unused:
        log.warning("%s: ends among its elements, and %s; check that it is whole", path, sign)


def _has_gaps(mesh: Mesh) -> bool:
    """Whether the boundary touches itself, or a single cell is missing."""
    facets = boundary_facets(mesh.cells)
    outlines = np.bincount(pieces(facets, np.ones(len(mesh.vertices), bool)))
    if len(mesh.cells) > 1 and mesh.dim + 1 in outlines:
        return True
    if mesh.dim == 3:
        edges = np.sort(np.vstack([np.delete(facets, corner, axis=1) for corner in range(3)]))
        return 2 * len(distinct(edges)) < len(edges)
    return bool(np.bincount(facets.ravel()).max() > 2)


def _check_cells(mesh: Mesh, path: Path) -> None:
    def place(cell: np.integer) -> str:
        return f"({', '.join(f'{x:.6g}' for x in mesh.vertices[mesh.cells[cell]].mean(axis=0))})"

    if (flat := np.abs(signed_volumes(mesh.vertices, mesh.cells)) <= _FLAT * mesh.cell_sizes**mesh.dim).any():
        raise InputError(f"{path} has a cell of no size at {place(flat.argmax())}; remesh")
    if len(tangled := overlapping(mesh.vertices, mesh.cells)):
        raise InputError(
            f"{path} is tangled: cells overlap near {place(tangled[0])}; "
            "remesh the inverted cells or, if two parts cover each other, join them with BooleanFragments"
        )


def _in_plane(points: np.ndarray, path: Path) -> np.ndarray:
    extent = np.ptp(points, axis=0)
    is_constant = extent <= _OUT_OF_PLANE * extent.max()
    if is_constant[2] or is_constant.sum() > 1:
        return points[:, :2]
    if is_constant.any():
        name = "xy"[is_constant.argmax()]
        log.warning("%s: lies in a plane of constant %s, so its z is called %s here", path, name, name)
        return np.where(is_constant[:2], points[:, 2:], points[:, :2])
    normal = np.linalg.eigh(np.cov(points.T))[1][:, 0]
    if np.ptp(points @ normal) > _OUT_OF_PLANE * extent.max():
        raise InputError(
            f"the cells of {path} do not lie in a plane, and shells are not modelled; "
            "if they bound a solid, mesh its volume and, in gmsh, put that into a physical group too"
        )
    normal *= np.copysign(1, normal[2])
    log.warning("%s: lies in a tilted plane, and is turned about the origin into that of x and y; see `preview`", path)
    return points[:, :2] - np.outer(points @ (normal + np.array([0, 0, 1])), normal[:2]) / (1 + normal[2])
