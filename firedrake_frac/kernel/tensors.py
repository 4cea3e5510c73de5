"""Small dense algebra on lanes. Matrices are stored 3 × 3, of which the leading `dim` rows and columns count."""

import numpy as np

from .compiler import inlined
from .lanes import LaneArray, Lanes, anywhere, where

_MAX_SWEEPS = 12


@inlined
def invert(dim: int, A: LaneArray, inverse: LaneArray) -> Lanes:
    """Writes the inverse, and returns the determinant."""
    if dim == 2:
        det = A[0, 0] * A[1, 1] - A[0, 1] * A[1, 0]
        inverse[0, 0], inverse[0, 1] = A[1, 1] / det, -A[0, 1] / det
        inverse[1, 0], inverse[1, 1] = -A[1, 0] / det, A[0, 0] / det
        return det
    det = A[0, 0] * cofactor_of(A, 0, 0) + A[0, 1] * cofactor_of(A, 0, 1) + A[0, 2] * cofactor_of(A, 0, 2)
    for i in range(3):
        for j in range(3):
            inverse[j, i] = cofactor_of(A, i, j) / det
    return det


@inlined
def cofactor_of(A: LaneArray, i: int, j: int) -> Lanes:
    """In three dimensions. A plain matrix serves too."""
    k, m, n, p = (i + 1) % 3, (i + 2) % 3, (j + 1) % 3, (j + 2) % 3
    return A[k, n] * A[m, p] - A[k, p] * A[m, n]


@inlined
def multiply_transposed(dim: int, A: LaneArray, B: LaneArray, product: LaneArray) -> None:
    """A Bᵀ."""
    for i in range(dim):
        for j in range(dim):
            total = A[i, 0] * B[j, 0]
            for k in range(1, dim):
                total += A[i, k] * B[j, k]
            product[i, j] = total


@inlined
def diagonalize(dim: int, A: LaneArray, directions: LaneArray) -> None:
    """Jacobi's method: leaves the eigenvalues on the diagonal of the symmetric A, and an eigenvector in each row.

    It is exact at equal eigenvalues, and in two dimensions it is a single rotation.
    """
    for i in range(dim):
        for j in range(dim):
            directions[i, j] = 1.0 if i == j else 0.0
    for _ in range(_MAX_SWEEPS):
        diagonal = True
        for p in range(dim):
            for q in range(p + 1, dim):
                if anywhere(A[p, q] * A[p, q] > 1e-32 * A[p, p] * A[q, q]):
                    _rotate(dim, A, directions, p, q)
                    diagonal = False
        if diagonal:
            return


@inlined
def _rotate(dim: int, A: LaneArray, directions: LaneArray, p: int, q: int) -> None:
    gap, coupling = A[q, q] - A[p, p], 2.0 * A[p, q]
    tan = where(gap < 0.0, -coupling, coupling) / (abs(gap) + np.sqrt(gap * gap + coupling * coupling) + 1e-150)
    cos = 1.0 / np.sqrt(1.0 + tan * tan)
    sin = tan * cos
    A[p, p], A[q, q] = A[p, p] - tan * A[p, q], A[q, q] + tan * A[p, q]
    A[p, q] = A[q, p] = 0.0
    if dim == 3:
        r = 3 - p - q
        A[r, p], A[r, q] = cos * A[r, p] - sin * A[r, q], sin * A[r, p] + cos * A[r, q]
        A[p, r], A[q, r] = A[r, p], A[r, q]
    for k in range(dim):
        first, second = directions[p, k], directions[q, k]
        directions[p, k], directions[q, k] = cos * first - sin * second, sin * first + cos * second
