"""A sweep's table and report."""

import collections
from typing import Any

from ..results.folder import REPORT
from ..results.measured import ERRORS
from ..results.measured_report import measured_blocks
from ..results.page import Block, write_page
from ..results.plotting import label, legend, panels, render, styled
from ..results.report import assumptions
from ..results.storage import csv_text, write_atomically
from .sweep import Sweep

TABLE = "sweep.csv"
_MAX_LEGEND_ENTRIES = 24


def write_overview(sweep: Sweep) -> None:
    names, *rows = table = sweep.table()
    write_atomically(sweep.folder / TABLE, csv_text(table))
    runs = sweep.runs
    counts = collections.Counter(run.status for run in runs)
    outcome = f"{', '.join(f'{count} {status}' for status, count in counts.items())}. {assumptions(runs)}"
    shown = [index for index, name in enumerate(names) if name not in ("overrides", "warnings", *ERRORS)]
    labelled = {key for member in sweep.members for key in member.labels}
    heading = [name if name in labelled else label(name) for name in names]
    counted = ["Warnings", *(len(run.warnings) or None for run in runs)]
    cells = [[*(row[index] for index in shown), count] for row, count in zip((heading, *rows), counted, strict=True)]
    warnings, cases = Block(warnings=sweep.warnings), Block("Cases", outcome, table=cells)
    measured = measured_blocks([(case.name or case.folder, run) for case, run in zip(sweep.members, runs, strict=True)])
    if sweep.study:
        from .study_report import study_blocks

        write_page(sweep.folder / REPORT, sweep.study["title"], [warnings, *study_blocks(sweep), *measured, cases])
    else:
        with styled():
            curves = Block("Curves", image=render(_overlay(sweep)))
        write_page(
            sweep.folder / REPORT, f"Sweep: {sweep.folder.absolute().name}", [warnings, curves, *measured, cases]
        )


def _overlay(sweep: Sweep) -> Any:
    runs = sweep.runs
    x, y = ("stretch", "nominal_stress") if runs[0].is_point_test else ("displacement", "force")
    followed = "displacement" if all(run.summary.get("control") == "force" for run in runs) else y
    figure, axes = panels(2, (5.0, 3.6 + 0.18 * min(len(runs), _MAX_LEGEND_ENTRIES)))
    for panel, pair in zip(axes, ((x, y), ("time", followed)), strict=True):
        lines = [panel.plot(*(run.history.get(name, []) for name in pair))[0] for run in runs]
        panel.set(xlabel=label(pair[0]), ylabel=label(pair[1]))
    if len(runs) <= _MAX_LEGEND_ENTRIES:
        legend(figure, lines, [member.name or member.folder for member in sweep.members], loc="outside lower center")
    return figure
