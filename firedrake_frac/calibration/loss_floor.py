"""A floor under the loss modulus: an instrument's limit, or damping that does not come from relaxation.

Maxwell branches lose energy only where they stiffen, G″ ≈ (π/2) dG′/d ln ω. Fitted to a loss modulus under a flat
storage modulus, they would take their stiffness from the modulus at rest.
"""

import dataclasses

import numpy as np

from .spectrum import MasterCurve, rms

_ON_THE_FLOOR = 2.5  # a loss modulus below this many times the floor says little of the branches
_HARMLESS = 0.01  # RMS error of the storage modulus
_BETTER = 0.5  # what must be left of that error without the floor


@dataclasses.dataclass(frozen=True)
class LossFloor:
    level: float  # of tan δ, or of the loss modulus in shear
    of_tangent: bool
    offset: float = 0.0  # by which the rows above it are raised too

    def removed_from(self, curve: MasterCurve) -> MasterCurve:
        unit = curve.modulus.real if self.of_tangent else curve.modulus.real / curve.shear.real
        loss = np.where(
            curve.modulus.imag > _ON_THE_FLOOR * self.level * unit, curve.modulus.imag - self.offset * unit, 0
        )
        return dataclasses.replace(curve, modulus=curve.modulus.real + 1j * loss)


def find_floor(curve: MasterCurve) -> LossFloor | None:
    """One that keeps a dense spectrum from fitting the storage modulus."""
    if (spoilt := _storage_error(curve)) < _HARMLESS:
        return None
    found = []
    for of_tangent in (False, True):
        floor = LossFloor(_best_level(curve, of_tangent), of_tangent)
        floor = dataclasses.replace(floor, offset=min(floor.level, _best_level(floor.removed_from(curve), of_tangent)))
        rest = floor.removed_from(curve)
        if rest.measured.sum() < curve.measured.sum() - 2 and _storage_error(rest) < _BETTER * spoilt:
            found.append((_errors_with_a_floor(curve, of_tangent)[1], floor))
    return min(found, key=lambda each: each[0])[1] if found else None


def _storage_error(curve: MasterCurve) -> float:
    return rms(curve.moduli_at(curve.dense_times(per_decade=4))[1][: len(curve.omega)])


def _best_level(curve: MasterCurve, of_tangent: bool) -> float:
    return _errors_with_a_floor(curve, of_tangent)[0]


def _errors_with_a_floor(curve: MasterCurve, of_tangent: bool) -> tuple[float, float]:
    if not curve.modulus.imag.any():
        return 0.0, 0.0
    floor = 1j * (curve.shear.real if of_tangent else np.ones(len(curve.omega)))
    moduli, errors = curve.moduli_at(curve.dense_times(per_decade=4), floor)
    return float(moduli[-1]), rms(errors)
