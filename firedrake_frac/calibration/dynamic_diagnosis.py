"""What a user should know before trusting a fit to DMA data."""

import dataclasses

import numpy as np
from scipy.optimize import least_squares

from .diagnosis import absurd_modulus
from .dynamic import DynamicFit, column, master_curve
from .spectrum import rms
from .superposition import isotherms

_POOR = 0.05  # RMS error
_WIDEST_GAP = 1.0  # decades
_RELAXED = 0.5  # the modulus at rest, of the least that was measured


def poor_dynamic_fit(fit: DynamicFit, has_curves: bool) -> list[str]:
    """Where the material does not give back the moduli that it was fitted to."""
    curve, found = master_curve(fit.fitted, fit.shift, fit.nu), []
    if (error := rms(curve.errors(fit.spectrum))) > _POOR:
        if fit.least_error > error / 2:
            cause = "and no number of branches would do much better: the data are noisy, or do not superpose"
        elif has_curves:
            cause = "so they disagree with the curves, or need more branches; check the units, modulus and temperature"
        else:
            cause = f"where more branches would leave {fit.least_error:.1%}; raise fit.branches, or set it to null"
        found.append(f"the model misses the DMA data by {error:.0%} (RMS), {cause}")
    return found


def diagnose_dynamic(fit: DynamicFit, has_curves: bool) -> list[str]:
    curve, found = master_curve(fit.fitted, fit.shift, fit.nu), poor_dynamic_fit(fit, has_curves)
    if fit.shift and (gap := np.diff(np.sort(np.log10(curve.omega))).max()) > _WIDEST_GAP + 1e-9:
        mend = "add temperatures in between"
        found.append(f"the master curve has a gap of {gap:.2g} decades, across which the shift is uncertain; {mend}")
    least, at_rest = float(curve.shear.real.min()), float(np.exp(fit.spectrum[0]))
    if not has_curves and at_rest < _RELAXED * least:
        found.append(
            f"the shear modulus still falls at the lowest frequency, so its value at rest, {at_rest:.3g} MPa, is a "
            "guess; add warmer sweeps, or a slow curve"
        )
    return found + absurd_modulus(least, any(sweep.reading.assumes_unit for sweep in fit.fitted))


def shifts_by_isotherm(fit: DynamicFit) -> list[tuple[float, float, float]]:
    """Each one's kelvins, the law's log₁₀ a, and the log₁₀ a that would lay it best on the fitted curve by itself."""
    if not fit.shift or np.isnan(kelvins := column(fit.sweeps, "kelvins")).any():
        return []
    curve, groups, found = master_curve(fit.sweeps, fit.shift, fit.nu), isotherms(kelvins), []

    def errors(decades: np.ndarray, rows: np.ndarray) -> np.ndarray:
        own = curve.of_rows(rows)
        return dataclasses.replace(own, omega=own.omega * 10 ** decades[0]).errors(fit.spectrum)

    for rows in (np.flatnonzero(groups == group) for group in range(groups.max() + 1)):
        by_law = float(fit.shift.log_factor(mean := float(kelvins[rows].mean())))
        found.append((mean, by_law, by_law + float(least_squares(errors, 0.0, args=(rows,), ftol=1e-5).x[0])))
    return found
