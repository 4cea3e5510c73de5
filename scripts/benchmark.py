"""Times whole processes one after another, with warm caches, and prints each comparison as a ratio.

scripts/python scripts/benchmark.py [--peer ENVIRONMENT] [--only dent sent ...]

It wants an idle machine with two cores. docs/performance.md says how to install the peer.
"""

import argparse
import dataclasses
import functools
import json
import os
import re
import statistics
import sys
from pathlib import Path

from scipy.spatial import KDTree

from benchmarks import harness, memory
from benchmarks.harness import (
    A_FEW_STEPS,
    A_MILLION,
    ASYMMETRIC,
    BENCHMARKS,
    BOOMERAMG,
    COARSE,
    CONVERGED,
    CORES,
    FATIGUE,
    IN_3D,
    LARGE,
    ONE_STEP,
    PLANE_STRAIN,
    SHEAR,
    SMALL_CHIP,
    SQUARE,
    TANGOPLUS,
    TEN_TIMES_THE_CELLS,
    TENTH_OF_A_MILLION,
    TWELVE,
    command,
    differences,
    iterations,
    sweep_command,
)
from firedrake_frac import read_results
from firedrake_frac.state import CRACKED


def measure(words, cores=1, **environment):
    return harness.measure(words, arguments.keep, CORES[:cores], **environment)


@functools.cache
def run(*overrides, ranks=1, released=False):
    return measure(command(*overrides, ranks=ranks), ranks, **(harness.released(arguments.keep) if released else {}))


def warmed(*overrides, **how):
    run(*overrides, *ONE_STEP, **how)
    return run(*overrides, **how)


def around(baseline, *overrides):
    """Times a short run thrice before and thrice after a long one, for the mean: a shared machine's speed drifts."""

    def thrice():
        return [run.__wrapped__(*overrides) for _ in range(3)]

    run(*overrides, *ONE_STEP)
    before, theirs, after = thrice(), baseline(), thrice()
    return dataclasses.replace(before[0], seconds=statistics.mean(timed.seconds for timed in before + after)), theirs


def print_row(case, against, measured, baseline, ratio, target, *remarks):
    print(
        f"| {case} | {against} | {measured} | {baseline} | **{ratio}** | {target} | {'; '.join(remarks)} |", flush=True
    )


def row(case, against, ours, theirs, target, *remarks):
    times = f"{ours.seconds:.1f} s", f"{theirs.seconds:.1f} s"
    print_row(case, against, *times, f"{theirs.seconds / ours.seconds:.1f}× faster", target, *remarks)


def row_as_long(case, against, ours, theirs, target, *remarks):
    """For a case that may be the slower of the two."""
    times = f"{ours.seconds:.1f} s", f"{theirs.seconds:.1f} s"
    print_row(case, against, *times, f"{ours.seconds / theirs.seconds:.2f}× as long", target, *remarks)


def against_reference(name, *overrides):
    ours, theirs = around(lambda: run(*overrides, "solver=reference"), *overrides)
    row(name, "`solver=reference`", ours, theirs, 4, f"{differences(ours, theirs)}; {iterations(ours, theirs)}")


def against_release(name, target, *overrides):
    ours, theirs = warmed(*overrides), warmed(*overrides, released=True)
    remarks = differences(ours, theirs, ["peak_force"]), iterations(ours, theirs)
    row(f"{name}, {ours.summary['unknowns']:,} unknowns", harness.RELEASE, ours, theirs, target, *remarks)


def incompressible(nu, target):
    """Against the same mesh without a pressure field. The runs take turns, and the faster of each two counts."""
    cases = [(PLANE_STRAIN, f"material.equilibrium.nu={one}", f"material.branches.0.nu={one}") for one in (nu, 0.48)]
    rounds = [warmed(*case) for case in cases], [run.__wrapped__(*case) for case in cases]
    ours, theirs = (min(pair, key=lambda timed: timed.seconds) for pair in zip(*rounds, strict=True))
    remark = f"{ours.summary['peak_force']:.2f} N; {iterations(ours, theirs)}"
    row_as_long(f"Plane strain, ν = {nu}", "ν = 0.48", ours, theirs, f"at most {target}", remark)


def with_inertia():
    ours, theirs = around(warmed, "material.density=1100kg/m^3", "solver.inertia=true")
    remarks = differences(ours, theirs, ["peak_force"]), iterations(ours, theirs)
    row_as_long("DENT with inertia", "without", ours, theirs, "at most 3", *remarks)


