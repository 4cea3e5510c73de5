"""Checks a law against its protocol, and its derivatives against finite differences. Each raises a `Flaw`."""

import contextlib
import functools
import inspect
import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from .laws import Family, Flaw
from .protocols import CrackModel, Degradation, Derivatives, Energy, ToughnessLaw

_PROBE = 1e-6  # the step of the central differences
_MISMATCH = 1e-5  # of a derivative's largest size: well above the differences' own error
_NEGLIGIBLE = 1e-3  # where a value should be 0 or 1, a law may still have added a small residue of its own
# A table, as the solver passes. The values are not round, so that none falls on the kink of a piecewise law.
_DAMAGES = np.linspace(0.0137, 0.9871, 24).reshape(2, -1)
_RATES = np.array([0, *np.geomspace(1e-6, 1e12, 37)])  # 1/s: from rest to the tip of a running crack
_STRAINS = [size * np.array(shape) for size in (0.05, 0.3, 0.7) for shape in ((1, -0.3, -0.7), (0.6, 0.4, -1))]
_DIRECTIONS = np.array([[1.0, -1, 0], [0, 1, -1], [-1, 0, 1]])  # isochoric
_SECOND = [[0, 3, 5], [3, 1, 4], [5, 4, 2]]  # where a law lists each second derivative


def check_crack_model(law: CrackModel) -> None:
    _require(law, "NORMALIZATION", "NEEDS_BOUND", "local_density")
    if not 0 < _numbers(law.NORMALIZATION, (), "NORMALIZATION") < math.inf:
        raise Flaw(f"NORMALIZATION must be above 0, not {law.NORMALIZATION}")
    if not isinstance(law.NEEDS_BOUND, int | np.bool_):
        raise Flaw(f"NEEDS_BOUND must be True or False, not {law.NEEDS_BOUND!r}")
    (at_rest, _), (slope, _), _ = _check_derivatives(law.local_density, "local_density", "w")
    if abs(at_rest) > _NEGLIGIBLE:
        raise Flaw(f"w(0) is {at_rest:g}; it must be 0, or sound material would count as cracked")
    if slope > _NEGLIGIBLE and not law.NEEDS_BOUND:
        raise Flaw(f"w′(0) = {slope:g} drives the damage below 0; set NEEDS_BOUND = True")


def check_degradation(law: Degradation) -> None:
    _require(law, "degradation")
    (intact, broken), _, _ = _check_derivatives(law.degradation, "degradation", "g")
    if abs(intact - 1) > _NEGLIGIBLE or abs(broken) > _NEGLIGIBLE:
        raise Flaw(f"g must fall from 1 at d = 0 to 0 at d = 1, not from {intact:g} to {broken:g}")


def check_toughness_law(law: ToughnessLaw, gc: float, gc_fast: float, r_ref: float, steepness: float) -> None:
    _require(law, "transition")
    with np.errstate(all="ignore"):
        share = _numbers(law.transition(_read_only(_RATES), r_ref, steepness), _RATES.shape, "transition's result")
        toughness = gc + (gc_fast - gc) * share
    if (bad := ~np.isfinite(toughness) | (toughness <= 0)).any():
        found = f"Gc = {toughness[bad][0]:g} at a rate of {_RATES[bad][0]:g}/s"
        raise Flaw(f"transition gives {found}; it must stay above 0 from rest to {_RATES[-1]:g}/s")


def check_energy_keys(law: Energy, reserved: Sequence[str]) -> None:
    _require(law, "PARAMETERS", "isochoric")
    units = law.PARAMETERS.values() if isinstance(law.PARAMETERS, dict) else [None]
    if not all(isinstance(unit[0] if isinstance(unit, list) and unit else unit, str) for unit in units):
        raise Flaw('PARAMETERS must give the unit of each key, in brackets for a list: {"mu": "MPa", "c": [""]}')
    if taken := [name for name in law.PARAMETERS if name in reserved]:
        raise Flaw(f"PARAMETERS: every branch has a key {taken[0]} already; give yours another name")
    if list(inspect.signature(law.isochoric).parameters)[3:] != list(law.PARAMETERS):
        raise Flaw(f"isochoric must take {', '.join(['e1', 'e2', 'e3', *law.PARAMETERS])}, in the order of PARAMETERS")


def check_energy(law: Energy, parameters: Sequence[Any]) -> None:
    """Along the isochoric strains only, which is all that the kernel asks for."""
    at = functools.partial(_energy_at, law, parameters)
    energy, first, second = at(np.zeros(3))
    stiffness = _DIRECTIONS[0] @ second @ _DIRECTIONS[0]
    if not np.isfinite([energy, *first, stiffness]).all():
        raise Flaw("ψ or one of its derivatives is not finite at rest")
    for strain in _STRAINS:
        if strain is _STRAINS[0] or _is_within_reach(at, strain):
            _check_energy_at(at, strain)
    if not stiffness > 0:
        raise Flaw(f"the shear modulus at rest is {stiffness / 4:g}; it must be above 0")
    if abs(energy) > _PROBE**2 * stiffness:
        raise Flaw(f"ψ is {energy:g} at rest, which would damage unloaded material; subtract that")


def checksum_of(family: Family, law: Any) -> float:
    """A weighted sum of the law's values at fixed arguments. Unlike a hash, it can be compared within round-off."""
    values: list[float] = []
    with np.errstate(all="ignore"):
        for sample in _samples(family, law):
            with contextlib.suppress(Exception):  # the law may refuse these arguments, and its flaws have their checks
                values += np.asarray(sample(), float).ravel().tolist()
    sizes = np.arcsinh(np.nan_to_num(values, nan=0, posinf=0, neginf=0))  # so that no large value hides the others
    return float(sizes @ np.sqrt(2 + np.arange(len(sizes))))


