"""`fit bulk` and `fit toughness`."""

import argparse
import dataclasses
import logging
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..config.compose import Source, group_options
from ..config.composed import Composed
from ..config.files import read_yaml, to_yaml
from ..config.fits import BulkFit
from ..config.launch import SweepOptions
from ..config.loader import check, compose_one, is_launch_override, load_config, load_launch
from ..config.materials import Assumed
from ..config.overrides import key_of
from ..config.section import build, to_plain
from ..config.tear_fit import ToughnessFit
from ..errors import InputError
from ..results.folder import FIT, SUMMARY
from ..results.storage import locked, write_atomically, write_json
from ..running.failure import recording_failure
from ..running.ranks import refuse_several_ranks
from ..running.rehearsal import rehearse_petsc_options
from .request import Destination, exit_status, print_config, source_of

if TYPE_CHECKING:
    from ..calibration.tear_plan import Plan

log = logging.getLogger(__name__)
_ASSUMED_NU = 0.48
USAGE = """\
Fits a material to tests: first its bulk, then its fracture. Each writes material.yaml, summary.json and report.html.

  firedrake-frac fit bulk 'data=[{file:pull_*.csv,length:25,width:6,thickness:2}]' hydra.run.dir=bulk
  firedrake-frac fit toughness material=bulk/material.yaml geometry=dent geometry.notch_length=5 data=tear.csv

data is a table's path, a list of entries, or a YAML file with that list. An entry with hold_out:true is only predicted.

An entry of `fit bulk` has file, for curves, DMA data or a relaxation modulus, and what that does not say: test
(uniaxial, equibiaxial or pure_shear), length, width, thickness, rate, temperature, columns.
  fit.law=ogden         or yeoh, mooney_rivlin, gent, arruda_boyce; all compares them
  fit.terms=2           of the energy
  fit.branches=1        Maxwell branches; 0 for an elastic material
  fit.nu=0.48           is not fitted; give it for a part that is confined

An entry of `fit toughness` has file, for force against displacement, or values such as peak_force:60N, and what sets it
apart: rate:100mm/min, overrides:["geometry=dumbbell"]. Other keys are a run's, for all tests; geometry is sent.
  fit.parameters=[gc]   and strength, hydrostatic, gc_fast, r_ref, steepness

--cfg prints every key, and docs/calibration.md explains them.
"""


def fit(arguments: argparse.Namespace) -> int:
    refuse_several_ranks("a fit")
    stage, *overrides = arguments.words or [""]
    if stage not in ("bulk", "toughness"):
        raise InputError("say what to fit: `fit bulk` or `fit toughness`; see `fit --help`")
    source = source_of(arguments, f"fit_{stage}")
    composed = compose_one(overrides, source, "a fit")
    if composed.as_written("data") == "???":
        raise InputError("data: is missing; name the tests, as in data=test.csv, and see `fit --help`")
    if not {"data", "fit"} <= set(composed.values):
        raise InputError(
            f"--config-name: {source.name} is no fit's config; begin it with defaults: [fit_{stage}, _self_]"
        )
    values = composed.values | {"data": _data_list(composed.values["data"])}
    destination = None if arguments.cfg else Destination.of("hydra.run.dir", composed, overrides)
    if stage == "toughness":
        return _toughness(values, destination, source.extra_folder)
    return _bulk(_bulk_config(values, composed, overrides), destination)


def _data_list(data: Any) -> Any:
    """A list may lie in a YAML file, whose paths then count from its own folder."""
    if isinstance(data, list):
        return [{"file": entry} if isinstance(entry, str) else entry for entry in data]
    if not isinstance(data, str):
        return [data] if isinstance(data, dict) else data
    if not data.lower().endswith((".yaml", ".yml")):
        return [{"file": data}]
    path = Path(data).expanduser()
    entries = read_yaml(path)
    entries = entries["data"] if isinstance(entries, dict) and set(entries) == {"data"} else entries
    entries = _data_list(entries) if isinstance(entries, list) else entries
    for entry in entries if isinstance(entries, list) else ():
        if isinstance(entry, dict) and isinstance(entry.get("file"), str):
            entry["file"] = str(path.parent / Path(entry["file"].replace("\\", "/")).expanduser())
    return entries


def _bulk_config(values: dict[str, Any], composed: Composed, overrides: Sequence[str]) -> BulkFit:
    """Its material records which of Gc and Poisson's ratio the user did not give."""
    values = {key: value for key, value in values.items() if not is_launch_override(key)}
    if lacks_nu := isinstance(values["fit"], dict) and values["fit"].get("nu") is None:
        values["fit"] = values["fit"] | {"nu": _ASSUMED_NU}
    config = build(BulkFit, values)
    gc, before = config.material.toughness.gc, config.material.assumed or Assumed()
    typed = set(map(key_of, overrides))
    lacks_gc = "material.toughness.gc" not in typed and gc in (before.gc, _preset_gc(composed))
    lacks_nu |= "fit.nu" not in typed and config.fit.nu == before.nu  # as in the stored config of an earlier fit
    assumed = Assumed(gc=gc if lacks_gc else None, nu=config.fit.nu if lacks_nu else None)
    material = dataclasses.replace(config.material, assumed=assumed if lacks_gc or lacks_nu else None)
    return dataclasses.replace(config, material=material)


