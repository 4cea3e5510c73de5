"""What a run shows about its own set-up, and the warnings that follow from it. `watch.py` measures it."""

import dataclasses
from collections.abc import Iterator, Sequence

from ..case import Case
from ..cautions import asks_only_for_the_strength, taken_from_the_material
from ..state import Record

_DECIDES = 0.05  # of the load: an effect of this size decides the answer
_DIFFUSE = 0.1  # of the load
_WARPED = 0.15  # a block is then about 4% softer than under a rigid plate
_COARSE_SHARE = 0.1  # of the crack's length: a few coarse cells at its far end do no harm
_NOTICEABLE_TIME = 0.01  # of the test's duration


@dataclasses.dataclass
class Findings:
    """Each share is the largest so far. Those of the load and the energy stop counting once a crack has started."""

    crack_origin: list[float] | None = None  # where the first crack started, or an initial one began to grow
    corner: str | None = None  # the bonded group at whose edge that was
    cracked_parts: list[int] = dataclasses.field(default_factory=list)  # as indices into `Material.parts`
    coarse_crack: float = 0.0  # the share of the crack that ran through cells too coarse for the length scale
    diffuse_loss: float = 0.0  # of the load, to damage
    loss_to_assumed_gc: float = 0.0  # the same, in the parts whose Gc is a placeholder
    volume_energy: float = 0.0  # the share of the energy that confinement puts into a volume whose ν is assumed
    warping: dict[str, float] = dataclasses.field(default_factory=dict)  # of each bonded grip, over its displacement
    dragged_time: float = 0.0  # in s: for how long η_f has held the damage back


def warnings_from(found: Findings, case: Case, record: Record, said: Sequence[str]) -> Iterator[str]:
    """What was `said` before the run is not said again."""

    def is_new(words: str) -> bool:
        return not any(words in text for text in said)

    yield from _about_assumed_values(found, case)
    yield from _about_cracked_regions(found, case)
    if found.corner and found.crack_origin:
        place = ", ".join(f"{x:.3g}" for x in found.crack_origin)
        yield (
            f"geometry: the crack started at ({place}), in a corner of the bonded face {found.corner!r}, where the "
            "stress is singular, so the load at break depends on the mesh and the length scale; a test that breaks "
            "at its grip is usually discarded, and a real part has a fillet there"
        )
    if found.coarse_crack > _COARSE_SHARE and is_new("too coarse") and not _is_only_strength(case):
        yield (
            "geometry: the crack ran through cells too coarse for the length scale, which resist it too much; "
            "refine there, or set solver.adapt=true"
        )
    for grip, warping in found.warping.items():
        if warping > _WARPED and is_new("uniform traction"):
            yield (
                f"loading: a force acts as a uniform traction, so the bonded face {grip!r} warps or tilts, by "
                f"{warping:.0%} of its displacement, and the part is softer than under a rigid plate; prescribe the "
                "displacement, or mesh the plate as a stiff region"
            )
    if found.diffuse_loss > _DIFFUSE and not case.config.material.strength:
        yield (
            f"material.length_scale: diffuse damage has cost about {found.diffuse_loss:.0%} of the load before any "
            "crack, so the part is softer than its bulk; lower it and fit Gc again"
        ) + ", or give material.strength" * (not case.config.material.has_fatigue)
    if is_new("material.eta_f"):
        yield from _about_the_crack_speed(found, case, record)


def _is_only_strength(case: Case) -> bool:
    return asks_only_for_the_strength(case.config, case.specimen)


def _about_assumed_values(found: Findings, case: Case) -> Iterator[str]:
    material = case.config.material
    if not material.assumed:
        return
    has_cracked = any(material.parts[index].has_assumed_gc for index in found.cracked_parts)
    if (has_cracked or found.loss_to_assumed_gc > _DECIDES) and not _is_only_strength(case):
        lost = f"lets damage take {found.loss_to_assumed_gc:.0%} of the load"
        effect = "decides when the specimen cracks" if has_cracked else lost
        yield (
            f"material.toughness.gc: {material.assumed.gc:g} N/mm is a placeholder that no test gave, and it {effect}; "
            "give a measured value, or find it with `fit toughness`"
        )
    if found.volume_energy > _DECIDES:
        yield (
            f"material.equilibrium.nu: no data determined Poisson's ratio, and the assumed {material.assumed.nu:g} "
            f"decides this answer: the part is confined, so about {found.volume_energy:.0%} of its energy goes into a "
            "change of volume; give the nu of a measured bulk modulus, which for rubber is 0.499 to 0.4999"
        )


def _about_cracked_regions(found: Findings, case: Case) -> Iterator[str]:
    material = case.config.material
    for index, name in enumerate(material.regions, start=1):
        taken = [key for key in taken_from_the_material(material, name) if key in ("toughness.gc", "fatigue")]
        if index in found.cracked_parts and taken:
            yield (
                f"material.regions.{name}: a crack has reached it, and it has the {' and the '.join(taken)} of the "
                "material around it, though not its stiffness; give it its own"
            )


def _about_the_crack_speed(found: Findings, case: Case, record: Record) -> Iterator[str]:
    """An unstable crack's speed is always that of η_f. It matters if the crack takes long, or is what is measured."""
    config = case.config
    is_measured = config.output.tearing_radius and record.crack_length and not config.solver.stop_below_peak
    if found.dragged_time > _NOTICEABLE_TIME * record.time:
        effect = f"for {found.dragged_time / record.time:.0%} of the test, so the force and the time at break"
    elif found.dragged_time and is_measured:
        effect = "once the crack is unstable, so crack_speed and tearing_energy from there on"
    else:
        return
    yield (
        f"material.eta_f: this numerical viscosity sets the crack's speed {effect} depend on it; "
        "lower it and see what moves, or use solver.inertia for a physical speed"
    )
