"""However a run ends, its summary says so."""

import json
import os
import signal
import subprocess
import sys

from support import ENVIRONMENT, QUIET, SMALL, cli, command, in_turn, rows_in, start, wait_until

import firedrake_frac as frac
from firedrake_frac.campaign.sweep import Sweep, check_variants
from firedrake_frac.campaign.variants import Variant
from firedrake_frac.config.sources import Source

SHORT = [*SMALL, *QUIET, "loading.max_displacement=1"]


def unread(words, cwd):
    """Runs a command whose output and errors nobody reads, and returns its exit status."""
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "w") as pipe:
        return subprocess.run(words, stdout=pipe, stderr=pipe, cwd=cwd, env=ENVIRONMENT, timeout=200).returncode


def status_in(folder):
    return json.loads((folder / "summary.json").read_text())["status"]


def test_a_run_finishes_unread(tmp_path):
    assert unread(command(*SHORT, "hydra.run.dir=out"), tmp_path) == 0
    assert status_in(tmp_path / "out") == "completed"


def test_a_run_finishes_without_any_output(tmp_path):
    assert unread(["bash", "-c", '"$@" >&- 2>&-', "-", *command(*SHORT, "hydra.run.dir=out")], tmp_path) == 0
    assert status_in(tmp_path / "out") == "completed"


def test_a_sweep_finishes_unread(tmp_path):
    assert unread(command("point", "-m", "test.rate=1", "hydra.sweep.dir=out"), tmp_path) == 0
    assert (tmp_path / "out/report.html").exists()


@in_turn()
def test_a_run_finishes_under_an_unread_mpiexec(tmp_path):
    unread(command(*SHORT, "hydra.run.dir=out", ranks=2), tmp_path)
    assert status_in(tmp_path / "out") == "completed"


def test_a_closed_terminal_makes_a_run_checkpoint(tmp_path):
    process = start(*SHORT, "solver.max_displacement_step=1e-4", f"hydra.run.dir={tmp_path}")
    wait_until(lambda: rows_in(tmp_path) > 3)
    process.send_signal(signal.SIGHUP)
    assert process.wait(60) == 75
    assert frac.read_results(tmp_path).summary["reason"] == "received SIGHUP"


@in_turn()
def test_an_unexpected_error_on_the_last_rank_is_recorded(tmp_path):
    program = f"""
import logging, firedrake_frac as frac
from mpi4py import MPI
if MPI.COMM_WORLD.rank == 1:
    logging.getLogger("firedrake_frac").setLevel(logging.INFO)
    logging.getLogger("firedrake_frac.running.progress").addFilter(lambda record: 1 / 0)
frac.run(frac.load_config(*{SHORT}), "out")
"""
    assert unread(["mpiexec", "-n", "2", sys.executable, "-c", program], tmp_path) != 0
    summary = frac.read_results(tmp_path / "out").summary
    assert (summary["status"], summary["reason"]) == ("failed", "ZeroDivisionError: division by zero")


def test_a_sweep_started_by_mpiexec_has_cases_of_its_own(tmp_path):
    words = command("-m", *SHORT, "hydra.sweep.dir=out")
    subprocess.run(["mpiexec", "-n", "1", *words], cwd=tmp_path, env=ENVIRONMENT, check=True, timeout=200)
    assert status_in(tmp_path / "out/0") == "completed"


def test_a_case_on_more_ranks_than_slots_gives_its_own_error(tmp_path):
    """Open MPI counts one slot here, and would refuse to start."""
    (tmp_path / "hosts").write_text("localhost slots=1\n")
    (tmp_path / "load.csv").write_text("time,displacement\n0,0\n1,0.1\n")
    variant = Variant([*SMALL, "loading=table", f"loading.file={tmp_path}/load.csv"], {})
    Sweep(tmp_path, check_variants([variant], Source())[0], ranks=2).save()
    (tmp_path / "load.csv").unlink()
    environment = {name: value for name, value in ENVIRONMENT.items() if "rmaps" not in name}
    for name in ("OMPI_MCA_orte_default_hostfile", "PRTE_MCA_prte_default_hostfile"):  # Open MPI 4 and 5
        environment[name] = str(tmp_path / "hosts")
    subprocess.run(command("resume", tmp_path, "sweep.cores=2"), env=environment, capture_output=True, timeout=200)
    assert "load.csv: cannot be read" in frac.read_results(tmp_path / "0").summary["reason"]


def test_submit_is_refused_under_mpiexec():
    """The first rank alone speaks, and here it is the slower: mpiexec ends it as soon as another has failed."""
    late = ["sh", "-c", '[ "$OMPI_COMM_WORLD_RANK" != 0 ] || sleep 3; exec "$@"', "sh"]
    words = ["mpiexec", "-n", "2", *late, *command("submit", "--dry-run")]
    result = subprocess.run(words, env=ENVIRONMENT, capture_output=True, text=True, timeout=200)
    assert (result.returncode, result.stderr.count("submit does not run under mpiexec")) == (2, 1)


def test_a_case_that_crashes_as_it_starts_has_failed(tmp_path):
    (tmp_path / "sitecustomize.py").write_text("import os, sys\nif 'resume' in sys.orig_argv: os.kill(os.getpid(), 9)")
    path = os.pathsep.join([str(tmp_path), os.environ.get("PYTHONPATH", "")])
    cli("point", "-m", "hydra.sweep.dir=out", cwd=tmp_path, env={"PYTHONPATH": path}, expect=1)
    assert frac.read_results(tmp_path / "out/0").summary == {"status": "failed", "reason": "ended by a signal: Killed"}
