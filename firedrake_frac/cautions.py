"""Warnings about input that is allowed, and likely to mislead."""

import dataclasses
from collections.abc import Iterator
from typing import Any

import numpy as np

from .config.geometries import LEAST_ROOM, MeshFile, Strip
from .config.grips import AXES
from .config.lab_specimens import PokerChip
from .config.materials import Material, Region, Toughness
from .config.schema import Config
from .specimen.built_in import lay_out
from .specimen.loads import LoadProgram
from .specimen.mesh import measures, pieces
from .specimen.notches import has_a_crack_or_sharp_notch
from .specimen.specimen import Specimen
from .specimen.walls import bonded_nodes

COARSEST = 2.0  # cell size at the crack, in length scales, beyond which the toughness is much overestimated
_GRAZING = 0.3  # a grip as seen along the load, over its largest view, below which it is sheared
_SHORTEST_NOTCH = 4.0  # in length scales: half the width of a crack's band
_NARROWEST = 10.0  # size of the specimen, in length scales: a crack's band is about eight wide
_SLUGGISH = 5e-3  # the phase field's own time, over that of loading to a tear: it then adds about 0.4% to the peak
_WITHOUT_A_NOTCH = (
    "material.length_scale: without a {}, the strength that it implies decides when the specimen breaks, "
    "and not Gc; give material.strength"
)
_ANOTHER_MATERIAL = 3.0  # a region is one from this ratio of the shear moduli, either way
_NOTABLE_BRANCHES = 0.05  # their modulus, over that of the region at rest
_MOST_DRAG = 0.02  # of Gc: what η_f may add to it at half the speed of a wave in a bar


def about_the_mesh(config: Config, specimen: Specimen) -> Iterator[str]:
    geometry, length_scale, adapt = config.geometry, config.material.length_scale, config.solver.adapt
    mesh = specimen.mesh
    if isinstance(geometry, MeshFile):
        key = "geometry.file"
        size = (geometry.crack_mesh_size or length_scale) if adapt else float(mesh.cell_sizes.min())
        if (count := pieces(mesh.cells, np.ones(len(mesh.vertices), bool)).max() + 1) > 1:
            yield (
                f"{key}: has {count} unconnected pieces, and neither force nor crack passes between them; "
                "if they are one body, join them in gmsh with BooleanFragments or Coherence"
            )
        yield from _about_shear(geometry, config, specimen)
    else:
        key = "geometry.crack_mesh_size"
        size = lay_out(geometry, config).crack_size
        is_sheared = any(grip.axes != [1] for grip in specimen.grips)
        if isinstance(geometry, Strip) and is_sheared and not (adapt or geometry.refined_box):
            yield "loading.direction: a sheared crack leaves the refined ligament; set solver.adapt=true"
    if size > COARSEST * length_scale * (1 + 1e-9) and not asks_only_for_the_strength(config, specimen):
        yield (
            f"{key}: cells of {size:.3g} mm are too coarse for material.length_scale, "
            f"and overestimate the {'toughness' if config.material.strength else 'strength'}; "
            f"use {length_scale:g} mm or less at the crack"
        )
    span = 2 * mesh.vertices[:, 0].max() if specimen.is_axisymmetric else np.sort(specimen.extent)[-2]
    if span < _NARROWEST * length_scale:  # a plate may well be thinner
        yield (
            f"material.length_scale: {length_scale:g} mm is not small beside the specimen, of {specimen.size}, "
            "so the damage spreads where a crack should form; lower it, or check that the sizes are in mm"
        )


def _about_shear(geometry: MeshFile, config: Config, specimen: Specimen) -> Iterator[str]:
    """Of the grips that go along y because nothing else was said."""
    for grip in specimen.grips if config.loading.direction == "y" else ():
        corners = specimen.mesh.vertices[specimen.mesh.groups[grip.group]]
        if corners.shape[1] < specimen.mesh.dim or (geometry.grips and geometry.grips[grip.group].direction):
            continue
        seen_along = [measures(np.delete(corners, axis, axis=2)).sum() for axis in range(specimen.mesh.dim)]
        if seen_along[1] < _GRAZING * max(seen_along):
            axis = AXES[int(np.argmax(seen_along))]
            key = f"geometry.grips.{grip.group}.direction" if geometry.grips else "loading.direction"
            yield (
                f"{key}: the grip {grip.group!r} faces along {axis}, so the default direction, y, shears it; "
                f"to pull it, set {key}={axis}"
            )


