"""The data of a bulk fit, curves and DMA sweeps, read and checked against its options before anything is written."""

import dataclasses
import math

import numpy as np

from ..config.fits import BulkFit, BulkOptions
from ..config.shifts import Shift
from ..config.temperatures import in_words
from ..errors import InputError
from ..experiments.sweep_rows import ONE_TEMPERATURE
from ..experiments.sweeps import Sweep, is_dynamic, read_sweep
from .curves import Curve, named_files, read_curves
from .dynamic import ROOM, column, finds_a_shift, reference_of

_LEAST_BAND = 2.0  # the highest frequency over the lowest


@dataclasses.dataclass(frozen=True)
class BulkData:
    curves: list[Curve]
    sweeps: list[Sweep]

    @classmethod
    def of(cls, config: BulkFit) -> "BulkData":
        files = [(entry, name, is_dynamic(entry)) for entry, name in named_files(config.data)]
        sweeps = [read_sweep(entry, name) for entry, name, is_sweep in files if is_sweep]
        others = [entry for entry, _, is_sweep in files if not is_sweep]
        data = cls(read_curves(others, config.fit.branches != 0) if others or not sweeps else [], sweeps)
        if sweeps:
            data._check_sweeps(config.fit)
        if finds_a_shift(sweeps):
            data._check_reference(config.fit)
        else:
            data._check_without_a_new_shift(config)
        return data

    def _check_sweeps(self, options: BulkOptions) -> None:
        if not (fitted := [sweep for sweep in self.sweeps if not sweep.hold_out]):
            raise InputError("data: has no DMA data to fit; give at least one file that is not held out")
        if options.branches == 0:
            raise InputError(
                "fit.branches: a relaxation or a loss modulus needs branches; give 1 or more, or null to have it chosen"
            )
        if np.ptp(np.log(frequency := column(fitted, "frequency"))) < math.log(_LEAST_BAND):
            problem = f"has only {frequency[0]:.3g} Hz, which cannot tell a shift from a relaxation time"
            raise InputError(f"data: {problem}; measure at several frequencies")
        unknown = [sweep for sweep in self.sweeps if np.isnan(sweep.kelvins[0])]
        if unknown and len(self.sweeps) > 1:
            raise InputError(f"{unknown[0].reading.file}: does not give its temperature; give it with temperature")
        if any(str(key).startswith("branches") for key in options.fixed):
            raise InputError("fit.fixed: cannot hold a branch, which the DMA data settle; hold only the equilibrium")
        shaping = {"law": options.laws != ["ogden"], "terms": (options.terms or 1) > 1, "fixed": options.fixed}
        shaping |= {"branch_law": options.branch_law, "branch_terms": (options.branch_terms or 1) > 1}
        if not self.curves and (given := [key for key, value in shaping.items() if value]):
            raise InputError(f"fit.{given[0]}: DMA data alone say nothing of large strain; drop it, or add curves")

    def _check_reference(self, options: BulkOptions) -> None:
        unknown = [curve for curve in self.curves if curve.kelvins is None]
        if unknown and not options.reference and reference_of(self.sweeps, options) != ROOM:
            problem = f"the DMA data are far from {in_words(ROOM)}, so that cannot be assumed for this curve"
            raise InputError(f"{unknown[0].reading.file}: {problem}; give its temperature")
        for curve in unknown:
            curve.reading.remarks.append(f"at {in_words(reference_of(self.sweeps, options))} (assumed)")

    def _check_without_a_new_shift(self, config: BulkFit) -> None:
        if given := ["reference"] * bool(config.fit.reference) + ["shift"] * (config.fit.shift != "auto"):
            raise InputError(f"fit.{given[0]}: needs DMA data at several temperatures; drop it")
        kelvins = self.kelvins
        if config.material.shift:
            _check_above_the_pole(config.material.shift, kelvins)
        elif len(kelvins) and np.ptp(kelvins) > ONE_TEMPERATURE:
            problem = f"has tests from {in_words(kelvins.min())} to {in_words(kelvins.max())}, which need a shift"
            raise InputError(f"data: {problem}; fit DMA data at several temperatures too, or give material.wlf")

    @property
    def kelvins(self) -> np.ndarray:
        """All that are known."""
        found = np.concatenate([[curve.kelvins or np.nan for curve in self.curves], *(s.kelvins for s in self.sweeps)])
        return found[np.isfinite(found)]

    def curves_at_the_reference(self, shift: Shift | None) -> list[Curve]:
        if not shift:
            return self.curves
        _check_above_the_pole(shift, self.kelvins)
        return [
            dataclasses.replace(curve, time=curve.time / 10 ** shift.log_factor(curve.kelvins))
            if curve.kelvins and curve.time is not None
            else curve
            for curve in self.curves
        ]


def _check_above_the_pole(shift: Shift, kelvins: np.ndarray) -> None:
    if (kelvins <= shift.pole).any():
        raise InputError(f"data: {in_words(kelvins.min())} is at or below the shift's pole, {in_words(shift.pole)}")
