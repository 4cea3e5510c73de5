"""What a mesher or a mesh file gives, whatever its format, before it is checked and made into a `Mesh`."""

import dataclasses
import itertools
from collections.abc import Iterable, Sequence

import numpy as np


@dataclasses.dataclass(frozen=True)
class Shape:
    name: str
    dim: int
    corners: int
    sides: tuple[tuple[int, ...], ...] = ()  # the corners round each, in the order of Abaqus's S1, S2, ...

    @property
    def edges(self) -> set[tuple[int, int]]:
        return {(min(ends), max(ends)) for side in self.sides for ends in itertools.pairwise((*side, side[0]))}


# gmsh, Abaqus and meshio agree on the order of the corners, and list them before any other node.
POINT = Shape("point", 0, 1)
LINE = Shape("line", 1, 2)
TRIANGLE = Shape("triangle", 2, 3, ((0, 1), (1, 2), (2, 0)))
QUADRILATERAL = Shape("quadrilateral", 2, 4, ((0, 1), (1, 2), (2, 3), (3, 0)))
TETRAHEDRON = Shape("tetrahedron", 3, 4, ((0, 1, 2), (0, 3, 1), (1, 3, 2), (2, 3, 0)))
PYRAMID = Shape("pyramid", 3, 5, ((0, 3, 2, 1), (0, 1, 4), (1, 2, 4), (2, 3, 4), (3, 0, 4)))
PRISM = Shape("prism", 3, 6, ((0, 1, 2), (3, 5, 4), (0, 3, 4, 1), (1, 4, 5, 2), (2, 5, 3, 0)))
HEXAHEDRON = Shape(
    "hexahedron", 3, 8, ((0, 1, 2, 3), (4, 7, 6, 5), (0, 4, 5, 1), (1, 5, 6, 2), (2, 6, 7, 3), (3, 7, 4, 0))
)
SIMPLICES = [POINT, LINE, TRIANGLE, TETRAHEDRON]
SHAPES = {shape.name: shape for shape in (*SIMPLICES, QUADRILATERAL, PYRAMID, PRISM, HEXAHEDRON)}
Block = tuple[Shape, np.ndarray]  # (element, node), of any order
ByShape = dict[Shape, np.ndarray]  # (element, corner): rows of `Elements.nodes`


@dataclasses.dataclass(frozen=True, eq=False)
class Group:
    name: str
    number: int | None
    dim: int
    by_shape: ByShape
    is_node_set: bool = False  # it stands for the edges and faces between its points too
    aliases: tuple[str, ...] = ()  # in lower case: other names, which may be typed in any case
    fault: str = ""  # why it could not be read, and so is empty

    @classmethod
    def of_nodes(cls, name: str, nodes: np.ndarray, aliases: tuple[str, ...] = ()) -> "Group":
        return cls(name, None, 0, corners_of([(POINT, nodes[:, None])]), True, aliases)

    @property
    def simplices(self) -> np.ndarray:
        return self.by_shape.get(SIMPLICES[self.dim], np.empty((0, self.dim + 1), int))

    def __str__(self) -> str:
        kind = "nodes" if self.is_node_set else ("points", "curves", "surfaces", "volumes")[self.dim]
        return f"{self.name or self.number} ({kind})"


@dataclasses.dataclass(frozen=True, eq=False)
class Elements:
    """Nodes may be unused, elements repeated, and groups empty."""

    nodes: np.ndarray  # (node, 3)
    by_shape: ByShape
    groups: list[Group]
    bulge: float = 0.0  # how far an edge of higher order leaves its chord at most, over the chord's length
    # If the file ends among its elements, and its format cannot tell whether it should: the nodes that are in none.
    unused_at_open_end: int | None = None
    # What a deck says beside its mesh.
    type_with_surplus: str | None = None  # of cells that list more nodes than it has
    kinematics: dict[str, str] = dataclasses.field(default_factory=dict)  # those that its cells name, each with a type
    materials: tuple[str, ...] = ()

    @classmethod
    def of(cls, nodes: np.ndarray, blocks: Sequence[Block], groups: list[Group]) -> "Elements":
        nodes = np.pad(np.asarray(nodes, float), ((0, 0), (0, 3 - nodes.shape[1])))
        return cls(nodes, corners_of(blocks), groups, max((_bulge(nodes, *block) for block in blocks), default=0.0))

    @property
    def dim(self) -> int:
        return max((shape.dim for shape in self.by_shape), default=0)

    @property
    def cells(self) -> ByShape:
        return {shape: rows for shape, rows in self.by_shape.items() if shape.dim == self.dim}


def corners_of(blocks: Iterable[Block]) -> ByShape:
    parts: dict[Shape, list[np.ndarray]] = {}
    for shape, rows in blocks:
        if len(rows):
            parts.setdefault(shape, []).append(rows[:, : shape.corners])
    return {shape: np.vstack(rows).astype(np.int64, copy=False) for shape, rows in parts.items()}


def _bulge(nodes: np.ndarray, shape: Shape, rows: np.ndarray) -> float:
    """Formats differ in the order of the nodes between the corners, so each edge takes the nearest."""
    if rows.shape[1] == shape.corners:
        return 0.0
    largest, between = 0.0, nodes[rows[:, shape.corners :]]
    for first, second in shape.edges:
        chord, offsets = nodes[rows[:, second]] - nodes[rows[:, first]], between - nodes[rows[:, first], None]
        with np.errstate(all="ignore"):  # an edge may be collapsed
            squared = np.einsum("ex,ex->e", chord, chord)[:, None]
            along = np.einsum("enx,ex->en", offsets, chord) / squared
            across = (np.einsum("enx,enx->en", offsets, offsets) / squared - along**2).min(axis=1)
        largest = across[np.isfinite(across)].max(initial=largest)
    return float(np.sqrt(largest))
