"""Set-ups that would mislead get a warning where they decide the answer, and it goes wherever the result goes."""

import csv
import dataclasses
import html
import json
import logging
import re

import numpy as np
import pytest
from support import DATA, QUIET, SMALL, on_mesh, write_block

import firedrake_frac as frac
from firedrake_frac.calibration.fracture_parameters import OF_THE_TEARS, with_values
from firedrake_frac.calibration.material_file import material_text
from firedrake_frac.campaign.study import lay_out, load_study
from firedrake_frac.campaign.sweep import Sweep, check_variants
from firedrake_frac.case import Case
from firedrake_frac.config.compose import Source
from firedrake_frac.config.section import to_plain
from firedrake_frac.results.cracks import picture_of
from firedrake_frac.specimen.walls import bonded_corner_near

RUBBER = ["material=neo_hooke", "material.length_scale=0.5", "solver.step_scale=4"]
UNBREAKABLE = ["material.toughness.gc=1e6", "solver.step_scale=50"]
BONDED = "{bottom:[x,y],top:[x]}"
STEEL = "equilibrium:{mu:[80000],nu:0.3}"
PLACEHOLDER, POISSON, DIFFUSE = "is a placeholder", "Poisson's ratio", "diffuse damage"


def simulated(*overrides):
    """The last step, and all warnings as one text."""
    simulation = frac.Simulation(frac.load_config(*overrides))
    *_, last = simulation.steps()
    return last, "\n".join(simulation.warnings)


def share_in(warnings, words):
    (line,) = (line for line in warnings.splitlines() if words in line)
    return int(re.search(r"(\d+)%", line)[1]) / 100


@pytest.fixture(scope="module")
def blocks(tmp_path_factory):
    folder = tmp_path_factory.mktemp("blocks")
    sizes = {
        "pad": ((20, 2), 1, None),
        "column": ((6, 24), 2, None),
        "layers": ((4, 4), 1, 2),
        "fine": ((4, 4), 0.3, None),
    }
    return {name: write_block(folder / f"{name}.msh", *size) for name, size in sizes.items()}


@pytest.mark.parametrize("energy", [0.005, 0.015, 0.05])
def test_diffuse_damage_and_a_placeholder_are_judged_by_the_load_that_they_cost(blocks, energy):
    """In uniform AT2 damage, d = x / (1 + x) with x = 4ℓψ / Gc, and the load falls by 1 − (1 − d)²."""
    stretch = next(s for s in np.arange(1, 2, 1e-4) if (s**2 + 2 / s - 3) / 2 > energy)
    pulled = [*RUBBER, *on_mesh(blocks["layers"]), f"loading.max_displacement={4 * (stretch - 1)}"]
    loss, warnings = 1 - (1 + 2 * energy) ** -2, simulated(*pulled)[1]
    assert (PLACEHOLDER in warnings, DIFFUSE in warnings) == (loss > 0.05, loss > 0.1)
    if loss > 0.1:
        assert share_in(warnings, DIFFUSE) == share_in(warnings, PLACEHOLDER) == pytest.approx(loss, abs=0.01)
        assert PLACEHOLDER not in simulated(*pulled, "material.toughness.gc=0.9")[1]


@pytest.mark.parametrize(
    ("kinematics", "name", "decides"),
    [("plane_strain", "pad", True), ("plane_stress", "pad", False), ("plane_strain", "column", False)],
)
def test_an_assumed_poissons_ratio_is_named_on_a_confined_part(blocks, kinematics, name, decides):
    squeezed = [*RUBBER, *UNBREAKABLE, *on_mesh(blocks[name], BONDED), f"geometry.kinematics={kinematics}"]
    squeezed += ["loading.max_displacement=-0.01"]
    last, warnings = simulated(*squeezed)
    stiffer, of_a_given_ratio = simulated(*squeezed, "material.equilibrium.nu=0.498")
    assert (POISSON in warnings, stiffer.force / last.force > 1.05) == (decides, decides)
    assert POISSON not in of_a_given_ratio


def test_in_a_rigid_cylinder_the_volumes_share_is_that_of_the_constrained_modulus(blocks):
    """Of (κ + 4μ/3) ε² / 2, the volume takes κ ε² / 2. Uniaxial stress as far from hydrostatic has p = 2με / 3."""
    held = on_mesh(blocks["layers"], "{bottom:[y],left:[x],right:[x]}")
    squeezed = ["geometry.kinematics=plane_strain", "loading.max_displacement=-0.004"]
    warnings = simulated(*RUBBER, *UNBREAKABLE, *held, *squeezed)[1]
    kappa = 2 * 1.48 / (3 * 0.04)
    assert share_in(warnings, POISSON) == pytest.approx((kappa - 4 / 9 / kappa) / (kappa + 4 / 3), abs=0.006)


