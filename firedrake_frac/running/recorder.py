"""Writes a simulation's steps into its folder. Every rank calls every method."""

import contextlib
import logging
import math
import platform
import time
from pathlib import Path
from typing import Any

import numpy as np

from ..case import Case
from ..config.loadings import Cyclic, CyclicForce
from ..config.section import to_plain
from ..errors import StorageError
from ..results import fields
from ..results.checkpoint import FORMAT_VERSION, Checkpoint, save_checkpoint
from ..results.folder import FINISHED, HISTORY, SUMMARY, Results
from ..results.storage import csv_text, write_atomically, write_json
from ..solver.ending import Verdict
from ..solver.snapshots import snapshot_of
from ..solver.stepper import Stepper
from ..solver.views import piece_of
from ..solver.watch import Watch
from ..specimen.loads import build_program
from ..state import Record
from ..version import __version__, version_of
from .ranks import on_first_rank, together

log = logging.getLogger(__name__)
_RESERVE = ".reserve"  # space given back when the disk is full, so that the summary can still say so
_RESERVE_BYTES = 32_768  # several summaries
_PROGRESS_OF_A_RUN = 1.3  # by the measure of `_frame_is_due`, in a test to rupture
_INDEXED_AT_ONCE = 100  # frames: beyond, a live index may lag by a hundredth, or its cost would go with their square
_FEW_CYCLES = 10  # of more, the frames do not follow each stroke
_DECADES = 10  # of cycles, which would count as a whole run's progress


