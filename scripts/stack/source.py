"""The stack from source: PETSc and Firedrake from PyPI, built on Debian's libraries or on a site's own MPI."""

from __future__ import annotations

import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

from stages import CommandFailed, SetUpError, Stack, Stage, checksum
from versions import FIREDRAKE_PINS, HERE, LIBRARIES, conda_version, firedrake_dependencies, pins

_GIGABYTES = 1.5
# Debian 12's hypre breaks PETSc's compile, so it is left out. Without patchelf PETSc fails while packing.
# libglu1-mesa and those after it are for gmsh's wheel.
_DEBIAN_PACKAGES = """
    python3-dev python3-venv g++ gfortran make cmake ninja-build pkg-config patchelf libopenmpi-dev openmpi-bin
    libopenblas-dev zlib1g-dev libhdf5-openmpi-dev libmumps-dev libscalapack-openmpi-dev libsuitesparse-dev
    libptscotch-dev libglu1-mesa libgl1 libxcursor1 libxft2 libxinerama1 libxrender1"""
_OPTIONS = "--with-fortran-bindings=0 --with-x=0 --COPTFLAGS=-O2 --CXXOPTFLAGS=-O2 --FOPTFLAGS=-O2"
_DOWNLOADED = ("openblas", "zlib", "hdf5", "scalapack", "mumps", "suitesparse", "bison", "ptscotch")
_SUITESPARSE = ("spqr", "umfpack", "klu", "cholmod", "btf", "ccolamd", "colamd", "camd", "amd", "suitesparseconfig")
_SCOTCH = ("ptesmumps", "ptscotch", "ptscotcherr", "scotch")


