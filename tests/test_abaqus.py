"""Synthetic decks, laid out as Abaqus/CAE and the scripts of phase-field codes write them."""

import numpy as np
import pytest
from support import DATA, on_mesh, specimen

from firedrake_frac.specimen.mesh import measures
from firedrake_frac.specimen.rows import boundary_facets

NODES = "".join(f"{10 * (1 + 3 * j + i)}, {i}., {y}.\n" for j, y in enumerate((0, 1, 3)) for i in range(3))
QUADS = [(10, 20, 50, 40), (20, 30, 60, 50), (40, 50, 80, 70), (50, 60, 90, 80)]


def elements(first=1, shift=0):
    return "".join(f"{first + n}, {', '.join(str(node + shift) for node in row)}\n" for n, row in enumerate(QUADS))


# 2 × 3 mm, with the region y > 1.
DECK = f"""*Heading
 A plate, with a title that holds commas
*Part, name="My plate"
*Node
{NODES}*Element, type=CPE4RH
{elements()}*Elset, elset=Upper, generate
3, 4
*Solid Section, elset=Upper, material=Rubber
,
*End Part
*Part, name=Unused
*Node
1, 7., 7.
*End Part
** ASSEMBLY
*Assembly, name=Assembly
*Instance, name=Plate-1, part="My plate"
*End Instance
*Node
10, 5., 5., 0.
*Nset, nset=RP
10,
*Nset, nset=Bottom, instance=Plate-1, generate
10, 30, 10
*Elset, elset=Bottom, instance=Plate-1
1, 2
*Elset, elset=_Top_S3, internal, instance=Plate-1
3, 4,
*Surface, type=ELEMENT, name=Top
_Top_S3, S3
*End Assembly
*Step
*Include, input=loads_that_are_not_here.inp
*End Step
"""
USER_LAYERS = f"""*User element, nodes=4, type=U1, properties=3, coordinates=3, variables=8
3
*Element, type=U1, elset=phase
{elements(101)}*Element, type=CPE4RH"""
MODEL_DATA = """*Preprint, echo=NO
*Amplitude, name=Ramp
0., 0., 1., 1.
*Material, name=Rubber
*Hyper, marlow
*Uniaxial Test Data
1., 1.
*Surface Interaction, name=Rough
*Friction, slip tolerance=0.005
*Contact Pair, interaction=Rough
Top, Top
*Connector Elasticity, component=1
*Coupling, constraint name=Pull, ref node=RP, surface=Top
*Kinematic
*Initial Conditions, type=TEMPERATURE
*Boundary
Bottom, ENCASTRE
"""
OWN_NODES = "".join(f"{int(line[:2]) + 1}{line[2:]}\n" for line in NODES.splitlines())


def mesh_of(tmp_path, text, supports="{Bottom:[x,y]}", grip="Top", *extra):
    (tmp_path / "a.inp").write_bytes(text.encode())
    return specimen(*on_mesh(tmp_path / "a.inp", supports, grip), *extra).mesh


