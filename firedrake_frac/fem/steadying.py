"""Stiffens the tangent of broken points while Newton's steps have to be cut. The solution stays the same."""

import numpy as np

from ..kernel.cofactors import volume_and_cofactor
from ..physics.response import Response
from ..physics.solid import Solid

_BROKEN = 1e-3  # g below which a point carries too little to keep its own shape
# Levenberg's shift, as a share of a broken point's largest modulus. It moves by a factor, so that it finds its level
# in a few iterations, and is dropped once it is too small to matter.
_FIRST_SHIFT, _SHIFT_FACTOR, _SMALLEST_SHIFT = 1e-3, 4, 1e-6
# Under the split a crack's faces meet with the intact bulk modulus. So there the shift goes on beyond 1, where each
# unit adds this share of Young's modulus, and from where it falls more warily.
_LARGEST_UNDER_THE_SPLIT, _SHARE_OF_THE_INTACT, _WARY_FALL = 1000, 3e-5, 2
_MAY_TOUCH, _CLOSING_PRESSURE = 0.01, 0.4  # g; and a share of the median pressure of the points that touch already


class Steadying:
    def __init__(self, solid: Solid) -> None:
        self._solid, self._shift = solid, 0.0
        self._is_split = solid.material.split != "none"

    def follow(self, step_was_cut: bool) -> None:
        if step_was_cut:
            largest = _LARGEST_UNDER_THE_SPLIT if self._is_split else 1
            self._shift = min(largest, max(_SHIFT_FACTOR * self._shift, _FIRST_SHIFT))
        else:
            fall = _WARY_FALL if self._shift > 1 else _SHIFT_FACTOR
            self._shift = self._shift / fall if self._shift > _SMALLEST_SHIFT else 0.0

    def add_to(self, tangent: np.ndarray, response: Response) -> None:
        if self._shift:
            self._against_buckling(tangent, response)
            if self._is_split and not (self._solid.plane_stress or self._solid.has_pressure):
                self._ahead_of_contact(tangent, response)

    def _against_buckling(self, tangent: np.ndarray, response: Response) -> None:
        broken = np.flatnonzero(response.degradation < _BROKEN)
        # Under the split a compressed point keeps its bulk modulus, and a share of that would swamp its shear.
        own = min(1, self._shift) * np.abs(tangent[broken]).max(axis=1) * ~response.is_protected[broken]
        intact = max(0, self._shift - 1) * _SHARE_OF_THE_INTACT * self._solid.material.youngs_modulus
        tangent[broken] += (own + intact)[:, None] * np.eye(response.points.size**2).ravel()

    def _ahead_of_contact(self, tangent: np.ndarray, response: Response) -> None:
        """An open point's tangent knows nothing of the bulk modulus at J = 1, so each in turn would cut a step short.

        It gets the stiffness under which a usual pressure would just close it, and none if it gapes.
        """
        rows, size = np.flatnonzero(response.degradation < _MAY_TOUCH), response.points.size
        volume, cofactor = volume_and_cofactor(response.points.F[rows].reshape(-1, size, size))
        gap, bulk_modulus = volume - 1, self._solid.bulk_modulus[rows]
        if (touches := gap <= 0).any():
            pressure, is_open = _CLOSING_PRESSURE * np.median(-(bulk_modulus * gap)[touches]), ~touches
            stiffness = np.minimum(bulk_modulus[is_open], pressure / gap[is_open] * np.exp(-gap[is_open]))
            normal = cofactor[is_open].reshape(-1, size**2)
            tangent[rows[is_open]] += np.einsum("p,pm,pn->pmn", stiffness, normal, normal).reshape(-1, size**4)
