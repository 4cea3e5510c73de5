"""One body in each format and shape of cell. The files in data/meshes are synthetic."""

import gzip
import itertools

import gmsh
import meshio
import numpy as np
import pytest
from support import DATA, ROOT, cli, gmsh_session, on_mesh, simulate, specimen, write_block
from tagged_mesh import CELL_TAGS, LINE_TAGS, LINES, POINTS, TRIANGLES, tagged

import firedrake_frac as frac
from firedrake_frac.specimen.mesh import measures
from firedrake_frac.specimen.rows import boundary_facets

STRIPS = DATA / "meshes"
PULLED = ["material=neo_hooke", "loading.max_displacement=1", "material.length_scale=2", "material.toughness.gc=1e4"]
PULLED += ["geometry.thickness=2", "solver.step_scale=30"]
UPPER = "material.regions={%s:{toughness:{gc:2}}}"
SOLID = "geometry.kinematics=3d"


def size(mesh, entities):
    return measures(mesh.vertices[entities]).sum()


def assert_block(path, bottom, top, upper, *extra):
    """The body, its outline, its region, and where its groups lie."""
    mesh = specimen(*on_mesh(path, f"{{{bottom}:[x,y]}}", top), UPPER % upper, *extra).mesh
    parts = (mesh.cells, boundary_facets(mesh.cells), mesh.cells[mesh.region == 1], *mesh.groups.values())
    assert [size(mesh, part) for part in parts] == pytest.approx([6, 10, 4, 2, 2])
    assert [set(mesh.vertices[entities, 1].flat) for entities in mesh.groups.values()] == [{0}, {3}]


@pytest.mark.parametrize("path", sorted(STRIPS.glob("strip_*")), ids=lambda path: path.name)
def test_every_strip_gives_the_force_of_the_control(path):
    unit = ["geometry.unit=m"] * ("metres" in path.name)
    history = simulate(*on_mesh(path, "{ymin:[x,y],ymax:[x]}", "ymax"), *PULLED, *unit)
    assert history["force"][-1] == pytest.approx(2.9088, rel=5e-3)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.msh", {"Mesh.MshFileVersion": 1}),
        ("a.msh", {"Mesh.MshFileVersion": 2.2, "Mesh.RecombineAll": 1, "Mesh.Binary": 1}),
        ("a.msh", {"Mesh.MshFileVersion": 3}),
        ("a.msh", {"Mesh.MshFileVersion": 4.0, "Mesh.ElementOrder": 3}),
        ("a.msh", {"Mesh.RecombineAll": 1, "Mesh.RecombinationAlgorithm": 0, "Mesh.ElementOrder": 2}),
    ],
)
def test_every_version_of_msh(tmp_path, name, options):
    assert_block(write_block(tmp_path / name, (2, 3), split_at=1, options=options), 3, 4, 12)


@pytest.mark.parametrize("options", [{"Mesh.ElementOrder": 2}, {"Mesh.RecombineAll": 1, "Mesh.SaveGroupsOfNodes": 1}])
def test_a_deck_from_gmsh_packed_or_not(tmp_path, options):
    path = write_block(tmp_path / "a.inp", (2, 3), split_at=1, options=options)
    (tmp_path / "A.INP.gz").write_bytes(gzip.compress(path.read_bytes()))
    for file in (path, tmp_path / "A.INP.gz"):
        assert_block(file, "bottom", "TOP", "upper")


@pytest.mark.parametrize(
    ("name", "options"),
    [("a.vtu", {}), ("a.vtu", {"binary": False}), ("a.xdmf", {}), ("a.xdmf", {"data_format": "XML"})],
)
def test_tags_by_number_and_by_array(tmp_path, name, options):
    tagged().write(tmp_path / name, **options)
    assert_block(tmp_path / name, 3, "my_tags_4", 2)