def against_peer():
    ours = warmed(*SQUARE)
    error = differences(ours, run(*SQUARE, *CONVERGED), ["peak_force"])
    accuracy = f"{ours.summary['peak_force']:.1f} N, {error} from converged"
    if not arguments.peer:
        print(f"| Notched square | PhaseFieldX, not given | {ours.seconds:.1f} s | | | 8 | {accuracy} |")
        return
    library = arguments.peer.absolute() / "lib"
    settings = {"LD_LIBRARY_PATH": str(library), "MPI4PY_LIBMPI": str(library / "libmpi.so.12"), "PYTHONPATH": ""}
    words = [arguments.peer.absolute() / "bin/python", BENCHMARKS / "peer.py"]
    measure([*words, "2"], **settings)  # two steps compile its forms
    ours, theirs = around(lambda: measure(words, **settings), *SQUARE)
    remark = f"{accuracy}; the peer's {theirs.summary['peak_force']:.1f} N; {iterations(ours, theirs)}"
    row("Notched square", "PhaseFieldX 0.4.1", ours, theirs, 8, remark)


def sweep():
    def twelve(**environment):
        measure(command(*COARSE, *ONE_STEP), **environment)
        return measure(sweep_command(*COARSE, *TWELVE), **environment)

    before, theirs, after = twelve(), twelve(**harness.released(arguments.keep)), twelve()
    ours = dataclasses.replace(before, seconds=(before.seconds + after.seconds) / 2)
    cases = [[read_results(timed.folder / str(case)).summary for timed in (ours, theirs)] for case in range(12)]
    gap = max(abs(new["peak_force"] / old["peak_force"] - 1) for new, old in cases)
    case = f"Twelve DENT cases of {cases[0][0]['cells']} cells, one core"
    row(case, harness.RELEASE, ours, theirs, 2.5, f"peak forces within {gap:.2%}")


def strength(name, *overrides):
    """Against AT1 under the same bound, on the same mesh."""
    plain = ("material.strength=null", "material.crack_model=at1", "solver.irreversibility=bound")
    ours, theirs = warmed(*overrides), warmed(*overrides, *plain)
    row_as_long(f"{name} with a strength", "AT1", ours, theirs, "at most 2", iterations(ours, theirs))


def toughness_fit():
    """From the placeholders that `fit bulk` leaves."""
    unknown = ("material.strength=null", "material.toughness.gc=10.7", "material.length_scale=0.275")
    tests = (f"{{peak_force:{peak},overrides:['geometry.notch_length={a}']}}" for peak, a in ((9.8, 2.4), (23.5, 0)))
    run(*TANGOPLUS, *ONE_STEP)
    words = [*TANGOPLUS, *unknown, "fit.parameters=[gc,strength]", f"data=[{','.join(tests)}]", "hydra.run.dir=fit"]
    fit = measure([sys.executable, "-m", "firedrake_frac", "fit", "toughness", *words], cores=2)
    rounds = json.loads((fit.folder / "fit/summary.json").read_text())["runs_per_test"]
    case, share = "Gc and the strength of TangoPlus, two cores", f"{fit.seconds / 600:.2f}×"
    print_row(case, "ten minutes", f"{fit.seconds:.0f} s", "600 s", share, "at most 1", f"{rounds} rounds")


def cycle_jumps():
    jumping = (*FATIGUE, "solver.cycle_jump=true")
    run(*jumping, "loading.cycles=1")
    ours, theirs = run(*jumping), run(*FATIGUE)
    case = f"A life of {theirs.summary['cycles_to_rupture']} cycles, with jumps"
    remarks = differences(ours, theirs, ["cycles_to_rupture"]), iterations(ours, theirs)
    row(case, "cycle by cycle", ours, theirs, 10, *remarks)


def kernel():
    ours, scalar = (
        float(measure([sys.executable, BENCHMARKS / "kernel.py"], **width).output)
        for width in ({}, {"FRAC_SIMD_WIDTH": "1"})
    )
    times = f"{ours * 1e9:.0f} ns", f"{scalar * 1e9:.0f} ns"
    print_row("Kernel, a point", "the same source, scalar", *times, f"{scalar / ours:.1f}× faster", 2)


def twelve_branches():
    """Without start-up, which would flatter the ratio."""
    for case, (one, twelve) in json.loads(measure([sys.executable, BENCHMARKS / "branches.py"]).output).items():
        ratio = f"{twelve / one:.1f}× as long"
        print_row(f"{case}, twelve branches", "one branch", f"{twelve:.3g} s", f"{one:.3g} s", ratio, "at most 12")


