"""The resistance R = 3 δ Gc / (16 ε) at which a crack of the strength model takes Gc, by energy and by cell size.

Across a band that opens under the nominal stress σ, with z = 1 − d and the material loaded by σ / z²:

    2 ε² d″ = 1 − D,      D = S z² + (W z − W z² / max(1, S)) / R

One row of cells, of width b, breaks as a whole, and so ends the profile where 4 ε² |d′| = b (D − 1). The toughness is
the work ∫ σ dw of opening the band. For AT1 this gives the usual Gc (1 + 3b / (8ε)).
"""

import functools
from typing import NamedTuple

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.ndimage import map_coordinates

from ..config.materials import Material
from .strength_surface import Loading, energy_at_strength, relaxed_tension

# From the band to a crack with a tip, whose flanks cannot heal. Both are calibrated on pure-shear strips.
_AT_A_TIP = 0.93
_AS_IF_LINEAR = 0.4  # the weight, in a geometric mean, of the band of a linear spring
_STRAINS = np.geomspace(1e-7, 1e3, 240)
_INTACT = np.geomspace(1, 1e-4, 240)  # z, down to where the residual stiffness takes over
_ROOTS = (np.arange(40) + 0.5) / 40  # of σ over its peak, for the midpoint rule: w grows without bound as σ vanishes
# The axes of the table.
_RESISTANCES = np.geomspace(2**-3, 2**20, 24)  # over W_ts
_TOUGHNESSES = np.geomspace(2, 2e4, 150)  # Gc / (ε W_ts)
_WIDTHS = np.geomspace(1 / 16, 2, 6)  # b / ε


class Curve(NamedTuple):
    """Uniaxial tension, in units of the strength and of W_ts."""

    stress: np.ndarray
    strain: np.ndarray
    energy: np.ndarray


LINEAR = Curve(_STRAINS, 2 * _STRAINS, _STRAINS**2)


class Band:
    """Of one part of the material. Maxwell branches count as a factor on the stiffness of its equilibrium branch."""

    def __init__(self, part: Material) -> None:
        assert part.strength
        self._length, self._unit = 2 * part.length_scale, energy_at_strength(part)
        stress, energy = relaxed_tension(part, _STRAINS) / np.array([[part.strength.tension], [self._unit]])
        rises = (stress > np.fmax.accumulate(np.append(0, stress[:-1]))) & (energy > 0)  # NaN does not
        strain = _STRAINS[rises] * part.strength.tension / self._unit
        self._stiffenings = np.geomspace(
            1, part.youngs_modulus / part.relaxed.youngs_modulus, 1 + 3 * bool(part.branches)
        )
        self._table = np.array(
            [
                _resistances(Curve(factor * stress[rises], strain, factor * energy[rises]))
                for factor in self._stiffenings
            ]
        )

    def resistance(self, gc: np.ndarray, width: np.ndarray, stiffening: np.ndarray) -> np.ndarray:
        """R, in MPa."""
        places = [
            _place(stiffening, self._stiffenings),
            _place(width / self._length, _WIDTHS),
            _place(gc / (self._length * self._unit), _TOUGHNESSES),
        ]
        return self._unit * np.exp(map_coordinates(self._table, places, order=1, mode="nearest"))


def work_of_opening(curve: Curve, widths: np.ndarray, resistances: np.ndarray) -> np.ndarray:
    """∫ σ dw over ε, by width and resistance."""
    z = _INTACT
    S = (_ROOTS[:, None] / z) ** 2
    strain, W = (_as_power_law(S, curve.stress, values) for values in (curve.strain, curve.energy))
    opening, driving = strain - strain[:, :1], W * z - Loading(W, S).withheld * z**2
    work = np.empty((len(widths), len(resistances)))
    for column, resistance in enumerate(resistances):
        excess = S * z**2 + driving / resistance - 1
        slope = np.sqrt(np.maximum(0, cumulative_trapezoid(excess, z, initial=0)))  # ε |d′|
        pieces = -np.diff(z) * _pairs(opening) / np.where(_pairs(slope) > 0, _pairs(slope), np.inf)
        flanks = 2 * np.cumsum(np.pad(pieces, [(0, 0), (1, 0)]), axis=1)
        for row, width in enumerate(widths):
            w = _at_first_root(4 * slope - width * excess, flanks + width * opening)
            work[row, column] = 2 * np.mean(w * _ROOTS)
    return work


def _resistances(curve: Curve) -> np.ndarray:
    """ln R, by width and toughness."""
    return _resistances_once(np.array(curve).tobytes())


@functools.lru_cache(4096)
def _resistances_once(packed: bytes) -> np.ndarray:
    """Regions often share their curve, and each refinement of the mesh asks for all of them again."""
    curve = Curve(*np.frombuffer(packed).reshape(3, -1))
    energy = _as_power_law(np.ones(1), curve.stress, curve.energy)
    spring = Curve(LINEAR.stress, energy * LINEAR.strain, energy * LINEAR.energy)
    own, linear = (work_of_opening(each, _WIDTHS, _RESISTANCES) for each in (curve, spring))
    rows = np.maximum.accumulate(_AT_A_TIP * own ** (1 - _AS_IF_LINEAR) * linear**_AS_IF_LINEAR, axis=1)
    return np.array([np.interp(np.log(_TOUGHNESSES), np.log(row), np.log(_RESISTANCES)) for row in rows])


def _as_power_law(at: np.ndarray, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Between the entries, and beyond the last."""
    at, x, y = np.log(at), np.log(x), np.log(y)
    return np.exp(np.minimum(100, np.interp(at, x, y) + np.maximum(0, at - x[-1]) * (y[-1] - y[-2]) / (x[-1] - x[-2])))


def _pairs(rows: np.ndarray) -> np.ndarray:
    return rows[:, 1:] + rows[:, :-1]


def _at_first_root(balance: np.ndarray, values: np.ndarray) -> np.ndarray:
    """In each row; its last value if the balance stays positive."""
    rows, after = np.arange(len(values)), np.argmax(balance < 0, axis=1)
    share = balance[rows, after - 1] / (balance[rows, after - 1] - balance[rows, after])
    return np.where(after > 0, (1 - share) * values[rows, after - 1] + share * values[rows, after], values[:, -1])


def _place(values: np.ndarray, axis: np.ndarray) -> np.ndarray:
    return np.interp(np.log(values), np.log(axis), np.arange(len(axis)))
