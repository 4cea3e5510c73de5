"""A toughness fit before it starts: all that it needs to go on, checked, and as its folder keeps it."""

import dataclasses
import logging
from pathlib import Path

from ..case import Case
from ..config.files import read_yaml, to_yaml
from ..config.loader import amend
from ..config.loadings import Monotonic
from ..config.schema import Config
from ..config.section import build, section, to_plain
from ..config.tear_fit import NotchedTest, ToughnessFit, ToughnessOptions
from ..errors import InputError
from ..experiments.measured import read_measured
from ..results.folder import FIT
from ..results.measured import keep_measured
from ..results.storage import write_atomically
from ..reuse import remembering_meshes
from . import landmarks
from .fracture_parameters import allowed_length_scale, configured
from .starting_values import starting_values
from .tear_checks import about_own_values, check_lowering, check_parameters

log = logging.getLogger(__name__)


@section
class Plan:
    data: tuple[NotchedTest, ...]  # with the values that were read off their curves
    fit: ToughnessOptions
    runs: tuple[Config, ...]  # for each test, as the user gave it
    start: dict[str, float] = dataclasses.field(default_factory=dict)

    def __post_init__(self) -> None:
        if not self.start:  # a fit that was stored without it has only Gc
            object.__setattr__(self, "start", {"gc": self.runs[0].material.toughness.gc})

    @property
    def fitted(self) -> list[int]:
        return [index for index, test in enumerate(self.data) if not test.hold_out]

    @classmethod
    @remembering_meshes()
    def of(cls, config: ToughnessFit, base: Config, extra_folder: str | None) -> "Plan":
        tests = [_resolved(index, test, base, extra_folder) for index, test in enumerate(config.data)]
        fitted = [(test, run) for test, run in tests if not test.hold_out]
        data, runs = zip(*tests, strict=True)
        names = config.fit.parameters
        check_parameters(names, [test for test in config.data if not test.hold_out], fitted[0][1].material)
        for warning in about_own_values(names, runs):
            log.warning("%s", warning)
        start = starting_values(names, fitted)
        longest = allowed_length_scale(runs, start)
        check_lowering(runs, start, longest)
        for run in runs:
            Case.of(configured(run, start, longest))
        return cls(data=data, fit=config.fit, runs=runs, start=start)

    @classmethod
    def stored_in(cls, folder: Path) -> "Plan | None":
        """A bulk fit has none."""
        stored = read_yaml(folder / FIT)
        return build(cls, stored) if "runs" in stored else None

    def store(self, folder: Path) -> None:
        for index, run in enumerate(self.runs):
            if run.measured:
                (place := kept_curve_folder(folder, index)).mkdir(parents=True, exist_ok=True)
                keep_measured(place, to_plain(run.measured))
        write_atomically(folder / FIT, to_yaml(to_plain(self)))


def kept_curve_folder(folder: Path, test: int) -> Path:
    return folder / "measured" / f"test_{test}"


def _resolved(index: int, test: NotchedTest, base: Config, extra_folder: str | None) -> tuple[NotchedTest, Config]:
    """A curve gives the values and the rate that its entry does not."""
    overrides = [*test.overrides, *([f"loading.rate={test.rate!r}"] if test.rate else [])]
    try:
        run = amend(to_plain(base), overrides, extra_folder)
    except InputError as error:
        raise InputError(f"data.{index}: {error}") from None
    if not test.curve:
        return test, run
    if not isinstance(run.loading, Monotonic):
        raise InputError(f"data.{index}.file: a curve is fitted under loading=monotonic only; give its values instead")
    curve = read_measured(test.curve)
    log.info("%s", curve.reading)
    has_own_rate = test.rate or any(text.lstrip("+").startswith("loading.rate") for text in test.overrides)
    if not has_own_rate and (rate := landmarks.rate_of(curve)):
        log.info("%s: is run at its own rate, %g mm/min", curve.name, 60 * rate)
        run = dataclasses.replace(run, loading=dataclasses.replace(run.loading, rate=rate))
    if not test.measured:
        values = landmarks.of_a_curve(curve)
        if min(values.values()) <= 0:
            raise InputError(f"{curve.file}: has its largest force at its start, so it is no tear; check its columns")
        # They come from one specimen, and so count as one.
        test = build(NotchedTest, to_plain(test) | values | {"weight": test.weight / len(values)})
    return test, dataclasses.replace(run, measured=test.curve)
