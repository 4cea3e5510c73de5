"""A mesh with its supports, its grips, and the symmetry that relates it to the whole specimen."""

import dataclasses
import math

import numpy as np

from ..config.geometries import BuiltIn, Geometry, MeshFile
from ..config.grips import AXES
from ..config.lab_specimens import Cruciform, Dumbbell, PokerChip
from ..config.schema import Config
from ..errors import InputError
from .body import FileBody
from .built_in import lay_out, mesh_of, supports_of
from .die_cut import gauge_of, grips_of_cruciform
from .grips import Grip, grips_of
from .mesh import Mesh, extrude, measures
from .mesh_file import add_places, read_body, with_own_groups

ON_THE_AXIS = 1e-9  # of the largest radius: round-off in a mesh's coordinates
# The integral of each node's shape function over a point, edge or face of unit size, by its vertices and the degree.
_NODE_WEIGHTS: dict[tuple[int, int], list[float]] = {
    (1, 1): [1],
    (1, 2): [1],
    (2, 1): [1 / 2] * 2,
    (2, 2): [1 / 6, 1 / 6, 2 / 3],
    (3, 1): [1 / 3] * 3,
    (3, 2): [0] * 3 + [1 / 3] * 3,
}
_INNER_CELLS = 10  # the percentile of the cells' radii that stands for them all: a crack may start near the axis


@dataclasses.dataclass(frozen=True, eq=False)
class Specimen:
    mesh: Mesh
    grips: tuple[Grip, ...]
    supports: dict[str, list[int]]  # the axes along which each group is held
    mirrors: dict[int, float]  # for each axis across which the mesh is mirrored, where the plane lies
    thickness: float  # of a plane specimen
    is_axisymmetric: bool = False  # about the y axis, so that x is the radius
    reports_grips: bool = False  # whether each grip has its own columns in the history
    gauge: Grip | None = None  # marks that carry no load, and between which a strain is measured
    gauge_length: float | None = None

    @property
    def _leading_grip(self) -> Grip:
        return max(self.grips, key=lambda grip: abs(grip.share))

    @property
    def grip(self) -> str:
        """The group with the largest share of the load."""
        return self._leading_grip.group

    @property
    def direction(self) -> int:
        """The axis along which that group mainly goes."""
        return int(np.abs(self._leading_grip.direction).argmax())

    @property
    def volume_factor(self) -> float:
        """From an integral over the mesh, in the kinematics' measure, to one over the whole specimen."""
        return 2.0 ** len(self.mirrors) * (self.thickness if self.mesh.dim == 2 and not self.is_axisymmetric else 1.0)

    @property
    def volume(self) -> float:
        """Of the whole specimen."""
        corners = self.mesh.vertices[self.mesh.cells]
        turn = 2 * np.pi * corners[:, :, 0].mean(axis=1) if self.is_axisymmetric else 1.0
        return self.volume_factor * float(np.sum(turn * measures(corners)))

    def displacement_factor(self, grip: Grip) -> float:
        """A grip that moves away from its mirror image opens the specimen by twice as much."""
        return 2.0 if set(grip.axes) & set(self.mirrors) else 1.0

    @property
    def force_factor(self) -> float:
        """From the nodal forces on the leading grip to its force."""
        return self.volume_factor / self.displacement_factor(self._leading_grip)

    @property
    def typical_measure(self) -> float:
        """The kinematics' dV / dx, with which nodal forces scale."""
        if not self.is_axisymmetric:
            return 1.0
        return 2 * np.pi * float(np.percentile(self.mesh.vertices[self.mesh.cells, 0].mean(axis=1), _INNER_CELLS))

    @property
    def extent(self) -> np.ndarray:
        """The size of the whole specimen along each axis; of a body of revolution, that of its section."""
        return np.ptp(self.mesh.vertices, axis=0) * [1 + (axis in self.mirrors) for axis in range(self.mesh.dim)]

    @property
    def size(self) -> str:
        if self.is_axisymmetric:
            return f"⌀{2 * self.mesh.vertices[:, 0].max():.4g} × {self.extent[1]:.4g} mm"
        lengths = [*self.extent, self.thickness][:3]
        return f"{' × '.join(f'{length:.4g}' for length in lengths)} mm"

    def nodes_in(self, group: str, degree: int) -> np.ndarray:
        marked = np.zeros(self.mesh.node_count(degree), bool)
        marked[self.mesh.nodes_of(self.mesh.groups[group], degree)] = True
        return marked

    def on_axis(self, degree: int) -> np.ndarray:
        """Marks the nodes on the axis of a body of revolution."""
        if not self.is_axisymmetric:
            return np.zeros(self.mesh.node_count(degree), bool)
        radii = self.mesh.nodes(degree)[:, 0]
        return radii <= ON_THE_AXIS * radii.max()

    def held(self, degree: int) -> np.ndarray:
        """(node, axis): whether the supports hold it. A grip's own axes are the load's to prescribe."""
        driven = {(group, axis) for grip in self.grips for group in grip.jaws for axis in grip.axes}
        held = np.zeros((self.mesh.node_count(degree), self.mesh.dim), bool)
        for group, axes in self.supports.items():
            held[:, [axis for axis in axes if (group, axis) not in driven]] |= self.nodes_in(group, degree)[:, None]
        held[:, 0] |= self.on_axis(degree)
        return held

    def stroke(self, grip: Grip, degree: int) -> np.ndarray:
        """(node, axis): how the nodes move when the grip's displacement is one."""
        senses = np.sum([sense * self.nodes_in(group, degree) for group, sense in grip.jaws.items()], axis=0)
        return np.outer(senses, grip.direction) / (len(grip.jaws) * self.displacement_factor(grip))

    def probe(self, grip: Grip, degree: int) -> np.ndarray:
        """(node, axis): the weights that give the grip's mean displacement, and spread its force uniformly."""
        weights = np.sum([sense * self.areas(group, degree) for group, sense in grip.jaws.items()], axis=0)
        return np.outer(weights, grip.direction) * self.displacement_factor(grip)

    def areas(self, group: str, degree: int) -> np.ndarray:
        """Each node's share of the group's area: the nodal forces of a uniform traction that sums to one."""
        entities = self.mesh.groups[group]
        nodes = self.mesh.nodes_of(entities, degree)
        shares = np.outer(measures(self.mesh.vertices[entities]), _NODE_WEIGHTS[entities.shape[1], degree])
        if self.is_axisymmetric:  # both are the exact integrals along an edge
            radii = self.mesh.positions(nodes)[..., 0]
            shares *= radii if degree == 2 else (radii + 2 * radii.mean(axis=1, keepdims=True)) / 3
        weights = np.bincount(nodes.ravel(), shares.ravel(), self.mesh.node_count(degree))
        return weights / weights.sum()


