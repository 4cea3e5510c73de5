"""The benchmarks' cases, and how a process is timed."""

import dataclasses
import functools
import json
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path

from firedrake_frac import read_results

RELEASE = "02883b0"
BENCHMARKS = Path(__file__).resolve().parent
SQUARE = (
    *("geometry=mesh", f"geometry.file={BENCHMARKS}/notched_square.msh", "geometry.grip=top"),
    *("geometry.supports={bottom:[x,y],top:[]}", "geometry.thickness=1", "geometry.kinematics=plane_strain"),
    *("material=steel", "solver.degree=1", "loading.rate=1e-3"),
)
ASYMMETRIC = ("geometry=dent_asymmetric", "loading.rate=200mm/min", "geometry.crack_mesh_size=0.275")
SHEAR = (
    *("geometry=notched_square", "material=steel", "material.split=volumetric_deviatoric"),
    *("loading.direction=x", "loading.rate=1e-3", "loading.max_displacement=0.0105"),
)
CRUSHED_CORNER = (*SHEAR, "loading.max_displacement=0.02", "solver.adapt=true")
TANGOPLUS = (
    *("material=tangoplus", "geometry=dent", "geometry.width=24", "geometry.height=48", "geometry.thickness=2.5"),
    "geometry.notch_width=0.5",
)
SMALL_CHIP = ("geometry=poker_chip", "geometry.diameter=6", "geometry.height=1", "loading.rate=0.02")
CONVERGED = (
    "solver.damage_tolerance=1e-5",
    "solver.force_tolerance=1e-6",
    "solver.max_iterations=1000",
    "solver.step_scale=0.25",
    "solver.stop_below_peak=0.995",
)
LARGE = (*ASYMMETRIC, "solver.stop_below_peak=0.97")
BOOMERAMG = ("solver.petsc.mechanics.mg_coarse_pc_type=hypre",)
TEN_TIMES_THE_CELLS = ("geometry.crack_mesh_size=0.104", "geometry.far_mesh_size=0.468")
IN_3D, PLANE_STRAIN = "geometry.kinematics=3d", "geometry.kinematics=plane_strain"
A_FEW_STEPS = (IN_3D, "material.toughness.gc=0.3", "loading.max_displacement=2.5", "solver.step_scale=6")
TENTH_OF_A_MILLION = ("geometry.crack_mesh_size=0.22", "geometry.far_mesh_size=1.8", "geometry.layers=10")
A_MILLION = ("geometry.crack_mesh_size=0.085", "geometry.far_mesh_size=0.74", "geometry.layers=22")
COARSE = ("material.length_scale=1",)
FATIGUE = (
    *(*COARSE, "geometry.width=24", "geometry.height=24", "geometry.notch_length=5", "geometry.far_mesh_size=4"),
    "material.branches=[{mu:[-0.385,1e-6],alpha:[-4.29,8.4],nu:0.48,tau:2.3},{mu:[0.3],alpha:[2],nu:0.48,tau:200}]",
    *("loading=cyclic", "loading.max_displacement=6", "loading.min_displacement=2", "loading.cycles=1000000000"),
    *("material.fatigue.threshold=100", "solver.degree=1", "solver.step_scale=5"),
)
TWELVE = ("loading.rate=25mm/min,75mm/min,200mm/min,400mm/min", "material.toughness.gc=8,10.7,14")
ONE_STEP = ("solver.stop_below_peak=null", "loading.max_displacement=1e-6", "solver.step_scale=30")
CORES = sorted(os.sched_getaffinity(0)) if sys.platform == "linux" else list(range(os.cpu_count()))


def spread_branches(count):
    """EPDM's branch, shared out over times from 0.01 to 100 s."""
    times = [10 ** (4 * (index + 0.5) / count - 2) for index in range(count)]
    branches = (f"{{mu:[{-0.385 / count:.4g}],alpha:[-4.29],nu:0.48,tau:{tau:.3g}}}" for tau in times)
    return f"material.branches=[{','.join(branches)}]"


@dataclasses.dataclass
class Timed:
    seconds: float
    megabytes: float
    output: str
    folder: Path

    @functools.cached_property
    def summary(self):
        return (
            read_results(self.folder).summary
            if (self.folder / "summary.json").exists()
            else json.loads(self.output.splitlines()[-1])
        )


def measure(words, keep, cores, **environment):
    """Runs a command on those cores, in a new folder within `keep`."""
    folder = Path(tempfile.mkdtemp(dir=keep))
    pinned = ["taskset", "--cpu-list", ",".join(map(str, cores))] if sys.platform == "linux" else []
    environment |= {"PYTHONDONTWRITEBYTECODE": ""}  # so that the warm-up leaves every side its bytecode
    started = time.perf_counter()
    with subprocess.Popen(
        [*pinned, *words], cwd=folder, env=os.environ | environment, stdout=subprocess.PIPE, text=True
    ) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"failed, in {folder}: {words}")
    return Timed(time.perf_counter() - started, usage.ru_maxrss / 1024, output, folder)


def command(*overrides, ranks=1):
    return ["mpiexec", "-n", str(ranks)] * (ranks > 1) + [
        sys.executable,
        "-m",
        "firedrake_frac",
        *overrides,
        "hydra.run.dir=.",
    ]


def sweep_command(*overrides):
    return [sys.executable, "-m", "firedrake_frac", "-m", *overrides, "hydra.sweep.dir=."]


def released(keep, commit=RELEASE):
    """The environment in which `command` runs that commit, unpacked from git."""
    folder = keep / commit
    if not folder.exists():
        archive = keep / f"{commit}.tar"
        subprocess.run(["git", "archive", "-o", archive, commit], cwd=BENCHMARKS.parent, check=True)
        with tarfile.open(archive) as files:
            files.extractall(folder)
    return {"PYTHONPATH": str(folder)}


def differences(ours, theirs, names=("peak_force", "displacement_at_peak", "final_displacement"), digits=2):
    changes = {name.replace("_", " "): ours.summary[name] / theirs.summary[name] - 1 for name in names}
    return ", ".join(f"{name} {change:+.{digits}%}" for name, change in changes.items())


def iterations(ours, theirs):
    return f"{ours.summary['staggered_iterations']} against {theirs.summary['staggered_iterations']} iterations"