def about_the_strength(config: Config, specimen: Specimen) -> Iterator[str]:
    """Where the length scale stands in for it. A user's own solid is not searched for a notch."""
    geometry, length_scale = config.geometry, config.material.length_scale
    if config.material.strength:
        return
    if isinstance(geometry, MeshFile):
        if specimen.mesh.dim == 2 and not has_a_crack_or_sharp_notch(specimen, length_scale):
            yield _WITHOUT_A_NOTCH.format("sharp notch")
        return
    notch = geometry.notch_length + geometry.precrack_length if isinstance(geometry, Strip) else 0.0
    if not notch:
        yield _WITHOUT_A_NOTCH.format("notch")
    elif notch < _SHORTEST_NOTCH * length_scale:
        yield (
            f"geometry.notch_length: {notch:g} mm is only {notch / length_scale:.2g} length scales, so the peak "
            "depends on material.length_scale as much as on Gc; lower that, or give material.strength"
        )


def taken_from_the_material(material: Material, name: str) -> list[str]:
    """The keys in which a region of quite another stiffness has the value of the material around it."""
    region = material.regions[name]
    ratio = region.equilibrium.shear_modulus / material.equilibrium.shear_modulus
    if max(ratio, 1 / ratio) < _ANOTHER_MATERIAL:
        return []
    keys = ("strength.tension", "strength.hydrostatic", "toughness.gc", "fatigue", "branches", "density")

    def value(part: Region, key: str) -> Any:
        section, _, within = key.partition(".")
        return getattr(getattr(part, section), within, None) if within else getattr(part, section)

    return [key for key in keys if value(material, key) and value(region, key) == value(material, key)]


def about_the_regions(config: Config) -> Iterator[str]:
    """A region takes whatever it does not give. Its toughness and fatigue only count once a crack reaches it."""
    material = config.material
    for name, region in material.regions.items():
        key, taken = f"material.regions.{name}", taken_from_the_material(material, name)
        modulus = region.equilibrium.shear_modulus
        though = f"though its shear modulus is {modulus:.3g} MPa and not {material.equilibrium.shear_modulus:.3g}"
        if strengths := [part.removeprefix("strength.") for part in taken if part.startswith("strength.")]:
            values = " and ".join(f"{part} {getattr(region.strength, part):g} MPa" for part in strengths)
            yield (
                f"{key}.strength: is inherited from the material around it, {though}, so it will break at that "
                f"strength, {values}; give it its own, and a toughness to match"
            )
        if "branches" in taken and sum(each.shear_modulus for each in region.branches) > _NOTABLE_BRANCHES * modulus:
            yield (
                f"{key}.branches: are inherited from the material around it, {though}, and stiffen it at speed; "
                "give it its own, or [] for none"
            )
        if "density" in taken and config.solver.inertia:
            yield f"{key}.density: is inherited from the material around it, {though}; give it its own"
        own, around = region.toughness, material.toughness
        if around.depends_on_rate and own.gc != around.gc and own.gc_fast == around.gc_fast:
            yield (
                f"{key}.toughness.gc_fast: is inherited from the material around it, so its Gc goes from {own.gc:g} "
                f"to {own.gc_fast:g} N/mm at high rates; give it its own, or null"
            )


def asks_only_for_the_strength(config: Config, specimen: Specimen) -> bool:
    """A plain strip or rod that stops just past its peak. That depends neither on Gc nor on the cells' size."""
    shape, mesh, material = config.geometry, specimen.mesh, config.material
    if not (material.strength and config.solver.stop_below_peak):
        return False
    if isinstance(shape, Strip):
        return not (shape.notch_length or shape.precrack_length or shape.holes)
    return (
        isinstance(shape, MeshFile)
        and mesh.dim == 2
        and bool(np.isclose(measures(mesh.vertices[mesh.cells]).sum(), specimen.extent.prod()))  # a full rectangle
        and not (material.regions or bonded_nodes(specimen, shape, 1).any())
        and not has_a_crack_or_sharp_notch(specimen, material.length_scale)
    )


