"""The shift under which sweeps at several temperatures make one master curve.

A shift is judged by how well a dense spectrum then fits all rows. That takes each row at its own temperature, needs no
overlap between sweeps, and holds on a plateau, where only the loss modulus tells one time from another.
"""

import dataclasses
import math
from collections.abc import Callable

import numpy as np
from scipy.optimize import least_squares

from ..config.shifts import GAS_CONSTANT, Arrhenius, Shift, Wlf
from ..config.temperatures import celsius
from ..experiments.sweep_rows import isotherms
from .spectrum import MasterCurve, rms

_NEAREST_POLE, _FARTHEST_POLE = 5.0, 3000.0  # K below the coldest row
_FEWEST_DECADES, _MOST_DECADES = 0.01, 40.0  # from the coldest row to the warmest
_SCAN_DECADES, _SCAN_POLES = np.geomspace(0.3, 30, 14), (25.0, 70.0, 200.0)
_EXACT = 1e-12
_WORTH_A_PARAMETER = 20.0  # fall of χ² from which WLF is preferred


@dataclasses.dataclass(frozen=True, eq=False)
class Superposition:
    """Its unknowns are the logarithms of the decades spanned and, for WLF, of the distance to the pole."""

    measured: MasterCurve  # not yet shifted
    kelvins: np.ndarray
    reference: float

    def log_factors(self, unknowns: np.ndarray) -> np.ndarray:
        c1, pole = self._constants(unknowns)
        return -c1 * (self.kelvins - self.reference) / (self.kelvins - pole)

    def shifted(self, unknowns: np.ndarray) -> MasterCurve:
        return dataclasses.replace(self.measured, omega=self.measured.omega * 10 ** self.log_factors(unknowns))

    def shift(self, unknowns: np.ndarray) -> Shift:
        (c1, pole), reference = self._constants(unknowns), celsius(self.reference)
        if len(unknowns) > 1:
            return Wlf(c1=float(f"{c1:.6g}"), c2=float(f"{self.reference - pole:.6g}"), reference=reference)
        energy = c1 * self.reference * GAS_CONSTANT * math.log(10)  # WLF with its pole at 0 K is Arrhenius
        return Arrhenius(activation_energy=f"{energy:.6g}kJ/mol", reference=reference)

    def bounds(self, count: int) -> np.ndarray:
        return np.log([[_FEWEST_DECADES, _NEAREST_POLE], [_MOST_DECADES, _FARTHEST_POLE]])[:, :count]

    def search(self, law: str) -> np.ndarray:
        """`auto` takes Arrhenius unless WLF's further parameter earns its place."""
        if law != "auto":
            return self._best(is_wlf=law == "wlf")[0]
        arrhenius, plain_error = self._best(is_wlf=False)
        if isotherms(self.kelvins).max() < 2:
            return arrhenius
        wlf, error = self._best(is_wlf=True)
        gain = 2 * self.measured.measured.sum() * math.log(max(plain_error, _EXACT) / max(error, _EXACT))
        return wlf if gain > _WORTH_A_PARAMETER else arrhenius

    def _constants(self, unknowns: np.ndarray) -> tuple[float, float]:
        coldest, warmest = float(self.kelvins.min()), float(self.kelvins.max())
        pole = min(coldest, self.reference) - math.exp(unknowns[1]) if len(unknowns) > 1 else 0.0
        span = (self.reference - pole) * (1 / (coldest - pole) - 1 / (warmest - pole))
        return math.exp(unknowns[0]) / span, pole

    def _best(self, is_wlf: bool) -> tuple[np.ndarray, float]:
        def roughly(unknowns: np.ndarray) -> float:
            curve = self.shifted(unknowns)
            return rms(curve.moduli_at(curve.dense_times(per_decade=1.5))[1])

        scan = [np.log([span, pole][: 1 + is_wlf]) for span in _SCAN_DECADES for pole in _SCAN_POLES[: 1 + 2 * is_wlf]]
        unknowns = min(scan, key=roughly)
        for per_decade in (2, 4):
            errors = self._errors(len(self.shifted(unknowns).dense_times(per_decade)))
            found = least_squares(errors, unknowns, bounds=self.bounds(len(unknowns)), ftol=1e-4, max_nfev=20)
            unknowns = found.x
        return unknowns, rms(found.fun)

    def _errors(self, times: int) -> Callable[[np.ndarray], np.ndarray]:
        def errors(unknowns: np.ndarray) -> np.ndarray:
            curve = self.shifted(unknowns)
            return curve.moduli_at(np.linspace(*curve.log_times, times))[1]

        return errors