@pytest.mark.parametrize(("name", "warps"), [("pad", True), ("column", False)])
def test_a_force_that_warps_a_bonded_face_is_named(blocks, name, warps):
    part = [*RUBBER, *UNBREAKABLE, *on_mesh(blocks[name], BONDED), "geometry.kinematics=plane_strain"]
    last, warnings = simulated(*part, "loading=creep", "loading.force=-0.05", "loading.duration=2")
    flat = simulated(*part, f"loading.max_displacement={last.displacement}")[0]
    assert ("face 'top' warps" in warnings, last.force / flat.force < 0.96) == (warps, warps)


@pytest.mark.parametrize(
    ("material", "region", "keys"),
    [
        ("polyurethane", STEEL, ["strength"]),
        ("polyurethane", STEEL + ",strength:{tension:0.5}", ["strength"]),
        ("polyurethane", STEEL + ",strength:{tension:400,hydrostatic:900},toughness:{gc:50}", []),
        ("polyurethane", "toughness:{gc:0.05}", []),
        ("epdm", STEEL, []),
        ("epdm", "equilibrium:{mu:[0.01],alpha:[2]}", ["branches"]),
        ("epdm", "equilibrium:{mu:[0.01],alpha:[2]},branches:[]", []),
        ("epdm_rising", "toughness:{gc:50}", ["toughness.gc_fast"]),
        ("neo_hooke material.density=1100kg/m^3 solver.inertia=true", STEEL, ["density"]),
        ("neo_hooke material.density=1100kg/m^3", STEEL, []),
    ],
)
def test_what_a_region_of_another_material_inherits_is_named(blocks, material, region, keys):
    region = region.replace("mu:[80000]", "mu:[80000],alpha:[2]")
    given = [*f"material={material}".split(), f"material.regions={{upper:{{{region}}}}}"]
    warnings = "\n".join(Case.of(frac.load_config(*given, *on_mesh(blocks["layers"]))).warnings())
    assert re.findall(r"material.regions.upper.(\S+):", warnings) == keys


@pytest.mark.parametrize(("own", "is_named"), [("", True), (",toughness:{gc:0.9}", False)])
def test_an_inherited_toughness_is_named_once_a_crack_reaches_the_region(blocks, own, is_named):
    soft = f"material.regions={{upper:{{equilibrium:{{mu:[0.1]}}{own}}}}}"
    torn = [*RUBBER, *on_mesh(blocks["layers"], BONDED), soft, "geometry.initial_crack=[[0,3],[1,3]]"]
    torn += ["material.length_scale=0.3"]
    assert ("a crack has reached it" in simulated(*torn, "solver.stop_below_peak=0.8")[1]) == is_named
    assert not re.search(f"reached it|{PLACEHOLDER}|{DIFFUSE}", simulated(*torn, "loading.max_displacement=0.2")[1])


@pytest.mark.parametrize(("eta_f", "is_named"), [(1e-4, False), (3, True)])
def test_a_viscosity_that_holds_the_crack_back_is_named(eta_f, is_named):
    last, warnings = simulated(*SMALL, "solver.step_scale=4", f"material.eta_f={eta_f}")
    assert ("sets the crack's speed" in warnings, last.time > 1.05 * 10.9) == (is_named, is_named)


@pytest.mark.parametrize(
    ("change", "is_named"),
    [("output.frames=0", False), ("solver.stop_below_peak=null", True), (f"geometry.supports={BONDED}", True)],
)
def test_coarse_cells_do_not_matter_to_the_strength_of_a_plain_block(blocks, change, is_named):
    config = frac.load_config("material=polyurethane", *on_mesh(blocks["layers"]), "solver.stop_below_peak=0.9", change)
    assert any("too coarse" in text for text in Case.of(config).warnings()) == is_named


@pytest.mark.parametrize(
    ("overrides", "words"),
    [("50", "reaches past the specimen.* 4 mm at first"), ("50 geometry.notch_length=3", "is NaN there"), ("3", None)],
)
def test_a_tearing_radius_without_room_is_named(overrides, words):
    warnings = Case.of(frac.load_config(*SMALL, *f"output.tearing_radius={overrides}".split())).warnings()
    found = [text for text in warnings if text.startswith("output.tearing_radius")]
    assert [bool(re.search(words, text)) for text in found] == [True] * bool(words)


