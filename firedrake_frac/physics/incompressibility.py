"""What the pressure field q of nearly incompressible material means at a point, and how a crack lets go of it.

The pressure is p = g q: in a crack g changes by orders within a cell and within an iteration, and p has to follow.
Under the split a point that is pressed holds its pressure however broken, so there p = q, and it leaks only in tension.
That is right in any state, but slow in a crack that opens. So a point that is open at the start of a step is of the
first kind, unless the load is going back, which may close it.
"""

import math
from typing import NamedTuple

import numpy as np

from ..config.schema import Config
from ..kinematics import KINEMATICS
from .response import MaterialState, Response

_GAP_STIFFNESS = 25  # κ₀ / μ: that of ν = 0.48, which neither locks nor troubles Newton's method
# With g κ alone, material would stay a liquid up to d = 0.999: it necks, and carries force across the crack.
_LEAKS_BELOW, _LEAKAGE = 0.04, 10  # g, which is d = 0.8 and past any peak; and the compliance when broken, times κ₀
_GAPES = 1.05  # a cell's J, from which its crushed points tell of its distortion, and not of contact


class Constraint(NamedTuple):
    """The pressure's term of the potential, p (J − J̄) less the energy of the leak, and its derivatives."""

    energy: np.ndarray
    gap: np.ndarray  # by q
    compliance: np.ndarray  # by q twice
    smoothing: np.ndarray  # β


def gap_moduli(config: Config) -> list[float]:
    """For each of `Material.parts`: κ₀, or 0 if it takes the mesh's own volume."""
    is_thick = not KINEMATICS[config.geometry.kinematics].plane_stress
    return [
        _GAP_STIFFNESS * part.equilibrium.shear_modulus if is_thick and config.solver.gives_pressure_to(part) else 0.0
        for part in config.material.parts
    ]


def open_points(start: MaterialState, cells: np.ndarray) -> np.ndarray:
    """Under the split: those that feel no contact in this state. `cells` lists the points of each."""
    is_open, size = start.pressure[:, 0] > 0, math.isqrt(start.F.shape[1])
    volumes = np.linalg.det(start.F.reshape(-1, size, size))
    is_open[cells[volumes[cells].mean(axis=1) > _GAPES]] = True
    return is_open


def constraint_of(response: Response, gap_modulus: np.ndarray) -> Constraint:
    g, q, (gap, by_pressure) = response.degradation, response.points.pressure[:, 0], response.points.gap.T
    inverse = np.divide(1, gap_modulus, out=np.zeros_like(g), where=gap_modulus > 0)
    leak = _LEAKAGE * np.maximum(0, 1 - g / _LEAKS_BELOW) ** 2 * inverse  # ∂J/∂q, in series with the bulk's
    share = response.pressure_share
    if not response.is_undegraded:  # the kernel was given p, and not q
        by_pressure, leak = share * by_pressure, share / g * leak * ((share < 1) | (q > 0))
    energy, net = share * q * (gap - leak * q / 2), share * (gap - leak * q)
    return Constraint(energy, net, share * (by_pressure - leak), share**2 / g * inverse)
