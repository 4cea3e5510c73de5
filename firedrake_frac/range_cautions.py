"""Warnings about the fit of a material: what was wrong with it, and a stretch or a rate far outside its data."""

from collections.abc import Iterator

import numpy as np

from .config.materials import Material
from .config.shifting import shift_factor
from .config.temperatures import in_words, kelvin

_FAR_STRAIN, _NEAR_STRETCH = 1.3, 0.15  # a stretch is far beyond both this factor on the strain, and this margin
_FAR_RATE, _FAR_KELVINS = 10.0, 10.0
_MATTERS = 0.02  # change of the stiffness, from the nearest tested rate


def ramp_rate(time: np.ndarray, travel: np.ndarray) -> float:
    """From first passing 10% of the largest travel to first passing 90%, which noise and holds leave alone."""
    time, reached = np.append(0, time), np.append(0, np.maximum.accumulate(np.abs(travel)))

    def passing(share: float) -> float:
        row = int(np.searchsorted(reached, share * reached[-1]))
        return float(np.interp(share * reached[-1], reached[row - 1 : row + 1], time[row - 1 : row + 1]))

    return 0.8 * float(reached[-1]) / (passing(0.9) - passing(0.1) or float(time[time > 0][0]))


def about_the_fit(material: Material) -> Iterator[str]:
    for warning in material.fitted_on.warnings if material.fitted_on else ():
        yield f"material.fitted_on: the fit of this material warned: {warning}"


def about_the_stretch(material: Material, stretch: float, subject: str) -> Iterator[str]:
    """`stretch` is the largest principal one."""
    tested = material.fitted_on and material.fitted_on.largest_stretch
    if tested and stretch > max(1 + _FAR_STRAIN * (tested - 1), tested + _NEAR_STRETCH):
        data = f"up to {tested:.3g}" if tested > 1 else "at small strain"
        yield (
            f"material.fitted_on: {subject} reaches a stretch of {stretch:.3g}, and the material was fitted {data}, "
            "so its stress is extrapolated; fit it to tests that go as far"
        )


def about_the_rate(material: Material, temperature: str | None, rate: float) -> Iterator[str]:
    """`rate` is that of the stretch."""
    if found := _extrapolation(material, temperature, rate):
        yield f"material.fitted_on: a stretch rate of {rate:.3g}/s is {found}"


def about_the_hold(material: Material, temperature: str | None, duration: float) -> Iterator[str]:
    if (found := _extrapolation(material, temperature, 1 / duration)) and "slower" in found:
        yield f"material.fitted_on: a load that lasts {duration:.3g} s is {found}"


def about_the_temperature(material: Material, temperature: str | None) -> Iterator[str]:
    tested = material.fitted_on and material.fitted_on.kelvins
    if tested and temperature and not tested[0] - _FAR_KELVINS <= kelvin(temperature) <= tested[1] + _FAR_KELVINS:
        yield (
            f"material.fitted_on: {in_words(kelvin(temperature))} is far outside the tested {in_words(tested[0])} to "
            f"{in_words(tested[1])}, so the shift is extrapolated; fit it to tests nearer that temperature"
        )


def _extrapolation(material: Material, temperature: str | None, rate: float) -> str:
    """Empty unless the rate is far outside, and the material has not levelled off within the data."""
    if not (tested := material.fitted_on and material.fitted_on.rates):
        return ""
    rate *= shift_factor(material, temperature)
    shifted = ", once shifted to the reference temperature" * bool(temperature)
    nearest = min(max(rate, tested[0]), tested[1])
    factor, change = (
        max(rate / nearest, nearest / rate),
        material.stiffness_at(rate) / material.stiffness_at(nearest) - 1,
    )
    if factor < _FAR_RATE or abs(change) < _MATTERS:
        return ""
    return (
        f"{factor:.3g} times {'faster' if rate > nearest else 'slower'} than any test that the material was fitted on"
        f"{shifted}, and its stiffness still changes there; fit it to tests nearer that rate"
    )
