"""`doctor`: what was found of the stack, whether it works, and what to do if not. It imports none of it."""

import argparse
import importlib.util
import json
import platform
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

from ..errors import FAILED, InputError
from ..running.ranks import environment_for_children, find_mpiexec, on_ranks, refuse_several_ranks, usable_cores
from ..version import __version__, version_of
from .console import show

_PATIENCE = 180  # seconds for one trial; a first import from a cluster's file system is slow
_EXACT = 1e-8  # the error that round-off and the solvers' tolerance may leave
_TRIAL_SOLVE = ("-m", "firedrake_frac.fem.trial_solve")
_TRIAL_MESH = """
import gmsh, json
gmsh.initialize(readConfigFiles=False)
gmsh.model.occ.addDisk(0, 0, 0, 1, 1)
gmsh.model.occ.synchronize()
gmsh.model.mesh.generate(2)
print(json.dumps({"version": gmsh.__version__}), flush=True)
"""
# By the name that pip knows, the name that Python imports.
_LIBRARIES = {name: name for name in ("numpy", "scipy", "numba", "h5py", "pydantic", "pint", "matplotlib", "meshio")}
_LIBRARIES |= {name: name for name in ("jinja2", "lz4", "openpyxl", "tqdm", "xlrd")} | {"hydra-core": "hydra"}
_PACKAGES = {"mumps": "MUMPS", "amd": "SuiteSparse", "ptscotch": "PT-Scotch", "hypre": "hypre"}
_FRESH_STACK = "run scripts/frac in a clone, with FRAC_STACK=conda, which sets up a whole stack"


class Finding(NamedTuple):
    verdict: Literal["ok", "note", "FAILED"]
    subject: str
    found: str
    remedy: str = ""


class TrialFailed(Exception):
    """The message is the last error that the trial printed."""


def doctor(arguments: argparse.Namespace) -> int:
    if arguments.words:
        raise InputError(f"doctor takes no arguments, not {arguments.words[0]!r}")
    refuse_several_ranks("doctor")
    system = f"{platform.system()} {platform.machine()}, {usable_cores()} cores"
    show(f"firedrake-frac {__version__} on {system}; Python {platform.python_version()} in {sys.prefix}")
    failures = 0
    for finding in _findings():
        show(f"{finding.verdict:<7} {finding.subject:<15} {finding.found}")
        if finding.remedy:
            show(f"{'':<23} To do: {finding.remedy}.")
        failures += finding.verdict == "FAILED"
    show(f"{failures} of these failed." if failures else "All that a run needs works.")
    return FAILED if failures else 0


def _findings() -> Iterator[Finding]:
    yield _libraries()
    yield _gmsh()
    with tempfile.TemporaryDirectory() as compiled:  # empty, so that the compiler has to work
        yield from _firedrake({"PYOP2_CACHE_DIR": compiled})
    if sbatch := shutil.which("sbatch"):
        yield Finding("ok", "SLURM", sbatch)
    else:
        yield Finding("note", "SLURM", "no sbatch on the PATH; only `submit` needs it")


def _libraries() -> Finding:
    if missing := [name for name, module in _LIBRARIES.items() if not importlib.util.find_spec(module)]:
        remedy = shlex.join([sys.executable, "-m", "pip", "install", *missing])
        return Finding("FAILED", "libraries", f"missing: {', '.join(missing)}", remedy)
    return Finding("ok", "libraries", ", ".join(f"{name} {version_of(name)}" for name in _LIBRARIES))


def _gmsh() -> Finding:
    try:
        return Finding("ok", "gmsh", f"{_try([sys.executable, '-c', _TRIAL_MESH], {})['version']}; it meshed a disc")
    except TrialFailed as failure:
        from_pip = "on x86-64 Linux or macOS, pip install gmsh, whose wheel wants the system's libGLU, libGL and X11"
        return Finding("FAILED", "gmsh", str(failure), f"install conda-forge's python-gmsh; or, {from_pip}")


