"""Smoothing for quadratic tetrahedra that solves whole lines of nodes at once, across cells that are flat.

A plate's cells are much wider than they are thick, and smoothing node by node all but stops there. The matrix M of the
lines lies above the stiffness, even where cells buckle, by two bounds at each point:

    ∇u : A : ∇u ≤ Σ b_iJ (∂u_i/∂X_J)²      with b the sums of the rows of |A|
    (Σ x_l)² ≤ Σ (S / s_l) x_l²            over the cell's lines l, with S = Σ s_l and s_l the size of their slopes
"""

import itertools
from typing import Any

import numpy as np
from firedrake.petsc import PETSc

from .assembled import with_entries
from .snes import ZERO_PIVOT, global_rows
from .spaces import Spaces

_FLAT = 0.7  # of a cell's second shortest edge: the lines run along an edge that is shorter
# Along the edge ab of a cell abcd, the nodes are sorted as a, ab, b; ac, bc; ad, bd; c, d, cd.
_NODES = [(0, 0), (0, 1), (1, 1), (0, 2), (1, 2), (0, 3), (1, 3), (2, 2), (3, 3), (2, 3)]
_LINKS = np.array([(0, 1), (1, 2), (0, 2), (3, 4), (5, 6)])
_ROWS, _COLUMNS = np.vstack([np.column_stack([np.arange(len(_NODES))] * 2), _LINKS, _LINKS[:, ::-1]]).T
_SURPLUS = 1 + 1e-5  # on the diagonal, which keeps M definite in single precision
_GAUGE_ITERATIONS, _MARGIN = 8, 1.15  # Arnoldi's estimate is from below, and the tangent moves on


class LineSmoother:
    """A PETSc preconditioner, under which the stiffness's eigenvalues reach about 1."""

    def __init__(self, spaces: Spaces, gradients: np.ndarray, fixed: np.ndarray) -> None:
        """`gradients` has √w ∇φ as (cell, point, node, axis)."""
        space, (order, is_flat) = spaces.scalar, _along_the_shortest_edge(spaces)
        self._points, self._fixed, self._scale = spaces.at_points().cell_node_list, fixed, 1.0
        nodes = space.dof_dset.lgmap.indices[np.take_along_axis(space.cell_node_list, order, axis=1)]
        owners = np.searchsorted(space.dof_dset.layout_vec.owner_ranges, nodes, side="right")
        is_linked = is_flat[:, None] & (owners[:, _LINKS[:, 0]] == owners[:, _LINKS[:, 1]])
        by_node = np.take_along_axis(gradients.transpose(0, 2, 1, 3), order[..., None, None], axis=1)
        self._weights = _weights(by_node.reshape(*order.shape, -1), is_linked)

        rows, columns = (3 * nodes[:, ends, None] + np.arange(3, dtype=nodes.dtype) for ends in (_ROWS, _COLUMNS))
        rows[:, len(_NODES) :][~np.tile(is_linked, 2)] = -1  # which PETSc skips
        self._matrix = with_entries(3 * len(spaces.node_ids), rows, columns, spaces.comm)
        self._factor = PETSc.PC().create(PETSc.COMM_SELF)
        self._factor.setType("cholesky")
        self._factor.setFactorOrdering("rcm")
        self._factor.setFactorPivot(ZERO_PIVOT)
        self._load, self._solution = self._matrix.getDiagonalBlock().createVecs()

    def update(self, row_sums: np.ndarray, added: np.ndarray | None) -> None:
        """From b at the points, and what is `added` to the diagonal."""
        moduli = row_sums.astype(np.float32).reshape(-1, 3, 3).transpose(0, 2, 1)[self._points]
        self._matrix.setValuesCOO(self._weights @ moduli.reshape(len(moduli), self._weights.shape[2], 3))
        diagonal = self._matrix.getDiagonal()
        diagonal.array[:] = _SURPLUS * diagonal.array_r + (0 if added is None else added)
        self._matrix.setDiagonal(diagonal)
        self._matrix.zeroRowsColumns(global_rows(self._matrix, self._fixed))
        self._factor.setOperators(self._matrix.getDiagonalBlock())

    def gauge(self, stiffness: Any) -> None:
        """The bounds are about twice too high, and would cost a third more iterations."""
        arnoldi, (solution, load) = PETSc.KSP().create(stiffness.comm), stiffness.createVecs()
        arnoldi.setPC(PETSc.PC().createPython(self, stiffness.comm))
        arnoldi.setOperators(stiffness)
        arnoldi.setTolerances(rtol=0, atol=0, max_it=_GAUGE_ITERATIONS)
        arnoldi.setComputeEigenvalues(True)
        load.array_w[:] = np.random.default_rng(0).normal(size=load.local_size) * self._matrix.getDiagonal().array_r
        load.array[self._fixed], self._scale = 0, 1.0
        arnoldi.solve(load, solution)
        largest = _MARGIN * arnoldi.computeEigenvalues().real.max(initial=0)
        self._scale = 1 / largest if 0 < largest < 1 else 1.0
        arnoldi.destroy()

    def apply(self, _: Any, load: Any, solution: Any) -> None:
        np.multiply(load.array_r, self._scale, out=self._load.array_w)
        self._factor.apply(self._load, self._solution)
        solution.array_w[:] = self._solution.array_r


def _along_the_shortest_edge(spaces: Spaces) -> tuple[np.ndarray, np.ndarray]:
    """Each cell's nodes in the order of `_NODES`, and whether it is flat."""
    element = spaces.scalar.finat_element.fiat_equivalent
    node_of = {
        frozenset(corners): element.entity_dofs()[dim][entity][0]
        for dim in (0, 1)
        for entity, corners in element.ref_el.get_topology()[dim].items()
    }
    turns = [(*edge, *(set(range(4)) - set(edge))) for edge in itertools.combinations(range(4), 2)]
    orders = np.array([[node_of[frozenset((turn[i], turn[j]))] for i, j in _NODES] for turn in turns])
    starts, ends = (spaces.positions[spaces.scalar.cell_node_list[:, orders[:, end]]] for end in (0, 2))
    lengths = np.linalg.norm(ends - starts, axis=2)
    shortest, second = np.sort(lengths).T[:2]
    return orders[lengths.argmin(axis=1)], shortest < _FLAT * second


def _weights(slopes: np.ndarray, is_linked: np.ndarray) -> np.ndarray:
    """From (cell, node, point × axis) to (cell, entry, point × axis)."""
    squares = slopes**2
    sizes = squares + np.finfo(slopes.dtype).tiny
    for (one, other), linked in zip(_LINKS, is_linked.T[..., None], strict=True):
        sizes[:, one] += linked * squares[:, other]
        sizes[:, other] += linked * squares[:, one]
    np.sqrt(sizes, out=sizes)
    weighted = slopes / np.sqrt(sizes) * np.sqrt((squares / sizes).sum(axis=1, keepdims=True))
    return weighted[:, _ROWS] * weighted[:, _COLUMNS]
