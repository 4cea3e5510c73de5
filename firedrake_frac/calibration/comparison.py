"""Several laws, fitted to the same curves: how well each does, and where it is unstable."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..config.stability import FARTHEST
from ..results.page import Block
from ..results.plotting import POINTS, colour, label, legend, panels, render, styled
from ..results.storage import csv_text, write_atomically
from .bulk import BulkResult
from .curves import Curve
from .material_file import fit_comments, material_text

TABLE, MATERIALS = "laws.csv", "materials"
STABILITY = (
    f"A law is followed, at constant volume, from a stretch of {1 / FARTHEST:g} to {FARTHEST:g} in the three tests. "
    "It is unstable where its nominal stress falls, or it fails Drucker's criterion."
)
_MOST_PANELS = 12


def best_of(results: Sequence[BulkResult]) -> BulkResult:
    """The closest fit of those that are stable over the tested stretches, if any is."""
    return min(results, key=lambda result: (not result.is_stable_as_tested, result.misfit))


def onsets_in_words(result: BulkResult) -> str:
    return ", ".join(map(str, result.onsets)) or f"(stable from {1 / FARTHEST:g} to {FARTHEST:g})"


def law_table(curves: Sequence[Curve], results: Sequence[BulkResult]) -> list[list[Any]]:
    held_out = [curve for curve in curves if curve.hold_out]
    names = ["Law", "Parameters", "RMS error (MPa)", *["Held out (MPa)"] * bool(held_out), "Unstable from a stretch of"]
    rows = [
        [
            result.law,
            result.unknowns,
            result.rms_error([curve for curve in curves if not curve.hold_out]),
            *[result.rms_error(held_out)] * bool(held_out),
            onsets_in_words(result),
        ]
        for result in sorted(results, key=lambda result: result.misfit)
    ]
    return [names, *rows]


def write_comparison(folder: Path, curves: Sequence[Curve], results: Sequence[BulkResult]) -> list[Block]:
    (folder / MATERIALS).mkdir(exist_ok=True)
    for result in results:
        others = [warning for warning in result.warnings if warning not in result.faults]
        text = material_text(result.material, [*fit_comments(result.faults, result.material), *others])
        write_atomically(folder / MATERIALS / f"{result.law}.yaml", text)
    write_atomically(folder / TABLE, csv_text(table := law_table(curves, results)))
    best = best_of(results)
    choice = "is the closest of those that are stable over the tested stretches"
    if not best.is_stable_as_tested:
        choice = "is the closest, and none is stable over the tested stretches"
    text = f"{STABILITY} {best.law} {choice}; the rest of this page is about it. All are in {MATERIALS}/."
    warnings = [f"{result.law}: {warning}" for result in results if result is not best for warning in result.warnings]
    with styled():
        return [Block("Laws", text, warnings, table, render(_figure(curves[:_MOST_PANELS], results)))]


def _figure(curves: Sequence[Curve], results: Sequence[BulkResult]) -> Figure:
    figure, axes = panels(len(curves), (4.2, 3.6))
    for panel, curve in zip(axes, curves, strict=True):
        along = getattr(curve, curve.course)
        lines = [
            panel.plot(along, result.predictions[curve], color=colour(index))[0] for index, result in enumerate(results)
        ]
        lines += panel.plot(along, curve.stress, color="black", markevery=1 + len(along) // 70, **POINTS)
        low, high, margin = curve.stress.min(), curve.stress.max(), 0.15 * np.ptp(curve.stress)
        panel.set(xlabel=label(curve.course), ylabel=label("nominal_stress"), ylim=(low - margin / 3, high + margin))
        panel.set_title(curve.name[-45:] + " (held out)" * curve.hold_out)
    legend(figure, lines, [*(result.law for result in results), "data"], loc="outside lower center", ncols=3)
    return figure
