"""What a user should know before trusting a fit to DMA data or to a relaxation modulus."""

import dataclasses

import numpy as np
from scipy.ndimage import median_filter
from scipy.optimize import least_squares

from ..experiments.sweep_rows import isotherms
from .diagnosis import absurd_modulus
from .dynamic import DynamicFit, column, finds_a_shift, master_curve
from .spectrum import MasterCurve, rms

_POOR = 0.05  # RMS error
_POOR_LOCALLY, _NEIGHBOURS = 0.1, 5  # median error of the storage modulus, over so many rows
_WIDEST_GAP = 1.0  # decades
_LEAST_SHIFT = 0.05  # decades
_RELAXED = 0.5  # the modulus at rest, of the least that was measured


def poor_dynamic_fit(fit: DynamicFit, has_curves: bool) -> list[str]:
    """Where the material does not give back the moduli that it was fitted to, or those are absurd."""
    curve = fit.curve_of(fit.fitted)
    absurd = absurd_modulus(float(curve.shear.real.min()), any(sweep.reading.assumes_unit for sweep in fit.fitted))
    return (_overall_miss(fit, curve, has_curves) or _local_miss(fit, curve)) + absurd


def _overall_miss(fit: DynamicFit, curve: MasterCurve, has_curves: bool) -> list[str]:
    if (error := rms(curve.errors(fit.spectrum))) <= _POOR:
        return []
    if fit.least_error > error / 2:
        cause = "and no number of branches would do much better: the data are noisy, or do not superpose"
        cause += "; look at the master curve, and choose the rows with lines"
    elif has_curves:
        cause = "so they disagree with the curves, or need more branches; check the units, modulus and temperature"
    else:
        cause = f"where more branches would leave {fit.least_error:.1%}; raise fit.branches, or set it to null"
    return [f"the model misses the {kind_of_data(curve)} by {error:.0%} (RMS), {cause}"]


def _local_miss(fit: DynamicFit, curve: MasterCurve) -> list[str]:
    """A few wrong rows vanish in the RMS error of many. A median passes over noise."""
    order = np.argsort(curve.omega)
    errors = (curve.response(fit.spectrum)[0].real / curve.modulus.real - 1)[order]
    errors = median_filter(errors, _NEIGHBOURS, mode="mirror")
    if abs(errors[worst := int(abs(errors).argmax())]) <= _POOR_LOCALLY:
        return []
    row = order[worst]
    where = f"relaxation modulus by {abs(errors[worst]):.0%} near {1 / curve.omega[row]:.3g} s"
    if not curve.is_relaxation[row]:
        where = f"storage modulus by {abs(errors[worst]):.0%} near {curve.omega[row] / (2 * np.pi):.3g} Hz"
    return [f"the model misses the {where}; look at the master curve, and choose the rows with lines"]


def kind_of_data(curve: MasterCurve) -> str:
    return "relaxation modulus" if curve.is_relaxation.all() else "DMA data"


def diagnose_dynamic(fit: DynamicFit, has_curves: bool) -> list[str]:
    curve, found = fit.curve_of(fit.fitted), [text for sweep in fit.sweeps for text in sweep.reading.warnings]
    found += _about_the_floor(fit) + [
        f"the temperature ramp in {name} does not superpose with the frequency sweeps, and is left out"
        for name in fit.unexplained_ramps
    ]
    if fit.shift and (gap := np.diff(np.sort(np.log10(curve.omega))).max()) > _WIDEST_GAP + 1e-9:
        mend = "add temperatures in between"
        found.append(f"the master curve has a gap of {gap:.2g} decades, across which the shift is uncertain; {mend}")
    kelvins = column(fit.fitted, "kelvins")
    if fit.shift and finds_a_shift(fit.sweeps) and np.ptp(fit.shift.log_factor(kelvins)) < _LEAST_SHIFT:
        found.append(
            "the data superpose without a shift, so the material does not depend on the temperature; if they are "
            "shifted already, skip their temperatures with columns"
        )
    least, at_rest = float(curve.shear.real.min()), float(np.exp(fit.spectrum[0]))
    if not has_curves and at_rest < _RELAXED * least:
        end = "longest time" if curve.is_relaxation[curve.omega.argmin()] else "lowest frequency"
        found.append(
            f"the shear modulus still falls at the {end}, so its value at rest, {at_rest:.3g} MPa, is a "
            "guess; add warmer sweeps, or a slow curve"
        )
    return found


def _about_the_floor(fit: DynamicFit) -> list[str]:
    if not fit.floor:
        return []
    curve = master_curve(fit.fitted, fit.shift, fit.nu)
    hertz = curve.omega[(curve.modulus.imag > 0) & (fit.floor.removed_from(curve).modulus.imag == 0)] / (2 * np.pi)
    level = f"tan δ = {fit.floor.up_to:.2g}" if fit.floor.of_tangent else f"{fit.floor.up_to:.2g} MPa in shear"
    return [
        "the loss modulus rests on a floor, of noise or of damping that the slope of the storage modulus does not "
        f"explain; below {level} it is left out, in {len(hertz)} rows from {hertz.min():.3g} to {hertz.max():.3g} Hz, "
        "and any constant part is subtracted from the rest, so the material damps less than was measured"
    ]


def shifts_by_isotherm(fit: DynamicFit) -> list[tuple[float, float, float]]:
    """Each one's kelvins, the law's log₁₀ a, and the log₁₀ a that would lay it best on the fitted curve by itself."""
    if not fit.shift or np.isnan(kelvins := column(fit.sweeps, "kelvins")).any():
        return []
    curve, groups, found = fit.curve_of(fit.sweeps), isotherms(kelvins), []

    def errors(decades: np.ndarray, rows: np.ndarray) -> np.ndarray:
        own = curve.of_rows(rows)
        return dataclasses.replace(own, omega=own.omega * 10 ** decades[0]).errors(fit.spectrum)

    for rows in (np.flatnonzero(groups == group) for group in range(groups.max() + 1)):
        by_law = float(fit.shift.log_factor(mean := float(kelvins[rows].mean())))
        found.append((mean, by_law, by_law + float(least_squares(errors, 0.0, args=(rows,), ftol=1e-5).x[0])))
    return found