def test_an_unloaded_specimen_does_not_count_as_softened():
    """Under AT1 only the notch's tip takes damage. What energy is left at no load lies there too."""
    cycle = ["loading=cyclic", "loading.max_displacement=4", "loading.min_displacement=0", "loading.cycles=1"]
    last, warnings = simulated(*SMALL, "material=neo_hooke", "material.crack_model=at1", "solver.step_scale=6", *cycle)
    assert (last.max_damage > 0.05, PLACEHOLDER in warnings) == (True, False)


def test_a_placeholder_is_named_in_a_run_that_stops_before_its_crack_has_grown():
    notched = [*RUBBER, *SMALL, "material.length_scale=0.4", "material.crack_model=at1", "geometry.precrack_length=1"]
    assert "it decides when the specimen cracks" in simulated(*notched, "solver.stop_below_peak=0.99")[1]


@pytest.mark.parametrize("kinematics", ["axisymmetric", "3d"])
def test_only_the_free_rim_of_a_bonded_face_is_a_corner(kinematics):
    chip = Case.of(frac.load_config("geometry=poker_chip", f"geometry.kinematics={kinematics}", *SMALL[:1])).specimen
    places = [np.array([radius, 1.8, 0][: chip.mesh.dim]) for radius in (0, 5, 9.9)]
    assert [bonded_corner_near(chip, place, 0.5) for place in places] == [None, None, "top"]


def test_a_crack_that_runs_far_from_the_fine_cells_is_named(tmp_path):
    graded = 'SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 4, 8}; MeshSize{:} = 1; MeshSize{1} = 0.2;\n'
    (tmp_path / "a.geo").write_text(graded)
    cut = [*on_mesh(tmp_path / "a.geo", "{ymin:[x,y]}", "ymax"), "geometry.initial_crack=[[0,6],[1,6]]"]
    cut += ["material.length_scale=0.15"]
    assert "the crack ran through cells too coarse" in simulated(*RUBBER, *cut, "solver.stop_below_peak=0.5")[1]
    assert "coarse" not in simulated(*RUBBER, *cut, "loading.max_displacement=0.05")[1]


def test_the_softening_of_fatigue_is_meant(blocks):
    cycles = ["loading=cyclic", "loading.max_displacement=0.3", "loading.min_displacement=0", "loading.cycles=3"]
    last, warnings = simulated(*RUBBER, *on_mesh(blocks["layers"]), *cycles, "material.fatigue.threshold=0.002")
    assert (0.1 < last.max_damage < 0.5, DIFFUSE in warnings) == (True, False)


def test_a_fitted_material_of_an_earlier_release_has_placeholders(tmp_path):
    material = frac.load_config("material.fitted_on={stretch:[1,2]}").material
    assert (material.has_assumed_gc, material.has_assumed_nu) == (False, True)
    (tmp_path / "old.yaml").write_text(re.sub(r"(?m)^assumed:.*\n", "", material_text(material, [])))
    old = frac.load_config(f"material={tmp_path}/old.yaml").material
    assert (old.has_assumed_gc, old.has_assumed_nu) == (True, True)
    assert not frac.load_config(f"material={tmp_path}/old.yaml", "material.toughness.gc=5").material.has_assumed_gc


def test_a_toughness_fit_clears_only_what_it_fits():
    doubts = f"material.fitted_on={{warnings:['it is poor','{OF_THE_TEARS}so is this']}}"
    material = frac.load_config("material=neo_hooke", doubts).material
    fitted = with_values(material, {"gc": 1.0})
    assert (dataclasses.astuple(fitted.assumed), fitted.fitted_on.warnings) == ((None, 0.48), ("it is poor",))
    assert with_values(material, {"strength": 0.5}).has_assumed_gc


def test_runs_and_points_repeat_the_warnings_of_the_fit(inline):
    doubt = "material.fitted_on={warnings:['it is poor']}"
    assert "it is poor" in Case.of(frac.load_config(*SMALL, doubt)).warnings()[0]
    assert inline("point", doubt, "test.steps=5", "hydra.run.dir=p")[0] == 0
    assert "warning: material.fitted_on: the fit of this material warned: it is poor" in inline("status", "p")[1]


