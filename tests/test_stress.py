"""Inputs that change under a waiting run, and runs far larger than usual."""

import warnings

import meshio
import numpy as np
import pytest
from support import QUIET, ROOT, on_mesh, simulate, write_block

import firedrake_frac as frac
from firedrake_frac.campaign.pool import Pool
from firedrake_frac.config.loader import load_launch
from firedrake_frac.config.section import to_plain
from firedrake_frac.physics import strength_band
from firedrake_frac.results.folder import write_config
from firedrake_frac.running.restart import plan_restart, store_plan
from firedrake_frac.specimen.specimen import Specimen

TINY = ["material.length_scale=0.5", "solver.degree=1", *QUIET]


def layers(folder, count):
    """A block with so many regions, one above the other."""
    boxes = ",".join(f"r{n}:[0,{n},1,{n + 0.9}]" for n in range(count))
    regions = ",".join(f"r{n}:{{toughness:{{gc:{10 + n}}}}}" for n in range(count))
    block = on_mesh(write_block(folder / "layers.msh", (1, count)))
    return [*block, f"geometry.boxes={{{boxes}}}", f"material.regions={{{regions}}}", *TINY]


@pytest.mark.parametrize("edited", ["block.msh", "block.h5", "load.csv"])
def test_a_waiting_run_refuses_a_file_that_was_edited_meanwhile(tmp_path, edited):
    def write_inputs(width):
        mesh = meshio.read(write_block(tmp_path / "block.msh", (width, 1)))
        meshio.write_points_cells(tmp_path / "block.xdmf", mesh.points, {"triangle": mesh.cells_dict["triangle"]})
        (tmp_path / "load.csv").write_text(f"time,displacement\n0,0\n1,{width}\n")

    write_inputs(1.25)
    other = (tmp_path / edited).read_bytes()
    write_inputs(1)
    first = (tmp_path / edited).read_bytes()
    block = on_mesh(tmp_path / edited.replace("h5", "xdmf").replace("load.csv", "block.msh"), "{ymin:[x,y]}", "ymax")
    (folder := tmp_path / "run").mkdir()
    store_plan(folder, frac.load_config(*block, "loading=table", f"loading.file={tmp_path}/load.csv", *TINY))
    (tmp_path / edited).write_bytes(other)
    with pytest.raises(frac.InputError, match=f"{edited} has changed since"):
        plan_restart(folder, [])
    (tmp_path / edited).write_bytes(first)
    assert plan_restart(folder, [])[0].specimen.extent[0] == pytest.approx(1)


def test_a_started_run_needs_neither_its_mesh_file_nor_its_law(tmp_path):
    law = tmp_path / "law.py"
    law.write_text((ROOT / "examples/laws/mixed.py").read_text())
    case = [*layers(tmp_path, 2), f"material.crack_model={law}", "loading.max_displacement=0.5"]
    whole = frac.run(frac.load_config(*case), tmp_path / "whole")
    frac.run(frac.load_config(*case, "solver.max_steps=3"), tmp_path / "run")
    law.unlink()
    write_block(tmp_path / "layers.msh", (3, 2))
    resumed = frac.resume(tmp_path / "run", "solver.max_steps=100")
    assert resumed.history["force"] == pytest.approx(whole.history["force"], rel=1e-4)


def test_a_folder_whose_first_writes_fail_can_be_resumed(tmp_path):
    config = frac.load_config(f"material.crack_model={ROOT}/examples/laws/mixed.py")
    (tmp_path / "laws").touch()  # so that its laws cannot be written
    with pytest.raises(OSError, match="laws"):
        write_config(tmp_path, to_plain(config))
    assert frac.read_results(tmp_path).config == to_plain(config)


def test_a_stored_config_is_read_however_large_its_regions_make_it(tmp_path):
    write_config(tmp_path, to_plain(frac.load_config()))
    with (tmp_path / "config.yaml").open("a") as file:
        file.write(f"#{' ' * 1000}\n" * 1100)
    assert frac.read_results(tmp_path).config == to_plain(frac.load_config())


