"""A config with its specimen and load program: everything checked, and Firedrake not yet loaded."""

import contextlib
import dataclasses
import logging
import logging.handlers
import sys
from collections.abc import Iterator

from .cautions import (
    about_the_mesh,
    about_the_model,
    about_the_regions,
    about_the_strength,
    about_the_tearing_radius,
    about_the_viscosity,
)
from .config.materials import Material
from .config.schema import Config
from .experiments.measured import MeasuredCurve, read_measured
from .law_cautions import about_the_laws
from .material.laws import LawFile
from .range_cautions import about_the_fit, about_the_rate, about_the_temperature, ramp_rate
from .specimen.loads import LoadProgram, build_program
from .specimen.specimen import Specimen, build_specimen
from .specimen.supports import check_supports


@dataclasses.dataclass(frozen=True, eq=False)
class Case:
    config: Config
    specimen: Specimen
    program: LoadProgram
    measured: MeasuredCurve | None = None
    mesh_warnings: tuple[str, ...] = ()  # which were logged as its file was read and its groups were found

    @classmethod
    def of(cls, config: Config, kept: MeasuredCurve | None = None) -> "Case":
        """`kept` is a stored run's copy of its measured curve, whose file may be gone."""
        measured = kept or (read_measured(config.measured) if config.measured else None)
        check_material(config.material)
        program = build_program(config.loading)
        with _keeping_warnings(f"{__package__}.specimen") as logged:
            specimen = build_specimen(config)
        check_supports(specimen, program.control == "force")
        return cls(config, specimen, program, measured, tuple(dict.fromkeys(logged)))

    def warnings(self) -> list[str]:
        return [
            *self.mesh_warnings,
            *about_the_fit(self.config.material),
            *about_the_mesh(self.config, self.specimen),
            *about_the_model(self.config, self.program),
            *about_the_strength(self.config, self.specimen),
            *about_the_regions(self.config),
            *about_the_tearing_radius(self.config),
            *about_the_laws(self.config.material),
            *about_the_viscosity(self.config, self.specimen, self.program),
            *about_the_temperature(self.config.material, self.config.loading.temperature),
            *self._about_the_speed(),
            *(self.measured.warnings if self.measured else ()),
        ]

    def _about_the_speed(self) -> list[str]:
        if not self.config.material.fitted_on or self.program.control == "force":
            return []
        strain = self.program.values / self.specimen.extent[self.specimen.direction]
        rate = ramp_rate(self.program.listed_times, strain)
        return list(about_the_rate(self.config.material, self.config.loading.temperature, rate))


@contextlib.contextmanager
def _keeping_warnings(logger: str) -> Iterator[list[str]]:
    """Those that a package logs, even for a caller who has silenced it. They are passed on at the end."""
    log, held, texts = logging.getLogger(logger), logging.handlers.BufferingHandler(sys.maxsize), list[str]()
    level, propagate, listened_to = log.level, log.propagate, log.getEffectiveLevel()
    log.setLevel(min(listened_to, logging.WARNING))
    log.handlers, log.propagate, handlers = [held], False, log.handlers
    try:
        yield texts
    finally:
        log.setLevel(level)
        log.handlers, log.propagate = handlers, propagate
        texts += [record.getMessage() for record in held.buffer if record.levelno >= logging.WARNING]
        for record in held.buffer:
            if record.levelno >= listened_to:
                log.handle(record)


def check_material(material: Material) -> None:
    """What only the kernel can tell."""
    compile_own_energies(material)
    if material.strength:
        from .physics.strength_surface import check_length_scale

        check_length_scale(material)


def compile_own_energies(material: Material) -> None:
    """Refuses a user's energy that the kernel cannot take, before any folder is made."""
    for part in material.parts:
        if any(isinstance(spring.law, LawFile) for spring in part.springs):
            from .kernel.bulk import Bulk

            Bulk.of(part)
