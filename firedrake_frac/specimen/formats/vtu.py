"""VTK's XML format for unstructured grids.

meshio 5.3.5 swaps raw appended arrays, knows neither LZ4 nor strings, and relies on a base64 decoder that stops at
the first padding, which that of Python 3.14 does not.
"""

import base64
import bisect
import itertools
import lzma
import re
import zlib
from collections.abc import Callable, Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import lz4.block
import numpy as np

from ...config.files import decode
from ...errors import InputError
from ..elements import HEXAHEDRON, LINE, POINT, PRISM, PYRAMID, QUADRILATERAL, TETRAHEDRON, TRIANGLE, Block, Elements
from .source import MAX_MESH_MEGABYTES, Source
from .tags import tagged_elements

# By VTK's numbers for the linear, quadratic, Lagrange and Bézier cells. All list their corners first.
_TYPES = {
    POINT: (1,),
    LINE: (3, 21, 35, 68, 75),
    TRIANGLE: (5, 22, 34, 69, 76),
    QUADRILATERAL: (8, 9, 23, 28, 30, 70, 77),
    TETRAHEDRON: (10, 24, 71, 78),
    HEXAHEDRON: (11, 12, 25, 29, 33, 72, 79),
    PRISM: (13, 26, 31, 32, 73, 80),
    PYRAMID: (14, 27, 37, 74, 81),
}
_SHAPES = {number: shape for shape, numbers in _TYPES.items() for number in numbers}
_ANY_SIZE = {(2, 1): POINT, (4, 2): LINE, (6, 3): TRIANGLE, (7, 3): TRIANGLE, (7, 4): QUADRILATERAL}  # type and nodes
_UNSPLIT = {2: "poly-vertices", 4: "polylines", 6: "triangle strips", 7: "polygons", 42: "polyhedra"}
_EMPTY, _FIRST_QUADRATIC = 0, 21
_ORDERS = {8: [0, 1, 3, 2], 11: [0, 1, 3, 2, 4, 5, 7, 6], 13: [0, 2, 1, 3, 5, 4]}  # of a pixel, a voxel and a wedge
_DECOMPRESSORS: dict[str, Callable[[bytes, int], bytes]] = {
    "vtkZLibDataCompressor": lambda block, size: zlib.decompressobj().decompress(block, size + 1),
    "vtkLZMADataCompressor": lambda block, size: lzma.LZMADecompressor().decompress(block, size + 1),
    "vtkLZ4DataCompressor": lambda block, size: lz4.block.decompress(block, size),
}
_DAMAGE = (ValueError, LookupError, OverflowError, ElementTree.ParseError, zlib.error, lzma.LZMAError)
_NUMBERS = re.compile(r"U?Int(?:8|16|32|64)|Float(?:32|64)")
_APPENDED = re.compile(rb"<AppendedData\b[^<>]*>\s*_")
_RAW = re.compile(rb"<AppendedData\b[^<>]*raw")


def read(source: Source) -> Elements:
    try:
        return _elements(_File(source))
    except InputError:
        raise
    except (*_DAMAGE, lz4.block.LZ4BlockError) as error:
        raise InputError(f"{source.path} is truncated or damaged ({str(error)[:200]})") from None


class _File:
    """Its XML, and the arrays that lie within it or behind it."""

    def __init__(self, source: Source) -> None:
        self.source, self._is_raw, self._unpacked = source, bool(_RAW.search(source.content)), 0
        head = source.content if self._is_raw else decode(source.content).encode()
        self._appended = memoryview(b"")
        if found := _APPENDED.search(head):
            if (end := head.rfind(b"</AppendedData")) < found.end():
                raise ValueError("its appended data have no end")
            head, self._appended = head[: found.start()] + b"</VTKFile>", memoryview(head)[found.end() : end]
        self.root = ElementTree.fromstring(decode(head).lstrip())
        self._starts = sorted(int(item.attrib["offset"]) for item in self.root.iterfind(".//*[@format='appended']"))
        self._word = self._type(self.root.get("header_type", "UInt32"))

    def numbers(self, array: Element | None, count: int) -> np.ndarray:
        if array is None:
            raise ValueError("it lacks its points, or an array of its cells")
        kind, form = self._type(array.get("type", "")), array.get("format", "ascii")
        text = " ".join(part or "" for part in (array.text, *(child.tail for child in array))).strip()
        if form == "ascii":
            values = np.fromstring(text, kind.newbyteorder("=") if kind.kind == "f" else np.int64, sep=" ")
        else:
            stored = _from_base64(text.encode()) if form == "binary" else self._appended_at(int(array.attrib["offset"]))
            values = np.frombuffer(self._payload(stored, count * kind.itemsize), kind)
        if len(values) != count:
            raise ValueError(f"the array {array.get('Name', '')!r:.40} has {len(values)} numbers in place of {count}")
        return values

    def scalars(self, arrays: list[Element], count: int) -> dict[str, np.ndarray]:
        """By name. Strings, vectors and tensors mark no group."""
        found: dict[str, np.ndarray] = {}
        for array in arrays:
            is_scalar = int(array.get("NumberOfComponents") or 1) == 1 and _NUMBERS.fullmatch(array.get("type", ""))
            if is_scalar and array.get("Name") not in found:
                found[array.get("Name", "tag")] = self.numbers(array, count)
        return found

    def _type(self, name: str) -> np.dtype:
        if not _NUMBERS.fullmatch(name):
            raise ValueError(f"it has numbers of the unknown type {name!r:.40}")
        return np.dtype(name.lower()).newbyteorder(">" if self.root.get("byte_order") == "BigEndian" else "<")

    def _appended_at(self, offset: int) -> bytes:
        following = bisect.bisect(self._starts, offset)
        stored = bytes(self._appended[offset : self._starts[following] if following < len(self._starts) else None])
        return stored if self._is_raw else _from_base64(stored)

    def _payload(self, stored: bytes, size: int) -> bytes:
        """It follows its size or, if compressed, the number of blocks, their size, that of the last, and each's own."""
        word, compressor = self._word.itemsize, self.root.get("compressor")
        if not compressor:
            return stored[word : word + int(np.frombuffer(stored, self._word, 1)[0])]
        if compressor not in _DECOMPRESSORS:
            raise InputError(f"{self.source.path} is packed by {compressor:.40}; save it with zlib, LZ4 or LZMA")
        count, full, last = np.frombuffer(stored, self._word, 3).tolist()
        packed = np.frombuffer(stored, self._word, count, 3 * word).tolist()
        sizes = [full] * (count - 1) + [last or full] * (count > 0)
        if sum(sizes) != size:
            raise ValueError(f"an array has {sum(sizes)} bytes in place of {size}")
        self._unpacked += size
        if self._unpacked > MAX_MESH_MEGABYTES * 10**6:
            raise InputError(f"{self.source.path} unpacks to more than {MAX_MESH_MEGABYTES} MB, the limit for a mesh")
        starts = np.cumsum([(3 + count) * word, *packed]).tolist()
        blocks = (stored[start:end] for start, end in itertools.pairwise(starts))
        return b"".join(map(_DECOMPRESSORS[compressor], blocks, sizes))


