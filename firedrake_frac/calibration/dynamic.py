"""Fits a shift and Maxwell branches to DMA data and relaxation moduli."""

import dataclasses
import math
from collections.abc import Sequence

import numpy as np
from scipy.optimize import least_squares

from ..config.fits import BulkOptions
from ..config.shifts import Shift
from ..config.temperatures import kelvin
from ..errors import InputError
from ..experiments.sweep_rows import ONE_TEMPERATURE, in_a_ramp
from ..experiments.sweeps import Sweep
from .loss_floor import LossFloor, find_floor
from .spectrum import MasterCurve, fit_spectrum, rms
from .superposition import Superposition

ROOM = kelvin("23degC")
_NEAR = 10.0  # K: how far outside the data the reference may lie
_MOST_ROWS, _MOST_BRANCHES, _FEW_LINES = 600, 30, 8
_NO_MASTER_CURVE = 0.03  # RMS error of a dense spectrum
_RIPPLE, _OVER_THE_NOISE = 0.003, 1.04  # what fewer branches may add to a dense spectrum's RMS error


@dataclasses.dataclass(frozen=True, eq=False)
class DynamicFit:
    sweeps: Sequence[Sweep]
    shift: Shift | None
    spectrum: np.ndarray  # as `MasterCurve.response` takes it
    nu: float
    least_error: float  # that any number of branches would leave
    floor: LossFloor | None = None
    unexplained_ramps: Sequence[str] = ()  # the files whose temperature ramps are left out

    @property
    def fitted(self) -> list[Sweep]:
        return [sweep for sweep in self.sweeps if not sweep.hold_out]

    @property
    def curve(self) -> MasterCurve:
        """The rows that are searched on."""
        return _above(self.floor, _thinned(self.fitted, self.shift, self.nu)[0])

    def curve_of(self, sweeps: Sequence[Sweep]) -> MasterCurve:
        """All their rows, as they are fitted."""
        return _above(self.floor, master_curve(sweeps, self.shift, self.nu))


def master_curve(sweeps: Sequence[Sweep], shift: Shift | None, nu: float) -> MasterCurve:
    frequency, kelvins, modulus = (column(sweeps, name) for name in ("frequency", "kelvins", "modulus"))
    factors = 10 ** shift.log_factor(np.nan_to_num(kelvins, nan=kelvin(shift.reference))) if shift else 1
    weight, in_shear, is_relaxation = (column(sweeps, name) for name in ("weight", "in_shear", "is_relaxation"))
    omega = 2 * np.pi * frequency * factors
    return MasterCurve(omega, modulus, in_shear, np.sqrt(weight / weight.mean()), nu, is_relaxation)


def _above(floor: LossFloor | None, curve: MasterCurve) -> MasterCurve:
    return floor.removed_from(curve) if floor else curve


def column(sweeps: Sequence[Sweep], name: str) -> np.ndarray:
    return np.concatenate([np.broadcast_to(getattr(sweep, name), sweep.frequency.shape) for sweep in sweeps])


def finds_a_shift(sweeps: Sequence[Sweep]) -> bool:
    fitted = [sweep for sweep in sweeps if not sweep.hold_out]
    return bool(fitted and np.ptp(column(fitted, "kelvins")) > ONE_TEMPERATURE)


def reference_of(sweeps: Sequence[Sweep], options: BulkOptions) -> float:
    """Room temperature, if the data come near it."""
    kelvins = column([sweep for sweep in sweeps if not sweep.hold_out], "kelvins")
    if options.reference:
        return kelvin(options.reference)
    nearest = float(np.clip(ROOM, kelvins.min(), kelvins.max()))
    return ROOM if abs(nearest - ROOM) <= _NEAR else ROOM + round(nearest - ROOM)


def fit_dynamic(sweeps: Sequence[Sweep], options: BulkOptions, given: Shift | None) -> DynamicFit:
    """`given` is the shift of `material=`, which holds if the data have one temperature."""
    fit = _fit_all(sweeps, options, given)
    ramps = {each: in_a_ramp(each.frequency, each.kelvins) & (not each.hold_out) for each in sweeps}
    rest = [_of_rows(sweep, ~rows) for sweep, rows in ramps.items() if not rows.all()]
    if fit.least_error < _NO_MASTER_CURVE or not any(map(np.any, ramps.values())) or not _can_be_fitted(rest, options):
        return fit
    if (without := _fit_all(rest, options, given)).least_error > fit.least_error / 2:
        return fit
    for sweep, rows in ramps.items():
        sweep.reading.left_out += [f"a temperature ramp of {rows.sum()} rows"] * bool(rows.any())
    return dataclasses.replace(without, unexplained_ramps=[sweep.name for sweep, rows in ramps.items() if rows.any()])


def _of_rows(sweep: Sweep, rows: np.ndarray) -> Sweep:
    own = {name: getattr(sweep, name)[rows] for name in ("frequency", "kelvins", "modulus")}
    return dataclasses.replace(sweep, **own)