def size(mesh, entities):
    return measures(mesh.vertices[entities]).sum()


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text,
        lambda text: text.lower().replace("\n", " \r\n\r\n"),
        lambda text: text.upper().replace(", ", " ,\t").replace("=", " = "),
        lambda text: text.replace("\n50, 1., 1.\n", "\n** the middle\n*Node, nset=More\n50, 0.1D1, 1., ,\n"),
        lambda text: text.replace("1, 10, 20, 50, 40", "1, 10, 20,\n 50, 40").replace(", generate", ",\n generate"),
        lambda text: text.replace(NODES, "*INCLUDE, INPUT=mesh\\Nodes.txt\n"),
        lambda text: text.replace(f"\n{NODES}", ", input=nodes.txt\n"),
        lambda text: text.replace("*Element, type=CPE4RH", USER_LAYERS).replace("generate\n3, 4", "generate\n103, 104"),
        lambda text: text.replace("*Elset", f"*Node\n{OWN_NODES}*Element, type=U7\n{elements(11, 1)}*Elset", 1),
        lambda text: text.replace("Upper, generate\n3, 4", "A\n3\n*Elset, elset=B\n4\n*Elset, elset=Upper\nA, b"),
        lambda text: text.replace("Upper, generate\n3, 4", "Upper\n3\n*Elset, elset=UPPER\n4"),
        lambda text: text.replace("_Top_S3, S3", "Plate-1.3, S3\nplate-1.4, S3"),
        lambda text: text.replace(
            "ELEMENT, name=Top\n_Top_S3, S3", "NODE, name=Top\nPlate-1.70\nPlate-1.80,1\nPlate-1.90"
        ),
        lambda text: text.replace("generate", "GEN").replace("instance=", "inst=").replace("type=ELEMENT", "ty=el"),
        lambda text: text.replace("*Element", "*Elem").replace("*Elset", "*ELS").replace("*Surface", "*Surf"),
        lambda text: text.replace(NODES, "*Incl, \n inp=nodes.txt\n").replace("*End Instance", "*EndInst"),
        lambda text: text.replace(", instance=", ", \n instance=").replace(" internal,", "\ninternal,\n** and\n"),
        lambda text: text.replace("Upper, generate\n3, 4", "G\n3, 4\n*Elset, elset=Upper,\nG"),
        lambda text: text.replace(elements(), elements().replace("\n", ", 90, 10,\n")),
        lambda text: text.replace(elements(), elements().replace("\n", ", 10,\n 20, 30, 40, 50, 60\n")),
        lambda text: text.replace("CPE4RH", "S4R").replace("_Top_S3, S3", "Plate-1.3, S5\nPlate-1.4, E3"),
        lambda text: (
            text.replace("3, 4\n*Solid", "3, 999999999\n*Solid")
            .replace("\n4, 50,", "\n999999999, 50,")
            .replace("3, 4,\n", "3, 999999999\n")
        ),
        lambda text: text.replace(
            "*Elset, elset=Upper", "*Element, type=T2D2, elset=E\n9, 30, 20\n8, 20, 10\n*Elset, elset=Upper"
        ).replace("generate\n10, 30, 10", "elset=E"),
        lambda text: (
            text.replace("\n3, 40,", "\n7, 40,")
            .replace("\n4, 50,", "\n12, 50,")
            .replace("\n2, 20,", "\n10, 20,")
            .replace("3, 4\n", "7, 12, 5\n")
            .replace("3, 4,\n", "7, 12\n")
        ),
        lambda text: text.replace(NODES, f"90, 7., 7.\n{NODES}"),
        lambda text: text.replace("*Step", f"{MODEL_DATA}*Step"),
    ],
    ids=[
        *("plain", "lower case and CRLF", "blanks", "two node blocks", "continued lines", "include", "input"),
        *("user elements", "a layer with its own nodes", "sets of sets", "a set in two parts", "prefixes", "of nodes"),
        *("short options", "short keywords", "short include", "continued keywords", "a comma before the data"),
        *(
            "surplus nodes",
            "surplus lines",
            "shells",
            "a wide range",
            "nodes of elements",
            "a step",
            "a node twice",
            "a full model",
        ),
    ],
)
def test_ways_to_write_one_plate(tmp_path, change):
    (tmp_path / "nodes.txt").write_text(NODES)
    mesh = mesh_of(tmp_path, change(DECK), "{Bottom:[x,y]}", "Top", "material.regions={Upper:{toughness:{gc:2}}}")
    parts = (mesh.cells, boundary_facets(mesh.cells), mesh.cells[mesh.region == 1], *mesh.groups.values())
    assert [size(mesh, part) for part in parts] == pytest.approx([6, 10, 4, 2, 2])
    assert [set(mesh.vertices[entities, 1].flat) for entities in mesh.groups.values()] == [{0}, {3}]


def test_an_instance_is_translated_and_then_rotated(tmp_path):
    second = '*Instance, name=Plate-2, part="My plate"\n5., 0., 0.\n4., 0., 0., 4., 0., 1., 90.\n*End Instance\n'
    deck = DECK.replace("*Node\n10, 5.", f"{second}*Node\n10, 5.").replace("5., 0., 0.\n", "9., 0., 0.\n")
    region = "material.regions={plate-2/upper:{toughness:{gc:2}}}"
    mesh = mesh_of(tmp_path, deck, "{Bottom:[x,y],xmax:[x,y]}", "Top", region)
    corners = mesh.vertices[mesh.cells[mesh.region == 1]].reshape(-1, 2)
    assert [*corners.min(axis=0), *corners.max(axis=0)] == pytest.approx([1, 5, 3, 7])


