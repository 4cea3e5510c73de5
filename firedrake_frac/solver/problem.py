"""The equations on one mesh with their solvers, and the step from a converged trial to the next state."""

import dataclasses
import functools
import math

import numpy as np
from mpi4py import MPI

from ..config.geometries import Strip
from ..config.schema import Config
from ..fem.coupled import CoupledSystem
from ..fem.crack import Crack
from ..fem.crack_losses import LAST_RATE, lost_in_crack
from ..fem.inertia import Inertia
from ..fem.mechanics import Mechanics
from ..fem.memo import Memo
from ..fem.model import Drive, Model
from ..fem.phase_field import PhaseField
from ..fem.snes import SolveFailed
from ..fem.state import Fields, State, Trial
from ..fem.tearing import TearingEnergy
from ..fem.weak_forms import WeakForms
from ..physics.driving_forces import Memory
from ..physics.fatigue import ACCUMULATED
from ..physics.response import Response
from ..specimen.loads import LoadProgram
from ..specimen.specimen import Specimen
from ..state import DYNAMIC_COLUMNS, Clock, Record
from .wave_scales import waves_of
from .waves import Waves

_PRECRACK_STIFFNESS = 1e-4  # g for the first load mode: soft enough to open, and stiff enough to factorize well
_PROFILE_SOLVES = 6  # each gains a digit and a half, or more
_FINEST_CELLS = 5  # the percentile of the cells' sizes that counts as the size at the crack
_TIP_NODES = 4  # a crack's tip is held by about so many
_FORCE_NOISE = 1e-7  # a strain so small that the forces which it takes are lost in the kernel's tolerance
_RATE_TIGHTENING = 10  # of the tolerance under Gc(r), since a rate is a difference of strains


