"""The growth of a fatigue crack, and the tearing energy under which it grows."""

import math

import numpy as np

from ..results.folder import Results
from .running_crack import growth_of, speed_between

# In length scales. Before, the crack is still forming. Later, the material ahead has worn, and speeds it up.
_FROM, _TO = 4, 12


def growth_per_cycle(run: Results) -> float:
    first, last = _window(run)
    return (_TO - _FROM) * run.config["material"]["length_scale"] / (last - first)


def speed_in_growth(run: Results) -> float:
    return speed_between(run, _FROM, _TO)


def tearing_energy_in_growth(run: Results) -> float:
    """At the cycles' maxima, and in the mean over the same cycles."""
    (first, last), cycle = _window(run), run.history["cycle"]
    if math.isnan(last):
        return math.nan
    is_peak = cycle % 1 == 0.5
    return float(np.interp(np.linspace(first, last), cycle[is_peak], run.history["tearing_energy"][is_peak]).mean())


def _window(run: Results) -> tuple[float, float]:
    """The cycles at which the crack has grown so far, or NaN if it has not, or did so within one."""
    growth, cycle = growth_of(run) / run.config["material"]["length_scale"], run.history["cycle"]
    first, last = np.interp([_FROM, _TO], growth, cycle, right=math.nan).tolist()
    return (first, last) if last - first > 1 else (math.nan, math.nan)
