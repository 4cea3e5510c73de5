"""`submit`."""

import argparse
import logging
from collections.abc import Callable
from pathlib import Path

from ..campaign.execution import prepare_unfinished
from ..campaign.slurm import batch_script, require_sbatch, submit_script
from ..campaign.sweep import MANIFEST, Sweep
from ..case import Case
from ..config.compose import compose
from ..config.launch import Site
from ..config.loader import check, load_launch
from ..errors import InputError
from ..results.folder import read_results
from ..results.storage import is_in_use
from ..running.restart import store_plan
from .request import Destination, create, plan_study, plan_sweep, source_of, take_folder

log = logging.getLogger(__name__)
# The job's folder, and the run folders in it that have work left.
Job = tuple[Path, list[Path], Site]


def submit(arguments: argparse.Namespace) -> int:
    if not arguments.dry_run:
        require_sbatch()
    if any(word.startswith("sweep.ranks") for word in arguments.words):
        raise InputError("sweep.ranks: is for this machine; on a cluster set site.ranks")
    kinds: dict[str, Callable[[argparse.Namespace], Job]] = {"resume": _resumed, "study": _study, "run": _new}
    kind = arguments.words.pop(0) if arguments.words and arguments.words[0] in kinds else "run"
    folder, cases, site = kinds[kind](arguments)
    if not cases:
        log.info("%s has nothing left to run", folder)
    elif arguments.dry_run:
        print(batch_script(folder, cases, site), end="")
    else:
        job = submit_script(folder, batch_script(folder, cases, site))
        log.info(
            "Submitted job %s, with %d case%s. To follow it: status %s", job, len(cases), "s" * (len(cases) > 1), folder
        )
    return 0


def _new(arguments: argparse.Namespace) -> Job:
    if arguments.multirun:
        sweep, destination, launch = plan_sweep(arguments)
        return _sweep(sweep, destination, launch.site, arguments.dry_run)
    composed = compose(arguments.words, source_of(arguments))
    config, launch = check(composed.values)
    for warning in Case.of(config).warnings():
        log.warning("%s", warning)
    destination = Destination.of("hydra.run.dir", composed, arguments.words)
    folder = destination.path if arguments.dry_run else destination.claim()
    if not arguments.dry_run:
        store_plan(folder, config)
    return folder, [folder], launch.site


def _study(arguments: argparse.Namespace) -> Job:
    sweep, destination, launch = plan_study(arguments)
    return _sweep(sweep, destination, launch.site, arguments.dry_run)


def _sweep(sweep: Sweep, destination: Destination, site: Site, dry_run: bool) -> Job:
    sweep = sweep if dry_run else create(sweep, destination)
    return sweep.folder, [run.folder for run in sweep.runs], site


def _resumed(arguments: argparse.Namespace) -> Job:
    folder = take_folder(arguments, overrides_follow=True)
    site = load_launch(arguments.words, source_of(arguments).extra_folder).site
    if is_in_use(folder):
        raise InputError(f"{folder}: is in use by a live run; stop that one first")
    if (folder / MANIFEST).exists():
        sweep = Sweep.open(folder)
        sweep.make_folders()
        runs = sweep.runs
    else:
        runs = [read_results(folder)]
    idle = [run.folder for run in runs if run.status != "running"]
    return folder, prepare_unfinished(idle, arguments.words, arguments.dry_run), site