class Recorder:
    def __init__(
        self,
        folder: Path,
        case: Case,
        stepper: Stepper,
        resumed: Checkpoint | None,
        started: float,
        warnings: list[str],
    ) -> None:
        self._folder, self._case, self._stepper, self._comm = folder, case, stepper, stepper.comm
        self._history = list(resumed.history) if resumed else [stepper.state.record]
        self._frames = [(step, ranks) for step, ranks in resumed.frames.tolist()] if resumed else []
        self._started = started - (resumed.wall_time if resumed else 0)
        self._is_new, self._checkpointed = resumed is None, time.monotonic()
        self._scale = stepper.policy.displacement_scale
        self._versions = {"firedrake_frac": __version__, "python": platform.python_version()}
        self._versions |= {name: version_of(name) for name in ("firedrake", "petsc4py", "numba", "gmsh")}
        stored = on_first_rank(self._comm, lambda: Results(folder).summary) if resumed else None
        self._watch, self._set_up_warnings = Watch(case, stepper.state, warnings, stored), warnings
        self.checkpoint_seconds = 0.0

    def begin(self) -> None:
        """The history and the frames are set back to the checkpoint, so that no row is doubled or lost."""

        def rewind() -> None:
            self._write_summary()
            write_atomically(self._folder / _RESERVE, bytes(_RESERVE_BYTES))
            rows = [list(record.columns.values()) for record in self._history]
            write_atomically(self._folder / HISTORY, csv_text([list(self._history[0].columns), *rows]))
            self._write_index()
            fields.remove_unlisted(self._folder, self._frames)

        on_first_rank(self._comm, rewind)
        if self._is_new:
            self._write_frame()
            self._checkpoint()

    def add(self, record: Record) -> None:
        self._history.append(record)
        self._watch.follow(self._stepper.problem, self._stepper.state)

        def append() -> bool:
            with (self._folder / HISTORY).open("a") as file:
                file.write(csv_text([list(record.columns.values())]))
            return time.monotonic() - self._checkpointed >= self._case.config.output.checkpoint_interval

        checkpoint_is_due = on_first_rank(self._comm, append)
        if self._frame_is_due(record):
            self._write_frame()
        if checkpoint_is_due:
            self._checkpoint()
            on_first_rank(self._comm, self._write_summary)

    def finish(self) -> None:
        stepper = self._stepper
        is_finished = stepper.verdict.status in FINISHED
        if is_finished and stepper.state.clock.step not in (step for step, _ in self._frames):
            self._write_frame()
        on_first_rank(self._comm, self._write_index)
        self._checkpoint()
        self._watch.conclude(stepper.problem, stepper.state, is_finished)
        for text in self._watch.warnings(stepper.state):
            log.warning("%s", text)
        on_first_rank(self._comm, self._close)

    def fail(self, reason: str) -> None:
        """Leaves the last checkpoint as it is."""
        self._stepper.verdict = Verdict("failed", reason)
        with contextlib.suppress(StorageError):
            on_first_rank(self._comm, self._close)

    def _close(self) -> None:
        (self._folder / _RESERVE).unlink(missing_ok=True)
        self._write_summary()

    def _frame_is_due(self, now: Record) -> bool:
        """Loading, waiting and cracking all count as progress."""
        last = self._history[self._frames[-1][0] if self._frames else 0]
        progress = abs(now.displacement - last.displacement) / (2 * max(self._scale, abs(now.displacement)))
        progress += (now.time - last.time) / self._case.program.times[-1] / 2
        if (cycles := self._case.program.cycles) and cycles.number > _FEW_CYCLES:
            # Only peaks show the waiting, and a life may have any order of magnitude.
            old, new = (1 + cycles.count_at(record.time) for record in (last, now))
            waited = math.log10(new / old) / _DECADES + abs(now.max_damage - last.max_damage) / 2
            progress = waited if new % 1 == 0.5 else 0
        progress += abs(now.crack_length - last.crack_length) / self._case.specimen.extent[0]
        return bool(progress * self._case.config.output.frames >= _PROGRESS_OF_A_RUN)

    def _write_frame(self) -> None:
        if not self._case.config.output.frames:
            return
        state = self._stepper.state
        step, piece = state.clock.step, piece_of(self._stepper.problem, state)
        frame = fields.Frame(*piece[:-1])
        together(self._comm, lambda: fields.write_piece(self._folder, step, self._comm.rank, frame, piece.stress))
        self._frames.append((step, self._comm.size))
        if len(self._frames) % (1 + len(self._frames) // _INDEXED_AT_ONCE) == 0:
            on_first_rank(self._comm, lambda: self._write_index(sync=False))  # the end, or a resume, writes it anew

    def _write_index(self, sync: bool = True) -> None:
        if self._frames:
            fields.write_index(self._folder, self._frames, [record.time for record in self._history], sync)

    def _checkpoint(self) -> None:
        began, stepper = time.monotonic(), self._stepper
        frames, config = np.array(self._frames, int).reshape(-1, 2), to_plain(self._case.config)
        snapshot = snapshot_of(stepper.problem, stepper.state)
        checkpoint = Checkpoint(snapshot, config, self._history, frames, stepper.verdict.status, began - self._started)
        together(self._comm, lambda: save_checkpoint(self._folder, checkpoint, is_writer=self._comm.rank == 0))
        self._checkpointed = time.monotonic()
        self.checkpoint_seconds = self._checkpointed - began

    def _cycles_to_rupture(self) -> int | None:
        """The number of the cycle in which the specimen parted."""
        loading = self._case.config.loading  # an older checkpoint's program is a plain list of corners
        if self._stepper.verdict.status != "ruptured" or not isinstance(loading, Cyclic | CyclicForce):
            return None
        cycles = build_program(loading).cycles
        assert cycles
        return max(1, math.ceil(cycles.count_at(self._stepper.state.clock.time)))

    def _write_summary(self) -> None:
        problem, state, verdict = self._stepper.problem, self._stepper.state, self._stepper.verdict
        clock, record, specimen = state.clock, state.record, problem.specimen
        summary: dict[str, Any] = {
            "status": verdict.status,
            "reason": verdict.reason,
            "peak_force": clock.peak_force,
            "displacement_at_peak": clock.displacement_at_peak,
            "final_time": record.time,
            "final_displacement": record.displacement,
            "rupture_time": record.time if verdict.status == "ruptured" else None,
            "cycles_to_rupture": self._cycles_to_rupture(),
            "steps": clock.step,
            "rejected_steps": clock.rejected_steps,
            "staggered_iterations": clock.staggered_iterations,
            "wall_time": time.monotonic() - self._started,
            "ranks": self._comm.size,
            "cells": len(specimen.mesh.cells),
            "unknowns": problem.model.unknowns,
            "control": state.program.control,
            "mirrors": specimen.mirrors,
            "warnings": [*self._set_up_warnings, *self._watch.warnings(state)],
            "versions": self._versions,
            "format_version": FORMAT_VERSION,
        }
        if self._case.config.loading.temperature:
            summary["shift_factor"] = self._case.config.shift_factor
        if self._case.mesh_warnings:
            summary["mesh_warnings"] = self._case.mesh_warnings
        summary |= self._watch.summary
        if specimen.reports_grips:
            summary["peak_forces"] = {
                grip.group: max((getattr(row, f"force_{grip.group}") for row in self._history), key=abs)
                for grip in specimen.grips
            }
        write_json(self._folder / SUMMARY, summary)
