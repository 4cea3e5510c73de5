"""Runs gmsh in a process of its own.

gmsh has one session for a process, which may be the caller's. Starting it resets the handlers of eleven signals,
such as SIGPIPE and SIGHUP, and changes the locale, PATH, PYTHONPATH and the stack's limit. A damaged file can crash it.
"""

import contextlib
import fcntl
import os
import pickle
import signal
import subprocess
import sys
import weakref
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from ..errors import InputError
from ..reuse import reused

T = TypeVar("T")
Job = tuple[Callable[..., Any], tuple[Any, ...]]
_STDOUT, _STDERR = 1, 2
_REMEMBERED_MESHES = 8


class GmshFailed(Exception):
    """The message is gmsh's own, or says that it crashed."""


def with_gmsh(function: Callable[..., T], *arguments: Any) -> T:
    """Returns `function(gmsh, *arguments)`, from a fresh session. The function's module should be quick to import."""
    names_a_file = any(isinstance(argument, str | Path) for argument in arguments)  # which may have changed
    job = pickle.dumps((function, arguments))
    answer = _ask(job) if names_a_file else reused("mesh", lambda: job, lambda: _ask(job), _REMEMBERED_MESHES)
    result: T = pickle.loads(answer)  # so each case has a copy of its own
    return result


def _ask(job: bytes) -> bytes:
    answer = (_forked if _may_fork() else _spawned)(job)
    try:
        result = pickle.loads(answer)
    except (EOFError, pickle.UnpicklingError):
        raise GmshFailed("gmsh crashed, or ran out of memory") from None
    if isinstance(result, Exception):
        raise result
    return answer


def _may_fork() -> bool:
    """A fork saves starting Python and NumPy again, and is safe without threads, MPI or a session to inherit."""
    is_alone = sys.platform == "linux" and len(list(Path("/proc/self/task").glob("*"))) == 1
    return is_alone and not {"gmsh", "mpi4py.MPI"} & sys.modules.keys()


def _forked(job: bytes) -> bytes:
    reading, writing = os.pipe()
    if not (child := os.fork()):
        try:
            os.close(reading)
            _answer(pickle.loads(job), writing)
        finally:
            os._exit(0)  # without waiting for gmsh to free its mesh
    os.close(writing)
    try:
        with open(reading, "rb") as pipe:
            return pipe.read()
    except BaseException:
        os.kill(child, signal.SIGKILL)
        raise
    finally:
        with contextlib.suppress(ChildProcessError):  # the caller may ignore SIGCHLD
            os.waitpid(child, 0)


def _spawned(job: bytes) -> bytes:
    return reused("gmsh", tuple, _Forker, most=1).ask(job)


class _Forker:
    """A plain process that forks for each job, where this one may not. It ends when it is dropped."""

    def __init__(self) -> None:
        self._process = self._start()

    def _start(self) -> Any:
        path = os.pathsep.join(map(os.path.abspath, sys.path))
        process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import _serve; _serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": path, "OMP_NUM_THREADS": "1"},
            process_group=0,
        )
        weakref.finalize(self, process.communicate)
        return process

    def ask(self, job: bytes) -> bytes:
        if self._process.poll() is not None:
            self._process = self._start()
        try:
            self._process.stdin.write(pickle.dumps((os.getcwd(), job)))
            self._process.stdin.flush()
            return bytes(pickle.load(self._process.stdout))
        except (BrokenPipeError, EOFError, pickle.UnpicklingError):
            return b""
        except BaseException:
            os.killpg(self._process.pid, signal.SIGKILL)
            self._process.wait()
            raise


def _serve() -> None:
    with contextlib.suppress(EOFError, BrokenPipeError):  # the caller has finished
        while True:
            folder, job = pickle.load(sys.stdin.buffer)
            os.chdir(folder)
            if sys.platform == "linux":  # elsewhere, libraries may not survive a fork
                _import_for(job)
            sys.stdout.buffer.write(pickle.dumps(_forked(job)))
            sys.stdout.flush()
    os._exit(0)


def _import_for(job: bytes) -> None:
    """Once for all jobs. The job itself will say what is missing."""
    with contextlib.suppress(Exception):
        pickle.loads(job)
        _load_gmsh()


def _load_gmsh() -> Any:
    os.environ["UCX_MEM_EVENTS"] = "no"  # conda-forge's gmsh links to MPI's UCX, whose hooks into mmap take 0.4 s
    import gmsh

    return gmsh


def _answer(job: Job, descriptor: int) -> None:
    signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGHUP])  # or a hang-up would end a run under nohup
    os.environ.pop("PETSC_OPTIONS", None)  # gmsh holds a PETSc of its own, for which they are not meant
    with open(fcntl.fcntl(descriptor, fcntl.F_DUPFD, _STDERR + 1), "wb") as pipe:
        for stream in (_STDOUT, _STDERR):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
        pickle.dump(_outcome(job), pipe, pickle.HIGHEST_PROTOCOL)


def _outcome(job: Job) -> Any:
    function, arguments = job
    try:
        gmsh = _load_gmsh()
    except (ImportError, OSError) as error:  # its wheel wants the system's OpenGL, and does not exist for Linux on Arm
        return InputError(f"gmsh cannot be loaded: {error}; `firedrake-frac doctor` says what to do")
    try:
        gmsh.initialize(readConfigFiles=False)
        gmsh.option.setNumber("General.Terminal", 0)
        return function(gmsh, *arguments)
    except UnicodeDecodeError as error:  # its message quotes a part of a character
        return GmshFailed(error.object.decode(errors="replace"))
    except Exception as error:
        return GmshFailed(str(error)) if type(error) is Exception else error  # gmsh raises nothing more specific
