"""What the words on the command line ask for: one run or a sweep, checked, with the folder that it is meant for."""

import argparse
import dataclasses
from collections.abc import Sequence
from pathlib import Path

from ..campaign.sweep import Sweep, check_variants, expand
from ..config.compose import Composed, Source, compose
from ..config.launch import Launch
from ..config.loader import is_launch_override, load_launch
from ..config.section import to_plain
from ..errors import FAILED, INTERRUPTED, InputError
from ..results.folder import FINISHED
from ..results.storage import claim


@dataclasses.dataclass(frozen=True)
class Destination:
    key: str
    path: Path
    is_default: bool

    @classmethod
    def of(cls, key: str, composed: Composed, overrides: Sequence[str]) -> "Destination":
        given = {text.lstrip("+").partition("=")[0] for text in overrides}
        if key not in given and (other := given & {"hydra.run.dir", "hydra.sweep.dir"}):
            raise InputError(f"{other.pop()}: has no effect here; name the folder with {key}")
        return cls(key, Path(composed.hydra_value(key.removeprefix("hydra."))).expanduser(), key not in given)

    def claim(self) -> Path:
        return claim(self.path, self.key, may_rename=self.is_default)


def source_of(arguments: argparse.Namespace, name: str = "config") -> Source:
    folder = arguments.config_dir and str(Path(arguments.config_dir).expanduser().absolute())
    if folder and not Path(folder).is_dir():
        raise InputError(f"--config-dir: there is no folder {folder}")
    return Source(arguments.config_name or name, folder)


def plan_sweep(arguments: argparse.Namespace, name: str = "config") -> tuple[Sweep, Destination, Launch]:
    source = source_of(arguments, name)
    launch = load_launch(arguments.words, source.extra_folder)
    variants = expand(arguments.words, launch.sweep.max_cases)
    members = check_variants(variants, source)
    destination = Destination.of("hydra.sweep.dir", compose(variants[0].overrides, source), arguments.words)
    return Sweep(destination.path, members, launch.sweep.ranks), destination, launch


def plan_study(arguments: argparse.Namespace) -> tuple[Sweep, Destination, Launch]:
    from ..campaign.study import lay_out, load_study

    if not arguments.words:
        raise InputError("name a study; `study` alone lists them")
    name, *overrides = arguments.words
    study = load_study(name)
    source = source_of(arguments, "point" if study.command == "point" else "config")
    launch = load_launch(overrides, source.extra_folder)
    variants = lay_out(study, overrides, arguments.quick, launch.sweep.max_cases)
    members = check_variants(variants, source)
    destination = Destination.of("hydra.sweep.dir", compose(variants[0].overrides, source), overrides)
    changes = [text for text in (*(study.quick if arguments.quick else ()), *overrides) if not is_launch_override(text)]
    if changes:  # so that nobody takes the verdicts for the study's own
        caveat = ": the claims were made without that" if study.claims else ""
        study = dataclasses.replace(
            study,
            title=study.title + " (quick form)" * arguments.quick,
            description=f"{study.description} Changed by {' '.join(changes)}{caveat}.".strip(),
        )
    return Sweep(destination.path, members, launch.sweep.ranks, to_plain(study)), destination, launch


def create(sweep: Sweep, destination: Destination) -> Sweep:
    sweep = dataclasses.replace(sweep, folder=destination.claim())
    sweep.save()
    return sweep


def take_folder(arguments: argparse.Namespace, overrides_follow: bool = False) -> Path:
    if not arguments.words or (len(arguments.words) > 1 and not overrides_follow):
        raise InputError("name the one folder of a run, sweep or study")
    return Path(arguments.words.pop(0)).expanduser()


def exit_status(statuses: Sequence[str]) -> int:
    unfinished = set(statuses) - set(FINISHED)
    return 0 if not unfinished else FAILED if unfinished & {"failed", "killed"} else INTERRUPTED
