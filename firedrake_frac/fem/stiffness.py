"""The tangent stiffness: the derivative of the first weak form."""

from typing import Any

import firedrake as fd
import numpy as np

from ..physics.response import Response
from .assembled import Assembled
from .matrix_free import MatrixFree
from .model import Model
from .saddle import Saddle
from .steadying import Steadying
from .weak_forms import WeakForms


class Stiffness:
    """`matrix` acts on all of u, and `block` on the displacement. Both are the identity on the fixed unknowns."""

    def __init__(self, model: Model, forms: WeakForms, is_matrix_free: bool) -> None:
        self._model, self._forms, self._tangent = model, forms, forms.tangent
        self.steadying = Steadying(model.solid)
        spaces, fixed = model.spaces, model.boundary.fixed
        self.fixed = fixed[fixed < len(spaces.node_ids) * spaces.dim]
        self.block = (
            MatrixFree(forms.tangent, spaces, self.fixed, forms.inertia)
            if is_matrix_free
            else self.on(spaces.displacement, self.fixed)
        )
        self.saddle = Saddle(model.pressure, forms, spaces, self.fixed) if model.pressure else None
        self.matrix = self.saddle.around(self.block.matrix) if self.saddle else self.block.matrix

    def on(self, space: Any, fixed: np.ndarray) -> Assembled:
        """The displacement's block in that space. By blocks, PETSc places a cell's entries in half the time."""
        return Assembled(self._forms.stiffness_form(fd.TrialFunction(space), fd.TestFunction(space)), fixed, "baij")

    def assemble(self, response: Response) -> None:
        self.load_tangent(response)
        self.block.assemble()
        if self.saddle:
            self.saddle.assemble()

    def forces_of(self, motion: np.ndarray) -> np.ndarray:
        """The last tangent times a displacement, which may move the fixed unknowns too."""
        spaces, components = self._model.spaces, self._model.spaces.gradient_size**2
        gradient = spaces.gradient(self._model.parts_of(motion)[0]).reshape(-1, components)
        stress = np.einsum("pmn,pn->pm", self._tangent.dat.data_ro.reshape(-1, components, components), gradient)
        forces = spaces.gradient.transposed(stress * spaces.weights[:, None])
        if self._forms.inertia:
            forces += self._forms.inertia.action(self._model.parts_of(motion)[0])
        if pressure := self._model.pressure:
            gap = np.einsum("pn,pn->p", self._forms.gap_by_deformation.dat.data_ro.reshape(gradient.shape), gradient)
            forces = np.concatenate([forces, pressure.load(gap)])
        return forces

    def load_tangent(self, response: Response) -> None:
        """Into the coefficients of the forms."""
        if self.saddle:
            self.saddle.load(response)
        tangent = self._tangent.dat.data_wo_with_halos.reshape(response.points.tangent.shape)
        np.multiply(response.points.tangent, response.scale, out=tangent)
        self.steadying.add_to(tangent, response)
        if cushion := response.cushion:
            tangent[cushion.rows] += cushion.tangent
