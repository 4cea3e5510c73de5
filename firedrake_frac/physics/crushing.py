"""A cushion that keeps a broken point from being crushed flat.

A crack's cells are drawn out a hundredfold, and some of their points would turn inside out. The material's own barrier
is degraded, so it stops them only at a stretch of 1e-6, from where any step of Newton's inverts them. With
s = 1 / |F⁻¹|, which is about the least stretch,

    W = μ s₀ (x − 1 − ln x − (x − 1)² / 2)    for x = s / s₀ < 1

joins the stored energy, and stops them sooner, with about the same force.
"""

import numpy as np

from ..kernel.cofactors import volume_and_cofactor

_FLATTEST = 0.02  # s₀
_ACTS_BELOW = 0.01  # g, which is d = 0.9


class Cushion:
    """At the points in `rows`, from their s, F⁻ᵀ and μ."""

    def __init__(self, rows: np.ndarray, s: np.ndarray, H: np.ndarray, mu: np.ndarray) -> None:
        self.rows, self._s, self._H, self._mu = rows, s[:, None], H, mu[:, None]
        x, self._M = s / _FLATTEST, H @ H.swapaxes(1, 2) @ H
        self._slope = self._s**3 * self._M.reshape(len(rows), -1)  # ∂s/∂F
        self._force = (mu * (1 - x) ** 2 / x)[:, None]
        self.energy = mu * _FLATTEST * (x - 1 - np.log(x) - (x - 1) ** 2 / 2)
        self.stress = -self._force * self._slope

    @property
    def tangent(self) -> np.ndarray:
        s, H, M = self._s, self._H, self._M
        left, right = H @ H.swapaxes(1, 2), H.swapaxes(1, 2) @ H
        square = (self._slope[:, :, None] * self._slope[:, None]).reshape(len(s), -1)
        turning = np.einsum("pil,pkj->pijkl", H, M) + np.einsum("pil,pkj->pijkl", M, H)
        curvature = 3 * square / s - s**3 * (turning + np.einsum("pik,pjl->pijkl", left, right)).reshape(square.shape)
        return self._mu * (1 / (s / _FLATTEST) ** 2 - 1) / _FLATTEST * square - self._force * curvature


def cushion_of(F: np.ndarray, g: np.ndarray, modulus: np.ndarray) -> Cushion | None:
    """F is (point, i, J). None if no point is that flat."""
    rows = np.flatnonzero(g < _ACTS_BELOW)
    volume, cofactor = volume_and_cofactor(F[rows])
    least = volume / np.sqrt(np.einsum("pij,pij->p", cofactor, cofactor))
    flat = np.flatnonzero((least < _FLATTEST) & (volume > 0) & (modulus[rows] > 0))
    if not len(flat):
        return None
    return Cushion(rows[flat], least[flat], cofactor[flat] / volume[flat, None, None], modulus[rows[flat]])
