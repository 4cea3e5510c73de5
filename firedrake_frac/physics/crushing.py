"""A cushion that keeps a broken point from being crushed flat.

A crack's cells are drawn out a hundredfold, and some of their points would turn inside out. The material's own barrier
is degraded, so it stops them only at a stretch of 1e-6, from where any step of Newton's inverts them. With
s = 1 / |F⁻¹|, which is about the least stretch,

    W = μ s₀ (x − 1 − ln x − (x − 1)² / 2)    for x = s / s₀ < 1

joins the stored energy, and stops them sooner, with about the same force.
"""

from typing import NamedTuple

import numpy as np

_FLATTEST = 0.02  # s₀
_ACTS_BELOW = 0.01  # g, which is d = 0.9


class Cushion(NamedTuple):
    rows: np.ndarray
    energy: np.ndarray
    stress: np.ndarray
    tangent: np.ndarray


def cushion_of(F: np.ndarray, g: np.ndarray, modulus: np.ndarray) -> Cushion | None:
    """F is (point, i, J). None if no point is that flat."""
    rows = np.flatnonzero(g < _ACTS_BELOW)
    volume, cofactor = volume_and_cofactor(F[rows])
    least = volume / np.sqrt(np.einsum("pij,pij->p", cofactor, cofactor))
    is_flat = (least < _FLATTEST) & (volume > 0) & (modulus[rows] > 0)
    if not is_flat.any():
        return None
    rows, s, H = rows[is_flat], least[is_flat, None], cofactor[is_flat] / volume[is_flat, None, None]  # H is F⁻ᵀ
    left, right = H @ H.swapaxes(1, 2), H.swapaxes(1, 2) @ H
    M, x, mu = left @ H, s / _FLATTEST, modulus[rows, None]
    slope = s**3 * M.reshape(len(rows), -1)  # ∂s/∂F
    square = (slope[:, :, None] * slope[:, None]).reshape(len(rows), -1)
    turning = np.einsum("pil,pkj->pijkl", H, M) + np.einsum("pil,pkj->pijkl", M, H)
    curvature = 3 * square / s - s**3 * (turning + np.einsum("pik,pjl->pijkl", left, right)).reshape(square.shape)
    energy, force = mu * _FLATTEST * (x - 1 - np.log(x) - (x - 1) ** 2 / 2), mu * (1 - x) ** 2 / x
    return Cushion(rows, energy[:, 0], -force * slope, mu * (1 / x**2 - 1) / _FLATTEST * square - force * curvature)


def volume_and_cofactor(F: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    cofactor = F[:, ::-1, ::-1] * [[1, -1], [-1, 1]] if F.shape[1] == 2 else np.cross(F[:, [1, 2, 0]], F[:, [2, 0, 1]])
    return np.einsum("pj,pj->p", F[:, 0], cofactor[:, 0]), cofactor
