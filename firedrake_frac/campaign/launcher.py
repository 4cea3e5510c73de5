"""Hands a sweep's cases to one of Hydra's launcher plugins."""

import dataclasses
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import hydra

from ..config.compose import quoted
from ..config.launch import SweepOptions
from ..config.shipped import shipped
from .pool import Pool


def launcher_overrides(overrides: Sequence[str]) -> list[str]:
    return [text for text in overrides if text.lstrip("+").startswith(("hydra/launcher", "hydra.launcher"))]


def launch_with_hydra(
    sweep_folder: Path, folders: Sequence[Path], options: SweepOptions, overrides: Sequence[str]
) -> None:
    """The cases are composed already, so the plugin sweeps over their numbers."""
    paths, options = [folder.absolute() for folder in folders], dataclasses.replace(options, cores=options.ranks)

    def run_case(config: Any) -> str:
        return Pool(options).run_one(paths[config.case])

    scratch = quoted(str(sweep_folder.absolute() / ".launcher"))
    sys.argv[1:] = [
        "-m",
        *overrides,
        f"+case=range({len(paths)})",
        f"hydra.sweep.dir={scratch}",
        "hydra/job_logging=none",
    ]
    try:
        hydra.main(str(shipped("conf")), "config", version_base="1.3")(run_case)()
    finally:
        del sys.argv[1:]