def two_ranks(solver):
    large = (*LARGE, f"solver={solver}")
    ours, theirs = warmed(*large, ranks=2), warmed(*large)
    row(
        f"{ours.summary['unknowns']:,} unknowns, `solver={solver}`, two ranks",
        "one rank",
        ours,
        theirs,
        1.6,
        f"{differences(ours, theirs, ['peak_force'])}; {iterations(ours, theirs)}",
    )


def stacks(name, *overrides, ranks=1, rounds=2):
    """The two stacks take turns, and the fastest run of each counts."""
    scripts = BENCHMARKS.parent / "scripts"
    words = [*[scripts / "mpiexec", "-n", str(ranks)] * (ranks > 1), scripts / "frac", *overrides, "hydra.run.dir=."]

    path = os.environ["PATH"].replace(f"{Path(sys.executable).parent}:", "")  # or this stack's MPI would serve both

    def on_each(*more):
        return [measure([*words, *more], ranks, FRAC_STACK=stack, PATH=path) for stack in ("conda", "source")]

    on_each(*ONE_STEP)
    ours, theirs = (
        min(runs, key=lambda timed: timed.seconds) for runs in zip(*(on_each() for _ in range(rounds)), strict=True)
    )
    remarks = differences(ours, theirs, ["peak_force"]), iterations(ours, theirs)
    row_as_long(f"{name}, from conda-forge", "from source", ours, theirs, "at most 1.1", *remarks)


def hypre():
    """Where the default solver has `gamg`: below the quadratic elements, on several ranks."""
    theirs, ours = warmed(*LARGE, ranks=2), run(*LARGE, *BOOMERAMG, ranks=2)
    row_as_long("hypre on the coarse level", "`gamg`", ours, theirs, "", iterations(ours, theirs))


def ten_times_the_cells():
    """Start-up is a run of one step on a mesh of a few dozen cells."""
    idle = warmed(
        "loading.max_displacement=1e-6", "solver.step_scale=30", "geometry.far_mesh_size=12", "material.length_scale=6"
    )
    small, large = warmed(), run(*TEN_TIMES_THE_CELLS)
    above = [timed.megabytes - idle.megabytes for timed in (small, large)]
    pace = [
        (timed.summary["wall_time"] - idle.summary["wall_time"]) / timed.summary["staggered_iterations"]
        for timed in (small, large)
    ]
    case, against = f"{large.summary['cells']} cells", f"{small.summary['cells']} cells"
    times = f"{pace[1] * 1e3:.0f} ms", f"{pace[0] * 1e3:.1f} ms"
    print_row(f"{case}, an iteration", against, *times, f"{pace[1] / pace[0]:.1f}× as long", "at most 20")
    sizes, remark = (f"{above[1]:.0f} MB", f"{above[0]:.0f} MB"), f"start-up takes {idle.megabytes:.0f} MB"
    print_row(
        f"{case}, memory above start-up", against, *sizes, f"{above[1] / above[0]:.1f}× as much", "at most 12", remark
    )


def a_million_unknowns():
    """PETSc prints the iterations of each linear solve."""
    counted = (
        *A_FEW_STEPS,
        "output.report=false",
        "output.frames=0",
        "solver.petsc.mechanics.ksp_converged_reason=null",
    )
    small, large = around(lambda: run(*counted, *A_MILLION), *counted, *TENTH_OF_A_MILLION)
    case, against = (f"{timed.summary['unknowns']:,} unknowns in 3D" for timed in (large, small))
    remark = f"{large.summary['steps']} steps, to d = {read_results(large.folder).history['max_damage'][-1]:.2f}"
    for name, unit, target, of in (
        ("time", "s", 12, lambda timed: timed.seconds),
        ("memory", "MB", 12, lambda timed: timed.megabytes),
        ("Krylov iterations", "a solve", 1.5, krylov_iterations),
    ):
        figures = (f"{of(timed):.4g} {unit}" for timed in (large, small))
        print_row(f"{case}, {name}", against, *figures, f"{of(large) / of(small):.1f}×", f"at most {target}", remark)


def eight_ranks():
    unknowns, one, eight = memory.eight_ranks(arguments.keep)
    case = f"{unknowns:,} unknowns in 3D, the largest of eight ranks' memory above start-up"
    print_row(case, "one rank", f"{eight:.0f} MB", f"{one:.0f} MB", f"{eight / one:.2f}×", "at most 0.25")


