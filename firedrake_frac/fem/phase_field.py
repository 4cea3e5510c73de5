"""Solves the second weak form for d, at a fixed drive, and keeps d within its bounds."""

import functools
from typing import Any, NamedTuple

import numpy as np
from firedrake.petsc import PETSc

from ..config.solvers import Solver
from .crack_zone import CrackZone
from .memo import Memo
from .model import Drive, Model
from .reaction import Reaction
from .snes import Callbacks, Snes, SolveFailed, Unsolvable, factorization, global_rows, weakly
from .state import State, Trial
from .weak_forms import WeakForms

# On a mesh near the length scale the reaction term dominates, so this takes few iterations however large the mesh.
# But in an open crack H differs by many orders between the points of one cell. Then the incomplete factor breaks down,
# the iterations go into the hundreds, and a full factor is the cheaper.
_ITERATIVE = {"ksp_type": "cg", "ksp_rtol": 1e-3, "pc_type": "bjacobi", "sub_pc_type": "icc"}
# Quadratic tetrahedra take ten times the iterations, which counts on a large mesh. The staggered loop solves again for
# what this tolerance leaves.
_ROUGH, _ROUGH_FROM_UNKNOWNS = {"ksp_rtol": 0.03}, 10_000
# A full factor costs so many iterations up to so many unknowns, and beyond, more by this power of the size.
_COST_OF_A_FACTOR = {2: (40, 2_000, 0.5), 3: (60, 10_000, 1.0)}
_DIRECT_SOLVES = 5  # before iterating is tried again: in plane stress a breakdown soon passes
_IN_THE_CRACK = 30  # l times the curvature of the local terms, which is about 1 / (1 − d)
_UNBOUNDED = {"snes_type": "ksponly"}
_BOUNDED = {
    "snes_type": "vinewtonrsls",
    "snes_linesearch_type": "basic",
    "snes_rtol": 1e-7,  # a loose solve would leave the wrong nodes on their bounds
    "snes_divergence_tolerance": -3,  # none: the residual jumps as nodes leave their bounds
    "snes_vi_zero_tolerance": 1e-12,  # PETSc's own would hold a node whose damage has just begun to grow
    "snes_max_it": 30,  # the staggered loop takes what is left
}
_NEGLIGIBLE_RESIDUAL = 1e-8  # times l^(dim − 1), which is about what a node on a crack has in each term


class Bounds(NamedTuple):
    lower: np.ndarray
    upper: np.ndarray
    has_pins: bool  # on any rank


class Projection(NamedTuple):
    """The weak form along the step's damage increment e, and its derivatives."""

    residual: float
    stiffness: float  # by the size of e, viscosity aside
    viscosity: float  # by the size of e, times Δt
    by_drive: np.ndarray  # by H at each of this rank's points


