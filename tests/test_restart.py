import json
import os
import shutil
import signal
import sys

import h5py
import numpy as np
import pytest
from support import DATA, QUIET, SMALL, cli, in_turn, on_ranks, rows_in, start, wait_until

import firedrake_frac as frac
from firedrake_frac.results import slabs
from firedrake_frac.results.checkpoint import latest_checkpoint, load_checkpoint

SLOW = [*SMALL, "output.report=false", "solver.max_displacement_step=0.05"]  # so that a signal arrives among the steps
# Restores a checkpoint, compares what it has at each point with the kernel's own result there, and writes it again.
ROUND_TRIP = """
import dataclasses, sys
from pathlib import Path
from mpi4py import MPI
source, target = map(Path, sys.argv[1:])
from firedrake_frac.results import slabs
from firedrake_frac.results.checkpoint import save_checkpoint, with_sliced_fields
from firedrake_frac.running.restart import plan_restart
from firedrake_frac.solver.snapshots import snapshot_of
from firedrake_frac.solver.stepper import Stepper
case, checkpoint = plan_restart(source, [])
stepper = Stepper(case, snapshot=with_sliced_fields(checkpoint, MPI.COMM_WORLD))
problem, state = stepper.problem, stepper.state
assert abs(problem.measure(state.unchanged(0.0))[1] / state.record.force - 1) < 1e-9
response = problem.model.response(state.unchanged(0.0))
density = response.stored_energy + problem.forms.pressure_energy(response, state.fields.u)
stored = problem.specimen.volume_factor * problem.spaces.integral(density)
assert abs(stored / state.record.stored_energy - 1) < 1e-9
assert abs(response.points.thickness_strain - state.material.thickness_strain).max() < 1e-9
snapshot, slabs._SLAB_VALUES = snapshot_of(problem, state), 100  # as many slabs as a large mesh has
save_checkpoint(target, dataclasses.replace(checkpoint, snapshot=snapshot), is_writer=stepper.comm.rank == 0)
"""
# Writes a stored checkpoint again from slices, where the disk is full and where there is no folder.
FAILED_WRITES = """
import dataclasses, sys
from pathlib import Path
from mpi4py.MPI import COMM_WORLD as comm
from firedrake_frac.errors import StorageError
from firedrake_frac.results.checkpoint import latest_checkpoint, save_checkpoint, with_sliced_fields
from firedrake_frac.running.ranks import together
folder = Path(sys.argv[1])
checkpoint = latest_checkpoint(folder, only=())
checkpoint = dataclasses.replace(checkpoint, snapshot=with_sliced_fields(checkpoint, comm))
for target in (folder, folder / "gone"):
    try:
        together(comm, lambda: save_checkpoint(target, checkpoint, is_writer=comm.rank == 0))
    except StorageError as error:
        print(error)
"""


def run(folder, *overrides):
    return frac.run(frac.load_config(*SMALL, "output.report=false", *overrides), folder)


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    return run(tmp_path_factory.mktemp("whole"))


@pytest.fixture(scope="module")
def stopped_template(tmp_path_factory):
    return run(tmp_path_factory.mktemp("stopped"), "solver.max_steps=12", "output.checkpoint_interval=1e-9").folder


@pytest.fixture
def stopped(stopped_template, tmp_path):
    return shutil.copytree(stopped_template, tmp_path / "stopped")


def assert_finished_like(folder, whole, tolerance=1e-3):
    results = frac.read_results(folder)
    history = results.history
    assert results.status == "ruptured"
    assert results.summary["peak_force"] == pytest.approx(whole.summary["peak_force"], rel=tolerance)
    assert results.summary["final_displacement"] == pytest.approx(
        whole.summary["final_displacement"], rel=5 * tolerance
    )
    assert len(history["time"]) == results.summary["steps"] + 1
    assert np.cumsum(history["time_step"]) == pytest.approx(history["time"], rel=1e-12)
    assert len({path.name.split("_")[1] for path in folder.glob("fields/*")}) == len(results.frame_steps)


