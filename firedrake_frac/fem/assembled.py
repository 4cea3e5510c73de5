"""A form's matrix, assembled again whenever its coefficients have changed."""

from typing import Any

import numpy as np
from firedrake.assemble import get_assembler
from firedrake.petsc import PETSc

from .snes import global_rows


class Assembled:
    """Its `matrix` is the identity on the `fixed` unknowns."""

    def __init__(self, form: Any, fixed: np.ndarray | None = None, mat_type: str = "aij") -> None:
        self._assembler = get_assembler(form, mat_type=mat_type)
        self._tensor = self._assembler.assemble()
        self.matrix = self._tensor.petscmat
        self._fixed = None if fixed is None else global_rows(self.matrix, fixed)

    def assemble(self) -> None:
        self._assembler.assemble(tensor=self._tensor)
        if self._fixed is not None:
            self.matrix.zeroRowsColumns(self._fixed)


def with_entries(size: int, rows: np.ndarray, columns: np.ndarray, comm: Any) -> Any:
    """A square matrix with `size` rows on this rank, which `setValuesCOO` fills in the order of these entries."""
    matrix = PETSc.Mat().create(comm)
    matrix.setSizes([(size, None)] * 2)
    matrix.setType("aij")
    matrix.setPreallocationCOO(rows.ravel(), columns.ravel())
    matrix.assemble()
    return matrix


def symmetric_copy(matrix: Any) -> Any:
    """In the format that factorizations and algebraic multigrid take."""
    copy = matrix.convert("aij", PETSc.Mat())
    copy.setOption(PETSc.Mat.Option.SYMMETRIC, True)
    copy.setOption(PETSc.Mat.Option.SYMMETRY_ETERNAL, True)
    return copy