def about_the_tearing_radius(config: Config) -> Iterator[str]:
    strip, radius = config.geometry, config.output.tearing_radius
    if not radius or not isinstance(strip, Strip):
        return
    room = strip.room_around_tip(strip.notch_length + strip.precrack_length)
    needed = min(radius, LEAST_ROOM * config.material.length_scale)
    if room < needed:
        yield (
            f"output.tearing_radius: the crack's tip is {max(room, 0):.3g} mm from a side, a grip, a hole or the other "
            f"crack's half, and the integral needs {needed:.3g} mm, so tearing_energy is NaN there; "
            "lower material.length_scale"
        )
    elif radius > min(strip.ligament_end / 2, strip.left_notch_height, strip.height - strip.left_notch_height):
        yield (
            f"output.tearing_radius: {radius:g} mm reaches past the specimen, so the domain shrinks to the room around "
            f"the tip, {room:.3g} mm at first; tearing_energy is NaN once less than {needed:.3g} mm is left"
        )


def about_the_model(config: Config, program: LoadProgram) -> Iterator[str]:
    parts, solver, kinematics = config.material.parts, config.solver, config.geometry.kinematics
    beta_vi = max(part.beta_vi for part in parts)
    if beta_vi > 1:
        yield "material.beta_vi: above 1 it breaks the dissipation inequality"
    if beta_vi > 0 and solver.irreversibility == "history" and program.relaxes:
        yield (
            "solver.irreversibility: the history field does not suit relaxation with beta_vi > 0; "
            "the paper advises solver.irreversibility=dirichlet"
        )
    if isinstance(config.geometry, PokerChip) and program.control == "force":
        yield (
            "loading: a force acts as a uniform traction, so the disc's face does not stay flat as under a plate; "
            "prescribe the displacement"
        )
    laws = [dataclasses.replace(part.toughness, gc=1.0) for part in parts]
    if not any(law.gc_fast for law in laws) and any(law != Toughness(gc=1.0) for law in laws):
        yield "material.toughness: r_ref, steepness and law have no effect without gc_fast, so Gc is constant"
    if kinematics != "plane_stress":
        yield from _about_locking(config)
    if solver.inertia:
        yield from _about_drag(config)


def _about_drag(config: Config) -> Iterator[str]:
    """A crack at the speed v loses about η_f v / 2 for each unit of its area. A temperature shifts η_f."""
    eta_f = config.material.eta_f
    share = config.shift_factor * max(
        eta_f * part.wave_speed / 4 / part.toughness.least for part in config.material.parts
    )
    if share > _MOST_DRAG:
        yield (
            f"material.eta_f: {eta_f:g} MPa s adds about {share:.0%} to Gc at half the speed of sound; "
            f"for a crack whose speed it does not set, use {10 ** np.floor(np.log10(eta_f * _MOST_DRAG / share)):.0e}"
        )


def about_the_viscosity(config: Config, specimen: Specimen, program: LoadProgram) -> Iterator[str]:
    """In the cold, `eta_f` is shifted with every other time, and may no longer be small."""
    if (factor := config.shift_factor) <= 1:
        return
    material, gc = config.material, config.material.toughness.gc
    loading_time = float(program.times[np.abs(program.values).argmax()])
    if program.control == "displacement":
        length = specimen.extent[specimen.direction]
        modulus = 3 * material.stiffness_at(factor * program.amplitude / length / loading_time)
        to_tear = np.sqrt(2 * gc * length / modulus)
        loading_time *= min(1, to_tear / program.amplitude)
    if material.eta_f > (largest := _SLUGGISH * loading_time * gc / (2 * material.length_scale * factor)):
        yield (
            f"material.eta_f: at this temperature it is {factor:.3g} times as large, enough to delay the crack; "
            f"unless that is meant, lower it to {largest / 5:.0e}"
        )


def _about_locking(config: Config) -> Iterator[str]:
    solver = config.solver
    for part in (part for part in config.material.parts if not solver.gives_pressure_to(part)):
        nu = part.equilibrium.nu
        if part.is_nearly_incompressible:
            yield f"solver.pressure_field: without it the elements lock at nu = {nu:g}; set it to auto"
            return
        if solver.degree == 1 and nu > 0.45:
            mend = "use 2, or solver.pressure_field=true"
            yield f"solver.degree: linear elements lock in {config.geometry.kinematics} at nu = {nu:g}; {mend}"
            return
