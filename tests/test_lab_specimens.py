"""Dumbbells, the cruciform, and strips with slots and holes."""

import numpy as np
import pytest
from support import QUIET, SMALL, simulate, specimen

import firedrake_frac as frac
from firedrake_frac.kernel import driver
from firedrake_frac.kernel.bulk import Bulk
from firedrake_frac.specimen.mesh import measures, sub_entities

COARSE = "material.length_scale=1"
UNBREAKABLE = "material.toughness.gc=1e12"
IN_ONE_GO = [UNBREAKABLE, "loading.max_displacement=1e-3", "solver.step_scale=100"]


def volume(model):
    corners = model.mesh.vertices[model.mesh.cells]
    depth = 2 * np.pi * corners[:, :, 0].mean(axis=1) if model.is_axisymmetric else 1
    return model.volume_factor * (depth * measures(corners)).sum()


def dumbbell_area(width, narrow, end, fillet, shoulder):
    turn = np.arccos(1 - (end - width) / 2 / (fillet + shoulder))
    sliver = np.sin(turn) - (turn + np.sin(turn) * np.cos(turn)) / 2  # between a unit arc and its tangent
    flare = np.sin(turn) * (width * fillet + end * shoulder) + 2 * sliver * (fillet**2 - shoulder**2)
    return width * narrow + 2 * flare


@pytest.mark.parametrize(
    ("overrides", "expected"),
    [
        ("geometry=dumbbell", 2 * dumbbell_area(4, 25, 12.5, 8, 12.5)),
        ("geometry=dumbbell_astm_d412_c geometry.kinematics=3d", 2 * dumbbell_area(6, 33, 25, 14, 25)),
        ("geometry=cruciform", 2 * (2 * 50 * 10 - 10**2 + (4 - np.pi) * 3**2)),
        ("geometry=poker_chip", np.pi * 10**2 * 1.9),
        ("geometry.notch_width=4", 2 * (25 * 75 - 2 * 4 * 5 - np.pi * 2**2)),
        ("geometry.holes=[[12.5,20,10],[0,55,8],[25,55,8]]", 2 * (25 * 75 - np.pi * (5**2 + 4**2))),
        ("geometry.holes=[[12.5,37.5,10]] geometry.kinematics=axisymmetric", np.pi * (12.5**2 * 75 - 10**3 / 6)),
    ],
)
def test_the_whole_and_its_mirrored_part_have_the_shapes_volume(overrides, expected):
    for symmetry in ("true", "false"):
        model = specimen(*overrides.split(), COARSE, f"geometry.symmetry={symmetry}")
        assert volume(model) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("holes", "mirrors"),
    [
        ("[[12.5,37.5,3]]", {0, 1}),
        ("[[12.5,50,3]]", {0}),
        ("[[5,20,3],[5,55,3]]", {1}),
        ("[[5,20,3],[20,20,3.1]]", set()),
        ("[[5,20,3],[20,55,3]]", set()),
    ],
)
def test_holes_drop_the_mirrors_that_they_break(holes, mirrors):
    assert set(specimen(COARSE, f"geometry.holes={holes}").mirrors) == mirrors


@pytest.mark.parametrize(("hole", "slit"), [("[20,60,4]", 10), ("[10,37.5,4]", 8), ("[12,37.5,4]", 10)])
def test_a_slit_stays_open_beside_a_hole_and_into_one(hole, slit):
    mesh = specimen(COARSE, "geometry=sent", "geometry.symmetry=false", f"geometry.holes=[{hole}]").mesh
    edges, counts = np.unique(np.sort(sub_entities(mesh.cells, 2).reshape(-1, 2)), axis=0, return_counts=True)
    rim = edges[counts == 1]
    assert measures(mesh.vertices[rim]).sum() == pytest.approx(2 * (25 + 75 + slit) + 4 * np.pi, rel=1e-4)
    assert set(np.bincount(rim.ravel())) == {0, 2}  # no two faces hang together by a point


def test_a_small_hole_concentrates_the_stress_three_times():
    holed = ["geometry.notch_length=0", "geometry.holes=[[12.5,37.5,0.5]]"]
    simulation = frac.Simulation(frac.load_config(COARSE, *holed, *IN_ONE_GO))
    *_, last = simulation.steps()
    assert simulation.stress.dat.data_ro[:, 1, 1].max() / (last.force / 50) == pytest.approx(3, rel=0.03)


