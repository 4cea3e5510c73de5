"""The phase-field equation at a fixed driving force, with l = 2ℓ and γ = (w(d) / l + l |∇d|²) / c_w:

    (η_f / Gc) ḋ + g′(d) H + (w′(d) / l − 2 l Δd) / c_w = 0

Where regions differ in toughness it is weighted by theirs, so that the flux across an interface is Gc ∇d.
"""

from typing import Any, NamedTuple

import firedrake as fd
import numpy as np
from firedrake.assemble import get_assembler
from firedrake.petsc import PETSc

from ..config.schema import Solver
from ..material.laws import find_law
from .quadrature import MaterialPoints
from .snes import Snes, factorization, global_rows

# On a mesh near the length scale the reaction term dominates, so this takes few iterations however large the mesh.
_ITERATIVE = {"ksp_type": "cg", "ksp_rtol": 1e-3, "pc_type": "bjacobi", "sub_pc_type": "icc"}
_UNBOUNDED = {"snes_type": "ksponly"}
_BOUNDED = {
    "snes_type": "vinewtonrsls",
    "snes_linesearch_type": "basic",
    "snes_rtol": 1e-7,
    "snes_divergence_tolerance": -3,
    "snes_vi_zero_tolerance": 1e-12,
    "snes_max_it": 30,
}


class Projection(NamedTuple):
    """The equation along the step's damage increment e: eᵀR, and its derivatives."""

    residual: float
    stiffness: float  # by the size of e, viscosity aside
    viscosity: float  # by the size of e, times Δt
    by_driving_force: np.ndarray  # by H at each of this rank's points


def is_bounded(crack_model: str, irreversibility: str) -> bool:
    return irreversibility == "bound" or find_law("crack_models", crack_model).NEEDS_BOUND


