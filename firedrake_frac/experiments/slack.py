"""Where the grip moves and the specimen does not follow: a strip hangs slack, or a platen has no contact."""

import numpy as np

# As shares of the largest load:
_UNLOADED = 0.02
_FLAT = 0.004
_BUCKLED = 0.06  # the most that a slack strip pushes back
_RISING = np.array([0.02, 0.06, 0.18])  # the levels that show how the load sets in
_KINK = 0.45  # the travel from the first level to the second, over that to the third: 1/3 for a line, 1 for e^x
_LEAST_APPROACH = 0.04  # of the travel
_LEVELS_OFF = 0.3  # of the load that the slope of unloading would bring
_MOVING = 0.25  # of the speed of unloading. A recovery under no force is slower.
_NOISE_WIDTHS = 4


def noise_of(load: np.ndarray) -> float:
    """Its standard deviation, from third differences, in which a smooth curve hardly shows."""
    return float(np.median(np.abs(np.diff(load, 3))) / (0.6745 * np.sqrt(20))) if len(load) > 8 else 0.0


def row_of_contact(strain: np.ndarray, stress: np.ndarray) -> int:
    """Where the load sets in with a kink, after travel without any. Or 0: a smooth toe is the material's own."""
    top = int(np.abs(stress).argmax())
    travel, load = np.abs(strain - strain[0])[: top + 1], stress[: top + 1] / stress[top]
    if top < 4 or abs(at_rest := np.median(load[:3])) > _BUCKLED or load[0] - at_rest > _RISING[1]:
        return 0
    first = int(np.argmax(load - at_rest > _RISING[-1]))
    load = np.minimum.accumulate((load - at_rest)[first::-1])[::-1]  # so that noise crosses no level
    if (np.maximum.accumulate(travel) - travel)[:first].max(initial=0) > _LEAST_APPROACH * travel[first]:
        return 0  # small cycles, ahead of larger ones
    low, middle, high = np.interp(_RISING, load, travel[: first + 1])
    contact = low - (middle - low) * _RISING[0] / (_RISING[1] - _RISING[0])
    if middle - low >= _KINK * (high - middle) or contact < _LEAST_APPROACH * travel.max():
        return 0
    row = int(np.abs(travel[: first + 1] - contact).argmin())
    idle = stress[:row] / stress[top]
    if row < 2:
        return 0
    rise = np.median(idle[row // 2 :]) - np.median(idle[: row // 2])
    return row if abs(rise) < _FLAT + noise_of(idle) else 0


def slack_after_unloading(strain: np.ndarray, stress: np.ndarray, time: np.ndarray | None) -> list[np.ndarray]:
    """The rows of each spell in which the load stays at zero, where a held specimen's would have changed its sign."""
    sign = np.sign(strain[np.abs(strain).argmax()])
    strain, load = sign * strain, sign * stress
    clock = np.arange(len(load)) if time is None else time
    noise, so_far = _NOISE_WIDTHS * noise_of(load), np.maximum.accumulate(load)
    offset = np.clip(load[0], 0, _BUCKLED * load.max()) * (abs(strain[0]) < _FLAT * strain.max())
    threshold = offset + np.maximum(_UNLOADED * so_far, noise)
    rows = np.flatnonzero((load <= threshold) & (so_far > np.maximum(5 * threshold, _UNLOADED * load.max())))
    reloadings = np.cumsum(load > 2 * threshold)[rows]  # a row that is only just above the threshold is noise
    runs = np.split(rows, np.flatnonzero(np.diff(reloadings)) + 1) if len(rows) else []
    spells, since, farthest = [], 0, np.maximum.accumulate(strain)
    for run in (np.arange(run[0], run[-1] + 1) for run in runs):
        top = since + int(load[since : run[0]].argmax())
        since = run[-1]
        level = _level_of_slack(strain[top : since + 1], load[top : since + 1], clock[top : since + 1], len(run), noise)
        # A material with a long toe bears next to nothing there on its first loading as well.
        at_first = load[np.searchsorted(farthest, strain[run[0]])]
        if level is not None and at_first - level > max(2 * _UNLOADED * load[top], noise):
            idle = run[load[run] <= max(level, 0) + max(_FLAT * load[top], noise / 2)]
            spells.append(np.arange(idle[0], idle[-1] + 1))
    return spells


def _level_of_slack(strain: np.ndarray, load: np.ndarray, clock: np.ndarray, count: int, noise: float) -> float | None:
    """From a peak to the end of `count` rows without load: where the load levels off while the grip goes back."""
    last = len(load) - count - 1
    back = strain[last] - strain[last + 1 :]
    end = last + 1 + int(np.argmax(back >= 0.98 * back.max()))
    start = int(np.flatnonzero(load[: last + 1] >= min(load[0], load[last] + 0.1 * load[0]))[-1])
    if back.max() <= 0 or strain[start] <= strain[last + 1] or clock[end] <= clock[last]:
        return None
    slope = (load[start] - load[last + 1]) / (strain[start] - strain[last + 1])
    expected = load[last] - slope * (strain[last] - strain[end])
    level = float(np.median(load[end - (end - last) // 4 : end + 1]))
    speed, speed_before = (
        (strain[a] - strain[b]) / max(clock[b] - clock[a], 1e-100) for a, b in ((last, end), (start, last + 1))
    )
    levels_off = expected < -max(_UNLOADED * load[0], noise) and level > max(
        _LEVELS_OFF * expected, -_BUCKLED * load[0]
    )
    return level if levels_off and speed > _MOVING * speed_before else None
