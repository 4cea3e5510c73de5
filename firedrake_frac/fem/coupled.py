"""The linearization of both weak forms together, ∂Gc/∂r included."""

import firedrake as fd
import numpy as np
from firedrake.assemble import get_assembler
from firedrake.petsc import PETSc

from ..config.solvers import Solver
from ..physics.response import Deformation, Response
from .mechanics import Mechanics
from .model import Drive, Model
from .petsc_options import Options
from .phase_field import PhaseField
from .snes import MUMPS, SolveFailed, global_rows, solve_linear
from .state import Fields, Trial
from .weak_forms import WeakForms

_DEFORMATION_PROBE = 1e-7  # near the root of the round-off, as suits a forward difference
_DEGRADATION_PROBE = 1e-3  # relative. The stress is linear in g, or nearly so, and a long probe is the more exact.


class CoupledSystem:
    """The blocks that couple u and d are finite differences at the quadrature points, so any law will do."""

    def __init__(
        self, model: Model, forms: WeakForms, mechanics: Mechanics, phase_field: PhaseField, settings: Solver
    ) -> None:
        self._model, self._forms, self._stiffness, self._phase_field = model, forms, mechanics.stiffness, phase_field
        self._spaces = spaces = model.spaces
        pressure, gradient = model.pressure, spaces.kinematics.gradient
        mixed = fd.MixedFunctionSpace([spaces.displacement, *([pressure.space] if pressure else []), spaces.damage])
        (du, *dp, dd), (v, *q, w) = fd.TrialFunctions(mixed), fd.TestFunctions(mixed)
        self._softening, self._driving = (fd.Function(spaces.at_samples(*[spaces.gradient_size] * 2)) for _ in range(2))
        self._reactivity = fd.Function(spaces.at_samples())
        form = (
            forms.stiffness_form(du, v) + forms.diffusion_form(dd, w) + spaces.over_samples(self._reactivity * dd * w)
        )
        coupling = fd.inner(self._softening, gradient(v)) * dd + fd.inner(self._driving, gradient(du)) * w
        if pressure:  # it changes the energy only by p / κ, so its effect on the damage is left out
            self._leaking = fd.Function(spaces.at_samples())
            form += forms.gap_form(du, *q) + forms.gap_form(v, *dp) + forms.compliance_form(*dp, *q)
            coupling += self._leaking * q[0] * dd
        self._assembler = get_assembler(form + spaces.over_samples(coupling), mat_type="aij")
        self._jacobian = self._assembler.allocate()
        self._ksp = PETSc.KSP().create(self._jacobian.petscmat.comm)
        self._ksp.setOperators(self._jacobian.petscmat)
        self.options = Options(self._ksp, "coupled", {"ksp_type": "preonly", "pc_type": "lu"} | MUMPS, settings)

    def newton_step(self, trial: Trial, damping: float) -> Fields:
        """The corrections of u and d, with the phase field's own block taken 1 + `damping` times."""
        model, forms, phase_field, count = self._model, self._forms, self._phase_field, len(trial.u)
        response, drive = model.response(trial, tangent=True), model.drive(trial)
        self._stiffness.load_tangent(response)
        if forms.inertia:
            forms.inertia.load(trial)
        reactivity = forms.reactivity_at(trial, drive.gc, forms.curvature(trial, drive))
        self._reactivity.dat.data_wo_with_halos[self._spaces.samples] = reactivity
        damage_residual = forms.phase_field(trial, drive)
        held = np.concatenate(
            [model.boundary.fixed, count + np.flatnonzero(phase_field.at_bounds(trial, damage_residual))]
        )
        residual = np.concatenate([forms.equilibrium(trial), damage_residual / (1 + damping)])
        residual[held] = 0

        d, samples = model.damage_values(trial.d), self._spaces.samples
        softening, driving = (
            function.dat.data_wo_with_halos.reshape(d.size, response.points.F.shape[1])
            for function in (self._softening, self._driving)
        )
        slope = np.broadcast_to(model.laws.degradation(d)[1], d.shape)
        probe = model.solid.degraded(response, response.degradation * (1 + _DEGRADATION_PROBE))
        by_damage = slope / (probe.degradation - response.degradation)
        softening[samples] = np.nan_to_num(by_damage[..., None] * (probe.stress - response.stress))
        driving[samples] = self._local_by_deformation(trial, response, drive) * forms.weighting[:, None] / (1 + damping)
        if model.pressure:
            change = forms.constraint(probe).gap - forms.constraint(response).gap
            self._leaking.dat.data_wo_with_halos[samples] = np.nan_to_num(by_damage * change)
        matrix = self._assembler.assemble(tensor=self._jacobian).petscmat
        if model.pressure:
            units = matrix.createVecRight()
            units.set(1)
            model.parts_of(units.array[:count])[1][:] = model.pressure.unit.array_r
            matrix.diagonalScale(units, units)
        matrix.zeroRowsColumns(global_rows(matrix, held))
        correction = solve_linear(self._ksp, -residual)
        if self._spaces.max(np.abs(correction)) == np.inf:
            raise SolveFailed("the coupled Jacobian is singular")
        return Fields(correction[:count], correction[count:])

    def _local_by_deformation(self, trial: Trial, response: Response, drive: Drive) -> np.ndarray:
        """∂/∂F of (η_f / Gc) ḋ + s(H, d)."""
        solid, driving_force, F = self._model.solid, self._model.driving_force, response.points.F
        d = self._model.damage_values(trial.d)
        growth = d - self._forms.old_damage(trial.start.fields.d)
        follows_trial = driving_force.trial(response, drive.gc) == drive.H

        def local(at: Response) -> np.ndarray:
            gc = solid.toughness(at)
            source = driving_force.source(follows_trial * driving_force.trial(at, gc), d)
            return self._forms.viscosity(trial, gc) * growth + source

        base, derivatives = local(response), []
        for probe in _DEFORMATION_PROBE * np.eye(F.shape[1]):
            probed = solid.respond(
                response.start, Deformation(F + probe, response.points.pressure), response.degradation, response.dt
            )
            derivatives.append((local(probed) - base) / _DEFORMATION_PROBE)
        return np.nan_to_num(np.stack(derivatives, axis=-1))
