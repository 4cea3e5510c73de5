"""Truncated, damaged and oversized meshes get one line."""

import gzip

import meshio
import pytest
from support import DATA, on_mesh, write_block
from tagged_mesh import POINTS, TRIANGLES, tagged

from firedrake_frac.specimen.formats import source


@pytest.mark.parametrize("name", ["a.vtu", "a.xdmf", "a.xml", "a.vtk", "a.xml.gz"])
@pytest.mark.parametrize("share", [0, 0.3, 0.9])
def test_truncated_files(tmp_path, refusal, name, share):
    whole = tmp_path / name.removesuffix(".gz")
    meshio.write_points_cells(whole, POINTS, {"triangle": TRIANGLES})
    content = gzip.compress(whole.read_bytes()) if name.endswith(".gz") else whole.read_bytes()
    (tmp_path / name).write_bytes(content[: int(share * len(content))])
    assert ("truncated" if share else "is empty") in refusal(*on_mesh(tmp_path / name, "{ymin:[x,y]}", "ymax"))


@pytest.mark.parametrize(
    ("spoil", "expected"),
    [
        (lambda text: text[:-4], "announces 8 cells, and lists 6"),
        (lambda text: text.replace("POINTS", "FIELD FieldData 1\ntitle 1 1 string\nstrip\nPOINTS"), "save it as .vtu"),
        (lambda text: text[: text.index("UNSTR")] + "STRUCTURED_POINTS\nDIMENSIONS 1001 1001 1001\n", "1e+09 elements"),
    ],
)
def test_faults_of_legacy_vtk(tmp_path, refusal, spoil, expected):
    path = tmp_path / "a.vtk"
    meshio.vtk.write(path, meshio.Mesh(POINTS, {"triangle": TRIANGLES}), fmt_version="4.2", binary=False)
    path.write_text(spoil(path.read_text()))
    assert expected in refusal(*on_mesh(path, "{ymin:[x,y]}", "ymax"))


def two_pieces(text):
    piece = text[text.index("<Piece") : text.index("</UnstructuredGrid>")]
    return text.replace(piece, 2 * piece)


@pytest.mark.parametrize(
    ("name", "spoil", "expected"),
    [
        ("a.vtu", two_pieces, "has 2 pieces"),
        ("a.vtu", lambda text: text.replace('"types" format="ascii">\n3', '"types" format="ascii">\n42'), "polyhedra"),
        ("a.vtu", lambda text: text.replace('ity" format="ascii">\n1', 'ity" format="ascii">\n-1'), "not listed"),
        ("a.vtu", lambda text: text.replace("my tags", "vtkGhostType"), "one rank's piece"),
        ("a.xdmf", lambda text: text.replace("a.h5", "b.h5"), "b.h5, which is missing"),
        ("a.xml", lambda text: text.replace('vertex index="4"', 'vertex index="3"'), "do not list each once"),
    ],
)
def test_faults_that_meshio_would_pass_over(tmp_path, refusal, name, spoil, expected):
    path = tmp_path / name
    mesh = meshio.Mesh(POINTS, {"triangle": TRIANGLES}) if name == "a.xml" else tagged()
    mesh.write(path, **({"binary": False} if name == "a.vtu" else {}))
    path.write_text(spoil(path.read_text()))
    assert expected in refusal(*on_mesh(path, "{ymin:[x,y]}", "ymax"))


@pytest.mark.parametrize(
    ("script", "expected"),
    [
        ("Point(1) = {0, 0, 0};\nPoint(2) = {1, 0", "gmsh cannot mesh"),
        ("Point(1) = {0, 0, 0};", "has no cells"),
        ("Point(1) = {−1, 0, 0};", "syntax error"),  # a minus sign pasted from a paper
        ('Include "absent.geo";', "absent.geo, which is missing"),
        pytest.param(f'Include "{"x" * 5000}";', "which is missing", id="a long name"),
        ('Include "a.geo";', "includes itself"),
        ('Include "./b/../a.geo";', "includes itself"),
        ('SetFactory("OpenCASCADE"); Disk(1) = {0, 0, 0, 1}; Mesh.MeshSizeMax = 1e-5; Mesh 2;', "e+10 cells"),
    ],
)
def test_bad_scripts(tmp_path, refusal, script, expected):
    (tmp_path / "b").mkdir()
    (tmp_path / "a.geo").write_text(script)
    assert expected in refusal(*on_mesh(tmp_path / "a.geo"))


@pytest.mark.parametrize(("limit", "expected"), [(171, "about 1.7e+02 cells"), (5, "elements; use a coarser mesh")])
def test_the_limit_counts_split_cells_and_a_far_larger_file_is_not_read(refusal, limit, expected):
    assert expected in refusal(*on_mesh(DATA / "meshes/strip_quads.msh"), f"solver.max_cells={limit}")


@pytest.mark.parametrize(("name", "line"), [("{}.inp", "*Include, input={}.inp\n"), ("{}.geo", 'Include "{}.geo";\n')])
def test_includes_that_multiply(tmp_path, monkeypatch, refusal, name, line):
    monkeypatch.setattr(source, "_MOST_INCLUDES", 50)
    for level in range(8):
        (tmp_path / name.format(level)).write_text(2 * line.format(level + 1) * (level < 7))
    assert "includes too much" in refusal(*on_mesh(tmp_path / name.format(0)))


def test_a_binary_file_announces_its_size_too(tmp_path, refusal):
    path = write_block(tmp_path / "a.msh", options={"Mesh.Binary": 1})
    assert "elements; use a coarser mesh" in refusal(*on_mesh(path), "solver.max_cells=2")
