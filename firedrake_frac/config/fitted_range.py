"""The schema of `material.fitted_on`."""

import math
from typing import Annotated

from .section import BadKey, section
from .temperatures import Temperature, kelvin
from .units import POSITIVE, Number, Rate

Stretch = Annotated[Number, POSITIVE]


@section
class FittedRange:
    """The least and the most that the data of a bulk fit covered. It changes no result."""

    stretch: tuple[Stretch, Stretch] | None = None
    rate: tuple[Rate, Rate] | None = None  # of stretch, at the reference temperature
    frequency: tuple[Rate, Rate] | None = None  # of the master curve, in Hz
    temperature: tuple[Temperature, Temperature] | None = None
    warnings: tuple[str, ...] = ()  # that the fit was poor or unstable; every run with the material repeats them

    def __post_init__(self) -> None:
        ranges = {"stretch": self.stretch, "rate": self.rate, "frequency": self.frequency, "temperature": self.kelvins}
        for key, ends in ranges.items():
            if ends and ends[0] > ends[1]:
                raise BadKey(key, "give the lower end first")

    @property
    def largest_stretch(self) -> float | None:
        """In any direction: a compressed specimen stretches sideways."""
        return max(self.stretch[1], self.stretch[0] ** -0.5) if self.stretch else None

    @property
    def rates(self) -> tuple[float, float] | None:
        """An angular frequency counts as a rate."""
        rates = [*(self.rate or ()), *(2 * math.pi * frequency for frequency in self.frequency or ())]
        return (min(rates), max(rates)) if rates else None

    @property
    def kelvins(self) -> tuple[float, float] | None:
        return (kelvin(self.temperature[0]), kelvin(self.temperature[1])) if self.temperature else None