def _can_be_fitted(sweeps: Sequence[Sweep], options: BulkOptions) -> bool:
    """As the options ask. Data at one temperature give no shift, so none may be asked for, nor any held out."""
    fitted, asks_for_a_shift = (
        [each for each in sweeps if not each.hold_out],
        options.reference or options.shift != "auto",
    )
    if not fitted or len(np.unique(column(fitted, "frequency"))) < (options.branches or 3) + 2:
        return False
    return finds_a_shift(sweeps) or (not asks_for_a_shift and np.ptp(column(sweeps, "kelvins")) <= ONE_TEMPERATURE)


def _fit_all(sweeps: Sequence[Sweep], options: BulkOptions, given: Shift | None) -> DynamicFit:
    fitted = [sweep for sweep in sweeps if not sweep.hold_out]
    measured, kelvins = _thinned(fitted, None, options.nu)
    if len(measured.omega) < (options.branches or 1) + 2:
        raise InputError(f"data: {len(measured.omega)} rows of DMA data cannot fix {options.branches or 1} branches")
    if not finds_a_shift(sweeps):
        floor = find_floor(curve := _thinned(fitted, given, options.nu)[0])
        spectrum, least_error = _branches(_above(floor, curve), options.branches)
        return DynamicFit(sweeps, given, spectrum, options.nu, least_error, floor)
    superposition = Superposition(measured, kelvins, reference_of(sweeps, options))
    unknowns = superposition.search(options.shift)
    if floor := find_floor(superposition.shifted(unknowns)):
        superposition = dataclasses.replace(superposition, measured=floor.removed_from(measured))
        unknowns = superposition.search(options.shift)
    spectrum, least_error = _branches(curve := superposition.shifted(unknowns), options.branches)
    if rms(curve.errors(spectrum)) <= good_enough(least_error):  # else the shift would bend to the branches' ripple
        unknowns, spectrum = _together(superposition, unknowns, spectrum)
    return DynamicFit(sweeps, superposition.shift(unknowns), spectrum, options.nu, least_error, floor)


def good_enough(least_error: float) -> float:
    return max(math.hypot(least_error, _RIPPLE), _OVER_THE_NOISE * least_error)


def _thinned(sweeps: Sequence[Sweep], shift: Shift | None, nu: float) -> tuple[MasterCurve, np.ndarray]:
    """And the rows' temperatures. They are drawn at random, since every nth might all have one frequency."""
    curve, kelvins = master_curve(sweeps, shift, nu), column(sweeps, "kelvins")
    order = np.random.default_rng(0).permutation(len(kelvins))
    # A short sweep must not be lost beside a long ramp.
    _, one_of_each = np.unique(np.round(5 * np.log10(column(sweeps, "frequency")[order])), return_index=True)
    rows = np.union1d(order[:_MOST_ROWS], order[one_of_each])
    return curve.of_rows(rows), kelvins[rows]


def _branches(curve: MasterCurve, count: int | None) -> tuple[np.ndarray, float]:
    """Without a count, the fewest that are good enough, by bisection. Also the error of a dense spectrum."""
    shares = curve.moduli_at(curve.dense_times(per_decade=4))[1] / curve.weights
    least_error = rms(curve.weights * np.log1p(shares.clip(min=-0.99)))
    if count:
        return fit_spectrum(curve, count), least_error
    too_few, enough = 0, min(_MOST_BRANCHES, len(curve.omega) - 2, len(curve.dense_times(per_decade=1.5)))
    best = None
    while enough - too_few > 1:
        spectrum = fit_spectrum(curve, count := (too_few + enough + 1) // 2)
        if rms(curve.errors(spectrum)) <= good_enough(least_error):
            enough, best = count, spectrum
        else:
            too_few = count
    if best is None:
        best = fit_spectrum(curve, enough)
    # Spare branches cannot vanish, so a few lines that leave the loss modulus near 0 are fitted worse by many.
    for count in range(1, min(enough, _FEW_LINES + 1)):
        if rms(curve.errors(best)) > 2 * good_enough(least_error):
            best = min(best, fit_spectrum(curve, count), key=lambda spectrum: rms(curve.errors(spectrum)))
    return best, least_error


def _together(superposition: Superposition, unknowns: np.ndarray, spectrum: np.ndarray) -> list[np.ndarray]:
    count, step = len(unknowns), 1e-6

    def errors(values: np.ndarray) -> np.ndarray:
        return superposition.shifted(values[:count]).errors(values[count:])

    def jacobian(values: np.ndarray) -> np.ndarray:
        by_shift = [(errors(values + step * axis) - errors(values)) / step for axis in np.eye(len(values))[:count]]
        return np.column_stack([*by_shift, superposition.shifted(values[:count]).jacobian(values[count:])])

    bounds = np.hstack([superposition.bounds(count), superposition.shifted(unknowns).bounds(len(spectrum) // 2)])
    found = least_squares(errors, np.append(unknowns, spectrum), jacobian, bounds, ftol=1e-5, max_nfev=40)
    return np.split(found.x, [count])
