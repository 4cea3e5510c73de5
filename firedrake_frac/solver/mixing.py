"""Two ways to take the next iterate of a fixed-point iteration."""

import collections

import numpy as np

from ..fem.spaces import Spaces

_DEPTH = 5  # older iterates belong to another set of loading points
_CUTOFF = 1e-10  # of the Gram matrix's singular values: nearly parallel residuals would blow up their weights
_TURNED = -0.3  # the cosine between two residuals, below which the second has turned round
_RECOVERY = 1.3  # slower than the halving, or the swing would return at once


class Anderson:
    """It forgets its past when the residual grows, so that it is not drawn to an unstable solution.

    But a residual that has turned round is an overshoot, which the past is there to cure.
    """

    def __init__(self, spaces: Spaces, relaxation: float) -> None:
        self._spaces, self._relaxation = spaces, relaxation
        self._past: collections.deque[tuple[np.ndarray, np.ndarray]] = collections.deque(maxlen=_DEPTH + 1)
        self._last_norm = np.inf

    def mix(self, iterate: np.ndarray, image: np.ndarray) -> np.ndarray:
        residual = image - iterate
        norm = self._spaces.norm(residual)
        if norm > self._last_norm and self._spaces.sum(residual @ self._past[-1][0]) > _TURNED * norm * self._last_norm:
            self._past.clear()
        self._last_norm, image = norm, iterate + self._relaxation * residual
        self._past.append((residual, image))
        if len(self._past) < 2:
            return image
        residuals, images = np.diff(np.array(self._past), axis=0).transpose(1, 0, 2)
        gram, projected = self._spaces.sum(residuals @ residuals.T), self._spaces.sum(residuals @ residual)
        return image - np.linalg.lstsq(gram, projected, rcond=_CUTOFF)[0] @ images


class Damper:
    """Takes less of each update while they swing to and fro, and all of it otherwise."""

    def __init__(self, spaces: Spaces) -> None:
        self._spaces, self._share = spaces, 1.0
        self._last: np.ndarray | None = None

    def mix(self, iterate: np.ndarray, image: np.ndarray) -> np.ndarray:
        residual = image - iterate
        if self._last is not None:
            swings = self._spaces.sum(residual @ self._last) < 0
            self._share = self._share / 2 if swings else min(1.0, _RECOVERY * self._share)
        self._last = residual
        return iterate + self._share * residual
