"""Held faces, as a crack feels them: those that the material is bonded to, and those that act as mirrors."""

import numpy as np
from scipy.spatial import KDTree

from ..config.geometries import Geometry, MeshFile, Strip
from .grips import Grip
from .mesh import sub_entities
from .specimen import Specimen

_ROW = 0.55  # the width that a broken row of cells acts with, over their size: from pure-shear strips
_CORNER = 0.15  # of a strip's shorter side: how far the stress of a clamped corner exceeds that of the strip


def bonded_nodes(specimen: Specimen, geometry: Geometry, degree: int) -> np.ndarray:
    """Marks the nodes of the faces that are held or driven along every axis, and those in a strip's corners."""
    nodes = specimen.mesh.nodes(degree)
    marked = _in_the_corners(geometry, nodes) if isinstance(geometry, Strip) else np.zeros(len(nodes), bool)
    for group, axes in _faces(specimen).items():
        if len(axes) == specimen.mesh.dim:
            marked |= specimen.nodes_in(group, degree)
    return marked


def bonded_grips(specimen: Specimen) -> list[Grip]:
    """The loaded faces that are also held sideways, as a plate holds the rubber that is bonded to it."""
    faces = _faces(specimen)
    return [grip for grip in specimen.grips if grip.share and faces.get(grip.group, set()) - set(grip.axes)]


def free_tilts(specimen: Specimen, geometry: Geometry, grip: Grip) -> np.ndarray:
    """(axis, tilt): the directions along which a rigid plate on the grip could slope.

    A mirror forbids one, and the grip of a built-in specimen is a clamp, which allows none.
    """
    direction, face = np.array(grip.direction), specimen.nodes_in(grip.group, 1)
    is_free = np.full(len(direction), isinstance(geometry, MeshFile) and not specimen.is_axisymmetric)
    for group, axes in specimen.supports.items():
        if group != grip.group and (face & specimen.nodes_in(group, 1)).any():
            is_free[axes] = False
    return (np.eye(len(direction)) - np.outer(direction, direction))[:, is_free]


def bonded_corner_near(specimen: Specimen, place: np.ndarray, reach: float) -> str | None:
    """The bonded face, if any, that meets a free surface within `reach` of the place, or within a cell of it."""
    mesh, faces = specimen.mesh, _faces(specimen)
    for group in (group for group, axes in faces.items() if len(axes) == mesh.dim):
        facets = mesh.groups[group]
        ridges, counts = np.unique(
            np.sort(sub_entities(facets, mesh.dim - 1).reshape(-1, mesh.dim - 1)), axis=0, return_counts=True
        )
        rim = ridges[counts == 1]
        for is_held in (specimen.on_axis(1), *(specimen.nodes_in(other, 1) for other in faces if other != group)):
            rim = rim[~is_held[rim].all(axis=1)]
        vertices = np.unique(rim)
        if len(vertices):
            distances = np.linalg.norm(mesh.vertices[vertices] - place, axis=1)
            cell = mesh.cell_sizes[(mesh.cells == vertices[distances.argmin()]).any(axis=1)].max()
            if distances.min() < max(reach, cell):
                return group
    return None


def band_widths(specimen: Specimen, reach: float) -> np.ndarray:
    """For each cell, the width of the row that a crack breaks. Within `reach` of a mirror, its image breaks too."""
    mesh, widths = specimen.mesh, _ROW * specimen.mesh.cell_sizes
    mirrors = [mesh.groups[group] for group, axes in _faces(specimen).items() if _is_mirror(specimen, group, axes)]
    if not mirrors:
        return widths
    nodes = mesh.nodes(2)[mesh.nodes_of(np.vstack(mirrors), 2).ravel()]
    distance = KDTree(nodes).query(mesh.vertices[mesh.cells].mean(axis=1), distance_upper_bound=reach)[0]
    return np.where(distance < reach, 2 * widths, widths)


def _in_the_corners(strip: Strip, nodes: np.ndarray) -> np.ndarray:
    """A test that breaks there is a failed test. They reach at most half way to the level of a notch or a hole."""
    openings = [(strip.left_notch_height, 0.0), *((y, diameter / 2) for _, y, diameter in strip.holes)]
    room = min(min(y, strip.height - y) - half for y, half in openings)
    x, y = nodes.T[:2]
    from_a_side = strip.width / 2 - (x if strip.is_axisymmetric else abs(x - strip.width / 2))
    return np.hypot(from_a_side, np.minimum(y, strip.height - y)) < min(
        _CORNER * min(strip.width, strip.height), room / 2
    )


def _faces(specimen: Specimen) -> dict[str, set[int]]:
    """The axes along which each is held or driven."""
    held = {group: set(axes) for group, axes in specimen.supports.items()}
    for grip in specimen.grips:
        for group in grip.jaws:
            held[group] = held.get(group, set()) | set(grip.axes)
    return {group: axes for group, axes in held.items() if specimen.mesh.groups[group].shape[1] == specimen.mesh.dim}


def _is_mirror(specimen: Specimen, group: str, axes: set[int]) -> bool:
    """Whether a crack may open from it: it is flat, held along its normal alone, and that is a way of the load."""
    if len(axes) != 1 or not any(axes <= set(grip.axes) for grip in specimen.grips if grip.share):
        return False
    across = specimen.mesh.vertices[specimen.mesh.groups[group], min(axes)]
    return bool(across.size and np.ptp(across) <= 1e-9 * specimen.extent.max())
