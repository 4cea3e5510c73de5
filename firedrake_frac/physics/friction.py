"""A trace of friction in a crack that is pressed shut, under the split.

Broken material keeps its bulk modulus there and nothing else, so it is a liquid: the slightest difference of pressure
squeezes its cells out of shape, and Newton's method cannot follow. With the pressure p at the start of the step,

    φ = f p (√(|ΔF|² + γ₀²) − γ₀)

joins the step's potential. Its stress stays below f p, is gone at rest, and never acts in an open crack.
"""

import numpy as np

from ..kernel.points import DISSIPATED_PROTECTED, Points
from .response import MaterialState

_COEFFICIENT, _SLIP, _ACTS_BELOW = 0.05, 0.1, 0.01  # f, γ₀, and g: that is d = 0.9


def add_friction(points: Points, start: MaterialState, bulk_modulus: np.ndarray, has_pressure: np.ndarray) -> None:
    """To the kernel's tables. `has_pressure` marks the points that have a pressure field."""
    rows, size = np.flatnonzero(points.degradation[:, 0] < _ACTS_BELOW), points.size
    pressure = bulk_modulus[rows] * (1 - np.linalg.det(start.F[rows].reshape(-1, size, size)))
    if len(start.pressure):
        pressure = np.where(has_pressure[rows], -start.pressure[rows, 0], pressure)
    rows, pressure = rows[pressure > 0], pressure[pressure > 0, None]
    limit = _COEFFICIENT * pressure * (1 - points.degradation[rows] / _ACTS_BELOW)
    change = points.F[rows] - start.F[rows]
    length = np.sqrt((change**2).sum(axis=1, keepdims=True) + _SLIP**2)
    sense = change / length
    points.stress[rows] += limit * sense
    points.energy[rows, DISSIPATED_PROTECTED] += 2 * (limit * (length - _SLIP))[:, 0]  # the potential takes half
    if len(points.tangent):
        across = np.eye(size**2) - sense[:, :, None] * sense[:, None]
        points.tangent[rows] += limit / length * across.reshape(len(rows), size**4)
