"""Judges a study's claims from its results."""

import dataclasses
from collections.abc import Callable, Sequence

import numpy as np

from ..config.study import Claim
from ..results.folder import Results
from ..results.plotting import label
from .measures import measure
from .variants import Variant

Selected = Sequence[tuple[Variant, Results]]


@dataclasses.dataclass(frozen=True)
class Verdict:
    claim: str
    holds: bool | None  # None while a case is unfinished, or lacks the measure
    evidence: str

    @property
    def word(self) -> str:
        return {True: "holds", False: "does not hold", None: "undecided"}[self.holds]


def _exceeds(a: np.ndarray, b: np.ndarray, tolerance: float) -> np.ndarray:
    """A difference within the relative tolerance is numerical noise. Never rupturing counts as an infinite time."""
    return (a > b) & (np.where(a > b, a, 0) - np.where(a > b, b, 0) > tolerance * np.minimum(abs(a), abs(b)))


def _agree(a: np.ndarray, b: np.ndarray, tolerance: float) -> bool:
    return not (_exceeds(a, b, tolerance) | _exceeds(b, a, tolerance)).any()


def _rises(y: np.ndarray, tolerance: float) -> bool:
    return bool(_exceeds(y[-1], y[0], tolerance) and not _exceeds(np.maximum.accumulate(y), y, tolerance).any())


def _has_maximum(y: np.ndarray, tolerance: float) -> bool:
    return bool(_exceeds(y.max(), y[[0, -1]], tolerance).all())


_ALONG: dict[str, Callable[[np.ndarray, float], bool]] = {
    "rises": _rises,
    "falls": lambda y, tolerance: _rises(-y, tolerance),
    "has_maximum": _has_maximum,
    "has_minimum": lambda y, tolerance: _has_maximum(-y, tolerance),
    "levels_off": lambda y, tolerance: (
        len(y) > 3 and _agree(y[[0, -1]], y[[1, -2]], tolerance) and not _agree(y[0], y[-1], tolerance)
    ),
    "agrees": lambda y, tolerance: len(y) > 1 and _agree(y.max(), y.min(), tolerance),
    "converges": lambda y, tolerance: (
        len(y) > 2 and _agree(y[-1], y[-2], tolerance) and abs(y[-1] - y[-2]) < abs(y[-1] - y[0])
    ),
}
_AGAINST_VALUE: dict[str, Callable[[np.ndarray, np.ndarray, float], bool]] = {
    "above": lambda y, value, _: bool((y > value).all()),
    "below": lambda y, value, _: bool((y < value).all()),
    "equals": lambda y, value, tolerance: bool((abs(y - value) <= tolerance * abs(value)).all()),
}


def distinguishing(selected: Selected, besides: Sequence[str | None] = ()) -> list[str]:
    """A name for each case, from the labels that differ among them."""
    keys = dict.fromkeys(key for variant, _ in selected for key in variant.labels if key not in besides)
    differing = [key for key in keys if len({variant.labels.get(key) for variant, _ in selected}) > 1]
    return [", ".join(variant.labels[key] for key in differing if key in variant.labels) for variant, _ in selected]


def judge(claim: Claim, selected: Selected) -> Verdict:
    if claim.check == "power_law":
        pair = str(claim.against), claim.measure
        return _judge_power_law(claim, *(np.array([measure(name, run, pair) for _, run in selected]) for name in pair))
    values = np.array([measure(claim.measure, run) for _, run in selected])
    holds, evidence = (_judge_along if claim.check in _ALONG else _judge_against_value)(claim, selected, values)
    return Verdict(claim.text, None if np.isnan(values).any() else holds, f"{label(claim.measure)}: {evidence}")


def _judge_power_law(claim: Claim, x: np.ndarray, y: np.ndarray) -> Verdict:
    """Any two points lie on one."""
    points = ", ".join(f"{_number(value)} ({_number(at)})" for at, value in zip(x, y, strict=True))
    evidence = f"{label(claim.measure)} against {label(str(claim.against))}: {points}"
    if np.isnan([x, y]).any():
        return Verdict(claim.text, None, evidence)
    if len(set(x)) < 3 or not (np.isfinite([x, y]) & (np.array([x, y]) > 0)).all():
        return Verdict(claim.text, False, f"{evidence}; a power law needs three points, all positive and finite")
    exponent, offset = np.polyfit(np.log(x), np.log(y), 1)
    miss = np.abs(y / (np.exp(offset) * x**exponent) - 1).max()
    fit = f"the exponent is {exponent:.3g}, and they are off by up to {miss:.1%}, with {claim.tolerance:.1%} allowed"
    return Verdict(claim.text, bool(miss <= claim.tolerance), f"{evidence}; {fit}")


def _judge_along(claim: Claim, selected: Selected, values: np.ndarray) -> tuple[bool, str]:
    """Cases that differ in a label other than `along` form series of their own, and the claim must hold in each."""
    names, holds, evidence = distinguishing(selected, [claim.along]), True, []
    for series in dict.fromkeys(names):
        rows = [row for row, name in enumerate(names) if name == series]
        holds &= bool(_ALONG[claim.check](values[rows], claim.tolerance))
        points = ", ".join(f"{_number(values[row])} ({selected[row][0].labels[str(claim.along)]})" for row in rows)
        evidence.append(f"{series}: {points}" if series else points)
    return holds, "; ".join(evidence)


def _judge_against_value(claim: Claim, selected: Selected, values: np.ndarray) -> tuple[bool, str]:
    wanted = np.array(claim.value, float)
    listed = ", ".join(map(_number, wanted.ravel()))
    found = (
        f"{_number(value)} ({name})" if name else _number(value)
        for name, value in zip(distinguishing(selected), values, strict=True)
    )
    if claim.check == "equals":
        demand = (
            f"off by up to {np.abs(values / wanted - 1).max():.2%} from {listed}, with {claim.tolerance:.2%} allowed"
        )
    else:
        demand = f"claimed {claim.check} {listed}"
    return _AGAINST_VALUE[claim.check](values, wanted, claim.tolerance), f"{', '.join(found)}; {demand}"


def _number(value: float) -> str:
    return "never" if value == np.inf else f"{value:.4g}"
