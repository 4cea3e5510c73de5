"""Finds a file's group by its name, as points, edges, faces or cells of the mesh."""

import numpy as np

from ..errors import InputError
from .body import FileBody
from .elements import Group
from .mesh import distinct
from .places import SIDES, spanned

_LISTED = 40  # groups that a message names


def called(groups: list[Group], name: str, dims: range, body_dim: int) -> list[Group]:
    """By name or, failing that, by number or alias. A group of elements comes before a set of nodes."""
    fitting = [
        group for group in groups if group.by_shape and (dims[0] < body_dim if group.is_node_set else group.dim in dims)
    ]
    found = (
        [group for group in fitting if group.name == name]
        or [group for group in fitting if group.number is not None and str(group.number) == name]
        or [group for group in fitting if name.lower() in group.aliases]
    )
    return [group for group in found if not group.is_node_set] or found


def unreadable(groups: list[Group], name: str) -> str:
    """Why the file's group of that name could not be read, if so."""
    return next((group.fault for group in groups if group.fault and name.lower() in group.aliases), "")


def find_entities(body: FileBody, key: str, name: str, dims: range) -> np.ndarray:
    found = called(body.groups, name, dims, body.mesh.dim)
    if len(found) > 1:
        choices = ", ".join(f"{group}, number {group.number}" if group.number else str(group) for group in found)
        raise InputError(f"{key}: the mesh has several groups called {name!r}: {choices}; give each a name of its own")
    if not found:
        raise InputError(f"{key}: {_absence(body, name, dims)}")
    return entities_of(body, found[0], key)


def entities_of(body: FileBody, group: Group, key: str) -> np.ndarray:
    name = group.name or str(group.number)
    if not group.is_node_set:
        found = distinct(body.split.simplices(group.by_shape))
        numbered = np.searchsorted(body.used, found)
        if not np.isin(found, body.used).all() or not body.mesh.contains_edges_of(numbered):
            raise InputError(f"{key}: the group {name!r} is not part of the cells; embed it before meshing")
        return numbered
    marked = body.split.with_centres(group.simplices.ravel())[body.used]
    if not marked.any():
        raise InputError(f"{key}: no node of {name!r} is a corner of a cell; constraints to it are not read")
    entities = spanned(body.mesh, marked)
    if len(np.unique(entities)) < marked.sum():
        raise InputError(f"{key}: the set {name!r} has lone nodes beside its edges or faces; make two sets of it")
    return entities


def listing(groups: list[Group]) -> str:
    names = [str(group) for group in groups if group.by_shape]
    more = f" and {len(names) - _LISTED} more" * (len(names) > _LISTED)
    return (", ".join(names[:_LISTED]) or "none") + more


def _absence(body: FileBody, name: str, dims: range) -> str:
    if fault := unreadable(body.groups, name):
        return f"the group {name!r} cannot be used: {fault}"
    is_empty = any(group.name == name and group.dim in dims for group in body.groups)
    problem = "no element in the group" if is_empty else "no group of the right dimension called"
    are_all_empty = is_empty and not any(group.by_shape for group in body.groups)
    hint = " (format 2.2 loses them under Mesh.SaveAll; save without it, or as 4.1)" * are_all_empty
    sides = f"{', '.join(list(SIDES)[: 2 * body.mesh.dim])}, geometry.points and " * (dims[0] < body.mesh.dim)
    return (
        f"the mesh has {problem} {name!r}; its groups are: {listing(body.groups)}{hint}; "
        f"{sides}geometry.boxes select by position"
    )
