"""Reads the command line, and turns errors into one line and an exit status."""

import argparse
import atexit
import gc
import importlib
import math
import sys
import time
from collections.abc import Sequence
from typing import NoReturn

from ..errors import BAD_INPUT, FAILED, INTERRUPTED, InputError, suggest
from ..running.ranks import let_the_first_rank_speak
from ..version import __version__
from .allocator import keep_freed_memory
from .console import open_console, show

USAGE = """\
Simulates how rubbers, gels and other rate-dependent solids tear.

  firedrake-frac [KEY=VALUE ...]          run a specimen; by default an EPDM strip with two notches, to rupture
  firedrake-frac -m KEY=A,B ...           sweep over every combination
  firedrake-frac preview [KEY=VALUE ...]  draw the mesh, supports and load, and print the size; solves nothing
  firedrake-frac resume DIR [KEY=VALUE]   continue a run, sweep, study or toughness fit
  firedrake-frac status DIR               show where each case stands
  firedrake-frac report DIR [--animate]   write report.html anew; measured=FILE sets a test's curve beside the result
  firedrake-frac study [NAME] [--quick]   run a shipped study, or your own; without a name, list them
  firedrake-frac submit ... [--dry-run]   send a run, sweep, `study NAME` or `resume DIR` to SLURM
  firedrake-frac point [KEY=VALUE ...]    test the undamaged material: test=uniaxial, relaxation, ...
  firedrake-frac fit bulk data=...        fit an energy and Maxwell branches to curves or DMA data: fit --help
  firedrake-frac fit toughness data=...   fit Gc, Gc(r) or the strength to tears
  firedrake-frac convert FILE [KEY=VALUE] make a material file from an Abaqus deck or a Prony series: convert --help
  firedrake-frac doctor                   check the installation: versions, compiler, linear solvers, two ranks

Examples:
  firedrake-frac geometry=sent loading.rate=200mm/min hydra.run.dir=outputs/sent
  firedrake-frac material=my_rubber.yaml loading=creep loading.force=60N
  firedrake-frac geometry=mesh geometry.file=part.msh geometry.grip=ymax 'geometry.supports={ymin:[x,y]}'
  firedrake-frac -m loading.rate=25mm/min,400mm/min hydra.sweep.dir=outputs/rates
"""
# For each command, its module and the options that it takes.
_COMPOSING = ("multirun", "cfg", "config_dir", "config_name")
_COMMANDS = {
    "run": ("simulate", _COMPOSING),
    "point": ("simulate", _COMPOSING),
    "preview": ("preview", ("config_dir", "config_name")),
    "study": ("simulate", ("quick", "config_dir", "config_name")),
    "resume": ("resume", ("seconds",)),
    "submit": ("submit", (*_COMPOSING, "quick", "dry_run")),
    "status": ("inspect", ()),
    "report": ("inspect", ("animate",)),
    "convert": ("convert", ()),
    "doctor": ("doctor", ()),
    "fit": ("fit", ("cfg", "config_dir", "config_name")),
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see --help")

    def format_help(self) -> str:
        from ..config.shipped import shipped

        groups = (folder for folder in sorted(shipped("conf").iterdir()) if any(folder.glob("*.yaml")))
        choices = "".join(
            f"  {group.name}={', '.join(sorted(path.stem for path in group.glob('*.yaml')))}\n" for group in groups
        )
        heading = "config groups, each of which also takes the path of your own YAML file:"
        return f"{super().format_help()}\n{heading}\n{choices}"


def _parser() -> _Parser:
    parser = _Parser(
        usage=argparse.SUPPRESS,
        description=USAGE,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("words", nargs="*", help=argparse.SUPPRESS)
    parser.add_argument("-m", "--multirun", action="store_true", help="sweep")
    parser.add_argument(
        "-c", "--cfg", nargs="?", const="job", choices=["job"], help="print the checked config, and stop"
    )
    parser.add_argument("-cd", "--config-dir", metavar="DIR", help="look for configs and groups here too")
    parser.add_argument(
        "-cn", "--config-name", metavar="NAME", help="start from this config in DIR, or from a run's config.yaml"
    )
    parser.add_argument("--quick", action="store_true", help="a study's coarse form")
    parser.add_argument("--dry-run", action="store_true", help="print the batch script, and create nothing")
    parser.add_argument("--animate", action="store_true", help="add an animation of the crack to the report")
    parser.add_argument("--seconds", type=float, metavar="S", help="resume: checkpoint and stop within this time")
    parser.add_argument("--version", action="version", version=f"firedrake-frac {__version__}")
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    started, argv = time.monotonic(), list(sys.argv[1:] if argv is None else argv)
    del sys.argv[1:]  # PETSc would take them for its own
    gc.set_threshold(1_500_000)  # loading Firedrake makes a million objects, and next to no garbage
    keep_freed_memory()
    log = open_console()
    try:
        if argv[:1] in (["convert"], ["fit"]) and {"-h", "--help"} & set(argv):
            show(importlib.import_module(f".{argv[0]}", __package__).USAGE, end="")
            return 0
        arguments = _parser().parse_intermixed_args(argv)
        command = _take_command(arguments)
        arguments.started, arguments.seconds = started, math.inf if arguments.seconds is None else arguments.seconds
        return int(getattr(importlib.import_module(f".{_COMMANDS[command][0]}", __package__), command)(arguments))
    except InputError as error:
        log.error("%s", " ".join(str(error).splitlines()))
        let_the_first_rank_speak()
        return BAD_INPUT
    except OSError as error:
        log.error("%s", f"{error.filename}: {error.strerror}" if error.filename else error)
        return FAILED
    except KeyboardInterrupt:
        log.error("interrupted")
        return INTERRUPTED
    finally:
        atexit.register(gc.freeze)  # spares the interpreter a last walk over all that was loaded


def _take_command(arguments: argparse.Namespace) -> str:
    words = arguments.words
    command = words.pop(0) if words and "=" not in words[0] and not words[0].startswith("~") else "run"
    if command not in _COMMANDS:
        raise InputError(f"{command!r} is neither a command nor key=value; {suggest(command, _COMMANDS)}")
    for option, value in vars(arguments).items():
        if value and option != "words" and option not in _COMMANDS[command][1]:
            raise InputError(f"--{option.replace('_', '-')} does not apply to `{command}`; see --help")
    return command
