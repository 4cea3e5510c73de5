"""The parameters that tears can fix, and their places in a material."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ..config.materials import Material, Region, Strength
from ..config.schema import Config
from ..config.section import build, to_plain
from ..physics.strength_surface import longest_length_scale

Values = Mapping[str, float]
ASSUMED_HYDROSTATIC = 3.0  # times the tensile strength, where the material gives none
OF_THE_TEARS = "against the tears, "  # starts those of `fitted_on.warnings` that a toughness fit adds
_HEADROOM = 0.85  # a lowered length scale over its ceiling, so that the search can move on the same mesh
_WASTEFUL = 0.65  # and the share of it below which it is raised again


class Parameter(NamedTuple):
    title: str
    unit: str
    section: str
    key: str


PARAMETERS = {
    "gc": Parameter("Gc", "N/mm", "toughness", "gc"),
    "gc_fast": Parameter("gc_fast", "N/mm", "toughness", "gc_fast"),
    "r_ref": Parameter("r_ref", "1/s", "toughness", "r_ref"),
    "steepness": Parameter("steepness", "s", "toughness", "steepness"),
    "strength": Parameter("strength", "MPa", "strength", "tension"),
    "hydrostatic": Parameter("hydrostatic strength", "MPa", "strength", "hydrostatic"),
}


def values_of(material: Material, names: Sequence[str]) -> dict[str, float | None]:
    return {name: getattr(getattr(material, PARAMETERS[name].section), PARAMETERS[name].key, None) for name in names}


def in_words(values: Values) -> str:
    return ", ".join(f"{PARAMETERS[name].title} = {value:g} {PARAMETERS[name].unit}" for name, value in values.items())


def with_values(material: Material, values: Values) -> Material:
    """Unless they are fitted, `gc_fast` keeps its ratio to `gc`, and a hydrostatic strength that is given stays."""
    changes = {
        section: {PARAMETERS[name].key: value for name, value in values.items() if PARAMETERS[name].section == section}
        for section in ("toughness", "strength")
    }
    old, strength = material.toughness, material.strength
    gc_fast = old.gc_fast and old.gc_fast * values.get("gc", old.gc) / old.gc
    toughness = dataclasses.replace(old, **{"gc_fast": gc_fast} | changes["toughness"])  # type: ignore[arg-type]
    if changes["strength"]:
        kept = to_plain(strength) or {"hydrostatic": float(f"{ASSUMED_HYDROSTATIC * values['strength']:.5g}")}
        strength = build(Strength, kept | changes["strength"], "material.strength")

    def changed(part: Region) -> dict[str, object]:
        """A region follows in what it shares with the rest."""
        new = {"toughness": toughness, "strength": strength}
        return to_plain(part) | {
            key: to_plain(value) for key, value in new.items() if getattr(part, key) == getattr(material, key)
        }

    regions = {name: changed(region) for name, region in material.regions.items()}
    return build(Material, changed(material) | {"regions": regions} | _without_doubts(material, values), "material")


def _without_doubts(material: Material, values: Values) -> dict[str, Any]:
    """A fitted Gc is no placeholder, and what an earlier toughness fit warned of is for this one to find again."""
    keys = {}
    if material.assumed and "gc" in values:
        keys["assumed"] = to_plain(material.assumed) | {"gc": None}
    if material.fitted_on:
        of_the_bulk = [text for text in material.fitted_on.warnings if not text.startswith(OF_THE_TEARS)]
        keys["fitted_on"] = to_plain(material.fitted_on) | {"warnings": of_the_bulk}
    return keys


def allowed_length_scale(
    configs: Sequence[Config], values: Values, present: float = math.inf, keeps_mesh: bool = False
) -> float:
    """A limit on the length scale that keeps it below a strength's ceiling: the `present` one, if that suits."""
    materials = [with_values(config.material, values) for config in configs]
    ceilings = [(material.length_scale, longest_length_scale(material)) for material in materials]
    ceiling = min((ceiling for length_scale, ceiling in ceilings if length_scale > ceiling), default=math.inf)
    if present <= ceiling and (keeps_mesh or present >= _WASTEFUL * ceiling):
        return present
    return float(f"{_HEADROOM * ceiling:.2g}")


def configured(config: Config, values: Values, longest: float) -> Config:
    """The cells at the crack keep their size in length scales."""
    material, geometry = with_values(config.material, values), config.geometry
    if (ratio := longest / material.length_scale) < 1:
        material = dataclasses.replace(material, length_scale=longest)
        size = geometry.crack_mesh_size
        geometry = dataclasses.replace(geometry, crack_mesh_size=size and ratio * size)
    return build(Config, to_plain(config) | {"material": to_plain(material), "geometry": to_plain(geometry)})
