"""A preconditioner for one rank: LDLᵀ with a block for each node, which takes half the time of the scalar one."""

from typing import Any

from firedrake.petsc import PETSc

from .snes import ordering_for


class NodalFactor:
    """PETSc factorizes symmetric blocks only in the order that they have, so this keeps a reordered copy."""

    def __init__(self, matrix: Any) -> None:
        """Of blocks. Its values may change later, and its pattern may not."""
        nodes = matrix.getOrdering(ordering_for(matrix))[0].indices
        self._order = PETSc.IS().createBlock(matrix.block_size, nodes, matrix.comm)
        self._rows = self._order.indices.astype(int)
        self._reordered = self._upper = None
        self._load, self._solution = matrix.createVecs()
        self._factor = PETSc.PC().create(matrix.comm)
        self._factor.setType("cholesky")
        self._factor.setFactorOrdering("natural")

    def setUp(self, pc: Any) -> None:
        self._reordered = pc.getOperators()[1].createSubMatrix(self._order, self._order, self._reordered)
        self._reordered.setOption(PETSc.Mat.Option.SYMMETRIC, True)
        self._upper = self._reordered.convert("sbaij", self._upper or PETSc.Mat())
        self._factor.setOperators(self._upper)
        self._factor.setUp()

    def apply(self, _: Any, load: Any, solution: Any) -> None:
        load.array_r.take(self._rows, out=self._load.array_w, mode="clip")  # which spares a buffer
        self._factor.apply(self._load, self._solution)
        solution.array_w[self._rows] = self._solution.array_r
