"""The crack as the region where d exceeds a threshold: its size, and whether it parts the specimen."""

import itertools
from collections.abc import Iterator

import numpy as np

from ..specimen.grips import Grip
from ..specimen.mesh import linear_subcells, pieces
from ..specimen.specimen import Specimen
from ..state import CRACKED, SEVERED
from .spaces import Spaces


class Crack:
    def __init__(self, specimen: Specimen, spaces: Spaces, is_dead_load: bool) -> None:
        self._specimen, self._spaces = specimen, spaces
        ids = spaces.ghosted_node_ids
        self._subcells = linear_subcells(spaces.cell_nodes)
        self._ends = [(one[ids], other[ids]) for one, other in _ends(specimen, spaces.degree, is_dead_load)]

    def length(self, nodal_damage: np.ndarray) -> float:
        """Half the outline of the cracked region, summed over all cracks. In 3D, its area over the thickness."""
        specimen, outline = self._specimen, self._spaces.sum(self._outline(nodal_damage)[0].sum())
        if specimen.is_axisymmetric:  # in the half section
            return float(outline / 2 * specimen.volume_factor)
        thickness = specimen.thickness if self._spaces.dim == 2 else specimen.extent[2]
        return float(outline / 2 * specimen.volume_factor / thickness)

    def columns(self, nodal_damage: np.ndarray) -> dict[str, float]:
        """In a body of revolution, the area does not follow from the length."""
        if not self._specimen.is_axisymmetric:
            return {}
        sizes, corners = self._outline(nodal_damage)
        area = self._spaces.sum(sizes @ self._spaces.kinematics.measure(corners.mean(axis=1).T))
        return {"crack_area": float(area / 2 * self._specimen.volume_factor)}

    def _outline(self, nodal_damage: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Its size within each subcell that it cuts, and their corners."""
        values = self._spaces.with_ghosts(nodal_damage)[self._subcells]
        above = (values > CRACKED).sum(axis=1)
        cut = (above > 0) & (above <= self._spaces.dim)
        corners = self._spaces.positions[self._subcells[cut]]
        return _level_set_sizes(corners, values[cut], CRACKED), corners

    def severs(self, nodal_damage: np.ndarray, by_cells: bool, dead_load: bool) -> bool:
        """Whether, for any grip, no chain of unbroken nodes leads to what it pulls against, or to another grip.

        `by_cells` counts a whole cell as broken with any of its nodes: a coarse one can tear between them. Under a
        `dead_load` it is enough that part of the grip comes loose, since nothing then balances its share.
        """
        spaces = self._spaces
        intact = spaces.with_ghosts(nodal_damage) < SEVERED
        if by_cells:
            intact[spaces.cell_nodes[~intact[spaces.cell_nodes].all(axis=1)]] = False
            intact = ~spaces.on_any_rank(~intact)
        piece = pieces(self._subcells, intact)
        for gripped, anchored in self._ends:
            supported = self._reach(anchored & intact, piece)
            is_loose = dead_load and spaces.sum(int((gripped & ~supported & (intact | by_cells)).any())) > 0
            if is_loose or not spaces.sum(int((gripped & supported).any())):
                return True
        return False

    def _reach(self, reached: np.ndarray, piece: np.ndarray) -> np.ndarray:
        while True:  # each round carries the search across one more boundary between ranks
            within = np.bincount(piece, reached)[piece] > 0
            reached = self._spaces.on_any_rank(within)
            if not self._spaces.sum(int((reached != within).any())):
                return reached


def _ends(specimen: Specimen, degree: int, is_dead_load: bool) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Pairs of sets of nodes that a whole specimen joins."""
    loaded = {grip: specimen.nodes_in(grip.group, degree) for grip in specimen.grips if grip.share}
    held, driven = specimen.held(degree), _driven(specimen, degree, is_dead_load)
    for grip, nodes in loaded.items():
        yield nodes, _anchors(specimen, grip, degree, held, driven)
    count = len(specimen.mesh.vertices)  # they are the first nodes, and enough to tell the pieces
    piece = pieces(specimen.mesh.cells, np.ones(count, bool))
    for one, other in itertools.pairwise(loaded.values()):  # a beam that snaps between two noses leaves each a support
        if set(piece[one[:count]]) == set(piece[other[:count]]):
            yield one, other


def _driven(specimen: Specimen, degree: int, is_dead_load: bool) -> np.ndarray:
    """(node, axis): how far a unit load moves what the grips drive, and NaN elsewhere. Grips that touch agree."""
    driven = np.full((specimen.mesh.node_count(degree), specimen.mesh.dim), np.nan)
    for grip in () if is_dead_load else specimen.grips:
        stroke = specimen.stroke(grip, degree)
        driven = np.where(stroke != 0, grip.share * stroke, driven)
    return driven


def _anchors(specimen: Specimen, grip: Grip, degree: int, held: np.ndarray, driven: np.ndarray) -> np.ndarray:
    """Marks the nodes that a grip pulls against: those that are made to go otherwise along its direction."""
    if grip.opposite:
        return specimen.nodes_in(grip.opposite, degree)
    own = specimen.nodes_in(grip.group, degree)
    motion = grip.share * specimen.stroke(grip, degree)[own][0]
    resists = held | (~np.isnan(driven) & ~np.isclose(driven, motion, atol=0))
    along = resists[:, grip.axes].any(axis=1) & ~own
    # A grip may do without, as one that widens a ring does. Then any support serves, or else the body itself.
    others = resists.any(axis=1) & ~own
    return along if along.any() else others if others.any() else ~own


def _level_set_sizes(corners: np.ndarray, values: np.ndarray, level: float) -> np.ndarray:
    """Over a simplex, a linear function's values are distributed as the B-spline with its corner values for knots."""
    dim = corners.shape[2]
    spans = corners[:, 1:] - corners[:, :1]
    slope = np.linalg.norm(np.linalg.solve(spans, (values[:, 1:] - values[:, :1])[..., None])[..., 0], axis=1)
    knots = np.sort(values) - level
    spline = ((knots[:, :-1] <= 0) & (knots[:, 1:] > 0)).astype(float)
    for order in range(1, dim + 1):
        spline /= np.maximum(knots[:, order:] - knots[:, :-order], np.finfo(float).tiny)
        if order < dim:
            spline = knots[:, order + 1 :] * spline[:, 1:] - knots[:, : -order - 1] * spline[:, :-1]
    return spline[:, 0] * slope * np.abs(np.linalg.det(spans)) / (dim - 1)
