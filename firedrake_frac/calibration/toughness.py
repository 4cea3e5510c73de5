"""Finds Gc from notched tests, by a search over real simulations that needs no gradient.

Each measured value goes nearly as a power of Gc. So every round fits such a power law through the runs nearest to the
measurements, and moves to the Gc at which these laws have the least squared relative error.
"""

import dataclasses
import logging
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..campaign.pool import Pool
from ..config.fits import NotchedTest, ToughnessOptions
from ..config.materials import Material
from ..config.schema import Config
from ..results.folder import CONFIG, FINISHED, Results
from ..running.restart import store_plan

log = logging.getLogger(__name__)
_PAST_THE_PEAK = 0.9
_LONGEST_MOVE = np.log(4)
_SHORTEST_SECANT = 0.03  # in ln Gc: over less, the scatter from time stepping would spoil the exponent


class SearchStopped(Exception):
    def __init__(self, status: str, reason: str) -> None:
        super().__init__(reason)
        self.status = status


@dataclasses.dataclass(frozen=True, eq=False)
class Round:
    gc: float
    runs: list[Results]
    simulated: np.ndarray  # in the order of the tests, and of each one's measured values
    misfit: np.ndarray  # ln(simulated / measured)


def with_toughness(material: Material, gc: float) -> Material:
    """`gc_fast` keeps its ratio to `gc`."""
    old = material.toughness
    toughness = dataclasses.replace(old, gc=gc, gc_fast=old.gc_fast and old.gc_fast * gc / old.gc)
    return dataclasses.replace(material, toughness=toughness)


class ToughnessSearch:
    def __init__(self, tests: Sequence[NotchedTest], configs: Sequence[Config], folder: Path, pool: Pool) -> None:
        self._tests, self._configs, self._folder, self._pool = tests, configs, folder, pool
        self._measured = np.array([value for test in tests for value in test.measured.values()])
        self._weights = np.array([test.weight for test in tests for _ in test.measured])
        self._names = [name for test in tests for name in test.measured]
        self._test_of = np.array([index for index, test in enumerate(tests) for _ in test.measured])
        self.rounds: list[Round] = []

    @property
    def best(self) -> Round:
        return min(self.rounds, key=lambda tried: self._weights @ tried.misfit**2)

    def run(self, options: ToughnessOptions) -> float:
        """The search is deterministic, so after an interruption it finds its finished runs again."""
        gc = self._configs[0].material.toughness.gc
        for _ in range(options.max_runs):
            self.rounds.append(self._simulate(gc))
            self._require_broken(self.rounds[-1], even_if_too_strong=False)
            gc = float(f"{self._next_gc():.5g}")
            if any(abs(np.log(gc / tried.gc)) < options.tolerance for tried in self.rounds):
                self._require_broken(self.best, even_if_too_strong=True)
                return gc
        advice = f"start a new fit from material.toughness.gc={self.best.gc:g}"
        raise SearchStopped("failed", f"Gc has not settled in fit.max_runs = {options.max_runs} runs; {advice}")

    def _next_gc(self) -> float:
        best = self.best
        others = [tried for tried in self.rounds if abs(np.log(tried.gc / best.gc)) > _SHORTEST_SECANT]
        exponents = np.full(len(self._measured), 0.5)  # Griffith's
        if others:
            nearest = min(others, key=lambda tried: abs(np.log(tried.gc / best.gc)))
            exponents = ((nearest.misfit - best.misfit) / np.log(nearest.gc / best.gc)).clip(0.1, 2)
        move = -(self._weights * exponents) @ best.misfit / (self._weights @ exponents**2)
        return best.gc * float(np.exp(np.clip(move, -_LONGEST_MOVE, _LONGEST_MOVE)))

    def _simulate(self, gc: float) -> Round:
        folders = [self._folder / "runs" / f"gc_{gc:g}_test_{index}" for index in range(len(self._tests))]
        for folder, test, config in zip(folders, self._tests, self._configs, strict=True):
            if not (folder / CONFIG).exists():
                folder.mkdir(parents=True, exist_ok=True)
                solver = dataclasses.replace(
                    config.solver, stop_below_peak=None if test.displacement_at_rupture else _PAST_THE_PEAK
                )
                store_plan(
                    folder, dataclasses.replace(config, material=with_toughness(config.material, gc), solver=solver)
                )
        self._pool.run([folder for folder in folders if Results(folder).status not in FINISHED])
        runs = [Results(folder) for folder in folders]
        advice = f"Finished runs are kept; to go on: resume {self._folder}"
        for run in runs:
            if self._pool.stopped or run.status == "interrupted":
                raise SearchStopped("interrupted", f"stopped on request. {advice}")
            if run.status not in FINISHED:
                raise SearchStopped(
                    "failed", f"{run.folder} is {run.status}: {run.summary.get('reason', '')}. {advice}"
                )
        keys = {"displacement_at_rupture": "final_displacement"}
        simulated = np.abs(
            [runs[test].summary[keys.get(name, name)] for test, name in zip(self._test_of, self._names, strict=True)]
        )
        found = (
            f"{name} {value:.5g} {'N' if name == 'peak_force' else 'mm'} (measured {measured:.5g})"
            for name, value, measured in zip(self._names, simulated, self._measured, strict=True)
        )
        log.info("Gc = %g N/mm gives %s", gc, ", ".join(found))
        return Round(gc, runs, simulated, np.log(simulated / self._measured))

    def _require_broken(self, tried: Round, even_if_too_strong: bool) -> None:
        """A run that reached the end of its load has no peak of its own. Only a lower Gc can still give it one."""
        for index, run in enumerate(tried.runs):
            is_whole = run.status != "ruptured" and "stop_below_peak" not in run.summary["reason"]
            if is_whole and (even_if_too_strong or (tried.misfit[self._test_of == index] < 0).any()):
                advice = "start a new fit with a longer load program, such as a larger loading.max_displacement"
                raise SearchStopped("failed", f"{run.folder} ended before it broke; {advice}")
