"""Keeps the mesh fine ahead of the crack, and carries the state over to each finer mesh."""

import dataclasses
import functools
import logging

import numpy as np
from mpi4py import MPI
from scipy.spatial import KDTree

from ..config.schema import Config
from ..fem.refinement import refine
from ..fem.snes import SolveFailed, Unsolvable
from ..fem.state import Fields, State
from ..physics.fatigue import ACCUMULATED
from ..specimen.mesh import Mesh, barycentrics, shape_functions
from ..spread import Rows, sliced
from ..state import Snapshot
from .problem import Problem
from .snapshots import snapshot_of, state_of

log = logging.getLogger(__name__)
_LOCALIZING = 0.5  # damage from which a band is forming
# Halving cannot hit a size, so cells end between 0.65 and 1.3 times it.
SLACK = 1.3
# In length scales from the band: cells are refined out to the second once one within the first is coarse.
_GUARD, _REACH = 1.0, 3.5
_GROWTH = 1.0  # of the cells' size with the distance beyond the reach, so that the next refinement has less to do
# ψ h / Gc in a cell. It is about 1.5 at the tip of a crack that is ready to grow, however coarse the mesh there.
_CONCENTRATION = 0.3
_MOST_WORN = 0.25  # of the largest ᾱ. Fatigue starts a crack far below Gc, and counts from the first cycle.
_COINCIDENT = 1e-40  # in place of a distance of zero: a point that is its ancestor's takes all the weight


class Adaptivity:
    def __init__(self, config: Config) -> None:
        self._config, self._length_scale = config, config.material.length_scale
        self._size = config.geometry.crack_mesh_size or self._length_scale

    def refine(self, problem: Problem, state: State, slack: float = 1.0) -> tuple[Problem, State] | None:
        """The problem on a finer mesh with the state in equilibrium there, if one is due."""
        mesh, (band, hot) = problem.specimen.mesh, self._indicators(problem, state)
        if not len(hot) and not self._too_coarse(mesh, band, _GUARD, np.inf).any():
            return None
        marked, ancestors = self._too_coarse(mesh, band, _REACH, _GROWTH), np.arange(len(mesh.cells))
        marked[hot] = True
        while marked.any():
            mesh, parents = refine(mesh, marked, problem.spaces.comm)
            marked, ancestors = self._too_coarse(mesh, band, _REACH, _GROWTH), ancestors[parents]
        if len(mesh.cells) > self._config.solver.max_cells:
            raise Unsolvable("refining would exceed solver.max_cells")
        snapshot = transfer(snapshot_of(problem, state), mesh, ancestors, problem.spaces.comm)
        finer = Problem(self._config, snapshot.specimen, state.program, problem.spaces.comm)
        try:
            return finer, _settled(finer, state_of(finer, snapshot), slack)
        except SolveFailed as error:
            # Splitting a torn cell can invert a piece. If the crack outruns the fine cells meanwhile, the run warns.
            log.debug("put off refining: %s", error)
            return None

    def _indicators(self, problem: Problem, state: State) -> tuple[np.ndarray, np.ndarray]:
        """From all ranks: the positions of the nodes in a band, and the coarse cells where energy concentrates."""
        spaces, mesh, model = problem.spaces, problem.specimen.mesh, problem.model
        band = spaces.node_ids[spaces.nodal_damage(state.fields.d) > _LOCALIZING]
        sizes = mesh.cell_sizes[spaces.point_cells]
        concentration = model.standing_response(state).degradable_energy * sizes / model.solid.gc_at_rest
        is_hot = concentration > _CONCENTRATION
        if model.wear:
            worn = state.memory[ACCUMULATED][:, 0]
            is_hot |= worn > _MOST_WORN * spaces.max(worn)
        hot = spaces.point_cells[is_hot & (sizes > SLACK * self._size)]
        band, hot = (np.concatenate(spaces.comm.allgather(share)) for share in (band, hot))
        return mesh.positions(band), hot

    def _too_coarse(self, mesh: Mesh, band: np.ndarray, reach: float, growth: float) -> np.ndarray:
        marked = mesh.cell_sizes > SLACK * self._size
        if not len(band):
            return np.zeros_like(marked)
        sizes = mesh.cell_sizes[marked]
        distance = KDTree(band).query(mesh.vertices[mesh.cells[marked]].mean(axis=1))[0] - sizes / 2
        marked[marked] = distance - reach * self._length_scale < (sizes - SLACK * self._size) / growth
        return marked


def _settled(problem: Problem, state: State, slack: float) -> State:
    """Settling in no time keeps the move to a new mesh's equilibrium from counting as a rate of deformation."""
    (u, d), before, trial = state.fields, state.previous, state.unchanged(0.0)
    trial = problem.mechanics.solve(trial, slack * problem.force_tolerance(trial))
    points = problem.model.response(trial).points
    return dataclasses.replace(
        state,
        fields=Fields(trial.u, d),
        previous=Fields(before.u + trial.u - u, before.d),
        material=dataclasses.replace(
            state.material, F=points.F, thickness_strain=points.thickness_strain, pressure=points.pressure
        ),
    )


def transfer(snapshot: Snapshot, mesh: Mesh, ancestors: np.ndarray, comm: MPI.Intracomm = MPI.COMM_SELF) -> Snapshot:
    """Nodal fields carry over exactly, since the meshes are nested.

    A quadrature point takes a weighted mean of those of its ancestor. That keeps Cᵥ positive definite and H within its
    old range, and leaves an unrefined cell as it was.
    """
    old, degree, rule = snapshot.specimen.mesh, snapshot.degree, snapshot.quadrature_rule
    ancestor_of_node = np.empty(mesh.node_count(degree), int)
    ancestor_of_node[mesh.nodes_of(mesh.cells, degree)] = ancestors[:, None]

    def at_nodes(values: Rows, part: slice) -> np.ndarray:
        cells, positions = old.cells[ancestor_of_node[part]], mesh.positions(np.arange(part.start, part.stop))
        basis = shape_functions(barycentrics(old.vertices[cells], positions[:, None])[:, 0], degree)
        return np.einsum("nj,nj...->n...", basis, values[old.nodes_of(cells, degree)])

    def at_points(values: Rows, part: slice) -> np.ndarray:
        points = barycentrics(old.vertices[old.cells[ancestors[part]]], rule @ mesh.vertices[mesh.cells[part]])
        weights = 1 / (((points[:, :, None] - rule) ** 2).sum(axis=3) ** 2 + _COINCIDENT)
        return weights / weights.sum(axis=2, keepdims=True) @ values[ancestors[part]]

    nodal, quadrature = (
        {name: sliced(comm, count, functools.partial(rows_in, values)) for name, values in fields.items()}
        for fields, count, rows_in in (
            (snapshot.nodal, len(ancestor_of_node), at_nodes),
            (snapshot.quadrature, len(mesh.cells), at_points),
        )
    )
    specimen = dataclasses.replace(snapshot.specimen, mesh=mesh)
    return dataclasses.replace(snapshot, specimen=specimen, nodal=nodal, quadrature=quadrature)
