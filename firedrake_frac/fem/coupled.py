"""The linearization of both equations together, ∂Gc/∂r included."""

import firedrake as fd
import numpy as np
from firedrake.assemble import get_assembler
from firedrake.petsc import PETSc

from ..config.schema import Solver
from ..material.kernel import Points
from .mechanics import Mechanics
from .phase_field import PhaseField
from .snes import MUMPS, SolveFailed, configure, global_rows, solve_linear

_PROBE = 1e-7


class CoupledSystem:
    """The blocks that couple u and d are finite differences at the quadrature points, so any law will do."""

    def __init__(self, mechanics: Mechanics, phase_field: PhaseField, settings: Solver) -> None:
        self._mechanics, self._phase_field, self._material = mechanics, phase_field, mechanics.material
        self._spaces = spaces = mechanics.spaces
        mixed = spaces.displacement * spaces.damage
        (du, dd), (v, w) = fd.TrialFunctions(mixed), fd.TestFunctions(mixed)
        self._softening, self._driving = (fd.Function(spaces.at_samples(spaces.dim, spaces.dim)) for _ in range(2))
        form = mechanics.stiffness.form(du, v) + phase_field.diffusion_form(dd, w) + phase_field.reaction_form(dd, w)
        coupling = fd.inner(self._softening, fd.grad(v)) * dd + fd.inner(self._driving, fd.grad(du)) * w
        form += coupling * spaces.sample_dx
        self._assembler = get_assembler(form, mat_type="aij")
        self._jacobian = self._assembler.allocate()
        self._ksp = PETSc.KSP().create(self._jacobian.petscmat.comm)
        self._ksp.setOperators(self._jacobian.petscmat)
        configure(self._ksp, "coupled", {"ksp_type": "preonly", "pc_type": "lu"} | MUMPS | settings.petsc.coupled)

    def newton_step(self, u: np.ndarray, d: np.ndarray, damping: float) -> tuple[np.ndarray, np.ndarray]:
        """The corrections of u and d, with the phase field's own block taken 1 + `damping` times."""
        mechanics, phase_field = self._mechanics, self._phase_field
        mechanics.stiffness.update_tangent(u)
        phase_field.drive_by_material()
        phase_field.update_reactivity(d)
        damage_residual = phase_field.residual(d)
        held = np.concatenate([mechanics.fixed, len(u) + np.flatnonzero(phase_field.at_bounds(d, damage_residual))])
        residual = np.concatenate([mechanics.residual(u), damage_residual / (1 + damping)])
        residual[held] = 0

        values, samples = self._spaces.damage_value(d), self._spaces.samples
        slope = self._material.degradation(values)[1]
        softening, driving = (
            function.dat.data_wo_with_halos.reshape(values.size, -1) for function in (self._softening, self._driving)
        )
        softening[samples] = slope[..., None] * self._stress_by_degradation()
        driving[samples] = self._source_by_deformation(values, slope) * phase_field.weighting[:, None] / (1 + damping)
        matrix = self._assembler.assemble(tensor=self._jacobian).petscmat
        matrix.zeroRowsColumns(global_rows(matrix, held))
        correction = solve_linear(self._ksp, -residual)
        if self._spaces.max(np.abs(correction)) == np.inf:
            raise SolveFailed("the coupled Jacobian is singular")
        return correction[: len(u)], correction[len(u) :]

    def _probe(self) -> Points:
        return Points(*(table.copy() for table in self._material.points))

    def _stress_by_degradation(self) -> np.ndarray:
        points, probe = self._material.points, self._probe()
        probe.degradation[:] *= 1.001
        self._material.respond(probe)
        return np.nan_to_num((probe.stress - points.stress) / (probe.degradation - points.degradation))

    def _source_by_deformation(self, values: np.ndarray, slope: np.ndarray) -> np.ndarray:
        """∂/∂F of (η_f / Gc) ḋ + g′ H."""
        material, points, probe = self._material, self._material.points, self._probe()
        viscous = material.material.eta_f * (values - self._phase_field.old_values) / material.dt
        is_loading = material.trial_driving_force(points, material.toughness(points)) >= material.history

        def source(at: Points) -> np.ndarray:
            gc = material.toughness(at)
            return viscous / gc + is_loading * slope * material.trial_driving_force(at, gc)

        derivative, base = np.empty((*values.shape, points.F.shape[1])), source(points)
        for component in range(points.F.shape[1]):
            probe.F[:, component] += _PROBE
            material.respond(probe)
            derivative[..., component] = (source(probe) - base) / _PROBE
            probe.F[:] = points.F
        return np.nan_to_num(derivative)
