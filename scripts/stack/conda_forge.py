"""The stack from conda-forge: its PETSc, MPI, gmsh and compilers, with Firedrake built on them. It needs no root."""

from __future__ import annotations

import importlib.util
import os
import platform
import re
import shutil
import sys
from pathlib import Path

from stages import CommandFailed, SetUpError, Stack, Stage, checksum
from versions import FIREDRAKE_PINS, HERE, LIBRARIES, conda_specs, firedrake_dependencies, pins

_GIGABYTES = 3.5  # at the peak, with the downloads
_RATTLER = "py-rattler==0.25.0"  # the last that runs on Python 3.8 and 3.9
_UNSOLVABLE = re.compile(r"Could not solve|PackagesNotFound|Unsatisfiable|SolverError", re.IGNORECASE)
_OTHER_COMPILERS = ("CC", "CXX", "FC", "CPPFLAGS", "CXXFLAGS", "FFLAGS", "LDFLAGS", "CPATH", "LIBRARY_PATH", "MPI_HOME")


class NoPackages(SetUpError):
    """conda-forge lacks the pinned packages for this platform."""


class CondaForge(Stack):
    def __init__(self, folder: Path, prefix: Path) -> None:
        super().__init__(folder, prefix, _GIGABYTES)
        for name in (*_OTHER_COMPILERS, "OMPI_CC", "OMPI_CXX", "OMPI_FC", "LD_LIBRARY_PATH"):
            self.environment.pop(name, None)
        self._downloads = folder / "downloads"
        self._firedrake = [
            Stage("Firedrake's dependencies", self.build_dependencies),
            Stage("Firedrake", self.build_firedrake),
        ]

    @classmethod
    def in_cache(cls, cache: Path) -> CondaForge:
        folder = cache / f"conda-{platform.machine()}-{checksum(conda_specs(), pins(FIREDRAKE_PINS))}"
        return cls(folder, folder / "env")

    def set_up(self) -> None:
        stages = [
            Stage("PETSc, MPI, gmsh and compilers from conda-forge", self.install_packages),
            *self._firedrake,
            Stage("Python libraries", self.install_libraries, checksum(pins(LIBRARIES))),
        ]
        self.complete(stages, f"Setting up Firedrake once, in {self.folder}: about two minutes")

    def add_firedrake(self) -> None:
        """To an environment that the user has made from environment.yml."""
        if not list(self.prefix.glob("conda-meta/petsc4py-*.json")):
            raise SetUpError(f"{self.prefix} is no conda environment with PETSc; create it from environment.yml")
        self._gigabytes = 0.3
        self.complete(self._firedrake, f"Building Firedrake in {self.prefix}: about a minute")

    def install_packages(self) -> None:
        """A half-made environment is made anew, from what has been downloaded so far."""
        shutil.rmtree(self.prefix, ignore_errors=True)
        try:
            if tool := _installed_conda():
                self._create_with(tool)
            else:
                self._create_with_rattler()
        except CommandFailed as failure:
            if _UNSOLVABLE.search(failure.output):
                raise NoPackages(f"conda-forge lacks the pinned packages for this machine (see {self._log})") from None
            raise
        shutil.rmtree(self._downloads, ignore_errors=True)

    def _create_with(self, tool: str) -> None:
        """The user's own packages and list of environments are left alone, and their settings hold."""
        own = {"CONDA_PKGS_DIRS": str(self._downloads), "CONDA_REGISTER_ENVS": "false"}
        if certificates := os.environ.get("SSL_CERT_FILE"):  # which mamba and conda do not look at
            own.update({name: os.environ.get(name, certificates) for name in ("MAMBA_SSL_VERIFY", "CONDA_SSL_VERIFY")})
        channel = ["--override-channels", "--channel", "conda-forge"]
        self.run(tool, "create", "--yes", "--prefix", self.prefix, *channel, *conda_specs(), **own)

    def _create_with_rattler(self) -> None:
        library = self._downloads / "py-rattler"
        shutil.rmtree(library, ignore_errors=True)
        self.run(*self._any_pip(), "install", "--only-binary=:all:", "--no-cache-dir", "--target", library, _RATTLER)
        script = HERE / "with_rattler.py"
        self.run(sys.executable, "-B", script, self.prefix, self._downloads, *conda_specs(), PYTHONPATH=str(library))

    def _any_pip(self) -> list[object]:
        """Debian and Ubuntu strip Python of pip and of the means to get it, but anyone may download their package."""
        folder = self._downloads / "pip"
        shutil.rmtree(folder, ignore_errors=True)
        if importlib.util.find_spec("pip"):
            return [sys.executable, "-m", "pip"]
        if importlib.util.find_spec("ensurepip"):
            self.run(sys.executable, "-m", "venv", folder)
            return [folder / "bin/python", "-m", "pip"]
        if not shutil.which("apt-get"):
            raise SetUpError(f"{sys.executable} has no pip; install pip, or micromamba, and run the same command again")
        (folder / "lists/partial").mkdir(parents=True)
        apt = ["apt-get", "-o", f"Dir::State::Lists={folder}/lists", "-o", f"Dir::Cache={folder}"]
        self.run(*apt, "-o", "APT::Update::Error-Mode=any", "update", LC_ALL="C")
        self.run("sh", "-c", 'cd "$0" && "$@" download python3-pip-whl && dpkg-deb -x ./*.deb .', folder, *apt)
        return [sys.executable, next(folder.glob("usr/share/python-wheels/pip-*.whl")) / "pip"]

    def build_dependencies(self) -> None:
        self._name_the_compilers()
        self._build(*firedrake_dependencies())

    def _name_the_compilers(self) -> None:
        """In full, so that the environment works without being activated, as from a notebook or a batch job.

        Firedrake also knows a compiler by the first word of its --version, and would not know conda's long name.
        """
        programs = self.prefix / "bin"
        _replace(self.prefix / "lib/petsc/conf/petscvariables", r"^(CC|CXX) = (mpi\w+)$", rf"\1 = {programs}/\2")
        if sys.platform == "linux":
            for wrapper, compiler in (("mpicc", "gcc"), ("mpic++", "g++")):
                settings = self.prefix / f"share/openmpi/{wrapper}-wrapper-data.txt"
                _replace(settings, r"^compiler=.*", f"compiler={programs / compiler}")

    def build_firedrake(self) -> None:
        # Firedrake ships C that was made for a newer NumPy. Cython remakes it only if NumPy's header seems newer.
        for header in self.prefix.glob("lib/python*/site-packages/numpy/__init__.cython-30.pxd"):
            header.touch()
        settings = self.folder / "setuptools.cfg"
        settings.write_text(f"[build_ext]\nparallel = {min(os.cpu_count() or 1, 4)}\n")
        self._build("--no-build-isolation", "-r", FIREDRAKE_PINS, DIST_EXTRA_CONFIG=str(settings))

    def _build(self, *words: object, **variables: str) -> None:
        """pip's cache knows nothing of the libraries linked. Python's own -O3 -g would triple the time."""
        self.pip("--no-cache-dir", *words, PETSC_DIR=str(self.prefix), CFLAGS="-O1 -g0", **variables)

    def install_libraries(self) -> None:
        self.pip("--no-cache-dir", "-r", LIBRARIES)


def _installed_conda() -> str | None:
    """A shell that conda has set up knows it as a function, and has its path in a variable."""
    names = ("micromamba", "mamba", os.environ.get("MAMBA_EXE"), "conda", os.environ.get("CONDA_EXE"))
    return next(filter(None, map(shutil.which, filter(None, names))), None)


def _replace(path: Path, pattern: str, replacement: str) -> None:
    """By a new file, since this one may be a hard link into the user's cache of packages."""
    changed = path.with_name(f"{path.name}.new")
    changed.write_text(re.sub(pattern, replacement, path.read_text("utf-8"), flags=re.MULTILINE), "utf-8")
    changed.replace(path)
