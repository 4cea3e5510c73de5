"""The schema of `material`."""

import dataclasses
import functools
import math
from typing import Annotated, Any, Literal

from pydantic import model_validator

from ..material.checks import check_crack_model, check_degradation, check_toughness_law
from ..material.laws import Law, LawFile, blaming, find_law
from .branches import Branch, Spring, inherited
from .fitted_range import FittedRange
from .laws import law_of
from .section import BadKey, section
from .shifts import Arrhenius, Shift, Wlf
from .units import (
    NOT_NEGATIVE,
    POSITIVE,
    Density,
    Duration,
    EnergyPerArea,
    Fraction,
    Length,
    Number,
    Rate,
    Stress,
    measured_in,
)

_STEEPNESS = 10.0  # times 1 / r_ref, as in the paper
_OLD_PLACEHOLDERS = 10.7, 0.48  # the Gc and ν that `fit bulk` wrote, in the releases without `assumed`
_LOCKING = 600  # κ / μ from which the mesh's own volume locks. ν = 0.499 has 500.


@section
class Toughness:
    gc: EnergyPerArea
    gc_fast: EnergyPerArea | None = None
    r_ref: Rate = 200.0
    steepness: Duration | None = None
    law: Annotated[Law, law_of("toughness_laws")] = "sigmoid"

    def __post_init__(self) -> None:
        if isinstance(self.law, LawFile):
            with blaming(self.law):
                law = find_law("toughness_laws", self.law)
                check_toughness_law(law, self.gc, self.gc_fast or self.gc, *self._shape)

    def at(self, rate: Any) -> Any:
        """Gc(r), for an array of rates."""
        share = find_law("toughness_laws", self.law).transition(rate, *self._shape)
        return self.gc + ((self.gc_fast or self.gc) - self.gc) * share

    @property
    def _shape(self) -> tuple[float, float]:
        return self.r_ref, self.steepness_at(self.r_ref)

    def steepness_at(self, r_ref: float) -> float:
        return self.steepness or _STEEPNESS / r_ref

    @property
    def depends_on_rate(self) -> bool:
        return self.gc_fast not in (None, self.gc)

    @property
    def least(self) -> float:
        return min(self.gc, self.gc_fast or self.gc)

    @property
    def rises(self) -> bool:
        return self.gc_fast is not None and self.gc_fast > self.gc


@section
class Strength:
    """Nominal stresses, at which intact material starts to break."""

    tension: Annotated[Stress, POSITIVE]
    hydrostatic: Annotated[Stress, POSITIVE]

    def __post_init__(self) -> None:
        if round(self.tension / self.hydrostatic, 9) >= 3:
            mend = f"make it more than a third of the tension, {self.tension / 3:.4g} MPa"
            raise BadKey("hydrostatic", f"{self.hydrostatic:g} MPa makes no strength surface; {mend}")


@section
class Fatigue:
    threshold: Annotated[Stress, POSITIVE]
    law: Literal["asymptotic", "logarithmic"] = "asymptotic"
    kappa: Annotated[Number, POSITIVE] | None = None

    def __post_init__(self) -> None:
        if self.law == "logarithmic" and self.kappa is None:
            raise BadKey("kappa", "the logarithmic law needs it; give a value, such as 0.5")
        if self.law != "logarithmic" and self.kappa is not None:
            raise BadKey("kappa", "has no effect on the asymptotic law; set law=logarithmic, or this to null")


@section
class Assumed:
    """Values that no measurement gave. A run warns where one decides its answer, until the material has another."""

    gc: EnergyPerArea | None = None
    nu: Number | None = None


@section
class Region:
    """What differs in one region of a mesh."""

    equilibrium: Spring
    branches: tuple[Branch, ...] = ()
    beta_vi: Annotated[Number, NOT_NEGATIVE] = 0.0
    toughness: Toughness
    strength: Strength | None = None
    fatigue: Fatigue | None = None
    density: Density | None = None
    wlf: Wlf | None = None
    arrhenius: Arrhenius | None = None

    @property
    def shift(self) -> Shift | None:
        return self.wlf or self.arrhenius

    @property
    def springs(self) -> tuple[Spring, ...]:
        return self.equilibrium, *self.branches

    @property
    def is_nearly_incompressible(self) -> bool:
        """When relaxed, or at once."""
        return any(
            sum(spring.bulk_modulus - _LOCKING * spring.shear_modulus for spring in springs) > 0
            for springs in (self.springs[:1], self.springs)
        )

    @property
    def youngs_modulus(self) -> float:
        """Instantaneous, at small strain."""
        return sum(2 * branch.shear_modulus * (1 + branch.nu) for branch in self.springs)

    @property
    def wave_speed(self) -> float:
        """In a bar, at small strain."""
        assert self.density
        return math.sqrt(self.youngs_modulus / self.density)

    def stiffness_at(self, rate: float) -> float:
        """The secant shear modulus at small strain, after a ramp that lasts 1 / rate."""
        modulus = self.equilibrium.shear_modulus
        for branch in self.branches:
            deborah = rate * branch.viscosities[0] / branch.shear_modulus
            modulus -= branch.shear_modulus * deborah * math.expm1(-1 / deborah)
        return modulus