def _firedrake(settings: dict[str, str]) -> Iterator[Finding]:
    try:
        stack = _try([sys.executable, *_TRIAL_SOLVE], settings)
    except TrialFailed as failure:
        remedy = f"activate the environment and load the MPI that Firedrake was built with; or {_FRESH_STACK}"
        yield Finding("FAILED", "Firedrake", str(failure), remedy)
        return
    versions = f"{version_of('firedrake')}, on PETSc {stack['petsc']}"
    if "unsuitable" in stack:
        yield Finding("FAILED", "Firedrake", versions, stack["unsuitable"])
        return
    yield Finding("ok", "Firedrake", versions)
    yield Finding("ok", "MPI", f"{stack['mpi']}, through mpi4py {version_of('mpi4py')}")
    yield (compiler := _compiler(stack))
    if compiler.verdict == "ok":
        yield _linear_solvers(stack)
        yield _two_ranks(settings)


def _compiler(stack: dict[str, Any]) -> Finding:
    words = shlex.split(stack["compiler"])
    if not (path := shutil.which(words[0])):
        remedy = "load the MPI and the C compiler that PETSc was built with; Firedrake compiles as it runs"
        return Finding("FAILED", "compiler", f"{words[0]} is not on the PATH", remedy)
    answer = subprocess.run([*words, "--version"], capture_output=True, text=True, errors="replace", check=False)
    name = next((line for line in (answer.stdout + answer.stderr).splitlines() if line.strip("- ")), "no version")
    if not stack.get("failure", "").startswith("CompilationError"):
        return Finding("ok", "compiler", f"{name}, as {path}; it compiled a form")
    remedy = f"see that {path} can build a shared library. In a conda environment, export OMPI_CC=gcc OMPI_CXX=g++"
    return Finding("FAILED", "compiler", f"{name}, as {path}, could not compile a form", remedy)


def _linear_solvers(stack: dict[str, Any]) -> Finding:
    names = _PACKAGES | ({"mumps": "MUMPS (also in single precision)"} if stack["single_precision"] else {})
    found = ", ".join(["gamg", *(names[package] for package in stack["packages"])])
    if "mumps" not in stack["packages"]:
        remedy = f"large and parallel runs need MUMPS: configure PETSc with it, or {_FRESH_STACK}"
        return Finding("FAILED", "linear solvers", f"{found}; no MUMPS", remedy)
    if fault := _fault_in(stack):
        return Finding("FAILED", "linear solvers", f"{found}; {fault}", f"unset PETSC_OPTIONS; or {_FRESH_STACK}")
    return Finding("ok", "linear solvers", f"{found}; gamg and MUMPS gave a known solution")


def _two_ranks(settings: dict[str, str]) -> Finding:
    remedy = "put the mpiexec of the MPI above first on the PATH; runs on one rank do not need it"
    if not (mpiexec := find_mpiexec()):
        return Finding("FAILED", "two ranks", "no mpiexec on the PATH", remedy)
    try:
        stack = _try(on_ranks(2, *_TRIAL_SOLVE), settings)
    except TrialFailed as failure:
        if "as root" in str(failure):
            remedy = "as root, export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1"
        else:
            remedy += ". A login node may forbid MPI, so try inside a job too"
        return Finding("FAILED", "two ranks", f"{mpiexec}: {failure}", remedy)
    if fault := _fault_in(stack) or ("it started two lone processes" if stack["ranks"] != 2 else ""):
        return Finding("FAILED", "two ranks", f"{mpiexec}: {fault}", remedy)
    return Finding("ok", "two ranks", f"under {mpiexec} they gave the same solution")


def _fault_in(stack: dict[str, Any]) -> str:
    errors = stack.get("errors", {}).items()
    wrong = (f"{name} missed a known solution by {error:.2g}" for name, error in errors if not error < _EXACT)
    return stack.get("failure", "")[:200] or next(wrong, "")


def _try(command: list[str], settings: dict[str, str]) -> dict[str, Any]:
    """Returns the JSON that the command prints."""
    environment = environment_for_children() | settings
    with subprocess.Popen(
        command,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
        env=environment,
    ) as process:
        try:
            output = process.communicate(timeout=_PATIENCE)[0]
        except subprocess.TimeoutExpired:
            process.terminate()  # mpiexec then ends its ranks, which SIGKILL would leave running
            raise TrialFailed(f"no answer within {_PATIENCE} s") from None
    if answer := re.search(r'^\{".*?\}(?=\{"|$)', output, re.MULTILINE):
        return dict(json.loads(answer[0]))
    lines = [line.strip() for line in output.splitlines() if line.strip("- ")]
    errors = [line for line in lines if re.match(r"[\w.]*(Error|Exception)\b", line)]
    raise TrialFailed((errors[-1:] or lines or [f"exit status {process.returncode}"])[0][:200])
