"""A study's figures. Each comes with the table of what it shows."""

import re
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..config.study import Plot
from ..results.cracks import crack_figure
from ..results.folder import Results
from ..results.plotting import MEASURED_LINE, label, legend, panels
from .claims import Selected, distinguishing
from .measures import MEASURES, measure

Drawn = tuple[Figure, list[list[Any]]]
_SNAPSHOTS = 5
_NUMBER_AND_UNIT = re.compile(r"([-+]?[\d.]+(?:e[-+]?\d+)?) ?(.*)")


def draw(plot: Plot, selected: Selected) -> Drawn | None:
    """None while there is nothing to show."""
    selected = [(variant, run) for variant, run in selected if run.summary.get("steps")]
    kinds = {"curves": _curves, "trend": _trend, "cracks": _cracks, "snapshots": _snapshots}
    return kinds[plot.kind](plot, selected) if selected else None


def _split(plot: Plot, selected: Selected, ys: tuple[str, ...]) -> tuple[Figure, list[tuple[Any, str, Selected]]]:
    """A panel for each y, and for each value of the label `panels`."""
    titles = list(dict.fromkeys(variant.labels.get(plot.panels or "", "") for variant, _ in selected))
    figure, axes = panels(
        len(titles) * len(ys), per_row=len(titles) if len(titles) in (2, 3) else 3 if len(titles) * len(ys) != 4 else 2
    )
    cells: list[tuple[Any, str, Selected]] = []
    for panel, (y, title) in zip(axes, ((y, title) for y in ys for title in titles), strict=True):
        panel.set(title=title, ylabel=label(y), xscale="log" if plot.log_x else "linear")
        panel.set_yscale("log" if plot.log_y else "linear")
        for axis in [panel.xaxis] * plot.log_x + [panel.yaxis] * plot.log_y:  # the style has no mathematical text
            axis.set_major_formatter(lambda value, _: f"{value:g}")
            axis.set_minor_formatter(lambda value, _: "")
        cells.append((panel, y, [case for case in selected if case[0].labels.get(plot.panels or "", "") == title]))
    return figure, cells


def _curves(plot: Plot, selected: Selected) -> Drawn | None:
    is_point = selected[0][1].is_point_test
    x, ys = (
        plot.x or ("stretch" if is_point else "displacement"),
        plot.ys or ("nominal_stress" if is_point else "force",),
    )
    if not (selected := [case for case in selected if {x, *ys} <= case[1].history.keys()]):  # a gauge's, say
        return None
    figure, cells = _split(plot, selected, ys)
    for panel, y, cases in cells:
        lines = [panel.plot(run.history[x], run.history[y])[0] for _, run in cases]
        panel.set(xlabel=label(x, is_point), ylabel=label(y, is_point))
        names = distinguishing(cases) if len(cases) > 1 else ["simulated"]
        measured = [(line, _measured(run, x, y)) for line, (_, run) in zip(lines, cases, strict=True)]
        shadows = [
            panel.plot(*pair, **MEASURED_LINE | {"color": line.get_color()})[0] for line, pair in measured if pair
        ]
        if shadows:
            lines, names = [*lines, Line2D([], [], **MEASURED_LINE)], [*names, "measured"]
        if len(lines) > 1:
            legend(panel, lines, names)
    rows = [
        [variant.name, *row]
        for variant, run in selected
        for row in zip(*(run.history[name].tolist() for name in (x, *ys)), strict=True)
    ]
    rows += [
        [f"{variant.name}, measured", *row]
        for variant, run in selected
        for row in zip(*(values.tolist() for values in _measured(run, x, *ys)), strict=True)
    ]
    return figure, [["case", x, *ys], *rows]


def _measured(run: Results, *names: str) -> list[np.ndarray]:
    """These columns of the run's measured curve, if it has them all."""
    columns = run.comparison.measured if run.comparison else {}
    return [columns[name] for name in names] if set(names) <= set(columns) else []


def _trend(plot: Plot, selected: Selected) -> Drawn:
    key = str(plot.x)
    if key in MEASURES and key not in selected[0][0].labels:
        return _between_measures(plot, selected)
    parsed = {text: _NUMBER_AND_UNIT.fullmatch(text) for text in (variant.labels[key] for variant, _ in selected)}
    units = {match[2] if match else None for match in parsed.values()}
    unit = units.pop() if len(units) == 1 else None  # labels that are not numbers of one unit stand as they are
    position = {text: float(match[1]) if match and unit is not None else text for text, match in parsed.items()}
    figure, cells = _split(plot, selected, plot.ys)
    for panel, y, cases in cells:
        names = distinguishing(cases, [key])
        series = {name: [case for case, its in zip(cases, names, strict=True) if its == name] for name in names}
        lines = [
            panel.plot(
                [position[variant.labels[key]] for variant, _ in points],
                [measure(y, run, plot.ys) for _, run in points],
                marker="o",
                markersize=4,
            )[0]
            for points in series.values()
        ]
        panel.set_xlabel(label(key.rpartition(".")[2]) + (f" ({unit})" if unit else ""))
        if len(series) > 1:
            legend(panel, lines, list(series))
    return figure, [
        ["case", key, *plot.ys],
        *(
            [variant.name, variant.labels[key], *(measure(y, run, plot.ys) for y in plot.ys)]
            for variant, run in selected
        ),
    ]


def _between_measures(plot: Plot, selected: Selected) -> Drawn:
    x, (figure, cells) = str(plot.x), _split(plot, selected, plot.ys)
    names = [x, *plot.ys]
    for panel, y, cases in cells:
        panel.plot(*([measure(name, run, names) for _, run in cases] for name in (x, y)), marker="o", markersize=4)
        panel.set_xlabel(label(x))
    rows = [[variant.name, *(measure(name, run, names) for name in names)] for variant, run in selected]
    return figure, [["case", *names], *rows]


def _cracks(plot: Plot, selected: Selected) -> Drawn | None:
    views = [
        (name, run, run.final_frame, False)
        for name, (_, run) in zip(distinguishing(selected), selected, strict=True)
        if run.final_frame
    ]
    rows = [[variant.name, measure("longer_crack", run), measure("shorter_crack", run)] for variant, run in selected]
    return (crack_figure(views), [["case", "longer_crack", "shorter_crack"], *rows]) if views else None


def _snapshots(plot: Plot, selected: Selected) -> Drawn | None:
    """The first selected case, deformed, at even stages of its crack's growth."""
    run = selected[0][1]
    steps, history = np.array(run.frame_steps[::-1], int), run.history
    if not len(steps):
        return None
    lengths = history["crack_length"][steps]
    chosen = dict.fromkeys(
        int(steps[abs(lengths - wanted).argmin()]) for wanted in np.linspace(lengths[-1], lengths[0], _SNAPSHOTS)
    )
    columns = ("time", "displacement", "force", "crack_length")
    views = [
        (f"{history['displacement'][step]:.4g} mm, {history['force'][step]:.3g} N", run, run.frame(step), True)
        for step in chosen
    ]
    return crack_figure(views), [list(columns), *([float(history[name][step]) for name in columns] for step in chosen)]
