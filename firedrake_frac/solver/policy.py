"""The step policy: from the accepted steps to the next one, in plain numbers.

`Clock` is what it remembers of those steps. Every limit scales with the problem, so that none needs tuning.
"""

import dataclasses
import math
from collections.abc import Sequence

from ..config.materials import Material
from ..config.solvers import Solver
from ..specimen.loads import LoadProgram
from ..state import CRACKED, Clock, Record

# What the load allows.
_LOAD_SHARE = 0.04  # of the amplitude and of the displacement scale, in one step: the energies then balance to 2%
_SHARE_AT_A_CORNER = 0.02  # of the amplitude, by which a first step may part from the line before the corner
_SHARE_SINCE_A_CORNER = 0.1  # of the time since: relaxation has every time scale, which geometric steps resolve
_FIRST_STEP = 0.25  # of the longest: nothing is known of the specimen yet
_SLIVER = 1.001  # a step stretches this much to reach a corner, or round-off would leave a step of no length
_STEPS_BEFORE_A_CORNER = 4  # within so many, pacing may not lengthen a step: it could leave a sliver

# How one step follows from the last.
_FASTEST_GROWTH, _GROWTH_UNDER_DAMAGE, _GROWTH_AFTER_A_RETRY = 5.0, 2.0, 1.4  # the less is known, the more warily
_FASTEST_SHRINKING = 0.3  # pacing shortens the step further if it must
_DAMAGE_MOVES = 0.01  # growth in a step from which the damage, and not the load, may set the next
_AIM_RECOVERY = 2.0  # after a limit point the aim for the damage returns by this factor a step, so the predictor holds

# Peaks and limit points.
PEAK_RESOLUTION = 0.005  # of the displacement; the force is flat there, and so is found far more closely
_LONG_STEP = 1.2 * PEAK_RESOLUTION  # the margin keeps a step of just the resolution from being rejected
_GRIP_MOVES = 0.1 * PEAK_RESOLUTION  # of the displacement, in a step: less is a limit point already reached
_STEPS_TO_A_PEAK = 5  # the slope falls ever faster, so the peak is nearer than its extrapolation says
_HIDDEN_DROP = 0.1  # of the peak force: a long step that loses more has passed over the tear
_HIDDEN_BEND = 0.75  # of the last slope: a long step with less may have passed over the peak
_NEAR_THE_PEAK = 0.998  # of the peak force: a dip so small may be the top of a flat peak
_CRACK_RESTS = 0.02  # length scales in a step: its outline widens by that much without the tip moving
_DAMAGE_STEP_NEAR_A_LIMIT = 0.025  # a longer stride could cross the limit point before the load has reached it

# Pacing, in which the staggered iteration changes Δt to reach the aim for the damage.
_AT_THE_LIMIT = 0.05  # of the step that the load allows: from here on, starting the crack early would not show
_LOAD_STANDS = 1e-3  # of that step: below it, how the load moves with Δt is not worth a linear solve
_UNDAMAGED = 1e-12  # round-off, which a bounded solve leaves below AT1's threshold
_NEARLY_AT_A_CORNER = 0.9  # of the way: the rest would cost a whole step
_FAR_SHORT = 0.5  # of the aim: a first iterate below it has no barely stable mode to take out
_LONGEST_PACING = 2.0  # times the proposed Δt: the predictor's guess is poor beyond
_FIRST_STRETCH = 1.5  # of the first iterate's increment, which is a rough one
_NEAR_ENOUGH = 1.2  # times the aim: insisting on less would slow the convergence

# Rejected attempts.
_RUNAWAY = 1.5  # times solver.damage_step: room for pacing's misses, short of breaking a node at one go
_AFTER_A_REJECTION = 0.25  # of the step: a limit point may take ten orders of magnitude off it
_RETRIES_FOR_A_FEATURE = 3  # after so many the feature is a true kink, which no step resolves
_MOST_RETRIES = 30  # they shorten the step by 18 orders of magnitude


