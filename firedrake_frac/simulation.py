"""A simulation in the caller's process, with its fields as Firedrake objects."""

import logging
from collections.abc import Iterator
from typing import Any

from .case import Case
from .config.schema import Config
from .running.ranks import start_mpi
from .state import Record


def _field(name: str, doc: str) -> Any:
    return property(lambda simulation: simulation._functions[name], doc=doc)


class Simulation:
    """Writes nothing. Under mpiexec, every rank makes the same calls.

    The functions hold the last accepted step, and are updated in place, so a form that is built on them once stays
    current. They are copies: changing one does not change the simulation. When `solver.adapt` refines, the mesh and
    all functions are replaced, and the old ones are filled with NaN.
    """

    displacement = _field("displacement", "u, in mm.")
    damage = _field("damage", "d.")
    stress = _field("stress", "Cauchy's, degraded and 3 × 3, in MPa.")
    nominal_stress = _field("nominal_stress", "P, degraded, in MPa. It has the shape of F.")
    stored_energy = _field("stored_energy", "g ψ_st, per undeformed volume, in MPa.")
    viscous_energy = _field("viscous_energy", "ψ_vi: what the undegraded material has dissipated, in MPa.")
    crack_density = _field("crack_density", "γ, in 1/mm. Times Gc it is the density of fracture energy.")

    def __init__(self, config: Config, comm: Any = None) -> None:
        """`comm` is an mpi4py communicator; by default, that of all ranks."""
        self.config, case, world = config, Case.of(config), start_mpi()
        self._set_up_warnings = case.warnings()
        for warning in self._set_up_warnings[len(case.mesh_warnings) :]:  # those were logged as the mesh was read
            logging.getLogger(__name__).warning("%s", warning)
        from .solver.functions import Functions
        from .solver.stepper import Stepper
        from .solver.watch import Watch

        self._stepper = Stepper(case, comm or world)
        self._watch = Watch(case, self._stepper.state, self._set_up_warnings)
        self._functions = Functions(self._stepper.problem, self._stepper.state)

    def steps(self) -> Iterator[Record]:
        """Yields each accepted step, from wherever it stands. Raises RuntimeError if the solver gives up."""
        stepper = self._stepper
        for record in stepper.steps():
            self._functions.follow(stepper.problem, stepper.state)
            self._watch.follow(stepper.problem, stepper.state)
            yield record
        self._watch.conclude(stepper.problem, stepper.state, has_ended=self.status != "failed")
        for warning in self._watch.warnings(stepper.state):
            logging.getLogger(__name__).warning("%s", warning)
        if self.status == "failed":
            raise RuntimeError(stepper.verdict.reason)

    @property
    def warnings(self) -> list[str]:
        """Those about the set-up, and those that the steps so far have given."""
        return [*self._set_up_warnings, *self._watch.warnings(self._stepper.state)]

    @property
    def mesh(self) -> Any:
        """Undeformed, in mm. Where the specimen's symmetry is used, it is the modelled part only."""
        return self._functions.mesh

    @property
    def volume_factor(self) -> float:
        """From an integral over the mesh to one over the whole specimen: its mirror images, and in 2D its thickness.

        A body of revolution has no thickness: there, 2π x belongs in the integrand.
        """
        return self._stepper.problem.specimen.volume_factor

    @property
    def record(self) -> Record:
        """Of the last accepted step."""
        return self._stepper.state.record

    @property
    def status(self) -> str:
        """`running` until it has `ruptured`, `completed` or `failed`."""
        return self._stepper.verdict.status
