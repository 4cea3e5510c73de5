"""A simplex mesh as plain arrays, in a numbering that does not depend on the number of ranks."""

import dataclasses
import functools
import itertools
import math
from typing import Any

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

# A quadratic cell lists its vertices and then the midpoints of these edges, as VTK does.
EDGES: dict[int, Any] = {
    1: [],
    2: [(0, 1)],
    3: [(0, 1), (1, 2), (0, 2)],
    4: [(0, 1), (1, 2), (0, 2), (0, 3), (1, 3), (2, 3)],
}
# The linear cells between the nodes of a quadratic one, by its number of nodes.
_SUBCELLS: dict[int, Any] = {
    6: [(0, 3, 5), (3, 1, 4), (5, 4, 2), (3, 4, 5)],
    10: [
        (0, 4, 6, 7),
        (4, 1, 5, 8),
        (6, 5, 2, 9),
        (7, 8, 9, 3),
        (4, 6, 7, 8),
        (4, 5, 6, 8),
        (6, 7, 8, 9),
        (5, 6, 8, 9),
    ],
}


@dataclasses.dataclass(frozen=True, eq=False)
class Mesh:
    vertices: np.ndarray
    cells: np.ndarray
    groups: dict[str, np.ndarray]  # the vertices of each point, edge or face in a named group
    region: np.ndarray  # for each cell, its index into `Material.parts`
    precracked: np.ndarray  # for each cell, whether it is broken from the start

    @property
    def dim(self) -> int:
        return self.vertices.shape[1]

    @functools.cached_property
    def _edge_keys(self) -> np.ndarray:
        keys = np.sort(self._keys_of_edges(self.cells), axis=None)  # np.unique hashes, which is many times slower
        return keys[np.diff(keys, prepend=-1) > 0]

    def _keys_of_edges(self, entities: np.ndarray) -> np.ndarray:
        ends = np.sort(entities.astype(np.int64)[:, np.array(EDGES[entities.shape[1]], int).reshape(-1, 2)])
        return ends[..., 0] * len(self.vertices) + ends[..., 1]

    def nodes(self, degree: int) -> np.ndarray:
        """The positions of the Lagrange nodes: the vertices, then the midpoints of the edges."""
        return self.vertices if degree == 1 else self.positions(np.arange(self.node_count(degree)))

    def node_count(self, degree: int) -> int:
        return len(self.vertices) + (len(self._edge_keys) if degree > 1 else 0)

    def positions(self, nodes: np.ndarray) -> np.ndarray:
        """Of some of the nodes, of either degree."""
        first, second, is_midpoint = nodes.copy(), nodes.copy(), nodes >= len(self.vertices)
        if is_midpoint.any():
            keys = self._edge_keys[nodes[is_midpoint] - len(self.vertices)]
            first[is_midpoint], second[is_midpoint] = np.divmod(keys, len(self.vertices))
        return (self.vertices[first] + self.vertices[second]) / 2

    def nodes_of(self, entities: np.ndarray, degree: int) -> np.ndarray:
        """The node numbers of each cell, face, edge or point."""
        if degree == 1:
            return entities
        midpoints = len(self.vertices) + np.searchsorted(self._edge_keys, self._keys_of_edges(entities))
        return np.hstack([entities, midpoints])

    def contains_edges_of(self, entities: np.ndarray) -> bool:
        keys = self._keys_of_edges(entities)
        return bool((self._edge_keys.take(np.searchsorted(self._edge_keys, keys), mode="clip") == keys).all())

    @functools.cached_property
    def cell_sizes(self) -> np.ndarray:
        """The mean length of each cell's edges."""
        edges, total = EDGES[self.dim + 1], np.zeros(len(self.cells))
        for i, j in edges:  # one at a time: every rank does this for the whole mesh
            total += np.linalg.norm(self.vertices[self.cells[:, i]] - self.vertices[self.cells[:, j]], axis=1)
        return total / len(edges)


def measures(corners: np.ndarray) -> np.ndarray:
    """The length, area or volume of simplices, from an array (simplex, corner, coordinate)."""
    spans = corners[:, 1:] - corners[:, :1]
    return np.sqrt(np.abs(np.linalg.det(spans @ spans.transpose(0, 2, 1)))) / math.factorial(spans.shape[1])


