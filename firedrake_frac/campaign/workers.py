"""The processes that run cases, as the pool sees them. A warm worker's own side is cli/worker.py."""

import mmap
import signal
import subprocess
import sys
from multiprocessing import Pipe
from pathlib import Path
from typing import Any

from ..config.laws import law_files
from ..errors import InputError
from ..material.laws import LawFile
from ..results.folder import Results
from ..running.ranks import environment_for_children, on_ranks

STDERR = "stderr.log"
MAX_IDLE_MEGABYTES = 700  # the libraries take 400, and each small case leaves a little behind


def _start(command: list[str], folder: Path, **options: Any) -> subprocess.Popen:
    with (folder / STDERR).open("w") as errors:
        return subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=errors,
            env=environment_for_children(),
            **options,
        )


def start_on_ranks(folder: Path, ranks: int) -> subprocess.Popen:
    """For this case alone. Only a lone process is kept warm."""
    command = on_ranks(ranks, "-m", "firedrake_frac", "resume", str(folder.absolute()))
    # On Ctrl-C mpiexec kills its ranks within a second, so it is kept out of the terminal's group.
    return _start(command, folder, process_group=0)


def ask_to_stop(process: subprocess.Popen) -> None:
    process.send_signal(signal.SIGUSR1)  # the one that mpiexec passes on


class Worker:
    """Resumes one folder after another, and so imports and compiles once.

    It cannot fork for each, since importing Firedrake starts MPI. It ends with the first case that does not finish,
    or when its connection closes, as it does if this process is killed.
    """

    def __init__(self, first: Path) -> None:
        self._laws: set[LawFile] = set()
        self._connection, theirs = Pipe()
        with theirs:
            command = [sys.executable, "-m", "firedrake_frac.cli.worker", str(theirs.fileno()), "resume"]
            self.process = _start(command, first, pass_fds=[theirs.fileno()])

    def take(self, folder: Path) -> bool:
        """False if it has died before it began on the case, or does not suit it."""
        laws = _laws_of(folder)
        if self._laws and self._laws != laws:  # a user's law can change anything in its process
            return False
        self._laws = laws
        try:
            self._connection.send((folder.absolute(), folder.absolute() / STDERR))
        except OSError:
            return False
        return self._answers()

    def finish(self) -> int:
        """Waits for the case's exit status."""
        if not self._answers():
            return self.close()
        if self._megabytes() > MAX_IDLE_MEGABYTES:
            self.close()
        return 0

    @property
    def is_open(self) -> bool:
        return not self._connection.closed

    def close(self) -> int:
        self._connection.close()
        return self.process.wait()

    def _answers(self) -> bool:
        try:
            self._connection.recv()
        except (EOFError, OSError):
            return False
        return True

    def _megabytes(self) -> float:
        if sys.platform != "linux":
            asked = subprocess.run(["ps", "-o", "rss=", "-p", str(self.process.pid)], capture_output=True, check=False)
            return int(asked.stdout.strip() or 0) / 1e3
        try:
            return int(Path(f"/proc/{self.process.pid}/statm").read_text().split()[1]) * mmap.PAGESIZE / 1e6
        except OSError:  # it has just been stopped
            return 0


def _laws_of(folder: Path) -> set[LawFile]:
    try:
        return set(law_files(Results(folder).config).values())
    except InputError:  # that case alone fails, and says why
        return set()
