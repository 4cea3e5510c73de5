"""What the material remembers between steps, and how it answers a trial. Both are values, with a row for each point."""

import dataclasses
import functools
from typing import NamedTuple, Protocol

import numpy as np

from ..kernel.points import DISSIPATED, DISSIPATED_PROTECTED, STORED, STORED_PROTECTED, Points
from .crushing import Cushion, cushion_of


class Deformed(Protocol):
    """What the mechanical unknowns mean at the points."""

    @property
    def F(self) -> np.ndarray:
        """Flattened."""

    @property
    def pressure(self) -> np.ndarray:
        """The pressure field q. It has no rows unless some part is nearly incompressible."""


class Deformation(NamedTuple):
    F: np.ndarray
    pressure: np.ndarray


@dataclasses.dataclass(frozen=True, eq=False)
class MaterialState:
    F: np.ndarray  # flattened
    thickness_strain: np.ndarray  # ln λ₃ in plane stress, else 0
    viscous: np.ndarray  # Cᵥ⁻¹ of each Maxwell branch
    dissipated: np.ndarray  # ψ_vi
    pressure: np.ndarray
    is_open: np.ndarray | bool = False  # in the step from here: see incompressibility.py


@dataclasses.dataclass(frozen=True, eq=False)
class Response:
    """The material at a deformation that is reached from `start` in the time `dt`."""

    start: MaterialState
    dt: float
    degradation: np.ndarray  # g(d)
    points: Points  # the kernel's tables
    has_tangent: bool
    # Without the split the stress is proportional to g. Then the kernel runs undegraded, and serves any damage.
    is_undegraded: bool
    pressure_share: np.ndarray  # p / q
    cushion_modulus: np.ndarray | None  # in plane stress there is none

    @functools.cached_property
    def cushion(self) -> Cushion | None:
        if self.cushion_modulus is None:
            return None
        return cushion_of(self._deformation, self.degradation, self.cushion_modulus)

    @property
    def scale(self) -> np.ndarray | float:
        """From the kernel's stresses and tangent to the degraded ones."""
        return self.degradation[:, None] if self.is_undegraded else 1.0

    @property
    def stress(self) -> np.ndarray:
        """P, degraded and flattened."""
        stress = self.points.stress * self.scale
        if self.cushion:
            stress[self.cushion.rows] += self.cushion.stress
        return stress

    @property
    def degradable_energy(self) -> np.ndarray:
        """ψ_st, less what the split exempts."""
        return self.points.energy[:, STORED]

    @property
    def dissipated(self) -> np.ndarray:
        """ψ_vi, this step's share included."""
        return self.start.dissipated + self.points.energy[:, DISSIPATED]

    @property
    def is_protected(self) -> np.ndarray:
        """Where the split keeps a compressed point's bulk modulus."""
        return self.points.energy[:, STORED_PROTECTED] != 0

    @property
    def stored_energy(self) -> np.ndarray:
        """g ψ_st."""
        energy = self.degradation * self.degradable_energy + self.points.energy[:, STORED_PROTECTED]
        if self.cushion:
            energy[self.cushion.rows] += self.cushion.energy
        return energy

    @property
    def step_dissipation(self) -> np.ndarray:
        """g Δψ_vi."""
        return self.degradation * self.points.energy[:, DISSIPATED] + self.points.energy[:, DISSIPATED_PROTECTED]

    @property
    def potential(self) -> np.ndarray:
        """W = g (ψ_st + Δψ_vi / 2), of which P is the derivative, but for the term of a pressure field."""
        return self.stored_energy + 0.5 * self.step_dissipation

    @property
    def kirchhoff_stress(self) -> np.ndarray:
        """τ = P Fᵀ, degraded, and 3 × 3 under any kinematics."""
        F = self._deformation
        tau = np.zeros((len(F), 3, 3))
        tau[:, 2, 2] = (self.points.thickness_stress * self.scale)[:, 0]
        tau[:, : F.shape[1], : F.shape[1]] = self.stress.reshape(F.shape) @ F.transpose(0, 2, 1)
        return tau

    @property
    def volume_ratio(self) -> np.ndarray:
        """J."""
        return np.linalg.det(self._deformation) * np.exp(self.points.thickness_strain[:, 0])

    @property
    def _deformation(self) -> np.ndarray:
        return self.points.F.reshape(-1, self.points.size, self.points.size)
