"""Refines a plain mesh with Firedrake, and carries its groups along."""

import firedrake as fd
import numpy as np
from mpi4py import MPI

from ..specimen.mesh import Mesh, barycentrics, rows_among, sub_entities
from .distribution import distribute

_ROUND_OFF = 1e-8  # in a barycentric coordinate, where the smallest true one is a few halvings of 1


def refine(mesh: Mesh, marked: np.ndarray, comm: MPI.Intracomm = MPI.COMM_SELF) -> tuple[Mesh, np.ndarray]:
    """Halves the marked cells, each rank its own. All get the new plain mesh, and the parent of each of its cells."""
    coarse, numbers = distribute(mesh, comm)
    marker = fd.Function(fd.FunctionSpace(coarse, "DG", 0))
    marker.dat.data_wo[marker.function_space().cell_node_list[:, 0]] = marked[numbers]
    hierarchy = fd.MeshHierarchy(coarse)
    fine = hierarchy.add_mesh(coarse.refine_marked_elements(marker))
    corners = fine.coordinates.function_space()
    shares = (
        fine.coordinates.dat.data_ro,
        corners.dof_dset.lgmap.block_indices[corners.cell_node_list].astype(np.int64),
        numbers[hierarchy.fine_to_coarse_cells[1][:, 0]],
    )
    vertices, cells, parents = (np.concatenate(comm.allgather(share)) for share in shares)

    # A new point, edge or face belongs to a group if it lies within one of the group's.
    depends_on = barycentrics(mesh.vertices[mesh.cells[parents]], vertices[cells]) > _ROUND_OFF
    groups = {}
    for name, entities in mesh.groups.items():
        size = entities.shape[1]
        local = sub_entities(np.arange(mesh.dim + 1)[None], size)[0]
        spanned = depends_on[:, local].max(axis=2)
        cell, entity = np.nonzero(spanned.sum(axis=2) == size)
        within = mesh.cells[parents[cell]][spanned[cell, entity]].reshape(-1, size)
        groups[name] = np.unique(np.sort(cells[cell[:, None], local[entity]][rows_among(within, entities)]), axis=0)
    return Mesh(vertices, cells, groups, mesh.region[parents], mesh.precracked[parents]), parents
