"""The cubic of Borden et al. (2016), with φ = 1 − d: g = s (φ³ − φ²) + 3 φ² − 2 φ³.

It softens little before the peak.
"""

from numpy import ndarray

INITIAL_SLOPE = 0.1  # s = −g′(0). At zero, d = 0 would solve the phase-field equation under any load.


def degradation(d: ndarray) -> tuple[ndarray, ndarray, ndarray | float]:
    """g, g′ and g″."""
    phi, square, cube = 1 - d, 3 - INITIAL_SLOPE, INITIAL_SLOPE - 2
    return phi * phi * (square + cube * phi), -phi * (2 * square + 3 * cube * phi), 2 * square + 6 * cube * phi