@pytest.mark.parametrize(
    "stop", ["solver.max_steps=20", "solver.stop_below_peak=0.7"], ids=["before the peak", "crack running"]
)
def test_a_stopped_run_resumes_on_two_ranks(whole, tmp_path, stop):
    before = run(tmp_path, stop).history
    cli("resume", tmp_path, "solver.max_steps=1000", "solver.stop_below_peak=null", ranks=2)
    assert_finished_like(tmp_path, whole)
    after = frac.read_results(tmp_path).history
    assert len(after["force"]) > len(before["force"])
    assert (after["force"][: len(before["force"])] == before["force"]).all()


@pytest.mark.parametrize("kinematics", ["plane_stress", "3d"])
def test_state_survives_from_one_rank_to_two_and_back(tmp_path, monkeypatch, kinematics):
    run(
        tmp_path / "0",
        "material=epdm_b",
        f"geometry.kinematics={kinematics}",
        "solver.stop_below_peak=0.7",
        "geometry.crack_mesh_size=1.5",
    )
    shared, alone = (shutil.copytree(tmp_path / "0", tmp_path / name) for name in "12")
    on_ranks(2, ROUND_TRIP, tmp_path / "0", shared)
    with monkeypatch.context() as patch:
        patch.setattr(sys, "argv", ["-c", shared, alone])
        patch.setattr(slabs, "_SLAB_VALUES", slabs._SLAB_VALUES)  # which the script changes
        exec(ROUND_TRIP, {})
    first, last = (latest_checkpoint(tmp_path / name).snapshot for name in "02")
    for name, values in (first.nodal | first.quadrature).items():
        assert (last.nodal | last.quadrature)[name] == pytest.approx(values, rel=1e-14, abs=1e-14)
    assert frac.resume(tmp_path / "2", "solver.stop_below_peak=null").status == "ruptured"


def test_a_pressure_field_is_restored_on_two_ranks_and_goes_on_alike(tmp_path, inline):
    tight = ["material.equilibrium.nu=0.49999", "material.branches.0.nu=0.49999", "geometry.kinematics=plane_strain"]
    tight += ["loading.max_displacement=2", *QUIET]
    whole, folder = run(tmp_path / "whole", *tight), run(tmp_path / "run", *tight, "solver.max_steps=5").folder
    on_ranks(
        2, f"{ROUND_TRIP}import firedrake_frac; firedrake_frac.resume(target, 'solver.max_steps=99')", folder, folder
    )
    resumed = frac.read_results(folder)
    assert (resumed.status, resumed.summary["ranks"]) == ("completed", 2)
    assert resumed.history["force"] == pytest.approx(whole.history["force"], rel=1e-3)
    ours, theirs = (latest_checkpoint(results.folder).snapshot for results in (resumed, whole))
    assert ours.nodal["pressure"] == pytest.approx(theirs.nodal["pressure"], abs=1e-3 * theirs.nodal["pressure"].max())
    unknowns = 3 * len(ours.nodal["damage"]) + len(ours.specimen.mesh.vertices)
    assert resumed.summary["unknowns"] == unknowns
    assert f" {unknowns}, of degree 2" in inline("preview", *SMALL, *tight)[1]


@pytest.mark.parametrize(("stop", "ranks"), [(signal.SIGTERM, 1), (signal.SIGINT, 1), (signal.SIGUSR1, 2)])
def test_signals_leave_a_checkpoint_of_the_last_step(tmp_path, refusal, stop, ranks):
    with in_turn(ranks):
        process = start(*SLOW, "solver.max_displacement_step=0.003", f"hydra.run.dir={tmp_path}/run", ranks=ranks)
        wait_until(lambda: rows_in(tmp_path / "run") > 5)
        assert "in use by a live run" in refusal("resume", "run")
        process.send_signal(stop)
        assert process.wait(60) == 75
    results = frac.read_results(tmp_path / "run")
    assert (results.status, results.summary["reason"]) == ("interrupted", f"received {stop.name}")
    assert latest_checkpoint(results.folder).snapshot.clock.step == rows_in(results.folder) - 1


def test_wall_time_limit(whole, tmp_path):
    assert run(tmp_path, "output.wall_time_limit=1ms").summary["reason"] == "the wall-time limit is near"
    frac.resume(tmp_path, "output.wall_time_limit=null")
    assert_finished_like(tmp_path, whole)


