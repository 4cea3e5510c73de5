"""Tells Mullins softening from viscosity. Both make a rubber softer on its way back; the model has only viscosity."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import nnls

from ..config.stability import MODES
from ..experiments.slack import noise_of
from .curves import Curve
from .prediction import thinned

_MOST_ROWS = 1500  # of a curve
_UNLOADS = 0.25  # of the largest strain, at least
_EXPONENTS = (-4, 0.5, 2, 5, 10)  # of the Ogden terms that are mixed
_TIMES_A_DECADE = 2
_WIDTHS = (0.1, 0.3, 1.0)  # of the way back, over which the softening sets in
# The squared error that softening must remove: as a share of that above the noise, and of all.
_EXPLAINED, _NO_CHANCE = 0.6, 0.2
_LEAST = 0.08  # of the largest stress


def softening(curves: Sequence[Curve]) -> float:
    """The largest loss of stress that only softening explains, as a share of the largest stress. Or 0.

    Curves at several rates show together what none does alone: a loop that does not depend on the rate.
    """
    cycled = [thinned(curve, _MOST_ROWS) for curve in curves if _way_back(curve).max() > _UNLOADS]
    groups = [[curve] for curve in cycled if _reloads(curve)]
    timed = [curve for curve in cycled if curve.time is not None]
    if len(timed) > 1:
        groups.append(timed)
    return max(map(_softening_of, groups), default=0.0)


def _way_back(curve: Curve) -> np.ndarray:
    """From the largest strain so far, as a share of the largest of all."""
    strain = np.abs(curve.stretch - 1)
    return (np.maximum.accumulate(strain) - strain) / strain.max()


def _reloads(curve: Curve) -> bool:
    back = _way_back(curve)
    return bool((np.maximum.accumulate(back) - back).max() > _UNLOADS / 2)


def _softening_of(curves: Sequence[Curve]) -> float:
    """Fits any mix of springs and relaxation times, with and without terms like Ogden and Roxburgh's."""
    clocks = [np.cumsum(np.abs(np.diff(c.stretch, prepend=1))) if c.time is None else c.time for c in curves]
    shortest, longest = min(clock[-1] for clock in clocks) / 300, 10 * max(clock[-1] for clock in clocks)
    times = np.geomspace(shortest, longest, round(_TIMES_A_DECADE * np.log10(longest / shortest)))
    viscous = np.vstack([_viscoelastic_terms(curve, clock, times) for curve, clock in zip(curves, clocks, strict=True)])
    soft = np.vstack([_softened_terms(curve) for curve in curves])
    stress = np.concatenate([curve.stress for curve in curves])
    terms = np.hstack([viscous, soft])
    terms /= np.linalg.norm(terms, axis=0) + 1e-300
    count = viscous.shape[1]
    (_, without), (shares, error) = (nnls(part, stress, maxiter=10_000) for part in (terms[:, :count], terms))
    noise = sum(len(curve.stress) * noise_of(curve.stress) ** 2 for curve in curves)
    if without**2 - error**2 < max(_EXPLAINED * (without**2 - noise), _NO_CHANCE * without**2):
        return 0.0
    virgin = np.vstack([np.tile(_springs(curve), soft.shape[1] // len(_EXPONENTS)) for curve in curves])
    loss = (
        np.abs((virgin - soft) / (np.linalg.norm(soft, axis=0) + 1e-300) @ shares[count:]).max() / np.abs(stress).max()
    )
    return float(loss) if loss > _LEAST else 0.0


def _springs(curve: Curve, stretch: np.ndarray | None = None) -> np.ndarray:
    """The nominal stress of each Ogden term, in a column."""
    elastic, alpha = (curve.stretch[:, None] if stretch is None else stretch), np.array(_EXPONENTS)
    return (elastic**alpha - elastic ** (MODES[curve.mode][2] * alpha)) / alpha / curve.stretch[:, None]


def _viscoelastic_terms(curve: Curve, clock: np.ndarray, times: np.ndarray) -> np.ndarray:
    """Springs, and Maxwell branches in which the stress relaxes, or else the logarithmic strain."""
    springs = _springs(curve)
    driving = np.column_stack([springs * curve.stretch[:, None], np.log(curve.stretch), springs])
    steps = np.maximum(np.diff(clock, prepend=0)[:, None] / times, 1e-12)[:, :, None]
    changes = np.diff(driving, axis=0, prepend=0)[:, None] * -np.expm1(-steps) / steps
    held, now = np.empty_like(changes), np.zeros_like(changes[0])
    for row, (kept, change) in enumerate(zip(np.exp(-steps), changes, strict=True)):
        held[row] = now = kept * now + change
    count = len(_EXPONENTS)
    of_strain = [_springs(curve, np.exp(held[:, index, count, None])) for index in range(len(times))]
    of_stress = held[:, :, :count] / curve.stretch[:, None, None], held[:, :, count + 1 :]
    return np.hstack([springs, *of_strain, *(each.reshape(len(springs), -1) for each in of_stress)])


def _softened_terms(curve: Curve) -> np.ndarray:
    """Springs that are whole on first loading, and lose their stress below the largest strain so far."""
    strain, springs = np.abs(curve.stretch - 1), _springs(curve)
    largest = np.maximum.accumulate(strain)
    backs = (largest - strain) / (largest + 1e-12), largest - strain
    return np.hstack([springs * np.exp(-back / width)[:, None] for back in backs for width in _WIDTHS])
