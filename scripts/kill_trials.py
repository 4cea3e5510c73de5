"""Stops runs of each feature at seeded moments, resumes them, and compares each with the uninterrupted run.

scripts/python scripts/kill_trials.py outputs/kills [--trials 20] [--cases fatigue laws] [--seed 0] [--disk DIR]

A trial stops its run three times. The signal, the moment and the number of ranks are drawn anew each time. Once the run
has a checkpoint, the mesh, the laws and the load table that it was given are moved away or spoilt.
With --disk, a small file system of its own such as a tmpfs, the runs go there, and it is filled in place of a signal.
"""

import argparse
import collections
import contextlib
import itertools
import random
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

from benchmarks.sample_features import cases, write_inputs
from firedrake_frac import read_results

OFTEN = ["output.report=false", "output.checkpoint_interval=50ms"]
WRITING = ".checkpoint.h5.partial"
STOPS_IN_A_TRIAL, LONGEST = 3, 600  # the second in seconds, for one process
SIGNALS = (signal.SIGKILL, signal.SIGKILL, signal.SIGTERM, signal.SIGINT)
MOMENTS = ("start-up", "a step", "a checkpoint's write")
SHARED_STEPS = 5  # on two ranks, which crawl on a busy machine
START_UP = 3.0  # seconds, about
LARGEST_DISK = 100e6  # bytes: anything larger is no disk of the trials' own
# A resumed run starts without the solvers' factorizations and guesses, so it differs by their tolerances.
TOLERANCES = {"peak_force": 1e-3, "final_time": 1e-2, "cycles_to_rupture": 1e-2}


def start(words, ranks=1):
    command = ["mpiexec", "-n", str(ranks)] * (ranks > 1) + [sys.executable, "-m", "firedrake_frac", *map(str, words)]
    return subprocess.Popen(
        command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, start_new_session=True
    )


def wait_for(process):
    """Returns its errors."""
    try:
        errors = process.communicate(timeout=LONGEST)[1]
    except subprocess.TimeoutExpired:
        process.kill()
        errors = "error: it hangs"
    while is_alive(session=process.pid):  # ranks outlive their mpiexec by a moment
        time.sleep(0.1)
    return errors


def is_alive(session):
    states = subprocess.run(["ps", "-o", "state=", "-s", str(session)], capture_output=True, text=True, check=False)
    return bool(set(states.stdout.split()) - {"Z"})


def rows_in(folder):
    path = folder / "history.csv"
    return path.read_text().count("\n") - 1 if path.exists() else 0


def wait_until(moment, process, folder, step, rng):
    if moment == "start-up":
        time.sleep(rng.uniform(0, START_UP))
        return
    while rows_in(folder) <= step and process.poll() is None:
        time.sleep(0.02)
    if moment == "a step":
        time.sleep(rng.uniform(0, 0.03))
        return
    for is_writing in (False, True):  # the last kill may have left the file
        while (folder / WRITING).exists() != is_writing and process.poll() is None:
            time.sleep(0.001)


def fill(disk, room):
    """All of it but `room` bytes."""
    with contextlib.suppress(OSError), (disk / "filler").open("wb") as file:
        file.write(bytes(max(0, shutil.disk_usage(disk).free - room)))


def spoil(inputs, rng):
    if rng.random() < 0.5:
        inputs.rename(inputs.with_suffix(".moved"))
        return
    for path in (*inputs.glob("*.py"), *inputs.glob("*.msh")):
        path.write_text("no longer what it was\n")