@dataclasses.dataclass(frozen=True)
class Step:
    """The plan for one attempt. If it `is_paced`, the scheme may change Δt, up to `longest`, to meet `damage`."""

    dt: float
    longest: float
    damage: float  # the growth that it aims at
    most_damage: float  # and from which it is rejected
    is_paced: bool
    load_moves: bool
    crack_runs: bool  # at a standing load
    repeats: float  # the length of the last step, or 0 if a corner lies between
    retries: int
    shortest: float = 0.0  # that pacing may make it
    to_corner: float = math.inf

    def leaves_a_sliver(self, old: float, new: float) -> bool:
        """Whether pacing from one Δt to another would stop just short of the corner that the step had reached."""
        return old == self.to_corner and new > _NEARLY_AT_A_CORNER * old

    def stretch(self, growth: float, is_first: bool, is_slow: bool) -> float | None:
        """By how much pacing should scale an iterate's `growth` of the damage, or None to leave Δt alone."""
        if growth <= (_FAR_SHORT * self.damage if is_first and not is_slow else 0):
            return None
        wanted = self.damage / growth
        if is_first:
            return min(wanted, _FIRST_STRETCH)
        return 1.0 if wanted > 1 / _NEAR_ENOUGH else (1 + wanted) / 2


def displacement_scale(material: Material, length: float) -> float:
    """The displacement at which a specimen of this length stores the energy that cutting it takes."""
    return min(
        length / 2, *(math.sqrt(2 * part.toughness.gc * length / part.youngs_modulus) for part in material.parts)
    )