def test_a_studys_case_that_cracks_from_a_corner_shows_wherever_its_result_does(inline, blocks, tmp_path):
    cases = [{"part": {"cut": ["geometry.initial_crack=[[0,2],[1,2]]"], "plain": []}}]
    overrides = [*RUBBER, *QUIET, *on_mesh(blocks["fine"], "{bottom:[y],top:[x]}"), "material.length_scale=0.15"]
    overrides += ["material.crack_model=at1", "solver.stop_below_peak=0.9"]
    (tmp_path / "s.yaml").write_text(json.dumps({"title": "T", "overrides": overrides, "cases": cases}))
    study, folder = load_study("s.yaml"), tmp_path / "s"
    folder.mkdir()
    Sweep(folder, check_variants(lay_out(study, [], False, 2), Source())[0], study=to_plain(study)).save()
    notched, plain = (frac.resume(folder / name) for name in "01")  # in this process, which spares starting a worker
    assert inline("report", folder)[0] == 0
    x, y = notched.summary["findings"]["crack_origin"]
    assert 1 < x < 1 + 0.3 + 4 * 0.15  # the cut's last cell, and half a band beyond
    assert y == pytest.approx(2, abs=0.3)
    (corner,) = (text for text in plain.warnings if "in a corner of the bonded face 'top'" in text)
    rows = list(csv.DictReader((tmp_path / "s/sweep.csv").read_text().splitlines()))
    assert ["corner" in row["warnings"] for row in rows] == [False, True]
    assert list(rows[0])[-3:] == ["wall_time", "overrides", "warnings"]
    assert f"warning: case 1: {corner}" in inline("status", "s")[1]
    assert f"case 1: {corner}" in html.unescape((tmp_path / "s/report.html").read_text())
    assert f"case 1: {corner}" in json.loads((tmp_path / "s/claims.json").read_text())["warnings"]


def test_warnings_of_the_mesh_and_of_earlier_steps_survive_a_resume(blocks, tmp_path, caplog):
    caplog.set_level(logging.ERROR, "firedrake_frac")
    pinned = [*on_mesh(blocks["layers"], "{bottom:[y],pin:[x]}"), "geometry.points={pin:[0.3,0]}"]
    cycle = ["loading=cyclic", "loading.max_displacement=0.8", "loading.min_displacement=0.01", "loading.cycles=1"]
    healing = ["solver.irreversibility=dirichlet", "solver.max_displacement_step=0.2", "solver.max_steps=13"]
    stopped = frac.run(frac.load_config(*RUBBER, *QUIET, *pinned, *cycle, *healing), tmp_path)
    assert stopped.status == "failed"
    assert stopped.history["max_damage"][-1] < 0.8 * stopped.history["max_damage"].max()
    for words in ("is taken at the nearest node", DIFFUSE, PLACEHOLDER):
        assert sum(words in text for text in stopped.warnings) == 1
    before = stopped.warnings
    assert (resumed := frac.resume(tmp_path, "solver.max_steps=99")).status == "completed"
    assert resumed.warnings == before


def test_a_half_model_is_measured_from_its_plane_of_symmetry(tmp_path):
    results = frac.run(frac.load_config(*SMALL, "loading.max_displacement=1", "output.frames=1"), tmp_path)
    for frame in (results.final_frame, results.frame(results.frame_steps[-1])):
        picture = picture_of(frame, results.summary["mirrors"])
        for height, moved in ((0, -0.5), (24, 0.5)):
            assert picture.displacement[np.isclose(picture.nodes[:, 1], height), 1] == pytest.approx(moved)
        assert frame.displacement[np.isclose(frame.nodes[:, 1], 12) & (frame.nodes[:, 0] >= 4), 1] == pytest.approx(0)
    assert "mirrored at x = 8 and y = 12 mm" in (tmp_path / "report.html").read_text()
    steps = ", ".join(map(str, results.frame_steps))
    with pytest.raises(frac.InputError, match=f"no frame at step 500; its frames are at the steps {steps}$"):
        results.frame(500)
    with pytest.raises(KeyError, match="none but final_frame"):
        frac.read_results(DATA / "format_1").frame(5)


def test_boxes_of_regions_may_share_a_face_but_not_overlap():
    strip = on_mesh(DATA / "meshes/strip_quads.msh", "{ymin:[x,y]}", "ymax")
    mesh = Case.of(frac.load_config(*strip)).specimen.mesh
    heights = np.sort(mesh.vertices[mesh.cells, 1].mean(axis=1))
    level = heights[len(heights) // 2]  # a row of cells has its centres on the shared face

    def regions(gap):
        boxes = f"geometry.boxes={{a:[-99,-99,99,{level + gap}],b:[-99,{level},99,99]}}"
        return Case.of(frac.load_config(*strip, boxes, "material.regions={a:{},b:{}}")).specimen.mesh.region

    assert np.bincount(regions(0)).tolist() == [0, (heights < level + 1e-6).sum(), (heights > level + 1e-6).sum()]
    with pytest.raises(frac.InputError, match="'b' overlaps another region"):
        regions(3)
