"""What a user should know before trusting a fitted material."""

from collections.abc import Mapping, Sequence
from typing import get_args

import numpy as np

from ..config.materials import Material
from ..config.stability import MODES, Onset
from ..experiments.slack import noise_of
from ..kernel import driver
from ..kernel.bulk import Bulk
from ..tables.table import listed
from .curves import Curve
from .softening import softening
from .variables import LARGEST_ALPHA

_LOOSE = 0.7  # standard error of α, or of the logarithm of a modulus or τ: a factor of two
_NOISE_FLOOR = 1e-3  # of the largest stress: no measurement is better, however well it is fitted
_POOR = 0.08  # RMS error, of a curve's largest stress
_MATCHED = 1.2  # RMS error, over the noise
_FAR_OFF, _FEW_ROWS = 0.15, 0.02  # the error of one row, likewise, and the share of the rows that may have it
_SMALL, _POOR_START = 1 / 3, 0.3  # that share of a curve's strain, and the mean error there over the mean stress
_RUBBERY, _INCOMPRESSIBLE = 0.45, 0.499  # Poisson's ratios from which the user asks for so little change of volume:
_SWOLLEN, _SWOLLEN_SLIGHTLY = 0.3, 0.05
_JUST_BEYOND = 1.5  # times the tested logarithmic strain, or the tested stretch
_USUAL_MODULI, _POSSIBLE_MODULI = (1e-3, 10.0), (1e-5, 500.0)  # MPa


def unfit_data(curves: Sequence[Curve], predictions: Sequence[np.ndarray]) -> list[str]:
    """What no choice of parameters can mend."""
    fitted = {curve: predicted for curve, predicted in zip(curves, predictions, strict=True) if not curve.hold_out}
    found = list(dict.fromkeys(fault for curve in fitted for fault in curve.reading.faults))
    is_matched = all(_rms(fitted[curve] - curve.stress) < _MATCHED * noise_of(curve.stress) for curve in fitted)
    if not is_matched and (loss := softening(list(fitted))):
        found.append(
            f"the curves soften by {loss:.0%} once they have been loaded (Mullins effect), which the model lacks "
            "and a branch can only mimic; choose the first loading, or a later cycle, with lines"
        )
    return found


def misfits(curves: Sequence[Curve], predictions: Sequence[np.ndarray]) -> list[str]:
    """The worst curve first."""
    errors = {curve: predicted - curve.stress for curve, predicted in zip(curves, predictions, strict=True)}
    if lost := [curve.name for curve in curves if not np.isfinite(errors[curve]).all()]:
        return [f"the material has no stable state along {listed(lost, 3)}; do not use it"]
    shares = {curve: _rms(errors[curve]) / np.abs(curve.stress).max() for curve in curves}
    if missed := sorted((curve for curve in curves if shares[curve] > _POOR), key=lambda curve: -shares[curve]):
        others = f", and {listed([curve.name for curve in missed[1:]], 3)} by over {_POOR:.0%}" * (len(missed) > 1)
        mend = "check how it was read, and its test, or use more terms or branches"
        return [f"the model misses {missed[0].name} by {shares[missed[0]]:.0%} of its largest stress{others}; {mend}"]
    fitted = {curve: error for curve, error in errors.items() if not curve.hold_out}
    return _miss_in_places(fitted) or _miss_at_small_stretch(fitted)


def _rms(values: np.ndarray) -> float:
    return float(np.sqrt(np.mean(values**2)))


def _miss_in_places(errors: Mapping[Curve, np.ndarray]) -> list[str]:
    """A slip, a jump or another test's rows, which the good rows of a curve hide in its RMS error."""
    found = []
    for curve, error in errors.items():
        peak = np.abs(curve.stress).max()
        is_missed = np.abs(error) > max(_FAR_OFF * peak, 4 * noise_of(curve.stress))
        if is_missed.sum() > max(1, _FEW_ROWS * len(error)):
            stretch = curve.stretch[np.abs(error).argmax()]
            found.append(
                f"the model misses {is_missed.sum()} rows of {curve.name} by over {_FAR_OFF:.0%} of its largest "
                f"stress, most at a stretch of {stretch:.3g}; leave them out with lines, or use more terms or branches"
            )
    return found[:1]


def _miss_at_small_stretch(errors: Mapping[Curve, np.ndarray]) -> list[str]:
    """A curve that ends steeply hides its start from least squares, and the start gives the modulus."""
    found = []
    for curve, error in errors.items():
        strain = np.abs(curve.stretch - 1)
        rows = slice(int(np.argmax(strain > _SMALL * strain.max())))
        measured, miss = curve.stress[rows], error[rows]
        if len(miss) > 3 and measured.any() and abs(miss.mean()) > 4 * noise_of(measured) / np.sqrt(len(miss)):
            found.append((abs(miss.mean()) / np.abs(measured).mean(), curve.name, curve.stretch[rows][-1]))
    share, name, stretch = max(found, default=(0.0, "", 1.0))
    problem = f"the model misses the small stretches of {name}, up to {stretch:.3g}, by {share:.0%}"
    mend = "use more terms or another law, check fit.nu and the curve's zero, or end the curve sooner with lines"
    return [f"{problem}, so its modulus is off; {mend}"] if share > _POOR_START else []


def change_of_volume(material: Material, changes: Sequence[float]) -> list[str]:
    """The bulk modulus follows from ν and the modulus at rest, so a law that stiffens steeply outgrows it."""
    nu, change = material.equilibrium.nu, np.nan_to_num(changes).max(initial=0)
    if nu < _RUBBERY or change < (_SWOLLEN if nu < _INCOMPRESSIBLE else _SWOLLEN_SLIGHTLY):
        return []
    problem = f"with nu = {nu}, the law changes its volume by {change:.0%} along the curves, as no rubber does"
    return [f"{problem}; bring fit.nu nearer to 0.5"]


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
    shortest, longest = np.inf, 0.0
    for time, stretch in ((curve.time, curve.stretch) for curve in curves if curve.time is not None):
        ramp, first_step = time[np.abs(stretch - 1).argmax()], time[np.argmax(time > 0)]
        shortest, longest = min(shortest, np.clip(first_step, ramp / 1000, ramp / 100)), max(longest, time[-1])
    return [
        f"branches.{index}.tau = {branch.tau:.3g} s lies far outside the tested times, {shortest:.3g} to "
        f"{longest:.3g} s, so the data do not fix it; test at other rates, or use fewer branches"
        for index, branch in enumerate(material.branches)
        if branch.tau and not shortest <= branch.tau <= 3 * longest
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


def instabilities_nearby(curves: Sequence[Curve], onsets: Sequence[Onset]) -> list[str]:
    """A little beyond the tested strains, in any test and either sense: any part with a corner gets there."""

    def strain(mode: str, stretch: float | np.ndarray) -> float:
        """Equivalent, so ln λ in uniaxial tension."""
        return float(np.abs(np.log(stretch)).max() * np.linalg.norm(MODES[mode]) / np.sqrt(1.5))

    tested = max(strain(curve.mode, curve.stretch) for curve in curves)
    reach = max(_JUST_BEYOND * tested, tested + np.log(_JUST_BEYOND))
    if not (near := sorted((each for each in onsets if strain(*each) <= reach), key=lambda each: strain(*each))):
        return []
    mend = "add another kind of test or larger stretches, use fewer terms, or compare the laws with fit.law=all"
    return [f"the material is unstable just beyond its data, from a stretch of {', '.join(map(str, near[:3]))}; {mend}"]
