"""Where a test stops telling of the material: at the break, or where the extensometer comes off."""

import numpy as np

# As shares of the largest load:
_FALL = 0.1  # less is noise, or a slip
_LOADED = 0.25  # below this, a fall belongs to the toe
_HALVED = 0.5  # so large a fall need only be steeper than the rise
_JOLT = 0.5  # at most
_GONE = 0.05
_EARLY = 0.02  # below this, not even a doubt is raised
_NOISE_WIDTHS = 8
_DIGITS = 2.5  # times the load cell's resolution, by which its last digit may flicker
_FEWEST_FOR_NOISE = 20  # rows
_STEEP = 2  # a break falls that much more steeply than the load rose on average
_MOVING = 0.3  # of its speed before, at which the grip counts as going on
_SUDDEN = 3  # times the step from row to row that could be expected
_MOST = 0.8  # of the fall, over which the grip's speed is taken, and of the travel, after which it is
# As shares of a deformation's range:
_AT_FRONT = 0.005
_GOES_ON = 0.05
_TEARS_ON = 0.02  # more than an actuator settles in a hold
_START = 0.05  # within which the machine's jolt may ring in the load cell
_LEAP = 0.2


def rows_before_break(deformation: np.ndarray, load: np.ndarray, time: np.ndarray | None) -> int:
    """All of them, if the specimen holds. A load that falls in unloading or in a hold is no break."""
    load = load * np.sign(load @ np.abs(load))
    travel = deformation - deformation[0]
    travel = travel * np.sign(travel[load.argmax()])
    is_timed = time is not None and np.ptp(time) and (np.diff(time) >= 0).all()
    last = _fall_under_way(travel, load, time if is_timed else None)
    last = _sudden_collapse(load) if last is None else last
    return len(load) if last is None else last + 1


def early_break(deformation: np.ndarray, load: np.ndarray, time: np.ndarray | None) -> int | None:
    """A row that would be a break but for the far higher load that follows: crushed pieces, or a slip in the toe."""
    size = np.abs(load)
    toe = slice(int(np.argmax(size > _LOADED * size.max())))
    if toe.stop <= _FEWEST_FOR_NOISE or not load[toe].any():
        return None
    count = rows_before_break(deformation[toe], load[toe], None if time is None else time[toe])
    return count - 1 if count < toe.stop and size[count - 1] > max(_EARLY * size.max(), _noise(load)) else None


def _noise(load: np.ndarray) -> float:
    """The largest fall that means nothing."""
    if len(load) <= _FEWEST_FOR_NOISE:
        return 0.0
    steps = np.abs(np.diff(load))
    resolution = steps[steps > 0].min(initial=np.ptp(load)) if np.median(steps) == 0 else 0.0
    # A load that is only ever on or off has no last digit.
    return float(max(_NOISE_WIDTHS * np.median(np.abs(np.diff(load, 2))), min(_DIGITS * resolution, np.ptp(load) / 2)))


def _wander(rising: np.ndarray) -> float:
    """The same for a filtered load cell, whose noise is smooth from row to row."""
    step = len(rising) // _FEWEST_FOR_NOISE
    return _NOISE_WIDTHS * float(np.median(np.abs(np.diff(rising[::step], 2)))) if step > 1 else 0.0


