"""Fits curves and DMA data together. The Maxwell branches share one shape at large strain, each with its own modulus.

Most branches that a master curve needs are too fast for any curve to show, so their shapes could not be told apart.
"""

import dataclasses
import math
from collections.abc import Sequence

import numpy as np
from scipy.optimize import least_squares

from ..config.branches import Branch, Spring
from ..config.fits import BulkOptions
from ..config.materials import Material
from ..errors import InputError
from ..experiments.sweep_rows import ONE_TEMPERATURE
from .bulk import MOST_ROWS, BulkResult, result_of, scout
from .curves import Curve
from .diagnosis import absurd_exponents, loose_parameters
from .dynamic import DynamicFit, column
from .dynamic_diagnosis import diagnose_dynamic
from .misfit import Misfit
from .parameters import AT_REST, Parameters, Start
from .spectrum import SHEAR_TIME, fit_spectrum

_EVALUATIONS, _STEP = 60, 1e-6
_IDLE = 1e-3  # of the modulus at rest: a branch that ends below it is dropped, unless their number was given
_DECADES_A_BRANCH, _MOST_SLOW_BRANCHES = 1.2, 4  # for the times that only the curves reach


def shaping_options(options: BulkOptions) -> BulkOptions:
    """Their one branch stands for the shape of all."""
    fixed = options.fixed | {"branches.0.tau": 1.0}
    return dataclasses.replace(options, branches=1, branch_terms=options.branch_terms or 1, fixed=fixed)


def branches_of(shape: Spring, moduli: np.ndarray, times: np.ndarray) -> tuple[Branch, ...]:
    """From the logarithms of their shear moduli and of their `tau`."""
    return tuple(
        Branch(**scaled(shape, math.exp(modulus)), tau=math.exp(time))
        for modulus, time in zip(moduli, times, strict=True)
    )


def scaled(spring: Spring, shear_modulus: float) -> dict:
    factor, units = shear_modulus / spring.shear_modulus, spring.energy.PARAMETERS
    values = {
        key: np.multiply(value, factor ** ("MPa" in units[key])).tolist() for key, value in spring.parameters.items()
    }
    return {"law": spring.law, **values, "nu": spring.nu}


@dataclasses.dataclass(frozen=True, eq=False)
class _Unknowns:
    """Those of `shaping`, and then the branches' part of a spectrum, unless that is `held`."""

    shaping: Parameters
    branches: int
    held: np.ndarray

    @property
    def owners(self) -> list[int | None]:
        shape = [AT_REST if owner == AT_REST else None for owner in self.shaping.owners]
        return [*shape, *([] if len(self.held) else [*range(self.branches)] * 2)]

    def material(self, values: np.ndarray, only: int | None = None) -> Material:
        shape, own = np.split(np.append(values, self.held), [len(self.shaping.free)])
        material, chosen = (
            self.shaping.material(shape),
            slice(None) if only is None else np.arange(self.branches) == only,
        )
        return dataclasses.replace(material, branches=branches_of(material.branches[0], *own.reshape(2, -1)[:, chosen]))

    def spectrum(self, values: np.ndarray) -> np.ndarray:
        shape, own = np.split(values, [len(self.shaping.free)])
        return np.append(math.log(self.shaping.material(shape).equilibrium.shear_modulus), own)