def faults_of(folder, whole):
    results = read_results(folder)
    if results.status != whole["status"]:
        yield f"it ends {results.status}"
        return
    summary, history = results.summary, results.history
    for name, tolerance in TOLERANCES.items():
        if whole[name] and abs(summary[name] / whole[name] - 1) > tolerance:
            yield f"{name} is {summary[name]:.6g}, not {whole[name]:.6g}"
    adds_up = np.allclose(np.cumsum(history["time_step"]), history["time"], rtol=1e-12, atol=0)
    if len(history["time"]) != summary["steps"] + 1 or not adds_up:
        yield "a row is lost or doubled"
    steps, listed = results.frame_steps, (folder / "fields.pvd").read_text().count("<DataSet")
    if listed != len(list(folder.glob("fields/*"))) or (steps[0], steps[-1]) != (0, summary["steps"]):
        yield "a frame is lost or doubled"
    for step in steps:
        if abs(results.frame(step).damage.max() - history["max_damage"][step]) > 1e-6:
            yield f"frame {step} is not of its row"
    if len(summary["warnings"]) != len(whole["warnings"]):
        yield f"it warns of {summary['warnings']}, not of {whole['warnings']}"
    if (folder / WRITING).exists():
        yield "half a checkpoint is left behind"


def trial(name, folder, inputs, whole, disk, rng, counts):
    """Yields its faults."""
    write_inputs(inputs)
    is_spoilt = False
    for step in [*sorted(rng.sample(range(whole["steps"] - 3), STOPS_IN_A_TRIAL)), None]:
        is_begun, ranks = (folder / "config.yaml").exists(), 1 if step is None else rng.choice([1, 1, 2])
        if (folder / "checkpoint.h5").exists() and not is_spoilt:
            spoil(inputs, rng)
            is_spoilt = True
        words = ["resume", folder] if is_begun else [*cases(inputs)[name], *OFTEN, f"hydra.run.dir={folder}"]
        process, moment, stop = start(words, ranks), rng.choice(MOMENTS), rng.choice(SIGNALS)
        if step is not None:
            wait_until(moment, process, folder, min(step, rows_in(folder) + SHARED_STEPS) if ranks > 1 else step, rng)
            if process.poll() is None:
                fill(disk, rng.choice([0, 0, 8_000, 50_000])) if disk else process.send_signal(stop)
                counts.update(["stops", "full disk" if disk else stop.name, f"in {moment}", f"on {ranks} ranks"])
        errors = wait_for(process)
        if disk:
            (disk / "filler").unlink(missing_ok=True)
        refusals = [line for line in errors.splitlines() if line.startswith("error:") and "interrupted" not in line]
        if "Traceback" in errors:
            yield f"a traceback in {moment}, after {stop.name} on {ranks} ranks: {errors[-1500:]}"
        elif len(refusals) > bool(disk) or any("No space left" not in line for line in refusals):
            yield " ".join(refusals)
    yield from faults_of(folder, whole)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--trials", type=int, default=20)
    parser.add_argument("--cases", nargs="+", choices=list(cases(Path())), default=list(cases(Path())))
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--disk", type=Path)
    arguments = parser.parse_args()
    root, disk, counts, sound = arguments.folder.absolute(), arguments.disk, collections.Counter(), 0
    if disk and shutil.disk_usage(disk).total > LARGEST_DISK:
        parser.error(f"{disk} is on a disk of over {LARGEST_DISK / 1e6:.0f} MB, which is not one to fill")
    write_inputs(root / "inputs")
    for number, name in zip(range(arguments.trials), itertools.cycle(arguments.cases), strict=False):
        if not (root / name).exists():
            wait_for(start([*cases(root / "inputs")[name], OFTEN[0], f"hydra.run.dir={root / name}"]))
        whole, folder = read_results(root / name).summary, (disk or root) / str(number)
        rng = random.Random(f"{arguments.seed} {number}")
        faults = list(trial(name, folder, root / f"inputs_{number}", whole, disk, rng, counts))
        error = read_results(folder).summary.get("peak_force", 0) / whole["peak_force"] - 1
        print(f"{number} {name}: peak {error:+.4%}", *faults, sep="; ", flush=True)
        sound += not faults
        if disk:
            shutil.move(folder, root)
    print(", ".join(f"{what}: {count}" for what, count in sorted(counts.items())))
    print(f"{sound} of {arguments.trials} were stopped, resumed and finished with the uninterrupted result")
    sys.exit(sound != arguments.trials)
