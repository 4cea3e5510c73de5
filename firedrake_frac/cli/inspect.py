"""`status` and `report`."""

import argparse
import contextlib
import logging
from collections.abc import Sequence
from typing import Any

from ..campaign.sweep import MANIFEST, Sweep
from ..config.hydra_settings import is_within
from ..config.loader import amend
from ..config.overrides import key_of
from ..config.section import to_plain
from ..errors import InputError
from ..experiments.measured import read_measured
from ..results.folder import (
    FINISHED,
    FIT,
    REPORT,
    SUMMARY,
    Results,
    read_results,
    record_errors,
    warnings_of,
    write_config,
)
from ..results.measured import MEASURED, errors_in_words
from ..results.page import format_cell
from ..results.storage import locked, read_json, write_json
from .console import show
from .request import take_folder

log = logging.getLogger(__name__)


def status(arguments: argparse.Namespace) -> int:
    folder = take_folder(arguments)
    if (folder / MANIFEST).exists():
        print_status(Sweep.open(folder))
    elif (folder / FIT).exists():
        if runs := [Results(path.parent) for path in sorted(folder.glob("runs/*/config.yaml"))]:
            _print_runs(runs)
        fit = Results(folder)
        show(f"The fit is {fit.status}.")
        _print_warnings(
            fit.warnings if fit.status in FINISHED else warnings_of({run.folder.name: run for run in runs}, "run")
        )
    else:
        _print_runs([run := read_results(folder)])
        _print_warnings(run.warnings)
    return 0


def report(arguments: argparse.Namespace) -> int:
    from ..campaign.overview import write_overview
    from ..results.report import write_report

    folder = take_folder(arguments, overrides_follow=True)
    if (folder / FIT).exists():
        raise InputError(
            f"{folder}: is a fit, which writes its own report as it ends; for a toughness fit, use `resume`"
        )
    if (folder / MANIFEST).exists():
        sweep = Sweep.open(folder)
        sweep.make_folders()
        _set_measured(sweep.runs, arguments.words)
        for run in sweep.runs:
            if arguments.animate or (arguments.words and (run.folder / REPORT).exists()):
                write_report(run, animate=arguments.animate and bool(run.frame_steps))
        write_overview(sweep)
    else:
        _set_measured([read_results(folder)], arguments.words)
        write_report(read_results(folder), arguments.animate)
    log.info("Report: %s", folder / REPORT)
    return 0


def _set_measured(runs: Sequence[Results], overrides: Sequence[str]) -> None:
    """Gives finished runs a measured curve, or another. Every file is read before any run is changed."""
    if not overrides:
        return
    if others := [text for text in overrides if "=" not in text or not is_within(key_of(text), ["measured"])]:
        raise InputError(f"{key_of(others[0])}: `report` takes one folder, and of the keys only measured")
    if runs[0].is_point_test:
        raise InputError(
            "measured: is a specimen's force and displacement; compare a material's curves with `fit bulk`"
        )
    if live := [run for run in runs if run.status == "running"]:
        raise InputError(f"{live[0].folder}: is in use by a live run; wait for its end")
    sources = [amend(run.config, overrides).measured for run in runs]
    curves = [read_measured(source) for source in sources if source]
    for text in dict.fromkeys(curve.reading for curve in curves):
        log.info("%s", text)
    for text in dict.fromkeys(text for curve in curves for text in curve.warnings):
        log.warning("%s", text)
    for run, source in zip(runs, sources, strict=True):
        with locked(run.folder):
            kept = _without_the_curves(run)
            (run.folder / MEASURED).unlink(missing_ok=True)  # a file of the same name may have been mended
            write_config(run.folder, run.config | {"measured": to_plain(source)})
            if run.summary:
                comparison = Results(run.folder).comparison
                warnings = [*kept, *(comparison.curve.warnings if comparison else ())]
                write_json(run.folder / SUMMARY, run.summary | {"warnings": warnings})
            if (figures := record_errors(run.folder)) and len(runs) == 1:
                log.info("%s", errors_in_words(figures))


def _without_the_curves(run: Results) -> list[str]:
    """A run's warnings, less those about the measured curve that it has had so far."""
    with contextlib.suppress(InputError):  # a damaged copy is what `report` is asked to replace
        if run.comparison:
            return [text for text in run.warnings if text not in run.comparison.curve.warnings]
    return run.warnings


def print_status(sweep: Sweep) -> None:
    names, *rows = sweep.table()
    notes = ["note", *map(_note, sweep.runs)]
    print_table([[*row[:-2], note] for row, note in zip((names, *rows), notes, strict=True)])
    _print_warnings(sweep.warnings)
    if sweep.study and sweep.study["claims"] and (claims := sweep.folder / "claims.json").exists():
        from ..campaign.claims import Verdict

        show("")
        print_table([[sweep.study["title"]], [sweep.study["description"]]])
        print_table(
            [[verdict.word, verdict.claim] for verdict in (Verdict(**entry) for entry in read_json(claims)["claims"])]
        )


def _print_runs(runs: Sequence[Results]) -> None:
    figures = ("peak_force", "displacement_at_peak", "rupture_time")
    print_table(
        [
            ["run", "status", *figures, "note"],
            *([run.folder, run.status, *map(run.summary.get, figures), _note(run)] for run in runs),
        ]
    )


def _print_warnings(warnings: Sequence[str]) -> None:
    for text in warnings:
        print_table([[f"warning: {text}"]])


def _note(run: Results) -> str:
    """Where an unfinished run stands. The history is written at every step, the summary only at checkpoints."""
    warned = f"{count} warning{'s' * (count > 1)}" if (count := len(run.warnings)) else ""
    if run.status in FINISHED:
        return warned
    times = run.history["time"]
    reached = f"at step {len(times) - 1}, {times[-1]:.5g} s" if len(times) else ""
    return "; ".join(filter(None, [reached, run.summary.get("reason"), warned]))


def print_table(rows: Sequence[Sequence[Any]]) -> None:
    cells = [["".join(c if c.isprintable() else "?" for c in format_cell(value)) for value in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        show("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())