def krylov_iterations(timed):
    return statistics.mean(map(int, re.findall(r"Linear mechanics_\d+_ solve .* iterations (\d+)", timed.output)))


def distance_between(one, other):
    """How far the shorter of two cracks strays from the longer."""
    return min(KDTree(one).query(other)[0].max(), KDTree(other).query(one)[0].max())


def adaptivity(name, overrides, fixed, length_scale, centre=None):
    """A specimen that is symmetric about a `centre` may break at either notch, so its crack is also turned round."""
    ours, theirs = warmed(*overrides, "solver.adapt=true"), run(*overrides, *fixed)
    frames = [read_results(timed.folder).final_frame for timed in (ours, theirs)]
    cracks = [frame.nodes[frame.damage > CRACKED] for frame in frames]
    gap = distance_between(*cracks)
    if centre:
        gap = min(gap, distance_between(cracks[0], centre - (cracks[1] - centre)))
    cells = f"{ours.summary['cells']} against {theirs.summary['cells']} cells"
    lengths = [read_results(timed.folder).history["crack_length"][-1] for timed in (ours, theirs)]
    crack = f"paths within {gap / length_scale:.1f} ℓ, {lengths[0]:.3g} against {lengths[1]:.3g} mm long"
    row(f"{name}, adaptive", "a fixed mesh", ours, theirs, 3, differences(ours, theirs, ["peak_force"]), crack, cells)


IN_2D = {
    "dent": ("DENT", ()),
    "sent": ("SENT", ("geometry=sent",)),
    "square": ("Notched square", SQUARE),
    "cells": ("DENT", TEN_TIMES_THE_CELLS),
    "large": ("Asymmetric DENT", LARGE),
    "asymmetric": ("Asymmetric DENT, adaptive", (*ASYMMETRIC, "solver.adapt=true")),
    "shear": ("Square in shear, adaptive", (*SHEAR, "solver.adapt=true")),
}
ROWS = {
    "dent_3d": lambda: against_release("DENT in 3D", 5, IN_3D),
    "sent_3d": lambda: against_release("SENT in 3D", 5, IN_3D, "geometry=sent", "material.length_scale=0.55"),
    "incompressible": lambda: [incompressible(0.4999, 1.5), incompressible(0.49999, 2)],
    "inertia": with_inertia,
    "memory": eight_ranks,
    "million": a_million_unknowns,
    **{f"released_{key}": functools.partial(against_release, name, 1, *case) for key, (name, case) in IN_2D.items()},
    "dent": lambda: against_reference("DENT"),
    "sent": lambda: against_reference("SENT", "geometry=sent"),
    "peer": against_peer,
    "sweep": sweep,
    "strength": lambda: [
        strength("DENT", "material.strength={tension:5,hydrostatic:12}"),
        strength("A poker chip", "material=polyurethane", *SMALL_CHIP),
        strength("TangoPlus", *TANGOPLUS, "geometry.notch_length=2.4"),
    ],
    "fit": toughness_fit,
    "kernel": kernel,
    "branches": twelve_branches,
    "fatigue": cycle_jumps,
    "ranks": lambda: two_ranks("default"),
    "ranks_gamg": lambda: two_ranks("gamg"),
    "cells": ten_times_the_cells,
    "asymmetric": lambda: adaptivity("Asymmetric DENT", ASYMMETRIC, (), 0.275, centre=(12.5, 37.5)),
    "shear": lambda: adaptivity("Square in shear", SHEAR, ("geometry.refined_box=[0.45,0,1,1]",), 0.0075),
}
# These need the stack from conda-forge, and `stacks` also builds the one from source.
ON_REQUEST = {
    "stacks_dent": lambda: stacks("DENT", rounds=6),
    "stacks_3d": lambda: stacks("DENT in 3D", IN_3D),
    "stacks_ranks": lambda: stacks("125,505 unknowns on two ranks", *LARGE, ranks=2),
    "hypre": hypre,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", type=Path, help="the virtual environment that has PhaseFieldX")
    parser.add_argument("--only", nargs="+", choices=ROWS | ON_REQUEST, default=list(ROWS))
    parser.add_argument("--keep", type=Path, default=Path("outputs/benchmark"), help="where the runs go")
    arguments = parser.parse_args()
    arguments.keep = arguments.keep.absolute()
    arguments.keep.mkdir(parents=True, exist_ok=True)
    print("| Case | Baseline | The case | Its baseline | Ratio | Target | Remarks |\n|---|---|---|---|---|---|---|")
    for name in arguments.only:
        (ROWS | ON_REQUEST)[name]()