def _from_base64(text: bytes) -> bytes:
    """A header and its data may each be encoded, and padded, on their own."""
    return b"".join(map(base64.b64decode, re.findall(rb"[^=]+=*", b"".join(text.split()))))


def _elements(file: _File) -> Elements:
    path, pieces = file.source.path, file.root.findall("UnstructuredGrid/Piece")
    if (kind := file.root.get("type", file.root.tag)) != "UnstructuredGrid":
        raise InputError(
            f"{path} is a {kind:.40} and no UnstructuredGrid; make it one, as ParaView's Clean to Grid does"
        )
    if len(pieces := [piece for piece in pieces if int(piece.attrib["NumberOfCells"])]) > 1:
        raise InputError(f"{path} has {len(pieces)} pieces; merge them, as with ParaView's Clean to Grid")
    if not pieces:
        raise InputError(f"{path} has no cells")
    piece = pieces[0]
    node_count, cell_count = int(piece.attrib["NumberOfPoints"]), int(piece.attrib["NumberOfCells"])
    file.source.check_count(cell_count)
    points = piece.find("Points/DataArray")
    if (width := 3 if points is None else int(points.get("NumberOfComponents") or 3)) not in (2, 3):
        raise ValueError(f"its points have {width} coordinates")
    nodes = file.numbers(points, width * node_count).reshape(-1, width)
    blocks = list(_blocks(file, piece, cell_count))
    arrays = file.scalars(piece.findall("CellData/*"), cell_count)
    return tagged_elements(
        path,
        nodes,
        [block for block, _ in blocks],
        {name: [values[cells] for _, cells in blocks] for name, values in arrays.items()},
        file.scalars([array for array in piece.findall("PointData/*") if "Int" in array.get("type", "")], node_count),
        file.scalars(file.root.findall("UnstructuredGrid/FieldData/*[@NumberOfTuples='2']"), 2),
    )


def _blocks(file: _File, piece: Element, count: int) -> Iterator[tuple[Block, np.ndarray]]:
    """The cells of each type and number of nodes, with their places in the file."""

    def array(name: str, length: int) -> np.ndarray:
        return file.numbers(piece.find(f"Cells/DataArray[@Name='{name}']"), length).astype(np.int64)

    ends, types = array("offsets", count), array("types", count)
    sizes, corners = np.diff(ends, prepend=0), array("connectivity", int(ends[-1]))
    if sizes.min() < 0:
        raise ValueError("the offsets of its cells do not rise")
    for first in np.sort(np.unique(256 * sizes + types, return_index=True)[1]):
        if (kind := int(types[first])) == _EMPTY:
            continue
        size = int(sizes[first])
        if not (shape := _SHAPES.get(kind) or _ANY_SIZE.get((kind, size))):
            name = _UNSPLIT.get(kind, f"cells of VTK's type {kind}")
            raise InputError(f"{file.source.path} has {name}, which cannot be split; save it with other cells")
        if size < shape.corners or (size > shape.corners and kind < _FIRST_QUADRATIC):
            raise ValueError(f"a {shape.name} has {size} nodes")
        cells = np.flatnonzero((types == kind) & (sizes == size))
        yield (shape, corners[(ends[cells] - size)[:, None] + _ORDERS.get(kind, np.arange(size))]), cells
