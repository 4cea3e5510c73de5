"""What a bulk fit leaves in its folder."""

import itertools
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..config.materials import Material
from ..experiments.sweeps import Sweep
from ..results.folder import REPORT, SUMMARY
from ..results.page import Block, write_page
from ..results.plotting import BELOW, POINTS, colour, label, legend, panels, render, styled
from ..results.storage import csv_text, write_atomically, write_json
from .bulk import BulkResult
from .comparison import STABILITY, best_of, onsets_in_words, write_comparison
from .curves import Curve
from .dynamic_report import write_dynamic
from .material_file import SMALL_STRAIN, fit_comments, material_text

MATERIAL = "material.yaml"


def write_material(folder: Path, material: Material, *comments: str) -> str:
    write_atomically(folder / MATERIAL, text := material_text(material, comments))
    return text


def write_bulk_results(folder: Path, curves: Sequence[Curve], results: Sequence[BulkResult]) -> dict[str, Any]:
    """Of the best of the laws, beside a comparison if there are several."""
    result = best_of(results)
    read: list[Curve | Sweep] = [*curves, *(result.dynamic.sweeps if result.dynamic else ())]
    of_reading = [text for curve in curves for text in curve.reading.warnings]
    summary: dict[str, Any] = {
        "status": "completed",
        "law": result.law,
        **_figures_of(result, curves),
        "rms_error_by_curve": {curve.name: result.rms_error([curve]) for curve in curves},
        "held_out": [each.name for each in read if each.hold_out],
        "faults": result.faults,
        "warnings": list(dict.fromkeys([*result.faults, *of_reading, *result.warnings])),
        "readings": [str(each.reading) for each in read],
        "read_by_curve": {each.name: each.reading.summary() for each in read},
        "laws": {each.law: _figures_of(each, curves) | {"warnings": each.warnings} for each in results},
    }
    listing = write_material(folder, result.material, *fit_comments(result.faults, result.material, bool(curves)))
    comparison = write_comparison(folder, curves, results) if len(results) > 1 else []
    of_dma: list[Block] = []
    if result.dynamic:
        summary["dma"], of_dma = write_dynamic(folder, result.dynamic)
    of_curves = _write_curves(folder, curves, result) if curves else []
    write_json(folder / SUMMARY, summary)
    headline = f"RMS error of the fitted curves: {summary['rms_error'] or np.nan:.3g} MPa." if curves else SMALL_STRAIN
    blocks = [
        *[Block("Do not trust this fit as it stands", warnings=result.faults)] * bool(result.faults),
        *comparison,
        Block(text=headline, warnings=[text for text in summary["warnings"] if text not in result.faults]),
        *of_dma,
        *of_curves,
        Block("What was read", table=[["Curve", "Rows", "Columns", "Sign", "Left out"], *map(_account, read)]),
        Block("Material", listing=listing),
    ]
    write_page(folder / REPORT, f"Bulk fit: {folder.name}", blocks)
    return summary


def _write_curves(folder: Path, curves: Sequence[Curve], result: BulkResult) -> list[Block]:
    rms, predictions = result.rms_error, [result.predictions[curve] for curve in curves]
    write_atomically(folder / "curves.csv", csv_text(_rows(curves, predictions)))
    table = [[curve.name, curve.mode, "held out" if curve.hold_out else "fitted", rms([curve])] for curve in curves]
    with styled():
        fit, misfit = (render(_figure(curves, predictions, as_errors)) for as_errors in (False, True))
    stability = f"unstable from a stretch of {onsets_in_words(result)}" if result.onsets else "stable throughout"
    is_shifted = bool(result.material.shift) and any(curve.kelvins for curve in curves)
    return [
        Block("Data (points) and model (lines)", "Times are at the reference temperature." * is_shifted, image=fit),
        Block("Model minus data", image=misfit),
        Block("Stability", f"{STABILITY} This one is {stability}."),
        Block("Curves", table=[["Curve", "Test", "Use", "RMS error (MPa)"], *table]),
    ]


def _figures_of(result: BulkResult, curves: Sequence[Curve]) -> dict[str, Any]:
    return {
        "rms_error": result.rms_error([curve for curve in curves if not curve.hold_out]),
        "rms_error_held_out": result.rms_error([curve for curve in curves if curve.hold_out]),
        "unstable_from": [onset._asdict() for onset in result.onsets],
    }


def _rows(curves: Sequence[Curve], predictions: Sequence[np.ndarray]) -> Iterator[Sequence[Any]]:
    yield "curve", "stretch", "nominal_stress", "model_stress"
    for curve, predicted in zip(curves, predictions, strict=True):
        yield from zip(itertools.repeat(curve.name), curve.stretch.tolist(), curve.stress.tolist(), predicted.tolist())


def _account(curve: Curve | Sweep) -> list[str]:
    read = curve.reading
    columns = "; ".join([*read.columns, *read.remarks])
    return [curve.name, f"{read.rows} ({read.lines})", columns, read.sign, "; ".join(read.left_out) or "nothing"]


def _figure(curves: Sequence[Curve], predictions: Sequence[np.ndarray], as_errors: bool) -> Figure:
    """A panel for each kind of test and every four curves. Those that hold their stretch are drawn against time."""
    groups: dict[tuple[str, str], list[tuple[Curve, np.ndarray]]] = {}
    for curve, predicted in zip(curves, predictions, strict=True):
        groups.setdefault((curve.mode, curve.course), []).append((curve, predicted))
    cells = [
        (key, members[start : start + 4]) for key, members in groups.items() for start in range(0, len(members), 4)
    ]
    figure, axes = panels(len(cells), (5.4, 4.8) if len(cells) < 3 else (4.2, 4.2))
    for panel, ((mode, x), members) in zip(axes, cells, strict=True):
        lines = []
        for index, (curve, predicted) in enumerate(members):
            along, line = getattr(curve, x), predicted - curve.stress if as_errors else predicted
            if not as_errors:
                panel.plot(along, curve.stress, color=colour(index), markevery=1 + len(along) // 70, **POINTS)
            lines += panel.plot(along, line, color=colour(index), linestyle="--" if curve.hold_out else "-")
        panel.set(title=label(mode), xlabel=label(x), ylabel="Error (MPa)" if as_errors else label("nominal_stress"))
        legend(panel, lines, [curve.name + " (held out)" * curve.hold_out for curve, _ in members], **BELOW)
    return figure
