"""The schema of `convert`."""

import re
from typing import Annotated, Literal

from .branches import PoissonRatio
from .materials import Material
from .section import BadKey, section
from .temperatures import scale_of
from .units import NOT_NEGATIVE, Duration, FilePath, Number, Stress, conversion_factor

RANKINE = re.compile(r"(?:deg(?:rees?)?|°)?[ _]*R(?:a|ankine)?", re.IGNORECASE)  # only decks have it
Moduli = Literal["long_term", "instantaneous"]
Shares = tuple[Annotated[Number, NOT_NEGATIVE], ...]
Stiffnesses = tuple[Annotated[Stress, NOT_NEGATIVE], ...]


@section
class Prony:
    """G(t) = G₀ (1 − Σ gᵢ (1 − exp(−t / τᵢ))), and K(t) likewise with kᵢ. `shear` gives gᵢ G₀ in place of gᵢ."""

    tau: tuple[Duration, ...]
    g: Shares | None = None
    k: Shares | None = None
    shear: Stiffnesses | None = None
    youngs: Stiffnesses | None = None

    def __post_init__(self) -> None:
        if sum(getattr(self, key) is not None for key in ("g", "shear", "youngs")) != 1:
            raise BadKey("g", "give the terms once: as shares g of the instantaneous modulus, or as shear or youngs")
        if self.youngs and self.k:
            raise BadKey("k", "terms of Young's modulus are taken at a constant nu, which settles k; drop it")
        for key in ("g", "k", "shear", "youngs"):
            if (terms := getattr(self, key)) is not None and len(terms) != len(self.tau):
                raise BadKey(key, f"has {len(terms)} terms and tau has {len(self.tau)}; give one for each")
            if key in ("g", "k") and sum(terms or ()) >= 1:
                raise BadKey(key, f"adds up to {sum(terms):.6g}; it must stay below 1, or no solid is left")


@section
class Conversion:
    file: FilePath | None = None
    prony: Prony | None = None
    moduli: Moduli | None = None
    name: str | None = None
    stress_unit: str | None = None
    time_unit: str | None = None
    temperature_unit: str | None = None
    nu: PoissonRatio | None = None
    to: FilePath | None = None
    material: Material

    def __post_init__(self) -> None:
        if (self.file is None) == (self.prony is None):
            raise BadKey("file", "name one file, or else give prony={g:[...],tau:[...]}; see convert --help")
        for key, base in (("stress_unit", "MPa"), ("time_unit", "s")):
            try:
                conversion_factor(getattr(self, key) or base, base)
            except ValueError as error:
                raise BadKey(key, str(error)) from None
        if (unit := self.temperature_unit) and not (scale_of(unit) or RANKINE.fullmatch(unit)):
            raise BadKey("temperature_unit", f"must be degC, K, degF or degR, not {unit!r:.40}")
        if self.to and not self.to.lower().endswith((".yaml", ".yml")):
            raise BadKey("to", "must end in .yaml, for material= to take it")
