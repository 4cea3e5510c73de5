"""The material at the quadrature points: its accepted state, and its response to a trial displacement and damage.

A trial writes nothing that a later trial depends on, apart from starting guesses, so a step is rolled back by not
calling `accept`.
"""

import numpy as np

from ..config.schema import Config
from ..material import kernel
from ..material.kernel import DISSIPATED, DISSIPATED_PROTECTED, STORED, STORED_PROTECTED, Points
from ..material.laws import find_law
from ..material.toughness import deformation_rate, toughness_at
from ..material.workspace import Bulk
from ..specimen.mesh import Mesh
from .spaces import Spaces

# ℓ H beyond this changes g by less than 1e-15, and would only spoil the conditioning of the phase-field problem.
_DRIVING_FORCE_CAP = 1e7


class MaterialPoints:
    def __init__(self, config: Config, spaces: Spaces, mesh: Mesh) -> None:
        self.spaces, self.material, self._kinematics = spaces, config.material, config.geometry.kinematics
        self._keeps_history = config.solver.irreversibility == "history"
        self._degradation = find_law("degradations", self.material.degradation).degradation
        can_close = self.material.split != "none" and self._kinematics != "plane_stress"
        is_void = mesh.precracked[spaces.point_cells] & (not can_close)
        self._void = np.flatnonzero(is_void)
        parts, part_of = self.material.parts, mesh.region[spaces.point_cells]
        self._parts = [
            (part, Bulk.of(part), np.flatnonzero((part_of == index) & ~is_void)) for index, part in enumerate(parts)
        ]
        self.depends_on_rate = any(part.toughness.depends_on_rate for part in parts)
        self.beta_vi = np.array([part.beta_vi for part in parts])[part_of]
        self.gc_at_rest = np.array([part.toughness.gc for part in parts])[part_of]

        self.points = Points.at_rest(len(part_of), spaces.dim, max(len(part.branches) for part in parts))
        self._identity = self.points.F[:1].copy()
        self.history, self.dissipated = np.zeros((2, len(part_of)))
        self.old_F, self.old_thickness_strain = self.points.F.copy(), self.points.thickness_strain.copy()
        self.dt = 0.0
        self._evaluated_at: np.ndarray | None = None
        self._has_tangent = False

    def begin_step(self, dt: float) -> None:
        self.dt = self.points.dt[:] = dt
        self._evaluated_at = None

    def degradation(self, d: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray | float]:
        """g, g′ and g″, with the residual stiffness."""
        k = self.material.residual_stiffness
        g, slope, curvature = self._degradation(d)
        return (1 - k) * g + k, (1 - k) * slope, (1 - k) * curvature

    def set_damage(self, d: np.ndarray) -> None:
        g = self.degradation(self.spaces.damage_value(d))[0].mean(axis=0)[:, None]
        if self.material.split == "none":  # the stress is proportional to g, so the last evaluation still serves
            ratio = g / self.points.degradation
            self.points.stress[:] *= ratio
            if self._has_tangent:
                self.points.tangent[:] *= ratio
        else:
            self._evaluated_at = None
        self.points.degradation[:] = g

    def evaluate(self, u: np.ndarray, tangent: bool = False) -> None:
        if self._evaluated_at is None or self.spaces.sum(int(not np.array_equal(u, self._evaluated_at))):
            np.add(self.spaces.gradient(u).reshape(self.points.F.shape), self._identity, out=self.points.F)
            self._evaluated_at = u.copy()
        elif self._has_tangent or not tangent:
            return
        self.respond(self.points, tangent=tangent)
        self._has_tangent = tangent

    def respond(self, points: Points, tangent: bool = False, advance: bool = False) -> None:
        for _, bulk, rows in self._parts:
            kernel.respond(bulk, points, self._kinematics, rows, tangent, advance)
        if len(self._void):
            self._respond_as_void(points)

    def _respond_as_void(self, points: Points) -> None:
        """An initial crack's faces pass through each other, as a slit's do. A faint spring places the nodes between."""
        void, modulus = self._void, self.material.equilibrium.shear_modulus
        gradient, stiffness = points.F[void] - self._identity, modulus * points.degradation[void]
        points.stress[void], points.tangent[void] = stiffness * gradient, stiffness * np.eye(gradient.shape[1]).ravel()
        points.energy[void, STORED] = modulus / 2 * (gradient**2).sum(axis=1)

    def potential(self) -> np.ndarray:
        """W = ψ_st + Δψ_vi / 2, degraded: P is its derivative."""
        return self.stored_energy() + 0.5 * self.step_dissipation()

    def stored_energy(self) -> np.ndarray:
        return self.points.degradation[:, 0] * self.points.energy[:, STORED] + self.points.energy[:, STORED_PROTECTED]

    def step_dissipation(self) -> np.ndarray:
        energy = self.points.energy
        return self.points.degradation[:, 0] * energy[:, DISSIPATED] + energy[:, DISSIPATED_PROTECTED]

    def rate(self, points: Points) -> np.ndarray:
        thickening = points.thickness_strain - self.old_thickness_strain
        return deformation_rate(self.spaces.dim, points.F, self.old_F, thickening, self.dt)

    def toughness(self, points: Points) -> np.ndarray:
        """Gc(r), with r from the trial state: a lagged rate would give the constant-toughness answer."""
        return self.toughness_at(self.rate(points)) if self.depends_on_rate else self.gc_at_rest

    def toughness_at(self, rate: np.ndarray) -> np.ndarray:
        gc = self.gc_at_rest.copy()
        for part, _, rows in self._parts:
            gc[rows] = toughness_at(part.toughness, rate[rows])
        return gc

    def trial_driving_force(self, points: Points, gc: np.ndarray) -> np.ndarray:
        """(ψ_st + β_vi ψ_vi) / Gc(r)."""
        energy = points.energy[:, STORED] + self.beta_vi * (self.dissipated + points.energy[:, DISSIPATED])
        return np.minimum(energy / gc, _DRIVING_FORCE_CAP / self.material.length_scale)

    def driving_force(self, gc: np.ndarray) -> np.ndarray:
        """H. Its maximum runs over the accepted steps and this trial, never over earlier trials."""
        return np.maximum(self.history, self.trial_driving_force(self.points, gc))

    def accept(self) -> None:
        if self._keeps_history:
            self.history = self.driving_force(self.toughness(self.points))
        self.dissipated = self.dissipated + self.points.energy[:, DISSIPATED]
        if self.points.viscous.size:
            self.respond(self.points, advance=True)
            self.points.viscous[:] = self.points.new_viscous
        self.take_as_reference()

    def take_as_reference(self) -> None:
        """Rates of deformation count from the last evaluation."""
        self.old_F[:], self.old_thickness_strain[:] = self.points.F, self.points.thickness_strain

    def cell_stress(self) -> np.ndarray:
        """Each cell's mean Cauchy stress, 3 × 3, in the order of `Spaces.cell_ids`."""
        dim, points = self.spaces.dim, self.points
        F = points.F.reshape(-1, dim, dim)
        kirchhoff = np.zeros((len(F), 3, 3))
        kirchhoff[:, 2, 2] = points.thickness_stress[:, 0]
        kirchhoff[:, :dim, :dim] = points.stress.reshape(F.shape) @ F.transpose(0, 2, 1)
        volume = self.spaces.weights * np.linalg.det(F) * np.exp(points.thickness_strain[:, 0])
        members = self.spaces.at_points().cell_node_list
        return (kirchhoff * self.spaces.weights[:, None, None])[members].sum(axis=1) / volume[members].sum(axis=1)[
            :, None, None
        ]

    def state(self) -> dict[str, np.ndarray]:
        return {
            "viscous": self.points.viscous,
            "history": self.history[:, None],
            "dissipated": self.dissipated[:, None],
            "thickness_strain": self.old_thickness_strain,
        }

    def restore(self, state: dict[str, np.ndarray], u: np.ndarray) -> None:
        for name, array in self.state().items():
            array[:] = state[name]
        self.points.new_viscous[:] = self.points.viscous
        self.old_F[:] = self.spaces.gradient(u).reshape(self.old_F.shape) + self._identity
        J = np.linalg.det(self.old_F.reshape(-1, self.spaces.dim, self.spaces.dim))
        self.points.guess[:, 0] = np.log(np.where(J > 0, J, 1)) + self.old_thickness_strain[:, 0]