def test_a_narrowing_slot_tends_to_the_slit():
    fine = [*SMALL, "geometry.crack_mesh_size=0.2", "geometry.refined_box=[3,11,5,13]", *IN_ONE_GO]
    slit, *slots = (simulate(*fine, f"geometry.notch_width={width}")["force"][-1] for width in (0, 2, 0.2, 0.02))
    errors = np.abs(np.array(slots) / slit - 1)
    assert (np.diff(errors) < 0).all()
    assert 0 < errors[-1] < 0.005


@pytest.mark.parametrize("symmetry", ["true", "false"])
def test_a_dumbbells_gauge_follows_the_material_point(symmetry):
    pulled = [COARSE, UNBREAKABLE, f"geometry.symmetry={symmetry}", "loading.max_displacement=15"]
    history = simulate("geometry=dumbbell", *pulled)
    path = driver.Path("uniaxial", history["time"], 1 + history["gauge_strain"])
    (point,) = driver.drive(Bulk.of(frac.load_config().material), [path])
    assert history["force"] == pytest.approx(4 * 2 * point.nominal_stress, rel=0.003)
    assert history["gauge_strain"][-1] > 1.15 * 15 / 50  # the ends stretch less


def test_a_cruciform_tears_with_equal_reactions(tmp_path):
    results = frac.run(frac.load_config("geometry=cruciform", COARSE, "output.frames=0"), tmp_path)
    history, rising = results.history, slice(results.history["force"].argmax())
    assert results.status == "ruptured"
    assert history["force_right"][rising] == pytest.approx(history["force_top"][rising], rel=0.002)
    assert "Grips and gauge" in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize("loading", [IN_ONE_GO, ["loading=creep", "loading.force=0.01", "solver.step_scale=100"]])
def test_a_quarter_of_a_cruciform_stands_for_the_whole(loading):
    unequal = ["geometry=cruciform", COARSE, "geometry.grips.right.share=0.5", *loading]
    quarter, whole = simulate(*unequal), simulate(*unequal, "geometry.symmetry=false")
    assert list(quarter) == list(whole)
    for name in ("force", "force_top", "force_right", "displacement_top", "displacement_right", "stored_energy"):
        assert whole[name][-1] == pytest.approx(quarter[name][-1], rel=0.002)


def test_a_strip_tears_from_its_hole_in_fine_cells(tmp_path):
    holed = [*SMALL, "geometry.notch_length=0", "geometry.holes=[[8,8,5]]", *QUIET]
    results = frac.run(frac.load_config(*holed), tmp_path)
    cracked = results.final_frame.nodes[results.final_frame.damage > 0.9]
    no_notch, softened = results.warnings
    assert (results.status, "without a notch" in no_notch, "diffuse" in softened) == ("ruptured", True, True)
    assert np.abs(cracked[:, 1] - 8).max() < 2


@pytest.mark.parametrize(
    ("overrides", "expected"),
    [
        ("geometry.holes=[[30,10,2]]", "lies outside the strip"),
        ("geometry.holes=[[10,1,2]]", "reaches a grip"),
        ("geometry.holes=[[10,10,0]]", "geometry.holes.0.2: must be above 0"),
        ("geometry.holes=[[10,10,1e-9]]", "too small to mesh"),
        ("geometry.holes=[[12.5,37.5,12]]", "cut the specimen apart"),
        ("geometry.holes=[[12,20,27]]", "cut the specimen apart"),
        ("geometry.notch_width=15", "would outgrow the notch"),
        ("geometry.holes=[[5,10,2]] geometry.kinematics=axisymmetric", "symmetric about it"),
        ("geometry=sent geometry.kinematics=axisymmetric", "sent has no axis"),
        ("geometry.grips={left:x}", "has the grips top and bottom, and no 'left'"),
        ("geometry=poker_chip geometry.kinematics=plane_stress", "must be 'axisymmetric' or '3d'"),
        ("geometry=dumbbell geometry.end_width=3", "must be above the width"),
        ("geometry=dumbbell geometry.gauge_length=30", "reaches past the narrow part"),
        ("geometry=cruciform geometry.fillet_radius=20", "leaves no arms"),
        ("geometry=cruciform geometry.grips.right=y", "set only its share"),
        ("geometry=cruciform loading.direction=x", "arms have their own"),
    ],
)
def test_impossible_shapes_are_refused(refusal, overrides, expected):
    assert expected in refusal(COARSE, *overrides.split())
