"""How long a step may be. Every limit scales with the problem, so that none needs tuning."""

import dataclasses
import math

import numpy as np

from ..config.schema import Config
from ..specimen.loads import LoadProgram
from ..specimen.specimen import Specimen
from ..state import Clock, Record

_DISPLACEMENT_SHARE = 0.04  # of the displacement scale, in one step
_DAMAGE_STEP_NEAR_LIMIT = 0.025  # a longer stride could cross the limit point before the load has reached it
_PEAK_RESOLUTION = 0.005  # of the displacement


@dataclasses.dataclass
class Step:
    """An attempt at a step. A scheme may change `dt`, up to `longest`, to make the damage grow by `damage`."""

    start: float
    dt: float
    longest: float
    damage: float
    load_share: float  # `longest`, over what the load alone would allow
    is_retry: bool
    program: LoadProgram

    def load(self, dt: float) -> float:
        return self.program.at(self.start + dt)


def displacement_scale(config: Config, specimen: Specimen) -> float:
    """The displacement at which the specimen stores the energy that cutting it takes."""
    length = specimen.extent[specimen.direction]
    return min(
        length / 2, *(math.sqrt(2 * part.toughness.gc * length / part.youngs_modulus) for part in config.material.parts)
    )


class StepControl:
    def __init__(self, config: Config, specimen: Specimen, program: LoadProgram, clock: Clock) -> None:
        self._settings, self._program, self.clock = config.solver, program, clock
        self._length_scale = config.material.length_scale
        self._scale = displacement_scale(config, specimen)
        self._amplitude = float(np.abs(program.values).max())
        self.failures = 0

    def propose(self, last: Record) -> Step:
        clock, segment = self.clock, self._program.segment_after(self.clock.time)
        allowed = self._longest_for_load(segment, last)
        to_corner = self._program.times[segment + 1] - clock.time
        longest = min(allowed, to_corner)
        dt = min(longest, clock.next_dt or longest / 4)
        dt = to_corner if to_corner <= 1.001 * dt else min(dt, to_corner / 2)  # leave no sliver before a corner
        longest = dt if self.failures or to_corner < 4 * dt else min(longest, 2 * dt)
        damage = clock.damage_step or self._settings.damage_step
        return Step(
            clock.time, dt, longest, damage, longest / min(allowed, to_corner), self.failures > 0, self._program
        )

    def _displacement_step(self, last: Record) -> float:
        scale = max(self._scale, abs(last.displacement) / 2)
        return self._settings.max_displacement_step or self._settings.step_scale * _DISPLACEMENT_SHARE * scale

    def _longest_for_load(self, segment: int, last: Record) -> float:
        program, scale = self._program, self._settings.step_scale
        limits, slope = [self._settings.max_time_step or math.inf], program.slope(segment)
        if slope:
            limits.append(scale * _DISPLACEMENT_SHARE * self._amplitude / abs(slope))
            if program.control == "displacement":
                limits.append(self._displacement_step(last) / abs(slope))
        if segment and (kink := abs(slope - program.slope(segment - 1))):
            # A corner sets off relaxation on every time scale, which steps that grow geometrically resolve.
            limits.append(scale * max(0.02 * self._amplitude / kink, 0.1 * (self.clock.time - program.times[segment])))
        return min(limits)

    def skips_feature(self, last: Record, displacement: float, force: float) -> bool:
        """Whether a long step hides a drop of the force, or bends so sharply that it may hide the peak."""
        is_long = abs(displacement) - abs(last.displacement) > 1.2 * _PEAK_RESOLUTION * abs(displacement)
        if self._program.control == "force" or not is_long or self.failures >= 3:
            return False
        slope, peak = (force - last.force) / (displacement - last.displacement), self.clock.peak_force
        drops = slope < 0 and abs(force - last.force) > 0.1 * abs(peak)
        return drops or (last.force == peak and slope < 0.75 * self.clock.stiffness)

    def reject(self, step: Step) -> None:
        self.failures += 1
        self.clock.rejected_steps += 1
        self.clock.next_dt = step.dt / 4

    def advance(self, dt: float) -> float:
        clock = self.clock
        corner = self._program.times[self._program.segment_after(clock.time) + 1]
        if dt >= corner - clock.time:
            clock.time, clock.time_remainder = float(corner), 0.0
        else:
            elapsed, before = dt + clock.time_remainder, clock.time
            clock.time = float(min(before + elapsed, corner))
            clock.time_remainder = elapsed - (clock.time - before)
        clock.last_dt, clock.step, self.failures = dt, clock.step + 1, 0
        return clock.time

    def plan_next(self, last: Record, now: Record, damage_step: float, is_paced: bool, was_retried: bool) -> None:
        clock, largest = self.clock, self._settings.damage_step
        clock.previous_force = last.force
        if abs(now.force) > abs(clock.peak_force):
            clock.peak_force, clock.displacement_at_peak = now.force, now.displacement
        crack_rests = now.crack_length - last.crack_length < 0.02 * self._length_scale
        # A specimen may soften, or its crack arrest, and still have a limit point ahead.
        grip_moves_on = abs(now.displacement - last.displacement) > 0.1 * _PEAK_RESOLUTION * abs(now.displacement)
        if is_paced and crack_rests and (grip_moves_on or abs(now.force) > 0.998 * abs(clock.peak_force)):
            clock.damage_step = min(largest, _DAMAGE_STEP_NEAR_LIMIT * min(1, self._settings.step_scale))
        else:
            clock.damage_step = min(largest, 2 * clock.damage_step or largest)
        room = clock.damage_step / max(damage_step, 1e-9)
        growth = float(np.clip(room, 0.3, 1.4 if was_retried else 2 if damage_step > 0.01 else 5))

        if travel := now.displacement - last.displacement:
            stiffness = (now.force - last.force) / travel
            if self._program.control == "force":
                growth = min(growth, max(0.3, self._displacement_step(now) / abs(travel)))
            elif now.force == clock.peak_force and 0 < stiffness < clock.stiffness:
                to_peak = stiffness / (clock.stiffness - stiffness)  # in steps, if the slope keeps falling like this
                growth = min(growth, max(to_peak / 5, _PEAK_RESOLUTION * abs(now.displacement / travel)))
            clock.stiffness, clock.initial_stiffness = stiffness, clock.initial_stiffness or stiffness
        clock.next_dt = now.time_step * growth
