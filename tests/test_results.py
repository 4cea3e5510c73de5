"""What results/ assumes of HDF5, meshio, matplotlib and the file system."""

import concurrent.futures
import os
import shutil

import h5py
import matplotlib
import meshio
import numpy as np
import pytest
from support import DATA, SMALL, specimen

import firedrake_frac as frac
from firedrake_frac.config.files import to_yaml
from firedrake_frac.config.section import to_plain
from firedrake_frac.results import fields
from firedrake_frac.results.checkpoint import latest_checkpoint, save_checkpoint
from firedrake_frac.results.plotting import legend, panels, render, styled
from firedrake_frac.results.storage import write_atomically
from firedrake_frac.specimen.mesh import EDGES


@pytest.fixture
def stored(tmp_path):
    folder = shutil.copytree(DATA / "format_1", tmp_path / "stored")
    shutil.copy(folder / "checkpoint.h5", folder / "checkpoint.previous.h5")
    return folder


@pytest.mark.parametrize("dataset", ["fields/damage", "history/force", "mesh/cells"])
def test_a_damaged_dataset_header_falls_back(stored, dataset):
    with h5py.File(stored / "checkpoint.h5") as file:
        header, steps = h5py.h5o.get_info(file[dataset].id).addr, len(file["history/time"])
    with (stored / "checkpoint.h5").open("r+b") as file:
        file.seek(header + 16)
        file.write(b"damage")
    assert len(latest_checkpoint(stored, set_damaged_aside=True).history) == steps
    assert (stored / "checkpoint.damaged.h5").exists()


def test_a_checkpoint_that_cannot_be_opened_is_not_taken_for_damaged(stored):
    (stored / "checkpoint.h5").unlink()
    (stored / "checkpoint.h5").mkdir()  # permissions would not stop root
    with pytest.raises(frac.InputError, match="cannot be read"):
        latest_checkpoint(stored, set_damaged_aside=True)
    assert not (stored / "checkpoint.damaged.h5").exists()


def test_a_checkpoints_new_name_is_synced(stored, monkeypatch):
    checkpoint, fsync, synced = latest_checkpoint(stored), os.fsync, []

    def watched(descriptor):
        synced.append((os.fstat(descriptor).st_ino, (stored / ".checkpoint.h5.partial").exists()))
        fsync(descriptor)

    monkeypatch.setattr(os, "fsync", watched)
    save_checkpoint(stored, checkpoint)
    assert synced == [((stored / "checkpoint.h5").stat().st_ino, True), (stored.stat().st_ino, False)]


def test_two_writers_of_one_file_leave_it_whole(tmp_path):
    contents = [letter * 100_000 for letter in "ab" * 20]
    with concurrent.futures.ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda content: write_atomically(tmp_path / "page", content), contents))
    assert [path.read_text() in contents for path in tmp_path.iterdir()] == [True]


@pytest.mark.parametrize(
    ("name", "content", "part"),
    [
        ("config.yaml", "text", "config"),
        ("fields.pvd", "<VTKFile", "frame_steps"),
        ("history.csv", "time,force\n1,2,3,4\n", "history"),
        ("history.csv", "time\n" + "0.5\n" * 100 + "\0" * 200_000 + "1\n", "history"),
    ],
    ids=["config", "index", "rows run together", "zeroed block"],
)
def test_damaged_files_are_named(stored, name, content, part):
    (stored / name).write_text(content)
    with pytest.raises(frac.InputError, match=f"{name}: is damaged"):
        getattr(frac.read_results(stored), part)


def write_frame(folder, rank, nodes, cells):
    frame = fields.Frame(nodes, cells, np.zeros_like(nodes), np.zeros(len(nodes)))
    fields.write_piece(folder, 0, rank, frame, np.zeros((len(cells), 3, 3)))
    return folder / f"fields/step_000000_{rank}.vtu"


def test_paraview_gets_cells_of_positive_volume_and_a_rank_may_have_none(tmp_path):
    mesh = specimen(*SMALL, "geometry.kinematics=3d", "geometry.symmetry=false").mesh
    nodes, cells = mesh.nodes(2), mesh.nodes_of(mesh.cells, 2)
    paths = [write_frame(tmp_path, 0, nodes[:0], cells[:0]), write_frame(tmp_path, 1, nodes, cells)]
    piece = meshio.read(paths[1])
    points = piece.points[piece.cells[0].data]
    a, b, c = (points[:, corner] - points[:, 0] for corner in (1, 2, 3))
    assert (np.cross(a, b) * c).sum() / 6 == pytest.approx(16 * 24 * 2)
    assert points[:, 4:] == pytest.approx(points[:, EDGES[4]].mean(axis=2))
    assert len(fields.read_frame(paths).cells) == len(cells)


def drawn(name, scale="linear"):
    with styled():
        figure, (axes,) = panels(1)
        legend(axes, axes.plot([1, 1000], [1, 2]), [name])
        axes.set_xscale(scale)
        return axes, render(figure)


def test_a_users_matplotlibrc_does_not_change_a_figure():
    with matplotlib.rc_context({"text.usetex": True, "savefig.bbox": "tight", "figure.facecolor": "black"}):
        theirs = drawn("50% of a_b")[1]
        assert matplotlib.rcParams["text.usetex"]
    assert theirs == drawn("50% of a_b")[1]


def test_text_stays_text_and_a_log_axis_shows_numbers():
    axes, _ = drawn(os.fsdecode(b"_$\\frac$ Gr\xf6\xdfe.csv"), "log")
    assert axes.get_legend().get_texts()[0].get_text().strip() == r"_$\frac$ Gr\udcf6\udcdfe.csv"
    assert {"1", "10", "100", "1000"} <= {tick.get_text() for tick in axes.get_xticklabels()}


@pytest.mark.parametrize(("geometry", "is_assumed"), [("sent", True), ("sent_paper", False)])
def test_a_report_says_where_the_size_comes_from(tmp_path, inline, geometry, is_assumed):
    (tmp_path / "config.yaml").write_text(to_yaml(to_plain(frac.load_config(f"geometry={geometry}"))))
    assert inline("report", tmp_path)[0] == 0
    page = (tmp_path / "report.html").read_text()
    assert ("are assumed" in page, "at second hand" in page) == (is_assumed, not is_assumed)
