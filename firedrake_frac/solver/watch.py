"""Follows a run's accepted steps, to find where its answer rests on something that was assumed or inherited."""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from ..case import Case
from ..cautions import COARSEST
from ..fem.state import State
from ..physics.response import Response
from ..specimen.walls import bonded_corner_near, bonded_grips, free_tilts
from ..state import CRACKED
from .adaptivity import SLACK
from .findings import Findings, warnings_from
from .problem import Problem
from .range_watch import RangeWatch
from .user_options import idle_options
from .views import sizes_of_torn_cells

_LOOK_AGAIN = np.array([1.5, 1.2])  # times the displacement, and the fracture energy, at the last look
_SLIGHT = 0.02  # the fracture energy over the stored one: the damage has then cost about twice this share of the load
_LOCALIZED = 0.5  # damage; uniform AT2 damage stays below it up to the peak
_GROWING = 0.005  # damage in a step: with less, something else has made the force fall
_AT_A_TIP = 0.25  # damage: once it has localized somewhere, more than this counts as part of that
_BAND = 4.0  # length scales: half the width of a crack's band
_REAL_RUBBER = 2000  # κ / μ. An assumed ν that gives more decides as much as this one would.
_PEAK, _LOADED = 0.999, 0.25  # of the largest force: where an unloaded specimen has its energy says nothing
_DRAG = 0.02  # what η_f dissipates in a step, over the fracture energy of that step


