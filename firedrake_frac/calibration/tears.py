"""Simulates a fit's tests for given values of its parameters, side by side, and never twice."""

import dataclasses
import logging
import math
import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from ..campaign.pool import Pool
from ..config.section import to_plain
from ..results.folder import CONFIG, FINISHED, Results
from ..results.inputs import check_inputs, note_inputs
from ..running.restart import store_plan
from . import landmarks
from .fracture_parameters import Values, configured, in_words
from .tear_plan import Plan, kept_curve_folder

log = logging.getLogger(__name__)
_PAST_THE_PEAK = 0.9


class SearchStopped(Exception):
    def __init__(self, status: str, reason: str) -> None:
        super().__init__(reason)
        self.status = status


class Setting(NamedTuple):
    values: Values
    longest: float = math.inf  # the length scale's limit

    def __str__(self) -> str:
        return in_words(self.values) + f", with a length scale of {self.longest:g} mm," * (self.longest < math.inf)


class Match(NamedTuple):
    test: int
    quantity: str
    measured: float
    simulated: float

    @property
    def error(self) -> float:
        return self.simulated / self.measured - 1

    def __str__(self) -> str:
        unit = "N" if self.quantity == "peak_force" else "mm"
        return f"{self.quantity} {self.simulated:.5g} {unit} (measured {self.measured:.5g})"


class Round(NamedTuple):
    setting: Setting
    runs: dict[int, Results]  # by test
    matches: list[Match]

    @property
    def unbroken(self) -> list[int]:
        """The tests whose load ended first, so that they have no peak of their own."""
        return [
            test
            for test, run in self.runs.items()
            if run.status != "ruptured" and "stop_below_peak" not in run.summary["reason"]
        ]


class Tears:
    def __init__(self, plan: Plan, folder: Path, pool: Pool) -> None:
        self._plan, self._folder, self._pool = plan, folder, pool

    def run(self, settings: Sequence[Setting], tests: Sequence[int]) -> list[Round]:
        folders = [{test: self._prepared(setting, test) for test in tests} for setting in settings]
        self._pool.run(
            [folder for each in folders for folder in each.values() if Results(folder).status not in FINISHED]
        )
        return [self._read(setting, each) for setting, each in zip(settings, folders, strict=True)]

    def _prepared(self, setting: Setting, index: int) -> Path:
        test, named = self._plan.data[index], {**setting.values, "length_scale": setting.longest}
        name = "_".join(f"{key}_{value:g}" for key, value in named.items() if value < math.inf)
        if not ((folder := self._folder / "runs" / f"{name}_test_{index}") / CONFIG).exists():
            plain = to_plain(self._plan.runs[index])
            note_inputs(self._folder, plain)
            check_inputs(self._folder, plain)  # every round of the search must have the same mesh and load
            folder.mkdir(parents=True, exist_ok=True)
            if (kept := kept_curve_folder(self._folder, index)).exists():
                shutil.copytree(kept, folder, dirs_exist_ok=True)
            config = configured(self._plan.runs[index], *setting)
            ends_at_the_peak = not test.file and test.measured.keys() <= {"peak_force", "displacement_at_peak"}
            stop = (config.solver.stop_below_peak or _PAST_THE_PEAK) if ends_at_the_peak else None
            store_plan(
                folder, dataclasses.replace(config, solver=dataclasses.replace(config.solver, stop_below_peak=stop))
            )
        return folder

    def _read(self, setting: Setting, folders: dict[int, Path]) -> Round:
        runs = {test: Results(folder) for test, folder in folders.items()}
        advice = f"Finished runs are kept; to go on: resume {self._folder}"
        for run in runs.values():
            if self._pool.stopped or run.status == "interrupted":
                raise SearchStopped("interrupted", f"stopped on request. {advice}")
            if run.status not in FINISHED:
                raise SearchStopped(
                    "failed", f"{run.folder} is {run.status}: {run.summary.get('reason', '')}. {advice}"
                )
        matches = [
            Match(test, name, value, landmarks.of_a_run(run, name))
            for test, run in runs.items()
            for name, value in self._plan.data[test].measured.items()
        ]
        verb = "predicts" if all(self._plan.data[test].hold_out for test in runs) else "gives"
        log.info("%s %s %s", setting, verb, ", ".join(map(str, matches)))
        return Round(setting, runs, matches)
