"""The pressure's blocks of the tangent, [K Bᵀ; B C], and a preconditioner for the whole from one for K."""

from typing import Any

import firedrake as fd
import numpy as np
from firedrake.petsc import PETSc

from ..physics.response import Response
from .assembled import Assembled
from .pressure import Pressure
from .spaces import Spaces
from .weak_forms import WeakForms


class Saddle:
    def __init__(self, pressure: Pressure, forms: WeakForms, spaces: Spaces, fixed: np.ndarray) -> None:
        self._pressure, self._forms, self._spaces = pressure, forms, spaces
        dp, test = fd.TrialFunction(pressure.space), fd.TestFunction(pressure.space)
        self.gap = Assembled(forms.gap_form(fd.TrialFunction(spaces.displacement), test))
        self._compliance = Assembled(forms.compliance_form(dp, test))
        self._free, self._idle = self.gap.matrix.createVecs()
        self._free.set(1)
        self._free.array[fixed] = 0
        self._idle.array_w[:] = pressure.is_idle

    def around(self, block: Any) -> Any:
        transposed = PETSc.Mat().createTranspose(self.gap.matrix)
        return PETSc.Mat().createNest(
            [[block, transposed], [self.gap.matrix, self._compliance.matrix]], comm=block.comm
        )

    def load(self, response: Response) -> None:
        """Into the coefficients of the forms."""
        forms, points, constraint = self._forms, response.points, self._forms.constraint(response)
        by_deformation = forms.gap_by_deformation.dat.data_wo_with_halos.reshape(points.gap_by_deformation.shape)
        np.multiply(points.gap_by_deformation, response.pressure_share[:, None], out=by_deformation)
        forms.gap_by_pressure.dat.data_wo_with_halos[:] = constraint.compliance + constraint.smoothing
        forms.smoothing_at_samples.dat.data_wo_with_halos[self._spaces.samples] = constraint.smoothing

    def assemble(self) -> None:
        self.gap.assemble()
        self.gap.matrix.diagonalScale(self._pressure.unit, self._free)
        self.assemble_scaled(self._compliance)

    def assemble_scaled(self, block: Assembled) -> None:
        """A block of the pressure alone, in its unknowns."""
        block.assemble()
        block.matrix.diagonalScale(self._pressure.unit, self._pressure.unit)
        block.matrix.setDiagonal(self._idle, PETSc.InsertMode.ADD)

    def schur_density(self) -> np.ndarray:
        """At the points: the gap that a unit pressure would close, were each point free to swell by itself."""
        forms, components = self._forms, self._spaces.gradient_size**2
        b = forms.gap_by_deformation.dat.data_ro.reshape(-1, components)
        tangent = forms.tangent.dat.data_ro.reshape(-1, components, components)
        stiffness = np.abs(np.einsum("pm,pm->p", np.einsum("pmn,pn->pm", tangent, b), b))
        swelling = np.divide(np.einsum("pm,pm->p", b, b) ** 2, stiffness, out=np.zeros(len(b)), where=stiffness > 0)
        smoothing = forms.smoothing_at_samples.dat.data_ro[self._spaces.samples[0]]
        return swelling + np.abs(smoothing - forms.gap_by_pressure.dat.data_ro)


class BlockTriangular:
    """A PETSc preconditioner: the pressure by a mass matrix in place of the Schur complement, then K by `inner`."""

    def __init__(self, saddle: Saddle, pressure: Pressure, spaces: Spaces, inner: Any) -> None:
        self._saddle, self._spaces, self._inner = saddle, spaces, inner
        self._density = fd.Function(spaces.at_samples())
        product = fd.TrialFunction(pressure.space) * fd.TestFunction(pressure.space)
        self._mass = Assembled(spaces.over_samples(self._density * product))
        self._schur = PETSc.PC().create(spaces.comm)
        self._schur.setType("sor")
        self._schur.setOperators(self._mass.matrix)
        (self._forces, self._gap), (self._u, self._p) = (saddle.gap.matrix.createVecs() for _ in range(2))
        self._pushed = self._forces.duplicate()

    def update(self) -> None:
        self._density.dat.data_wo_with_halos[self._spaces.samples] = self._saddle.schur_density()
        self._saddle.assemble_scaled(self._mass)

    def apply(self, _: Any, load: Any, solution: Any) -> None:
        count = self._u.getLocalSize()
        self._forces.array_w[:], self._gap.array_w[:] = load.array_r[:count], -load.array_r[count:]
        self._schur.apply(self._gap, self._p)
        self._saddle.gap.matrix.multTranspose(self._p, self._pushed)
        self._forces.axpy(-1, self._pushed)
        self._inner.apply(self._forces, self._u)
        np.concatenate([self._u.array_r, self._p.array_r], out=solution.array_w)
