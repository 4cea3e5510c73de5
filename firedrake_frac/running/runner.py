"""Starts or resumes a run, and sees it to its end."""

import contextlib
import dataclasses
import gc
import logging
import math
import shutil
import sys
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from ..case import Case
from ..config.section import to_plain
from ..config.shifting import isothermal
from ..errors import InputError, StorageError
from ..results.checkpoint import Checkpoint, with_sliced_fields
from ..results.folder import CONFIG, FINISHED, LAWS, LOG, REPORT, SUMMARY, Results, record_errors, write_config
from ..results.inputs import INPUTS
from ..results.measured import MEASURED, errors_in_words
from ..results.storage import claim, locked
from .failure import recording_failure
from .progress import Progress
from .ranks import on_first_rank, start_mpi
from .restart import is_finished, plan_restart, store_plan
from .signals import on_stop_signal

log = logging.getLogger(__name__)


def start_run(
    case: Case, folder: Path, key: str, may_rename: bool = False, bar: bool = False, started: float | None = None
) -> Results:
    """`key` is what the user calls the folder."""
    started, comm = started or time.monotonic(), start_mpi()
    with contextlib.ExitStack() as held:

        def open_folder() -> Path:
            claimed = claim(folder, key, may_rename)
            held.enter_context(locked(claimed))
            claim(claimed, key, may_rename=False)  # another run may have got in before the lock
            write_config(claimed, to_plain(case.config))
            held.enter_context(_logging_to(claimed))
            return claimed

        folder = on_first_rank(comm, open_folder)
        try:
            _execute(comm.bcast(case), None, folder, comm, bar, started, math.inf)
        except InputError:
            on_first_rank(comm, lambda: _give_back(folder))
            raise
    return _settled(folder, comm)


def resume_run(
    folder: Path,
    overrides: Sequence[str] = (),
    bar: bool = False,
    started: float | None = None,
    seconds: float = math.inf,
) -> Results:
    """`seconds` limits this process alone, where output.wall_time_limit stays with the run."""
    started, comm = started or time.monotonic(), start_mpi()
    with contextlib.ExitStack() as held:

        def open_folder() -> tuple[Case, Checkpoint | None] | None:
            held.enter_context(locked(folder))
            held.enter_context(_logging_to(folder))
            case, checkpoint = plan_restart(folder, overrides, may_write=True)
            # A fallback to the checkpoint before may have set a finished run back.
            if is_finished(folder, overrides) and (not checkpoint or checkpoint.status in FINISHED):
                log.info("%s has already %s", folder, Results(folder).summary["status"])
                record_errors(folder)  # had it been killed at its very end
                if not (folder / REPORT).exists():
                    _report(case, folder)
                return None
            if checkpoint:  # it holds the mesh, so the file has not been read again
                case = dataclasses.replace(case, mesh_warnings=tuple(Results(folder).summary.get("mesh_warnings", ())))
            return case, checkpoint

        if plan := on_first_rank(comm, open_folder):
            _execute(*plan, folder, comm, bar, started, seconds)
    return _settled(folder, comm)


def _give_back(folder: Path) -> None:
    """Empties the folder of a run that was refused before its first step, so that the corrected command can have it."""
    if not (folder / SUMMARY).exists():
        shutil.rmtree(folder / LAWS, ignore_errors=True)
        for name in (CONFIG, INPUTS, LOG, MEASURED):
            (folder / name).unlink(missing_ok=True)


def _settled(folder: Path, comm: Any) -> Results:
    comm.Barrier()
    return Results(folder)


