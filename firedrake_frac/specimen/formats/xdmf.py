"""XDMF. meshio reads a file of one plain grid, so it is handed each grid as such a file."""

import dataclasses
import math
import re
from collections.abc import Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from meshio.xdmf.common import xdmf_to_meshio_type
from meshio.xdmf.main import XdmfReader

from ...config.files import decode
from ...errors import InputError
from ..elements import Elements, Group, corners_of
from ..rows import find_rows
from .source import Source
from .tags import on_nodes
from .with_meshio import elements_of, reading

_TOPOLOGIES = {name.lower(): name for name in (*xdmf_to_meshio_type, "Mixed")}


def read(source: Source) -> Elements:
    with reading(source.path):
        root = ElementTree.fromstring(decode(source.content).lstrip())
        grids = [_read_grid(source, root, grid) for domain in root.iter("Domain") for grid in _grids(domain)]
    if not grids:
        raise InputError(f"{source.path} has no grid with cells")
    body = max(grids, key=lambda grid: (grid.dim, _count(grid)))
    by_name: dict[tuple[str, int], list[tuple[Group, Elements]]] = {}
    for grid in sorted(grids, key=lambda grid: grid is not body):
        try:
            own = grid if grid is body else on_nodes(body.nodes, grid, source.path)
            if grid.dim == body.dim and grid.nodes.shape != body.nodes.shape:
                raise InputError("other nodes")
        except InputError:
            raise InputError(f"{source.path} has several meshes, or one in pieces; save the body as one grid") from None
        for group in own.groups:
            by_name.setdefault((group.name, group.dim), []).append((group, own))
    return dataclasses.replace(body, groups=[group for same in by_name.values() for group in _joined(same)])


def _joined(namesakes: list[tuple[Group, Elements]]) -> list[Group]:
    """A tag that stands in several grids, each given with its elements, is one group. Unless the grids disagree on an
    element: then they are different arrays of one name, and the name is refused if it is used."""
    groups = [group for group, _ in namesakes]
    if len(groups) == 1:
        return groups
    together = corners_of(block for group in groups for block in group.by_shape.items())
    untagged = corners_of(
        (shape, rows[find_rows(group.by_shape.get(shape, rows[:0]), rows) < 0])
        for group, grid in namesakes
        for shape, rows in grid.by_shape.items()
        if shape in together
    )
    if any((find_rows(together[shape], rows) >= 0).any() for shape, rows in untagged.items()):
        return groups
    return [dataclasses.replace(groups[0], by_shape=together)]


def _count(grid: Elements) -> int:
    return sum(map(len, grid.cells.values()))


def _grids(parent: Element) -> Iterator[Element]:
    """Those with cells of their own. Of a series in time, the first."""
    children = parent.findall("Grid")
    for grid in children[:1] if parent.get("CollectionType", "").lower() == "temporal" else children:
        yield from _grids(grid)
        if grid.find("Topology") is not None:
            yield grid


def _read_grid(source: Source, root: Element, grid: Element) -> Elements:
    topology, geometry = _part(root, grid, "Topology"), _part(root, grid, "Geometry")
    kind = topology.get("TopologyType") or topology.get("Type") or ""
    layout = (geometry.get("GeometryType") or geometry.get("Type") or "XYZ").upper()
    if kind.lower() not in _TOPOLOGIES or layout not in ("XY", "XYZ"):
        raise InputError(f"{source.path} has a grid of the type {kind}, {layout}; save it unstructured, with XY or XYZ")
    if topology.get("Order"):  # meshio would ignore it
        raise InputError(f"{source.path} lists the nodes of its cells in an Order of its own; save it without")
    shape = _followed(root, topology.findall("DataItem")[0]).get("Dimensions", "").split()
    source.check_count(int(topology.get("NumberOfElements") or (shape[0] if len(shape) > 1 else 0)))
    plain = ElementTree.fromstring("<Xdmf><Domain><Grid/></Domain></Xdmf>")

    def add(tag: str, holder: Element, **attributes: str) -> None:
        ElementTree.SubElement(plain[0][0], tag, attributes).append(_data(source, root, holder))

    add("Topology", topology, Type=_TOPOLOGIES[kind.lower()])
    add("Geometry", geometry, Type=layout)
    for array in grid.findall("Attribute"):
        if array.get("Center") == "Cell" and array.get("AttributeType", "Scalar") == "Scalar" and len(array) == 1:
            add("Attribute", array, Name=array.get("Name", "tag"), Center="Cell")
    plain[0][0].extend(names for names in grid.findall("Information") if "<map" in (names.text or ""))
    mesh = XdmfReader(source.path).read_xdmf3(plain)
    mesh.points = mesh.points.reshape(-1, len(layout))
    for cells in mesh.cells:
        if cells.data.ndim == 1:
            cells.data = cells.data.reshape(int(topology.get("NumberOfElements") or topology.attrib["Dimensions"]), -1)
        if kind.lower() == "polyline" and cells.data.shape[1] > 2:
            raise InputError(f"{source.path} has polylines of {cells.data.shape[1]} nodes; save each edge as its own")
        cells.data = cells.data - int(topology.get("BaseOffset", 0))
    return elements_of(mesh, source.path)


def _part(root: Element, grid: Element, tag: str) -> Element:
    """The grid's own, or the one that it refers to or includes."""
    if (own := grid.find(tag)) is not None:
        return _followed(root, own)
    pointers = " ".join(child.get("xpointer", "") for child in grid)
    named = re.search(r"Grid\[@Name=[\"'](.*?)[\"']\]", pointers)
    owner = next((other for other in root.iter("Grid") if named and other.get("Name") == named[1]), root)
    return _followed(root, next(owner.iter(tag)))


def _followed(root: Element, element: Element) -> Element:
    if not (reference := element.get("Reference")):
        return element
    path = ((element.text or "") if reference == "XML" else reference).strip()
    return root.findall(path.replace("/Xdmf", ".", 1))[0]


def _data(source: Source, root: Element, holder: Element) -> Element:
    item = _followed(root, holder.findall("DataItem")[0])
    form, text = item.get("Format", "XML"), (item.text or "").strip()
    kind = item.get("DataType") or item.get("NumberType") or "Float"
    if form != "XML":
        name = text.rpartition(":")[0] if form == "HDF" else text
        if not (file := source.path.parent / name).is_file():
            raise InputError(f"{source.path} keeps its numbers in {file}, which is missing")
        text = text if form == "HDF" else str(file)  # meshio would look in the working directory
    if form == "Binary" and (item.get("Endian") == "Big" or int(item.get("Seek", 0))):  # meshio would ignore both
        raise InputError(f"{source.path} has binary data with Seek or big-endian; save it with HDF5 or as text")
    precision = item.get("Precision", "4") if form == "Binary" else "8"  # or text is rounded to single precision
    dimensions = item.get("Dimensions", "")
    if form == "XML" and (listed := len(text.split())) != (count := math.prod(map(int, dimensions.split()))):
        raise InputError(f"{source.path} is damaged: an array announces {count} numbers, and lists {listed}")
    data = Element("DataItem", Format=form, Dimensions=dimensions, DataType=kind, Precision=precision)
    data.text = text
    return data
