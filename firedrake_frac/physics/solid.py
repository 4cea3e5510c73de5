"""The material of every point: state, F, g and Δt give a response, and a response gives the next state."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from ..config.materials import Material
from ..kernel.bulk import Bulk
from ..kernel.points import STORED, Points
from ..kernel.rate import deformation_rate
from ..kernel.update import respond
from .friction import add_friction
from .response import Deformed, MaterialState, Response


class Solid:
    """`part_of` gives each point's index into `Material.parts` and `gap_moduli`, and `size` the rows of F."""

    def __init__(
        self,
        material: Material,
        part_of: np.ndarray,
        precracked: np.ndarray,
        size: int,
        plane_stress: bool,
        gap_moduli: Sequence[float],
    ) -> None:
        self.material, self._size, self.plane_stress = material, size, plane_stress
        self.part_of, self._precracked, self._gap_moduli = part_of, precracked, gap_moduli
        self._is_split = material.split != "none"
        is_void = precracked & (plane_stress or not self._is_split)  # where an initial crack cannot close
        self._void = np.flatnonzero(is_void)
        parts = material.parts
        self._parts = [
            (part, Bulk.of(part, gap_moduli[index]), np.flatnonzero((part_of == index) & ~is_void))
            for index, part in enumerate(parts)
        ]
        self.has_pressure, self.gap_modulus = any(gap_moduli), np.where(is_void, 0, np.array(gap_moduli)[part_of])
        self.bulk_modulus = np.array([part.equilibrium.bulk_modulus for part in parts])[part_of]
        shear_modulus = np.array([part.equilibrium.shear_modulus for part in parts])[part_of]
        self._cushion_modulus = None if plane_stress else np.where(is_void, 0, shear_modulus)
        self.beta_vi = np.array([part.beta_vi for part in parts])[part_of]
        self.gc_at_rest = np.array([part.toughness.gc for part in parts])[part_of]
        self.depends_on_rate = material.depends_on_rate
        self._branches = max(len(part.branches) for part in parts)
        # Where the kernel's iteration starts. It changes how long that takes, and its result only by round-off.
        self._guess = self._guess_from(self.at_rest())

    def relaxed(self) -> "Solid":
        """The same without its Maxwell branches."""
        material = self.material.relaxed
        return Solid(material, self.part_of, self._precracked, self._size, self.plane_stress, self._gap_moduli)

    def deformed_as(self, other: Response) -> Response:
        """The response of a solid without Maxwell branches to the deformation of another."""
        at, count = other.points, len(self.part_of)
        state = MaterialState(at.F, at.thickness_strain, np.empty((count, 0)), np.zeros(count), at.pressure)
        return self.standing(dataclasses.replace(state, is_open=other.start.is_open), other.degradation)

    def at_rest(self) -> MaterialState:
        rest = Points.at_rest(len(self.beta_vi), self._size, self._branches)
        pressure = np.zeros((len(rest.F) * self.has_pressure, 1))
        return MaterialState(rest.F, rest.thickness_strain, rest.viscous, np.zeros(len(rest.F)), pressure)

    def respond(self, start: MaterialState, at: Deformed, g: np.ndarray, dt: float, tangent: bool = False) -> Response:
        return self._evaluate(start, at, g, dt, self._guess, tangent=tangent)

    def standing(self, state: MaterialState, g: np.ndarray) -> Response:
        """The response of an accepted state itself. Asking for it has no effect on any later one."""
        return self._evaluate(state, state, g, 0.0, self._guess_from(state))

    def degraded(self, response: Response, g: np.ndarray, tangent: bool = False) -> Response:
        """The same deformation under another damage."""
        if response.is_undegraded:
            return dataclasses.replace(response, degradation=g, pressure_share=g)
        return self.respond(response.start, response.points, g, response.dt, tangent)

    def next_state(self, response: Response) -> MaterialState:
        points, g, viscous = response.points, response.degradation, response.start.viscous
        if self._branches:  # the new Cᵥ costs extra, so trials leave it out
            points = self._evaluate(response.start, points, g, response.dt, self._guess, advance=True).points
            viscous = points.new_viscous
        return MaterialState(points.F, points.thickness_strain, viscous, response.dissipated, points.pressure)

    def expect(self, state: MaterialState) -> None:
        """Spares the kernel a long search for the thickness of a state that it has not worked up to."""
        self._guess = self._guess_from(state)

    def rate(self, response: Response) -> np.ndarray:
        """r = ‖sym(Ḟ F⁻¹)‖."""
        start, points = response.start, response.points
        thickening = points.thickness_strain - start.thickness_strain
        return deformation_rate(self._size, points.F, start.F, thickening, response.dt)

    def toughness(self, response: Response) -> np.ndarray:
        """Gc(r), with r from the trial: a lagged rate would give the constant-toughness answer."""
        return self.toughness_at(self.rate(response)) if self.depends_on_rate else self.gc_at_rest

    def toughness_at(self, rate: np.ndarray) -> np.ndarray:
        gc = self.gc_at_rest.copy()
        for part, _, rows in self._parts:
            if part.toughness.depends_on_rate:
                gc[rows] = part.toughness.at(rate[rows])
        return gc

    def _evaluate(
        self,
        start: MaterialState,
        at: Deformed,
        g: np.ndarray,
        dt: float,
        guess: np.ndarray,
        tangent: bool = False,
        advance: bool = False,
    ) -> Response:
        share, pressure = g, at.pressure
        if self._is_split and self.has_pressure:
            share = np.where(start.is_open, g, 1)
            pressure = share[:, None] * pressure
        points = Points.of(at.F, dt, g if self._is_split else 1.0, start.viscous, guess, tangent, advance, pressure)
        for _, bulk, rows in self._parts:
            respond(bulk, points, self.plane_stress, rows, tangent, advance)
        if self._is_split and not self.plane_stress:
            add_friction(points, start, self.bulk_modulus, self.gap_modulus > 0)
        if len(self._void):
            self._respond_as_void(points, tangent)
        points = points._replace(pressure=at.pressure)
        return Response(start, dt, g, points, tangent, not self._is_split, share, self._cushion_modulus)

    def _respond_as_void(self, points: Points, tangent: bool) -> None:
        """An initial crack's faces pass through each other, as a slit's do. A faint spring places the nodes between."""
        void, modulus = self._void, self.material.equilibrium.shear_modulus
        gradient, stiffness = points.F[void] - np.eye(self._size).ravel(), modulus * points.degradation[void]
        points.stress[void], points.energy[void] = stiffness * gradient, 0
        points.energy[void, STORED] = modulus / 2 * (gradient**2).sum(axis=1)
        if tangent:
            points.tangent[void] = stiffness * np.eye(self._size**2).ravel()

    def _guess_from(self, state: MaterialState) -> np.ndarray:
        guess = np.zeros((len(state.F), 1 + 4 * self._branches))
        if self.plane_stress:
            area = state.F[:, 0] * state.F[:, 3] - state.F[:, 1] * state.F[:, 2]
            guess[:, 0] = np.log(np.where(area > 0, area, 1)) + state.thickness_strain[:, 0]
        return guess
