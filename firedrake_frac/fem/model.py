"""The config's choice for each seam, on one mesh, and the step from a trial to its response."""

import dataclasses
from typing import NamedTuple

import numpy as np
from mpi4py import MPI

from ..config.schema import Config
from ..kinematics import KINEMATICS
from ..physics.damage_laws import DamageLaws
from ..physics.driving_forces import driving_force_of
from ..physics.fatigue import Wear
from ..physics.incompressibility import gap_moduli, open_points
from ..physics.response import Deformation, MaterialState, Response
from ..physics.solid import Solid
from ..specimen.loads import Control
from ..specimen.specimen import Specimen
from ..specimen.walls import band_widths, bonded_nodes
from .boundary import boundary_of
from .memo import Memo
from .pressure import BesidePressure, Pressure
from .spaces import spaces_of
from .state import State, Trial


class Drive(NamedTuple):
    """All that the phase field feels of the deformation, at the points."""

    H: np.ndarray
    gc: np.ndarray


class Model:
    def __init__(self, config: Config, specimen: Specimen, control: Control, comm: MPI.Intracomm) -> None:
        self.material, self.specimen, mesh = config.material, specimen, specimen.mesh
        kinematics = KINEMATICS[config.geometry.kinematics]
        self.laws = DamageLaws(config.material)
        needs_bounds = config.solver.irreversibility == "bound" or self.laws.needs_bound
        # Bounds on Bernstein coefficients hold between the nodes too, which bounds on nodal values do not.
        bernstein = config.solver.degree > 1 and needs_bounds
        # Fatigue takes away the diffusion that keeps d smooth, and unbounded elements would then overshoot 1 far.
        self.is_bounded = needs_bounds or config.material.has_fatigue
        self.spaces = spaces = spaces_of(mesh, kinematics, config.solver.degree, bernstein, comm)
        self.boundary = boundary_of(specimen, control, spaces)
        self.precracked, part_of = mesh.precracked[spaces.point_cells], mesh.region[spaces.point_cells]
        self.solid = Solid(
            config.material,
            part_of,
            self.precracked,
            spaces.gradient_size,
            kinematics.plane_stress,
            gap_moduli(config),
        )
        self.pressure: Pressure | None = None
        if self.solid.has_pressure:
            self.pressure = Pressure(spaces, self.solid.gap_modulus, mesh.cell_sizes[spaces.point_cells])
            self.boundary = BesidePressure(self.boundary, self.pressure)
        self.driving_force = driving_force_of(
            config, self.solid, self.laws, lambda: band_widths(specimen, 2 * self.laws.length)[spaces.point_cells]
        )
        self.wear = Wear(config.material, part_of) if config.material.has_fatigue else None
        self.spared = np.zeros(len(spaces.node_ids), bool)  # marks the nodes whose damage may not grow
        if self.driving_force.spares_bonds:
            self.spared = bonded_nodes(specimen, config.geometry, spaces.degree)[spaces.node_ids]

        self.deformation, self.degradation = Memo(self._deformation), Memo(self._degradation)
        self.damage_values, self.pressure_values = Memo(spaces.damage_value), Memo(self._pressure_values)
        self._material_of = Memo(self._with_open_points)
        self._last: Response | None = None

    @property
    def unknowns(self) -> int:
        """On all ranks together."""
        pressure = self.pressure.space.dim() if self.pressure else 0
        return self.spaces.displacement.dim() + self.spaces.damage.dim() + pressure

    def response(self, trial: Trial, tangent: bool = False) -> Response:
        """A function of the trial alone. The last one is kept, since the solvers ask for the same several times."""
        start, at, g = self._material_of(trial.start), self.deformation(trial.u), self.degradation(trial.d)
        last = self._last
        is_same = last and last.start is start and last.points.F is at.F and last.dt == trial.dt
        if not (last and is_same) or (tangent and not last.has_tangent):
            last = self._last = None  # frees its memory for the new one
            last = self.solid.respond(start, at, g, trial.dt, tangent)
        elif last.degradation is not g:
            last = self.solid.degraded(last, g, tangent)
        self._last = last
        return last

    def standing_response(self, state: State) -> Response:
        material = self._with_open_points(state, state.clock.last_dt)
        return self.solid.standing(material, self.degradation(state.fields.d))

    def drive(self, trial: Trial) -> Drive:
        response = self.response(trial)
        gc = self.solid.toughness(response)
        return Drive(self.driving_force.with_past(self.driving_force.trial(response, gc), trial.start.memory), gc)

    def parts_of(self, u: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The displacement, as (node, axis), and the pressure's unknowns if there are any."""
        count = len(self.spaces.node_ids) * self.spaces.dim
        return u[:count].reshape(-1, self.spaces.dim), u[count:]

    def _with_open_points(self, state: State, ago: float = 0.0) -> MaterialState:
        """In the step from this state, or in the one that began so long `ago`."""
        if not self.pressure or self.material.split == "none":
            return state.material
        program, time = state.program, state.clock.time
        if program.slope(program.segment_after(time - ago / 2)) * program.at(max(0, time - ago)) < 0:
            return state.material  # the load goes back, and may close any
        is_open = open_points(state.material, self.spaces.at_points().cell_node_list)
        return dataclasses.replace(state.material, is_open=is_open)

    def _deformation(self, u: np.ndarray) -> Deformation:
        size = self.spaces.gradient_size
        F = self.spaces.gradient(self.parts_of(u)[0]).reshape(-1, size**2)
        for diagonal in F.T[:: size + 1]:
            diagonal += 1
        return Deformation(F, self.pressure_values(u).mean(axis=0)[:, None])

    def _pressure_values(self, u: np.ndarray) -> np.ndarray:
        """At the samples."""
        return self.pressure.values(self.parts_of(u)[1]) if self.pressure else np.empty((1, 0))

    def _degradation(self, d: np.ndarray) -> np.ndarray:
        """g at the points."""
        return self.laws.degradation(self.damage_values(d))[0].mean(axis=0)
