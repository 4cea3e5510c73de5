"""Groups that are chosen by position: the sides of the mesh, and the config's boxes and points."""

import logging

import numpy as np

from ..config.geometries import MeshFile
from ..errors import InputError
from .mesh import Mesh
from .rows import entities_within

log = logging.getLogger(__name__)
SIDES = {
    name + word: (axis, end) for axis, name in enumerate("xyz") for word, end in (("min", np.min), ("max", np.max))
}
_ROUNDING = 1e-5  # of a coordinate, over the mesh's extent: files often have six digits
_SLIVER = 0.1  # and it stays below this share of the smallest cell
_NOTABLE = 1e-3  # the distance from a point to its node, over the extent, that gets a warning


def select(mesh: Mesh, geometry: MeshFile, key: str, name: str, dims: range) -> np.ndarray:
    """What a box, a point or a side stands for. A box gives cells where `dims` allows them."""
    tolerance = min(_ROUNDING * np.ptp(mesh.vertices, axis=0).max(), _SLIVER * mesh.cell_sizes.min())
    if box := (geometry.boxes or {}).get(name):
        return _in_box(mesh, box, tolerance, f"geometry.boxes.{name}", dims)
    if dims[0] == mesh.dim:
        raise InputError(f"{key}: {name!r} holds no cells; select some with geometry.boxes")
    if point := (geometry.points or {}).get(name):
        return spanned(mesh, _nearest(mesh, point, tolerance, f"geometry.points.{name}"))
    axis, end = SIDES[name]
    if axis >= mesh.dim:
        raise InputError(f"{key}: there is no {name} in {geometry.kinematics}")
    entities = spanned(mesh, np.abs(mesh.vertices[:, axis] - end(mesh.vertices[:, axis])) <= tolerance)
    if entities.shape[1] < mesh.dim:
        found = "single nodes" if entities.shape[1] == 1 else "edges"
        log.warning("%s: the mesh has no flat side at %s, so it holds only %s; a box holds more", key, name, found)
    return entities


def _in_box(mesh: Mesh, box: tuple[float, ...], tolerance: float, key: str, dims: range) -> np.ndarray:
    wants_cells, is_region = mesh.dim in dims, dims[0] == mesh.dim
    low, high = np.sort(np.reshape(box, (2, -1)), axis=0)
    points = _coordinates(mesh, len(low), key)
    points = points[mesh.cells].mean(axis=1) if wants_cells else points
    marked = ((points >= low - tolerance) & (points <= high + tolerance)).all(axis=1)
    if is_region:  # a cell whose centre lies on a face that two boxes share stays with the first
        marked &= (mesh.region == 0) | ((points > low + tolerance) & (points < high - tolerance)).all(axis=1)
    if not marked.any():
        content = "cell's centre" if wants_cells else "node"
        raise InputError(f"{key}: holds no {content}; the mesh spans {span(mesh)}")
    return mesh.cells[marked] if wants_cells else spanned(mesh, marked)


def spanned(mesh: Mesh, marked: np.ndarray) -> np.ndarray:
    """The facets between marked vertices or, if there are none, the edges, or else the vertices themselves."""
    for size in range(mesh.dim, 1, -1):
        entities, cells = entities_within(mesh.cells, marked, size)
        # Where two sides meet, a facet that cuts the corner has all its vertices on them, and is part of neither.
        if size == mesh.dim and len(np.unique(entities[cells == 1])) == len(np.unique(entities)):
            entities = entities[cells == 1]
        if len(entities):
            return entities
    return np.flatnonzero(marked)[:, None]


def span(mesh: Mesh) -> str:
    limits = zip("xyz", mesh.vertices.min(axis=0), mesh.vertices.max(axis=0), strict=False)
    return ", ".join(f"{axis} from {low:.6g} to {high:.6g}" for axis, low, high in limits) + " mm"


def _coordinates(mesh: Mesh, count: int, key: str) -> np.ndarray:
    """A box or point without z reaches through the thickness."""
    if count > mesh.dim:
        raise InputError(f"{key}: the mesh has no z; give x and y only")
    return mesh.vertices[:, :count]


def _nearest(mesh: Mesh, point: tuple[float, ...], tolerance: float, key: str) -> np.ndarray:
    points = _coordinates(mesh, len(point), key)
    distances = np.linalg.norm(points - point, axis=1)
    nearest = points[distances.argmin()]
    marked = np.linalg.norm(points - nearest, axis=1) <= tolerance
    if distances.min() > mesh.cell_sizes[marked[mesh.cells].any(axis=1)].max():
        raise InputError(f"{key}: lies {distances.min():.3g} mm from the nearest node; the mesh spans {span(mesh)}")
    if distances.min() > _NOTABLE * np.ptp(mesh.vertices, axis=0).max():
        place = ", ".join(f"{x:.6g}" for x in nearest)
        log.warning("%s: is taken at the nearest node, (%s), %.3g mm away", key, place, distances.min())
    return marked
