"""`doctor`, on this stack and on ones that are broken in the ways that users meet."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
from support import ENVIRONMENT, SMALL, command

from firedrake_frac.running.ranks import conda_mpiexec, usable_cores


def doctor(**variables):
    result = subprocess.run(command("doctor"), env=ENVIRONMENT | variables, capture_output=True, text=True, timeout=400)
    assert "Traceback" not in result.stdout + result.stderr
    verdicts = re.findall(r"^(ok|FAILED) +(.+?)  ", result.stdout, re.MULTILINE)
    return result.returncode, {subject: verdict for verdict, subject in verdicts}, result.stdout


def test_a_sound_stack_passes_even_when_it_is_not_activated():
    own = f"{Path(sys.prefix) / 'bin'}:" if conda_mpiexec() else "\0"
    status, verdicts, output = doctor(PATH=ENVIRONMENT["PATH"].replace(own, ""))
    subjects = ("libraries", "gmsh", "Firedrake", "MPI", "compiler", "linear solvers", "two ranks")
    assert (status, [verdicts.get(subject) for subject in subjects]) == (0, ["ok"] * 7), output


@pytest.fixture
def without_gmsh(tmp_path):
    """What gmsh's wheel does on a machine without OpenGL."""
    (tmp_path / "gmsh.py").write_text("raise OSError('libGLU.so.1: cannot open shared object file')")
    return {"PYTHONPATH": f"{tmp_path}:{ENVIRONMENT.get('PYTHONPATH', '')}"}


def test_each_fault_is_named_with_its_remedy(without_gmsh):
    status, verdicts, output = doctor(OMPI_CC="false", MPICH_CC="false", **without_gmsh)
    assert (status, verdicts["gmsh"], verdicts["Firedrake"], verdicts["compiler"]) == (1, "FAILED", "ok", "FAILED")
    assert "libGLU.so.1" in output
    assert output.count("To do:") == 2


def test_a_run_without_gmsh_points_to_the_doctor(without_gmsh, tmp_path):
    words, environment = command(*SMALL), ENVIRONMENT | without_gmsh
    result = subprocess.run(words, cwd=tmp_path, env=environment, capture_output=True, text=True, timeout=200)
    assert re.fullmatch(r"error: .*libGLU.*doctor.*\n", result.stderr)


def test_another_mpis_launcher_is_refused_on_its_first_rank_too(tmp_path):
    """As MPICH's mpiexec starts Open MPI's processes: each is alone, and the first would run the whole case."""
    environment = ENVIRONMENT | {"PMI_RANK": "0", "PMI_SIZE": "2"}
    result = subprocess.run(command(*SMALL), cwd=tmp_path, env=environment, capture_output=True, text=True, timeout=200)
    assert (result.returncode, "another MPI" in result.stderr) == (2, True), result.stderr


def test_cores_are_counted_where_there_is_no_affinity(monkeypatch):
    monkeypatch.delattr("os.sched_getaffinity", raising=False)
    monkeypatch.setattr("os.cpu_count", lambda: 7)
    assert usable_cores() == 7
