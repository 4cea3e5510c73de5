"""The look that all figures share."""

import contextlib
import io
import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.text import Text
from matplotlib.ticker import LogFormatter, LogFormatterMathtext
from matplotlib.transforms import ScaledTranslation

from ..state import DYNAMIC_COLUMNS

_COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999"]  # Okabe and Ito's
_STYLE: Any = {
    "text.parse_math": False,  # labels hold users' text
    "text.hinting": "no_hinting",  # which would take a tenth of a report's time
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.formatter.useoffset": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": cycler(linestyle=["-", "--", ":"]) * cycler(color=_COLOURS),
    "lines.linewidth": 1.4,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "pdf.fonttype": 42,
}
_LEFT, _RIGHT, _BOTTOM, _TOP = 0.9, 0.15, 0.5, 0.3  # inches around a fixed panel
_LABEL_DROP = 0.28  # inches: below a line of ticks, which then need not be measured
_PNG_EFFORT = 3  # of 9
BELOW = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.17)}  # for a legend too long to stand among the curves
POINTS = {"marker": "o", "linestyle": "", "markersize": 3, "markerfacecolor": "none", "markeredgewidth": 0.6}  # data
MEASURED_LINE: Any = {"color": "#555555", "linestyle": "-", "linewidth": 3, "alpha": 0.45, "zorder": 1}
UNITS = {
    "time": "s",
    "final_time": "s",
    "rupture_time": "s",
    "wall_time": "s",
    "displacement": "mm",
    "displacement_at_peak": "mm",
    "final_displacement": "mm",
    "displacement_at_90_percent": "mm",
    "crack_length": "mm",
    "crack_speed": "mm/s",
    "mean_crack_speed": "mm/s",
    "tip_speed": "mm/s",
    "crack_speed_at_tearing": "mm/s",
    "tip_height": "mm",
    **dict.fromkeys(DYNAMIC_COLUMNS, "N mm"),
    "force": "N",
    "peak_force": "N",
    "nominal_stress": "MPa",
    "peak_stress": "MPa",
    "shorter_crack": "mm",
    "longer_crack": "mm",
    "crack_heading": "°",
    "tearing_energy": "N/mm",
    "tearing_energy_at_peak": "N/mm",
    "tearing_energy_in_growth": "N/mm",
    "growth_per_cycle": "mm",
    "max_fatigue": "MPa",
    "force_at_onset": "N",
    "crack_left_end": "mm",
    "crack_tilt": "°",
    "pull_after_drop": "mm",
    "viscous_free_energy_at_peak": "N mm",
} | dict.fromkeys(
    ("external_work", "stored_energy", "viscous_dissipation", "fracture_energy", "viscous_free_energy"), "N mm"
)


def label(quantity: str, at_a_point: bool = False) -> str:
    name, unit = quantity.replace("_", " ").capitalize(), UNITS.get(quantity)
    unit = "MPa" if at_a_point and unit == "N mm" else unit  # there, energies are densities
    return f"{name} ({unit})" if unit else name


def colour(index: int) -> str:
    return _COLOURS[index % len(_COLOURS)]


@contextlib.contextmanager
def styled() -> Iterator[None]:
    """Figures are both made and saved within this."""
    with matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()  # a user's matplotlibrc may, for one, send all text through LaTeX
        matplotlib.rcParams.update(_STYLE)
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def panels(count: int, size: tuple[float, float] = (4.2, 3.3), per_row: int = 3) -> tuple[Figure, list[Any]]:
    columns, rows = min(count, per_row), -(-count // per_row)
    figure = Figure(figsize=(size[0] * columns, size[1] * rows), layout="constrained")
    return figure, [figure.add_subplot(rows, columns, index + 1) for index in range(count)]


def fixed_panels(count: int, size: tuple[float, float], per_row: int = 3, foot: float = 0) -> tuple[Figure, list[Any]]:
    """For figures without users' text. A layout that measures every label takes as long as all the rest of a report.

    `size` is that of one pair of axes, without its labels, and `foot` is room for a legend. Both are in inches.
    """
    columns, rows = min(count, per_row), -(-count // per_row)
    step_x, step_y = _LEFT + size[0] + _RIGHT, _BOTTOM + size[1] + _TOP
    width, height = step_x * columns, step_y * rows + foot
    figure = Figure(figsize=(width, height))
    grid = figure.add_gridspec(
        rows,
        columns,
        left=_LEFT / width,
        right=1 - _RIGHT / width,
        bottom=(_BOTTOM + foot) / height,
        top=1 - _TOP / height,
        wspace=(_LEFT + _RIGHT) / size[0],
        hspace=(_BOTTOM + _TOP) / size[1],
    )
    axes = [figure.add_subplot(grid[index]) for index in range(count)]
    drop = ScaledTranslation(0, -_LABEL_DROP, figure.dpi_scale_trans)
    for panel in axes:  # so that no tick outgrows its margin
        panel.ticklabel_format(scilimits=(-3, 6), useOffset=True)
        panel.locator_params(axis="y", nbins=5)
        panel.xaxis.set_label_coords(0.5, 0, panel.transAxes + drop)
    return figure, axes


def legend(owner: Any, lines: Sequence[Any], names: Sequence[str], **options: Any) -> None:
    shortened = [name if len(name) <= 70 else f"{name[:33]}…{name[-33:]}" for name in names]
    owner.legend(lines, [f" {name}" for name in shortened], **options)  # a leading _ would hide the entry


def _make_text_plain(figure: Figure) -> None:
    for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
        if isinstance(axis.get_major_formatter(), LogFormatterMathtext):  # its formulas would be shown unparsed
            axis.set_major_formatter("{x:g}")
            axis.set_minor_formatter(LogFormatter())
    for text in figure.findobj(Text):  # a file's name need not be valid Unicode
        text.set_text(text.get_text().encode(errors="backslashreplace").decode())


def render(figure: Figure, kind: str = "png", dpi: int = 110) -> bytes:
    _make_text_plain(figure)
    image = io.BytesIO()
    options: dict[str, Any] = {"pil_kwargs": {"compress_level": _PNG_EFFORT}} if kind == "png" else {}
    figure.savefig(image, format=kind, dpi=dpi, **options)
    return image.getvalue()