class Problem:
    """It holds no state of the specimen: that is passed in, and handed back."""

    def __init__(self, config: Config, specimen: Specimen, program: LoadProgram, comm: MPI.Intracomm) -> None:
        self.settings, self.specimen, self.program = config.solver, specimen, program
        self.model = model = Model(config, specimen, program.control, comm)
        self.inertia = Inertia(model, config.solver.numerical_damping) if config.solver.inertia else None
        self.spaces, self.forms = model.spaces, WeakForms(model, self.inertia)
        self.mechanics = Mechanics(model, self.forms, config.solver)
        self.phase_field = PhaseField(model, self.forms, config.solver)
        self.crack = Crack(specimen, model.spaces, program.control == "force")
        self._tearing: TearingEnergy | None = None
        if config.output.tearing_radius and isinstance(config.geometry, Strip):
            self._tearing = TearingEnergy(model, config.geometry, config.output.tearing_radius)
        self._crack_density = Memo(self.forms.crack_density)

        rest, g = model.solid.at_rest(), np.where(model.precracked, _PRECRACK_STIFFNESS, 1.0)
        with self.mechanics.solver.options.on_trial(SolveFailed):
            self.mechanics.renew_load_mode(model.solid.respond(rest, rest, g, 0.0, tangent=True))

        material, mesh = config.material, specimen.mesh
        cell = min(material.length_scale, float(np.percentile(mesh.cell_sizes, _FINEST_CELLS)))
        strength = min(np.sqrt(part.youngs_modulus * part.toughness.gc / part.length_scale) for part in material.parts)
        depth = specimen.typical_measure
        self._tip_force = _TIP_NODES * float(strength * cell ** (mesh.dim - 1)) * depth
        self._force_noise = (
            float(_FORCE_NOISE * material.youngs_modulus * specimen.extent.max() ** (mesh.dim - 1)) * depth
        )
        self.waves: Waves | None = None
        if self.inertia:
            self.waves = waves_of(model, self.forms, config.solver, program, self.mechanics.load_mode, g, cell)

    @functools.cached_property
    def coupled(self) -> CoupledSystem:
        return CoupledSystem(self.model, self.forms, self.mechanics, self.phase_field, self.settings)

    def initial_state(self) -> State:
        """An initial crack takes its profile. Its surface was there before, so it adds no fracture energy."""
        model, spaces, mesh = self.model, self.spaces, self.specimen.mesh
        pinned = np.isin(spaces.node_ids, mesh.nodes_of(mesh.cells[mesh.precracked], spaces.degree))
        rest, memory = (
            Fields(np.zeros_like(model.boundary.motion), np.zeros(len(pinned))),
            model.driving_force.at_rest() | (model.wear.at_rest() if model.wear else {}),
        )
        state = State(rest, rest, pinned, model.solid.at_rest(), memory, self.program, Clock(), Record())
        gc, response = model.solid.gc_at_rest, model.standing_response(state)
        trial, drive = (
            state.unchanged(math.inf),
            Drive(0 * model.driving_force.trial(response, gc), gc),
        )
        with self.phase_field.solver.options.on_trial(SolveFailed):
            for _ in range(_PROFILE_SOLVES if mesh.precracked.any() else 1):
                trial = trial.but(d=self.phase_field.solve(trial, drive))
        fields, damage = Fields(trial.u, trial.d), spaces.nodal_damage(trial.d)
        record = Record(crack_length=self.crack.length(damage), max_damage=spaces.max(damage))
        record = self._widened(record, trial.u, np.zeros_like(trial.u), 0.0, damage, response)
        if self.inertia:
            state = dataclasses.replace(state, motion=self.inertia.at_rest())
            record = Record.of(record.columns | dict.fromkeys(DYNAMIC_COLUMNS, 0.0))
        return dataclasses.replace(state, fields=fields, previous=fields, record=self._worn(record, memory, 0.0))

    def force_tolerance(self, trial: Trial) -> float:
        """For the norm of the nodal forces: small beside the reaction, and beside those at a crack's tip."""
        force = abs(trial.start.clock.peak_force or self.measure(trial)[1]) / self.specimen.force_factor
        share = self.settings.force_tolerance / (_RATE_TIGHTENING if self.model.solid.depends_on_rate else 1)
        return share * max(min(force, self._tip_force), self._force_noise)

    def is_far_off(self, trial: Trial) -> bool:
        """Whether more is out of balance than a crack's tip holds."""
        imbalance = self.spaces.norm(self.forms.equilibrium(trial))
        return imbalance * self.settings.force_tolerance > self.force_tolerance(trial)

    def measure(self, trial: Trial) -> tuple[float, float]:
        """The displacement and the force."""
        return self.model.boundary.measure(trial.u, self.forms.forces(trial), trial.load)

    def damage_growth(self, trial: Trial) -> float:
        return self.spaces.max(self.spaces.nodal_damage(trial.d - trial.start.fields.d))

    def wave_error(self, trial: Trial) -> float:
        """In tolerances."""
        if not (self.inertia and self.waves):
            return 0.0
        last = trial.start.record.columns
        return self.waves.error(self.inertia.roughness(trial), last["stored_energy"] + last["kinetic_energy"])

    def next_state(self, trial: Trial) -> State:
        """Of a converged trial, but for the time and the counts of iterations, which are the stepper's to add."""
        start, model = trial.start, self.model
        response = model.response(trial)
        gc, pinned = model.solid.toughness(response), start.pinned
        if self.settings.irreversibility == "dirichlet":
            pinned = pinned | (trial.d >= self.settings.d_crit)
        memory = start.memory | model.driving_force.next_memory(start.memory, response, gc)
        memory |= model.wear.next_memory(start.memory, response) if model.wear else {}
        if self.inertia and model.solid.depends_on_rate:
            memory |= {LAST_RATE: model.solid.rate(response)[:, None]}
        return dataclasses.replace(
            start,
            fields=Fields(trial.u, trial.d),
            previous=start.fields,
            pinned=pinned,
            record=self._worn(
                self._record(trial, gc * self.forms.retained(start)), memory, start.clock.time + trial.dt
            ),
            material=model.solid.next_state(response),
            memory=memory,
            motion=self.inertia.motion(trial) if self.inertia else None,
        )

    def _record(self, trial: Trial, gc: np.ndarray) -> Record:
        last, response, spaces = trial.start.record, self.model.response(trial), self.spaces

        def total(density: np.ndarray) -> float:
            return self.specimen.volume_factor * spaces.integral(density)

        (displacement, force), damage = self.measure(trial), spaces.nodal_damage(trial.d)
        old_density, crack_length = self._crack_density(trial.start.fields.d), self.crack.length(damage)
        record = Record(
            displacement=displacement,
            force=force,
            external_work=last.external_work + (last.force + force) / 2 * (displacement - last.displacement),
            stored_energy=total(response.stored_energy + self.forms.pressure_energy(response, trial.u)),
            viscous_dissipation=last.viscous_dissipation + total(response.step_dissipation),
            fracture_energy=last.fracture_energy + total(gc * (self._crack_density(trial.d) - old_density)),
            viscous_free_energy=total(self.model.solid.beta_vi * response.degradation * response.dissipated),
            crack_length=crack_length,
            crack_speed=(crack_length - last.crack_length) / trial.dt,
            max_damage=spaces.max(damage),
            time_step=trial.dt,
        )
        record = self._widened(record, trial.u, self.forms.forces(trial), trial.load, damage, response)
        if not self.inertia:
            return record
        return Record.of(record.columns | self.inertia.columns(trial, lost_in_crack(self.model, self.forms, trial)))

    def _worn(self, record: Record, memory: Memory, time: float) -> Record:
        """With the columns of fatigue."""
        if not self.model.wear:
            return record
        counted = {"cycle": self.program.cycles.count_at(time)} if self.program.cycles else {}
        return Record.of(record.columns | counted | {"max_fatigue": self.spaces.max(memory[ACCUMULATED])})

    def _widened(
        self, record: Record, u: np.ndarray, forces: np.ndarray, load: float, damage: np.ndarray, response: Response
    ) -> Record:
        """By the columns that only some specimens have."""
        added = self.model.boundary.columns(u, forces, load) | self.crack.columns(damage)
        return Record.of(record.columns | added | (self._tearing.columns(response, damage) if self._tearing else {}))
