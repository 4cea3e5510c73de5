"""A homogeneous test of the undamaged material, into a folder."""

import logging
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..config.point import PointConfig, PointTest
from ..config.section import to_plain
from ..config.shifting import at_temperature, shift_factor
from ..config.stability import MODES, passes_limit
from ..kernel import driver
from ..kernel.bulk import Bulk
from ..range_cautions import about_the_fit, about_the_hold, about_the_rate, about_the_stretch, about_the_temperature
from ..results.folder import HISTORY, SUMMARY, Results, write_config
from ..results.report import write_report
from ..results.storage import write_columns, write_json
from ..version import __version__

log = logging.getLogger(__name__)


def path_of(test: PointTest) -> driver.Path:
    """The steps are shared out by duration, but no part of the test gets fewer than a quarter of the longest's."""
    ramp = abs(test.max_stretch - 1) / test.rate
    parts = [
        (ramp, test.max_stretch),
        *[(test.hold_time, test.max_stretch)] * (test.hold_time > 0),
        *[(ramp, 1.0)] * test.unload,
    ]
    durations, stretches = np.array(parts).T
    shares = np.maximum(durations, durations.max() / 4)
    corners = np.append(0, np.round(test.steps * np.cumsum(shares) / shares.sum()))
    corners = np.minimum(np.maximum(corners, np.arange(len(corners))), test.steps - np.arange(len(corners))[::-1])
    steps = np.arange(test.steps + 1)
    return driver.Path(
        test.mode,
        np.interp(steps, corners, np.append(0, np.cumsum(durations))),
        np.interp(steps, corners, np.append(1, stretches)),
    )


def _about_the_limit(config: PointConfig, stretch: np.ndarray) -> Iterator[str]:
    spring = config.material.equilibrium
    if limit := passes_limit(spring, config.test.mode, stretch):
        yield (
            f"test.max_stretch: {spring.law} locks at a stretch of {limit:.4g} in this test; beyond it the stress "
            "comes from a change of volume and from the law's continuation, and describes no rubber"
        )


def about_the_range(config: PointConfig) -> Iterator[str]:
    material, test = config.material, config.test
    yield from about_the_stretch(material, max(test.max_stretch**power for power in MODES[test.mode]), "the test")
    yield from about_the_temperature(material, test.temperature)
    yield from about_the_rate(material, test.temperature, test.rate)
    yield from about_the_hold(material, test.temperature, test.hold_time) if test.hold_time else ()


def run_point(config: PointConfig, folder: Path) -> Results:
    write_config(folder, to_plain(config))
    path = path_of(config.test)
    (response,) = driver.drive(Bulk.of(at_temperature(config.material, config.test.temperature)), [path])
    solved = np.isfinite(response.nominal_stress)
    columns = {"time": path.time, "stretch": path.stretch} | vars(response)
    columns["lateral_stretch"] = columns.pop("lateral_stretch")
    write_columns(folder / HISTORY, {name: values[solved].tolist() for name, values in columns.items()})
    status, reason = (
        ("completed", "the test has ended")
        if solved.all()
        else ("failed", f"no solution at a stretch of {path.stretch[solved.argmin()]:g}; try more test.steps")
    )
    peak = float(max(response.nominal_stress[solved], key=abs))
    warnings = [*about_the_fit(config.material), *_about_the_limit(config, path.stretch), *about_the_range(config)]
    for warning in warnings:
        log.warning("%s", warning)
    summary = {
        "status": status,
        "reason": reason,
        "peak_stress": peak,
        "final_time": float(path.time[solved][-1]),
        "steps": int(solved.sum()) - 1,
        "warnings": warnings,
    }
    if config.test.temperature:
        summary["shift_factor"] = shift_factor(config.material, config.test.temperature)
    write_json(folder / SUMMARY, summary | {"versions": {"firedrake_frac": __version__}})
    write_report(Results(folder))
    log.log(
        logging.INFO if solved.all() else logging.ERROR,
        "%s: %s, with a peak stress of %.5g MPa. Results: %s",
        status.capitalize(),
        reason,
        peak,
        folder,
    )
    return Results(folder)
