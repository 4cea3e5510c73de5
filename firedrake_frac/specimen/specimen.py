"""A mesh with its supports, its grip, and the symmetry that relates it to the whole specimen."""

import dataclasses
import itertools
import math

import numpy as np

from ..config.geometries import Body, MeshFile
from ..config.schema import Config
from ..errors import InputError
from .mesh import Mesh, extrude, measures, pieces
from .mesh_file import read_mesh
from .strips import lay_out, mesh_strip

AXES = "xyz"
# The integral of each node's shape function over a facet of unit size, by the number of nodes.
_FACET_WEIGHTS = {
    (2, 1): [1 / 2] * 2,
    (2, 2): [1 / 6, 1 / 6, 2 / 3],
    (3, 1): [1 / 3] * 3,
    (3, 2): [0] * 3 + [1 / 3] * 3,
}


@dataclasses.dataclass(frozen=True, eq=False)
class Specimen:
    mesh: Mesh
    grip: str
    supports: dict[str, list[int]]  # the axes along which each group is held
    mirrors: dict[int, float]  # for each axis across which the mesh is mirrored, where the plane lies
    direction: int
    thickness: float

    @property
    def volume_factor(self) -> float:
        """From an integral over the mesh to one over the whole specimen."""
        return 2.0 ** len(self.mirrors) * (self.thickness if self.mesh.dim == 2 else 1.0)

    @property
    def displacement_factor(self) -> float:
        return 2.0 if self.direction in self.mirrors else 1.0

    @property
    def force_factor(self) -> float:
        return self.volume_factor / self.displacement_factor

    @property
    def extent(self) -> np.ndarray:
        """The size of the whole specimen along each axis."""
        return np.ptp(self.mesh.vertices, axis=0) * [1 + (axis in self.mirrors) for axis in range(self.mesh.dim)]

    @property
    def size(self) -> str:
        lengths = [*self.extent, self.thickness][:3]
        return f"{' × '.join(f'{length:.4g}' for length in lengths)} mm"

    def nodes_in(self, group: str, degree: int) -> np.ndarray:
        marked = np.zeros(len(self.mesh.nodes(degree)), bool)
        marked[self.mesh.nodes_of(self.mesh.groups[group], degree)] = True
        return marked

    def held(self, degree: int) -> np.ndarray:
        """(node, axis): whether the supports hold it. The grip's pulled axis is the load's to prescribe."""
        held = np.zeros(self.mesh.nodes(degree).shape, bool)
        for group, axes in self.supports.items():
            axes = [axis for axis in axes if (group, axis) != (self.grip, self.direction)]
            held[:, axes] |= self.nodes_in(group, degree)[:, None]
        return held

    def grip_weights(self, degree: int) -> np.ndarray:
        """The nodal forces of a uniform traction that sums to one."""
        facets = self.mesh.groups[self.grip]
        shares = np.outer(measures(self.mesh.vertices[facets]), _FACET_WEIGHTS[self.mesh.dim, degree])
        weights = np.bincount(self.mesh.nodes_of(facets, degree).ravel(), shares.ravel(), len(self.mesh.nodes(degree)))
        return weights / weights.sum()


def build_specimen(config: Config) -> Specimen:
    geometry, direction = config.geometry, config.loading.direction
    if isinstance(geometry, MeshFile):
        mesh = read_mesh(geometry, list(config.material.regions))
        mirrors: dict[int, float] = {}
        grip, supports = (
            geometry.grip,
            {name: [AXES.index(a) for a in axes] for name, axes in geometry.supports.items()},
        )
        if geometry.dim == 2 and any(2 in axes for axes in supports.values()):
            raise InputError(f"geometry.supports: there is no z in {geometry.kinematics}; hold x and y only")
        layers = _layers(geometry, mirrors, float(mesh.cell_sizes.min())) if mesh.dim < geometry.dim else 0
        _check_size(config, len(mesh.cells) * max(1, 3 * layers), "geometry.file", "use a coarser mesh")
    else:
        layout = lay_out(geometry, config.material.length_scale, direction, config.solver.adapt)
        mirrors, grip = layout.mirrors, "top"
        layers = _layers(geometry, mirrors, layout.crack_size) if geometry.dim == 3 else 0
        mend = f"make it larger than {layout.crack_size:g} mm"
        mend += "" if geometry.crack_mesh_size else ", which comes from material.length_scale"
        _check_size(config, layout.estimated_cells * max(1, 3 * layers), "geometry.crack_mesh_size", mend)
        mesh = mesh_strip(layout)
        clamped = list(range(geometry.dim))
        supports = {"top": clamped, "bottom": [1] if 1 in mirrors else clamped}
        supports |= {group: [axis] for axis, group in ((0, "mirror_x"), (2, "back")) if axis in mirrors}
    if layers:
        mesh = extrude(mesh, geometry.thickness / (2 if 2 in mirrors else 1), layers)
    return Specimen(mesh, grip, supports, mirrors, AXES.index(direction), geometry.thickness)


def _layers(geometry: Body, mirrors: dict[int, float], cell_size: float) -> int:
    """`geometry.layers` counts through the whole thickness."""
    whole = geometry.layers or min(8.0, geometry.thickness / (2 * cell_size))
    return math.ceil(whole / (2 if 2 in mirrors else 1))


def _check_size(config: Config, cells: float, key: str, mend: str) -> None:
    if cells > config.solver.max_cells:
        raise InputError(f"{key}: gives about {cells:.2g} cells; {mend}, or raise solver.max_cells")


def check_supports(specimen: Specimen, force_control: bool) -> None:
    """Refuses supports under which some piece of the mesh could move as a rigid body, or nothing resists the grip."""
    mesh, axis = specimen.mesh, AXES[specimen.direction]
    held, gripped = specimen.held(1), specimen.nodes_in(specimen.grip, 1)
    if (held[:, specimen.direction] & gripped).any():
        raise InputError(f"geometry.supports: a group that touches the grip holds {axis}, along which it is pulled")
    piece = pieces(mesh.cells, np.ones(len(held), bool))
    count = piece.max() + 1
    anchored = np.intersect1d(piece[held[:, specimen.direction]], piece[gripped]).size > 0
    held[:, specimen.direction] |= gripped & (not force_control)
    for members in (piece == index for index in range(count)):
        if motion := _free_motion(mesh.vertices[members], held[members]):
            subject = "the specimen" if count == 1 else f"one of the mesh's {count} unconnected pieces"
            raise InputError(f"geometry.supports: {subject} is free to {motion} as a rigid body; hold more axes")
    if not anchored:
        raise InputError(f"geometry.supports: the grip would move the specimen as a rigid body; hold {axis} somewhere")


def _free_motion(vertices: np.ndarray, held: np.ndarray) -> str | None:
    dim = vertices.shape[1]
    for axis in range(dim):
        if not held[:, axis].any():
            return f"slide along {AXES[axis]}"
    modes = rigid_motions((vertices - vertices.mean(axis=0)) / np.ptp(vertices))[:, held]
    return "rotate" if np.linalg.matrix_rank(modes, tol=1e-8) < len(modes) else None


def rigid_motions(points: np.ndarray) -> np.ndarray:
    """(motion, point, axis): the translations, then the infinitesimal rotations."""
    dim = points.shape[1]
    motions = [np.broadcast_to(unit, points.shape) for unit in np.eye(dim)]
    for first, second in itertools.combinations(np.eye(dim), 2):
        motions.append(points @ (np.outer(first, second) - np.outer(second, first)))
    return np.array(motions)
