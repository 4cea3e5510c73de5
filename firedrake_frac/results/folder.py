"""Reading a run's folder."""

import copy
import csv
import dataclasses
import functools
import math
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from ..config.files import decode, read_bytes, to_yaml
from ..config.laws import law_files
from ..errors import InputError
from ..state import Record
from .checkpoint import latest_checkpoint
from .fields import Frame, list_frames, read_frame
from .inputs import note_inputs
from .measured import Comparison, keep_measured, kept_measured
from .storage import is_in_use, read_json, write_atomically, write_json

CONFIG, SUMMARY, HISTORY, LOG, REPORT = "config.yaml", "summary.json", "history.csv", "run.log", "report.html"
LAWS = "laws"
FIT = "fit.yaml"  # what a fit keeps in place of a config
FINISHED = ("ruptured", "completed")
_parsed = functools.lru_cache(64)(yaml.safe_load)  # a sweep asks for each config many times, and PyYAML is slow


class NoSuchFrame(InputError, KeyError):
    __str__ = InputError.__str__  # a KeyError would quote its message


@dataclasses.dataclass(frozen=True)
class Results:
    """A run's folder. Each part is read when it is first asked for."""

    folder: Path

    @functools.cached_property
    def config(self) -> dict[str, Any]:
        """Resolved, in N, mm, s and MPa."""
        text = decode(read_bytes(self.folder / CONFIG, math.inf))  # each region repeats the material, with its laws
        try:
            return dict(copy.deepcopy(_parsed(text)))
        except (yaml.YAMLError, TypeError, ValueError):
            raise InputError(f"{self.folder / CONFIG}: is damaged") from None

    @property
    def is_point_test(self) -> bool:
        return "test" in self.config

    @functools.cached_property
    def summary(self) -> dict[str, Any]:
        return read_json(self.folder / SUMMARY) if (self.folder / SUMMARY).exists() else {}

    @functools.cached_property
    def status(self) -> str:
        """The summary's, but `pending` before a run has started, and `killed` if it died without a word."""
        if is_in_use(self.folder):
            return "running"
        status = str(self.summary.get("status", "pending"))
        return "killed" if status == "running" else status

    @property
    def warnings(self) -> list[str]:
        """Those about the set-up, and those that the run found."""
        return list(self.summary.get("warnings", ()))

    @functools.cached_property
    def history(self) -> dict[str, np.ndarray]:
        """The columns of history.csv."""
        path = self.folder / HISTORY
        lines = decode(path.read_bytes()).split("\n")[:-1] if path.exists() else []  # a live run may be mid-line
        try:
            names, *rows = list(csv.reader(lines)) or [list(vars(Record()))]
            return dict(zip(names, np.array(rows, float).reshape(len(rows), len(names)).T, strict=True))
        except (ValueError, csv.Error):
            raise InputError(f"{path}: is damaged; `resume` writes it anew from the checkpoint") from None

    @functools.cached_property
    def comparison(self) -> Comparison | None:
        """With the curve that `measured` names, as the folder keeps it."""
        if not (curve := kept_measured(self.folder, self.config.get("measured"))):
            return None
        return Comparison(curve, self.history, self.summary, self.config["loading"]["kind"] == "monotonic")

    @functools.cached_property
    def final_frame(self) -> Frame | None:
        """The fields on the modelled part of the specimen, as last checkpointed."""
        if not (checkpoint := latest_checkpoint(self.folder, only=("displacement", "damage"))):
            return None
        snapshot, mesh = checkpoint.snapshot, checkpoint.snapshot.specimen.mesh
        cells = mesh.nodes_of(mesh.cells, snapshot.degree)
        displacement, damage = (np.asarray(snapshot.nodal[name]) for name in ("displacement", "damage"))
        return Frame(
            mesh.nodes(snapshot.degree), cells, displacement, damage, mesh.region if mesh.region.any() else None
        )

    @property
    def frame_steps(self) -> list[int]:
        return list(list_frames(self.folder))

    def frame(self, step: int) -> Frame:
        """The fields that were written at one of `frame_steps`."""
        if step not in (frames := list_frames(self.folder)):
            written = f"its frames are at the steps {', '.join(map(str, frames))}"
            none = "it has none but final_frame; output.frames sets how many are written"
            raise NoSuchFrame(f"{self.folder}: has no frame at step {step!r}; {written if frames else none}")
        return read_frame(frames[step])


def warnings_of(runs: Mapping[Any, Results], noun: str) -> list[str]:
    """Each warning once, behind the names of the runs that have it, as in "cases 1, 3: …"."""
    names: dict[str, list[str]] = {}
    for name, run in runs.items():
        for text in dict.fromkeys(run.warnings):
            names.setdefault(text, []).append(str(name))

    def listed(some: list[str]) -> str:
        return f"every {noun}" if len(some) == len(runs) > 1 else f"{noun}{'s' * (len(some) > 1)} {', '.join(some)}"

    return [f"{listed(some)}: {text}" for text, some in names.items()]


def write_config(folder: Path, config: dict[str, Any]) -> None:
    """A user's laws are in the config. They are laid beside it as files too, to be read and used again."""
    write_atomically(folder / CONFIG, to_yaml(config))  # first: without it a folder can be neither resumed nor reused
    note_inputs(folder, config)
    for key, law in law_files(config["material"]).items():
        place = folder / LAWS / re.sub(r"\W", "_", key.removesuffix(".law"))
        place.mkdir(parents=True, exist_ok=True)
        write_atomically(place / Path(law.file).name, law.source)
    keep_measured(folder, config.get("measured"))


def record_errors(folder: Path) -> dict[str, float | None] | None:
    """Adds those against the measured curve to the summary."""
    results = Results(folder)
    figures = results.comparison.figures if results.comparison else None
    if results.summary and figures != results.summary.get("measured"):
        write_json(folder / SUMMARY, results.summary | {"measured": figures})
    return figures


def read_results(folder: str | os.PathLike[str]) -> Results:
    if not (Path(folder) / CONFIG).is_file():
        problem = f"has no {CONFIG}, so it is no run's folder" if Path(folder).is_dir() else "there is no such folder"
        raise InputError(f"{folder}: {problem}")
    return Results(Path(folder))
