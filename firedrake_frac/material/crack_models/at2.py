"""AT2: w = d². Damage grows from the first load, and a crack's profile is exp(−|x| / l)."""

from numpy import ndarray

NORMALIZATION = 2.0
NEEDS_BOUND = False


def local_density(d: ndarray) -> tuple[ndarray, ndarray | float, ndarray | float]:
    """w, w′ and w″."""
    return d * d, 2 * d, 2.0
