"""The paper's two weak forms. A step from the accepted state ends where both vanish, for all δu and δd:

    ∫ P : ∇δu dV − ∫ t · δu dA                                                              equilibrium
    ∫ ((η_f / Gc) (d − dₙ) / Δt + s(H, d) + w′(d) / (c_w l)) δd + (2 l / c_w) ∇d · ∇δd dV     phase field

P = g(d) τ F⁻ᵀ is the material's response, and s the driving force's source: in the paper, g′(d) H. The crack density is
γ = (w(d) / l + l |∇d|²) / c_w with l = 2ℓ, and the paper's has w = d² and c_w = 2. Where regions differ in toughness
the second integrand is weighted by theirs, so that the flux across an interface is Gc ∇d. Fatigue multiplies the
two terms of γ by its f.

Nearly incompressible material adds ∫ (g (J − J̄ − c q) − β (q − q̄)) δq dV to the first, for the pressure g q: see
kernel/dilatation.py and physics/incompressibility.py. c is zero outside a crack. q̄ is the mean over the samples of a
point, so β acts on linear cells alone, whose pressure would checkerboard without it (Dohrmann and Bochev).

Inertia adds ∫ ρ ü · δu dV to the first: see inertia.py.

P and H come from a compiled kernel, so the residuals are sums over the quadrature points, and their derivatives are UFL
forms whose coefficients live at those points.
"""

from typing import Any

import firedrake as fd
import numpy as np

from ..physics.driving_forces import Memory
from ..physics.incompressibility import constraint_of
from ..physics.response import Response
from .assembled import Assembled
from .inertia import Inertia
from .memo import Memo
from .model import Drive, Model
from .operator import Operator
from .state import State, Trial


