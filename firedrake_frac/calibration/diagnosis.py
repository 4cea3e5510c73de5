"""What a user should know before trusting a fitted material."""

from collections.abc import Sequence
from typing import get_args

import numpy as np

from ..config.materials import Material
from ..config.stability import Onset
from ..kernel import driver
from ..kernel.bulk import Bulk
from .curves import Curve
from .variables import LARGEST_ALPHA

_LOOSE = 0.7  # standard error of α, or of the logarithm of a modulus or τ: a factor of two
_NOISE_FLOOR = 1e-3  # of the largest stress: no measurement is better, however well it is fitted
_POOR = 0.08  # RMS error, of a curve's largest stress
_USUAL_MODULI, _POSSIBLE_MODULI = (1e-3, 10.0), (1e-5, 500.0)  # MPa


def misfits(curves: Sequence[Curve], predictions: Sequence[np.ndarray]) -> list[str]:
    found = []
    for curve, predicted in zip(curves, predictions, strict=True):
        share = np.sqrt(np.mean((predicted - curve.stress) ** 2)) / np.abs(curve.stress).max()
        if not np.isfinite(share):
            found.append(f"the material has no stable state along {curve.name}; do not use it")
        elif share > _POOR:
            mend = "check how it was read, and its test, or use more terms or branches"
            found.append(f"the model misses {curve.name} by {share:.0%} of its largest stress; {mend}")
    return found


def absurd_modulus(modulus: float, is_assumed: bool, suspects: str = "the units") -> list[str]:
    low, high = _USUAL_MODULI if is_assumed else _POSSIBLE_MODULI
    verdict = "unusual for a rubber or gel, and a unit was assumed" if is_assumed else "absurd for a rubber or gel"
    return [] if low <= modulus <= high else [f"a shear modulus of {modulus:.3g} MPa is {verdict}; check {suspects}"]


def absurdities(material: Material, curves: Sequence[Curve]) -> list[str]:
    modulus = sum(spring.shear_modulus for spring in material.springs)
    is_assumed = any(curve.reading.assumes_unit for curve in curves)
    return absurd_modulus(modulus, is_assumed, "the units, length and area") + absurd_exponents(material)


def absurd_exponents(material: Material) -> list[str]:
    exponents = [alpha for spring in material.springs for alpha in spring.parameters.get("alpha", ())]
    if any(abs(alpha) > 0.999 * LARGEST_ALPHA for alpha in exponents):
        mend = "check how the data were read, and do not trust the material beyond them"
        return [f"an exponent ended at its bound of ±{LARGEST_ALPHA:g}, which is absurd for a rubber; {mend}"]
    return []


def untested_times(material: Material, curves: Sequence[Curve]) -> list[str]:
    durations = [float(curve.time[-1]) for curve in curves if curve.time is not None]
    ramps = [float(curve.time[np.abs(curve.stretch - 1).argmax()]) for curve in curves if curve.time is not None]
    return [
        f"branches.{index}.tau = {branch.tau:.3g} s lies far outside the tested times, {min(ramps) / 100:.3g} to "
        f"{max(durations):.3g} s, so the data do not fix it; test at other rates, or use fewer branches"
        for index, branch in enumerate(material.branches)
        if branch.tau and not min(ramps) / 100 <= branch.tau <= 3 * max(durations)
    ]


def loose_parameters(names: Sequence[str], jacobian: np.ndarray, residuals: np.ndarray) -> list[str]:
    _, singular, directions = np.linalg.svd(jacobian, full_matrices=False)
    noise = max(float(np.sqrt(np.mean(residuals**2))), _NOISE_FLOOR)
    errors = noise * np.linalg.norm(directions / np.maximum(singular, 1e-12)[:, None], axis=0)
    loose = [name for name, error in zip(names, errors, strict=True) if error > _LOOSE]
    mend = "others fit as well; add other kinds of test, use fewer terms or branches, or hold some with fit.fixed"
    return [f"the data do not fix {', '.join(loose)}: {mend}"] if loose else []


def instabilities(material: Material, curves: Sequence[Curve], onsets: Sequence[Onset]) -> list[str]:
    """Within the tested stretches. Where the nominal stress falls, a specimen under a dead load necks or snaps."""
    stretch = np.concatenate([[1.0], *(curve.stretch for curve in curves)])
    stretch, found = np.geomspace(stretch.min(), stretch.max(), 200), []
    for mode in get_args(driver.Mode):
        for speed, step in {"slow": 1e30, "fast": 0.0}.items():
            (response,) = driver.drive(Bulk.of(material), [driver.Path(mode, step * np.arange(1, 201), stretch)])
            if (falling := np.diff(response.nominal_stress) < 0).any():
                loading = f"{speed} " * bool(material.branches) + mode.replace("_", " ")
                onset = f"its stress falls from a stretch of {stretch[falling.argmax()]:.3g}"
                found.append(f"the material is unstable in {loading} loading: {onset}")
                break
        else:
            within = (onset for onset in onsets if onset.mode == mode and stretch[0] <= onset.stretch <= stretch[-1])
            found += [
                f"the material is unstable from a stretch of {onset}, within the tested range" for onset in within
            ]
    return found
