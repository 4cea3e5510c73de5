"""Least squares for a few parameters, where each evaluation is a round of simulations, and has no gradient.

Parameters and values are logarithms. A value goes nearly as a power of each parameter, so the rounds near the best one
give the exponents, and probes are made only where they leave one open. All is deterministic: a search that is started
again asks for the same rounds.
"""

import dataclasses
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

LONGEST_MOVE = math.log(4)
POOR_MATCH = 0.05
_GAIN = 0.9  # of the squared misfit: a leap that keeps more has found only noise
_JITTER = 0.015  # of a value, with where the steps fall: a move that aims at less and misses has met it
_PROBE = math.log(1.15)
# An exponent from two rounds errs by their noise over their distance, and by the law's bend times it.
_NOISE, _NOISE_BETWEEN_MESHES, _BEND = 0.002, 0.01, 0.15
_ROUGH, _CLOSE = 0.3, 0.06  # errors of an exponent that will do for a move, and for the end
_GUESSED = 0.25  # the error of one that is known beforehand
_NO_EFFECT = 0.02  # an exponent that the noise could feign
_GRIFFITH = 0.5  # the exponent for which the tolerance holds on the parameter itself
_DAMPINGS = np.geomspace(1e-9, 1e9, 900)
_ANYWHERE = math.log(10)  # the spread of what the data leave open: more would blur the rest by the exponents' noise
_FINEST_SCATTER = 0.005  # a run resolves its peak no better
_NINETY_FIVE_PERCENT = 1.96  # standard deviations


@dataclasses.dataclass(frozen=True, eq=False)
class Point:
    at: np.ndarray
    misfit: np.ndarray  # ln(simulated / measured)
    mesh: float = 0.0  # points that agree in it are on the same mesh
    is_whole: bool = True  # or else some value is only a bound


class Found(NamedTuple):
    at: np.ndarray  # within the tolerance of `best`
    best: Point
    exponents: np.ndarray  # (value, parameter)


class Simulator(NamedTuple):
    """Both are given the best point, whose mesh they should keep if they can. Where none can be run, they give None."""

    move: Callable[[np.ndarray, Point], Point | None]
    probe: Callable[[Sequence[np.ndarray], Point], Sequence[Point]]  # each step, or else its opposite


def search(
    first: Point, simulator: Simulator, weights: np.ndarray, tolerance: float, guess: np.ndarray | None = None
) -> Found:
    """`guess` has exponents that spare the first probes."""
    points, best, reach, needed, probed = [first], first, LONGEST_MOVE, _ROUGH, None
    scale, is_in_the_noise = np.sqrt(weights / weights.mean()), False

    def cost(point: Point) -> float:
        return float(np.sum((scale * point.misfit) ** 2)) if point.is_whole else math.inf

    while True:
        exponents, errors = _exponents(best, points, guess)
        if (errors > needed).any() and probed is not best:
            points += simulator.probe(list(_PROBE * np.eye(len(errors))[errors > _CLOSE]), probed := best)
            continue
        move = _move(scale[:, None] * exponents, scale * best.misfit, reach)
        change = np.abs(scale * (exponents @ move)).max()
        if change >= _GRIFFITH * tolerance and not is_in_the_noise:
            point = simulator.move(best.at + move, best)
            points += [point] if point else []
            if point and cost(point) < cost(best):
                surprise = np.abs(scale * (point.misfit - best.misfit - exponents @ move)).max()
                is_in_the_noise = change < min(surprise, _JITTER)
                best, reach, needed = point, min(LONGEST_MOVE, 2 * reach), _ROUGH
            else:
                reach, needed, is_in_the_noise = np.abs(move).max() / 2, _CLOSE, change < _JITTER
        elif needed == _ROUGH:
            needed = _CLOSE
        else:
            leaps = filter(None, (simulator.move(best.at + leap, best) for leap in _leaps(best, exponents)))
            if not (better := next((point for point in leaps if cost(point) < _GAIN * cost(best)), None)):
                return Found(best.at + move, best, exponents)
            points.append(better)
            best, reach, is_in_the_noise = better, LONGEST_MOVE, False


def _leaps(best: Point, exponents: np.ndarray) -> list[np.ndarray]:
    """If the match is poor: a parameter may lack effect only here, as r_ref does far from the rates of the tests."""
    is_idle = (np.abs(exponents).max(axis=0) < _CLOSE) & (np.abs(best.misfit).max() > POOR_MATCH)
    return [share * LONGEST_MOVE * axis for share in (-0.5, 0.5, -1, 1) for axis in np.eye(len(is_idle))[is_idle]]


def _exponents(centre: Point, points: Sequence[Point], guess: np.ndarray | None) -> tuple[np.ndarray, np.ndarray]:
    """By a regression in which each other point counts as much as it can be trusted. Also each parameter's error."""
    count = len(centre.at)
    trust = 1e-6 if guess is None else _GUESSED**-2
    information, sums = trust * np.eye(count), np.zeros((len(centre.misfit), count)) if guess is None else trust * guess
    for point in points:
        if point.is_whole and (distance := np.linalg.norm(step := point.at - centre.at)):
            noise = _NOISE if point.mesh == centre.mesh else _NOISE_BETWEEN_MESHES
            weight = 1 / (noise**2 + (_BEND * distance**2) ** 2)
            information = information + weight * np.outer(step, step)
            sums = sums + weight * np.outer(point.misfit - centre.misfit, step)
    covariance = np.linalg.inv(information)
    return sums @ covariance, np.sqrt(np.diag(covariance))


def _move(exponents: np.ndarray, misfit: np.ndarray, reach: float) -> np.ndarray:
    """Levenberg and Marquardt's, within the reach. What has no effect stays where it is."""
    left, strengths, right = np.linalg.svd(exponents, full_matrices=False)
    pulls = np.where(strengths > _NO_EFFECT, -strengths * (left.T @ misfit), 0)
    moves = pulls / (strengths**2 + _DAMPINGS[:, None]) @ right
    return moves[np.argmax(np.abs(moves).max(axis=1) <= reach)]


def uncertainty(found: Found, weights: np.ndarray, scatter: float) -> tuple[np.ndarray, float]:
    """Half the width of each parameter's 95% interval, and the scatter behind it: the given one, or the misfit's.

    A value of weight 1 has that scatter. The intervals take the power laws as exact.
    """
    exponents, (values, count) = np.sqrt(weights)[:, None] * found.exponents, found.exponents.shape
    seen = math.sqrt(weights @ found.best.misfit**2 / (values - count)) if values > count else 0.0
    scatter = max(scatter, seen, _FINEST_SCATTER)
    _, strengths, right = np.linalg.svd(exponents, full_matrices=False)
    has_effect = strengths > _NO_EFFECT * math.sqrt(weights.mean())
    widths = np.minimum(_ANYWHERE, _NINETY_FIVE_PERCENT * scatter / np.where(has_effect, strengths, 1e-9))
    return np.linalg.norm(widths[:, None] * right, axis=0), scatter
