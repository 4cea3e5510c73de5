"""A floor under the loss modulus: an instrument's limit, or damping that does not come from relaxation.

Maxwell branches lose energy only where they stiffen, G″ ≈ (π/2) dG′/d ln ω. Fitted to a loss modulus under a flat
storage modulus, they would take their stiffness from the modulus at rest.
"""

import dataclasses

import numpy as np

from .spectrum import MasterCurve, rms

_ON_THE_FLOOR = 2.5  # a loss modulus below this many times the floor says little of the branches
_FEWEST_ROWS = 3
_MOST_NOISE = 0.2  # of the least storage modulus: leaving out more would only hide a poor fit
_HARMLESS, _SCATTERED = 0.01, 0.05  # RMS errors: of the storage modulus, and of both moduli
_BETTER = 0.5  # what may be left of either without the floor


@dataclasses.dataclass(frozen=True)
class LossFloor:
    up_to: float  # the tan δ, or the loss modulus in shear, below which the loss is left out
    of_tangent: bool
    offset: float = 0.0  # by which the other rows are raised

    def removed_from(self, curve: MasterCurve) -> MasterCurve:
        unit = curve.modulus.real if self.of_tangent else curve.modulus.real / curve.shear.real
        loss = np.where(curve.modulus.imag > self.up_to * unit, curve.modulus.imag - self.offset * unit, 0)
        return dataclasses.replace(curve, modulus=curve.modulus.real + 1j * loss)


def find_floor(curve: MasterCurve) -> LossFloor | None:
    """One that keeps a dense spectrum from fitting the data."""
    if not curve.modulus.imag.any():
        return None
    level = _level_floor(curve)
    if (error := rms(_errors(level.removed_from(curve) if level else curve))) < _SCATTERED:
        return level
    return _scattered_floor(curve, error) or level


def _level_floor(curve: MasterCurve) -> LossFloor | None:
    """A constant loss modulus or a constant tan δ, as one more term beside the branches."""
    storage = slice(len(curve.omega))
    if (spoilt := rms(_errors(curve)[storage])) < _HARMLESS:
        return None
    _, level, of_tangent = min((*_with_a_floor(curve, of_tangent), of_tangent) for of_tangent in (False, True))
    rest = (floor := _floor(curve, _ON_THE_FLOOR * level, of_tangent)).removed_from(curve)
    is_shown = curve.measured.sum() - rest.measured.sum() >= _FEWEST_ROWS
    return floor if is_shown and rms(_errors(rest)[storage]) < _BETTER * spoilt else None


def _scattered_floor(curve: MasterCurve, error: float) -> LossFloor | None:
    """The instrument's noise. Leaving out the lowest loss moduli must mend the fit, and leave a quarter of them."""
    losses = np.sort(curve.shear.imag[curve.shear.imag > 0])
    most = min(0.75 * len(losses), int(np.sum(losses < _MOST_NOISE * curve.shear.real.min())))
    if most < _FEWEST_ROWS or len(losses) <= 4 * _FEWEST_ROWS:
        return None
    cuts = np.unique(np.linspace(_FEWEST_ROWS, most, 20).astype(int))
    floors = [_floor(curve, float(losses[cut - 1 : cut + 1].mean()), of_tangent=False) for cut in cuts]
    errors = [rms(_errors(floor.removed_from(curve))) for floor in floors]
    enough = min(_SCATTERED, _BETTER**2 * error, max(1.5 * min(errors), _HARMLESS))
    return next((floor for floor, left in zip(floors, errors, strict=True) if left <= enough), None)


def _floor(curve: MasterCurve, up_to: float, of_tangent: bool) -> LossFloor:
    rest = LossFloor(up_to, of_tangent).removed_from(curve)
    offset = _with_a_floor(rest, of_tangent)[1] if rest.modulus.imag.any() else 0.0
    return LossFloor(up_to, of_tangent, min(offset, up_to / _ON_THE_FLOOR))


def _errors(curve: MasterCurve) -> np.ndarray:
    return curve.moduli_at(curve.dense_times(per_decade=4))[1]


def _with_a_floor(curve: MasterCurve, of_tangent: bool) -> tuple[float, float]:
    """The least RMS error, and the floor that gives it."""
    floor = 1j * (curve.shear.real if of_tangent else np.ones(len(curve.omega)))
    moduli, errors = curve.moduli_at(curve.dense_times(per_decade=4), floor)
    return rms(errors), float(moduli[-1])
