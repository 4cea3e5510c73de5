"""What a toughness fit says before it starts: how it took each test, or why it cannot work."""

from collections.abc import Iterator, Mapping, Sequence

from ..config.geometries import Geometry, MeshFile, Strip
from ..config.lab_specimens import Dumbbell, PokerChip
from ..config.loadings import Monotonic
from ..config.materials import Material
from ..config.schema import Config
from ..config.tear_fit import NotchedTest
from ..config.temperatures import in_words as temperature_in_words
from ..config.temperatures import kelvin
from ..errors import InputError
from .fracture_parameters import PARAMETERS, in_words, values_of

_MOST_LOWERED = 20  # times: the mesh grows with it, and a slip of a unit would have it meshed for hours


def in_brief(run: Config) -> str:
    """A default that the user did not mean would else go unseen into the fitted values."""
    loading = run.loading
    load = f"at {60 * loading.rate:g} mm/min" if isinstance(loading, Monotonic) else f"under loading={loading.kind}"
    temperature = f", at {temperature_in_words(kelvin(loading.temperature))}" if loading.temperature else ""
    return f"{_specimen(run.geometry)}, {load}{temperature}"


def _specimen(shape: Geometry) -> str:
    if isinstance(shape, PokerChip):
        return f"poker_chip, {shape.diameter:g} mm across and {shape.height:g} mm high"
    depth = "axisymmetric" if shape.is_axisymmetric else f"{shape.thickness:g} mm thick"
    if isinstance(shape, Strip):
        notch = f"a notch length of {shape.notch_length:g} mm" if shape.notch_length else "no notch"
        return f"{shape.kind} of {shape.width:g} × {shape.height:g} mm with {notch}, {depth}"
    if isinstance(shape, Dumbbell):
        return f"dumbbell, {shape.width:g} mm wide and {depth}"
    return f"{shape.file if isinstance(shape, MeshFile) else shape.kind}, {depth}"


def check_parameters(names: Sequence[str], tests: Sequence[NotchedTest], material: Material) -> None:
    """`tests` are as the user gave them, so a curve counts as one value."""
    if (count := sum(len(test.measured) or 1 for test in tests)) < len(names):
        raise InputError(
            f"fit.parameters: {count} measured value{'s' * (count > 1)} cannot determine {len(names)} parameters, "
            f"{', '.join(names)}{', and a curve counts as one' * any(test.file for test in tests)}; "
            "add tests, or fit fewer"
        )
    if "hydrostatic" in names and "strength" not in names and not material.strength:
        raise InputError(
            "fit.parameters: hydrostatic needs a tensile strength; fit strength too, or give material.strength"
        )
    for name in {"r_ref", "steepness"}.intersection(names):
        if "gc_fast" not in names and not material.toughness.depends_on_rate:
            raise InputError(
                f"fit.parameters: {name} has no effect on a constant Gc; fit gc_fast too, or give it a value"
            )


def about_own_values(names: Sequence[str], runs: Sequence[Config]) -> Iterator[str]:
    first, *others = (values_of(run.material, names) for run in runs)
    for name in names:
        if any(values[name] != first[name] for values in others):
            key = f"material.{PARAMETERS[name].section}.{PARAMETERS[name].key}"
            yield f"data: {key} is fitted, so all tests get the same, whatever their overrides say"


def check_lowering(runs: Sequence[Config], start: Mapping[str, float], longest: float) -> None:
    if (given := min(run.material.length_scale for run in runs)) > _MOST_LOWERED * longest:
        raise InputError(
            f"data: the start, {in_words(start)}, needs a length scale of {longest:g} mm in place of {given:g}; "
            f"check the forces' units and the specimens' sizes, or else give material.length_scale={longest:g}"
        )
