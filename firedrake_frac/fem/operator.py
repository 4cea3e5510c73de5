"""A constant matrix, applied to plain arrays."""

from typing import Any

import firedrake as fd
import numpy as np
from firedrake.petsc import PETSc
from scipy.sparse import csr_array


class Operator:
    """A matrix that Firedrake assembled once, applied to this rank's share of an array."""

    def __init__(self, matrix: Any) -> None:
        self.matrix = matrix
        self._nodal, self._pointwise = matrix.createVecs()

    @classmethod
    def interpolating(cls, expression: Any, target: Any) -> "Operator":
        assembled = fd.assemble(fd.interpolate(expression, target)).petscmat
        # Of a vector's stored entries most are zeros that couple one component to another.
        (starts, columns, values), sizes = assembled.getValuesCSR(), assembled.getSizes()
        assembled.destroy()  # at once: in 3D, a third copy would be the peak of a run's memory
        kept = np.flatnonzero(values)
        csr = (np.searchsorted(kept, starts).astype(starts.dtype), columns[kept], values[kept])
        return cls(PETSc.Mat().createAIJ(sizes, csr=csr, comm=target.comm))

    def for_vectors(self, dim: int) -> "Operator":
        """From the gradient of a scalar, that of a vector. Firedrake would assemble it with two thirds of zeros."""
        (starts, columns, values), ((rows, _), (nodes, _)) = self.matrix.getValuesCSR(), self.matrix.sizes
        scalar = csr_array((values, columns, starts), shape=(rows, self.matrix.size[1]))
        point, component, axis = np.indices((rows // dim, dim, dim), columns.dtype).reshape(3, -1)
        vector = scalar[dim * point + axis]
        csr = vector.indptr, dim * vector.indices + np.repeat(component, np.diff(vector.indptr)), vector.data
        return Operator(
            PETSc.Mat().createAIJ([(dim * rows, None), (dim * nodes, None)], csr=csr, comm=self.matrix.comm)
        )

    def absolute(self) -> "Operator":
        """With the sizes of its entries."""
        (starts, columns, values), matrix = self.matrix.getValuesCSR(), self.matrix
        return Operator(PETSc.Mat().createAIJ(matrix.sizes, csr=(starts, columns, abs(values)), comm=matrix.comm))

    def __call__(self, nodal: np.ndarray) -> np.ndarray:
        self._nodal.array_w[:] = nodal.ravel()
        self.matrix.mult(self._nodal, self._pointwise)
        return self._pointwise.array_r.copy()

    def transposed(self, pointwise: np.ndarray) -> np.ndarray:
        self._pointwise.array_w[:] = pointwise.ravel()
        self.matrix.multTranspose(self._pointwise, self._nodal)
        return self._nodal.array_r.copy()
