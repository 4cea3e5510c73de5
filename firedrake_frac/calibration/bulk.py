"""Fits an energy and Maxwell branches to curves, by least squares from several seeded starts."""

import dataclasses
import functools
import logging
from collections.abc import Callable, Sequence

import numpy as np

from ..config.fits import BulkOptions
from ..config.materials import Material
from ..config.shifts import keys_of
from ..config.stability import Onset, onsets_of_instability
from ..errors import InputError
from ..law_cautions import about_the_energies
from . import diagnosis
from .coverage import range_of
from .curves import Curve
from .dynamic import DynamicFit
from .dynamic_diagnosis import poor_dynamic_fit
from .misfit import Misfit, Unknowns
from .parameters import Parameters, Start
from .prediction import Predictor

log = logging.getLogger(__name__)
MOST_ROWS = 400  # of one curve, in the search
_MOST_REPEATED = 4
# Every start gets a short search on a coarse time grid, and the best few a full one.
_SCOUTING_EVALUATIONS, _SCOUTING_ROWS, _FINALISTS, _FINAL_EVALUATIONS = 40, 60, 2, 100


@dataclasses.dataclass(frozen=True, eq=False)
class BulkResult:
    law: str
    material: Material
    unknowns: int
    misfit: float  # what the search minimized
    predictions: dict[Curve, np.ndarray]  # at every row
    onsets: list[Onset]  # of instability
    is_stable_as_tested: bool
    faults: list[str]  # the warnings that make the material unfit to be trusted
    warnings: list[str]  # all, the faults first
    dynamic: DynamicFit | None

    def rms_error(self, curves: Sequence[Curve]) -> float | None:
        errors = [self.predictions[curve] - curve.stress for curve in curves]
        value = float(np.sqrt(np.mean(np.concatenate(errors) ** 2))) if curves else np.nan
        return value if np.isfinite(value) else None


def fit_bulk(curves: Sequence[Curve], options: BulkOptions, parameters: Parameters) -> BulkResult:
    fitted = [curve for curve in curves if not curve.hold_out]
    if (rows := sum(len(curve.stress) for curve in fitted)) <= len(parameters.free):
        raise InputError(
            f"data: {rows} rows cannot fix {len(parameters.free)} parameters; lower fit.terms or fit.branches"
        )
    starts = scout(parameters, fitted, options, parameters.law, functools.partial(_start, parameters))
    misfit = Misfit(parameters, fitted, MOST_ROWS, options.steps)
    finals = [misfit.search(start, _FINAL_EVALUATIONS)[1] for start in starts[:_FINALISTS]]
    best = min(finals, key=lambda found: found.cost)
    material = parameters.material(best.x)
    warnings = diagnosis.untested_times(material, fitted)
    warnings += diagnosis.loose_parameters(parameters.free, best.jac, best.fun)
    faults = diagnosis.absurdities(material, fitted)
    return result_of(parameters.law, material, len(parameters.free), best.cost, curves, options, warnings, None, faults)


def scout(
    unknowns: Unknowns,
    curves: Sequence[Curve],
    options: BulkOptions,
    law: str,
    draw: Callable[[np.random.Generator, Misfit], Start],
) -> list[Start]:
    """Where each start's short search ends, the best first."""
    misfit = Misfit(unknowns, curves, _SCOUTING_ROWS, _SCOUTING_ROWS)
    rng, scouted = np.random.default_rng(options.seed), []
    for number in range(1, options.starts + 1):
        scouted.append(misfit.search(draw(rng, misfit), _SCOUTING_EVALUATIONS))
        log.info(
            "%sstart %d of %d: error %.3g%% of the largest stress",
            f"{law}, " * (len(options.laws) > 1),
            number,
            options.starts,
            100 * np.sqrt(np.mean(scouted[-1][1].fun ** 2)),
        )
    return [start for start, _ in sorted(scouted, key=lambda result: result[1].cost)]


def result_of(
    law: str,
    material: Material,
    unknowns: int,
    misfit: float,
    curves: Sequence[Curve],
    options: BulkOptions,
    warnings: Sequence[str],
    dynamic: DynamicFit | None = None,
    faults: Sequence[str] = (),
) -> BulkResult:
    material = dataclasses.replace(material, **keys_of(dynamic.shift if dynamic else material.shift))
    fitted = [curve for curve in curves if not curve.hold_out]
    predictions = Predictor(curves, options.steps)(material) if curves else []
    onsets = onsets_of_instability([material.equilibrium], material.springs)
    faults = [*(poor_dynamic_fit(dynamic, bool(curves)) if dynamic else ()), *faults]
    unstable = diagnosis.instabilities(material, fitted, onsets) if curves else []
    if curves:
        faults = [
            *diagnosis.unfit_data(curves, predictions),
            *diagnosis.misfits(curves, predictions),
            *diagnosis.change_of_volume(material, Predictor(fitted, options.steps).volume_changes(material)),
            *faults,
            *(unstable or diagnosis.instabilities_nearby(fitted, onsets)),
        ]
    fitted_on = dataclasses.replace(range_of(curves, dynamic), warnings=_in_brief(faults))
    return BulkResult(
        law=law,
        material=dataclasses.replace(material, fitted_on=fitted_on),
        unknowns=unknowns,
        misfit=float(misfit),
        predictions=dict(zip(curves, predictions, strict=True)),
        onsets=onsets,
        is_stable_as_tested=not unstable,
        faults=faults,
        warnings=list(dict.fromkeys([*faults, *warnings, *(() if unstable else about_the_energies(material))])),
        dynamic=dynamic,
    )


def _in_brief(faults: Sequence[str]) -> tuple[str, ...]:
    """Every run repeats these, so they are few, and leave out the advice that follows the semicolon."""
    return tuple(dict.fromkeys(fault.rpartition("; ")[0] or fault for fault in faults))[:_MOST_REPEATED]


def _start(parameters: Parameters, rng: np.random.Generator, misfit: Misfit) -> Start:
    start = parameters.draw_start(rng)
    # The stress is proportional to all moduli together, so their best common factor is known.
    predicted = misfit(start.values) + misfit.measured
    factor = max(predicted @ misfit.measured / (predicted @ predicted), 1e-12)
    return dataclasses.replace(start, values=start.values + parameters.moduli * np.log(factor))
