"""Whether a test's channels read zero when the specimen is at rest."""

from collections.abc import Callable

import numpy as np

# As shares of the deformation's range, or of the largest load:
_AT_ZERO = 0.005
_NOTABLE = 0.05
_PRELOAD = 0.15  # at most
_SLACK_LOAD, _SLACK_TRAVEL = 0.01, 0.1
_STEPS = (0.01, 0.05, 0.25)
_EVEN, _LONGEST_TOE = 0.5, 5  # the first of those steps over the second, and a toe over the first
_FIRST_PART = 0.2
_EXPLAINED = 0.3  # of the load that the first slope gives, above which the test did start from zero


def is_offset(deformation: np.ndarray, load: np.ndarray) -> bool:
    """Whether the first row lies away from zero, without the load that this would bring."""
    travel, reach = np.abs(deformation - deformation[0]), np.ptp(deformation)
    if abs(deformation[0]) <= _AT_ZERO * reach:
        return False
    row = np.argmax(travel >= _FIRST_PART * reach)
    expected = abs(load[row] - load[0]) / travel[row] * abs(deformation[0])
    return bool(abs(load[0]) < _EXPLAINED * expected)


def starts_unloaded(load: np.ndarray) -> bool:
    return bool(abs(load[0]) <= _PRELOAD * np.abs(load).max())


def load_at_rest(deformation: np.ndarray, load: np.ndarray) -> float:
    """Over the first rows, before the deformation leaves zero. Or 0, if it starts elsewhere."""
    resting = int(np.argmax(np.abs(deformation) > _AT_ZERO * np.ptp(deformation)))
    if not resting:
        return 0.0
    # A stiff branch takes up load within those rows, so the first of them counts too, followed back to zero.
    moved = int(np.argmax(np.abs(deformation) >= 2 * abs(deformation[0]))) if deformation[0] else 0
    slope = (load[moved] - load[0]) / (deformation[moved] - deformation[0]) if moved else 0.0
    median, first = float(np.median(load[:resting])), float(min(load[0], load[0] - slope * deformation[0], key=abs))
    return first if abs(first) < abs(median) / 2 else median


def doubts(strain: np.ndarray, stress: np.ndarray, place: Callable[[float], str]) -> list[str]:
    """What the model, which is free of load at rest and only there, cannot follow. `place` puts a strain in words."""
    peak, found = np.abs(stress).max(), []
    if abs(at_rest := load_at_rest(strain, stress)) > _NOTABLE * peak:
        found.append(
            f"the load starts at {abs(at_rest) / peak:.0%} of its peak; if that is an offset, set tare to load"
        )
    if abs(strain[0]) > _NOTABLE * np.ptp(strain) and is_offset(strain, stress):
        found.append(f"it starts at {place(strain[0])} with little load; if at rest, set tare to deformation")
    taut = int(np.argmax(np.abs(stress) > _NOTABLE * peak))
    slack = np.flatnonzero(np.abs(stress[:taut]) <= _SLACK_LOAD * peak)
    if len(slack):
        idle, rising = abs(strain[slack[-1]] - strain[0]), abs(strain[taut] - strain[slack[-1]])
        if idle > max(_SLACK_TRAVEL * np.ptp(strain), rising) and not _is_toe(strain, np.abs(stress) / peak, idle):
            found.append(
                f"it bears no load up to {place(strain[slack[-1]])}; if that is slack or an approach, "
                "start later with lines, and set tare to deformation"
            )
    return found


def _is_toe(strain: np.ndarray, load: np.ndarray, idle: float) -> bool:
    """A load that grows by equal factors in equal steps is that of a material which stiffens steeply."""
    first = int(np.argmax(load > _STEPS[-1]))
    rising = np.minimum.accumulate(load[first::-1])[::-1]
    lower, upper = np.diff(np.interp(_STEPS, rising, np.abs(strain - strain[0])[: first + 1]))
    return bool(lower > _EVEN * upper and idle < _LONGEST_TOE * lower)
