"""What the pressure field q of nearly incompressible material means at a point, and how a crack lets go of it.

The pressure is p = g q: in a crack g changes by orders within a cell and within an iteration, and p has to follow.
Under the split a point that is pressed holds its pressure however broken, so there p = q, and it leaks only in tension.
Which kind a point is follows from the start of the step, or Newton's method would chatter between the two.
"""

from typing import NamedTuple

import numpy as np

from ..config.schema import Config
from ..kinematics import KINEMATICS
from .response import MaterialState, Response

_GAP_STIFFNESS = 25  # κ₀ / μ: that of ν = 0.48, which neither locks nor troubles Newton's method
# With g κ alone, material would stay a liquid up to d = 0.999: it necks, and carries force across the crack.
_LEAKS_BELOW, _LEAKAGE = 0.04, 10  # g, which is d = 0.8 and past any peak; and the compliance when broken, times κ₀


class Constraint(NamedTuple):
    """The pressure's term of the potential, p (J − J̄) less the energy of the leak, and its derivatives."""

    energy: np.ndarray
    gap: np.ndarray  # by q
    compliance: np.ndarray  # by q twice
    share: np.ndarray  # p / q
    smoothing: np.ndarray  # β


def gap_moduli(config: Config) -> list[float]:
    """For each of `Material.parts`: κ₀, or 0 if it takes the mesh's own volume."""
    is_thick = not KINEMATICS[config.geometry.kinematics].plane_stress
    return [
        _GAP_STIFFNESS * part.equilibrium.shear_modulus if is_thick and config.solver.gives_pressure_to(part) else 0.0
        for part in config.material.parts
    ]


def pressure_share(start: MaterialState, g: np.ndarray) -> np.ndarray:
    """p / q under the split, in a step from this state."""
    return np.where(start.pressure[:, 0] > 0, g, 1)


def constraint_of(response: Response, gap_modulus: np.ndarray) -> Constraint:
    g, q, (gap, by_pressure) = response.degradation, response.points.pressure[:, 0], response.points.gap.T
    inverse = np.divide(1, gap_modulus, out=np.zeros_like(g), where=gap_modulus > 0)
    leak = _LEAKAGE * np.maximum(0, 1 - g / _LEAKS_BELOW) ** 2 * inverse  # ∂J/∂q, in series with the bulk's
    share = g
    if not response.is_undegraded:  # the kernel was given p, and not q
        share = pressure_share(response.start, g)
        by_pressure, leak = share * by_pressure, share / g * leak * ((share < 1) | (q > 0))
    energy, net = share * q * (gap - leak * q / 2), share * (gap - leak * q)
    return Constraint(energy, net, share * (by_pressure - leak), share, share**2 / g * inverse)