def _samples(family: Family, law: Any) -> Iterator[Callable[[], Any]]:
    def energy(strain: np.ndarray, size: float) -> float:
        sizes = zip(size * np.sqrt(2 + np.arange(len(law.PARAMETERS))), law.PARAMETERS.values(), strict=True)
        return _energy_at(law, [(own,) if isinstance(unit, list) else own for own, unit in sizes], strain)[0]

    damages = _read_only(_DAMAGES)
    match family:
        case "crack_models":
            yield lambda: [law.NORMALIZATION, law.NEEDS_BOUND]
            yield lambda: law.local_density(damages)[0]
        case "degradations":
            yield lambda: law.degradation(damages)[0]
        case "toughness_laws":
            yield lambda: law.transition(_read_only(_RATES), 200.0, 0.05)
        case "energies":
            for strain, size in itertools.product([*_STRAINS, 3 * _STRAINS[-1]], (0.1, 1.0, 10.0)):
                yield functools.partial(energy, strain, size)


def _energy_at(law: Energy, parameters: Sequence[Any], strain: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
    with np.errstate(all="ignore"):
        found = _three(law.isochoric(strain[0], strain[1], strain[2], *parameters), "isochoric", "ψ")
    first = _numbers(found[1], (3,), "the first derivatives of ψ", exactly=True)
    second = _numbers(found[2], (6,), "the second derivatives of ψ", exactly=True)
    return float(_numbers(found[0], (), "ψ")), first, second[_SECOND]


def _check_energy_at(at: Callable[[np.ndarray], tuple], strain: np.ndarray) -> None:
    (energy, first, second), where = at(strain), f"at the strains {np.round(strain, 3).tolist()}"
    pairs = [(at(strain + _PROBE * along), at(strain - _PROBE * along)) for along in _DIRECTIONS]
    slopes, changes = (np.array([ahead[k] - behind[k] for ahead, behind in pairs]) / (2 * _PROBE) for k in (0, 1))
    _compare(_DIRECTIONS @ first, slopes, "the first derivatives of ψ", lambda _: where)
    curvatures = _DIRECTIONS @ second @ _DIRECTIONS.T, changes @ _DIRECTIONS.T
    _compare(*curvatures, "the second derivatives of ψ", lambda _: where)
    if not np.ptp([at(np.array(order))[0] for order in itertools.permutations(strain)]) <= _MISMATCH * abs(energy):
        raise Flaw(f"ψ depends on the order of e1, e2 and e3, {where}; it must be isotropic")


def _is_within_reach(at: Callable[[np.ndarray], tuple], strain: np.ndarray) -> bool:
    """A law may have a limiting stretch."""
    try:
        return math.isfinite(at(strain)[0])
    except (ValueError, OverflowError):  # as the math module raises
        return False


def _check_derivatives(function: Callable[[np.ndarray], Derivatives], name: str, symbol: str) -> np.ndarray:
    """Returns the function and its derivatives at d = 0 and d = 1."""
    symbols = (symbol, f"{symbol}′", f"{symbol}″")

    def at(d: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):
            found = _three(function(_read_only(d)), name, symbol)
        values = np.array([_numbers(value, d.shape, what) for value, what in zip(found, symbols, strict=True)])
        if len(bad := np.argwhere(~np.isfinite(values))):
            raise Flaw(f"{symbols[bad[0, 0]]} is not finite at d = {d[tuple(bad[0, 1:])]:g}")
        return values

    given, differences = at(_DAMAGES), (at(_DAMAGES + _PROBE) - at(_DAMAGES - _PROBE)) / (2 * _PROBE)
    for order in (1, 2):
        floor = np.abs(given[order - 1]).max()
        _compare(
            given[order], differences[order - 1], symbols[order], lambda n: f"at d = {_DAMAGES.flat[n]:.3g}", floor
        )
    return at(np.array([[0.0, 1.0]]))[:, 0]


def _compare(given: np.ndarray, expected: np.ndarray, what: str, where: Callable[[int], str], floor: float = 0) -> None:
    error = np.nan_to_num(np.abs(given - expected), nan=np.inf)
    if not error.max() <= _MISMATCH * max(np.abs(expected).max(), floor):
        worst = int(error.argmax())
        raise Flaw(
            f"finite differences contradict {what}: {where(worst)} they give {expected.flat[worst]:.6g}, "
            f"and the file gives {given.flat[worst]:.6g}"
        )


def _require(law: object, *names: str) -> None:
    if missing := [name for name in names if not hasattr(law, name)]:
        raise Flaw(f"does not define {missing[0]}; this kind of law needs {', '.join(names)}")


def _three(found: Any, name: str, symbol: str) -> Any:
    if not isinstance(found, tuple | list) or len(found) != 3:
        raise Flaw(f"{name} must return three things: {symbol}, and its first and second derivatives")
    return found


def _numbers(value: Any, shape: tuple[int, ...], what: str, exactly: bool = False) -> np.ndarray:
    """One number stands for as many as `shape` holds, unless they are wanted `exactly`."""
    array = np.asarray(value)
    if array.dtype.kind not in "fiu" or array.shape not in ([shape] if exactly else [shape, ()]):
        wanted = f"{shape[0]} numbers" if exactly else "a number for each value passed" if shape else "one number"
        raise Flaw(f"{what} must be {wanted}, not {' '.join(repr(value).split()):.40}")
    return np.broadcast_to(array.astype(float), shape)


def _read_only(values: np.ndarray) -> np.ndarray:
    """A law that wrote into its argument would change the solver's own array."""
    return np.broadcast_to(values, values.shape)
