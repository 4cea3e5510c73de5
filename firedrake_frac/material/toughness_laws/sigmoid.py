"""Gc(r) = (Gc¹ + Gc²)/2 + (Gc² − Gc¹)/2 tanh(c (r − r_ref))."""

import numpy as np


def transition(rate: np.ndarray, r_ref: float, steepness: float) -> np.ndarray:
    """The share of the way from `gc` to `gc_fast`."""
    return 0.5 + 0.5 * np.tanh(steepness * (rate - r_ref))
