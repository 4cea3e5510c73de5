"""The schema of `material`."""

import dataclasses
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, model_validator

from ..errors import suggest
from ..material.laws import Family, law_names
from .section import BadKey, section
from .units import (
    NOT_NEGATIVE,
    POSITIVE,
    Duration,
    EnergyPerArea,
    Fraction,
    Length,
    Number,
    Rate,
    Stress,
    Viscosity,
    between,
    measured_in,
)

PoissonRatio = Annotated[Number, between(-1, 0.5)]


def _one_of(family: Family) -> AfterValidator:
    def check(name: str) -> str:
        if name not in law_names(family):
            raise ValueError(f"{name!r} is unknown; {suggest(name, law_names(family))}")
        return name

    return AfterValidator(check)


@section
class Ogden:
    mu: tuple[Stress, ...]
    alpha: tuple[Number, ...]
    nu: PoissonRatio

    def __post_init__(self) -> None:
        if len(self.mu) != len(self.alpha) or not self.mu:
            raise BadKey("mu", f"has {len(self.mu)} terms and alpha has {len(self.alpha)}; give one mu for each alpha")
        for mu, alpha in zip(self.mu, self.alpha, strict=True):
            if mu * alpha <= 0:
                raise BadKey("mu", f"{mu:g} with alpha = {alpha:g} is unstable; give each mu the sign of its alpha")

    @property
    def shear_modulus(self) -> float:
        return sum(mu * alpha for mu, alpha in zip(self.mu, self.alpha, strict=True)) / 2

    @property
    def bulk_modulus(self) -> float:
        return 2 * self.shear_modulus * (1 + self.nu) / (3 * (1 - 2 * self.nu))


@section
class Branch(Ogden):
    tau: Duration | None = None
    eta_iso: Viscosity | None = None
    eta_vol: Viscosity | None = None

    def __post_init__(self) -> None:
        Ogden.__post_init__(self)
        if not (self.tau is None) == (self.eta_iso is not None) == (self.eta_vol is not None):
            raise BadKey("tau", "give either tau, or both eta_iso and eta_vol with tau null")

    @property
    def viscosities(self) -> tuple[float, float]:
        if self.tau is None:
            assert self.eta_iso and self.eta_vol
            return self.eta_iso, self.eta_vol
        return 2 * self.shear_modulus * self.tau, self.bulk_modulus * self.tau


@section
class Toughness:
    gc: EnergyPerArea
    gc_fast: EnergyPerArea | None = None
    r_ref: Rate = 200.0
    steepness: Duration | None = None
    law: Annotated[str, _one_of("toughness_laws")] = "sigmoid"

    @property
    def depends_on_rate(self) -> bool:
        return self.gc_fast not in (None, self.gc)

    @property
    def rises(self) -> bool:
        return self.gc_fast is not None and self.gc_fast > self.gc


@section
class Region:
    """What differs in one region of a mesh."""

    equilibrium: Ogden
    branches: tuple[Branch, ...] = ()
    beta_vi: Annotated[Number, NOT_NEGATIVE] = 0.0
    toughness: Toughness

    @property
    def youngs_modulus(self) -> float:
        """Instantaneous, at small strain."""
        return sum(2 * branch.shear_modulus * (1 + branch.nu) for branch in (self.equilibrium, *self.branches))


@section
class Material(Region):
    length_scale: Length
    eta_f: Annotated[float, measured_in("MPa*s"), POSITIVE] = 1e-4
    residual_stiffness: Fraction = 1e-10
    crack_model: Annotated[str, _one_of("crack_models")] = "at2"
    degradation: Annotated[str, _one_of("degradations")] = "quadratic"
    split: Literal["none", "volumetric_deviatoric"] = "none"
    regions: dict[str, Region] = dataclasses.field(default_factory=dict)

    @model_validator(mode="before")
    @classmethod
    def _regions_inherit(cls, given: Any) -> Any:
        if not isinstance(given, dict) or not isinstance(given.get("regions"), dict):
            return given
        base = {field.name: given[field.name] for field in dataclasses.fields(Region) if field.name in given}
        return given | {"regions": {name: _overlay(base, region) for name, region in given["regions"].items()}}

    def in_region(self, name: str) -> "Material":
        return dataclasses.replace(self, regions={}, **vars(self.regions[name]))

    @property
    def parts(self) -> list["Material"]:
        """The material outside all regions, and then that of each."""
        return [self, *map(self.in_region, self.regions)]


def _overlay(base: Any, changes: Any) -> Any:
    if isinstance(base, dict) and isinstance(changes, dict):
        return base | {key: _overlay(base.get(key), value) for key, value in changes.items()}
    return changes