class Watch:
    """Every rank calls `follow` and `conclude`. The rest needs no other rank."""

    def __init__(self, case: Case, start: State, said: Sequence[str], stored: Mapping[str, Any] | None = None) -> None:
        """`said` are the warnings from before the run, and `stored` is the summary of one that is resumed."""
        stored, material, mesh = stored or {}, case.config.material, case.specimen.mesh
        known = {key: value for key, value in stored.get("findings", {}).items() if key in vars(Findings())}
        self._case, self._said, self._found = case, said, Findings(**known)
        self._has_ended, self._idle_options = False, list[str]()
        self._range = RangeWatch(case, stored.get("bulk_stretch"))
        self._material = case.config.shifted.material
        self._has_assumed_gc = np.array([part.has_assumed_gc for part in material.parts])
        is_thick = case.config.geometry.kinematics != "plane_stress"
        self._has_assumed_nu = np.array([part.has_assumed_nu and is_thick for part in material.parts])
        self._fatigue_threshold = min(part.fatigue.threshold if part.fatigue else np.inf for part in material.parts)
        self._initial_crack = KDTree(mesh.vertices[np.unique(mesh.cells[mesh.precracked])])
        self._looked_at, self._fracture_energy = np.zeros(2), start.record.fracture_energy
        self._cells, self._distances = 0, np.empty(0)

    @property
    def summary(self) -> dict[str, Any]:
        stretch = {"bulk_stretch": self._range.stretch} if self._range.stretch else {}
        return stretch | {"findings": dataclasses.asdict(self._found)}

    def warnings(self, state: State) -> list[str]:
        """Of the steps so far."""
        found = warnings_from(self._found, self._case, state.record, self._said)
        return [*found, *self._idle_options, *self._range.warnings(state, self._has_ended)]

    def conclude(self, problem: Problem, state: State, has_ended: bool) -> None:
        """After the last step, which for an interrupted or failed run is not the end of its test."""
        self._has_ended, self._idle_options = has_ended, idle_options(problem) if has_ended else []
        if _carries(state, _LOADED):
            self._look(problem, state)
        if has_ended and self._case.config.solver.stop_below_peak and not _carries(state, _PEAK):
            self._find_the_coming_crack(problem, state)
        spaces, sizes = problem.spaces, sizes_of_torn_cells(problem, state)
        coarse = spaces.sum(sizes[sizes > SLACK * COARSEST * self._material.length_scale].sum())
        self._found.coarse_crack = (
            float(coarse / spaces.sum(sizes.sum())) if coarse and self._found.cracked_parts else 0.0
        )

    def follow(self, problem: Problem, state: State) -> None:
        self._range.follow(problem, state)
        if not problem.inertia:  # with it, the drag was judged at the start
            self._follow_the_drag(problem, state)
        if state.record.max_damage > _LOCALIZED:
            self._follow_the_cracks(problem, state)
        record, follows_the_load = state.record, self._has_assumed_nu.any() or state.program.control == "force"
        is_softened = record.fracture_energy > _SLIGHT * record.stored_energy
        reached = np.abs([record.displacement * follows_the_load, record.fracture_energy * is_softened])
        if (reached > _LOOK_AGAIN * self._looked_at).any() and _carries(state, _LOADED):
            self._looked_at = np.maximum(self._looked_at, reached)
            self._look(problem, state)

    def _look(self, problem: Problem, state: State) -> None:
        """At the whole specimen, until it cracks. That costs an evaluation of the material."""
        has_localized = bool(self._found.cracked_parts)
        if self._found.crack_origin or not state.record.time or (has_localized and not _carries(state, _PEAK)):
            return
        is_outside = self._from_the_initial_crack(problem) > 2 * _BAND * self._material.length_scale
        if has_localized:
            is_outside &= problem.model.damage_values(state.fields.d).mean(axis=0) < _AT_A_TIP
        response = problem.model.standing_response(state)
        self._measure_softening(problem, state, response, is_outside)
        self._measure_confinement(problem, response, is_outside, state.record.time)
        if state.program.control == "force" and _carries(state, _PEAK):
            self._measure_warping(problem, state)

    def _from_the_initial_crack(self, problem: Problem) -> np.ndarray:
        """The distance of each point; infinite if there is no such crack."""
        if (cells := len((mesh := problem.specimen.mesh).cells)) != self._cells:
            to_a_vertex = self._initial_crack.query(_positions(problem))[0]  # an edge may be half a cell nearer
            self._cells = cells
            self._distances = np.maximum(0, to_a_vertex - mesh.cell_sizes[problem.spaces.point_cells] / 2)
            self._distances[problem.model.precracked] = 0
        return self._distances

    def _follow_the_cracks(self, problem: Problem, state: State) -> None:
        """Beside an initial crack, only the damage above its own profile, exp(−x / 2ℓ), is new."""
        profile = np.exp(-self._from_the_initial_crack(problem) / (2 * self._material.length_scale))
        new = problem.model.damage_values(state.fields.d).mean(axis=0) - profile
        self._note_a_crack(problem, new, _LOCALIZED, has_started=state.record.max_damage > CRACKED)

    def _find_the_coming_crack(self, problem: Problem, state: State) -> None:
        """A run that stops just past its peak has broken nothing yet. Its crack is where the damage grows fastest."""
        growth = problem.spaces.damage_value(state.fields.d - state.previous.d).mean(axis=0)
        self._note_a_crack(problem, growth, max(_GROWING, 0.9 * problem.spaces.max(growth)), has_started=True)

    def _note_a_crack(self, problem: Problem, damage: np.ndarray, least: float, has_started: bool) -> None:
        """At the points whose new `damage` is above the `least`."""
        found, spaces = self._found, problem.spaces
        counts = np.bincount(problem.model.solid.part_of[damage > least], minlength=len(self._has_assumed_gc))
        found.cracked_parts = sorted({*found.cracked_parts, *np.flatnonzero(spaces.sum(counts)).tolist()})
        if has_started and not found.crack_origin and (most := spaces.max(damage)) > least:
            mine = _positions(problem)[damage == most].tolist()
            found.crack_origin = min(place for places in spaces.comm.allgather(mine) for place in places)
            reach = _BAND * self._material.length_scale
            found.corner = bonded_corner_near(problem.specimen, np.array(found.crack_origin), reach)

    def _follow_the_drag(self, problem: Problem, state: State) -> None:
        """∫ η_f ḋ² dV Δt, beside the ∫ Gc Δγ dV that the same step takes."""
        model, spaces, dt = problem.model, problem.spaces, state.record.time_step
        before, now = spaces.damage_value(state.previous.d), model.damage_values(state.fields.d)
        lost = self._material.eta_f * spaces.integral(((now - before) ** 2).mean(axis=0)) / dt
        if lost * problem.specimen.volume_factor > _DRAG * abs(state.record.fracture_energy - self._fracture_energy):
            self._found.dragged_time += dt * (state.record.max_damage > _LOCALIZED)
        self._fracture_energy = state.record.fracture_energy

    def _measure_softening(self, problem: Problem, state: State, response: Response, is_outside: np.ndarray) -> None:
        """The mean of 1 − g, weighted by the stored energy, is about the share of the load that is lost."""
        found, integral = self._found, problem.spaces.integral
        lost = (1 - response.degradation) * response.degradation * response.degradable_energy * is_outside
        if (whole := integral(response.stored_energy)) > 0:
            is_assumed = self._has_assumed_gc[problem.model.solid.part_of]
            if state.record.columns.get("max_fatigue", 0) < self._fatigue_threshold:  # beyond, softening is meant
                found.diffuse_loss = max(found.diffuse_loss, integral(lost) / whole)
            found.loss_to_assumed_gc = max(found.loss_to_assumed_gc, integral(lost * is_assumed) / whole)

    def _measure_confinement(self, problem: Problem, response: Response, is_outside: np.ndarray, time: float) -> None:
        """p² / 2κ, less what uniaxial stress of the same size has, since a fit to tension has taken that in."""
        if not self._has_assumed_nu.any():
            return
        parts, part_of, tau = self._material.parts, problem.model.solid.part_of, response.kirchhoff_stress
        pressure = np.trace(tau, axis1=1, axis2=2) / 3
        uniaxial = ((tau**2).sum(axis=(1, 2)) - 3 * pressure**2) / 6  # p², at the same von Mises stress
        ratio = np.array([part.equilibrium.bulk_modulus / part.equilibrium.shear_modulus for part in parts])
        shear = np.array([part.stiffness_at(1 / time) for part in parts])
        is_counted = is_outside & self._has_assumed_nu[part_of]
        energy = np.maximum(pressure**2 - uniaxial, 0) * is_counted / (2 * response.degradation * shear[part_of])
        taken, possible = (problem.spaces.integral(energy / k[part_of]) for k in (ratio, ratio.clip(max=_REAL_RUBBER)))
        if (whole := problem.spaces.integral(response.stored_energy) - taken + possible) > 0:
            self._found.volume_energy = max(self._found.volume_energy, min(1, possible / whole))

    def _measure_warping(self, problem: Problem, state: State) -> None:
        """The RMS of a bonded face's displacement about that of a rigid plate, over its mean."""
        spaces, specimen = problem.spaces, problem.specimen
        for grip in bonded_grips(specimen):
            weights = specimen.areas(grip.group, spaces.degree)[spaces.node_ids]
            moved = problem.model.parts_of(state.fields.u)[0] @ grip.direction
            tilts = free_tilts(specimen, self._case.config.geometry, grip)
            modes = np.column_stack([np.ones(len(moved)), spaces.positions[: len(moved)] @ tilts])
            weighted = modes.T * weights
            rigid = modes @ np.linalg.lstsq(spaces.sum(weighted @ modes), spaces.sum(weighted @ moved))[0]
            if (size := spaces.sum(weights @ rigid**2)) > 0:
                warping = float(np.sqrt(spaces.sum(weights @ (moved - rigid) ** 2) / size))
                self._found.warping[grip.group] = max(self._found.warping.get(grip.group, 0), warping)


def _carries(state: State, share: float) -> bool:
    """Whether the force is at least this share of the largest so far."""
    return abs(state.record.force) >= share * abs(state.clock.peak_force)


def _positions(problem: Problem) -> np.ndarray:
    """Of this rank's points."""
    spaces, mesh = problem.spaces, problem.specimen.mesh
    corners = mesh.vertices[mesh.cells[spaces.point_cells]]
    return np.einsum("pv,pvx->px", spaces.rule[spaces.point_ids % len(spaces.rule)], corners)