def linear_subcells(cell_nodes: np.ndarray) -> np.ndarray:
    if cell_nodes.shape[1] not in _SUBCELLS:
        return cell_nodes
    pieces = cell_nodes[:, _SUBCELLS[cell_nodes.shape[1]]]
    return pieces.reshape(-1, pieces.shape[2])


def barycentrics(corners: np.ndarray, points: np.ndarray) -> np.ndarray:
    """(cell, point, corner), from arrays (cell, corner, coordinate) and (cell, point, coordinate)."""
    rest = (points - corners[:, :1]) @ np.linalg.inv(corners[:, 1:] - corners[:, :1])
    return np.concatenate([1 - rest.sum(axis=2, keepdims=True), rest], axis=2)


def shape_functions(weights: np.ndarray, degree: int) -> np.ndarray:
    """The Lagrange basis at barycentric coordinates, along the last axis."""
    if degree == 1:
        return weights
    return np.concatenate(
        [weights * (2 * weights - 1), 4 * weights[..., EDGES[weights.shape[-1]]].prod(axis=-1)], axis=-1
    )


def rows_among(entities: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Marks the entities that have the same vertices as one of the others."""
    labels = np.unique(np.sort(np.vstack([entities, others])), axis=0, return_inverse=True)[1].ravel()
    return np.isin(labels[: len(entities)], labels[len(entities) :])


def distinct(entities: np.ndarray) -> np.ndarray:
    """Without the entities that have the same vertices as an earlier one."""
    rows = np.sort(entities)
    order = np.lexsort(rows.T)
    return np.delete(entities, order[1:][~np.diff(rows[order], axis=0).any(axis=1)], axis=0)


def sub_entities(cells: np.ndarray, size: int) -> np.ndarray:
    """Each cell's points, edges or faces of `size` vertices: (cell, entity, vertex)."""
    return cells[:, list(itertools.combinations(range(cells.shape[1]), size))]


def extrude(mesh: Mesh, thickness: float, layers: int) -> Mesh:
    """Stacks tetrahedra on triangles. The faces z = 0 and z = thickness become the groups `back` and `front`."""
    count = len(mesh.vertices)
    heights = np.repeat(np.linspace(0, thickness, layers + 1), count)

    def sweep(entities: np.ndarray) -> np.ndarray:
        # Splitting each prism in the order of its vertex numbers makes neighbours agree on their diagonals.
        ordered = np.sort(entities)
        both = np.hstack([ordered, ordered + count])
        size = entities.shape[1]
        return np.vstack([both[:, k : k + size + 1] + layer * count for layer in range(layers) for k in range(size)])

    faces = {"back": mesh.cells, "front": mesh.cells + layers * count}
    return Mesh(
        np.column_stack([np.tile(mesh.vertices, (layers + 1, 1)), heights]),
        sweep(mesh.cells),
        faces | {name: sweep(entities) for name, entities in mesh.groups.items()},
        np.tile(mesh.region, 3 * layers),
        np.tile(mesh.precracked, 3 * layers),
    )


def cells_along(mesh: Mesh, line: np.ndarray) -> np.ndarray:
    """Marks the cells that a polyline in the x-y plane cuts or touches."""
    corners = mesh.vertices[mesh.cells][:, :, :2]
    marked = np.zeros(len(mesh.cells), bool)
    for start, end in itertools.pairwise(line):
        span = end - start
        along = (corners - start) @ span / (span @ span)
        across = (corners - start) @ np.array([-span[1], span[0]]) / (span @ span)
        for i, j in EDGES[mesh.dim + 1]:
            gap = across[:, i] - across[:, j]
            share = np.clip(across[:, i] / np.where(gap == 0, 1, gap), 0, 1)
            position = along[:, i] + share * (along[:, j] - along[:, i])
            marked |= (np.abs(across[:, i] - share * gap) < 1e-9) & (position > -1e-9) & (position < 1 - 1e-9)
    return marked


def pieces(cells: np.ndarray, kept: np.ndarray) -> np.ndarray:
    """For each node, the number of its connected piece, where only edges between `kept` nodes of linear cells join."""
    one, other = (cells[:, ends].ravel() for ends in np.array(EDGES[cells.shape[1]], int).reshape(-1, 2).T)
    joins = kept[one] & kept[other]
    graph = coo_array((np.ones(joins.sum(), bool), (one[joins], other[joins])), shape=(len(kept),) * 2)
    return connected_components(graph, directed=False)[1]
