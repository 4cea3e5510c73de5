"""The report of one run."""

import itertools
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from ..config.files import read_yaml, to_yaml
from ..config.grips import AXES
from ..config.shifting import isothermal
from ..config.shipped import shipped
from ..errors import InputError
from ..state import DYNAMIC_COLUMNS
from .cracks import crack_figure, write_animation
from .folder import REPORT, Results
from .measured_report import measured_blocks
from .page import Block, write_page
from .plotting import fixed_panels, label, legend, panels, render, styled

ANIMATION = "crack.gif"
_MOST_NAMED = 12  # grips: a longer legend would crowd out the curves
_HEADLINES = (
    "peak_stress",
    "peak_force",
    "displacement_at_peak",
    "cycles_to_rupture",
    "final_time",
    "final_displacement",
    "steps",
    "staggered_iterations",
    "wall_time",
)
_ENERGIES = ("external_work", "stored_energy", "viscous_dissipation", "fracture_energy")
_ORIGINS = {
    "poker_chip": "The default size of poker_chip is that of a disc of Gent and Lindley (1959).",
    "dumbbell": "The dumbbells' default dimensions are partly assumed, and not checked against the standards.",
}


def write_report(results: Results, animate: bool = False) -> None:
    summary = results.summary
    names = [name for name in _HEADLINES if summary.get(name) is not None]
    outcome = f"{summary.get('status', 'pending').capitalize()}: {summary.get('reason') or 'not finished'}."
    blocks = [
        Block(text=f"{_describe(results)} {_temperature(results)}".strip()),
        Block(
            text=outcome,
            warnings=results.warnings,
            table=[list(map(label, names)), [summary[name] for name in names]],
        ),
    ]
    blocks += measured_blocks([("simulated", results)])
    with styled():
        blocks.append(
            Block("Curves", image=render(_point_curves(results) if results.is_point_test else _curves(results)))
        )
        if "cycle" in results.history:
            blocks.append(Block("Fatigue", "At the maximum of each recorded cycle.", image=render(_life(results))))
        if added := _added_curves(results):
            blocks.append(Block("Grips and gauge", image=render(added)))
        if frame := results.final_frame:
            views = [("Reference", results, frame, False), ("Deformed", results, frame, True)]
            blocks.append(Block("Crack", _symmetry(results), image=render(crack_figure(views, fixed_layout=True))))
    if animate:
        if not results.frame_steps:
            raise InputError(f"{results.folder}: has no frames to animate; run a specimen with output.frames above 0")
        write_animation(results, results.folder / ANIMATION)
        blocks.append(Block("Animation", image=(results.folder / ANIMATION).read_bytes()))
    blocks.append(
        Block("Configuration", f"In N, mm, s and MPa. {assumptions([results])}", listing=to_yaml(results.config))
    )
    write_page(results.folder / REPORT, f"Run: {results.folder.absolute().name}", blocks)


def _describe(results: Results) -> str:
    """The case in a line. The whole config stands at the end of the page."""
    config = results.config
    if results.is_point_test:
        return f"The undamaged material at a point, {config['test']['mode'].replace('_', ' ')}."
    material, geometry, loading = config["material"], config["geometry"], config["loading"]
    specimen = Path(geometry["file"]).name if geometry["kind"] == "mesh" else geometry["kind"]
    rate = f" at {60 * loading['rate']:.4g} mm/min" if "rate" in loading else ""
    toughness = " to ".join(
        f"{material['toughness'][key]:.4g}" for key in ("gc", "gc_fast") if material["toughness"][key]
    )
    return (
        f"Specimen: {specimen}, {geometry['kinematics'].replace('_', ' ')}. Load: {loading['kind']}{rate}. "
        f"Gc = {toughness} N/mm, ℓ = {material['length_scale']:.4g} mm, β_vi = {material['beta_vi']:g}."
        + "".join(f" With {option}." for option in _options(config))
    )


def _options(config: dict[str, Any]) -> Iterator[str]:
    """An older run's config lacks their keys."""
    material, solver = config["material"], config["solver"]
    if strength := material.get("strength"):
        yield f"a tensile strength of {strength['tension']:.4g} MPa"
    if fatigue := material.get("fatigue"):
        yield f"fatigue from {fatigue['threshold']:.4g} MPa" + ", and jumps over cycles" * solver["cycle_jump"]
    if solver.get("inertia"):
        yield "inertia"


def _temperature(results: Results) -> str:
    temperature = results.config["test" if results.is_point_test else "loading"].get("temperature")
    factor = results.summary.get("shift_factor")
    return isothermal(temperature, factor) if temperature and factor else ""