@pytest.mark.parametrize("is_pruned", [False, True])
def test_xdmf_with_its_facets_in_another_file(tmp_path, is_pruned):
    meshio.Mesh(POINTS[:, :2], {"triangle": TRIANGLES}, cell_data={"id": [CELL_TAGS]}).write(tmp_path / "a.xdmf")
    used, lines = np.unique(LINES, return_inverse=True) if is_pruned else (slice(None), LINES)
    meshio.Mesh(POINTS[used], {"line": lines}, cell_data={"id": [LINE_TAGS]}).write(tmp_path / "facets.xdmf")
    assert_block(tmp_path / "a.xdmf", 3, 4, 2, f"geometry.group_files=[{tmp_path}/facets.xdmf]")


def item(values):
    shape, numbers = (" ".join(map(str, part)) for part in (np.shape(values), np.ravel(values)))
    return f'<DataItem Dimensions="{shape}" Format="XML">{numbers}</DataItem>'


def grid(name, kind, rows, rest):
    return f'<Grid Name="{name}"><Topology TopologyType="{kind}">{item(rows)}</Topology>{rest}</Grid>'


def write_grids(path, *parts):
    """The mesh, and a grid for each part: its kind, its elements and their tags `f`."""
    points = f'<Geometry GeometryType="XY">{item(POINTS[:, :2])}</Geometry>'
    tags = '<Attribute Name="f" Center="Cell">{}</Attribute>'
    grids = [grid("part", kind, rows, points + tags.format(item(values))) for kind, rows, values in parts]
    path.write_text(f"<Xdmf><Domain>{grid('mesh', 'Triangle', TRIANGLES, points)}{''.join(grids)}</Domain></Xdmf>")
    return path


def test_a_tag_in_several_grids_is_one_group(tmp_path):
    lines = [("PolyLine", LINES[rows], np.array(LINE_TAGS)[rows]) for rows in ([0, 2], [1, 2, 3])]
    cells = [("Triangle", TRIANGLES[rows], [2, 2]) for rows in ([4, 7], [5, 6])]
    assert_block(write_grids(tmp_path / "a.xdmf", *lines, *cells), "f_3", 4, "f_2")


def test_xdmf_counted_from_one_in_full_precision_at_its_first_time(tmp_path):
    def at_time(points):
        rest = f'<Geometry GeometryType="XY">{item(points)}</Geometry>'
        return grid("mesh", 'Triangle" BaseOffset="1', TRIANGLES + 1, rest)

    first = POINTS[:, :2] + 1000.1
    series = f'<Grid GridType="Collection" CollectionType="Temporal">{at_time(first)}{at_time(2 * first)}</Grid>'
    (tmp_path / "a.xdmf").write_text(f"<Xdmf><Domain>{series}</Domain></Xdmf>")
    mesh = specimen(*on_mesh(tmp_path / "a.xdmf", "{ymin:[x,y]}", "ymax")).mesh
    assert mesh.vertices[mesh.cells].tolist() == first[TRIANGLES].tolist()


def test_grids_that_disagree_on_a_tag_are_refused(tmp_path, refusal):
    path = write_grids(tmp_path / "a.xdmf", ("PolyLine", LINES, [1, 1, 0, 0]), ("PolyLine", LINES, [0, 0, 1, 1]))
    assert "several groups called 'f_1'" in refusal(*on_mesh(path, "{f_1:[x,y]}", "ymax"))
    path = write_grids(tmp_path / "a.xdmf", ("PolyLine", [[*LINES[0], LINES[1, 1]]], [1]))
    assert "polylines of 3 nodes" in refusal(*on_mesh(path, "{f_1:[x,y]}", "ymax"))


