"""Runs prepared folders side by side, one at a time in each process, so that a crash takes only that case."""

import concurrent.futures
import contextlib
import logging
import queue
import re
import signal
import subprocess
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Self

from ..config.launch import SweepOptions
from ..errors import BAD_INPUT, InputError
from ..results.folder import SUMMARY, Results
from ..results.storage import write_json
from ..running.ranks import find_mpiexec, usable_cores
from ..running.signals import on_stop_signal
from .workers import STDERR, Worker, ask_to_stop, start_on_ranks

log = logging.getLogger(__name__)


def count_workers(options: SweepOptions) -> int:
    cores = options.cores or usable_cores()
    if options.ranks > cores:
        raise InputError(
            f"sweep.ranks: {options.ranks} ranks do not fit on {cores} cores; lower it, or raise sweep.cores"
        )
    if options.ranks > 1 and not find_mpiexec():
        raise InputError("sweep.ranks: needs mpiexec, which is not on the PATH")
    return cores // options.ranks


class Pool:
    """Its workers stay warm from one `run` to the next, until it is closed."""

    def __init__(self, options: SweepOptions) -> None:
        self._ranks, self._workers = options.ranks, count_workers(options)
        self._live: set[subprocess.Popen] = set()
        self._idle: queue.SimpleQueue[Worker] = queue.SimpleQueue()
        self.stopped = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        with concurrent.futures.ThreadPoolExecutor(self._workers) as threads:
            threads.map(Worker.close, self._idle_workers())

    def run(self, folders: Sequence[Path]) -> None:
        """A stop signal makes the running cases checkpoint, and starts no more."""
        with on_stop_signal(self._stop), concurrent.futures.ThreadPoolExecutor(self._workers) as threads:
            futures = {threads.submit(self.run_one, folder): folder for folder in folders}
            for done, future in enumerate(concurrent.futures.as_completed(futures), start=1):
                if status := future.result():
                    log.info("[%d/%d] %s: %s", done, len(folders), futures[future], status)

    def run_one(self, folder: Path) -> str:
        if self.stopped:
            return ""
        if Results(folder).status == "running":
            return "left to the process that is running it"
        is_parallel, before = self._ranks > 1 and not Results(folder).is_point_test, Results(folder).summary
        code = self._run_on_ranks(folder) if is_parallel else self._run_on_worker(folder)
        results = Results(folder)
        is_unexplained = (code and results.status == "pending") or (code > 0 and results.status == "killed")
        # Refused before it could write, it still has the reason for which it ended the last time.
        is_refused = code == BAD_INPUT and results.status in ("failed", "interrupted") and results.summary == before
        if (is_unexplained or is_refused) and not self.stopped:
            write_json(folder / SUMMARY, results.summary | {"status": "failed", "reason": _cause(code, folder)})
        return Results(folder).status

    def _run_on_ranks(self, folder: Path) -> int:
        with self._stoppable(process := start_on_ranks(folder, self._ranks)):
            return process.wait()

    def _run_on_worker(self, folder: Path) -> int:
        worker = next(self._idle_workers(), None)
        if worker and not worker.take(folder):
            worker.close()
        if not (worker and worker.is_open):
            worker = Worker(folder)
            worker.take(folder)  # if it dies even before that, the case has failed
        with self._stoppable(worker.process):
            code = worker.finish()
        if worker.is_open:
            self._idle.put(worker)
        return code

    def _idle_workers(self) -> Iterator[Worker]:
        with contextlib.suppress(queue.Empty):
            while True:
                yield self._idle.get_nowait()

    @contextlib.contextmanager
    def _stoppable(self, process: subprocess.Popen) -> Iterator[None]:
        self._live.add(process)
        if self.stopped:
            ask_to_stop(process)
        yield
        self._live.discard(process)

    def _stop(self, name: str) -> None:
        self.stopped = True
        for process in list(self._live):
            ask_to_stop(process)


def _cause(code: int, folder: Path) -> str:
    if code < 0:
        return f"ended by a signal: {signal.strsignal(-code)}"
    # mpiexec has the last word, between rules, and says only that a rank has failed.
    lines = [line for line in (folder / STDERR).read_text(errors="replace").splitlines() if line.strip("- ")]
    errors = [line for line in lines if re.match(r"error: |[\w.]*(Error|Exception)\b", line)]
    return f"exit status {code}: {(errors or lines or [''])[-1]}"
