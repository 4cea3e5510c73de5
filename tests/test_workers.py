"""Warm workers: a case neither notices those before it, nor harms those after."""

import contextlib
import os
import signal
import time
from pathlib import Path

import pytest
from support import ENVIRONMENT, QUIET, SMALL, cli, rows_in, start, wait_until

import firedrake_frac as frac
from firedrake_frac.campaign import workers
from firedrake_frac.campaign.pool import Pool
from firedrake_frac.config.compose import compose
from firedrake_frac.config.launch import SweepOptions
from firedrake_frac.config.loader import check_point
from firedrake_frac.config.section import to_plain
from firedrake_frac.config.sources import Source
from firedrake_frac.material.laws import source_of
from firedrake_frac.results.folder import write_config

SHORT = [*SMALL, *QUIET, "loading.max_displacement=1"]
# Its result depends on how often it has been called, and on a seed.
FORGETFUL = """
import random, warnings
import numpy as np
random.seed(1)
calls = []
def degradation(d):
    calls.append(random.random())
    warnings.warn("from the law")
    cubic = 1e-13 * calls[-1] * (len(calls) % 7)
    s = 1 - d
    return (1 - cubic) * s**2 + cubic * s**3, -2 * (1 - cubic) * s - 3 * cubic * s**2, 2 - 2 * cubic + 6 * cubic * s
"""
# Ends its process in the way that the file `fate` names, once the case is running.
FATAL = """
import ctypes, os, pathlib
sound = degradation
def degradation(d):
    fate = pathlib.Path(__FATE__)
    if fate.exists() and (fate.parent / fate.read_text() / "summary.json").exists():
        name = fate.read_text()
        fate.unlink()
        {"segfault": lambda: ctypes.string_at(0), "exit": lambda: os._exit(3), "raise": lambda: 1 / 0}[name]()
    return sound(d)
"""


@pytest.fixture
def pool(monkeypatch):
    """With one worker. `started` has each process that it has started."""
    monkeypatch.setattr(workers, "environment_for_children", lambda: ENVIRONMENT)
    started, original = [], workers._start
    monkeypatch.setattr(workers, "_start", lambda *a, **k: started.append(original(*a, **k)) or started[-1])
    with Pool(SweepOptions(cores=1)) as pool:
        pool.started = started
        yield pool
    assert all(process.poll() is not None for process in started)


def prepare(folder, *overrides):
    is_point = overrides[0] == "point"
    config = check_point(compose(overrides[1:], Source.of("point", None)).values) if is_point else None
    folder.mkdir(parents=True)
    write_config(folder, to_plain(config or frac.load_config(*overrides)))
    return folder


def history(folder):
    return (folder / "history.csv").read_text()


@pytest.mark.filterwarnings("ignore:from the law")
def test_a_case_gives_the_same_digits_wherever_it_stands(pool, tmp_path):
    (tmp_path / "law.py").write_text(FORGETFUL)
    cases = {
        "plain": [*SMALL, *QUIET],
        "point": ["point", "test.steps=10"],
        "strain": [*SHORT, "geometry.kinematics=plane_strain", "material=neo_hooke", "material.length_scale=1"],
        "options": [*SHORT, "solver.degree=1", "solver.petsc.mechanics={ksp_type:gmres,pc_type:ilu,ksp_rtol:1e-9}"],
        "gamg": [*SHORT, "solver=gamg"],
        "law": [*SHORT, f"material.degradation={tmp_path}/law.py"],
    }
    names = ["gamg", "options", "point", "strain", "plain", "strain", "point", "options", "gamg", "plain", "law", "law"]
    folders = [prepare(tmp_path / str(number), *cases[name]) for number, name in enumerate(names)]
    for folder in folders:  # as a fit's rounds do
        began = time.monotonic()
        pool.run([folder])
        assert frac.read_results(folder).summary.get("wall_time", 0) < time.monotonic() - began
    assert len(pool.started) == 1
    for name, folder in zip(names, folders, strict=True):
        assert frac.read_results(folder).status in ("completed", "ruptured")
        assert history(folder) == history(folders[names.index(name)])
        assert ("from the law" in (folder / "stderr.log").read_text()) == (name == "law")
        assert name == "point" or (folder / "run.log").read_text().count("Running") == 1
    for name in ("plain", "law"):
        cli("resume", prepare(tmp_path / name, *cases[name]))
        assert history(tmp_path / name) == history(folders[names.index(name)])
    pool.run([prepare(tmp_path / "after", *cases["point"])])
    assert len(pool.started) == 2  # the law's process serves no case without it


def test_a_crash_takes_only_its_own_case(pool, tmp_path):
    law = tmp_path / "law.py"
    law.write_text(source_of("degradations", "quadratic") + FATAL.replace("__FATE__", repr(str(tmp_path / "fate"))))
    endings = {"before": "completed", "segfault": "killed", "exit": "failed", "raise": "failed", "after": "completed"}
    for name, status in endings.items():
        folder = prepare(tmp_path / name, *SHORT, f"material.degradation={law}")
        if status != "completed":
            (tmp_path / "fate").write_text(name)
        assert pool.run_one(folder) == status
    assert frac.read_results(tmp_path / "exit").summary["reason"].startswith("exit status 3")
    assert frac.read_results(tmp_path / "raise").summary["reason"].startswith(f"{law}, line 18: ZeroDivisionError")
    assert "ZeroDivisionError" in (tmp_path / "raise/stderr.log").read_text()
    assert history(tmp_path / "after") == history(tmp_path / "before")


def test_a_damaged_config_fails_its_own_case(pool, tmp_path):
    (tmp_path / "config.yaml").write_text("[")
    assert pool.run_one(tmp_path) == "failed"
    assert frac.read_results(tmp_path).summary["reason"].endswith("config.yaml: is damaged")


def test_a_worker_that_is_killed_while_idle_or_has_grown_is_replaced(pool, tmp_path, monkeypatch):
    first, second = (prepare(tmp_path / name, "point", "test.steps=10") for name in "ab")
    assert pool.run_one(first) == "completed"
    pool.started[0].kill()
    monkeypatch.setattr(workers, "MAX_IDLE_MEGABYTES", 10)
    assert pool.run_one(second) == "completed"
    assert [process.returncode for process in pool.started] == [-signal.SIGKILL, 0]


def test_the_worker_of_a_killed_sweep_ends_with_its_case(tmp_path):
    process = start(
        "-m", *SHORT, "solver.max_displacement_step=0.02,0.5", "sweep.cores=1", f"hydra.sweep.dir={tmp_path}"
    )
    wait_until(lambda: rows_in(tmp_path / "0") > 2)
    process.kill()
    process.wait()

    def is_alive(stat):
        with contextlib.suppress(OSError):
            state, _, group = stat.read_text().rpartition(")")[2].split()[:3]
            return state != "Z" and int(group) == process.pid

    wait_until(lambda: not any(is_alive(Path("/proc", pid, "stat")) for pid in os.listdir("/proc") if pid.isdigit()))
    assert [frac.read_results(tmp_path / case).status for case in "01"] == ["completed", "pending"]
