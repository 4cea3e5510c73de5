"""Frames for ParaView. Each rank writes its own piece, and fields.pvd lists them."""

import dataclasses
import math
from collections.abc import Sequence
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from ..errors import InputError
from ..specimen.orientation import oriented
from .storage import write_atomically

_CELL_TYPES = {(2, 3): "triangle", (2, 6): "triangle6", (3, 4): "tetra", (3, 10): "tetra10"}
_HEADER_BYTES = 1000
_COMPRESSED_FROM = 10_000  # cells, or a megabyte: below, halving the files is not worth a twentieth of the run


@dataclasses.dataclass(frozen=True, eq=False)
class Frame:
    """The modelled part. Across a plane of symmetry, the displacement is measured from that plane."""

    nodes: np.ndarray
    cells: np.ndarray
    displacement: np.ndarray
    damage: np.ndarray
    region: np.ndarray | None = None  # for each cell, 0 or its place in `material.regions`, if there are any


def _piece_name(step: int, rank: int) -> str:
    return f"fields/step_{step:06d}_{rank}.vtu"


def write_piece(folder: Path, step: int, rank: int, frame: Frame, stress: np.ndarray) -> None:
    import meshio

    dim = frame.nodes.shape[1]
    nodes, displacement = (np.pad(values, ((0, 0), (0, 3 - dim))) for values in (frame.nodes, frame.displacement))
    cells = oriented(frame.nodes, frame.cells)  # ParaView integrates with the signed volumes of tetrahedra
    piece = meshio.Mesh(
        nodes,
        [(_CELL_TYPES[dim, cells.shape[1]], cells.astype(np.int32))],
        point_data={"displacement": displacement.astype(np.float32), "damage": frame.damage.astype(np.float32)},
        cell_data={"stress": [stress.reshape(-1, 9).astype(np.float32)]},
    )
    if frame.region is not None:
        piece.cell_data["region"] = [frame.region.astype(np.int32)]
    (folder / "fields").mkdir(exist_ok=True)
    is_large = len(cells) > _COMPRESSED_FROM
    meshio.vtu.write(folder / _piece_name(step, rank), piece, compression="zlib" if is_large else None)


def write_index(folder: Path, frames: Sequence[tuple[int, int]], times: Sequence[float], sync: bool = True) -> None:
    """`frames` holds each one's step and number of ranks, and `times` the time of every step."""
    root = ElementTree.Element("VTKFile", type="Collection", version="0.1")
    collection, time = ElementTree.SubElement(root, "Collection"), -math.inf
    for step, ranks in frames:
        time = max(float(times[step]), math.nextafter(time, math.inf))  # ParaView would merge frames of equal time
        for rank in range(ranks):
            ElementTree.SubElement(
                collection, "DataSet", timestep=repr(time), part=str(rank), file=_piece_name(step, rank)
            )
    ElementTree.indent(root)
    write_atomically(folder / "fields.pvd", ElementTree.tostring(root, xml_declaration=True), sync)


def remove_unlisted(folder: Path, frames: Sequence[tuple[int, int]]) -> None:
    listed = {folder / _piece_name(step, rank) for step, ranks in frames for rank in range(ranks)}
    for path in set(folder.glob("fields/step_*.vtu")) - listed:
        path.unlink()


def list_frames(folder: Path) -> dict[int, list[Path]]:
    """The pieces of each frame, by step."""
    frames: dict[int, list[Path]] = {}
    try:
        for entry in ElementTree.parse(folder / "fields.pvd").iter("DataSet"):
            path = folder / entry.attrib["file"]
            frames.setdefault(int(path.stem.split("_")[1]), []).append(path)
    except FileNotFoundError:
        return {}
    except (ElementTree.ParseError, LookupError, ValueError):
        raise InputError(f"{folder / 'fields.pvd'}: is damaged; remove it") from None
    return {step: paths for step, paths in frames.items() if all(path.exists() for path in paths)}


def _has_cells(path: Path) -> bool:
    """A rank may own none, and meshio cannot read the piece that it then wrote."""
    with path.open("rb") as file:
        return b'NumberOfCells="0"' not in file.read(_HEADER_BYTES)


def read_frame(paths: Sequence[Path]) -> Frame:
    import meshio

    pieces = []
    for path in filter(_has_cells, paths):
        try:
            pieces.append(meshio.vtu.read(path))
        except Exception:  # meshio passes on whatever its XML and zlib readers raise
            raise InputError(f"{path}: this frame is damaged; remove it") from None
    dim = 2 if pieces[0].cells[0].type.startswith("triangle") else 3
    offsets = np.cumsum([0, *(len(piece.points) for piece in pieces)])
    return Frame(
        np.vstack([piece.points[:, :dim] for piece in pieces]),
        np.vstack([piece.cells[0].data + offset for piece, offset in zip(pieces, offsets, strict=False)]),
        np.vstack([piece.point_data["displacement"][:, :dim] for piece in pieces]),
        np.concatenate([piece.point_data["damage"] for piece in pieces]),
        np.concatenate([piece.cell_data["region"][0] for piece in pieces]) if "region" in pieces[0].cell_data else None,
    )
