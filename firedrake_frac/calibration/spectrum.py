"""The linear response of Maxwell branches to a sine or a step, and the branches that best give a master curve."""

import dataclasses
import functools

import numpy as np
from scipy.optimize import least_squares, nnls

SHEAR_TIME = 2.0  # a branch's shear relaxes in this many times its `tau`, and its volume in one
# How far a relaxation time may lie outside the measured ones. A very slow branch could pass for the equilibrium.
_FASTER, _SLOWER = np.log(20), np.log(5)
_FAINTEST, _STIFFEST = 1e-4, 1e2  # a branch's modulus, of the least and the most that was measured
_MOST_TIMES = 120
# A relaxation modulus is the inverse Laplace transform of G*(s) / s, which is Re Σ w G*(z / t). The points z lie on the
# upper half of Weideman and Trefethen's parabola, and give eight digits.
_ANGLES = np.pi * (np.arange(10) + 0.5) / 10
_NODES = 20 * (0.1309 - 0.1194 * _ANGLES**2 + 0.25j * _ANGLES)
_WEIGHTS = 2 * np.exp(_NODES) / _NODES * (0.25 + 2j * 0.1194 * _ANGLES)


@dataclasses.dataclass(frozen=True, eq=False)
class MasterCurve:
    omega: np.ndarray  # rad/s, or 1 / t for a relaxation modulus, at the reference temperature
    modulus: np.ndarray  # complex, or real where there is no loss modulus to fit
    in_shear: np.ndarray
    weight: np.ndarray  # of each row's errors, with a mean square of 1
    nu: float
    is_relaxation: np.ndarray

    @functools.cached_property
    def measured(self) -> np.ndarray:
        """Which of the real parts, and then of the imaginary ones, are data."""
        return np.append(self.modulus.real, self.modulus.imag) > 0

    def parts(self, values: np.ndarray) -> np.ndarray:
        """Those real and imaginary parts of `values`, which have a row for each of the curve's."""
        return np.concatenate([values.real, values.imag])[self.measured]

    @property
    def weights(self) -> np.ndarray:
        return np.tile(self.weight, 2)[self.measured]

    @functools.cached_property
    def shear(self) -> np.ndarray:
        """At a constant Poisson's ratio, which is close enough to start from."""
        return self.modulus / np.where(self.in_shear, 1, 2 * (1 + self.nu))

    @property
    def log_times(self) -> tuple[float, float]:
        """The shortest and the longest time of shear relaxation that it can tell."""
        # A storage modulus alone cannot tell a slower branch from the equilibrium.
        slower = _SLOWER * (self.is_relaxation | (self.modulus.imag > 0))
        return -np.log(self.omega.max()) - _FASTER, (slower - np.log(self.omega)).max()

    def of_rows(self, rows: np.ndarray) -> "MasterCurve":
        names = ("omega", "modulus", "in_shear", "weight", "is_relaxation")
        return dataclasses.replace(self, **{name: getattr(self, name)[rows] for name in names})

    def response(self, spectrum: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The moduli, and their derivatives. A spectrum is ln G at rest, each branch's ln G, and each ln `tau`."""
        moduli, slopes = self._transform(spectrum, 1j * self.omega, self.in_shear)
        if (rows := self.is_relaxation).any():
            s, in_shear = np.outer(self.omega[rows], _NODES).ravel(), self.in_shear[rows].repeat(len(_NODES))
            at_nodes, their_slopes = self._transform(spectrum, s, in_shear)
            moduli[rows] = (at_nodes.reshape(-1, len(_NODES)) @ _WEIGHTS).real
            slopes[rows] = (_WEIGHTS @ their_slopes.reshape(-1, len(_NODES), len(spectrum))).real
        return moduli, slopes

    def _transform(self, spectrum: np.ndarray, s: np.ndarray, in_shear: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """G*(s) or E*(s), where s = i ω for a sine."""
        moduli, tau = np.split(np.exp(spectrum), [len(spectrum) // 2 + 1])

        def relaxing(times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            lag = 1 / (1 + s[:, None] * times)
            terms = moduli[1:] * (1 - lag)
            return moduli[0] + terms.sum(axis=1), np.column_stack([np.full(len(lag), moduli[0]), terms, terms * lag])

        (G, dG), (K, dK) = relaxing(SHEAR_TIME * tau), relaxing(tau)
        by_volume = (1 - 2 * self.nu) / (6 * (1 + self.nu))  # 1 / E = 1 / (3 G) + 1 / (9 K), with K in units of G
        E = 1 / (1 / (3 * G) + by_volume / K)
        dE = (E**2 / (3 * G**2))[:, None] * dG + (by_volume * E**2 / K**2)[:, None] * dK
        return np.where(in_shear, G, E), np.where(in_shear[:, None], dG, dE)

    def errors(self, spectrum: np.ndarray) -> np.ndarray:
        """Relative, of the storage moduli and then of the loss moduli."""
        model = self.parts(self.response(spectrum)[0]).clip(min=1e-100)  # round-off may pass a vanishing modulus
        return self.weights * np.log(model / self.parts(self.modulus))

    def jacobian(self, spectrum: np.ndarray) -> np.ndarray:
        model, slopes = self.response(spectrum)
        return (self.weights / self.parts(model))[:, None] * self.parts(slopes)

    def bounds(self, branches: int) -> tuple[np.ndarray, np.ndarray]:
        shortest, longest = self.log_times - np.log(SHEAR_TIME)
        least, most = np.log(_FAINTEST * self.shear.real.min()), np.log(_STIFFEST * abs(self.shear).max())
        return np.repeat([least, shortest], [branches + 1, branches]), np.repeat(
            [most, longest], [branches + 1, branches]
        )

    def dense_times(self, per_decade: float) -> np.ndarray:
        shortest, longest = self.log_times
        return np.linspace(shortest, longest, min(_MOST_TIMES, int(per_decade * (longest - shortest) / np.log(10)) + 2))

    def moduli_at(self, log_times: np.ndarray, *others: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The best modulus at rest and at each of these times of shear relaxation, none negative, and the errors.

        `others` are further terms, whose factors come last.
        """
        ratios = self.omega[:, None] * np.exp(log_times)
        branches = 1 - 1 / (1 + 1j * ratios)
        branches[self.is_relaxation] = np.exp(-1 / ratios[self.is_relaxation])
        terms = np.column_stack([np.ones(len(self.omega)), branches, *others])
        matrix = (self.weights / self.parts(self.shear))[:, None] * self.parts(terms)
        sizes, target = np.linalg.norm(matrix, axis=0), self.weights
        moduli = nnls(matrix / sizes, target, maxiter=50 * len(sizes))[0] / sizes
        return moduli, matrix @ moduli - target


def rms(errors: np.ndarray) -> float:
    return float(np.sqrt(np.mean(errors**2)))


def fit_spectrum(curve: MasterCurve, branches: int) -> np.ndarray:
    """From evenly spread times, which suit a broad spectrum, and from a dense one's peaks, which suit a few lines."""
    dense = curve.dense_times(per_decade=4)
    starts = [np.linspace(dense[0], dense[-1], 2 * branches + 1)[1::2]]
    peaks = _merged(dense, curve.moduli_at(dense)[0][1:], branches)
    starts += [peaks] * (len(peaks) == branches)
    bounds, found = curve.bounds(branches), []
    for times in starts:
        moduli = curve.moduli_at(times)[0]
        floor = 0.02 * np.interp(np.append(np.inf, times), *_relaxation(curve))  # one at 0 would never come back
        start = np.append(np.log(np.maximum(moduli, floor)), times - np.log(SHEAR_TIME)).clip(*bounds)
        found.append(least_squares(curve.errors, start, curve.jacobian, bounds, ftol=1e-4, max_nfev=60))
    moduli, times = np.split(min(found, key=lambda each: each.cost).x, [branches + 1])
    order = times.argsort()
    return np.concatenate([moduli[:1], moduli[1:][order], times[order]])


def _relaxation(curve: MasterCurve) -> tuple[np.ndarray, np.ndarray]:
    """About how much relaxes near each time."""
    order = np.argsort(-curve.omega)
    return -np.log(curve.omega[order]), np.where(curve.shear.imag > 0, curve.shear.imag, 0.05 * curve.shear.real)[order]


def _merged(times: np.ndarray, moduli: np.ndarray, count: int) -> np.ndarray:
    """Joins the nearest two lines until so many are left."""
    times, moduli = times[moduli > 0], moduli[moduli > 0]
    while len(times) > count:
        pair = slice(first := int(np.diff(times).argmin()), first + 2)
        times[first], moduli[first] = np.average(times[pair], weights=moduli[pair]), moduli[pair].sum()
        times, moduli = np.delete(times, first + 1), np.delete(moduli, first + 1)
    return times
