"""J and ∂J/∂F at some points. NumPy is slow at so many small matrices."""

import numpy as np

from .compiler import cached
from .tensors import cofactor_of


@cached
def volume_and_cofactor(F: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """F is (point, i, J), in two dimensions or three."""
    volume, cofactor = np.zeros(len(F)), np.empty(F.shape)
    for p in range(len(F)):
        if F.shape[1] == 2:
            cofactor[p, 0, 0], cofactor[p, 0, 1] = F[p, 1, 1], -F[p, 1, 0]
            cofactor[p, 1, 0], cofactor[p, 1, 1] = -F[p, 0, 1], F[p, 0, 0]
        else:
            for i in range(3):
                for j in range(3):
                    cofactor[p, i, j] = cofactor_of(F[p], i, j)
        for j in range(F.shape[1]):
            volume[p] += F[p, 0, j] * cofactor[p, 0, j]
    return volume, cofactor
