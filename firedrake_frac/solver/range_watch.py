"""Follows how far the bulk of a specimen is stretched, to judge a run against `material.fitted_on` at its end."""

from collections.abc import Iterator

import numpy as np

from ..case import Case
from ..fem.state import State
from ..range_cautions import about_the_hold, about_the_rate, about_the_stretch
from .problem import Problem

_BULK = 0.1  # of the volume: more than a tip takes, and less than a dumbbell's waist
_IN_A_CRACK = 0.5  # damage; uniform AT2 damage stays below it up to the peak
_LOOK_AGAIN = 1.02  # times the displacement at the last look
_LOG_STRETCHES = np.linspace(0, 4, 4001)  # a histogram adds up over the ranks, as a sorted list would not


class RangeWatch:
    """Every rank calls every method. Without `material.fitted_on` they do nothing."""

    def __init__(self, case: Case, stretch: float | None = None) -> None:
        """`stretch` is what a resumed run had reached."""
        self._case, self._material = case, case.config.material
        self.stretch, self._looked_at = stretch, 0.0

    def follow(self, problem: Problem, state: State) -> None:
        if self._material.fitted_on and abs(state.record.displacement) > _LOOK_AGAIN * self._looked_at:
            self._looked_at = abs(state.record.displacement)
            self.stretch = max(self.stretch or 1.0, _bulk_stretch(problem, state))

    def warnings(self, state: State, has_ended: bool) -> Iterator[str]:
        """A prescribed speed was judged at the start. How long a load lasts is only known now."""
        program, record, specimen = self._case.program, state.record, self._case.specimen
        temperature = self._case.config.loading.temperature
        if not self._material.fitted_on or not self.stretch:
            return
        yield from about_the_stretch(self._material, self.stretch, "a tenth of the specimen")
        if not has_ended:
            return
        if program.control == "force" and record.time <= program.times[np.abs(program.values).argmax()]:
            strain = abs(record.displacement) / specimen.extent[specimen.direction]
            yield from about_the_rate(self._material, temperature, strain / record.time)
        elif program.control == "force" or program.relaxes:
            yield from about_the_hold(self._material, temperature, record.time)


def _bulk_stretch(problem: Problem, state: State) -> float:
    """The principal stretch that a tenth of the fitted material exceeds, outside cracks."""
    model, spaces, size = problem.model, problem.spaces, problem.spaces.gradient_size
    fitted = np.array([part.equilibrium == model.material.equilibrium for part in model.material.parts])
    volumes = spaces.weights * fitted[model.solid.part_of]
    is_whole = (spaces.damage_value(state.fields.d).mean(axis=0) < _IN_A_CRACK) & ~model.precracked
    F = state.material.F[is_whole].reshape(-1, size, size)
    strain = np.log(np.linalg.eigvalsh(F @ F.transpose(0, 2, 1))[:, -1]) / 2
    strain = np.maximum(strain, state.material.thickness_strain[is_whole, 0]).clip(0, _LOG_STRETCHES[-1])
    beyond = spaces.sum(np.histogram(strain, _LOG_STRETCHES, weights=volumes[is_whole])[0])[::-1].cumsum()[::-1]
    return float(np.exp(_LOG_STRETCHES[np.count_nonzero(beyond > _BULK * spaces.sum(volumes.sum()))]))
