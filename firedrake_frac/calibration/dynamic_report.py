"""The DMA part of a bulk fit's summary, tables and report."""

import dataclasses
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from ..config.section import to_plain
from ..config.shifts import keys_of
from ..config.temperatures import FREEZING, in_words, kelvin
from ..experiments.sweeps import Sweep
from ..results.page import Block
from ..results.plotting import POINTS, legend, panels, render, styled
from ..results.storage import write_columns
from .dynamic import DynamicFit, column, master_curve
from .dynamic_diagnosis import kind_of_data, shifts_by_isotherm
from .spectrum import SHEAR_TIME, MasterCurve, rms

TABLE = "master_curve.csv"
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_LINE: Any = {"color": "black", "linewidth": 1}


def write_dynamic(folder: Path, fit: DynamicFit) -> tuple[dict[str, Any], list[Block]]:
    """Returns its parts of the summary and of the report."""
    curve, shifts = master_curve(fit.sweeps, fit.shift, fit.nu), shifts_by_isotherm(fit)
    model, degrees = curve.response(fit.spectrum)[0], column(fit.sweeps, "kelvins") - FREEZING
    columns: dict[str, np.ndarray] = {
        "curve": column(fit.sweeps, "name"),
        "modulus": np.where(curve.in_shear, "shear", "tension"),
        "temperature": np.where(np.isnan(degrees), np.array(None), degrees.round(9)),
    }
    of_sine = {
        "frequency": (frequency := column(fit.sweeps, "frequency")),
        "reduced_frequency": curve.omega / (2 * np.pi),
        "storage_modulus": curve.modulus.real,
        "loss_modulus": curve.modulus.imag,
        "model_storage_modulus": model.real,
        "model_loss_modulus": model.imag,
    }
    of_step = {
        "time": 1 / (2 * np.pi * frequency),
        "reduced_time": 1 / curve.omega,
        "relaxation_modulus": curve.modulus.real,
        "model_relaxation_modulus": model.real,
    }
    for chosen, own in ((~curve.is_relaxation, of_sine), (curve.is_relaxation, of_step)):
        columns |= {name: np.where(chosen, values, np.array(None)) for name, values in own.items() if chosen.any()}
    write_columns(folder / TABLE, {name: values.tolist() for name, values in columns.items()})
    summary: dict[str, Any] = {
        "data": kind_of_data(curve),
        "rms_error": relative_error(fit, fit.fitted),
        "rms_error_by_file": {sweep.name: relative_error(fit, [sweep]) for sweep in fit.sweeps},
        "branches": len(fit.spectrum) // 2,
        **to_plain(keys_of(fit.shift)),
        "shift_factors": [
            {"temperature": kelvins - FREEZING, "log10_by_law": by_law, "log10_by_itself": by_itself}
            for kelvins, by_law, by_itself in shifts
        ],
    }
    moduli, times = np.split(np.exp(fit.spectrum), [summary["branches"] + 1])
    rows = [["at rest", moduli[0], None, None]]
    rows += [
        [n, modulus, tau, SHEAR_TIME * tau] for n, (modulus, tau) in enumerate(zip(moduli[1:], times, strict=True))
    ]
    with styled():
        image = render(_figure(fit, curve, degrees, shifts))
    at = f" at {in_words(kelvin(fit.shift.reference))}" if fit.shift else ""
    return summary, [
        Block(f"Master curve{at}", f"Data (points) and model (lines). {outcome(summary)}.", image=image),
        Block("Branches", table=[["Branch", "Shear modulus (MPa)", "tau (s)", "Shear relaxes in (s)"], *rows]),
    ]


def outcome(summary: dict[str, Any]) -> str:
    count, law = summary["branches"], "WLF" if summary["wlf"] else "Arrhenius" * bool(summary["arrhenius"])
    fitted = f"{count} branch{'es' * (count > 1)}" + f" and {law}" * bool(law)
    return f"RMS error of the {summary['data']} {summary['rms_error']:.1%}, with {fitted}"


def relative_error(fit: DynamicFit, sweeps: list[Sweep]) -> float:
    curve = fit.curve_of(sweeps)
    return rms(curve.errors(fit.spectrum) / curve.weights)