def _preset_gc(composed: Composed) -> float | None:
    """That of the shipped material that was chosen, if one was. It belongs to another rubber than the user's."""
    preset = composed.value("hydra.runtime.choices.material")
    is_shipped = preset in group_options("material", Source()) and not preset.startswith("file_")  # a user's path
    return load_config(f"material={preset}").material.toughness.gc if is_shipped else None


def _bulk(config: BulkFit, destination: Destination | None) -> int:
    from ..calibration.bulk_data import BulkData
    from ..calibration.bulk_fits import fit_each_law, unknowns_of

    if (data := BulkData.of(config)).curves:
        unknowns_of(config, data, data.curves)
    for reading in (each.reading for group in (data.curves, data.sweeps) for each in group):
        log.info("%s", reading)
    if destination is None:
        return print_config(config)
    from ..calibration.bulk_report import write_bulk_results
    from ..calibration.comparison import law_table
    from ..calibration.dynamic_report import outcome
    from .inspect import print_table

    folder = destination.claim()
    with locked(folder):
        curves, results = fit_each_law(config, data)
        write_atomically(folder / FIT, to_yaml(to_plain(config)))
        summary = write_bulk_results(folder, curves, results)
    _warn(summary)
    if len(results) > 1:
        print_table(law_table(curves, results))
    errors = [
        f"{summary[key]:.3g} MPa{suffix}"
        for key, suffix in (("rms_error", ""), ("rms_error_held_out", " held out"))
        if summary[key] is not None
    ]
    parts = [f"RMS error {', '.join(errors)}"] * bool(curves) + ([outcome(summary["dma"])] if data.sweeps else [])
    verdict = "A poor fit, as the first warning says. " * bool(summary["faults"])
    return _conclude(folder, verdict + f"{summary['law']}: " * (len(results) > 1) + "; ".join(parts))


def _toughness(values: dict[str, Any], destination: Destination | None, extra_folder: str | None) -> int:
    from ..calibration.tear_checks import in_brief
    from ..calibration.tear_plan import Plan

    config = build(ToughnessFit, {key: values.pop(key) for key in ("data", "fit")})
    base, launch = check(values)
    plan = Plan.of(config, base, extra_folder)
    if destination is None:
        return print_config(plan)
    for index, run in enumerate(plan.runs):
        log.info("test %d: %s", index, in_brief(run))
    rehearse_petsc_options(plan.runs)
    # The same command again continues its own fit.
    if (folder := destination.path).joinpath(FIT).exists() and Plan.stored_in(folder) == plan:
        return _search(folder, plan, launch.sweep)
    plan.store(folder := destination.claim())
    return _search(folder, plan, launch.sweep)


def resume_fit(folder: Path, overrides: Sequence[str]) -> int:
    from ..calibration.tear_plan import Plan

    refuse_several_ranks("a fit")
    if not (plan := Plan.stored_in(folder)):
        raise InputError(f"{folder}: is a bulk fit, which has nothing to resume")
    if changed := [text for text in overrides if not is_launch_override(text)]:
        raise InputError(f"{changed[0].partition('=')[0]}: cannot change in a resumed fit; start a new one")
    return _search(folder, plan, load_launch(overrides).sweep)


def _search(folder: Path, plan: "Plan", options: SweepOptions) -> int:
    from ..calibration.tears import SearchStopped, Tears
    from ..calibration.toughness import fit_toughness
    from ..calibration.toughness_report import write_toughness_results
    from ..campaign.pool import Pool

    with Pool(options) as pool, locked(folder), recording_failure(folder):
        write_json(folder / SUMMARY, {"status": "running"})
        try:
            result = fit_toughness(plan, Tears(plan, folder, pool))
        except SearchStopped as stop:
            write_json(folder / SUMMARY, {"status": stop.status, "reason": str(stop)})
            log.error("%s", stop)
            return exit_status([stop.status])
        summary = write_toughness_results(folder, plan, result)
    _warn(summary)
    return _conclude(folder, ", ".join(map(str, result.estimates)))


def _warn(summary: dict[str, Any]) -> None:
    for warning in summary["warnings"]:
        log.warning("%s", warning)


def _conclude(folder: Path, outcome: str) -> int:
    log.info("%s. To use it: material=%s", outcome, folder / "material.yaml")
    return 0
