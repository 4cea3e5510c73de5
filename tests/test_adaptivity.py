import numpy as np
import pytest
from internals import stepper_of
from support import QUIET, cli, on_ranks, peak, simulate

import firedrake_frac as frac
from firedrake_frac.fem.refinement import refine
from firedrake_frac.results.checkpoint import latest_checkpoint
from firedrake_frac.solver.adaptivity import transfer
from firedrake_frac.solver.snapshots import snapshot_of
from firedrake_frac.specimen.mesh import measures

SENT = [
    "geometry=sent",
    "material.length_scale=0.6",
    "geometry.width=14",
    "geometry.height=20",
    "geometry.notch_length=4",
    "geometry.far_mesh_size=3",
]
REFINING = """
import sys

import numpy as np
from mpi4py import MPI

import firedrake_frac as frac
from firedrake_frac.case import Case
from firedrake_frac.fem.refinement import refine
from firedrake_frac.specimen.mesh import Mesh

strips = [frac.load_config(*sys.argv[1:], f"geometry.kinematics={one}") for one in ("plane_stress", "3d")]
too_few_cells = Mesh(np.array([[0.0, 0], [2, 0], [0, 1]]), np.array([[0, 1, 2]]), {}, np.zeros(1), np.zeros(1, bool))
for coarse in (*(Case.of(strip).specimen.mesh for strip in strips), too_few_cells):
    places = []
    for comm in (MPI.COMM_SELF, MPI.COMM_WORLD):
        mesh, parents = refine(coarse, np.arange(len(coarse.cells)) % 40 == 0, comm)
        cells = np.column_stack([mesh.vertices[mesh.cells].mean(axis=1), parents])
        parts = (mesh.vertices, cells, *(mesh.vertices[group].mean(axis=1) for group in mesh.groups.values()))
        places.append([sorted(part.round(7).tolist()) for part in parts])
    sys.stdout.write(f"{len(mesh.cells) > len(coarse.cells) and places[0] == places[1]} ")
"""


@pytest.fixture(scope="module")
def fixed():
    return simulate(*SENT)


@pytest.mark.parametrize("kinematics", ["plane_stress", "3d"])
def test_refining_keeps_the_groups_and_the_state(kinematics):
    short = ["geometry.crack_mesh_size=1.2", "loading.max_displacement=1", "solver.step_scale=10"]
    stepper = stepper_of(*SENT, *short, f"geometry.kinematics={kinematics}")
    list(stepper.steps())
    old = snapshot_of(stepper.problem, stepper.state)
    coarse = old.specimen.mesh
    old.nodal["damage"][:] = coarse.nodes(2).prod(axis=1) if coarse.dim == 2 else (coarse.nodes(2) ** 2).sum(axis=1)
    mesh, parents = refine(coarse, np.arange(len(coarse.cells)) % 7 == 0)
    new = transfer(old, mesh, parents)

    assert np.bincount(parents, measures(mesh.vertices[mesh.cells])) == pytest.approx(
        measures(coarse.vertices[coarse.cells])
    )
    for name, entities in coarse.groups.items():
        assert measures(mesh.vertices[mesh.groups[name]]).sum() == pytest.approx(
            measures(coarse.vertices[entities]).sum()
        )
    assert new.nodal["damage"] == pytest.approx(
        mesh.nodes(2).prod(axis=1) if mesh.dim == 2 else (mesh.nodes(2) ** 2).sum(axis=1), abs=1e-9
    )
    before, after = old.quadrature["history"][parents], new.quadrature["history"]
    assert (after >= before.min(axis=1, keepdims=True) * (1 - 1e-12)).all()
    whole = np.bincount(parents)[parents] == 1
    assert np.sort(after[whole], axis=1) == pytest.approx(np.sort(before[whole], axis=1), rel=1e-9)


def test_two_ranks_refine_to_the_mesh_that_one_does():
    assert on_ranks(2, REFINING, *SENT, "geometry.crack_mesh_size=1.2").split() == ["True"] * 6


def test_adaptivity_finds_the_fixed_meshs_answer_without_healing(fixed):
    stepper = stepper_of(*SENT, "solver.adapt=true")
    cells = len(stepper.problem.specimen.mesh.cells)
    records = list(stepper.steps())
    assert stepper.verdict.status == "ruptured"
    assert len(stepper.problem.specimen.mesh.cells) > 1.5 * cells
    assert set(stepper.state.fields.u[stepper.problem.model.boundary.fixed]) == {0, records[-1].displacement / 2}
    assert stepper.state.clock.peak_force == pytest.approx(peak(fixed)[0], rel=0.02)
    assert records[-1].crack_length == pytest.approx(fixed["crack_length"][-1], rel=0.05)
    assert records[-1].fracture_energy == pytest.approx(fixed["fracture_energy"][-1], rel=0.05)
    assert np.diff([record.fracture_energy for record in records]).min() > -1e-3 * records[-1].fracture_energy


def test_an_adaptive_run_resumes_on_two_ranks(fixed, tmp_path):
    first = frac.run(frac.load_config(*SENT, *QUIET, "solver.adapt=true", "solver.stop_below_peak=0.8"), tmp_path)
    cells = len(latest_checkpoint(tmp_path).snapshot.specimen.mesh.cells)
    assert first.status == "completed"
    cli("resume", tmp_path, "solver.stop_below_peak=null", ranks=2)
    results = frac.read_results(tmp_path)
    assert results.status == "ruptured"
    assert results.summary["cells"] > cells
    assert results.history["crack_length"][-1] == pytest.approx(fixed["crack_length"][-1], rel=0.05)