@pytest.mark.parametrize(
    ("old", "new", "box"),
    [
        ("*End Instance", " , ,\n0., 0., 0., 0., 0., 1., 90.\n*End Instance", [-3, 0, 0, 2]),
        ("*End Instance", "\n, , , , , 1., 90.\n*End Instance", [-3, 0, 0, 2]),
        ("*End Instance", ", 4.\n*End Instance", [0, 4, 2, 7]),
        ("*Node\n10, 0.", "*System\n5., 1., 0.\n*Node\n10, 0.", [5, 1, 7, 4]),
        ("*Node\n10, 0.", "*Syst\n5., 1., 0., 5., 2., 0.\n*Node\n10, 0.", [2, 1, 5, 3]),
        ("*Node\n10, 0.", "*System\n, , , 1.\n0., -1.\n*Node\n10, 0.", [0, -3, 2, 0]),
    ],
    ids=["blank fields", "empty line", "blank x", "origin", "turned system", "mirrored system"],
)
def test_where_the_plate_is_placed(tmp_path, old, new, box):
    vertices = mesh_of(tmp_path, DECK.replace(old, new), "{Bottom:[x,y]}", "Top").vertices
    assert [*vertices.min(axis=0), *vertices.max(axis=0)] == pytest.approx(box, abs=1e-12)


def test_cylindrical_coordinates_are_local_to_their_card_and_to_the_system(tmp_path):
    polar = "*System\n1, 0, 0\n*Node, SYS=C\n1, 2., 0., 5.\n2, 2., 90., 5.\n*Node\n3, -1., 0., 5.\n"
    mesh = mesh_of(tmp_path, f"{polar}*Element, type=CPS3\n1, 1, 2, 3\n**", "{ymax:[x,y]}", "ymin")
    assert mesh.vertices.tolist() == [[3, 0], [1, 2], [0, 0]]


@pytest.mark.parametrize(
    ("kind", "labels"),
    [("CPS4", "S1 S2 S3 S4"), ("S4", "S3 S4 S5 S6"), ("S4R", "E1 E2 E3 E4"), ("CPE3", "S1 S2 S3"), ("S3", "S3 S4 S5")],
)
def test_the_edges_of_plane_elements_and_shells(tmp_path, kind, labels):
    """As the manuals of Abaqus and CalculiX number them."""
    names = labels.split()
    surfaces = "".join(f"*SURFACE, NAME={name}\n1, {name}\n" for name in names)
    deck = solid(kind, "1, 2, 3, 4"[: 3 * len(names)], surfaces)
    mesh = mesh_of(tmp_path, deck, f"{{{':[],'.join(names)}:[],pin:[x,y]}}", names[0], "geometry.points={pin:[1,1]}")
    for index, name in enumerate(names):
        ends = {CUBE[index][:2], CUBE[(index + 1) % len(names)][:2]}
        assert set(map(tuple, mesh.vertices[mesh.groups[name]].reshape(-1, 2).tolist())) == ends


@pytest.mark.parametrize(
    ("kind", "kinematics", "named"),
    [
        ("CAX4H", "plane_stress", "axisymmetric"),
        ("CAX4H", "3d", "axisymmetric"),
        ("CAX4H", "axisymmetric", None),
        ("CPE4RH", "plane_stress", "plane_strain"),
        ("CPE4RH", "plane_strain", None),
        ("CPS4R", "axisymmetric", "plane_stress"),
        ("CPS4R", "plane_stress", None),
        ("S4R", "plane_strain", None),
    ],
)
def test_elements_of_other_kinematics_get_a_warning(tmp_path, caplog, kind, kinematics, named):
    supports = "{Bottom:[x,y,z]}" if kinematics == "3d" else "{Bottom:[x,y]}"
    mesh_of(tmp_path, DECK.replace("CPE4RH", kind), supports, "Top", f"geometry.kinematics={kinematics}")
    assert len(caplog.records) == bool(named)
    assert not named or f"its {kind} elements are {named}, but this run is {kinematics}" in caplog.text