def _fall_under_way(travel: np.ndarray, load: np.ndarray, time: np.ndarray | None) -> int | None:
    """The first peak after which the load falls, steeply or for good, while the grip goes on into new ground."""
    clock = np.arange(len(load)) if time is None else time
    peak, tops = load.max(), _tops_of_cycle(travel, load)
    so_far = load[tops]
    fallen = (so_far - load > max(_FALL * peak, _noise(load))) & (so_far > _LOADED * peak)
    fallen[:-1] &= fallen[1:] | np.roll(fallen, 1)[:-1]  # one low row is a glitch
    at_front = travel >= np.maximum.accumulate(travel) - _AT_FRONT * np.ptp(travel)
    fallen &= at_front
    rows = np.flatnonzero(fallen)
    for after in np.split(rows, np.flatnonzero(np.diff(tops[rows])) + 1) if len(rows) else ():
        top, loss = tops[after[0]], load[tops[after[0]]] - load[after]
        bottom = after[np.argmax(loss >= _MOST * loss.max())]
        onward = travel[bottom] - travel[top]
        start = np.flatnonzero(travel[: top + 1] <= _MOST * travel[top])[-1:]
        is_jolt = travel[top] < _START * travel.max() and load[top] < _JOLT * peak
        if not len(start) or onward <= 0 or is_jolt:
            continue
        earlier = np.arange(top // 2, max(top, 1))[::-1]
        since = np.array([start[0], earlier[travel[earlier].argmin()]])  # within the same cycle
        speed_before = np.min(np.abs(travel[top] - travel[since]) / np.maximum(clock[top] - clock[since], 1e-100))
        goes_on = onward >= _MOVING * speed_before * (clock[bottom] - clock[top])
        steepness = loss.max() * travel[top] / (onward * load[top])
        is_steep = steepness > (1 if loss.max() > _HALVED * load[top] else _STEEP)
        is_gone = loss.max() > (1 - _LOADED) * load[top]
        goes_on |= time is None and is_gone and onward > _TEARS_ON * travel[top]  # rows may crowd where the load falls
        if goes_on and (is_steep or is_gone) and loss.max() > _wander(load[:top][at_front[:top]]):
            return int(top)
    return None


def _tops_of_cycle(travel: np.ndarray, load: np.ndarray) -> np.ndarray:
    """For each row, that of the largest load since the last unloading: a cycle may relax below an earlier peak."""
    is_far_back = travel < np.maximum.accumulate(travel) - _LEAP * np.ptp(travel)
    unloads = is_far_back & (np.diff(travel, prepend=0) < 0)
    lifted = load + 2 * np.ptp(load) * np.cumsum(unloads)  # so that each cycle lies above all before it
    return np.maximum.accumulate(np.where(lifted == np.maximum.accumulate(lifted), np.arange(len(load)), 0))


def _sudden_collapse(load: np.ndarray) -> int | None:
    """The last row before the load vanishes at once and for good: as in a hold or a later cycle."""
    peak = load.max()
    last = int(np.flatnonzero(load >= _LOADED * peak)[-1])
    if last == len(load) - 1 or load[last + 1 : last + 3].min() > _GONE * peak:
        return None
    largest_rise = np.diff(load[: last + 1], prepend=0).max()
    top = last
    while top > max(last - 2, 0) and load[top - 1] - load[top] > largest_rise:
        top -= 1
    return top if -np.diff(load[top : last + 2]).min() > _SUDDEN * largest_rise else None


def rows_with_extensometer(measured: np.ndarray, driven: np.ndarray) -> int:
    """Up to where it goes blank, leaps, or stands still while the crosshead goes on."""
    count = int(np.flatnonzero(np.isfinite(measured))[-1]) + 1
    travel = np.abs(driven - driven[0])
    own = np.nan_to_num(np.abs(measured[:count] - measured[np.isfinite(measured)][0]))
    steps, gearing = np.abs(np.diff(own)), own.max() / (travel[own.argmax()] or travel.max())
    leaps = (steps > _LEAP * own.max()) & (steps > _SUDDEN * gearing * np.abs(np.diff(travel[:count])))
    leaps &= np.isfinite(measured[1:count]) & np.isfinite(measured[: count - 1])
    if leaps.any():
        count = int(leaps.argmax()) + 1
    farthest = int(np.argmax(own[:count] >= (1 - _AT_FRONT) * own[:count].max()))
    stands_still = travel[farthest:count].max() - travel[: farthest + 1].max() > _GOES_ON * travel.max()
    return farthest + 1 if stands_still else count
