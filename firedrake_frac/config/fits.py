"""The schema of `fit bulk`."""

from typing import Annotated, Any, Literal

from pydantic import Field

from ..errors import suggest
from ..material.laws import law_names
from .branches import PoissonRatio
from .materials import Material
from .section import BadKey, section
from .tables import TableFile
from .temperatures import Temperature
from .units import NOT_NEGATIVE, POSITIVE, Count, Length, Number, Rate, measured_in

Weight = Annotated[Number, POSITIVE]


@section
class CurveFile(TableFile):
    test: Literal["uniaxial", "equibiaxial", "pure_shear"] = "uniaxial"
    rate: Rate | None = None
    stress_unit: str | None = None
    strain_unit: str | None = None
    length: Length | None = None
    area: Annotated[float, measured_in("mm**2"), POSITIVE] | None = None
    width: Length | None = None
    thickness: Length | None = None
    specimen: Count | str | None = None  # its place in the file, or its name there
    sense: Literal["tension", "compression"] | None = None
    tare: Literal["none", "deformation", "load", "both"] | None = None
    cut_at_break: bool = True
    cut_slack: bool = True
    modulus: Literal["shear", "tension"] | None = None  # of DMA data
    temperature: Temperature | None = None
    weight: Weight = 1.0
    hold_out: bool = False

    def __post_init__(self) -> None:
        if self.area and (self.width or self.thickness):
            raise BadKey("area", "give either area, or width and thickness")

    @property
    def cross_section(self) -> float | None:
        return self.area or (self.width * self.thickness if self.width and self.thickness else None)


@section
class BulkOptions:
    law: str | tuple[str, ...] = "ogden"
    branch_law: str | None = None
    terms: Annotated[int, Field(ge=1, le=6)] | None
    branches: Annotated[int, NOT_NEGATIVE] | None
    branch_terms: Annotated[int, Field(ge=1, le=6)] | None
    nu: PoissonRatio
    paper_bounds: bool
    fixed: dict[str, Any]
    starts: Count
    seed: Annotated[int, NOT_NEGATIVE]
    steps: Annotated[int, Field(ge=10, le=100_000)]
    shift: Literal["auto", "wlf", "arrhenius"] = "auto"
    reference: Temperature | None = None

    def __post_init__(self) -> None:
        known = law_names("energies")
        if not self.laws:
            raise BadKey("law", "is empty; name a law, list several, or say all")
        for key, law in [*(("law", law) for law in self.laws), ("branch_law", self.branch_law)]:
            if law is not None and law not in known:
                raise BadKey(key, f"{law!r:.80} is none of the shipped energies; {suggest(law, known)}")

    @property
    def laws(self) -> list[str]:
        """Each is fitted by itself."""
        if self.law == "all":
            return law_names("energies")
        return [self.law] if isinstance(self.law, str) else list(dict.fromkeys(self.law))


@section
class BulkFit:
    data: tuple[CurveFile, ...]
    fit: BulkOptions
    material: Material  # gives the fracture parameters of the file written