@pytest.mark.parametrize("regions", ["{}", "{Upper:{toughness:{gc:2}}}"])
def test_a_second_material_without_a_region_gets_a_warning(tmp_path, caplog, regions):
    deck = DECK.replace("*End Part", "*Solid Section, elset=Lower, mat=Steel\n*End Part", 1)
    mesh_of(tmp_path, deck, "{Bottom:[x,y]}", "Top", f"material.regions={regions}")
    assert ("name the materials RUBBER, STEEL" in caplog.text) == (regions == "{}")


@pytest.mark.parametrize(
    ("card", "title"),
    [("*Tie, name=a\nTop, Top\n*Step", "*TIE"), ("*Step\n*Model Change, remove\nUpper", "*MODEL CHANGE")],
)
def test_what_changes_the_body_and_is_not_read_gets_a_warning(tmp_path, caplog, card, title):
    mesh_of(tmp_path, DECK.replace("*Step", card))
    assert f"{title} is not read" in caplog.text


def test_a_set_that_cannot_be_read_is_not_taken_for_the_side_of_its_name(tmp_path, refusal):
    (tmp_path / "a.inp").write_text(DECK.replace("nset=RP\n10,", "nset=ymin\nedge"))
    assert "'ymin' cannot be used" in refusal(*on_mesh(tmp_path / "a.inp", "{ymin:[x,y]}", "Top"))


CUBE = [(x, y, z) for z in (0, 1) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))]


def solid(kind, nodes, rest):
    points = "".join(f"{number}, {x}, {y}, {z}\n" for number, (x, y, z) in enumerate(CUBE, start=1))
    return f"*NODE\n{points}*ELEMENT, TYPE={kind}\n1, {nodes}\n{rest}\n"


@pytest.mark.parametrize(
    ("kind", "nodes", "faces"),
    [
        ("C3D8R", "1,2,3,4,5,6,7,8", ["1234", "5678", "1256", "2367", "3478", "1458"]),
        ("C3D8", "1,2,3,3,5,6,7,7", ["123", "567", "1256", "2367", None, "1357"]),
        ("C3D6", "1,2,3,5,6,7", ["123", "567", "1256", "2367", "1357"]),
        ("C3D5", "1,2,3,4,5", ["1234", "125", "235", "345", "145"]),
        ("C3D4", "1,2,4,5", ["124", "125", "245", "145"]),
    ],
)
def test_the_faces_of_solids(tmp_path, kind, nodes, faces):
    """As the manual of Abaqus numbers them."""
    named = {f"S{number}": face for number, face in enumerate(faces, start=1) if face}
    deck = solid(kind, nodes, "".join(f"*SURFACE, NAME={name}\n1, {name}\n" for name in named))
    supports = f"{{S1:[x,y,z],{','.join(f'{name}:[]' for name in list(named)[1:])}}}"
    mesh = mesh_of(tmp_path, deck, supports, "zmax", "geometry.kinematics=3d")
    for name, face in named.items():
        corners = set(map(tuple, mesh.vertices[mesh.groups[name].ravel()].tolist())) & set(CUBE)
        assert corners == {CUBE[int(number) - 1] for number in face}
    assert sum(size(mesh, mesh.groups[name]) for name in named) == pytest.approx(
        size(mesh, boundary_facets(mesh.cells))
    )


