"""Single numbers that sum up a finished run, for a study's trends and claims."""

import itertools
import math
from collections.abc import Callable, Collection

import numpy as np

from ..config.materials import Material
from ..config.section import build
from ..results.folder import FINISHED, Results
from ..results.measured import ERRORS
from . import running_crack
from .crack_growth import growth_per_cycle, speed_in_growth, tearing_energy_in_growth

_TORN = 15  # length scales of growth, after which a crack has left its notch behind


def _from_summary(name: str) -> Callable[[Results], float]:
    return lambda run: run.summary.get(name, math.nan)


def _against_the_measurement(name: str) -> Callable[[Results], float]:
    def error(run: Results) -> float:
        value = run.comparison.figures[name] if run.comparison else None
        return math.nan if value is None else value

    return error


def _rupture_time(run: Results) -> float:
    return run.summary.get("rupture_time") or math.inf


def _cycles_to_rupture(run: Results) -> float:
    return run.summary.get("cycles_to_rupture") or (math.nan if run.status == "ruptured" else math.inf)


def _peak_row(run: Results) -> int:
    return int(np.abs(run.history["force"]).argmax())


def _displacement_at_90_percent(run: Results) -> float:
    """Where the force, past its peak, first falls through 90% of it."""
    force, displacement = (run.history[name][_peak_row(run) :] for name in ("force", "displacement"))
    share = force / force[0]
    if not (below := int((share < 0.9).argmax())):
        is_sudden = "kinetic_energy" in run.history and run.status == "ruptured"  # before the grip has felt it
        return float(displacement[-1]) if is_sudden else math.nan
    return float(np.interp(0.9, share[[below, below - 1]], displacement[[below, below - 1]]))


def _bursts(run: Results) -> list[tuple[int, int]]:
    """First and last rows of each spell in which the force drops by 1% of its peak and the grip all but stands."""
    force, displacement = np.abs(run.history["force"]), np.abs(run.history["displacement"])
    secant = force.max() / displacement[_peak_row(run)]
    is_dropping = np.diff(force) < -20 * secant * np.abs(np.diff(displacement))
    spells = [
        list(rows) for dropping, rows in itertools.groupby(range(len(is_dropping)), is_dropping.__getitem__) if dropping
    ]
    return [(rows[0], rows[-1] + 1) for rows in spells if force[rows[0]] - force[rows[-1] + 1] > 0.01 * force.max()]


def _pull_after_drop(run: Results) -> float:
    """How much further the grip moves between the end of the first burst and rupture."""
    bursts, displacement = _bursts(run), run.history["displacement"]
    return float(displacement[-1] - displacement[bursts[0][1]]) if bursts else math.nan


def _cracks(run: Results) -> list[np.ndarray]:
    return running_crack.cracks_in(run.final_frame)


def _crack_spans(run: Results) -> list[float]:
    return [*(float(np.ptp(nodes[:, 0])) for nodes in _cracks(run)), 0.0, 0.0]


def _crack_heading(run: Results) -> float:
    """Of the widest crack's straightest line, in degrees anticlockwise from x."""
    if not (cracks := _cracks(run)):
        return math.nan
    x, y = np.linalg.svd(cracks[0] - cracks[0].mean(axis=0), full_matrices=False)[2][0]
    return math.degrees(math.atan2(y * math.copysign(1, x), abs(x)))


def _crack_left_end(run: Results) -> float:
    return float(cracks[0][:, 0].min()) if (cracks := _cracks(run)) else math.nan


def _force_at_onset(run: Results) -> float:
    """Where the damage first reaches a tenth."""
    damage = np.maximum.accumulate(run.history["max_damage"])
    return float(np.interp(0.1, damage, run.history["force"], left=math.nan, right=math.nan))


def _tearing_energy(run: Results) -> float:
    """Height times the energy density of undamaged pure shear, once the crack has grown by 15 length scales."""
    from ..kernel import driver
    from ..kernel.bulk import Bulk

    if not (height := run.config["geometry"]["height"]):
        return math.nan
    material, history = build(Material, run.config["material"]), run.history
    path = driver.Path("pure_shear", history["time"], 1 + history["displacement"] / height)
    energy = height * driver.drive(Bulk.of(material), [path])[0].stored_energy
    return float(np.interp(_TORN * material.length_scale, running_crack.growth_of(run), energy, right=math.nan))


def _speed_at_tearing(run: Results) -> float:
    """Where `tearing_energy` is taken, over two length scales on either side: a tip advances cell by cell."""
    return running_crack.speed_between(run, _TORN - 2, _TORN + 2)


MEASURES: dict[str, Callable[[Results], float]] = {
    **{
        name: _from_summary(name)
        for name in ("peak_force", "displacement_at_peak", "final_displacement", "peak_stress")
    },
    **{name: _against_the_measurement(name) for name in ERRORS},
    "rupture_time": _rupture_time,
    "cycles_to_rupture": _cycles_to_rupture,
    "growth_per_cycle": growth_per_cycle,
    "tearing_energy_in_growth": tearing_energy_in_growth,
    "ruptured": lambda run: float(run.summary["status"] == "ruptured"),
    "displacement_at_90_percent": _displacement_at_90_percent,
    "viscous_free_energy_at_peak": lambda run: float(run.history["viscous_free_energy"][_peak_row(run)]),
    "gauge_strain_at_peak": lambda run: float(run.history["gauge_strain"][_peak_row(run)]),
    "bursts": lambda run: float(len(_bursts(run))),
    **running_crack.MEASURES,
    "pull_after_drop": _pull_after_drop,
    "tearing_energy": _tearing_energy,
    "crack_speed_at_tearing": _speed_at_tearing,
    "tearing_energy_at_peak": lambda run: float(run.history["tearing_energy"][_peak_row(run)]),
    "force_at_onset": _force_at_onset,
    "crack_left_end": _crack_left_end,
    "crack_heading": _crack_heading,
    "crack_tilt": lambda run: abs(_crack_heading(run)),
    "longer_crack": lambda run: _crack_spans(run)[0],
    "shorter_crack": lambda run: _crack_spans(run)[1],
    "crack_ratio": lambda run: (spans := _crack_spans(run))[1] / (spans[0] or math.nan),
}


# For each tearing energy, the speed of `crack_length` at the moment when it is taken.
_SPEED_AT: dict[str, Callable[[Results], float]] = {
    "tearing_energy": _speed_at_tearing,
    "tearing_energy_at_peak": lambda run: float(run.history["crack_speed"][_peak_row(run)]),
    "tearing_energy_in_growth": speed_in_growth,
}


def measure(name: str, run: Results, beside: Collection[str] = ()) -> float:
    """NaN if the run has not finished, or has no such thing.

    `beside` has the other measures of a figure or claim. Beside a tearing energy, a speed is that of the same moment.
    """
    energy = next((other for other in beside if other in _SPEED_AT), None)
    try:
        if run.status not in FINISHED:
            return math.nan
        if energy and name in ("mean_crack_speed", "tip_speed"):
            has_two_tips = name == "tip_speed" and run.config["geometry"]["kind"] in ("dent", "dent_asymmetric")
            return _SPEED_AT[energy](run) / (2 if has_two_tips else 1)
        return MEASURES[name](run)
    except KeyError:
        return math.nan