def _execute(
    case: Case, checkpoint: Checkpoint | None, folder: Path, comm: Any, bar: bool, started: float, seconds: float
) -> None:
    received: list[str] = []
    with on_stop_signal(received.append), recording_failure(folder), contextlib.ExitStack() as running:
        for warning in (warnings := case.warnings()):
            was_shown = warning in case.mesh_warnings and not checkpoint
            log.warning("%s", warning, extra={"for_console": not was_shown})
        if temperature := case.config.loading.temperature:
            log.info("%s", isothermal(temperature, case.config.shift_factor))
        if case.program.reading:
            log.info("%s", case.program.reading)
        if case.measured:
            log.info("%s", case.measured.reading)
        where = f"from step {checkpoint.snapshot.clock.step}" if checkpoint else "from the start"
        cells, ranks = len(case.specimen.mesh.cells), f"{comm.size} rank{'s' * (comm.size > 1)}"
        log.info("Running %s in %d cells on %s %s, into %s", case.specimen.size, cells, ranks, where, folder)
        with _loading_firedrake(running):
            from ..solver.stepper import Stepper
            from .recorder import Recorder

        stepper = Stepper(case, comm, with_sliced_fields(checkpoint, comm) if checkpoint else None)
        on_first_rank(comm, lambda: store_plan(folder, case.config))  # only now that PETSc has taken its options
        recorder = Recorder(folder, case, stepper, checkpoint, started, warnings)
        first_step = stepper.state.clock.step
        limit = min(seconds, case.config.output.wall_time_limit or math.inf)

        def stop_reason() -> str:
            # At least one step is taken, or a requeued job might never get anywhere.
            margin = min(0.1 * limit, 30) + 3 * recorder.checkpoint_seconds
            is_late = time.monotonic() - started > limit - margin and stepper.state.clock.step > first_step
            return f"received {received[0]}" if received else "the wall-time limit is near" if is_late else ""

        with contextlib.closing(Progress(case.program, bar)) as progress:
            try:
                recorder.begin()
                for record in stepper.steps(stop_reason):
                    recorder.add(record)
                    progress.show(stepper.state.clock, record)
                recorder.finish()
            except StorageError as error:
                recorder.fail(str(error))
                raise StorageError(f"{error}; the last checkpoint is whole, so make room and resume {folder}") from None
    _announce(Results(folder))
    if case.measured and stepper.verdict.status in FINISHED:
        on_first_rank(comm, lambda: log.info("%s", errors_in_words(record_errors(folder))))
    if stepper.verdict.status != "interrupted":
        on_first_rank(comm, lambda: _report(case, folder))


@contextlib.contextmanager
def _loading_firedrake(running: contextlib.ExitStack) -> Iterator[None]:
    """Its million objects are set aside, or the first step and every refinement would search them for garbage."""
    is_first = "firedrake" not in sys.modules
    yield
    if is_first and not gc.get_freeze_count():
        gc.freeze()
        running.callback(gc.unfreeze)


def _announce(results: Results) -> None:
    summary = results.summary
    status = summary["status"]
    if status not in FINISHED:
        say = log.warning if status == "interrupted" else log.error
        say("%s: %s. Every step so far is kept; to go on: resume %s", status, summary["reason"], results.folder)
        return
    load = f"a peak of {summary['peak_force']:.5g} N"
    load += f" at {summary['displacement_at_peak']:.5g} mm" if summary["control"] == "displacement" else ""
    load += f", in cycle {summary['cycles_to_rupture']}" if summary["cycles_to_rupture"] else ""
    log.info("The run %s at %.5g s, with %s. Results: %s", status, summary["final_time"], load, results.folder)


def _report(case: Case, folder: Path) -> None:
    if case.config.output.report:
        from ..results.report import write_report

        write_report(Results(folder))


@contextlib.contextmanager
def _logging_to(folder: Path) -> Iterator[None]:
    package, handler = (
        logging.getLogger("firedrake_frac"),
        logging.FileHandler(folder / LOG, encoding="utf-8", errors="backslashreplace"),
    )
    handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s"))
    handler.handleError = lambda record: None  # type: ignore[method-assign]  # a full disk is reported once, elsewhere
    level = package.level
    package.setLevel(logging.DEBUG)
    package.addHandler(handler)
    try:
        yield
    finally:
        package.setLevel(level)
        package.removeHandler(handler)
        with contextlib.suppress(OSError):
            handler.close()
