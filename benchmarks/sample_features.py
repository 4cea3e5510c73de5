"""Tiny runs of each feature, alone and together, for the trials of kills and full disks. All values are assumed."""

import shutil
import subprocess
from pathlib import Path

_EXAMPLES = Path(__file__).parents[1] / "examples"
_STRIP = ["geometry.width=16", "geometry.height=24", "geometry.notch_length=4", "geometry.far_mesh_size=4"]
_ADAPT = ["solver.adapt=true"]
_INERTIA = ["material.density=1100kg/m^3", "solver.inertia=true", "material.eta_f=1e-6", "loading.rate=2m/s"]
_COLD = ["material.wlf={c1:8.86,c2:101.6,reference:23degC}", "loading.temperature=15degC"]
_GRIPS = ["geometry.grips={top:{share:0.5},bottom:{direction:-y,share:0.5}}"]
_JUMPS = ["loading=cyclic_force", "loading.max_force=30", "loading.min_force=2", "loading.cycles=100000"]
_JUMPS += ["material.fatigue.threshold=20", "solver.cycle_jump=true", "solver.step_scale=5", "solver.degree=1"]


def write_inputs(folder: Path) -> None:
    """The files that a user would bring."""
    shutil.copytree(_EXAMPLES / "laws", folder)
    (folder / "load.csv").write_text("time,displacement\n0,0\n2,4\n5,4\n6,1\n20,40\n")
    (folder / "part.geo").write_text((_EXAMPLES / "inclusion.geo").read_text() + "Mesh.MeshSizeMax = 3;\n")
    subprocess.run(["gmsh", "-2", "-v", "1", folder / "part.geo", "-o", folder / "part.msh"], check=True)


def cases(inputs: Path) -> dict[str, list[str]]:
    """`inputs` is the folder of `write_inputs`."""
    part = ["geometry=mesh", f"geometry.file={inputs}/part.msh", "geometry.initial_crack=[[0,14],[5,14]]"]
    part += ["material.length_scale=1.5", "material.regions={inclusion:{toughness:{gc:20},branches:[]}}"]
    clamped = [*part, "geometry.grip=top", "geometry.supports={bottom:[x,y],top:[x]}"]
    held = [*part, "geometry.supports={top:[x],bottom:[x]}"]
    laws = [f"material.equilibrium={{law:{inputs}/fung.py,mu:0.5,b:0.02,nu:0.49}}"]
    laws += [f"material.crack_model={inputs}/mixed.py"]
    strip = [*_STRIP, "material.length_scale=1"]
    strength = ["material.strength={tension:2,hydrostatic:5}", "material.length_scale=0.8"]
    return {
        "plain": strip,
        "regions": [*clamped, *_ADAPT],
        "grips": [*strip, *_GRIPS, "loading=table", f"loading.file={inputs}/load.csv"],
        "strength": [*_STRIP, *strength, *_ADAPT, "material.toughness.gc=15"],
        "inertia": [*strip, *_INERTIA],
        "temperature": [*strip, *_COLD, "material=epdm_rising", f"material.toughness.law={inputs}/saturating.py"],
        "fatigue": [*strip, *_JUMPS],
        "laws": [*strip, *laws],
        "fatigue_together": [*clamped, *_JUMPS, *_COLD, *_ADAPT, "material.regions.inclusion.fatigue.threshold=5"],
        "inertia_together": [*held, *_GRIPS, *_INERTIA, *_COLD, *_ADAPT, *laws, "material.fatigue.threshold=1"],
    }
