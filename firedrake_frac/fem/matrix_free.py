"""The stiffness of quadratic tetrahedra as a PETSc matrix that is never assembled."""

from typing import Any

import firedrake as fd
import numpy as np
from firedrake.petsc import PETSc

from ..kernel.action import Cells, act, pull_back
from .inertia import Inertia
from .line_smoother import LineSmoother
from .spaces import Spaces


class MatrixFree:
    """Its `matrix` is the identity on the `fixed` unknowns. `lines` smooths for it."""

    def __init__(self, tangent: Any, spaces: Spaces, fixed: np.ndarray, inertia: Inertia | None = None) -> None:
        self._tangent, self._inertia = tangent, inertia
        points, (geometry, slopes) = spaces.at_points().cell_node_list, _basis_gradients(spaces)
        self._cells = Cells.of(spaces.displacement.cell_node_list, points, geometry.reshape(*points.shape, 9), slopes)
        action, sizes = _Action(self._cells, spaces, fixed, inertia), (3 * len(spaces.node_ids), None)
        self.matrix = PETSc.Mat().createPython([sizes] * 2, action, spaces.comm)
        self.matrix.setBlockSize(spaces.dim)
        self.matrix.setUp()
        self.lines = LineSmoother(spaces, slopes.astype(np.float32) @ geometry, fixed)

    def assemble(self) -> None:
        tangent = self._tangent.dat.data_ro_with_halos.reshape(-1, 81)
        row_sums = np.empty((len(tangent), 9))
        pull_back(self._cells, tangent, row_sums)
        self.lines.update(row_sums, self._inertia.row_sums() if self._inertia else None)
        self.matrix.assemble()  # which tells PETSc that it has changed


class _Action:
    def __init__(self, cells: Cells, spaces: Spaces, fixed: np.ndarray, inertia: Inertia | None) -> None:
        self._inertia = inertia
        self._cells, self._fixed, owned = cells, fixed, len(spaces.node_ids)
        self._u, self._forces = np.zeros((2, len(spaces.ghosted_node_ids), 3))
        self._own_u, self._own_forces = self._u[:owned].ravel(), self._forces[:owned].ravel()
        ghosts = spaces.displacement.dof_dset.lgmap.block_indices[owned:]
        self._u_vector, self._forces_vector = (
            PETSc.Vec().createGhostWithArray(ghosts, values.ravel(), (3 * owned, None), 3, spaces.comm)
            for values in (self._u, self._forces)
        )

    def mult(self, _: Any, u: Any, forces: Any) -> None:
        self._own_u[:] = u.array_r
        held, self._own_u[self._fixed] = self._own_u[self._fixed], 0
        self._u_vector.ghostUpdate()
        self._forces.fill(0)
        act(self._cells, self._u, self._forces)
        self._forces_vector.ghostUpdate(PETSc.InsertMode.ADD, PETSc.ScatterMode.REVERSE)
        if self._inertia:
            self._own_forces += self._inertia.action(self._own_u)
        self._own_forces[self._fixed] = held
        forces.array_w[:] = self._own_forces


def _basis_gradients(spaces: Spaces) -> tuple[np.ndarray, np.ndarray]:
    """Their two factors: √w ∂ξ/∂X as (cell, point, ξ, X), and the slopes in the reference cell as (point, node, ξ)."""
    inverse = fd.Function(spaces.at_points(3, 3)).interpolate(fd.JacobianInverse(spaces.mesh)).dat.data_ro
    geometry = (inverse * np.sqrt(spaces.weights)[:, None, None]).astype(np.float32)
    table = spaces.scalar.finat_element.fiat_equivalent.tabulate(1, spaces.rule[:, 1:])
    return geometry[spaces.at_points().cell_node_list], np.array([table[1, 0, 0], table[0, 1, 0], table[0, 0, 1]]).T