def _figure(
    fit: DynamicFit, curve: MasterCurve, degrees: np.ndarray, shifts: list[tuple[float, float, float]]
) -> Figure:
    sines, steps, has_shifts = (
        np.flatnonzero(~curve.is_relaxation),
        np.flatnonzero(curve.is_relaxation),
        len(shifts) > 1,
    )
    count = 3 * bool(len(sines)) + 2 * bool(len(steps)) + has_shifts
    figure, axes = panels(count, (5.0, 3.6), per_row=2 if count in (2, 4) else 3)
    axes, scale = list(axes), ScalarMappable(Normalize(degrees.min(), degrees.max()), "coolwarm")
    for rows, draw, own in ((sines, _draw_sines, axes[:3]), (steps, _draw_steps, axes[3 * bool(len(sines)) :][:2])):
        if len(rows):
            colours = scale.to_rgba(degrees[rows]) * [0.85, 0.85, 0.85, 1] if has_shifts else "#0072B2"
            draw(
                own, fit, curve.of_rows(rows), {"s": 12, "facecolors": "none", "edgecolors": colours, "linewidths": 0.7}
            )
    if has_shifts and fit.shift:
        kelvins, _, by_itself = np.array(shifts).T
        fine, panel = np.linspace(kelvins[0], kelvins[-1], 200), axes[count - 1]
        lines = panel.plot(fine - FREEZING, fit.shift.log_factor(fine), "-", **_LINE)
        lines += panel.plot(kelvins - FREEZING, by_itself, color="black", **POINTS | {"markersize": 5})
        panel.set(xlabel="Temperature (°C)", ylabel="log₁₀ a")
        legend(panel, lines, ["the law", "each temperature by itself"])
        figure.colorbar(scale, ax=axes[1], label="Temperature (°C)")
    return figure


def _draw_sines(axes: list[Axes], fit: DynamicFit, curve: MasterCurve, dots: dict[str, Any]) -> None:
    (moduli, tangent, errors), marks = axes, []
    for omega, line in _model_lines(fit, curve):
        moduli.plot(omega / (2 * np.pi), line.real, "-", omega / (2 * np.pi), line.imag, "--", **_LINE)
        tangent.plot(omega / (2 * np.pi), line.imag / line.real, "-", **_LINE)
    hertz, model = curve.omega / (2 * np.pi), curve.response(fit.spectrum)[0]
    for part, marker in ((np.real, "o"), (np.imag, "v")):
        marks.append(moduli.scatter(hertz, part(curve.modulus), marker=marker, **dots))
        errors.scatter(hertz, 100 * (part(model) / part(curve.modulus) - 1), marker=marker, **dots)
    tangent.scatter(hertz, curve.modulus.imag / curve.modulus.real, **dots)
    tangent.set(ylabel="tan δ")
    legend(moduli, marks, ["storage", "loss"])
    _label(axes, curve, "Modulus", "Reduced frequency (Hz)" if fit.shift else "Frequency (Hz)")


def _draw_steps(axes: list[Axes], fit: DynamicFit, curve: MasterCurve, dots: dict[str, Any]) -> None:
    moduli, errors = axes
    for omega, line in _model_lines(fit, curve):
        moduli.plot(1 / omega, line.real, "-", **_LINE)
    moduli.scatter(1 / curve.omega, curve.modulus.real, **dots)
    errors.scatter(1 / curve.omega, 100 * (curve.response(fit.spectrum)[0].real / curve.modulus.real - 1), **dots)
    _label(axes, curve, "Relaxation modulus", "Reduced time (s)" if fit.shift else "Time (s)")


def _model_lines(fit: DynamicFit, curve: MasterCurve) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    omega = np.geomspace(curve.omega.min(), curve.omega.max(), 400)
    for row in np.unique(curve.in_shear, return_index=True)[1]:
        yield omega, dataclasses.replace(curve.of_rows(np.full(len(omega), row)), omega=omega).response(fit.spectrum)[0]


def _label(axes: list[Axes], curve: MasterCurve, modulus: str, along: str) -> None:
    """The first panel has the moduli, and the last the errors."""
    symbols = " and ".join("G" if in_shear else "E" for in_shear in np.unique(curve.in_shear))
    axes[0].set(yscale="log", ylabel=f"{modulus} {symbols} (MPa)")
    axes[-1].set(ylabel="Model minus data (%)")
    for panel in axes:
        panel.set(xscale="log", xlabel=along)
        panel.xaxis.set_major_formatter(lambda value, _: "10" + f"{np.log10(value):.0f}".translate(_RAISED))