def test_a_law_is_not_checked_again_for_each_region_in_each_step(tmp_path):
    calls, law = tmp_path / "calls", tmp_path / "law.py"
    law.write_text(
        "from pathlib import Path\n"
        "def degradation(d):\n"
        f"    Path({str(calls)!r}).touch()\n"
        "    return (1 - d) ** 2, 2 * d - 2, 2.0\n"
    )
    material = frac.load_config(*layers(tmp_path, 3), f"material.degradation={law}").material
    assert len(material.parts) == 4
    calls.unlink()
    assert [part.toughness.gc for part in material.parts[1:]] == [10, 11, 12]
    assert not calls.exists()


def test_regions_of_one_strength_share_the_table_of_their_band(tmp_path, monkeypatch):
    strength = ["material.strength={tension:1.2345,hydrostatic:5}", "material.branches=[]"]
    parts, solved = frac.load_config(*layers(tmp_path, 3), *strength).material.parts, []
    solve = strength_band.work_of_opening
    monkeypatch.setattr(strength_band, "work_of_opening", lambda *given: solved.append(given) or solve(*given))
    for part in parts:
        strength_band.Band(part)
    assert len(solved) == 2  # its own band, and that of a linear spring


def test_a_law_that_fails_within_a_run_gets_one_line(tmp_path, inline):
    (tmp_path / "law.py").write_text(
        "def transition(rate, r_ref, steepness):\n"
        "    if rate.shape == (6,):  # the points of one cell, which no check asks for\n"
        "        raise ValueError('beyond the table')\n"
        "    return rate / (rate + r_ref)\n"
    )
    cell = meshio.Mesh([[0, 0, 0], [1, 0, 0], [0.0, 1, 0]], {"triangle": [[0, 1, 2]]})
    cell.write(tmp_path / "cell.vtu")
    case = [*on_mesh("cell.vtu", "{xmin:[x,y]}", "null"), "geometry.points={tip:[1,0]}", "geometry.grips={tip:x}"]
    case += ["material=epdm_rising", "material.toughness.law=law.py", "hydra.run.dir=run", *QUIET]
    status, _, errors = inline(*case)
    assert (status, errors.splitlines()[-1]) == (2, f"error: {tmp_path}/law.py, line 3: ValueError: beyond the table")
    assert frac.read_results(tmp_path / "run").summary["reason"].endswith("line 3: ValueError: beyond the table")


def test_a_refused_case_does_not_keep_the_reason_of_its_last_ending(tmp_path):
    (folder := tmp_path / "run").mkdir()
    store_plan(folder, frac.load_config(*on_mesh(write_block(tmp_path / "block.msh")), *TINY))
    (folder / "summary.json").write_text('{"status": "failed", "reason": "the disk was full"}')
    write_block(tmp_path / "block.msh", (2, 1))
    with Pool(load_launch([]).sweep) as pool:
        pool.run([folder])
    assert "block.msh has changed since" in frac.read_results(folder).summary["reason"]


def test_a_frozen_branch_does_not_hold_the_jumps_short(tmp_path):
    """Its dissipation is round-off, whose relative error says nothing."""
    case = [*on_mesh(write_block(tmp_path / "block.msh"), "{bottom:[x,y]}"), *TINY, "material.branches.0.tau=1e20"]
    case += ["loading=cyclic", "loading.max_displacement=0.1", "loading.min_displacement=0.05", "loading.cycles=200"]
    history = simulate(*case, "material.fatigue.threshold=1e6", "solver.cycle_jump=true", "solver.step_scale=25")
    assert np.diff(history["cycle"]).max() > 50


def test_many_grips_take_linear_work_and_keep_their_figure(tmp_path, monkeypatch):
    points = {f"p{n}": f"[{n / 2},1]" for n in range(30)}
    case = [*on_mesh(write_block(tmp_path / "block.msh", (15, 1)), "{bottom:[x,y]}", "null"), *TINY]
    case += [f"geometry.points={{{','.join(f'{name}:{at}' for name, at in points.items())}}}"]
    case += [f"geometry.grips={{{','.join(f'{name}:y' for name in points)}}}", "solver.max_steps=1"]
    passes, stroke = [], Specimen.stroke
    monkeypatch.setattr(Specimen, "stroke", lambda *given: passes.append(1) or stroke(*given))
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)  # by which matplotlib says that a legend has crowded out the axes
        results = frac.run(frac.load_config(*case, "output.report=true"), tmp_path / "run")
    assert len(results.summary["peak_forces"]) == 30
    assert len(passes) < 10 * 30  # over the whole mesh; one for each pair of grips would be 900
