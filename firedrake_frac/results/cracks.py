"""Pictures of the damage on the whole specimen."""

import dataclasses
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure

from ..specimen.mesh import EDGES
from ..state import SEVERED
from .fields import Frame
from .folder import Results
from .outlines import borders, surface
from .plotting import fixed_panels, panels, styled

_COLOURS = LinearSegmentedColormap.from_list("damage", ["#dbe7f0", "#a9c4dc", "#f2c14e", "#d1495b", "#1a0a12"])
_THINNEST = 0.01  # of a strip's width: a narrower slot would not show
_LABELS = 0.6  # inches of a panel that its labels take
_EDGE_ON = 1e-6  # the z of a normal, below which its face is not seen
_BORDER = "#0b3c5d"
_SCALE = ScalarMappable(Normalize(0, 1), _COLOURS)


@dataclasses.dataclass(frozen=True, eq=False)
class Picture:
    """Linear triangles in the x-y plane."""

    nodes: np.ndarray
    triangles: np.ndarray
    displacement: np.ndarray
    damage: np.ndarray
    borders: np.ndarray  # the edges between regions


def picture_of(frame: Frame, mirrors: Mapping[Any, float]) -> Picture:
    """Mirrors the modelled part into the whole. A 3D specimen is seen from the front."""
    nodes, displacement, damage = frame.nodes, frame.displacement, frame.damage
    triangles, owners, normals = surface(nodes, frame.cells, np.eye(nodes.shape[1])[-1])
    lines = np.empty((0, 2), int)
    if frame.region is not None:
        is_seen = normals[:, -1] > _EDGE_ON
        lines = borders(nodes, triangles[is_seen], frame.region[owners[is_seen]])
    nodes, displacement = nodes[:, :2], displacement[:, :2]
    for axis, position in ((int(axis), position) for axis, position in mirrors.items() if int(axis) < 2):
        flip = np.where(np.arange(2) == axis, -1, 1)
        triangles, lines = (np.vstack([entities, entities + len(nodes)]) for entities in (triangles, lines))
        nodes = np.vstack([nodes, nodes * flip + position * (1 - flip)])
        displacement, damage = np.vstack([displacement, displacement * flip]), np.tile(damage, 2)
    return Picture(nodes, triangles, displacement, damage, lines)


def draw_damage(axes: Any, picture: Picture, deformed: bool, notches: Sequence[Any] = ()) -> None:
    points, triangles, lines = picture.nodes, picture.triangles, picture.borders
    if deformed:  # severed cells are left out, so that the crack gapes
        points = points + picture.displacement
        cell_size = np.linalg.norm(np.diff(picture.nodes[triangles[:, EDGES[3]]], axis=2), axis=3).max(axis=(1, 2))
        stretched = (
            np.linalg.norm(np.diff(points[triangles[:, EDGES[3]]], axis=2), axis=3).max(axis=(1, 2)) > 8 * cell_size
        )
        worst = picture.damage[triangles]
        triangles = triangles[~((worst.min(axis=1) > SEVERED) | (stretched & (worst.max(axis=1) > SEVERED)))]
        lines = lines[picture.damage[lines].max(axis=1) <= SEVERED]
    else:
        axes.add_collection(LineCollection(notches, colors="black", linewidths=0.9, linestyles="solid"))
    if len(lines):
        axes.add_collection(LineCollection(points[lines], colors=_BORDER, linewidths=0.7, linestyles="solid", zorder=2))
    axes.set(aspect="equal", xlabel="x (mm)", ylabel="y (mm)")
    if len(triangles):
        axes.tripcolor(
            *points.T,
            triangles,
            picture.damage,
            shading="gouraud",
            cmap=_COLOURS,
            norm=Normalize(0, 1),
            rasterized=True,
        )


def notch_lines(geometry: Mapping[str, Any]) -> list[Any]:
    """A slit has no width, so it has to be drawn."""
    if not geometry.get("notch_length") or geometry.get("notch_width", 0) > _THINNEST * geometry["width"]:
        return []
    length, width, height = geometry["notch_length"], geometry["width"], geometry["height"]
    left = geometry["notch_height"] or height / 2
    if geometry["kinematics"] == "axisymmetric":
        return [[(width / 2 - length, left), (width / 2, left)]]
    right = height - left if geometry["kind"] == "dent_asymmetric" else left
    return [[(0, left), (length, left)], [(width - length, right), (width, right)]][
        : 1 + geometry["kind"].startswith("dent")
    ]


def crack_figure(views: Sequence[tuple[str, Results, Frame, bool]], fixed_layout: bool = False) -> Figure:
    """Panels from (title, run, frame, whether deformed). Deformed ones share their scale.

    A fixed layout is quicker, and has room for short titles only.
    """
    pictures = [picture_of(frame, results.summary.get("mirrors", {})) for _, results, frame, _ in views]
    width, height = np.ptp(pictures[0].nodes, axis=0)
    size = (2.0, 4.4) if height > 1.5 * width else (8.0, 2.4) if width > 2 * height else (3.8, 3.4)
    per_row = max(1, int(12 // size[0]))
    if fixed_layout:
        figure, axes = fixed_panels(len(views), (size[0] - _LABELS, size[1] - _LABELS), per_row)
    else:
        figure, axes = panels(len(views), size, per_row)
    for panel, picture, (title, results, _, deformed) in zip(axes, pictures, views, strict=True):
        draw_damage(panel, picture, deformed, notch_lines(results.config["geometry"]))
        panel.set_title(title, y=1)
    if moved := [picture for picture, view in zip(pictures, views, strict=True) if view[3]]:
        for panel in (panel for panel, view in zip(axes, views, strict=True) if view[3]):
            panel.set(**_limits(moved))
    figure.colorbar(_SCALE, ax=axes, label="Damage d", shrink=0.7, aspect=30)
    return figure


def _limits(pictures: Sequence[Picture]) -> dict[str, Any]:
    points = np.vstack(
        [(picture.nodes + picture.displacement)[picture.damage < SEVERED] for picture in pictures] + [pictures[0].nodes]
    )
    margin = 0.02 * np.ptp(points, axis=0).max()
    return {
        f"{axis}lim": (low - margin, high + margin)
        for axis, low, high in zip("xy", points.min(axis=0), points.max(axis=0), strict=True)
    }


def write_animation(results: Results, path: Path) -> None:
    """A GIF of the crack on the deforming specimen, beside the point reached on the curve."""
    from matplotlib.animation import PillowWriter

    steps, history = results.frame_steps, results.history
    pictures = [picture_of(results.frame(step), results.summary.get("mirrors", {})) for step in steps]
    with styled():
        figure, (shape, curve) = panels(2, (4.0, 4.6))
        curve.plot(history["displacement"], history["force"])
        curve.set(xlabel="Displacement (mm)", ylabel="Force (N)")
        (marker,), writer = curve.plot([], [], "o"), PillowWriter(fps=4)
        with writer.saving(figure, str(path), dpi=100):
            for index, (step, picture) in enumerate(zip(steps, pictures, strict=True)):
                shape.clear()
                draw_damage(shape, picture, deformed=True)
                shape.set(title=f"t = {history['time'][step]:.4g} s", **_limits(pictures))
                marker.set_data([history["displacement"][step]], [history["force"][step]])
                if index == 0:
                    figure.colorbar(_SCALE, ax=shape, label="Damage d", shrink=0.7)
                for _ in range(6 if step == steps[-1] else 1):
                    writer.grab_frame()
                figure.set_layout_engine("none")  # or the panels would jitter
