"""The invariants of the nominal (Biot) stress Rᵀ P, where F = R U. Its principal values are τᵢ / λᵢ."""

import numpy as np

from ..kernel.cofactors import volume_and_cofactor
from .response import Response

_IN_THE_PLANE, _OUT_OF_THE_PLANE = [0, 1, 3, 4], [2, 5, 6, 7]
_ITERATIONS = 12  # each gains a factor of nine or more


def mean_and_shear(response: Response) -> tuple[np.ndarray, np.ndarray]:
    """I₁ / 3 and √(3 J₂) of the kernel's stress. In uniaxial tension s, they are s / 3 and s."""
    F, P = response.points.F, response.points.stress
    squares = np.einsum("pk,pk->p", P, P)
    if response.points.size == 2:
        across = response.points.thickness_stress[:, 0] * np.exp(-response.points.thickness_strain[:, 0])
        trace, squares = _trace_in_the_plane(F, P) + across, squares + across**2
    elif not F[:, _OUT_OF_THE_PLANE].any():  # as in a body of revolution
        trace = _trace_in_the_plane(F[:, _IN_THE_PLANE], P[:, _IN_THE_PLANE]) + P[:, 8]
    else:
        trace = np.einsum("pk,pk->p", _rotation(F.reshape(-1, 3, 3)).reshape(-1, 9), P)
    return trace / 3, np.sqrt(np.maximum(0, 3 * squares - trace**2) / 2)


def _trace_in_the_plane(F: np.ndarray, P: np.ndarray) -> np.ndarray:
    cos, sin = F[:, 0] + F[:, 3], F[:, 2] - F[:, 1]
    return (cos * (P[:, 0] + P[:, 3]) + sin * (P[:, 2] - P[:, 1])) / np.sqrt(cos**2 + sin**2)


def _rotation(F: np.ndarray) -> np.ndarray:
    """R = ∂i₁/∂F, from the invariants i₁, i₂ and J of U. It needs no eigenvectors, which cost several times as much."""
    volume, cofactor = volume_and_cofactor(F)
    first, second = np.einsum("pij,pij->p", F, F), np.einsum("pij,pij->p", cofactor, cofactor)  # of C = U²
    J = np.abs(volume)  # the cells of an initial crack may be inverted
    i1 = np.sqrt(3 * first)
    for _ in range(_ITERATIONS):
        i2 = np.sqrt(second + 2 * J * i1)
        i1 = np.sqrt(first + 2 * i2)
    cubed = F @ np.ascontiguousarray(F.transpose(0, 2, 1)) @ F
    return ((i2 + first)[:, None, None] * F - cubed + i1[:, None, None] * cofactor) / (i1 * i2 - J)[:, None, None]
