"""AT1: w = d. There is no damage below ψ = 3 Gc / (16 l), and a crack's profile is (1 − |x| / (2 l))²."""

from numpy import ndarray

NORMALIZATION = 8 / 3
NEEDS_BOUND = True  # w′(0) > 0 would drive d below zero


def local_density(d: ndarray) -> tuple[ndarray, ndarray | float, ndarray | float]:
    """w, w′ and w″."""
    return d, 1.0, 0.0
