"""VTU files. Those in data/vtu are synthetic strips of 10 × 20 mm, which VTK's own writer saved."""

import base64
import zlib

import numpy as np
import pytest
from support import DATA, on_mesh, specimen

from firedrake_frac.errors import InputError
from firedrake_frac.specimen.formats.reading import read_elements
from firedrake_frac.specimen.mesh import measures

FILES = DATA / "vtu"
HELD = ("{ymin:[x,y]}", "ymax")


def grid(points, kind, cells, head="", more=""):
    def array(name, values, number="Int32"):
        return f'<DataArray type="{number}" Name="{name}">{" ".join(map(str, np.ravel(values)))}</DataArray>'

    ends = np.cumsum([len(cell) for cell in cells])
    return f"""<VTKFile type="UnstructuredGrid" {head}><UnstructuredGrid>
        <Piece NumberOfPoints="{len(points)}" NumberOfCells="{len(cells)}">{more}
        <Points>{array("points", points, "Float64")}</Points>
        <Cells>{array("connectivity", cells)}{array("offsets", ends)}{array("types", [kind] * len(cells))}</Cells>
        </Piece></UnstructuredGrid></VTKFile>"""


BOX = [(x, y, z) for z in (0, 4) for y in (0, 3) for x in (0, 2)]


@pytest.mark.parametrize("path", sorted(FILES.glob("tags_*")), ids=lambda path: path.stem)
def test_each_encoding_keeps_each_array_under_its_name(path):
    elements = read_elements(path, [], 1000)
    centres = {
        group.name: elements.nodes[rows].mean(axis=1) for group in elements.groups for rows in group.by_shape.values()
    }
    assert {name: len(centres[name]) for name in ("part_1", "batch_2", "ply_3", "hard_1")} == {
        "part_1": 32, "batch_2": 32, "ply_3": 32, "hard_1": 16
    }  # fmt: skip
    assert centres["hard_1"].mean(axis=0) == pytest.approx([5, 15, 0])
    assert centres["probe_1"].tolist() == [[1.25, 1.25, 0]]


@pytest.mark.parametrize("path", sorted(FILES.glob("tags_*")), ids=lambda path: path.stem)
def test_a_file_that_is_cut_anywhere_is_refused(tmp_path, path):
    content = path.read_bytes()
    for end in range(100, len(content) - 40, 300):
        (tmp_path / "a.vtu").write_bytes(content[:end])
        with pytest.raises(InputError, match="truncated"):
            read_elements(tmp_path / "a.vtu", [], 1000)


@pytest.mark.parametrize(
    ("text", "size"),
    [
        (grid(BOX[:4], 8, [range(4)]), 6),
        (grid(BOX, 11, [range(8)]), 24),
        (grid(BOX, 13, [[0, 2, 1, 4, 6, 5], [1, 2, 3, 5, 6, 7]]), 24),
        (grid(BOX[:4], 7, [[0, 1, 3, 2]]), 6),
        ((FILES / "wedge15.vtu").read_text(), 400),
    ],
    ids=["pixel", "voxel", "wedge", "polygon", "quadratic wedge"],
)
def test_cells_in_the_order_of_vtk(tmp_path, text, size):
    (tmp_path / "a.vtu").write_text(text)
    solid = ("{ymin:[x,y,z]}", "ymax")
    mesh = specimen(
        *on_mesh(tmp_path / "a.vtu", *(solid if size > 6 else HELD)), *["geometry.kinematics=3d"] * (size > 6)
    ).mesh
    assert measures(mesh.vertices[mesh.cells]).sum() == pytest.approx(size)


def test_tags_on_nodes_and_a_field_that_names_a_tag(tmp_path):
    array = '<DataArray type="Int32" Name="{}" NumberOfTuples="{}">{}</DataArray>'
    tags = f"<PointData>{array.format('held', 4, '1 1 0 0')}</PointData><CellData>{array.format('id', 1, 7)}</CellData>"
    names = f"<FieldData>{array.format('rubber', 2, '7 2')}</FieldData><Piece"
    (tmp_path / "a.vtu").write_text(grid(BOX[:4], 8, [range(4)], more=tags).replace("<Piece", names))
    groups = {group.name: group for group in read_elements(tmp_path / "a.vtu", [], 1000).groups}
    assert groups["held_1"].simplices.ravel().tolist() == [0, 1]
    assert (groups["rubber"].number, groups["rubber"].dim) == (7, 2)


def packed(announced, content):
    block = zlib.compress(content)
    text = b"".join(map(base64.b64encode, (np.uint32([1, announced, 0, len(block)]).tobytes(), block))).decode()
    tags = f'<CellData><DataArray type="Int32" Name="id" format="binary">{text}</DataArray></CellData>'
    return grid(BOX[:4], 8, [range(4)], 'compressor="vtkZLibDataCompressor"', tags)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (grid(BOX, 42, [range(8)]), "has polyhedra"),
        (grid(BOX, 5, [range(4)]), "a triangle has 4 nodes"),
        (grid(BOX, 9, [range(3)]), "a quadrilateral has 3 nodes"),
        (packed(10**9, bytes(4)), "1000000000 bytes in place of 4"),
        (packed(4, bytes(10**6)), "damaged"),
        (packed(4, bytes(4)).replace("ZLib", "Zstd"), "packed by vtkZstdDataCompressor"),
        ('<VTKFile type="PolyData"/>', "is a PolyData"),
    ],
    ids=["polyhedron", "long cell", "short cell", "announces more", "holds more", "compressor", "other kind"],
)
def test_faults(tmp_path, text, expected):
    (tmp_path / "a.vtu").write_text(text)
    with pytest.raises(InputError, match=expected):
        read_elements(tmp_path / "a.vtu", [], 1000)
