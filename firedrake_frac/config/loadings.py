"""The schema of `loading`."""

from typing import Annotated, Literal

from pydantic import Field

from .geometries import Axis
from .section import BadKey, section
from .tables import TableFile
from .temperatures import Temperature
from .units import NOT_ZERO, Count, Duration, Force, Position, Rate, Speed

# Beyond it, a time in double precision no longer resolves the steps within a cycle.
CycleCount = Annotated[Count, Field(le=1_000_000_000)]


@section
class Monotonic:
    kind: Literal["monotonic"]
    rate: Speed
    max_displacement: Annotated[Position, NOT_ZERO]
    direction: Axis = "y"
    temperature: Temperature | None = None


@section
class Creep:
    kind: Literal["creep"]
    force: Annotated[Force, NOT_ZERO]
    ramp_time: Duration
    duration: Duration
    direction: Axis = "y"
    temperature: Temperature | None = None

    def __post_init__(self) -> None:
        _check_duration(self.duration, self.ramp_time)


@section
class Relaxation:
    kind: Literal["relaxation"]
    rate: Speed
    displacement: Annotated[Position, NOT_ZERO]
    duration: Duration
    direction: Axis = "y"
    temperature: Temperature | None = None

    def __post_init__(self) -> None:
        _check_duration(self.duration, abs(self.displacement) / self.rate)


@section
class Cyclic:
    kind: Literal["cyclic"]
    rate: Speed
    max_displacement: Position
    min_displacement: Position = 0.0
    cycles: CycleCount
    direction: Axis = "y"
    temperature: Temperature | None = None

    def __post_init__(self) -> None:
        if self.min_displacement >= self.max_displacement:
            raise BadKey("min_displacement", f"must be below max_displacement, {self.max_displacement:g} mm")


@section
class CyclicForce:
    kind: Literal["cyclic_force"]
    frequency: Rate
    max_force: Force
    min_force: Force = 0.0
    cycles: CycleCount
    direction: Axis = "y"
    temperature: Temperature | None = None

    def __post_init__(self) -> None:
        if self.min_force >= self.max_force:
            raise BadKey("min_force", f"must be below max_force, {self.max_force:g} N")


@section
class Tabulated(TableFile):
    kind: Literal["table"]
    control: Literal["displacement", "force"] | None = None
    direction: Axis = "y"
    temperature: Temperature | None = None


def _check_duration(duration: float, ramp_time: float) -> None:
    if duration < ramp_time:
        raise BadKey("duration", f"counts from the start, ramp included; make it {ramp_time:g} s or more")


Loading = Annotated[Monotonic | Creep | Relaxation | Cyclic | CyclicForce | Tabulated, Field(discriminator="kind")]
