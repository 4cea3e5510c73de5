"""The rate of deformation r = ‖sym(Ḟ F⁻¹)‖, on which the toughness may depend."""

import numpy as np

from .compiler import cached
from .lanes import WIDTH, lane_array
from .tensors import invert
from .transfers import load, store


@cached
def deformation_rate(dim: int, F: np.ndarray, F_old: np.ndarray, thickening: np.ndarray, dt: float) -> np.ndarray:
    """r by backward differences, from tables of flattened F. `thickening` is the step's change of ln λ₃."""
    rate, rows, scratch = np.empty((len(F), 1)), np.empty(WIDTH, np.int64), lane_array((3, 3, 3))
    now, change, inverse = scratch[0], scratch[1], scratch[2]
    for start in range(0, len(F), WIDTH):
        for lane in range(WIDTH):
            rows[lane] = min(start + lane, len(F) - 1)
        for k in range(dim * dim):
            now[k // dim, k % dim] = load(F, rows, k)
            change[k // dim, k % dim] = load(F, rows, k) - load(F_old, rows, k)
        invert(dim, now, inverse)
        square = load(thickening, rows, 0) * load(thickening, rows, 0)
        for i in range(dim):
            for j in range(dim):
                stretching = 0.0
                for k in range(dim):
                    stretching += 0.5 * (change[i, k] * inverse[k, j] + change[j, k] * inverse[k, i])
                square += stretching * stretching
        store(rate, rows, 0, np.sqrt(square) / dt)
    return rate[:, 0]
