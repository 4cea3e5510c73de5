"""What a toughness fit leaves in its folder."""

import dataclasses
import math
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from ..config.fitted_range import FittedRange
from ..config.materials import Material
from ..results.folder import REPORT, SUMMARY, Results, warnings_of
from ..results.measured_report import in_percent, measured_blocks
from ..results.page import Block, write_page
from ..results.plotting import BELOW, colour, label, legend, panels, render, styled
from ..results.report import assumptions
from ..results.storage import write_json
from .bulk_report import write_material
from .fracture_parameters import ASSUMED_HYDROSTATIC, OF_THE_TEARS, PARAMETERS
from .search import POOR_MATCH
from .tear_checks import about_own_values, in_brief
from .tear_plan import Plan
from .tears import Match
from .toughness import ToughnessResult

_TO_DETERMINE = {
    "gc": "a test with a long notch, at a low rate",
    "gc_fast": "faster tests",
    "r_ref": "tests at rates on both sides of the change in Gc, and within it",
    "steepness": "more tests at rates within the change in Gc",
    "strength": "a test without a notch",
    "hydrostatic": "a poker chip",
}


def write_toughness_results(folder: Path, plan: Plan, result: ToughnessResult) -> dict[str, Any]:
    best, predicted = result.best, result.prediction.matches if result.prediction else []
    runs = result.runs
    doubts = list(_about_the_match(plan, result))
    warnings = [*doubts, *_about_the_fit(plan, result), *warnings_of(runs, "test")]
    summary = {
        "status": "completed",
        "gc": result.material.toughness.gc,
        "parameters": {
            each.name: {"value": each.value, "interval": each.interval, "is_determined": bool(each.interval)}
            for each in result.estimates
        },
        "scatter": result.scatter,
        "length_scale": result.material.length_scale,
        "runs_per_test": len(result.rounds),
        "nearest_run": {
            "gc": result.material.toughness.gc,
            **best.setting.values,
            "values": _plain(best.matches, runs),
        },
        "predictions": _plain(predicted, runs),
        "warnings": warnings,
    }
    outcome = ", ".join(map(str, result.estimates))
    basis = "" if result.material.strength else " They hold for this length scale and the mesh size of the fit."
    material = _with_warnings(result.material, doubts)
    listing = write_material(folder, material, f"Fitted to tears, with 95% intervals: {outcome}.{basis}")
    write_json(folder / SUMMARY, summary)
    with styled():
        image = render(_figure(plan, result))
    rows = [
        [match.test, _described(plan, match.test), use, *match[1:], in_percent(match.error)]
        for use, matches in (("fitted", best.matches), ("held out", predicted))
        for match in matches
    ]
    blocks = [
        Block(
            text=f"{outcome}, after {len(result.rounds)} runs of each test. The intervals hold 95% if a measured value "
            f"scatters by {result.scatter:.1%}. They leave out errors of the bulk and of the model. "
            + assumptions(list(runs.values())),
            warnings=warnings,
        ),
        Block(
            "Simulated and measured",
            f"In N and mm. The fitted tests are from the nearest run, with {str(best.setting).rstrip(',')}.",
            table=[["Test", "Settings", "Use", "Quantity", "Measured", "Simulated", "Error"], *rows],
            image=image,
        ),
        *measured_blocks([(f"test {index}", run) for index, run in runs.items()]),
        Block("Material", listing=listing),
    ]
    write_page(folder / REPORT, f"Toughness fit: {folder.name}", blocks)
    return summary


def _plain(matches: Sequence[Match], runs: Mapping[int, Results]) -> list[dict[str, Any]]:
    return [match._asdict() | {"error": match.error, "warnings": runs[match.test].warnings} for match in matches]


def _with_warnings(material: Material, warnings: Sequence[str]) -> Material:
    """For every run with the material to repeat."""
    if not warnings:
        return material
    fitted = material.fitted_on or FittedRange()
    added = (OF_THE_TEARS + text for text in warnings)
    return dataclasses.replace(material, fitted_on=dataclasses.replace(fitted, warnings=(*fitted.warnings, *added)))


def _described(plan: Plan, index: int) -> str:
    return "; ".join([in_brief(plan.runs[index]), *plan.data[index].overrides])


def _about_the_match(plan: Plan, result: ToughnessResult) -> Iterator[str]:
    for each in result.estimates:
        if not each.interval:
            yield (
                f"the data do not determine {each.name}: half or twice {each.value:.3g} {PARAMETERS[each.name].unit} "
                f"may fit as well; add {_TO_DETERMINE[each.name]}, or leave it out of fit.parameters"
            )
    if (worst := max(abs(match.error) for match in result.best.matches)) > POOR_MATCH:
        what = "single Gc" if list(plan.start) == ["gc"] else "set of values"
        obstacle = f". The search was held back by {result.obstacle}" * bool(result.obstacle)
        advice = obstacle or "; check each test's sizes and rate, and the bulk fit"
        yield f"no {what} matches all measurements: one is off by {worst:.0%}{advice}"


def _about_the_fit(plan: Plan, result: ToughnessResult) -> Iterator[str]:
    given, material = plan.runs[plan.fitted[0]].material, result.material
    yield from about_own_values(list(plan.start), plan.runs)
    if result.setting.longest < math.inf:
        yield (
            f"material.length_scale: was lowered from {max(run.material.length_scale for run in plan.runs):g} to "
            f"{result.setting.longest:g} mm, to stay below the ceiling for this strength and toughness"
        )
    if material.strength and not given.strength and "hydrostatic" not in plan.start:
        yield (
            f"material.strength.hydrostatic: is assumed, at {ASSUMED_HYDROSTATIC:g} times the tension; "
            "thin sheets hardly feel it, but for a thick or bonded part fit it to a poker chip"
        )
    for test in result.prediction.unbroken if result.prediction else ():
        yield f"test {test} ended before it broke, so its prediction is only a bound; raise loading.max_displacement"


def _figure(plan: Plan, result: ToughnessResult) -> Figure:
    figure, (curves, trials) = panels(2, (4.8, 4.4))
    runs = result.runs.items()
    lines = []
    for index, run in runs:
        test, style = plan.data[index], {"color": colour(index)}
        displacement, force = abs(run.history["displacement"]), abs(run.history["force"])
        lines += curves.plot(displacement, force, linestyle="--" if test.hold_out else "-", **style)
        for name, value in test.measured.items():
            (curves.axhline if name == "peak_force" else curves.axvline)(value, linestyle=":", linewidth=0.9, **style)
    curves.set(title="Dotted lines mark the measured values", xlabel=label("displacement"), ylabel=label("force"))
    legend(curves, lines, [f"test {index}" + " (held out)" * plan.data[index].hold_out for index, _ in runs], **BELOW)
    for column, match in enumerate(result.best.matches):
        ratios = [1 + tried.matches[column].error for tried in result.rounds]
        trials.plot(range(1, len(ratios) + 1), ratios, marker="o", color=colour(match.test))
    trials.axhline(1, color="grey", linewidth=0.7)
    trials.set(title="The search, with its probes", xlabel="Round", ylabel="Simulated / measured")
    trials.locator_params(axis="x", integer=True)
    return figure