@pytest.mark.parametrize(
    "shared",
    [
        """<xi:include xpointer="xpointer(/Xdmf/Domain/Grid/Geometry)"/>""",
        """<Geometry Reference="XML">/Xdmf/Domain/Grid/Geometry</Geometry>""",
    ],
    ids=["dolfinx", "dolfin"],
)
def test_xdmf_with_several_grids(tmp_path, shared):
    def tags(name, values):
        return f'{shared}<Attribute Name="{name}" Center="Cell">{item(np.c_[values])}</Attribute>'

    grids = [
        grid("mesh", "Triangle", TRIANGLES, f'<Geometry GeometryType="XY">{item(POINTS[:, :2])}</Geometry>'),
        grid("facets", "PolyLine", LINES, tags("facets", LINE_TAGS)),
        grid("cells", "Triangle", TRIANGLES[::-1], tags("cells", CELL_TAGS[::-1])),
        f'<Grid GridType="Collection" CollectionType="Temporal"><Grid>{shared}<Time Value="0"/></Grid></Grid>',
    ]
    root = '<Xdmf Version="3.0" xmlns:xi="https://www.w3.org/2001/XInclude">'
    (tmp_path / "a.xdmf").write_text(f"{root}<Domain>{''.join(grids)}</Domain></Xdmf>")
    assert_block(tmp_path / "a.xdmf", "facets_3", 4, "cells_2")


@pytest.mark.parametrize("numbering", ["as met", "by vertices", "within the mesh"])
def test_dolfin_xml_with_its_markers(tmp_path, numbering):
    def function(dim, values):
        entries = "".join(f'<entity index="{index}" value="{value}"/>' for index, value in enumerate(values))
        return f'<dolfin><mesh_function type="uint" dim="{dim}" size="{len(values)}">{entries}</mesh_function></dolfin>'

    path = tmp_path / "a.xml"
    meshio.Mesh(POINTS[:, :2], {"triangle": TRIANGLES}).write(path)
    (tmp_path / "a_physical_region.xml").write_text(function(2, CELL_TAGS))
    tags = {tuple(sorted(line)): tag for line, tag in zip(LINES.tolist(), LINE_TAGS, strict=True)}
    met = [edge for a, b, c in np.sort(TRIANGLES).tolist() for edge in ((b, c), (a, c), (a, b))]
    if numbering == "within the mesh":
        values = [(*divmod(index, 3), tags[edge]) for index, edge in enumerate(met) if edge in tags]
        entries = "".join('<value cell_index="{}" local_entity="{}" value="{}"/>'.format(*row) for row in values)
        domains = f'<domains><mesh_value_collection type="uint" dim="1" size="4">{entries}</mesh_value_collection>'
        path.write_text(path.read_text().replace("</mesh>", f"{domains}</domains></mesh>"))
    else:
        edges = dict.fromkeys(met) if numbering == "as met" else sorted(set(met))
        (tmp_path / "a_facet_region.xml").write_text(function(1, [tags.get(edge, 0) for edge in edges]))
    assert_block(path, 3, 4, 2)


def test_a_script_includes_others_and_saves_nothing(tmp_path):
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts/sizes.geo").write_bytes('// Maße\r\nw = 2; h = 3;\r\nSave "also.msh";'.encode("utf-16"))
    (tmp_path / "a.geo").write_text(
        """Include "parts/sizes.geo"; SetFactory("OpenCASCADE");
        Rectangle(1) = {0, 0, 0, w, 1}; Rectangle(2) = {0, 1, 0, w, h - 1}; Coherence;
        Rectangle(3) = {5, 5, 0, 1, 1}; // in no group, and so no part of the body
        Recombine Surface{2}; Physical Surface("Save it;") = {1}; Physical Surface("upper") = {2};
        Mesh.SaveAll = 0; Mesh 2; RefineMesh; Save StrCat(CurrentDirectory, "a.msh"); Exit;"""
    )
    assert_block(tmp_path / "a.geo", "ymin", "ymax", "upper")
    assert not list(tmp_path.rglob("*.msh"))


