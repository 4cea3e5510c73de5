"""Starts MPI, and keeps the ranks in step when only some of them do something that can fail."""

import importlib.util
import os
import re
import shutil
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from ..errors import InputError, StorageError

T = TypeVar("T")
# Ranks that share a machine need no network, and Open MPI's search for one takes up to a second.
_WITHOUT_NETWORK = {"OMPI_MCA_pml": "ob1", "OMPI_MCA_btl": "^tcp,ofi,uct,openib,usnic"}
# conda-forge's also loads UCX, used or not, which spends 0.4 s on hooks into mmap, and takes SIGHUP for itself.
_WITHOUT_NETWORK |= {"UCX_MEM_EVENTS": "no", "UCX_DEBUG_SIGNO": "0"}
_ALONE = _WITHOUT_NETWORK | {"OMPI_MCA_ess_singleton_isolated": "1"}  # nor does a lone process need its daemon
_MPIEXEC = {
    # Open MPI would bind the ranks of every case to the same first cores.
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "PRTE_MCA_hwloc_default_binding_policy": "none",
    # Its slots are physical cores, or SLURM's tasks, and may be fewer than sweep.cores.
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
}
_FIRST_RANKS_DELAY = 15  # seconds, at most, by which it may start later than the others
_OF_THIS_RANK = re.compile(r"PMIX?_|OMPI_(COMM_WORLD|UNIVERSE|APP_|MCA_(ess|orte|pmix))|SLURM_STEP_?ID")


def launcher_rank() -> int | None:
    """This process's rank as mpiexec or srun gave it, known without starting MPI."""
    ranks = (os.environ.get(name) for name in ("OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"))
    return next((int(rank) for rank in ranks if rank), None)


def usable_cores() -> int:
    """On Linux, a batch system or taskset may have left this process fewer than the machine has."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def conda_mpiexec() -> Path | None:
    """A conda environment has an MPI of its own, which is on the PATH only once the environment is activated."""
    prefix = Path(sys.base_prefix)
    return prefix / "bin/mpiexec" if (prefix / "conda-meta").is_dir() and (prefix / "bin/mpiexec").exists() else None


def find_mpiexec() -> str | None:
    return shutil.which(conda_mpiexec() or "mpiexec")


def on_ranks(ranks: int, *words: str) -> list[str]:
    """The command that starts this Python on so many ranks. It wants `environment_for_children`."""
    return [find_mpiexec() or "mpiexec", "-n", str(ranks), sys.executable, *words]


def start_mpi() -> Any:
    """Returns the communicator of all ranks."""
    if not importlib.util.find_spec("firedrake"):
        raise InputError("Firedrake is not installed here; install it first, or use scripts/frac, which sets it up")
    os.environ.update(added := _for_a_quick_start())
    from mpi4py import MPI

    for name in added:  # or they would reach any mpiexec that this process starts
        del os.environ[name]
    if _is_one_of_several() and MPI.COMM_WORLD.size == 1:
        mend = conda_mpiexec() or "the matching mpiexec"
        raise InputError(f"the launcher has ended, or belongs to another MPI than mpi4py does; use {mend}")
    return MPI.COMM_WORLD


def _for_a_quick_start() -> dict[str, str]:
    """A user's or a site's own choice of transport stands."""
    if launcher_rank() is None:
        return {name: value for name, value in _ALONE.items() if name not in os.environ}
    on_one_machine = os.environ.get("OMPI_COMM_WORLD_LOCAL_SIZE", "?") == os.environ.get("OMPI_COMM_WORLD_SIZE")
    return _WITHOUT_NETWORK if on_one_machine and not _WITHOUT_NETWORK.keys() & os.environ.keys() else {}


def _is_one_of_several() -> bool:
    """The innermost launcher counts: an mpiexec may have been started inside a step of srun."""
    sizes = (os.environ.get(name) for name in ("OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"))
    return (rank := launcher_rank()) is not None and (rank > 0 or int(next(filter(None, sizes), 1)) > 1)


def refuse_several_ranks(what: str) -> None:
    if _is_one_of_several():
        raise InputError(f"{what} does not run under mpiexec; start it alone, and give cases ranks with sweep.ranks")


def let_the_first_rank_speak() -> None:
    """Before a rank leaves with an error: mpiexec would end the first one, which alone prints it.

    When the first has left, mpiexec cuts this wait short. Ranks that have started MPI wait for each other anyway.
    """
    mpi = sys.modules.get("mpi4py.MPI")
    if launcher_rank() and not (mpi and mpi.COMM_WORLD.size > 1):
        time.sleep(_FIRST_RANKS_DELAY)


def environment_for_children() -> dict[str, str]:
    """Under `mpiexec -n 1` or srun, each child would take itself for this same rank."""
    is_launched = launcher_rank() is not None
    kept = {name: value for name, value in os.environ.items() if not (is_launched and _OF_THIS_RANK.match(name))}
    return _MPIEXEC | kept


def together(comm: Any, action: Callable[[], T]) -> T:
    """Runs `action` on every rank. If it meets bad input or a bad disk on one, all raise."""
    failure: Exception | None = None
    try:
        result = action()
    except InputError as error:
        failure = error
    except OSError as error:
        failure = StorageError(f"cannot write {error.filename or 'the results'}: {error.strerror or error}")
    if failure := next(filter(None, comm.allgather(failure)), None):
        raise failure
    return result


def on_first_rank(comm: Any, action: Callable[[], T]) -> T:
    """Runs `action` on the first rank, and gives all its result or its error."""
    result = together(comm, lambda: action() if comm.rank == 0 else None)
    return comm.bcast(result)
