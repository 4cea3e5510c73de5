"""The tangent stiffness: the derivative of the first weak form."""

from typing import Any

import firedrake as fd
import numpy as np

from ..physics.response import Response
from .assembled import Assembled
from .matrix_free import MatrixFree
from .model import Model
from .saddle import Saddle
from .weak_forms import WeakForms

_BROKEN = 1e-3  # g below which a point carries too little to keep its own shape
# Levenberg's shift, as a share of a broken point's largest modulus. It moves by a factor, so that it finds its level
# in a few iterations, and is dropped once it is too small to matter.
_FIRST_SHIFT, _SHIFT_FACTOR, _SMALLEST_SHIFT = 1e-3, 4, 1e-6
# Under the split a crack's faces meet with the intact bulk modulus. So there the shift goes on beyond 1, where each
# unit adds this share of Young's modulus, and from where it falls more warily.
_LARGEST_UNDER_THE_SPLIT, _SHARE_OF_THE_INTACT, _WARY_FALL = 1000, 3e-5, 2


class Stiffness:
    """`matrix` acts on all of u, and `block` on the displacement. Both are the identity on the fixed unknowns."""

    def __init__(self, model: Model, forms: WeakForms, is_matrix_free: bool) -> None:
        self._model, self._forms, self._tangent, self._shift = model, forms, forms.tangent, 0.0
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

    def steady_broken_cells(self, step_was_cut: bool) -> None:
        """Broken cells buckle. While the line search has to cut steps, a shift stiffens them alone."""
        if step_was_cut:
            largest = 1 if self._model.material.split == "none" else _LARGEST_UNDER_THE_SPLIT
            self._shift = min(largest, max(_SHIFT_FACTOR * self._shift, _FIRST_SHIFT))
        else:
            fall = _WARY_FALL if self._shift > 1 else _SHIFT_FACTOR
            self._shift = self._shift / fall if self._shift > _SMALLEST_SHIFT else 0.0

    def load_tangent(self, response: Response) -> None:
        """Into the coefficients of the forms."""
        if self.saddle:
            self.saddle.load(response)
        tangent = self._tangent.dat.data_wo_with_halos.reshape(response.points.tangent.shape)
        np.multiply(response.points.tangent, response.scale, out=tangent)
        if self._shift:
            broken = np.flatnonzero(response.degradation < _BROKEN)
            # Under the split a compressed point keeps its bulk modulus, and a share of that would swamp its shear.
            own = min(1, self._shift) * np.abs(tangent[broken]).max(axis=1) * ~response.is_protected[broken]
            intact = max(0, self._shift - 1) * _SHARE_OF_THE_INTACT * self._model.material.youngs_modulus
            tangent[broken] += (own + intact)[:, None] * np.eye(response.points.size**2).ravel()
        if cushion := response.cushion:
            tangent[cushion.rows] += cushion.tangent