class PhaseField:
    def __init__(self, material: MaterialPoints, settings: Solver) -> None:
        self.material, self._settings = material, settings
        self.spaces = spaces = material.spaces
        self._model = find_law("crack_models", material.material.crack_model)
        self.bounded = is_bounded(material.material.crack_model, settings.irreversibility)
        self._length = 2 * material.material.length_scale
        self.weighting = material.gc_at_rest / material.material.toughness.gc

        trial, test = fd.TrialFunction(spaces.damage), fd.TestFunction(spaces.damage)
        self._diffusivity, self._reactivity = fd.Function(spaces.at_points()), fd.Function(spaces.at_samples())
        self._diffusivity.dat.data_wo[:] = self.weighting * 2 * self._length / self._model.NORMALIZATION
        self._diffusion = fd.assemble(self.diffusion_form(trial, test), mat_type="aij").petscmat
        self._assembler = get_assembler(self.reaction_form(trial, test), mat_type="aij")
        self._reaction = self._assembler.allocate()
        self.matrix = self._reaction.petscmat
        self._vectors = self._diffusion.createVecs()
        is_direct = settings.scheme == "plain" and settings.linear_solver == "direct"
        linear = {"ksp_type": "preonly"} | factorization(self.matrix) if is_direct else _ITERATIVE
        bounded = _BOUNDED | {"snes_atol": 1e-8 * self._length ** (spaces.dim - 1)}
        options = (bounded if self.bounded else _UNBOUNDED) | linear | settings.petsc.phase_field
        self.solver = Snes("phase_field", (self.matrix, self.matrix), self.residual, self._jacobian, options)

    def diffusion_form(self, trial: Any, test: Any) -> Any:
        return self._diffusivity * fd.inner(fd.grad(trial), fd.grad(test)) * self.spaces.dx

    def reaction_form(self, trial: Any, test: Any) -> Any:
        return self._reactivity * trial * test * self.spaces.sample_dx

    def begin_step(self, old: np.ndarray, pinned: np.ndarray) -> None:
        """`old` is the accepted damage, and `pinned` marks the nodes that are held at 1."""
        self._old = old
        self.old_values = self.spaces.damage_value(old)
        self.pinned = np.flatnonzero(pinned)
        self._has_pins = self.spaces.sum(len(self.pinned)) > 0
        floor = old if self._settings.irreversibility == "bound" else np.full_like(old, 0 if self.bounded else -np.inf)
        self.lower, self.upper = np.where(pinned, 1.0, floor), np.where(pinned | self.bounded, 1.0, np.inf)
        if self.bounded:
            self.solver.set_bounds(self.lower, self.upper)

    def project(self, d: np.ndarray) -> np.ndarray:
        return np.clip(d, self.lower, self.upper)

    def drive(self, driving_force: np.ndarray, viscosity: np.ndarray | float) -> None:
        self.driving_force, self.viscosity = driving_force, viscosity

    def drive_by_material(self) -> None:
        """By the material's last evaluation."""
        gc = self.material.toughness(self.material.points)
        self.drive(self.material.driving_force(gc), self.material.material.eta_f / (gc * self.material.dt))

    def solve(self, d: np.ndarray) -> np.ndarray:
        """Exact for quadratic degradation. Otherwise it is one Newton step, and the staggered loop takes the rest."""
        return self.solver.solve(self.project(d), may_stop_early=True)

    def residual(self, d: np.ndarray) -> np.ndarray:
        values = self.spaces.damage_value(d)
        local = self.viscosity * (values - self.old_values) + self.material.degradation(values)[1] * self.driving_force
        local += self._model.local_density(values)[1] / (self._length * self._model.NORMALIZATION)
        residual = self._diffuse(d) + self.spaces.damage_load(self.weighting * local)
        residual[self.pinned] = 0
        return residual

    def _diffuse(self, d: np.ndarray) -> np.ndarray:
        self._vectors[0].array_w[:] = d
        self._diffusion.mult(*self._vectors)
        return self._vectors[1].array_r

    def _curvature(self, values: np.ndarray) -> np.ndarray:
        _, slope, curvature = self.material.degradation(values)
        if np.ndim(curvature):  # where g is concave its secant towards d = 1 keeps the matrix definite
            curvature = np.maximum(curvature, np.abs(slope) / np.maximum(np.abs(1 - values), 1e-12))
        local = self._model.local_density(values)[2] / (self._length * self._model.NORMALIZATION)
        return curvature * self.driving_force + local

    def update_reactivity(self, d: np.ndarray) -> None:
        curvature = self._curvature(self.spaces.damage_value(d))
        self._reactivity.dat.data_wo_with_halos[self.spaces.samples] = self.weighting * (self.viscosity + curvature)

    def at_bounds(self, d: np.ndarray, residual: np.ndarray) -> np.ndarray:
        """Marks the nodes that a bound or a pin holds."""
        return ((d <= self.lower) & (residual >= 0)) | ((d >= self.upper) & (residual <= 0))

    def along_increment(self, d: np.ndarray) -> Projection:
        residual = self.residual(d)
        e = np.where(self.at_bounds(d, residual), 0, d - self._old)
        values, e_values = self.spaces.damage_value(d), self.spaces.damage_value(e)
        weighted = self.spaces.weights * self.weighting / len(e_values) * e_values
        stiffness = e @ self._diffuse(e) + np.vdot(weighted, self._curvature(values) * e_values)
        viscosity = np.vdot(weighted, self.viscosity * e_values) * self.material.dt
        residual, stiffness, viscosity = self.spaces.sum(np.array([e @ residual, stiffness, viscosity]))
        return Projection(residual, stiffness, viscosity, (weighted * self.material.degradation(values)[1]).sum(axis=0))

    def _jacobian(self, d: np.ndarray) -> None:
        self.update_reactivity(d)
        self._assembler.assemble(tensor=self._reaction)
        self.matrix.axpy(1.0, self._diffusion, PETSc.Mat.Structure.SAME_NONZERO_PATTERN)
        if self._has_pins:
            self.matrix.zeroRowsColumns(global_rows(self.matrix, self.pinned))
        self.matrix.setOption(PETSc.Mat.Option.SYMMETRIC, True)

    def crack_density(self, d: np.ndarray) -> np.ndarray:
        """γ at the quadrature points."""
        local = self._model.local_density(self.spaces.damage_value(d))[0].mean(axis=0)
        slope = self.spaces.damage_gradient(d).reshape(len(local), -1)
        return (local / self._length + self._length * np.einsum("pi,pi->p", slope, slope)) / self._model.NORMALIZATION
