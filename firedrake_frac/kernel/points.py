"""The tables that the kernel reads and fills."""

import math
from typing import NamedTuple

import numpy as np

# Columns of `Points.energy`: ψ_st and this step's Δψ_vi, each as the part that degrades and the part that does not.
STORED, DISSIPATED, STORED_PROTECTED, DISSIPATED_PROTECTED = range(4)
# Where a symmetric tensor keeps its components: xx, yy, zz, xy, yz, xz.
VOIGT = ((0, 3, 5), (3, 1, 4), (5, 4, 2))


class Points(NamedTuple):
    """Contiguous tables with a row for each point. Tensors are flattened."""

    F: np.ndarray
    dt: np.ndarray
    degradation: np.ndarray  # g(d)
    viscous: np.ndarray  # Cᵥ⁻¹ of each Maxwell branch, at the start of the step
    guess: np.ndarray  # ln J and each branch's flow, as last found: where the local iteration starts
    pressure: np.ndarray  # p, for a material with a gap modulus; else this table and the next two have no rows
    gap: np.ndarray  # J − J̄, and its derivative by p
    gap_by_deformation: np.ndarray  # which is also ∂P/∂p
    stress: np.ndarray  # P
    energy: np.ndarray
    thickness_strain: np.ndarray  # ln λ₃ in plane stress, else 0
    thickness_stress: np.ndarray  # τ₃₃ in two dimensions
    tangent: np.ndarray
    new_viscous: np.ndarray

    @classmethod
    def of(
        cls,
        F: np.ndarray,
        dt: float,
        g: np.ndarray | float,
        viscous: np.ndarray,
        guess: np.ndarray,
        tangent: bool = True,
        advance: bool = True,
        pressure: np.ndarray | None = None,
    ) -> "Points":
        """The inputs, with room for the outputs that are wanted."""
        count, components = F.shape
        pressure = np.empty((0, 1)) if pressure is None else pressure
        return cls(
            F=F,
            dt=np.full((count, 1), dt, float),
            degradation=np.full(count, g, float)[:, None],
            viscous=viscous,
            guess=guess,
            pressure=pressure,
            gap=np.zeros((len(pressure), 2)),
            gap_by_deformation=np.zeros((len(pressure) * tangent, components)),
            stress=np.empty((count, components)),
            energy=np.empty((count, 4)),
            thickness_strain=np.zeros((count, 1)),
            thickness_stress=np.zeros((count, 1)),
            tangent=np.empty((count * tangent, components**2)),
            new_viscous=viscous[: count * advance].copy(),
        )

    @classmethod
    def at_rest(cls, count: int, size: int, branches: int) -> "Points":
        F, viscous = np.tile(np.eye(size).ravel(), (count, 1)), np.tile([1.0, 1, 1, 0, 0, 0], (count, branches))
        return cls.of(F, 0.0, 1.0, viscous, np.zeros((count, 1 + 4 * branches)))

    @property
    def size(self) -> int:
        """The rows of F."""
        return math.isqrt(self.F.shape[1])