def build_specimen(config: Config, body: FileBody | None = None) -> Specimen:
    """`body` is that of the config's mesh file, if it has been read already."""
    geometry = config.geometry
    if isinstance(geometry, MeshFile):
        return _from_file(geometry, config, body or read_body(geometry, config.solver.max_cells))
    return _built_in(geometry, config)


def _from_file(geometry: MeshFile, config: Config, body: FileBody) -> Specimen:
    mesh = with_own_groups(body, geometry, list(config.material.regions))
    supports = {name: [AXES.index(a) for a in axes] for name, axes in geometry.supports.items()}
    if geometry.dim == 2 and any(2 in axes for axes in supports.values()):
        raise InputError(f"geometry.supports: there is no z in {geometry.kinematics}; hold x and y only")
    layers = _layers(geometry, {}, float(mesh.cell_sizes.min())) if mesh.dim < geometry.dim else 0
    _check_size(config, len(mesh.cells) * max(1, 3 * layers), "geometry.file", "use a coarser mesh")
    if layers:
        mesh = extrude(mesh, geometry.thickness, layers)
    add_places(mesh, geometry, list(config.material.regions))
    grips = grips_of(geometry, config.loading.direction)
    return Specimen(mesh, grips, supports, {}, geometry.thickness, geometry.is_axisymmetric, bool(geometry.grips))


def _built_in(geometry: BuiltIn, config: Config) -> Specimen:
    layout = lay_out(geometry, config)
    layers = _layers(geometry, layout.mirrors, layout.crack_size) if geometry.dim == 3 else 0
    mend = f"make it larger than {layout.crack_size:g} mm"
    mend += "" if geometry.crack_mesh_size else ", which comes from material.length_scale"
    _check_size(config, layout.estimated_cells * max(1, 3 * layers), "geometry.crack_mesh_size", mend)
    mesh, direction = mesh_of(geometry, layout, layers), config.loading.direction
    return Specimen(
        mesh,
        grips_of_cruciform(geometry) if isinstance(geometry, Cruciform) else grips_of(geometry, direction),
        supports_of(mesh, layout),
        {axis: plane for axis, plane in layout.mirrors.items() if axis or not geometry.is_axisymmetric},
        geometry.diameter if isinstance(geometry, PokerChip) else geometry.thickness,
        geometry.is_axisymmetric,
        reports_grips=bool(geometry.grips),
        gauge=gauge_of(geometry, layout) if isinstance(geometry, Dumbbell) else None,
        gauge_length=geometry.gauge_length if isinstance(geometry, Dumbbell) else None,
    )


def _layers(geometry: Geometry, mirrors: dict[int, float], cell_size: float) -> int:
    """`geometry.layers` counts through the whole thickness. A disc's cracks run along its layers, so it has more."""
    if isinstance(geometry, PokerChip):
        axis, usual = 1, max(4.0, geometry.height / cell_size)
    else:
        axis, usual = 2, min(8.0, geometry.thickness / (2 * cell_size))
    return math.ceil((geometry.layers or usual) / (2 if axis in mirrors else 1))


def _check_size(config: Config, cells: float, key: str, mend: str) -> None:
    if cells > config.solver.max_cells:
        raise InputError(f"{key}: gives about {cells:.2g} cells; {mend}, or raise solver.max_cells")
