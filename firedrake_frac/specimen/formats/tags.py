"""Groups from whole numbers on cells, which is how XDMF, VTK and DOLFIN mark them."""

import dataclasses
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from ...errors import InputError
from ..elements import Block, Elements, Group, corners_of

_MOST_TAGS = 1000  # in one array: with more, it numbers the cells or holds a result
_PHYSICAL = "gmsh:physical"
_NO_TAGS = ("gmsh:geometrical", "gmsh:dim_tags", "vtk")  # how the names of arrays for bookkeeping begin
_SAME_PLACE = 1e-6  # over the extent: one of two files may have single precision
Names = Mapping[tuple[int, int], str]  # by dimension and number


def tagged_elements(
    path: Path,
    nodes: np.ndarray,
    blocks: Sequence[Block],
    on_cells: Mapping[str, Sequence[np.ndarray]],
    on_points: Mapping[str, np.ndarray],
    fields: Mapping[str, np.ndarray],
) -> Elements:
    """From a file's arrays. A field of two whole numbers names the tag of that number and dimension."""
    if any(rows.size and not 0 <= rows.min() <= rows.max() < len(nodes) for _, rows in blocks):
        raise InputError(f"{path} is damaged: an element has a node that is not listed")
    if any(np.any(part) for part in on_cells.get("vtkGhostType", ())):
        raise InputError(f"{path} is one rank's piece of a mesh; merge the pieces, as with ParaView's Clean to Grid")
    pairs = {name: np.ravel(pair) for name, pair in fields.items() if np.size(pair) == 2 and are_tags(np.ravel(pair))}
    names = {(int(dim), int(tag)): name for name, (tag, dim) in pairs.items()}
    node_sets = [
        Group.of_nodes(tag_name(array, tag), np.flatnonzero(values == tag))
        for array, values in on_points.items()
        if values.dtype.kind in "iu"
        and not array.startswith(_NO_TAGS)
        and values.size == len(nodes)
        and are_tags(values)
        for tag in np.unique(values)
    ]
    return Elements.of(nodes, blocks, groups_of_tags(blocks, on_cells, names) + node_sets)


def groups_of_tags(blocks: Sequence[Block], arrays: Mapping[str, Sequence[np.ndarray]], names: Names) -> list[Group]:
    """Each array has a part for each block. The tag 3 of the array `id` is `id_3`, and also 3 if nothing else is."""
    arrays = {
        name: parts
        for name, parts in arrays.items()
        if parts
        and not name.startswith(_NO_TAGS)
        and all(part.size == len(part) for part in parts)
        and are_tags(np.concatenate(parts))
    }
    groups = []
    for array, parts in arrays.items():
        is_numbered = array == _PHYSICAL or _PHYSICAL not in arrays
        members: dict[tuple[int, int], list[Block]] = {}
        for (shape, rows), part in zip(blocks, parts, strict=True):
            for tag in np.unique(part):
                members.setdefault((shape.dim, int(tag)), []).append((shape, rows[part.ravel() == tag]))
        for (dim, tag), found in sorted(members.items()):
            spelt = tag_name(array, tag)
            name = names.get((dim, tag), spelt) if is_numbered else spelt
            groups.append(Group(name, tag if is_numbered else None, dim, corners_of(found), aliases=(spelt.lower(),)))
    return groups


def are_tags(values: np.ndarray) -> bool:
    whole = values.dtype.kind in "iu" or bool((np.isfinite(values) & (values == np.round(values))).all())
    return whole and len(np.unique(values)) <= _MOST_TAGS


def tag_name(array: str, tag: int) -> str:
    """One that can be typed as a key on the command line."""
    return re.sub(r"\W", "_", array) + f"_{tag}" if array else ""


def on_nodes(nodes: np.ndarray, other: Elements, path: Path) -> Elements:
    """Another file or grid, in the numbering of these nodes."""
    from scipy.spatial import KDTree

    tolerance = _SAME_PLACE * np.ptp(nodes, axis=0).max()
    if nodes.shape == other.nodes.shape and np.allclose(nodes, other.nodes, rtol=0, atol=tolerance, equal_nan=True):
        return other
    if not (np.isfinite(nodes).all() and np.isfinite(other.nodes).all()):
        raise InputError(f"{path} or its mesh has coordinates that are not numbers; save it again")
    distances, nearest = KDTree(nodes).query(other.nodes, 2)

    def renumbered(rows: np.ndarray) -> np.ndarray:
        if (distances[rows, 0] > tolerance).any():
            raise InputError(f"{path} has groups with nodes that the mesh lacks; save both from the same mesh")
        if (distances[rows, 1] <= tolerance).any():
            raise InputError(f"{path} has groups on a slit, whose faces it cannot tell apart; save it with all nodes")
        return nearest[rows, 0]

    groups = [
        dataclasses.replace(group, by_shape={shape: renumbered(rows) for shape, rows in group.by_shape.items()})
        for group in other.groups
    ]
    return Elements(nodes, {shape: nearest[rows, 0] for shape, rows in other.by_shape.items()}, groups)
