"""The coupled problem on one mesh, and its accepted state."""

import dataclasses
import functools
from typing import NamedTuple

import numpy as np
from mpi4py import MPI

from ..config.schema import Config
from ..fem.coupled import CoupledSystem
from ..fem.crack import Crack
from ..fem.mechanics import Mechanics
from ..fem.phase_field import PhaseField, is_bounded
from ..fem.quadrature import MaterialPoints
from ..fem.snes import unused_options
from ..fem.spaces import Spaces
from ..specimen.loads import Control
from ..specimen.specimen import Specimen
from ..state import Record


class Fields(NamedTuple):
    """This rank's share of the unknowns."""

    u: np.ndarray
    d: np.ndarray


class Problem:
    def __init__(self, config: Config, specimen: Specimen, control: Control, comm: MPI.Intracomm) -> None:
        self.settings, self.specimen = config.solver, specimen
        mesh, degree = specimen.mesh, config.solver.degree
        # Bounds on Bernstein coefficients hold between the nodes too, which bounds on nodal values do not.
        bernstein = degree > 1 and is_bounded(config.material.crack_model, config.solver.irreversibility)
        self.spaces = spaces = Spaces(mesh, degree, bernstein, comm)
        self.material = MaterialPoints(config, spaces, mesh)
        self.mechanics = Mechanics(specimen, control, self.material, config.solver)
        self.phase_field = PhaseField(self.material, config.solver)
        self.crack = Crack(specimen, spaces)
        self.material.points.degradation[mesh.precracked[spaces.point_cells]] = 1e-4
        self.grip_mode = self.mechanics.grip_mode(np.zeros(len(spaces.node_ids) * spaces.dim))

        material, cell = config.material, min(config.material.length_scale, float(np.percentile(mesh.cell_sizes, 5)))
        strength = min(np.sqrt(part.youngs_modulus * part.toughness.gc / part.length_scale) for part in material.parts)
        self.tip_force = float(strength * cell ** (mesh.dim - 1))
        self.force_noise = float(1e-7 * material.youngs_modulus * specimen.extent.max() ** (mesh.dim - 1))

        self.pinned = np.isin(spaces.node_ids, mesh.nodes_of(mesh.cells[mesh.precracked], degree))
        self.accepted = self.previous = Fields(np.zeros_like(self.grip_mode), np.zeros(len(spaces.node_ids)))
        self._crack_density, self._load = np.zeros_like(spaces.weights), 0.0

    @functools.cached_property
    def coupled(self) -> CoupledSystem:
        return CoupledSystem(self.mechanics, self.phase_field, self.settings)

    def unused_petsc_options(self) -> list[str]:
        solvers = {"mechanics": self.mechanics.solver.snes, "phase_field": self.phase_field.solver.snes}
        return [
            f"solver.petsc.{name}.{key}"
            for name, solver in solvers.items()
            for key in unused_options(solver, getattr(self.settings.petsc, name))
        ]

    def start(self) -> Record:
        """Lets an initial crack take its profile. Its surface was there before, so it adds no fracture energy."""
        self.phase_field.begin_step(self.accepted.d, self.pinned)
        self.phase_field.drive(np.zeros_like(self.spaces.weights), 0.0)
        d = self.accepted.d
        for _ in range(3):  # each solve is inexact
            d = self.phase_field.solve(d)
        self.set_state(Fields(self.accepted.u, d))
        damage = self.spaces.nodal_damage(self.accepted.d)
        return Record(crack_length=self.crack.length(damage), max_damage=self.spaces.max(damage))

    def set_state(self, accepted: Fields, previous: Fields | None = None) -> None:
        self.accepted, self.previous = accepted, previous or accepted
        self._crack_density = self.phase_field.crack_density(accepted.d)

    def begin_step(self, dt: float, load: float) -> None:
        self.phase_field.begin_step(self.accepted.d, self.pinned)
        self.set_time_step(dt, load)

    def evaluate_accepted(self, load: float) -> None:
        """Makes the material's response that of the accepted state, in place of some trial's."""
        self.begin_step(0.0, load)
        self.material.set_damage(self.accepted.d)
        self.material.evaluate(self.accepted.u)

    def set_time_step(self, dt: float, load: float) -> None:
        self.material.begin_step(dt)
        self._load = load
        if self.mechanics.control == "force":
            self.mechanics.apply_force(load)

    def place_grip(self, u: np.ndarray) -> np.ndarray:
        """Meets the boundary conditions exactly: extrapolation would double any round-off there at every step."""
        mechanics = self.mechanics
        shortfall = self._load - mechanics.displacement(u) if mechanics.control == "displacement" else 0.0
        placed = u + shortfall * self.grip_mode
        placed[mechanics.fixed] = self._load * self.grip_mode[mechanics.fixed]
        return placed

    def damage_step(self, d: np.ndarray) -> float:
        return self.spaces.max(self.spaces.nodal_damage(d - self.accepted.d))

    def accept(self, fields: Fields, last: Record) -> Record:
        """Makes a converged trial the state, and measures it."""
        mechanics, material, spaces = self.mechanics, self.material, self.spaces
        dt = material.dt
        material.set_damage(fields.d)
        force = mechanics.force(fields.u)
        displacement = self._load if mechanics.control == "displacement" else mechanics.displacement(fields.u)
        force = self._load if mechanics.control == "force" else force
        gc, old_density = material.toughness(material.points), self._crack_density
        stored, dissipated = material.stored_energy(), material.step_dissipation()
        material.accept()
        self.set_state(fields, self.accepted)
        if self.settings.irreversibility == "dirichlet":
            self.pinned = self.pinned | (fields.d >= self.settings.d_crit)

        def total(density: np.ndarray) -> float:
            return self.specimen.volume_factor * spaces.integral(density)

        damage = spaces.nodal_damage(fields.d)
        crack_length = self.crack.length(damage)
        return dataclasses.replace(
            last,
            displacement=displacement,
            force=force,
            external_work=last.external_work + (last.force + force) / 2 * (displacement - last.displacement),
            stored_energy=total(stored),
            viscous_dissipation=last.viscous_dissipation + total(dissipated),
            fracture_energy=last.fracture_energy + total(gc * (self._crack_density - old_density)),
            viscous_free_energy=total(material.beta_vi * material.points.degradation[:, 0] * material.dissipated),
            crack_length=crack_length,
            crack_speed=(crack_length - last.crack_length) / dt,
            max_damage=spaces.max(damage),
            time_step=dt,
        )