class Source(Stack):
    def __init__(self, cache: Path) -> None:
        folder = cache / f"firedrake-{pins(FIREDRAKE_PINS)['firedrake']}-{platform.machine()}"
        super().__init__(folder, folder / "venv", _GIGABYTES)
        self._mpicc = shutil.which("mpicc")
        self._on_debian = bool(shutil.which("apt-get")) and self._mpicc in (None, "/usr/bin/mpicc", "/bin/mpicc")
        self._petsc = conda_version("petsc")

    @property
    def is_built(self) -> bool:
        """A home folder can outlive the machine whose MPI it was built against."""
        return bool(self._mpicc) and (self.folder / "done-build_firedrake").exists()

    def set_up(self) -> None:
        if not self._on_debian and not self._mpicc:
            raise SetUpError("the build from source needs mpicc on the PATH; load or install an MPI, and try again")
        libraries = Stage(
            "Python libraries", self.install_libraries, checksum(pins(LIBRARIES), self._from_conda_list())
        )
        stages = [
            Stage("Python environment", self.make_environment),
            Stage(f"PETSc {self._petsc}", self.build_petsc),
            Stage("petsc4py", self.build_petsc4py),
            Stage("Firedrake's dependencies", self.build_dependencies),
            Stage("Firedrake", self.build_firedrake),
            libraries,
        ]
        has_run_before = self.is_built and any(self.folder.glob("done-install_libraries-*"))
        try:
            self.complete(stages, f"Building Firedrake once, in {self.folder}: about a quarter of an hour")
        except SetUpError as error:
            if not has_run_before:
                raise
            raise Outdated(str(error)) from None

    def prepare(self) -> None:
        if self._on_debian and not self.is_built:
            script = HERE.parent / "install-packages"
            if subprocess.run([script, *_DEBIAN_PACKAGES.split()], stdout=sys.stderr, check=False).returncode:
                raise SetUpError("the Debian packages for the build from source could not be installed")

    def _from_conda_list(self) -> list[str]:
        """gmsh has no wheel for Linux on other processors."""
        has_gmsh = sys.platform != "linux" or platform.machine() == "x86_64"
        names = {"numpy": "numpy", "scipy": "scipy", **({"gmsh": "python-gmsh"} if has_gmsh else {})}
        return [f"{on_pypi}=={conda_version(in_conda)}" for on_pypi, in_conda in names.items()]

    def make_environment(self) -> None:
        if not self._on_debian and sys.version_info < (3, 11):
            raise SetUpError(f"the build from source needs Python 3.11 or later, not {platform.python_version()}")
        self.run("/usr/bin/python3" if self._on_debian else sys.executable, "-m", "venv", "--clear", self.prefix)
        tools = ("pip", "setuptools", "cython", "numpy", "mpi4py", "pkgconfig", "pybind11", "rtree")
        for_own_mpi = (
            [] if self._on_debian else ["--no-cache-dir", "--no-binary", "mpi4py", "patchelf", "cmake", "ninja"]
        )
        self.pip("wheel", *(f"{name}=={conda_version(name)}" for name in tools), *for_own_mpi)

    def build_petsc(self) -> None:
        if own := os.environ.get("PETSC_CONFIGURE_OPTIONS"):
            self._install_petsc(own)
        elif not self._on_debian:
            self._install_petsc(*(f"--download-{name}" for name in _DOWNLOADED))
        else:
            try:
                self._install_petsc(*_debians_libraries(), *_debians_orderings())
            except CommandFailed:
                self._install_petsc(*_debians_libraries())

    def _install_petsc(self, *options: str) -> None:
        """pip's cache knows nothing of these options, nor of the libraries linked."""
        words = ("--no-cache-dir", "--no-build-isolation", f"petsc=={self._petsc}")
        self.pip(*words, PETSC_CONFIGURE_OPTIONS=" ".join((_OPTIONS, *options)))

    def build_petsc4py(self) -> None:
        self._build("--no-build-isolation", f"petsc4py=={self._petsc}")

    def build_dependencies(self) -> None:
        self._build(*firedrake_dependencies())
        h5py = f"h5py=={conda_version('h5py')}"
        if self._on_debian:  # with build isolation, h5py would first compile an old mpi4py
            parallel = {"CC": "mpicc", "HDF5_MPI": "ON", "HDF5_PKGCONFIG_NAME": "hdf5-openmpi"}
            self._build("--no-build-isolation", "--no-binary", "h5py", h5py, **parallel)
        else:
            self._build(h5py)

    def build_firedrake(self) -> None:
        self._build("--no-build-isolation", "-r", FIREDRAKE_PINS, f"scipy=={conda_version('scipy')}")

    def _build(self, *words: object, **variables: str) -> None:
        """Python's own -O3 -g would triple the time that the bindings take to compile."""
        petsc = next(self.prefix.glob("lib/python*/site-packages/petsc"))
        self.pip("--no-cache-dir", *words, PETSC_DIR=str(petsc), CFLAGS="-O1 -g0", **variables)

    def install_libraries(self) -> None:
        self.pip("-r", LIBRARIES, *self._from_conda_list())


class Outdated(SetUpError):
    """A stack that has worked could not get this checkout's libraries."""


def _debians_libraries() -> list[str]:
    hdf5 = _folder_of("libhdf5-openmpi-dev", "libhdf5.so")
    return [
        "--with-blaslapack-lib=-lopenblas --with-zlib --with-scalapack-lib=-lscalapack-openmpi --with-mumps=1",
        f"--with-hdf5-include={_folder_of('libhdf5-openmpi-dev', 'hdf5.h')}",
        f"--with-hdf5-lib=[{hdf5}/libhdf5_hl.so,{hdf5}/libhdf5.so]",
    ]


def _debians_orderings() -> list[str]:
    """They make factorizations quicker, and PETSc works without them."""
    found = (
        ("suitesparse", _folder_of("libsuitesparse-dev", "cholmod.h"), _SUITESPARSE),
        ("ptscotch", _folder_of("libptscotch-dev", "scotch/ptscotch.h"), _SCOTCH),
    )
    return [
        f"--with-{name}-include={headers} --with-{name}-lib=[{','.join(f'lib{library}.so' for library in libraries)}]"
        for name, headers, libraries in found
        if headers
    ]


def _folder_of(package: str, file: str) -> str:
    listed = subprocess.run(["dpkg", "-L", package], capture_output=True, text=True, check=False).stdout.splitlines()
    return next((os.path.dirname(path) for path in listed if path.endswith(f"/{file}")), "")
