"""Which rows of a table of moduli show linear viscoelasticity. Each function names those that it leaves out."""

import itertools
from collections.abc import Iterator

import numpy as np

from ..tables.table import span

# A relaxation modulus stands under `storage`, with a time in place of a frequency. `amplitude` is NaN if not given.
ROW = np.dtype(
    [("line", int), *((name, float) for name in ("frequency", "time", "kelvins", "storage", "loss", "amplitude"))]
)
NEW_ISOTHERM, ONE_TEMPERATURE = 1.5, 4.0  # K: a gap between two groups, and the widest of one
_SAME_FREQUENCY = 0.02
_WIDER = 1.5  # amplitudes that differ by less count as one
_LINEAR = 0.05  # fall of the storage modulus that ends the linear range
_DRIFT = 0.1
_RISE_TIMES = 10  # after which a ramp passes for a step
_BINS_A_DECADE = 20


def isotherms(kelvins: np.ndarray) -> np.ndarray:
    """Numbers each row's group, from the coldest. Temperatures jitter, and a ramp is cut into slices."""
    order, groups = np.argsort(kelvins), np.zeros(len(kelvins), int)
    first = last = kelvins[order[0]]
    for previous, row in itertools.pairwise(order):
        is_new = kelvins[row] - last > NEW_ISOTHERM or kelvins[row] - first > ONE_TEMPERATURE
        groups[row], first, last = groups[previous] + is_new, kelvins[row] if is_new else first, kelvins[row]
    return groups


def lines_of(rows: np.ndarray) -> str:
    return span(rows["line"].min(), rows["line"].max())


def at_one_frequency(rows: np.ndarray) -> list[np.ndarray]:
    """Cuts the rows wherever the frequency changes, or the temperature jumps."""
    changes = abs(np.diff(np.log(rows["frequency"]))) > _SAME_FREQUENCY
    return np.split(rows, 1 + np.flatnonzero(changes | (abs(np.diff(rows["kelvins"])) > NEW_ISOTHERM)))


def in_a_ramp(frequency: np.ndarray, kelvins: np.ndarray) -> np.ndarray:
    """Marks the rows that keep one frequency while the temperature changes."""
    runs = np.split(kelvins, 1 + np.flatnonzero(abs(np.diff(np.log(frequency))) > _SAME_FREQUENCY))
    return np.repeat([len(run) > 3 and np.ptp(run) > ONE_TEMPERATURE for run in runs], list(map(len, runs)))


def other_sweep(run: np.ndarray, usual_length: float) -> str:
    """What a run of rows at one frequency is, unless it is a temperature ramp or the repeated readings of a point."""
    if len(run) < 3 or np.ptp(run["kelvins"]) > ONE_TEMPERATURE:
        return ""
    if np.fmax.reduce(run["amplitude"]) > _WIDER**2 * np.fmin.reduce(run["amplitude"]):
        return "an amplitude sweep"
    first, _, last = np.array_split(run, 3)
    is_warming = abs(last["kelvins"].mean() - first["kelvins"].mean()) > NEW_ISOTHERM / 3
    drifts = abs(np.log(last["storage"].mean() / first["storage"].mean())) > _DRIFT
    if len(run) < 4 or is_warming or not (drifts or len(run) > 3 * usual_length):
        return ""
    return "a time sweep" if np.isfinite(run["amplitude"]).any() else "an amplitude or time sweep"


def linear_part(sweep: np.ndarray) -> np.ndarray:
    """Of an amplitude sweep: the rows before the storage modulus leaves its first value for good."""
    sweep = np.sort(sweep[np.isfinite(sweep["amplitude"])], order="amplitude")
    plateau = np.median(sweep["storage"][: 1 + len(sweep) // 4])
    within = np.flatnonzero(abs(sweep["storage"] / plateau - 1) <= _LINEAR / 2)
    return sweep[: 1 + within.max(initial=0)]


def softened_at(amplitude: float, sweep: np.ndarray) -> float:
    """The share by which an amplitude sweep has fallen there, or 0 within its linear range."""
    sweep, linear = np.sort(sweep[np.isfinite(sweep["amplitude"])], order="amplitude"), linear_part(sweep)
    storage = np.interp(np.log(amplitude), np.log(sweep["amplitude"]), sweep["storage"])
    fall = float(1 - storage / np.median(linear["storage"]))
    return fall if amplitude > linear["amplitude"][-1] and fall > _LINEAR else 0.0


def beyond_the_linear_range(rows: np.ndarray) -> np.ndarray:
    """Marks the frequency sweeps that are softer than one at a smaller amplitude and the same temperature."""
    beyond, groups = np.zeros(len(rows), bool), isotherms(rows["kelvins"])
    for members in (np.flatnonzero((groups == each) & (rows["amplitude"] > 0)) for each in range(groups.max() + 1)):
        if not len(members):
            continue
        own = rows[members]
        levels = np.floor(np.log(own["amplitude"] / own["amplitude"].min()) / np.log(_WIDER))
        smallest = np.sort(own[levels == 0], order="frequency")
        along, storage = np.log(smallest["frequency"]), np.log(smallest["storage"])
        changes = np.log(own["storage"]) - np.interp(np.log(own["frequency"]), along, storage, np.nan, np.nan)
        changes[abs(own["kelvins"] - np.median(smallest["kelvins"])) > NEW_ISOTHERM / 3] = np.nan
        for level in np.unique(levels)[1:]:
            compared = changes[(levels == level) & np.isfinite(changes)]
            if len(compared) > 2 and np.median(compared) < np.log(1 - _LINEAR):
                beyond[members[levels >= level]] = True
                break
    return beyond


def relaxation_tests(rows: np.ndarray) -> Iterator[np.ndarray]:
    """Each in the order of its time. Another begins where the time starts again."""
    steps = np.diff(rows["time"])
    direction = -1 if np.count_nonzero(steps < 0) > np.count_nonzero(steps > 0) else 1
    for test in np.split(rows, 1 + np.flatnonzero(direction * steps < 0)):
        yield test[::direction]


def after_the_rise(test: np.ndarray) -> np.ndarray:
    """The strain takes a while to rise, and the stress remembers that for about ten times as long."""
    modulus, strain, rise = test["storage"], test["amplitude"], 0.0
    if modulus[0] < (1 - _DRIFT) * modulus.max():
        rise = test["time"][modulus.argmax()]
    if np.isfinite(strain).any() and not strain[0] > (reached := (1 - _LINEAR) * np.nanmedian(strain)):
        rise = max(rise, test["time"][np.argmax(strain > reached)])
    return test[test["time"] >= _RISE_TIMES * rise]


def starts_late(test: np.ndarray) -> bool:
    """Whether it falls so abruptly at first that its clock must have been running before the step."""
    first, second, third = np.interp(test["time"][0] * 1.3 ** np.arange(3), test["time"], np.log(test["storage"]))
    return (
        len(test) > 2 and test["time"][2] < 1.3 * test["time"][0] and first - second > 3 * abs(second - third) + _DRIFT
    )


def evenly_in_log_time(test: np.ndarray) -> np.ndarray:
    """Averages close rows. A test that is sampled evenly has nine tenths of its rows in its last decade."""
    if len(test) < 2 * _BINS_A_DECADE * max(np.ptp(np.log10(test["time"])), 1):
        return test
    _, first, bins = np.unique(
        np.floor(_BINS_A_DECADE * np.log10(test["time"])), return_index=True, return_inverse=True
    )
    averaged = test[first]
    for name in ("time", "kelvins", "storage"):
        averaged[name] = np.bincount(bins, test[name]) / np.bincount(bins)
    return averaged
