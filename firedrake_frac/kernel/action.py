"""The stiffness of quadratic tetrahedra times a vector, without the matrix. Each lane takes a cell.

The tangent is pulled back to the reference cell and weighted, Â = w K A Kᵀ with K = ∂ξ/∂X, so that all cells share one
table of basis gradients. It takes 180 numbers for a cell, where the matrix has 390. Memory sets the
pace, so they are kept in single precision: they give Newton's direction, and never the residual.
"""

from typing import NamedTuple

import numpy as np

from .compiler import cached, inlined
from .lanes import CACHE_LINE, WIDTH, LaneArray, lane_array
from .transfers import add_vectors, load, load_row, load_vectors, prefetch_row, store, store_row

NODES, POINTS, MODULI = 10, 4, 45  # the last is the lower triangle of a symmetric 9 × 9
_AHEAD = POINTS * MODULI  # a block: on a large mesh, waiting for the moduli took a third of the time


class Cells(NamedTuple):
    """In blocks of `WIDTH` neighbours, whose nodes share the cache. The last is filled up with cells of no weight."""

    nodes: np.ndarray  # (block, node, lane)
    points: np.ndarray  # (block, point, lane)
    geometry: np.ndarray  # (block × point × 9, lane): √w K
    slopes: np.ndarray  # (point, node, axis): of the basis, in the reference cell
    moduli: np.ndarray  # (block × point × 45, lane): Â

    @classmethod
    def of(cls, nodes: np.ndarray, points: np.ndarray, geometry: np.ndarray, slopes: np.ndarray) -> "Cells":
        """From arrays with a row for each cell. `geometry` is in single precision."""

        def in_blocks(rows: np.ndarray) -> np.ndarray:
            shape = rows.shape[1:]
            padded = np.concatenate([rows, np.zeros((-len(rows) % WIDTH, *shape), rows.dtype)])
            return np.ascontiguousarray(np.moveaxis(padded.reshape(-1, WIDTH, *shape), 1, -1))

        nodes, points = in_blocks(nodes.astype(np.uint32)), in_blocks(points.astype(np.uint32))
        size = len(nodes) * POINTS * MODULI * WIDTH
        room = np.zeros(size + CACHE_LINE, np.float32)
        moduli = room[-room.ctypes.data % CACHE_LINE // room.itemsize :][:size].reshape(-1, WIDTH)
        return cls(nodes, points, in_blocks(geometry).reshape(-1, WIDTH), np.ascontiguousarray(slopes), moduli)


@cached
def pull_back(cells: Cells, tangent: np.ndarray, row_sums: np.ndarray) -> None:
    """Takes in A at the points, and gives the `row_sums` of its absolute values."""
    K, A, half, whole = lane_array((3, 3)), lane_array((9, 9)), lane_array((9, 9)), lane_array((9, 9))
    for block in range(len(cells.nodes)):
        for q in range(POINTS):
            rows, place = cells.points[block, q], block * POINTS + q
            for m in range(9):
                K[m // 3, m % 3] = load_row(cells.geometry, place * 9 + m)
                for n in range(m + 1):
                    A[m, n] = A[n, m] = load(tangent, rows, m * 9 + n)
            _pull_and_transpose(A, K, half)
            _pull_and_transpose(half, K, whole)
            for m in range(9):
                total = abs(A[m, 0])
                for n in range(1, 9):
                    total += abs(A[m, n])
                store(row_sums, rows, m, total)
                for n in range(m + 1):
                    store_row(cells.moduli, place * MODULI + m * (m + 1) // 2 + n, whole[m, n])


@cached
def act(cells: Cells, u: np.ndarray, forces: np.ndarray) -> None:
    """Adds to `forces`. Both are (node, axis)."""
    nodal, strain, stresses = lane_array((NODES, 3)), lane_array((9,)), lane_array((POINTS, 9))
    for block in range(len(cells.nodes)):
        _act(cells, block, u, forces, nodal, strain, stresses)


@inlined
def _act(
    cells: Cells,
    block: int,
    u: np.ndarray,
    forces: np.ndarray,
    nodal: LaneArray,
    strain: LaneArray,
    stresses: LaneArray,
) -> None:
    for a in range(NODES):
        nodal[a, 0], nodal[a, 1], nodal[a, 2] = load_vectors(u, cells.nodes[block, a])
    for q in range(POINTS):
        for i in range(3):
            x = y = z = 0.0 * nodal[0, i]
            for a in range(NODES):
                value = nodal[a, i]
                x += value * cells.slopes[q, a, 0]
                y += value * cells.slopes[q, a, 1]
                z += value * cells.slopes[q, a, 2]
            strain[3 * i], strain[3 * i + 1], strain[3 * i + 2] = x, y, z
        row = (block * POINTS + q) * MODULI
        for m in range(9):
            prefetch_row(cells.moduli, row + m + _AHEAD)
            total = load_row(cells.moduli, row + m) * strain[m]
            for n in range(m):
                prefetch_row(cells.moduli, row + n + _AHEAD)
                modulus = load_row(cells.moduli, row + n)
                total += modulus * strain[n]
                stresses[q, n] += modulus * strain[m]
            stresses[q, m] = total
            row += m + 1
    for a in range(NODES):
        add_vectors(forces, cells.nodes[block, a], _force(stresses, cells.slopes, a))


@inlined
def _force(stresses: LaneArray, slopes: np.ndarray, a: int) -> tuple:
    """On node a."""
    x = y = z = 0.0 * stresses[0, 0]
    for q in range(POINTS):
        for axis in range(3):
            slope = slopes[q, a, axis]
            x += stresses[q, axis] * slope
            y += stresses[q, 3 + axis] * slope
            z += stresses[q, 6 + axis] * slope
    return x, y, z


@inlined
def _pull_and_transpose(A: LaneArray, K: LaneArray, result: LaneArray) -> None:
    """result[kβ, m] = A[m, kL] K[β, L]."""
    for m in range(9):
        for k in range(0, 9, 3):
            for axis in range(3):
                result[k + axis, m] = A[m, k] * K[axis, 0] + A[m, k + 1] * K[axis, 1] + A[m, k + 2] * K[axis, 2]
