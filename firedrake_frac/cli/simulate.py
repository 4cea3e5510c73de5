"""`run`, `point`, `study` and `resume`."""

import argparse
import gc
import logging
import sys
from collections.abc import Sequence
from typing import Any

from ..campaign.sweep import MANIFEST, Sweep
from ..case import Case
from ..config.compose import compose
from ..config.files import to_yaml
from ..config.launch import Launch, SweepOptions
from ..config.loader import check, check_point, load_launch
from ..config.section import to_plain
from ..errors import InputError
from ..results.folder import FIT, read_results
from ..running.ranks import refuse_several_ranks
from ..running.runner import resume_run, start_run
from .request import Destination, create, exit_status, plan_study, plan_sweep, source_of, take_folder

log = logging.getLogger(__name__)


def run(arguments: argparse.Namespace) -> int:
    if arguments.multirun:
        return _start(*plan_sweep(arguments), arguments)
    composed = compose(arguments.words, source_of(arguments))
    case = Case.of(check(composed.values)[0])
    if arguments.cfg:
        return print_config(case.config)
    destination = Destination.of("hydra.run.dir", composed, arguments.words)
    results = start_run(
        case, destination.path, destination.key, destination.is_default, sys.stdout.isatty(), arguments.started
    )
    gc.freeze()  # spares the interpreter a last walk over all of Firedrake
    return exit_status([results.summary["status"]])


def point(arguments: argparse.Namespace) -> int:
    refuse_several_ranks("point")
    if arguments.multirun:
        return _start(*plan_sweep(arguments, "point"), arguments)
    composed = compose(arguments.words, source_of(arguments, "point"))
    config = check_point(composed.values)
    if arguments.cfg:
        return print_config(config)
    from ..running.point import run_point

    return exit_status([run_point(config, Destination.of("hydra.run.dir", composed, arguments.words).claim()).status])


def study(arguments: argparse.Namespace) -> int:
    if arguments.words:
        return _start(*plan_study(arguments), arguments)
    from ..campaign.study import load_study, shipped_studies

    for name in shipped_studies():
        print(f"{name:18}{load_study(name).title}")
    return 0


def resume(arguments: argparse.Namespace) -> int:
    folder = take_folder(arguments, overrides_follow=True)
    overrides = arguments.words
    if (folder / FIT).exists():
        from .fit import resume_fit

        return resume_fit(folder, overrides)
    if (folder / MANIFEST).exists():
        refuse_several_ranks("a sweep")
        sweep = Sweep.open(folder)
        return _finish(sweep, load_launch([f"sweep.ranks={sweep.ranks}", *overrides]).sweep, overrides)
    if (stored := read_results(folder)).is_point_test:
        if overrides:
            raise InputError(f"{folder}: is a point test, which has nothing to resume; start a new one")
        from ..running.point import run_point

        return exit_status([run_point(check_point(stored.config), folder).status])
    results = resume_run(folder, overrides, sys.stdout.isatty(), arguments.started, arguments.seconds)
    gc.freeze()
    return exit_status([results.summary["status"]])


def print_config(config: Any) -> int:
    print(to_yaml(to_plain(config)), end="")
    return 0


def _start(sweep: Sweep, destination: Destination, launch: Launch, arguments: argparse.Namespace) -> int:
    from ..campaign.launcher import launcher_overrides
    from ..campaign.pool import count_workers

    if arguments.cfg:
        return print_config([member.config for member in sweep.members])
    refuse_several_ranks("a sweep")
    count_workers(launch.sweep)
    return _finish(create(sweep, destination), launch.sweep, launcher_overrides(arguments.words))


def _finish(sweep: Sweep, options: SweepOptions, overrides: Sequence[str]) -> int:
    from ..campaign.execution import run_sweep
    from .inspect import print_status

    run_sweep(sweep, options, overrides)
    print_status(sweep)
    log.info("Report: %s", sweep.folder / "report.html")
    return exit_status([results.status for results in sweep.runs])