class PhaseField:
    def __init__(self, model: Model, forms: WeakForms, settings: Solver) -> None:
        self._model, self._forms, self._settings = model, forms, settings
        self._spaces = spaces = model.spaces
        self._reaction = Reaction(spaces)
        self._matrix = self._reaction.matrix
        self._has_zone = spaces.dim == 3 and spaces.degree > 1 and not settings.petsc.phase_field
        self._in_the_crack = np.zeros(len(spaces.node_ids), bool)
        self.solver = self._solver(
            is_direct=settings.scheme == "plain" and settings.linear_solver in ("auto", "direct")
        )
        self._direct_solves_left = 0
        self._bounds = Memo(self._bounds_from)

    def solve(self, trial: Trial, drive: Drive) -> np.ndarray:
        """Exact for quadratic degradation. Otherwise it is one Newton step, and the staggered loop takes the rest."""
        callbacks = Callbacks(
            residual=lambda d: self._forms.phase_field(trial.but(d=d), drive),
            jacobian=lambda d: self._jacobian(trial.but(d=d), drive),
            bounds=self._bounds(trial.start)[:2] if self._model.is_bounded else None,
        )
        d = self._solve(self.project(trial.start, trial.d), callbacks)
        if self.solver.options.given:
            self._check_progress(trial, trial.but(d=d), drive)
        return d

    def project(self, start: State, d: np.ndarray) -> np.ndarray:
        lower, upper, has_pins = self._bounds(start)
        return np.clip(d, lower, upper) if has_pins or self._model.is_bounded else d

    def at_bounds(self, trial: Trial, residual: np.ndarray) -> np.ndarray:
        """Marks the nodes that a bound or a pin holds."""
        lower, upper, _ = self._bounds(trial.start)
        return ((trial.d <= lower) & (residual >= 0)) | ((trial.d >= upper) & (residual <= 0))

    def along_increment(self, trial: Trial, drive: Drive) -> Projection:
        forms, spaces, driving_force = self._forms, self._spaces, self._model.driving_force
        residual = forms.phase_field(trial, drive)
        e = np.where(self.at_bounds(trial, residual), 0, trial.d - trial.start.fields.d)
        d_values, e_values = self._model.damage_values(trial.d), spaces.damage_value(e)
        weighted = spaces.weights * forms.weighting / len(e_values) * e_values
        stiffness = e @ forms.diffusion(trial.start)(e) + np.vdot(weighted, forms.curvature(trial, drive) * e_values)
        viscosity = np.vdot(weighted, forms.viscosity(trial, drive.gc) * e_values) * trial.dt
        units = np.eye(len(drive.H))[..., None]
        by_drive = np.array([(weighted * driving_force.source(unit, d_values)).sum(axis=0) for unit in units])
        residual, stiffness, viscosity = spaces.sum(np.array([e @ residual, stiffness, viscosity]))
        return Projection(residual, stiffness, viscosity, by_drive)

    def _solve(self, start: np.ndarray, callbacks: Callbacks) -> np.ndarray:
        if not self._direct_solves_left:
            try:
                return self.solver.solve(start, callbacks)
            except SolveFailed:
                ran_out = self.solver.snes.ksp.reason == PETSc.KSP.ConvergedReason.DIVERGED_MAX_IT
                if self.solver.options.given or not ran_out:
                    raise
            self._direct_solves_left = _DIRECT_SOLVES
        self._direct_solves_left -= 1
        return self._direct.solve(start, callbacks)

    @functools.cached_property
    def _direct(self) -> Snes:
        return self._solver(is_direct=True)

    def _solver(self, is_direct: bool) -> Snes:
        model, dim = self._model, self._spaces.dim
        options: dict[str, Any] = _UNBOUNDED
        if model.is_bounded:
            options = _BOUNDED | {"snes_atol": _NEGLIGIBLE_RESIDUAL * model.laws.length ** (dim - 1)}
        linear = {"ksp_type": "preonly"} | factorization(self._matrix) if is_direct else _ITERATIVE
        if not is_direct and not self._settings.petsc.phase_field:
            iterations, size, power = _COST_OF_A_FACTOR[dim]
            linear = linear | {"ksp_max_it": round(iterations * max(1, self._matrix.size[0] / size) ** power)}
        if self._has_zone and not is_direct and not model.is_bounded and self._matrix.size[0] > _ROUGH_FROM_UNKNOWNS:
            linear = linear | _ROUGH
        solver = Snes("phase_field", (self._matrix, self._matrix), options | linear, self._settings)
        if self._has_zone and not is_direct:
            solver.snes.ksp.pc.setType("python")
            solver.snes.ksp.pc.setPythonContext(CrackZone(weakly(self._rows_in_the_crack)))
        return solver

    def _rows_in_the_crack(self) -> np.ndarray:
        """Of those that are being solved for."""
        if not self._model.is_bounded:
            return self._in_the_crack
        free = self.solver.snes.getVIInactiveSet().indices - self._matrix.getOwnershipRange()[0]
        return self._in_the_crack[free]

    def _mark_the_crack(self, curvature: np.ndarray) -> None:
        spaces = self._spaces
        is_stiff = curvature[0] * self._model.laws.length > _IN_THE_CRACK
        marked = np.zeros(len(spaces.ghosted_node_ids), bool)
        marked[spaces.damage.cell_node_list[is_stiff[spaces.at_points().cell_node_list].any(axis=1)]] = True
        self._in_the_crack = spaces.on_any_rank(marked)[: len(spaces.node_ids)]

    def _check_progress(self, before: Trial, after: Trial, drive: Drive) -> None:
        """A solve that a user's options end early moves d too little, which the schemes would take for convergence."""
        residual, diagonal = self._forms.phase_field(after, drive), self._matrix.getDiagonal()
        free = ~self.at_bounds(after, residual) & (diagonal.array_r > 0)
        left = self._spaces.max(np.abs(residual[free] / diagonal.array_r[free]))
        moved = self._spaces.max(np.abs(after.d - before.d))
        if left > max(self._settings.damage_tolerance, moved):
            failure = SolveFailed if moved or left == np.inf else Unsolvable
            raise failure("under solver.petsc.phase_field, the solve for the damage stops short of its solution")

    def _jacobian(self, trial: Trial, drive: Drive) -> None:
        curvature = self._forms.curvature(trial, drive)
        if self._has_zone:
            self._mark_the_crack(np.broadcast_to(curvature, self._spaces.samples.shape))
        self._reaction.assemble(self._forms.reactivity_at(trial, drive.gc, curvature))
        self._matrix.axpy(1.0, self._forms.diffusion(trial.start).matrix, PETSc.Mat.Structure.SAME_NONZERO_PATTERN)
        if self._bounds(trial.start).has_pins:
            self._matrix.zeroRowsColumns(global_rows(self._matrix, np.flatnonzero(trial.start.pinned)))
        self._matrix.setOption(PETSc.Mat.Option.SYMMETRIC, True)

    def _bounds_from(self, start: State) -> Bounds:
        old, pinned, is_bounded = start.fields.d, start.pinned, self._model.is_bounded
        floor = old if self._settings.irreversibility == "bound" else np.full_like(old, 0 if is_bounded else -np.inf)
        lower, upper = np.where(pinned, 1.0, floor), np.where(pinned | is_bounded, 1.0, np.inf)
        return Bounds(lower, np.where(self._model.spared, lower, upper), self._spaces.sum(int(pinned.sum())) > 0)
