"""What a toughness fit leaves in its folder."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..config.fits import NotchedTest
from ..config.materials import Material
from ..results.folder import REPORT, SUMMARY
from ..results.page import Block, write_page
from ..results.plotting import label, legend, panels, render, styled
from ..results.report import assumptions
from ..results.storage import write_json
from .bulk_report import write_material
from .toughness import ToughnessSearch

_POOR_MATCH = 0.05


def write_toughness_results(
    folder: Path, tests: Sequence[NotchedTest], search: ToughnessSearch, material: Material
) -> dict[str, Any]:
    best, gc = search.best, material.toughness.gc
    measured = [(index, name, value) for index, test in enumerate(tests) for name, value in test.measured.items()]
    table = [
        [index, name, value, simulated]
        for (index, name, value), simulated in zip(measured, best.simulated.tolist(), strict=True)
    ]
    warnings = list(dict.fromkeys(text for run in best.runs for text in run.summary["warnings"]))
    if (worst := abs(best.misfit).max()) > _POOR_MATCH:
        warnings.append(f"no single Gc matches all measurements: one is off by {worst:.0%}")
    summary = {
        "status": "completed",
        "gc": gc,
        "runs_per_test": len(search.rounds),
        "nearest_run": {
            "gc": best.gc,
            "values": [dict(zip(("test", "quantity", "measured", "simulated"), row, strict=True)) for row in table],
        },
        "warnings": warnings,
    }
    listing = write_material(
        folder, material, "toughness.gc is fitted, for this length scale and the mesh size of the fit."
    )
    write_json(folder / SUMMARY, summary)
    with styled():
        figure, (trials, curves) = panels(2)
        rounds = sorted(search.rounds, key=lambda tried: tried.gc)
        lines = trials.plot(
            [tried.gc for tried in rounds],
            [tried.simulated / [row[2] for row in table] for tried in rounds],
            marker="o",
        )
        trials.axhline(1, color="grey", linewidth=0.7)
        trials.set(xlabel="Gc (N/mm)", ylabel="Simulated / measured")
        legend(trials, lines, [f"test {index}, {name.replace('_', ' ')}" for index, name, _ in measured])
        lines = [curves.plot(run.history["displacement"], run.history["force"])[0] for run in best.runs]
        curves.set(title=f"Gc = {best.gc:g} N/mm", xlabel=label("displacement"), ylabel=label("force"))
        legend(curves, lines, [f"test {index}" for index in range(len(tests))])
        image = render(figure)
    blocks = [
        Block(
            text=f"Gc = {gc:.4g} N/mm, after {len(rounds)} runs of each test. {assumptions(best.runs)}",
            warnings=warnings,
        ),
        Block("Search", image=image),
        Block(
            f"The nearest run, with Gc = {best.gc:g} N/mm",
            "In N and mm.",
            table=[["Test", "Quantity", "Measured", "Simulated"], *table],
        ),
        Block("Material", listing=listing),
    ]
    write_page(folder / REPORT, f"Toughness fit: {folder.name}", blocks)
    return summary
