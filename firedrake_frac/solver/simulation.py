"""A specimen under its load, as a generator of accepted steps."""

import dataclasses
import gc
import logging
from collections.abc import Callable, Iterator

import numpy as np
from firedrake.petsc import PETSc
from mpi4py import MPI

from ..case import Case
from ..fem.snes import SolveFailed, petsc_message
from ..state import SEVERED, Clock, Record, Snapshot
from .adaptivity import Adaptivity
from .attempt import Attempts, Interrupted
from .problem import Fields, Problem
from .snapshots import collect_state, restore_state
from .stepping import StepControl

log = logging.getLogger(__name__)
_MAX_FAILURES_IN_A_ROW = 30
_RUPTURED = "ruptured", "the crack parts the grip from the supports"


class _CollapseEnded(Exception):
    """A step after the specimen has parted only draws the end of the curve, and is not worth a second attempt."""


class Simulation:
    """`status` and `reason` say how it ended. Whenever `steps` yields or ends, the state is an accepted one."""

    def __init__(self, case: Case, comm: MPI.Intracomm = MPI.COMM_WORLD, snapshot: Snapshot | None = None) -> None:
        config, specimen, program = case.config, case.specimen, case.program
        self.config, self.program, self.comm = config, program, comm
        self.status, self.reason = "running", ""
        self._has_parted = False
        self.problem = Problem(config, specimen, program.control, comm)
        if snapshot:
            restore_state(self.problem, snapshot)
        self.record = snapshot.record if snapshot else self.problem.start()
        self.clock = dataclasses.replace(snapshot.clock) if snapshot else Clock()
        self._control = StepControl(config, specimen, program, self.clock)

    def snapshot(self, everywhere: bool = False) -> Snapshot:
        """Its arrays are whole on the first rank, or on all."""
        problem, clock = self.problem, dataclasses.replace(self.clock)
        nodal, quadrature = collect_state(problem, everywhere)
        return Snapshot(
            problem.specimen,
            self.program,
            problem.spaces.degree,
            clock,
            self.record,
            nodal,
            quadrature,
            problem.spaces.rule,
        )

    def steps(self, stop_reason: Callable[[], str] = str) -> Iterator[Record]:
        """`stop_reason` is asked once an iteration. If it gives one on any rank, the step in hand is dropped."""
        adaptivity = Adaptivity(self.config) if self.config.solver.adapt else None
        self._judge()
        while self.status == "running":
            try:
                with np.errstate(all="ignore"):  # failed trials are full of NaN, and are found by their potential
                    if adaptivity and adaptivity.is_due(self.problem):
                        self._refine(adaptivity)
                    self._step(stop_reason)
            except Interrupted as stop:
                self.status, self.reason = "interrupted", str(stop)
            except _CollapseEnded:
                self.status, self.reason = _RUPTURED
            except (SolveFailed, PETSc.Error) as error:
                cause = f"PETSc says: {petsc_message(error)}" if isinstance(error, PETSc.Error) else str(error)
                self.status, self.reason = "failed", f"gave up {self._where()}: {cause}"
            else:
                gc.collect(0)  # a few small cycles hold large arrays, which Python's own count would overlook
                self._judge()
                yield self.record

    def _where(self) -> str:
        record = self.record
        load = f"{record.displacement:.6g} mm and {record.force:.6g} N"
        return f"after step {self.clock.step}, at {record.time:.6g} s, {load}"

    def _step(self, stop_reason: Callable[[], str]) -> None:
        problem, control, last = self.problem, self._control, self.record
        attempts = Attempts(problem, self.clock, last, stop_reason)
        newton_before, cause = problem.mechanics.solver.iterations, ""
        while True:
            step = control.propose(last)
            if step.dt < self.config.solver.min_time_step or control.failures >= _MAX_FAILURES_IN_A_ROW:
                raise SolveFailed(f"{cause or 'the damage grows too fast'}, even with a time step of {step.dt:.2g} s")
            try:
                fields = attempts.solve(step, briefly=self._has_parted)
                reached = problem.mechanics.displacement(fields.u), problem.mechanics.force(fields.u)
                if not control.skips_feature(last, *reached):
                    break
                cause = "the step passes over a peak or a drop"
            except SolveFailed as error:
                if self._has_parted:
                    raise _CollapseEnded from None
                cause = str(error)
            log.debug("rejected a step of %.3g s: %s", step.dt, cause)
            control.reject(step)

        damage_step = problem.damage_step(fields.d)
        self.record = dataclasses.replace(
            problem.accept(fields, last),
            time=control.advance(step.dt),
            staggered_iterations=attempts.iterations,
            newton_iterations=problem.mechanics.solver.iterations - newton_before,
        )
        self.clock.staggered_iterations += attempts.iterations
        control.plan_next(last, self.record, damage_step, attempts.is_paced(step), step.is_retry)

    def _judge(self) -> None:
        now, settings, clock = self.record, self.config.solver, self.clock
        is_over = now.time >= self.program.times[-1]
        self._has_parted = self._is_parted()
        if self._has_parted and (is_over or not self._is_collapsing()):
            self.status, self.reason = _RUPTURED
        elif is_over:
            self.status, self.reason = "completed", "the load program has ended"
        elif abs(now.force) < (settings.stop_below_peak or 0) * abs(clock.peak_force):
            self.status, self.reason = "completed", "the force has fallen to solver.stop_below_peak"
        elif clock.step >= settings.max_steps:
            self.status, self.reason = "failed", f"reached solver.max_steps {self._where()}"

    def _is_collapsing(self) -> bool:
        """Once parted, the steps go on while the force collapses, so that the curve ends where the specimen does."""
        now, clock = self.record, self.clock
        grip_stands = abs(self.program.at(now.time - now.time_step) - now.displacement) < 1e-4 * abs(now.displacement)
        # A step of nanoseconds loses little force, however fast it falls.
        least_drop = min(0.1, 1e4 * now.time_step / now.time) if now.time else 0.1
        is_dropping = abs(now.force) < (1 - least_drop) * abs(clock.previous_force)
        return grip_stands and is_dropping and abs(now.force) > 0.01 * abs(clock.peak_force)

    def _is_parted(self) -> bool:
        now, problem = self.record, self.problem
        is_slack = abs(now.force) < 0.05 * abs(self.clock.initial_stiffness * now.displacement)
        damage = problem.spaces.nodal_damage(problem.accepted.d)
        return now.max_damage >= SEVERED and problem.crack.severs(damage, is_slack, self.program.control == "force")

    def _refine(self, adaptivity: Adaptivity) -> None:
        snapshot = adaptivity.refined(self.problem, self.snapshot(everywhere=True))
        if len(snapshot.specimen.mesh.cells) > self.config.solver.max_cells:
            raise SolveFailed("refining would exceed solver.max_cells")
        problem = Problem(self.config, snapshot.specimen, self.program.control, self.comm)
        restore_state(problem, snapshot)
        # Settling in no time keeps the move to the new mesh's equilibrium from counting as a rate of deformation.
        (u, d), before = problem.accepted, problem.previous
        problem.evaluate_accepted(self.program.at(self.clock.time))
        try:
            settled = problem.mechanics.solve(u, Attempts(problem, self.clock, self.record, str).tolerance(u))
        except SolveFailed as error:
            # Splitting a torn cell can invert a piece. If the crack outruns the fine cells meanwhile, the run warns.
            log.debug("put off refining: %s", error)
            return
        problem.material.take_as_reference()
        problem.set_state(Fields(settled, d), Fields(before.u + settled - u, before.d))
        self.problem = problem
        log.debug("refined to %d cells", len(snapshot.specimen.mesh.cells))
        gc.collect()
        PETSc.garbage_cleanup(problem.spaces.mesh.comm)
