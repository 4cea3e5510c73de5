"""What the tests share."""

import contextlib
import fcntl
import os
import subprocess
import sys
import time
from pathlib import Path

import gmsh
import meshio
import numpy as np

import firedrake_frac as frac
from firedrake_frac.case import Case

ROOT = Path(__file__).parents[1]
DATA = ROOT / "tests" / "data"
# A specimen that tears in about a second.
SMALL = [
    "material.length_scale=1",
    "geometry.width=16",
    "geometry.height=24",
    "geometry.notch_length=4",
    "geometry.far_mesh_size=4",
]
# The shipped energies besides Ogden's, as a branch's keys.
ENERGIES = {
    "yeoh": "law:yeoh,c:[0.2,-0.004,0.001]",
    "gent": "law:gent,mu:0.5,jm:20",
    "mooney_rivlin": "law:mooney_rivlin,c10:0.2,c01:0.07",
    "arruda_boyce": "law:arruda_boyce,mu:0.4,lambda_m:2.5",
}
QUIET = ["output.report=false", "output.frames=0"]
OVERSUBSCRIBED = {"OMPI_MCA_rmaps_base_oversubscribe": "1", "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe"}
# Another test has the other core, so a rank that waits must make way, and be free to move.
OVERSUBSCRIBED |= {"OMPI_MCA_mpi_yield_when_idle": "1", "PRTE_MCA_hwloc_default_binding_policy": "none"}
# MPI changes the environment of a process that starts it, in ways that confuse an mpiexec below it.
ENVIRONMENT = os.environ | OVERSUBSCRIBED


def command(*words, ranks=1):
    return ["mpiexec", "-n", str(ranks)] * (ranks > 1) + [sys.executable, "-m", "firedrake_frac", *map(str, words)]


@contextlib.contextmanager
def in_turn(ranks=2):
    """One parallel job at a time. Ranks spin as they wait, so two jobs on the same cores take many times as long."""
    with open(__file__) as lock:
        if ranks > 1:
            fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def cli(*words, ranks=1, expect=0, env=None, cwd=None):
    with in_turn(ranks):
        result = subprocess.run(
            command(*words, ranks=ranks),
            capture_output=True,
            text=True,
            env=ENVIRONMENT | (env or {}),
            cwd=cwd,
            timeout=400,
        )
    assert result.returncode == expect, result.stdout[-1500:] + result.stderr[-3000:]
    assert "Traceback" not in result.stderr
    return result


def start(*words, ranks=1):
    return subprocess.Popen(
        command(*words, ranks=ranks), stdout=subprocess.DEVNULL, env=ENVIRONMENT, start_new_session=True
    )


def wait_until(condition, seconds=200):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.005)


def rows_in(folder):
    path = folder / "history.csv"
    return path.read_text().count("\n") - 1 if path.exists() else 0


def simulate(*overrides):
    """The columns of the history."""
    rows = [record.columns for record in frac.steps(frac.load_config(*overrides))]
    return {name: np.array([row[name] for row in rows]) for name in rows[0]}


def peak(history):
    row = history["force"].argmax()
    return history["force"][row], history["displacement"][row]


def specimen(*overrides):
    return Case.of(frac.load_config(*overrides)).specimen


@contextlib.contextmanager
def gmsh_session(options=None):
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        for name, value in ({"General.Terminal": 0} | (options or {})).items():
            gmsh.option.setNumber(name, value)
        yield
    finally:
        gmsh.finalize()


def write_block(path, size=(1, 1), cell=0.5, split_at=None, named=True, z=0, options=None):
    """A rectangle or box with a group on each side. `split_at` divides it into `lower` and `upper` at that y."""
    dim = len(size)
    with gmsh_session({"Mesh.MeshSizeMin": cell, "Mesh.MeshSizeMax": cell} | (options or {})):
        occ = gmsh.model.occ
        spans = [(0, split_at), (split_at, size[1] - split_at)] if split_at else [(0, size[1])]
        parts = [
            occ.addRectangle(0, y, z, size[0], height) if dim == 2 else occ.addBox(0, y, 0, size[0], height, size[2])
            for y, height in spans
        ]
        if split_at:
            occ.fragment([(dim, parts[0])], [(dim, parts[1])])
        occ.synchronize()
        sides = [("left", 0, 0), ("right", 0, size[0]), ("bottom", 1, 0), ("top", 1, size[1])]
        sides += [("back", 2, 0), ("front", 2, size[-1])] * (dim == 3) + [("middle", 1, split_at)] * bool(split_at)
        for number, (name, axis, position) in enumerate(sides, start=1):
            faces = [
                tag
                for _, tag in gmsh.model.getEntities(dim - 1)
                if np.allclose(gmsh.model.getBoundingBox(dim - 1, tag)[axis::3], position, atol=1e-6)
            ]
            gmsh.model.addPhysicalGroup(dim - 1, faces, number, name if named else "")
        gmsh.model.addPhysicalGroup(dim, parts, 10, "body")
        for part, name in zip(parts, ("lower", "upper"), strict=False):
            gmsh.model.addPhysicalGroup(dim, [part], name=name)
        gmsh.model.mesh.generate(dim)
        gmsh.write(str(path))
    return path


def section(folder, inner, size=(2, 1), cell=0.5):
    """A rectangle whose left side lies at the radius `inner`."""
    mesh = meshio.read(write_block(folder / "a.msh", size, cell, options={"Mesh.MshFileVersion": 2.2}))
    mesh.points[:, 0] += inner
    mesh.write(folder / "a.msh", "gmsh22", binary=False)
    return folder / "a.msh"


def on_mesh(path, supports="{bottom:[y],left:[x]}", grip="top"):
    """By default the block is free to contract, and so in uniaxial tension."""
    return [
        "geometry=mesh",
        f"geometry.file={path}",
        f"geometry.grip={grip}",
        f"geometry.supports={supports}",
        "geometry.thickness=1",
    ]


@in_turn()
def on_ranks(ranks, script, *arguments):
    script = f"from firedrake_frac.running.ranks import start_mpi; start_mpi()\n{script}"  # the quick way
    words = ["mpiexec", "-n", str(ranks), sys.executable, "-c", script, *arguments]
    return subprocess.run(words, check=True, env=ENVIRONMENT, timeout=200, stdout=subprocess.PIPE, text=True).stdout
