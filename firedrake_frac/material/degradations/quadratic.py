"""g = (1 − d)²."""

from numpy import ndarray


def degradation(d: ndarray) -> tuple[ndarray, ndarray, ndarray | float]:
    """g, g′ and g″."""
    intact = 1 - d
    return intact * intact, -2 * intact, 2.0
