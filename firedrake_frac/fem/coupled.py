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
        self._softening, self._driving = (fd.Function(spaces.at_points(spaces.dim, spaces.dim)) for _ in range(2))
        form = mechanics.stiffness_form(du, v) + phase_field.diffusion_form(dd, w) + phase_field.reaction_form(dd, w)
        form += (fd.inner(self._softening, fd.grad(v)) * dd + fd.inner(self._driving, fd.grad(du)) * w) * spaces.dx
        self._assembler = get_assembler(form, mat_type="aij")
        self._jacobian = self._assembler.allocate()
        self._ksp = PETSc.KSP().create(self._jacobian.petscmat.comm)
        self._ksp.setOperators(self._jacobian.petscmat)
        configure(self._ksp, "coupled", {"ksp_type": "preonly", "pc_type": "lu"} | MUMPS | settings.petsc.coupled)

    def newton_step(self, u: np.ndarray, d: np.ndarray, damping: float) -> tuple[np.ndarray, np.ndarray]:
        """The corrections of u and d, with the phase field's own block taken 1 + `damping` times."""
        mechanics, phase_field = self._mechanics, self._phase_field
        mechanics.update_tangent(u)
        phase_field.drive_by_material()
        phase_field.update_reactivity(d)
        damage_residual = phase_field.residual(d)
        held = np.concatenate([mechanics.fixed, len(u) + np.flatnonzero(phase_field.at_bounds(d, damage_residual))])
        residual = np.concatenate([mechanics.residual(u), damage_residual / (1 + damping)])
        residual[held] = 0

        slope = self._material.degradation(self._spaces.damage_value(d))[1][:, None]
        stress_by_degradation, driving_by_deformation = self._derivatives()
        self._softening.dat.data_wo_with_halos.reshape(len(slope), -1)[:] = slope * stress_by_degradation
        scale = slope * phase_field.weighting[:, None] / (1 + damping)
        self._driving.dat.data_wo_with_halos.reshape(len(slope), -1)[:] = scale * driving_by_deformation
        matrix = self._assembler.assemble(tensor=self._jacobian).petscmat
        matrix.zeroRowsColumns(global_rows(matrix, held))
        correction = solve_linear(self._ksp, -residual)
        if self._spaces.max(np.abs(correction)) == np.inf:
            raise SolveFailed("the coupled Jacobian is singular")
        return correction[: len(u)], correction[len(u) :]

    def _derivatives(self) -> tuple[np.ndarray, np.ndarray]:
        """∂P/∂g and ∂H/∂F."""
        material, points = self._material, self._material.points
        driving = material.trial_driving_force(points, material.toughness(points))
        probe = Points(*(table.copy() for table in points))
        by_deformation = np.empty_like(points.F)
        for component in range(points.F.shape[1]):
            probe.F[:, component] += _PROBE
            material.respond(probe)
            by_deformation[:, component] = material.trial_driving_force(probe, material.toughness(probe)) - driving
            probe.F[:] = points.F
        by_deformation *= (driving >= material.history)[:, None] / _PROBE
        probe.degradation[:] *= 1.001
        material.respond(probe)
        by_degradation = (probe.stress - points.stress) / (probe.degradation - points.degradation)
        return np.nan_to_num(by_degradation), np.nan_to_num(by_deformation)