class WeakForms:
    def __init__(self, model: Model, inertia: Inertia | None = None) -> None:
        self._model, self._laws, self.inertia = model, model.laws, inertia
        self._spaces = spaces = model.spaces
        self.weighting = model.solid.gc_at_rest / model.material.toughness.gc
        # The coefficients of the derivatives. Whoever assembles one fills them in first.
        self.tangent = fd.Function(spaces.at_points(*[spaces.gradient_size] * 4))
        if model.pressure:
            self.gap_by_deformation = fd.Function(spaces.at_points(*[spaces.gradient_size] * 2))
            self.gap_by_pressure, self.smoothing_at_samples = (
                fd.Function(spaces.at_points()),
                fd.Function(spaces.at_samples()),
            )
        self._diffusivity = fd.Function(spaces.at_points())
        self._intact_diffusivity = self.weighting * 2 * self._laws.length / self._laws.normalization
        self._diffusivity.dat.data_wo[:] = self._intact_diffusivity
        form = self.diffusion_form(fd.TrialFunction(spaces.damage), fd.TestFunction(spaces.damage))
        self._assembled = Assembled(form)
        self._diffusion, self._worn = Operator(self._assembled.matrix), Memo(self._wear_down)
        self.old_damage, self.internal_forces = Memo(spaces.damage_value), Memo(self._internal_forces)
        self.constraint = Memo(lambda response: constraint_of(response, model.solid.gap_modulus))

    def equilibrium(self, trial: Trial) -> np.ndarray:
        """The first weak form, for each δu that the supports allow, and zero for the others."""
        boundary = self._model.boundary
        residual = self.forces(trial)
        if self._model.pressure:
            residual = np.concatenate([residual, self.gaps(trial)])
        residual = residual - trial.load * boundary.traction
        residual[boundary.fixed] = 0
        return residual

    def forces(self, trial: Trial) -> np.ndarray:
        """What the supports, the grips and the traction have to balance."""
        internal = self.internal_forces(self._model.response(trial))
        return internal + self.inertia.forces(trial) if self.inertia else internal

    def gaps(self, trial: Trial) -> np.ndarray:
        """Its part for each δq."""
        assert self._model.pressure
        constraint = self.constraint(self._model.response(trial))
        return self._model.pressure.load(constraint.gap - constraint.smoothing * self._roughness(trial.u))

    def phase_field(self, trial: Trial, drive: Drive) -> np.ndarray:
        """The second weak form, for each δd that no pin holds, and zero for the others."""
        d, laws = self._model.damage_values(trial.d), self._laws
        viscous = self.viscosity(trial, drive.gc) * (d - self.old_damage(trial.start.fields.d))
        source = self._model.driving_force.source(drive.H, d)
        resistance = laws.local_density(d)[1] * self.retained(trial.start) / (laws.length * laws.normalization)
        local = self._spaces.damage_load(self.weighting * (viscous + source + resistance))
        residual = self.diffusion(trial.start)(trial.d) + local
        residual[trial.start.pinned] = 0
        return residual

    def retained(self, start: State) -> np.ndarray | float:
        """Fatigue's f, at the points."""
        return self._worn(start.memory) if self._model.wear else 1.0

    def diffusion(self, start: State) -> Operator:
        """Of a step from this state. It is constant without fatigue."""
        self.retained(start)
        return self._diffusion

    def viscosity(self, trial: Trial, gc: np.ndarray) -> np.ndarray:
        return self._model.material.eta_f / (gc * (trial.dt * trial.start.haste))

    def potential(self, trial: Trial) -> float:
        """Of which the first weak form is the derivative. It is infinite where a cell is inverted."""
        spaces, work = self._spaces, trial.load * (self._model.boundary.traction @ trial.u)
        density = (response := self._model.response(trial)).potential
        if self._model.pressure:
            density = density + self.pressure_energy(response, trial.u)
        if self.inertia:
            work -= self.inertia.potential(trial)
        potential = float(spaces.sum(spaces.weights @ density - work))
        return potential if np.isfinite(potential) else np.inf

    def pressure_energy(self, response: Response, u: np.ndarray) -> np.ndarray | float:
        """The pressure field's term of the potential. At a solution it sums to what the compliances c and β store."""
        if not self._model.pressure:
            return 0.0
        constraint = self.constraint(response)
        return constraint.energy - constraint.smoothing * (self._roughness(u) ** 2).mean(axis=0) / 2

    def _roughness(self, u: np.ndarray) -> np.ndarray:
        values = self._model.pressure_values(u)
        return values - values.mean(axis=0)

    def crack_density(self, d: np.ndarray) -> np.ndarray:
        """γ at the points."""
        local, length = self._laws.local_density(self._model.damage_values(d))[0].mean(axis=0), self._laws.length
        slope = self._spaces.damage_gradient(d).reshape(len(local), self._spaces.dim)
        return (local / length + length * np.einsum("pi,pi->p", slope, slope)) / self._laws.normalization

    def stiffness_form(self, du: Any, test: Any) -> Any:
        """The first weak form's derivative by u, with `tangent` = ∂P/∂F."""
        (i, J, k, L), gradient = fd.indices(4), self._spaces.kinematics.gradient
        form = self._spaces.over_points(gradient(test)[i, J] * self.tangent[i, J, k, L] * gradient(du)[k, L])
        return form + self.inertia.form(du, test) if self.inertia else form

    def gap_form(self, du: Any, test: Any) -> Any:
        """The pressure's equation's derivative by u, with `gap_by_deformation` = g ∂(J − J̄)/∂F."""
        return self._spaces.over_points(fd.inner(self.gap_by_deformation, self._spaces.kinematics.gradient(du)) * test)

    def compliance_form(self, dp: Any, test: Any) -> Any:
        """And by q, with `gap_by_pressure` = g (∂(J − J̄)/∂q − c) + β, and `smoothing_at_samples` = β."""
        spaces, product = self._spaces, dp * test
        return spaces.over_points(self.gap_by_pressure * product) - spaces.over_samples(
            self.smoothing_at_samples * product
        )

    def diffusion_form(self, dd: Any, test: Any) -> Any:
        """The part of the second weak form's derivative by d that is constant in a step."""
        return self._spaces.over_points(self._diffusivity * fd.inner(fd.grad(dd), fd.grad(test)))

    def reactivity_at(self, trial: Trial, gc: np.ndarray, curvature: np.ndarray) -> np.ndarray:
        """The rest of that derivative is ∫ r δd Δd dV, with this r."""
        return self.weighting * (self.viscosity(trial, gc) + curvature)

    def curvature(self, trial: Trial, drive: Drive) -> np.ndarray:
        """∂/∂d of s + f w′ / (c_w l), at the samples."""
        d, laws = self._model.damage_values(trial.d), self._laws
        resistance = laws.local_density(d)[2] * self.retained(trial.start) / (laws.length * laws.normalization)
        return self._model.driving_force.source_slope(drive.H, d) + resistance

    def _wear_down(self, memory: Memory) -> np.ndarray:
        """Gives f, and puts it into the diffusion."""
        assert self._model.wear
        share = self._model.wear.retained(memory)
        self._diffusivity.dat.data_wo[:] = share * self._intact_diffusivity
        self._assembled.assemble()
        return share

    def _internal_forces(self, response: Response) -> np.ndarray:
        """∫ P : ∇δu dV."""
        weighted = response.points.stress * (self._spaces.weights[:, None] * response.scale)
        if cushion := response.cushion:
            weighted[cushion.rows] += self._spaces.weights[cushion.rows, None] * cushion.stress
        return self._spaces.gradient.transposed(weighted)