@pytest.mark.parametrize("end", ["\n", 'Mesh 2; Save "a.msh";\n', "// Maße"], ids=["plain", "saving", "not ASCII"])
def test_a_script_keeps_its_options_and_the_files_whose_names_it_computes(tmp_path, monkeypatch, end):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.geo.opt").write_text("Mesh.ScalingFactor = 10;\n")
    (tmp_path / "size1.geo").write_text("w = 0.2;\n")
    script = 'SetFactory("OpenCASCADE"); w = 1; Include Sprintf("size%g.geo", 1);\nRectangle(1) = {0, 0, 0, w, 0.3};'
    (tmp_path / "a.geo").write_text(script + end)
    assert specimen(*on_mesh("a.geo", "{ymin:[x,y]}", "ymax")).extent == pytest.approx([2, 3])


@pytest.mark.parametrize(("unit", "millimetres"), [("in", 25.4), ("um", 1e-3)])
def test_the_unit_of_a_file(tmp_path, unit, millimetres):
    tagged().write(tmp_path / "a.vtu")
    found = specimen(*on_mesh(tmp_path / "a.vtu", "{3:[x,y]}", 4), f"geometry.unit={unit}")
    assert found.extent == pytest.approx([2 * millimetres, 3 * millimetres])


def test_a_slit_that_a_script_cuts_stays_open(tmp_path):
    (tmp_path / "a.geo").write_text(
        """SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 2, 3};
        Point(11) = {0.5, 1, 0}; Point(12) = {1.5, 1, 0}; Line(11) = {11, 12}; Curve{11} In Surface{1};
        Physical Surface(1) = {1}; Physical Curve(2) = {11}; Mesh.MeshSizeMax = 0.3; Mesh 2;
        Plugin(Crack).Dimension = 1; Plugin(Crack).PhysicalGroup = 2; Plugin(Crack).Run;"""
    )
    mesh = specimen(*on_mesh(tmp_path / "a.geo", "{ymin:[x,y]}", "ymax")).mesh
    assert size(mesh, boundary_facets(mesh.cells)) == pytest.approx(12)


def write_solids(path, order=1):
    """Two unit cubes: hexahedra and prisms below, and tetrahedra on pyramids above."""
    with gmsh_session({"Mesh.ElementOrder": order, "Mesh.MeshSizeMin": 0.6, "Mesh.RecombinationAlgorithm": 0}):
        occ = gmsh.model.occ
        halves = [(2, occ.addRectangle(x, 0, 0, 0.5, 1)) for x in (0, 0.5)]
        occ.extrude(occ.fragment(halves[:1], halves[1:])[0], 0, 0, 1, [2], recombine=True)
        occ.synchronize()
        occ.extrude(gmsh.model.getEntitiesInBoundingBox(-0.1, 0.9, -0.1, 1.1, 1.1, 1.1, 2), 0, 1, 0)
        occ.synchronize()
        ((_, left),) = gmsh.model.getEntitiesInBoundingBox(-0.1, -0.1, -0.1, 0.6, 1.1, 0.1, 2)
        gmsh.model.mesh.setTransfiniteSurface(left)
        gmsh.model.mesh.setRecombine(2, left)
        gmsh.model.mesh.generate(3)
        assert len(gmsh.model.mesh.getElementTypes(3)) == 4
        gmsh.write(str(path))
    return path


@pytest.mark.parametrize(("name", "order"), [("a.msh", 1), ("a.msh", 2), ("a.vtk", 1), ("a.inp", 1)])
def test_solids_of_every_shape_are_split_conformingly(tmp_path, name, order):
    mesh = specimen(*on_mesh(write_solids(tmp_path / name, order), "{ymin:[x,y,z]}", "ymax"), SOLID).mesh
    parts = (mesh.cells, boundary_facets(mesh.cells), *mesh.groups.values())
    assert [size(mesh, part) for part in parts] == pytest.approx([2, 10, 1, 1])