def _symmetry(results: Results) -> str:
    planes = [f"{AXES[int(axis)]} = {place:g}" for axis, place in sorted(results.summary.get("mirrors", {}).items())]
    return (
        f"The model is mirrored at {' and '.join(planes)} mm. Here and in fields.pvd, displacements are measured from "
        "there, so two opposite grips each move by half. The curves are those of the whole specimen."
    ) * bool(planes)


def assumptions(runs: list[Results]) -> str:
    """Where the sizes of the runs' built-in specimens come from."""
    geometries = [run.config["geometry"] for run in runs if not run.is_point_test]
    paper = read_yaml(shipped("conf") / "geometry/sent_paper.yaml")
    width, height, thickness, notch = (paper[key] for key in ("width", "height", "thickness", "notch_length"))
    second_hand = (
        f"The size of sent_paper, {width} × {height} × {thickness} mm with a notch of {notch} mm, is the paper's at "
        "second hand, as the reproduction Welcome2Machine/cutting_rubber_soul on GitHub reads it."
    )

    def note(geometry: dict[str, Any]) -> str:
        if (kind := geometry["kind"]) == "sent" and (geometry["width"], geometry["height"]) == (width, height):
            return second_hand
        return _ORIGINS.get(kind, f"The default dimensions of {kind} are assumed, not taken from the paper.")

    return " ".join(dict.fromkeys(note(geometry) for geometry in geometries if geometry["kind"] != "mesh"))


def _point_curves(results: Results) -> Figure:
    history = results.history
    figure, (by_stretch, by_time, energies) = fixed_panels(3, (2.75, 2.4))
    for axes, x in ((by_stretch, "stretch"), (by_time, "time")):
        axes.plot(history.get(x, []), history.get("nominal_stress", []))
        axes.set(xlabel=label(x), ylabel=label("nominal_stress"))
    for name in ("stored_energy", "viscous_dissipation"):
        energies.plot(history["time"], history[name], label=name.replace("_", " "))
    energies.set(xlabel=label("time"), ylabel="Energy density (MPa)")
    energies.legend()
    return figure


def _curves(results: Results) -> Figure:
    history, is_monotonic = results.history, results.config["loading"]["kind"] == "monotonic"
    names = [name for name in (*_ENERGIES, *DYNAMIC_COLUMNS) if name in history]
    figure, (load, course, energies) = fixed_panels(3, (2.75, 2.4), foot=0.25 if len(names) == len(_ENERGIES) else 0.45)
    along = "displacement" if is_monotonic else "time"
    followed = (
        "crack_length" if is_monotonic else "displacement" if results.summary.get("control") == "force" else "force"
    )
    for axes, x, y in ((load, "displacement", "force"), (course, along, followed)):
        axes.plot(history[x], history[y])
        axes.set(xlabel=label(x), ylabel=label(y))
    for name in names:
        energies.plot(history[along], history[name], label=name.replace("_", " "))
    energies.set(xlabel=label(along), ylabel="Energy (N mm)")
    figure.legend(loc="lower right", ncols=len(_ENERGIES))
    return figure


def _life(results: Results) -> Figure:
    history = results.history
    follows, is_peak = (
        "displacement" if results.summary.get("control") == "force" else "force",
        history["cycle"] % 1 == 0.5,
    )
    figure, axes = fixed_panels(3, (2.75, 2.4))
    for panel, name in zip(axes, (follows, "max_damage", "crack_length"), strict=True):
        panel.plot(history["cycle"][is_peak], history[name][is_peak], marker=".", markersize=3)
        panel.set(xlabel=label("cycle"), ylabel=label(name))
    return figure


def _added_curves(results: Results) -> Figure | None:
    """Of the columns that only some specimens have."""
    history, grips = results.history, list(results.summary.get("peak_forces", ()))
    if not (count := bool(grips) + ("gauge_strain" in history)):
        return None
    figure, axes = panels(count)
    if grips:
        lines = [
            axes[0].plot(history["displacement"], history[f"force_{name}"], linestyle=style)[0]
            for name, style in zip(grips, itertools.cycle(("-", "--", ":")))  # equal reactions would hide each other
        ]
        axes[0].set(xlabel=label("displacement"), ylabel="Force on each grip (N)")
        if len(grips) <= _MOST_NAMED:
            legend(axes[0], lines, grips)
        else:
            axes[0].set_title(f"{len(grips)} grips; history.csv has each by name")
    if "gauge_strain" in history:
        axes[-1].plot(history["gauge_strain"], history["force"])
        axes[-1].set(xlabel=label("gauge_strain"), ylabel=label("force"))
    return figure
