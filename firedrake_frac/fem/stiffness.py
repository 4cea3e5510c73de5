"""The tangent stiffness matrix."""

from typing import Any

import firedrake as fd
import numpy as np
from firedrake.assemble import get_assembler

from ..material.kernel import STORED_PROTECTED
from .quadrature import MaterialPoints

_BROKEN = 1e-3  # g


class Stiffness:
    def __init__(self, material: MaterialPoints) -> None:
        self._material, self._spaces = material, material.spaces
        space = self._spaces.displacement
        self._tangent = fd.Function(self._spaces.at_points(*[self._spaces.dim] * 4))
        self._shift = 0.0
        # By blocks, PETSc finds the place of a cell's entries in less than half the time.
        self._assembler = get_assembler(self.form(fd.TrialFunction(space), fd.TestFunction(space)), mat_type="baij")
        self._assembled = self._assembler.assemble()
        self.matrix = self._assembled.petscmat

    def form(self, trial: Any, test: Any) -> Any:
        i, J, k, L = fd.indices(4)
        return fd.grad(test)[i, J] * self._tangent[i, J, k, L] * fd.grad(trial)[k, L] * self._spaces.dx

    def assemble(self, u: np.ndarray) -> None:
        self.update_tangent(u)
        self._assembler.assemble(tensor=self._assembled)

    def steady_broken_cells(self, step_was_cut: bool) -> None:
        """Broken cells buckle. While the line search has to cut steps, Levenberg's shift stiffens them alone."""
        relaxed = self._shift / 4 if self._shift > 1e-6 else 0.0
        self._shift = min(1, max(4 * self._shift, 1e-3)) if step_was_cut else relaxed

    def update_tangent(self, u: np.ndarray) -> None:
        self._material.evaluate(u, tangent=True)
        points = self._material.points
        tangent = self._tangent.dat.data_wo_with_halos.reshape(points.tangent.shape)
        tangent[:] = points.tangent
        if self._shift:
            # Under the split a compressed point keeps its bulk modulus, and a share of that would swamp its shear.
            broken = np.flatnonzero((points.degradation[:, 0] < _BROKEN) & (points.energy[:, STORED_PROTECTED] == 0))
            size = np.abs(tangent[broken]).max(axis=1, keepdims=True)
            tangent[broken] += self._shift * size * np.eye(self._spaces.dim**2).ravel()
