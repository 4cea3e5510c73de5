"""Keeps the mesh fine ahead of the crack, and carries the state over to each finer mesh."""

import dataclasses

import numpy as np
from scipy.spatial import KDTree

from ..config.schema import Config
from ..fem.refinement import refine
from ..material.kernel import STORED
from ..specimen.mesh import Mesh, barycentrics, shape_functions
from ..state import Snapshot
from .problem import Problem

_LOCALIZING = 0.5  # damage from which a band is forming
# Halving cannot hit a size, so cells end between 0.65 and 1.3 times it.
_SLACK = 1.3
# In length scales from the band: cells are refined out to the second once one within the first is coarse.
_GUARD, _REACH = 1.0, 3.5
_GROWTH = 1.0
# ψ h / Gc in a cell. It is about 1.5 at the tip of a crack that is ready to grow, however coarse the mesh there.
_CONCENTRATION = 0.3


class Adaptivity:
    def __init__(self, config: Config) -> None:
        self._length_scale = config.material.length_scale
        self._size = config.geometry.crack_mesh_size or self._length_scale

    def is_due(self, problem: Problem) -> bool:
        band, hot = self._indicators(problem)
        return len(hot) > 0 or bool(self._too_coarse(problem.specimen.mesh, band, _GUARD, np.inf).any())

    def refined(self, problem: Problem, snapshot: Snapshot) -> Snapshot:
        """Every rank refines the whole mesh alike."""
        band, hot = self._indicators(problem)
        mesh = snapshot.specimen.mesh
        marked, ancestors = self._too_coarse(mesh, band, _REACH, _GROWTH), np.arange(len(mesh.cells))
        marked[hot] = True
        while marked.any():
            mesh, parents = refine(mesh, marked)
            marked, ancestors = self._too_coarse(mesh, band, _REACH, _GROWTH), ancestors[parents]
        return transfer(snapshot, mesh, ancestors)

    def _indicators(self, problem: Problem) -> tuple[np.ndarray, np.ndarray]:
        """From all ranks: the positions of the nodes in a band, and the coarse cells where energy concentrates."""
        spaces, mesh, material = problem.spaces, problem.specimen.mesh, problem.material
        band = spaces.node_ids[spaces.nodal_damage(problem.accepted.d) > _LOCALIZING]
        sizes = mesh.cell_sizes[spaces.point_cells]
        concentration = material.points.energy[:, STORED] * sizes / material.gc_at_rest
        hot = spaces.point_cells[(concentration > _CONCENTRATION) & (sizes > _SLACK * self._size)]
        band, hot = (np.concatenate(spaces.comm.allgather(share)) for share in (band, hot))
        return mesh.nodes(spaces.degree)[band], hot

    def _too_coarse(self, mesh: Mesh, band: np.ndarray, reach: float, growth: float) -> np.ndarray:
        marked = mesh.cell_sizes > _SLACK * self._size
        if not len(band):
            return np.zeros_like(marked)
        sizes = mesh.cell_sizes[marked]
        distance = KDTree(band).query(mesh.vertices[mesh.cells[marked]].mean(axis=1))[0] - sizes / 2
        marked[marked] = distance - reach * self._length_scale < (sizes - _SLACK * self._size) / growth
        return marked


def transfer(snapshot: Snapshot, mesh: Mesh, ancestors: np.ndarray) -> Snapshot:
    """Nodal fields carry over exactly, since the meshes are nested.

    A quadrature point takes a weighted mean of those of its ancestor. That keeps Cᵥ positive definite and H within its
    old range, and leaves an unrefined cell as it was.
    """
    old, degree = snapshot.specimen.mesh, snapshot.degree
    corners, nodes = old.vertices[old.cells[ancestors]], mesh.nodes_of(mesh.cells, degree)
    basis = shape_functions(barycentrics(corners, mesh.nodes(degree)[nodes]), degree)
    nodal = {}
    for name, values in snapshot.nodal.items():
        nodal[name] = np.empty((nodes.max() + 1, *values.shape[1:]))
        nodal[name][nodes] = np.einsum("cij,cj...->ci...", basis, values[old.nodes_of(old.cells[ancestors], degree)])

    points = barycentrics(corners, snapshot.quadrature_rule @ mesh.vertices[mesh.cells])
    weights = 1 / (((points[:, :, None] - snapshot.quadrature_rule) ** 2).sum(axis=3) ** 2 + 1e-40)
    weights /= weights.sum(axis=2, keepdims=True)
    quadrature = {name: weights @ values[ancestors] for name, values in snapshot.quadrature.items()}
    specimen = dataclasses.replace(snapshot.specimen, mesh=mesh)
    return dataclasses.replace(snapshot, specimen=specimen, nodal=nodal, quadrature=quadrature)
