"""What a stored run would continue from, and whether it may."""

from collections.abc import Sequence
from pathlib import Path

from ..case import Case
from ..config.loader import STATE_KEYS, amend
from ..config.loadings import Tabulated
from ..config.schema import Config
from ..config.section import build, differences, to_plain
from ..errors import InputError
from ..experiments.measured import read_measured
from ..results.checkpoint import Checkpoint, latest_checkpoint
from ..results.folder import SUMMARY, Results, write_config
from ..results.inputs import check_inputs
from ..results.measured import kept_measured
from ..results.storage import write_json
from ..specimen.loads import LoadProgram, build_program

_FIXED = (
    "material.",
    "geometry.",
    "loading.direction",
    "loading.temperature",
    "output.tearing_radius",
    *(f"solver.{key}" for key in STATE_KEYS),
)


def plan_restart(folder: Path, overrides: Sequence[str], may_write: bool = False) -> tuple[Case, Checkpoint | None]:
    """The checkpoint comes without its fields, of which each rank reads its own slice."""
    stored = Results(folder).config
    config = amend(stored, overrides)
    checkpoint = latest_checkpoint(folder, set_damaged_aside=may_write, only=())
    # The checkpoint's own config is the witness, in case config.yaml was edited.
    changed = differences(to_plain(build(Config, checkpoint.config if checkpoint else stored)), to_plain(config))
    if refused := [key for key in changed if key.startswith(_FIXED)]:
        raise InputError(f"{refused[0]}: cannot change in a resumed run, whose state depends on it; start a new run")
    kept = kept_measured(folder, to_plain(config.measured))
    if checkpoint is None:
        check_inputs(folder, to_plain(config))
        return Case.of(config, kept), None
    program = _program(config, checkpoint, [key for key in changed if key.startswith("loading.")])
    measured = kept or (read_measured(config.measured) if config.measured else None)
    return Case(config, checkpoint.snapshot.specimen, program, measured), checkpoint


def _program(config: Config, checkpoint: Checkpoint, changed: list[str]) -> LoadProgram:
    applied, now = checkpoint.snapshot.program, checkpoint.snapshot.clock.time
    if not changed and not (isinstance(config.loading, Tabulated) and Path(config.loading.file).exists()):
        return applied
    program = build_program(config.loading)
    if not program.agrees_with(applied, until=now):
        key = changed[0] if changed else "loading.file"
        raise InputError(f"{key}: would change the load applied up to {now:g} s; a resumed run can only extend it")
    if config.material.has_fatigue and bool(program.cycles) != bool(applied.cycles):
        raise InputError("loading: under material.fatigue only a cyclic load's history counts cycles; keep its kind")
    return program


def is_finished(folder: Path, overrides: Sequence[str]) -> bool:
    """A completed run goes on if an override moves its end."""
    status = Results(folder).summary.get("status")
    extended = any(text.lstrip("+").startswith(("loading", "solver.stop_below_peak")) for text in overrides)
    return status == "ruptured" or (status == "completed" and not extended)


def store_plan(folder: Path, config: Config) -> None:
    """Records the amended config, so that a plain `resume` follows it."""
    if (summary := Results(folder).summary).get("status") == "completed":
        write_json(folder / SUMMARY, summary | {"status": "interrupted", "reason": "the load program was extended"})
    write_config(folder, to_plain(config))
