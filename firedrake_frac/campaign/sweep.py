"""A sweep's folder: a manifest, and a run folder for each case."""

import dataclasses
import logging
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..case import Case, compile_own_energies
from ..config.compose import Loaded, Source, compose
from ..config.composed import Composed
from ..config.hydra_settings import LAUNCHER, PARAMS
from ..config.loader import check, check_point, is_launch_override
from ..config.section import to_plain
from ..errors import InputError
from ..results.folder import CONFIG, Results, warnings_of, write_config
from ..results.measured import ERRORS
from ..results.storage import read_json, write_json
from ..reuse import remembering_meshes
from ..running.rehearsal import rehearse_petsc_options
from .variants import Variant

log = logging.getLogger(__name__)
MANIFEST, FORMAT_VERSION = "sweep.json", 1
_COMMON_TO_ALL = ("sweep", "site", "hydra.sweep.dir", LAUNCHER, PARAMS)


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
                write_config(self.folder / member.folder, member.config)

    @property
    def runs(self) -> list[Results]:
        return [Results(self.folder / member.folder) for member in self.members]

    @property
    def warnings(self) -> list[str]:
        return warnings_of({member.folder: run for member, run in zip(self.members, self.runs, strict=True)}, "case")

    def table(self) -> list[list[Any]]:
        """A row of names, then one for each case."""
        keys = list(dict.fromkeys(key for member in self.members for key in member.labels))
        figures = (
            ["peak_stress"]
            if "test" in self.members[0].config
            else ["peak_force", "displacement_at_peak", "rupture_time", "final_time"]
        )
        runs = self.runs
        figures += ["cycles_to_rupture"] * any("cycles" in case.config.get("loading", ()) for case in self.members)
        figures += ERRORS if any(run.summary.get("measured") for run in runs) else ()
        rows: list[list[Any]] = [["case", *keys, "status", *figures, "steps", "wall_time", "overrides", "warnings"]]
        for member, run in zip(self.members, runs, strict=True):
            summary = run.summary | (run.summary.get("measured") or {})
            measured = [summary.get(name) for name in (*figures, "steps", "wall_time")]
            overrides = " ".join(text for text in member.overrides if not is_launch_override(text))
            rows.append(
                [
                    member.folder,
                    *map(member.labels.get, keys),
                    run.status,
                    *measured,
                    overrides,
                    " | ".join(run.warnings),
                ]
            )
        return rows


@remembering_meshes()
def check_variants(variants: Sequence[Variant], source: Source) -> tuple[list[Member], Composed]:
    """Composes, checks and meshes every case, so that none starts unless all can. Returns the first's config too."""
    members, first, runs = [], None, []
    warnings: list[str] = []
    loaded: Loaded = {}
    for number, variant in enumerate(variants):
        try:
            composed = compose(variant.overrides, source, loaded)
            first = first or composed
            if differing := [key for key in _COMMON_TO_ALL if composed.as_written(key) != first.as_written(key)]:
                raise InputError(f"{differing[0]}: is the same for all cases, so set it outside what is swept")
            case = None if "test" in composed.values else Case.of(check(composed.values)[0])
            config = case.config if case else check_point(composed.values)
            compile_own_energies(config.material)
            warnings += [text for text in case.warnings() if text not in case.mesh_warnings] if case else []
            runs += [case.config] if case else []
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
    rehearse_petsc_options(runs)
    for warning in dict.fromkeys(warnings):
        log.warning("%s", warning)
    assert first, "a sweep has at least one case"
    return members, first