@dataclasses.dataclass(frozen=True)
class StepPolicy:
    settings: Solver
    program: LoadProgram
    displacement_scale: float
    length_scale: float
    toughness_falls: bool  # with the rate, anywhere

    def propose(self, clock: Clock, last: Record, rejected: Sequence[float] = ()) -> Step:
        """`rejected` has the lengths of the attempts that have failed at this step."""
        to_corner = self._corner_after(clock) - clock.time
        allowed = min(self._longest_for_load(clock, last), to_corner)
        dt = min(allowed, _AFTER_A_REJECTION * rejected[-1] if rejected else clock.next_dt or _FIRST_STEP * allowed)
        dt = to_corner if to_corner <= _SLIVER * dt else min(dt, to_corner / 2)
        longest = dt if rejected or to_corner < _STEPS_BEFORE_A_CORNER * dt else min(allowed, _LONGEST_PACING * dt)
        # Holding the damage's increment could start the crack early. Under a falling Gc a shortened step would feign a
        # high rate, and below AT1's threshold it would leap to the branch that snaps back from it.
        is_safe = last.max_damage > _UNDAMAGED and not self.toughness_falls
        load_moves = longest > _LOAD_STANDS * allowed
        return Step(
            dt=dt,
            longest=longest,
            damage=clock.damage_step or self.settings.damage_step,
            most_damage=_RUNAWAY * self.settings.damage_step,
            is_paced=self.settings.scheme != "plain" and (is_safe or longest < _AT_THE_LIMIT * allowed),
            load_moves=load_moves,
            crack_runs=not load_moves and last.max_damage > CRACKED,
            repeats=0.0 if clock.time in self.program.times else clock.last_dt,
            retries=len(rejected),
            to_corner=to_corner,
        )

    def is_hopeless(self, step: Step) -> bool:
        return step.dt < self.settings.min_time_step or step.retries >= _MOST_RETRIES

    def skips_feature(self, clock: Clock, last: Record, step: Step, displacement: float, force: float) -> bool:
        """Whether a long step hides a drop of the force, or bends so sharply that it may hide the peak."""
        is_long = abs(displacement) - abs(last.displacement) > _LONG_STEP * abs(displacement)
        if self.program.control == "force" or not is_long or step.retries >= _RETRIES_FOR_A_FEATURE:
            return False
        slope = (force - last.force) / (displacement - last.displacement)
        drops = slope < 0 and abs(force - last.force) > _HIDDEN_DROP * abs(clock.peak_force)
        return drops or (last.force == clock.peak_force and slope < _HIDDEN_BEND * clock.stiffness)

    def advance(self, clock: Clock, last: Record, now: Record, step: Step, damage_growth: float) -> Clock:
        """Takes in an accepted step. Of `now` the time is not read: it is the result's to say."""
        time, remainder = self._time_after(clock, now.time_step)
        peak = (clock.peak_force, clock.displacement_at_peak)
        peak_force, at_peak = (now.force, now.displacement) if abs(now.force) > abs(clock.peak_force) else peak
        travel = now.displacement - last.displacement
        stiffness = (now.force - last.force) / travel if travel else clock.stiffness
        aim = self._next_aim(clock, last, now, step, peak_force)

        most = _GROWTH_UNDER_DAMAGE if damage_growth > _DAMAGE_MOVES else _FASTEST_GROWTH
        growth = max(_FASTEST_SHRINKING, aim / damage_growth) if damage_growth > 0 else math.inf
        growth = min(growth, _GROWTH_AFTER_A_RETRY if step.retries else most)
        if travel and self.program.control == "force":
            growth = min(growth, max(_FASTEST_SHRINKING, self._displacement_step(now) / abs(travel)))
        elif travel and now.force == peak_force and 0 < stiffness < clock.stiffness:
            to_peak = stiffness / (clock.stiffness - stiffness)  # in steps, if the slope keeps falling like this
            growth = min(growth, max(to_peak / _STEPS_TO_A_PEAK, PEAK_RESOLUTION * abs(now.displacement / travel)))
        return dataclasses.replace(
            clock,
            time=time,
            time_remainder=remainder,
            last_dt=now.time_step,
            next_dt=now.time_step * growth,
            damage_step=aim,
            stiffness=stiffness,
            initial_stiffness=clock.initial_stiffness or stiffness,
            previous_force=last.force,
            step=clock.step + 1,
            staggered_iterations=clock.staggered_iterations + now.staggered_iterations,
            rejected_steps=clock.rejected_steps + step.retries,
            peak_force=peak_force,
            displacement_at_peak=at_peak,
        )

    def _next_aim(self, clock: Clock, last: Record, now: Record, step: Step, peak_force: float) -> float:
        """A specimen may soften, or its crack arrest, and still have a limit point ahead."""
        largest = self.settings.damage_step
        crack_rests = now.crack_length - last.crack_length < _CRACK_RESTS * self.length_scale
        grip_moves = abs(now.displacement - last.displacement) > _GRIP_MOVES * abs(now.displacement)
        if step.is_paced and crack_rests and (grip_moves or abs(now.force) > _NEAR_THE_PEAK * abs(peak_force)):
            return min(largest, _DAMAGE_STEP_NEAR_A_LIMIT * min(1, self.settings.step_scale))
        return min(largest, _AIM_RECOVERY * clock.damage_step or largest)

    def _corner_after(self, clock: Clock) -> float:
        return float(self.program.times[self.program.segment_after(clock.time) + 1])

    def _time_after(self, clock: Clock, dt: float) -> tuple[float, float]:
        """And what rounding drops from it."""
        corner = self._corner_after(clock)
        if dt >= corner - clock.time:
            return corner, 0.0
        elapsed = dt + clock.time_remainder
        time = float(min(clock.time + elapsed, corner))
        return time, elapsed - (time - clock.time)

    def _displacement_step(self, last: Record) -> float:
        scale = max(self.displacement_scale, abs(last.displacement) / 2)
        return self.settings.max_displacement_step or self.settings.step_scale * _LOAD_SHARE * scale

    def _longest_for_load(self, clock: Clock, last: Record) -> float:
        program, scale, segment = self.program, self.settings.step_scale, self.program.segment_after(clock.time)
        limits, slope = [self.settings.max_time_step or math.inf], program.slope(segment)
        if slope:
            limits.append(scale * _LOAD_SHARE * program.amplitude / abs(slope))
            if program.control == "displacement":
                limits.append(self._displacement_step(last) / abs(slope))
        if segment and (kink := abs(slope - program.slope(segment - 1))):
            since = clock.time - program.times[segment]
            limits.append(scale * max(_SHARE_AT_A_CORNER * program.amplitude / kink, _SHARE_SINCE_A_CORNER * since))
        return min(limits)