def test_a_set_of_nodes_holds_the_whole_face_of_a_brick(tmp_path):
    deck = solid("C3D8", "1,2,3,4,5,6,7,8", "*NSET, NSET=base\n1, 2, 5, 6")
    mesh = mesh_of(tmp_path, deck, "{base:[x,y,z]}", "ymax", "geometry.kinematics=3d")
    assert size(mesh, mesh.groups["base"]) == pytest.approx(1)
    assert not np.any(mesh.vertices[mesh.groups["base"], 1])


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("*End Assembly", "", "*ASSEMBLY has no end; the file is truncated"),
        ("4, 50, 60, 90, 80", "4, 50, 60", "not every CPE4RH has its 4 nodes"),
        ("4, 50, 60, 90, 80", "4, 50, 60, 91, 80", "the unlisted node 91"),
        ("4, 50, 60, 90, 80", "4, 50, 60, 60, 50", "a cell of no size"),
        ("4, 50, 60, 90, 80", "4, 50, 60, 80, 90", "a cell of no size"),
        ("4, 50, 60, 90, 80", "4, 50, 60, 9O, 80", "'9O' in place of a whole number"),
        ("90, 2., 3.", "90, <width>, 3.", "'<width>' in place of a number"),
        ("CPE4RH", "COH2D4", "interface elements COH2D4"),
        ("CPE4RH", "CINPE4", "the type CINPE4"),
        ("*Element", "*Ngen\n10, 30, 10\n*Element", "*NGEN makes its mesh by a rule"),
        (NODES, "*Include, input=absent.inp\n", "absent.inp, which is missing"),
        (NODES, "*Include, input=a.inp\n", "includes itself"),
        ("name=Top\n_Top_S3, S3", "name=Top\n_Top_S3, S3\nBottom,", "'Top' cannot be used: it names no faces"),
        ("_Top_S3, S3", "_Top_S3, S5", "a CPE4RH has no side S5"),
        ("_Top_S3, S3", "_Top_S3, S3\n_Top_S4, S4", "it holds _Top_S4, which is no *ELSET above it"),
        ("type=ELEMENT, name=Top", "name=Top, comb=UNION", "*SURFACE with COMBINE is not read"),
        ("type=ELEMENT", "type=CUTTING SURFACE", "TYPE=CUTTING SURFACE is not read"),
        ("generate\n10, 30, 10", "generate\n30, 10, 10", "its line 30, 10, … is not a first, a last and a step"),
        ("generate\n10, 30", "genrate\n10, 30", "the option GENRATE, which is not understood; did you mean GENERATE?"),
        ("generate\n10, 30", "generate=no\n10, 30", "GENERATE takes no value"),
        ("nset=RP", "nset=RP, in=Plate-1", "the option IN, which is not understood"),
        ("nset=RP", "nset=RP, nset=Bottom", "the option NSET twice"),
        ("CPE4RH", "CPE4RH, offset=100", "the option OFFSET"),
        ("*Node\n10, 0.", "*Node, sys=S\n10, 0.", "SYSTEM=S; only RECTANGULAR or CYLINDRICAL is read"),
        ("*Elset, elset=Bottom", "*Elsett, elset=Bottom", "*ELSETT is not understood"),
        ("50, 1., 1.", "* the middle\n50, 1., 1.", "*THE MIDDLE is not understood"),
        ("*End Assembly", "*End", "*END may be *END PART or *END INSTANCE"),
        ("*End Assembly", "*End Assembly\n*Imperf, input=waves.txt", "*IMPERFECTION makes its mesh by a rule"),
        ("*End Instance", "0., 0., 0., 0., 0., 1., 90.\n*End Instance", "takes a line of up to 3 numbers"),
        ("90, 2., 3.", "90.5, 2., 3.", "90.5 in place of the number of a node"),
        ("90, 2., 3.", "90, 2e300, 3.", "coordinates that are not numbers"),
        (elements(), ",,\n", "has no solid or plane elements"),
        ("CPE4RH", "CPE3", "list more nodes than that type has, and leave gaps"),
        ("20, 50, 40\n2, 20,", "20, 50\n2, 40, 20,", "not every CPE4RH has its 4 nodes"),
        ("Bottom, instance=Plate-1, generate\n10, 30, 10", "Bottom\nRP", "no node of 'Bottom' is a corner of a cell"),
        ("generate\n10, 30, 10", "generate\n10, 30, 10\n90, 90", "lone nodes"),
    ],
)
def test_faults(tmp_path, refusal, old, new, expected):
    (tmp_path / "a.inp").write_text(DECK.replace(old, new))
    assert expected in refusal(*on_mesh(tmp_path / "a.inp", "{Bottom:[x,y]}", "Top"))


@pytest.mark.parametrize("lines", [30, 110, 150, 165, 174])
def test_a_flat_deck_that_is_cut_between_two_lines(tmp_path, refusal, lines):
    whole = (DATA / "meshes/strip_abaqus.inp").read_text().splitlines(keepends=True)
    (tmp_path / "a.inp").write_text("".join(whole[:lines]))
    assert "truncated" in refusal(*on_mesh(tmp_path / "a.inp", "{ymin:[x,y]}", "ymax"))