@pytest.mark.parametrize("dim", [2, 3])
def test_the_split_has_every_symmetry_of_the_cell(tmp_path, dim):
    corners = np.array([[x, y, z] for z in (-1, 1) for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1))], float)[: 2**dim]
    meshio.write_points_cells(tmp_path / "a.vtu", corners, {("quad", "hexahedron")[dim - 2]: [range(2**dim)]})
    supports = f"{{ymin:[{','.join('xyz'[:dim])}]}}"
    mesh = specimen(*on_mesh(tmp_path / "a.vtu", supports, "ymax"), *[SOLID] * (dim == 3)).mesh
    images = {
        frozenset(frozenset(map(tuple, cell)) for cell in (mesh.vertices[:, axes] * signs)[mesh.cells].tolist())
        for axes in itertools.permutations(range(dim))
        for signs in itertools.product((1, -1), repeat=dim)
    }
    assert len(images) == 1


def test_darts_and_collapsed_quadrilaterals(tmp_path):
    points = [[0, 0, 0], [2, 0, 0], [2, 3, 0], [0, 3, 0], [0.2, 0.2, 0], [2, 3, 0]]
    meshio.write_points_cells(tmp_path / "a.vtu", points, {"quad": [[0, 1, 4, 3], [1, 2, 4, 4], [4, 2, 5, 3]]})
    mesh = specimen(*on_mesh(tmp_path / "a.vtu", "{ymin:[x,y]}", "ymax")).mesh
    assert [size(mesh, mesh.cells), size(mesh, boundary_facets(mesh.cells))] == pytest.approx([6, 10])


@pytest.mark.parametrize(
    ("axes", "said"),
    [
        ([[1, 0, 0], [0, 0, 1]], "its z is called y"),
        ([[0, 0, 1], [0, 1, 0]], "its z is called x"),
        ([[1, 0, 0], [0, 0.8, 0.6]], "tilted plane"),
    ],
)
def test_a_flat_mesh_in_another_plane(tmp_path, caplog, axes, said):
    meshio.write_points_cells(tmp_path / "a.vtu", POINTS[:, :2] @ axes, {"triangle": TRIANGLES})
    assert specimen(*on_mesh(tmp_path / "a.vtu", "{ymin:[x,y]}", "ymax")).mesh.vertices == pytest.approx(POINTS[:, :2])
    assert said in caplog.text


@pytest.mark.parametrize(("cell", "is_warned"), [(3, True), (1, False)])
def test_curved_edges_that_straightening_moves_get_a_warning(tmp_path, caplog, cell, is_warned):
    script = (ROOT / "examples/inclusion.geo").read_text() + f"Mesh.MeshSizeMax = {cell}; Mesh.ElementOrder = 2;"
    (tmp_path / "a.geo").write_text(script)
    specimen(*on_mesh(tmp_path / "a.geo", "{bottom:[x,y]}"))
    assert ("curved edges" in caplog.text) == is_warned


def test_a_run_on_a_deck_resumes_on_two_ranks_without_the_file(tmp_path):
    deck = write_block(tmp_path / "a.inp", (2, 3), split_at=1, options={"Mesh.RecombineAll": 1})
    case = [*on_mesh(deck, "{ymin:[y],pin:[x]}", "ymax"), "geometry.points={pin:[0,0]}", *PULLED, UPPER % "upper"]
    case += ["solver.max_displacement_step=0.25", "output.report=false"]
    expected = simulate(*case)["force"]
    frac.run(frac.load_config(*case, "solver.max_steps=2"), tmp_path / "run")
    deck.unlink()
    cli("resume", tmp_path / "run", "solver.max_steps=100", ranks=2)
    results = frac.read_results(tmp_path / "run")
    assert results.history["force"][1:] == pytest.approx(expected, rel=1e-5)
    frame = results.frame(results.frame_steps[-1])
    assert ((frame.nodes[frame.cells, 1].mean(axis=1) > 1) == frame.region).all()