def test_a_killed_run_resumes(whole, tmp_path, inline):
    folder = tmp_path / "run"
    process = start(*SLOW, "output.checkpoint_interval=0.2", f"hydra.run.dir={folder}")
    wait_until(lambda: rows_in(folder) > 60)
    process.kill()
    process.wait()
    assert "killed" in inline("status", folder)[1]
    frac.resume(folder)
    assert_finished_like(folder, whole, 5e-3)


@pytest.mark.parametrize(
    "spoil",
    [lambda image: image[: len(image) // 2], lambda image: image[:-4000] + bytes(4000)],
    ids=["truncated", "zeroed"],
)
def test_a_damaged_checkpoint_falls_back(whole, stopped, inline, spoil):
    (stopped / "checkpoint.h5").write_bytes(spoil((stopped / "checkpoint.h5").read_bytes()))
    status, _, errors = inline("resume", stopped, "solver.max_steps=1000", "output.checkpoint_interval=300")
    assert status == 0
    assert "falling back to checkpoint.previous.h5" in errors
    assert_finished_like(stopped, whole)


def test_a_newer_format_is_refused(stopped, refusal):
    with h5py.File(stopped / "checkpoint.h5", "r+") as file:
        file.attrs["format_version"] = 99
    assert "has format 99" in refusal("resume", stopped)


def test_a_full_disk_leaves_the_last_checkpoint_whole(whole, stopped, inline):
    before = (stopped / "checkpoint.h5").read_bytes()
    os.symlink("/dev/full", stopped / ".checkpoint.h5.partial")
    status, _, errors = inline("resume", stopped, "solver.max_steps=1000")
    assert status == 1
    assert "No space left on device" in errors
    assert (stopped / "checkpoint.h5").read_bytes() == before
    assert frac.read_results(stopped).status == "failed"
    frac.resume(stopped, "output.checkpoint_interval=300")
    assert_finished_like(stopped, whole)


def test_a_write_that_fails_on_the_first_rank_leaves_no_other_waiting(stopped):
    os.symlink("/dev/full", stopped / ".checkpoint.h5.partial")
    output = on_ranks(2, FAILED_WRITES, stopped)
    assert (output.count("No space left on device"), output.count("No such file")) == (2, 2)


@pytest.mark.parametrize(
    "override",
    [
        "material.toughness.gc=5",
        "material.branches.0.tau=1",
        "geometry.width=20",
        "solver.degree=1",
        "loading.rate=5",
        "loading.max_displacement=0.1",
    ],
)
def test_changes_that_would_falsify_the_past_are_refused_by_name(stopped, refusal, override):
    before = (stopped / "config.yaml").read_text()
    assert refusal("resume", stopped, override).startswith(f"error: {override.partition('=')[0]}: ")
    assert (stopped / "config.yaml").read_text() == before


def test_an_edited_config_is_refused(stopped, refusal):
    (stopped / "config.yaml").write_text((stopped / "config.yaml").read_text().replace("gc: 10.7", "gc: 3"))
    assert "material.toughness.gc" in refusal("resume", stopped)


def test_a_completed_run_takes_a_longer_load_and_another_solver(whole, tmp_path):
    assert run(tmp_path, "loading.max_displacement=4").status == "completed"
    assert frac.resume(tmp_path).summary["final_displacement"] == 4
    frac.resume(tmp_path, "loading.max_displacement=50", "solver=reference", *QUIET[:1])
    assert_finished_like(tmp_path, whole, 3e-3)


def test_h5py_alone_reads_a_result(whole):
    with h5py.File(whole.folder / "checkpoint.h5") as file:
        assert json.loads(file["description"][0])["status"] == "ruptured"
        assert file["history/force"][()].max() == whole.summary["peak_force"]
        top = file["mesh/nodes"][:, 1] == 24
        assert 2 * file["fields/displacement"][()][top, 1] == pytest.approx(whole.summary["final_displacement"])


def test_format_1_still_resumes(tmp_path):
    """The folder was written by the first release, and is never to be written again."""
    folder = shutil.copytree(DATA / "format_1", tmp_path / "run")
    stored = load_checkpoint(folder / "checkpoint.h5")
    results = frac.resume(folder, "solver.max_steps=1000")
    assert results.history["force"][: len(stored.history)].tolist() == [row.force for row in stored.history]
    assert_finished_like(
        folder, frac.run(frac.load_config(*SMALL, *QUIET, "material=epdm_b"), tmp_path / "fresh"), 2e-3
    )