@section
class Material(Region):
    length_scale: Length
    eta_f: Annotated[float, measured_in("MPa*s"), POSITIVE] = 1e-4
    residual_stiffness: Fraction = 1e-10
    crack_model: Annotated[Law, law_of("crack_models", check_crack_model)] = "at2"
    degradation: Annotated[Law, law_of("degradations", check_degradation)] = "quadratic"
    driving_force: Literal["energy", "strength"] = "energy"
    split: Literal["none", "volumetric_deviatoric"] = "none"
    regions: dict[str, Region] = dataclasses.field(default_factory=dict)
    fitted_on: FittedRange | None = None
    assumed: Assumed | None = None

    @model_validator(mode="before")
    @classmethod
    def _regions_inherit(cls, given: Any) -> Any:
        if not isinstance(given, dict) or not isinstance(given.get("regions"), dict):
            return given
        base = {field.name: given[field.name] for field in dataclasses.fields(Region) if field.name in given}
        return given | {"regions": {name: _overlay(base, region) for name, region in given["regions"].items()}}

    @model_validator(mode="before")
    @classmethod
    def _name_old_placeholders(cls, given: Any) -> Any:
        """In a fitted material from a release that did not write `assumed`."""
        if not isinstance(given, dict) or "assumed" in given or not given.get("fitted_on"):
            return given
        return given | {"assumed": dict(zip(("gc", "nu"), _OLD_PLACEHOLDERS, strict=True))}

    def __post_init__(self) -> None:
        """A strength selects the laws that it is made for."""
        for key, part in {"": self, **{f"regions.{name}.": region for name, region in self.regions.items()}}.items():
            if part.wlf and part.arrhenius:
                raise BadKey(f"{key}arrhenius", "stands beside wlf; set one of the two to null")
        for name, region in self.regions.items():
            if bool(region.strength) != bool(self.strength):
                raise BadKey(f"regions.{name}.strength", "all parts need a strength, or none; give material.strength")
        if not self.strength:
            if self.driving_force == "strength":
                raise BadKey("driving_force", "strength needs material.strength; give that, or set this to energy")
            return
        crack_model = self.crack_model if isinstance(self.crack_model, LawFile) else "at1"
        given = {"crack_model": crack_model, "degradation": self.degradation, "split": self.split}
        for key, needed in {"crack_model": "at1", "degradation": "quadratic", "split": "none"}.items():
            if given[key] != needed:
                raise BadKey(key, f"must be {needed} under material.strength, not {given[key]}")
        object.__setattr__(self, "crack_model", "at1")
        object.__setattr__(self, "driving_force", "strength")

    @property
    def relaxed(self) -> "Material":
        """Without its Maxwell branches."""
        regions = {name: dataclasses.replace(region, branches=()) for name, region in self.regions.items()}
        return dataclasses.replace(self, branches=(), regions=regions)

    def in_region(self, name: str) -> "Material":
        return dataclasses.replace(self, regions={}, **vars(self.regions[name]))

    @property
    def has_assumed_gc(self) -> bool:
        return bool(self.assumed and self.assumed.gc and math.isclose(self.assumed.gc, self.toughness.gc))

    @property
    def has_assumed_nu(self) -> bool:
        return bool(self.assumed and self.assumed.nu == self.equilibrium.nu)

    @property
    def depends_on_rate(self) -> bool:
        return any(part.toughness.depends_on_rate for part in self.parts)

    @property
    def toughness_rises(self) -> bool:
        return any(part.toughness.rises for part in self.parts)

    @property
    def toughness_falls(self) -> bool:
        """With the rate, anywhere."""
        return any(part.toughness.least < part.toughness.gc for part in self.parts)

    @property
    def by_key(self) -> dict[str, Region]:
        """Itself and each region, under the key that a message would name."""
        return {"material": self} | {f"material.regions.{name}": region for name, region in self.regions.items()}

    @property
    def has_fatigue(self) -> bool:
        return any(part.fatigue for part in self.parts)

    @property
    def parts(self) -> list["Material"]:
        """The material outside all regions, and then that of each."""
        return [self, *self._in_regions]

    @functools.cached_property
    def _in_regions(self) -> list["Material"]:
        """Once: each is checked as it is made, with any law of the user's, and the solver asks in every step."""
        return [self.in_region(name) for name in self.regions]


def _overlay(base: Any, changes: Any) -> Any:
    if isinstance(base, dict) and isinstance(changes, dict):
        base = inherited(base, changes) if "nu" in base else base
        for given, other in (("wlf", "arrhenius"), ("arrhenius", "wlf")):
            base = base | {other: None} if changes.get(given) else base
        return base | {key: _overlay(base.get(key), value) for key, value in changes.items()}
    return changes