def fit_jointly(curves: Sequence[Curve], dynamic: DynamicFit, options: BulkOptions, shaping: Parameters) -> BulkResult:
    fitted, master, count = [curve for curve in curves if not curve.hold_out], dynamic.curve, len(shaping.free)
    kelvins = np.append(column(dynamic.sweeps, "kelvins"), [curve.kelvins for curve in curves if curve.kelvins])
    if dynamic.unexplained_ramps and not dynamic.shift and np.ptp(kelvins) > ONE_TEMPERATURE:
        problem = "its temperature ramp does not superpose with the frequency sweeps, so the curves cannot be shifted"
        raise InputError(f"{dynamic.unexplained_ramps[0]}: {problem}; fit tests at one temperature")
    spectrum = _with_slow_branches(dynamic, fitted, options)
    held = _Unknowns(shaping, len(spectrum.values) // 2, spectrum.values[1:])

    def draw(rng: np.random.Generator, _: Misfit) -> Start:
        start = shaping.draw_start(rng)
        drawn = math.log(shaping.material(start.values).equilibrium.shear_modulus)
        return dataclasses.replace(start, values=start.values + shaping.moduli * (spectrum.values[0] - drawn))

    shape = scout(held, fitted, options, shaping.law, draw)[0]
    unknowns = dataclasses.replace(held, held=np.empty(0))
    misfit = Misfit(unknowns, fitted, MOST_ROWS, options.steps)
    # The two kinds of data count alike, however many rows each has.
    weights = [np.mean([each.weight for each in data]) for data in (dynamic.fitted, fitted)]
    weight = math.sqrt(weights[0] / weights[1] * len(misfit.measured) / master.measured.sum())

    def errors(values: np.ndarray) -> np.ndarray:
        return np.append(misfit(values), weight * master.errors(unknowns.spectrum(values)))

    def jacobian(values: np.ndarray) -> np.ndarray:
        slopes = weight * master.jacobian(now := unknowns.spectrum(values))
        at_rest = [
            (unknowns.spectrum(values + step)[0] - now[0]) / _STEP for step in _STEP * np.eye(count, len(values))
        ]
        return np.vstack([misfit.jacobian(values), np.hstack([np.outer(slopes[:, 0], at_rest), slopes[:, 1:]])])

    values, *bounds = (
        np.append(getattr(shape, key), getattr(spectrum, key)[1:]) for key in ("values", "lower", "upper")
    )
    best = least_squares(errors, values.clip(*bounds), jacobian, bounds, ftol=1e-4, max_nfev=_EVALUATIONS)
    material, found = unknowns.material(best.x), unknowns.spectrum(best.x)
    moduli, times = found[1:].reshape(2, -1)
    kept = np.flatnonzero((moduli >= min(found[0] + math.log(_IDLE), moduli.max())) | bool(options.branches))
    material = dataclasses.replace(material, branches=tuple(material.branches[index] for index in kept))
    dynamic = dataclasses.replace(dynamic, spectrum=np.concatenate([found[:1], moduli[kept], times[kept]]))
    # The shape's own size means nothing, since each branch is scaled.
    told = np.delete(np.arange(count), np.flatnonzero(shaping.moduli & np.equal(shaping.owners, 0))[0])
    names = [shaping.free[index].replace("branches.0", "branches") for index in told]
    warnings = [*diagnose_dynamic(dynamic, has_curves=True), *loose_parameters(names, best.jac[:, told], best.fun)]
    free, faults = count - 1 + 2 * len(kept), absurd_exponents(material)
    return result_of(shaping.law, material, free, best.cost, curves, options, warnings, dynamic, faults)


def _with_slow_branches(dynamic: DynamicFit, curves: Sequence[Curve], options: BulkOptions) -> Start:
    """A spectrum. What DMA takes for the modulus at rest may still relax in a test that lasts longer."""
    master, spectrum = dynamic.curve, dynamic.spectrum
    slowest, longest = master.log_times[1], math.log(max(curve.time[-1] for curve in curves if curve.time is not None))
    room = min(_MOST_SLOW_BRANCHES, options.branches // 2 if options.branches else _MOST_SLOW_BRANCHES)
    added = int(np.clip(round((longest - slowest) / math.log(10) / _DECADES_A_BRANCH), 0, room))
    if added and options.branches:
        spectrum = fit_spectrum(master, options.branches - added)
    moduli, times = np.split(spectrum, [len(spectrum) // 2 + 1])
    slow_times = np.linspace(slowest, longest, 2 * added + 1)[1::2] - math.log(SHEAR_TIME)
    values = np.concatenate([moduli, np.full(added, moduli[0] - math.log(10)), times, slow_times])
    lower, upper = master.bounds(count := len(values) // 2)
    upper[count + 1 :] = max(upper[-1], longest)
    return Start(values, lower, upper)


def small_strain_result(dynamic: DynamicFit, template: Material, options: BulkOptions) -> BulkResult:
    """DMA data alone give neo-Hookean branches."""
    shape, spectrum = Spring(**{"mu": [1.0], "alpha": [2.0], "nu": options.nu}), dynamic.spectrum  # type: ignore[arg-type]
    equilibrium = Spring(**scaled(shape, math.exp(spectrum[0])))
    branches = branches_of(shape, *spectrum[1:].reshape(2, -1))
    material = dataclasses.replace(template, equilibrium=equilibrium, branches=branches, regions={})
    return result_of("ogden", material, len(spectrum), 0.0, [], options, diagnose_dynamic(dynamic, False), dynamic)
