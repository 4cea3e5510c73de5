"""Kills runs at seeded moments, every other one inside the writing of a checkpoint, and resumes each to its end.

scripts/python scripts/kill_trials.py outputs/kills [--trials 20]
"""

import argparse
import random
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

from firedrake_frac import read_results

FRAC = [sys.executable, "-m", "firedrake_frac"]
CASE = ["material.length_scale=1", "geometry.height=30", "output.report=false", "output.checkpoint_interval=1ms"]
WRITING = ".checkpoint.h5.partial"


def rows_in(folder):
    path = folder / "history.csv"
    return path.read_text().count("\n") - 1 if path.exists() else 0


def kill(folder, step, while_writing, delay):
    process = subprocess.Popen([*FRAC, *CASE, f"hydra.run.dir={folder}"], stdout=subprocess.DEVNULL)
    while rows_in(folder) <= step and process.poll() is None:
        time.sleep(0.002)
    while while_writing and process.poll() is None:
        if (folder / WRITING).exists():
            process.send_signal(signal.SIGSTOP)  # so that the write is known to be unfinished when the kill lands
            time.sleep(0.01)
            if (folder / WRITING).exists():
                break
            process.send_signal(signal.SIGCONT)
    time.sleep(delay)
    process.kill()
    return process.wait() == -signal.SIGKILL


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--trials", type=int, default=20)
    arguments, rng, sound = parser.parse_args(), random.Random(0), 0
    subprocess.run([*FRAC, *CASE, f"hydra.run.dir={arguments.folder / 'whole'}"], stdout=subprocess.DEVNULL, check=True)
    whole = read_results(arguments.folder / "whole").summary
    for trial in range(arguments.trials):
        folder, step = arguments.folder / str(trial), rng.randrange(whole["steps"] - 3)
        was_killed = kill(folder, step, trial % 2 == 0, rng.uniform(0, 0.03))
        was_writing = (folder / WRITING).exists()
        subprocess.run(
            [*FRAC, "resume", folder, "output.checkpoint_interval=300"], stdout=subprocess.DEVNULL, check=False
        )
        results = read_results(folder)
        error = results.summary["peak_force"] / whole["peak_force"] - 1
        no_row_lost = np.allclose(np.cumsum(results.history["time_step"]), results.history["time"], rtol=1e-12)
        sound += was_killed and results.status == "ruptured" and abs(error) < 1e-3 and no_row_lost
        print(f"step {step}{', inside a checkpoint' * was_writing}: {results.status}, peak {error:+.4%}", flush=True)
    print(f"{sound} of {arguments.trials} were killed, resumed and finished with the uninterrupted result")
    sys.exit(sound != arguments.trials)
