"""A sweep's folder: a manifest, and a run folder for each case."""

import dataclasses
import itertools
import logging
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from hydra.core.override_parser.types import Override

from ..case import Case
from ..config.compose import Source, compose, parse_override
from ..config.files import to_yaml
from ..config.loader import check, check_point, is_launch_override
from ..config.section import to_plain
from ..errors import InputError
from ..results.folder import CONFIG, Results
from ..results.storage import read_json, write_atomically, write_json

log = logging.getLogger(__name__)
MANIFEST, FORMAT_VERSION = "sweep.json", 1


@dataclasses.dataclass(frozen=True)
class Variant:
    """What a user asks of one case."""

    overrides: list[str]
    labels: dict[str, str]  # what sets it apart from the others

    @property
    def name(self) -> str:
        return ", ".join(f"{key}={value}" for key, value in self.labels.items())


@dataclasses.dataclass(frozen=True)
class Member(Variant):
    folder: str
    config: dict[str, Any]


@dataclasses.dataclass(frozen=True)
class Sweep:
    folder: Path
    members: list[Member]
    ranks: int = 1
    study: dict[str, Any] | None = None

    @classmethod
    def open(cls, folder: Path) -> "Sweep":
        manifest = read_json(folder / MANIFEST)
        if (version := manifest["format_version"]) > FORMAT_VERSION:
            raise InputError(
                f"{folder / MANIFEST}: has format {version}, newer than this release; upgrade firedrake-frac"
            )
        return cls(folder, [Member(**case) for case in manifest["cases"]], manifest["ranks"], manifest["study"])

    def save(self) -> None:
        """The manifest holds every config and comes first, so that a sweep killed after it can always be resumed."""
        cases = [dataclasses.asdict(member) for member in self.members]
        write_json(
            self.folder / MANIFEST,
            {"format_version": FORMAT_VERSION, "ranks": self.ranks, "study": self.study, "cases": cases},
        )
        self.make_folders()

    def make_folders(self) -> None:
        for member in self.members:
            if not (self.folder / member.folder / CONFIG).exists():
                (self.folder / member.folder).mkdir(parents=True, exist_ok=True)
                write_atomically(self.folder / member.folder / CONFIG, to_yaml(member.config))

    @property
    def runs(self) -> list[Results]:
        return [Results(self.folder / member.folder) for member in self.members]

    def table(self) -> list[list[Any]]:
        """A row of names, then one for each case."""
        keys = list(dict.fromkeys(key for member in self.members for key in member.labels))
        figures = (
            ["peak_stress"]
            if "test" in self.members[0].config
            else ["peak_force", "displacement_at_peak", "rupture_time", "final_time"]
        )
        rows: list[list[Any]] = [["case", *keys, "status", *figures, "steps", "wall_time", "overrides"]]
        for member, run in zip(self.members, self.runs, strict=True):
            measured = [run.summary.get(name) for name in (*figures, "steps", "wall_time")]
            overrides = " ".join(text for text in member.overrides if not is_launch_override(text))
            rows.append([member.folder, *map(member.labels.get, keys), run.status, *measured, overrides])
        return rows


def refuse_too_many(count: float, limit: int) -> None:
    if count > limit:
        raise InputError(f"sweep.max_cases: this makes more than {limit} cases; ask for fewer, or raise it")


def expand(overrides: Sequence[str], max_cases: int) -> list[Variant]:
    """Every combination of Hydra's sweep overrides."""
    parsed = [parse_override(text) for text in overrides]
    swept = [override for override in parsed if override.is_sweep_override()]
    choices = [_choices(override, max_cases) for override in swept]
    refuse_too_many(math.prod(map(len, choices)), max_cases)
    variants = []
    for values in itertools.product(*choices):
        chosen = {id(override): value for override, value in zip(swept, values, strict=True)}
        texts = [
            f"{override.get_key_element()}={chosen[id(override)]}" if id(override) in chosen else text
            for override, text in zip(parsed, overrides, strict=True)
        ]
        variants.append(
            Variant(
                texts, {override.key_or_group: _label(value) for override, value in zip(swept, values, strict=True)}
            )
        )
    return variants


def _label(value: str) -> str:
    return str(parse_override(f"label={value}").value()) if value[:1] in "'\"" else value


def _choices(override: Override, limit: int) -> list[str]:
    if is_launch_override(override.key_or_group):
        raise InputError(f"{override.key_or_group}: is the same for all cases, and cannot be swept")
    if not (override.is_choice_sweep() or override.is_range_sweep()):
        raise InputError(f"{override.key_or_group}: sweep over a list or a range(start,stop,step)")
    values = list(itertools.islice(override.sweep_string_iterator(), limit + 1))
    if not values:
        raise InputError(f"{override.key_or_group}: the range is empty")
    return values


def check_variants(variants: Sequence[Variant], source: Source) -> list[Member]:
    """Composes, checks and meshes every case, so that none starts unless all can."""
    members = []
    warnings: list[str] = []
    for number, variant in enumerate(variants):
        try:
            composed = compose(variant.overrides, source)
            case = None if "test" in composed.values else Case.of(check(composed.values)[0])
            config = case.config if case else check_point(composed.values)
            warnings += case.warnings() if case else []
        except InputError as error:
            raise InputError(f"{error} (in the case {variant.name})" if variant.labels else str(error)) from None
        members.append(
            Member(variant.overrides, variant.labels, composed.hydra_value("sweep.subdir", number), to_plain(config))
        )
    folders = [Path(member.folder) for member in members]
    if len(set(folders)) < len(folders) or any(
        path.is_absolute() or ".." in path.parts or not path.parts for path in folders
    ):
        raise InputError("hydra.sweep.subdir: must give each case a folder of its own within the sweep's")
    for warning in dict.fromkeys(warnings):
        log.warning("%s", warning)
    return members
