"""How Newton's linear systems are solved. The accelerated scheme keeps a preconditioner for as long as it serves."""

import math
from typing import Any

from firedrake.petsc import PETSc

from ..config.solvers import Solver
from ..physics.response import Response
from .methods import Algebraic, Method, TwoLevels, choose_method, direct, has_options
from .model import Model
from .saddle import BlockTriangular
from .stiffness import Stiffness
from .weak_forms import WeakForms

_SLOWDOWN = 1.5  # of the iterations since the preconditioner was built, from which it is renewed
_MANY = 25  # iterations: so many count as slow however it began, and an older one gets little more
_BLIND = 0.5  # the share of the load that a solution may leave out of balance


class Preconditioner:
    """With the `stiffness` in the form that suits it. `matrices` are the two that the Krylov solver takes."""

    def __init__(self, model: Model, forms: WeakForms, settings: Solver) -> None:
        self._model, self._is_kept, spaces = model, settings.scheme == "accelerated", model.spaces
        self.kind = choose_method(settings, spaces)
        is_matrix_free = self.kind == "multigrid" and spaces.dim == 3 and not has_options(settings, "mg_levels_pc")
        self.stiffness = stiffness = Stiffness(model, forms, is_matrix_free)
        self._method: Method
        if self.kind == "direct":
            self._method = direct(stiffness, spaces, settings)
        elif self.kind == "gamg":
            self._method = Algebraic(stiffness, spaces)
        else:
            self._method = TwoLevels(stiffness, spaces)
        self._is_by_blocks = bool(stiffness.saddle) and self.kind != "direct"
        self.matrices = stiffness.matrix, stiffness.matrix if self._is_by_blocks else self._method.matrix
        self.options = self._method.options
        self._blocks: BlockTriangular | None = None
        self._fresh_iterations: int | None = None
        self._is_stale = False
        self._imbalance = stiffness.matrix.createVecLeft()

    def attach(self, ksp: Any) -> None:
        """Once the solver has taken the options. Under a pressure field they apply to the displacement's block."""
        pc, model = ksp.getPC(), self._model
        self._method.attach(pc)
        if self._is_by_blocks:
            assert self.stiffness.saddle and model.pressure
            pc.setOperators(self.stiffness.block.matrix, self._method.matrix)
            self._blocks = BlockTriangular(self.stiffness.saddle, model.pressure, model.spaces, pc)
            ksp.setPC(PETSc.PC().createPython(self._blocks, model.spaces.comm))
        ksp.setOperators(*self.matrices)
        self._ksp, self._most_iterations = ksp, ksp.max_it

    def judge(self, ksp: Any, load: Any, solution: Any) -> None:
        """By the solve that it has just served."""
        iterations = ksp.getIterationNumber()
        self._fresh_iterations = self._fresh_iterations or min(iterations, _MANY)
        slow = math.ceil(_SLOWDOWN * self._fresh_iterations) + self._method.patience
        is_slow = ksp.getConvergedReason() < 0 or iterations >= slow
        ksp.max_it = min(self._most_iterations, max(slow, _MANY + self._method.patience))
        # A mode that was nearly singular when it was built swamps GMRES's measure, which then sees nothing else.
        self.stiffness.matrix.mult(solution, self._imbalance)
        self._imbalance.axpy(-1, load)
        is_blind = self._imbalance.norm() > _BLIND * load.norm()
        self._is_stale = is_slow or is_blind or not self._is_kept or ksp.getType() == "preonly"

    def update(self, response: Response, renew: bool = False) -> None:
        """Assembles the tangent, and renews what has gone stale."""
        self.stiffness.assemble(response)
        if self._blocks:
            self._blocks.update()
        if renew or self._is_stale:
            self._method.renew()
            self._fresh_iterations, self._is_stale = None, not self._is_kept
            self._ksp.max_it = self._most_iterations
