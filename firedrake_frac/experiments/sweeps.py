"""Dynamic moduli against frequency, or a relaxation modulus against time, from the exports of DMAs and rheometers."""

import dataclasses
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..config.fits import CurveFile
from ..config.temperatures import in_words
from ..errors import InputError
from ..tables.blocks import find_blocks
from ..tables.dynamic_blocks import DynamicBlock, dynamic_blocks, glance_at
from ..tables.dynamic_headings import DAMPINGS
from ..tables.headings import DEFORMATIONS, LOADS, parse_heading
from ..tables.reader import read_sheets
from ..tables.sheet import NUMBER, WORD, Sheet
from ..tables.table import listed
from . import sweep_rows
from .reading import Reading
from .sweep_columns import SweepColumns
from .sweep_rows import lines_of

_CURVE_KEYS = ("rate", "strain_unit", "length", "area", "width", "thickness", "specimen", "sense", "tare")
_SHEAR = re.compile(
    r"shear|scher|schub|torsion|torque|drehmoment|\bcone\b|(?:parallel|peltier)[- ]?plate|rheomet|cisaillement", re.I
)
_TENSION = re.compile(
    r"\btensi(?:on|le)|\bzug|compression(?![-_ ]*mou?ld)|bending|biegung|cantilever|flexur|\btraction", re.I
)
_CLAMP = re.compile(
    r"\W*(?:clamp|geometr|fixture|sample ?holder|probenhalter|me(?:asuring |ss)system|(?:deformation|test) ?mode)", re.I
)
_MOST_LEFT_OUT = 0.3  # of the rows
_NOTHING = 1e-40  # an underflow, in place of 0
_HELD = 0.9  # the least strain over the largest
_LARGE_STRAIN = 10.0  # %, in tension
Part = tuple[SweepColumns, np.ndarray]  # a sweep's columns, and those of its rows that are kept


@dataclasses.dataclass(frozen=True, eq=False)
class Sweep:
    """All of one file's rows."""

    name: str
    frequency: np.ndarray  # Hz; for a relaxation modulus, 1 / (2π t)
    kelvins: np.ndarray  # NaN throughout, if the file does not say
    modulus: np.ndarray  # storage + i loss, or the relaxation modulus, in MPa
    in_shear: bool
    weight: float
    hold_out: bool
    reading: Reading
    is_relaxation: bool = False


def is_dynamic(entry: CurveFile) -> bool:
    """A DMA's export may have a stress and a strain as well, so it must be told before it is read as a curve."""
    if entry.modulus or entry.test != "uniaxial" or any(getattr(entry, key) for key in _CURVE_KEYS):
        return bool(entry.modulus)
    sheets = glance_at(entry)
    blocks = [block for sheet in sheets for block in dynamic_blocks(entry, sheet)]
    kinds = ("storage",), DAMPINGS, ("frequency",)
    if any(sum(any(map(block.positions, kind)) for kind in kinds) > 1 for block in blocks):
        return True
    if not (blocks := [block for block in blocks if block.is_relaxation]):
        return False
    # A tensile test's table of results may list a time and a modulus too, beside the longer curves.
    longest = max(len(block.rows) for sheet in sheets for block in find_blocks(sheet))
    blocks = [block for block in blocks if block.positions("relaxation") or len(block.block.rows) == longest]
    return any(not _is_a_curve(entry, block, sheets) for block in blocks)


def _is_a_curve(entry: CurveFile, block: DynamicBlock, sheets: list[Sheet]) -> bool:
    """A stress under a rising strain, in tension, says more than the modulus beside it: it holds at large strain."""
    quantities = {position: parse_heading(heading.text).quantity for position, heading in block.headings.items()}
    if not (set(quantities.values()) & set(LOADS) and set(quantities.values()) & set(DEFORMATIONS)):
        return False
    strains = [
        abs(block.numbers_if_any(each)) for each, name in quantities.items() if name in ("strain", "displacement")
    ]
    if strains and all(np.fmin.reduce(strain) > _HELD * np.fmax.reduce(strain) for strain in strains):
        return False
    mode = _mode(entry, [block], sheets)
    return not (mode and mode[0])


def read_sweep(entry: CurveFile, name: str) -> Sweep:
    if given := [key for key in _CURVE_KEYS if getattr(entry, key)]:
        raise InputError(f"{entry.file}: {given[0]} is for a curve, and has no meaning for DMA data; drop it")
    sheets, reading = read_sheets(entry), Reading(entry.file)
    blocks = _blocks(entry, sheets, reading)
    is_relaxation = blocks[0].is_relaxation
    parts = _valid_rows([each for block in blocks for each in SweepColumns.of(block, entry, reading)], reading)
    parts = _after_the_step(parts, reading) if is_relaxation else _frequency_sweeps(parts, reading)
    for columns, own in parts:
        if not columns.has_temperatures:
            own["kelvins"] = columns.stated_temperature(is_alone=len(parts) == 1)
    blocks, rows = list(dict.fromkeys(columns.block for columns, _ in parts)), _linear_rows(parts, reading)
    if not (mode := _mode(entry, blocks, sheets)):
        problem = "does not say whether its moduli are those of shear or of tension, which are three times as large"
        mend = "say which, as in data=[{file:...,modulus:shear}] or modulus:tension"
        raise InputError(f"{entry.file}: {problem}; {mend}")
    if not mode[0] and parts[0][0].amplitude_unit == "%" and (strain := np.median(rows["amplitude"])) > _LARGE_STRAIN:
        reading.warnings.append(
            f"{entry.file}: has a strain of {strain:.3g}%, and its moduli are fitted as if it were small"
        )
    frequency = 1 / (2 * np.pi * rows["time"]) if is_relaxation else rows["frequency"]
    reading.lines, reading.rows = listed([block.place for block in blocks], 3), len(rows)
    reading.sense = f"{'shear' if mode[0] else 'tension'}, {mode[1]}"
    _describe(rows, "time" if is_relaxation else "frequency", reading)
    modulus = rows["storage"] + 1j * rows["loss"]
    return Sweep(
        name, frequency, rows["kelvins"], modulus, mode[0], entry.weight, entry.hold_out, reading, is_relaxation
    )


def _blocks(entry: CurveFile, sheets: list[Sheet], reading: Reading) -> list[DynamicBlock]:
    """Those with a storage modulus, or else those with a relaxation modulus."""
    blocks = [block for sheet in sheets for block in dynamic_blocks(entry, sheet) if block.moduli]
    if not blocks:
        mend = "as in columns:[temperature_degC,frequency_Hz,storage_MPa,loss_MPa] or [time_s,relaxation_modulus_MPa]"
        raise InputError(f"{entry.file}: has no storage modulus that is understood; name its columns, {mend}")
    chosen = [block for block in blocks if not block.is_relaxation] or blocks
    if len(chosen) < len(blocks):
        places = listed([block.place for block in blocks if block.is_relaxation], 3)
        reading.left_out.append(f"the relaxation modulus in {places}, which an entry of its own would fit")
    return chosen


def _valid_rows(sweeps: list[SweepColumns], reading: Reading) -> list[Part]:
    is_relaxation = sweeps[0].block.is_relaxation
    if not is_relaxation and (others := [each for each in sweeps if not each.has_frequency]):
        if len(others) == len(sweeps):  # else they are a sweep that does not list its one frequency
            raise others[0].block.error("has dynamic moduli, and no frequency; name its column with columns")
        reading.left_out.append(f"the moduli without a frequency in {listed([each.block.place for each in others], 3)}")
        sweeps = [each for each in sweeps if each.has_frequency]
    parts, filled = [], 0
    for columns in sweeps:
        rows = columns.rows()
        filled += int(np.sum(np.isfinite(rows["storage"]) | (rows["loss"] > 0)))
        needed = ("time", "storage") if is_relaxation else ("frequency", "storage", "loss")
        kept = np.all([(rows[name] > _NOTHING) & (rows[name] < 1 / _NOTHING) for name in needed], axis=0)
        kept &= np.isfinite(rows["kelvins"]) | (not columns.has_temperatures)
        parts += [(columns, rows[kept])] * bool(kept.any())
    if count := filled - sum(len(rows) for _, rows in parts):
        problem = f"{count} of {filled} rows, for a value that is missing or not above 0"
        if count > _MOST_LEFT_OUT * filled:
            raise InputError(f"{reading.file}: would lose {problem}; check its columns, or choose the rows with lines")
        reading.left_out.append(problem)
    if not parts:
        raise InputError(f"{reading.file}: has no row with a frequency and both moduli, or with a time and a modulus")
    return parts


def _place(columns: SweepColumns, rows: np.ndarray) -> str:
    name = columns.block.block.sheet.name
    return f"sheet {name}, " * bool(name) + lines_of(rows)


def _frequency_sweeps(parts: list[Part], reading: Reading) -> list[Part]:
    """Without the sweeps of amplitude or time. Amplitude sweeps at several frequencies give their linear range."""
    runs = [(columns, run) for columns, rows in parts for run in sweep_rows.at_one_frequency(rows)]
    usual_length = float(np.median([len(run) for _, run in runs]))
    kinds = [sweep_rows.other_sweep(run, usual_length) for _, run in runs]
    others = [(kind, *run) for kind, run in zip(kinds, runs, strict=True) if kind]
    of_amplitude = [(columns, run) for kind, columns, run in others if kind == "an amplitude sweep"]
    if kept := [run for kind, run in zip(kinds, runs, strict=True) if not kind]:
        places = [f"{kind} in {_place(columns, run)}" for kind, columns, run in others]
        reading.left_out += [listed(places, 3)] * bool(places)
        reading.warnings += _softening(kept, of_amplitude, reading.file)
    elif len({round(np.log(run["frequency"][0]), 1) for _, run in of_amplitude}) > 2:
        kept = [(columns, sweep_rows.linear_part(run)) for columns, run in of_amplitude]
        count = sum(len(run) for _, run in runs) - sum(len(run) for _, run in kept)
        reading.left_out += [f"{count} rows of its amplitude sweeps, beyond the linear range"] * bool(count)
    else:
        kind, columns, run = others[0]
        problem = f"is {kind} at {run['frequency'][0]:.3g} Hz, and the file has no frequency sweep"
        mend = "; if its temperature changes, name that column with columns" * (not columns.has_temperatures)
        raise InputError(f"{reading.file}, {_place(columns, run)}: {problem}{mend}")
    return _joined(kept)


def _joined(runs: list[Part]) -> list[Part]:
    by_sweep: dict[SweepColumns, list[np.ndarray]] = {}
    for columns, run in runs:
        by_sweep.setdefault(columns, []).append(run)
    return [(columns, np.concatenate(own)) for columns, own in by_sweep.items()]


def _softening(kept: list[Part], amplitude_sweeps: list[Part], file: str) -> list[str]:
    """An amplitude sweep is made to find the linear range, which the frequency sweep may yet have missed."""
    for columns, sweep in amplitude_sweeps[:1]:
        alike = [run for own, run in kept if own.amplitude_unit == columns.amplitude_unit]
        rows = np.concatenate([sweep[:0], *alike])
        rows = rows[
            ~(abs(rows["kelvins"] - sweep["kelvins"][0]) > sweep_rows.ONE_TEMPERATURE) & (rows["amplitude"] > 0)
        ]
        if len(rows) and (fall := sweep_rows.softened_at(float(np.median(rows["amplitude"])), sweep)):
            return [
                f"{file}: its frequency sweep lies beyond the linear range, where its amplitude sweep has lost "
                f"{fall:.0%} of the storage modulus; the material is that much too soft at small strain"
            ]
    return []


def _after_the_step(parts: list[Part], reading: Reading) -> list[Part]:
    kept, rises = [], []
    for columns, test in ((columns, test) for columns, rows in parts for test in sweep_rows.relaxation_tests(rows)):
        if not len(held := sweep_rows.after_the_rise(test)):
            problem = (
                "its modulus or its strain rises for over a tenth of its time, so it is no relaxation after a step"
            )
            raise InputError(f"{reading.file}, {_place(columns, test)}: {problem}; its time must count from the step")
        if sweep_rows.starts_late(held):
            problem = f"it begins to relax at {held['time'][0]:.4g} s"
            raise InputError(f"{reading.file}, {_place(columns, test)}: {problem}; its time must count from the step")
        rises += [_place(columns, test[: len(test) - len(held)])] if len(held) < len(test) else []
        kept.append((columns, averaged := sweep_rows.evenly_in_log_time(held)))
        reading.remarks += ["rows at close times averaged"] * (len(averaged) < len(held))
    reading.left_out += [f"{listed(rises, 3)}, within ten times the rise of the strain"] * bool(rises)
    return _joined(kept)


def _linear_rows(parts: list[Part], reading: Reading) -> np.ndarray:
    rows = np.concatenate([own for _, own in parts])
    if parts[0][0].block.is_relaxation or len({columns.amplitude_unit for columns, _ in parts}) > 1:
        return rows
    if (beyond := sweep_rows.beyond_the_linear_range(rows)).any():
        amplitude = f"{rows['amplitude'][beyond].min():.3g}" + "%" * (parts[0][0].amplitude_unit == "%")
        reading.left_out.append(f"{beyond.sum()} rows from an amplitude of {amplitude} on, beyond the linear range")
    return rows[~beyond]


def _describe(rows: np.ndarray, axis: str, reading: Reading) -> None:
    for key in ("columns", "remarks", "warnings"):
        setattr(reading, key, list(dict.fromkeys(getattr(reading, key))))
    reading.remarks.append(f"{rows[axis].min():.3g} to {rows[axis].max():.3g} {'s' if axis == 'time' else 'Hz'}")
    if np.isfinite((kelvins := rows["kelvins"])[0]):
        reading.remarks.append(" to ".join(dict.fromkeys(map(in_words, (kelvins.min(), kelvins.max())))))
    elif np.median(np.unique(rows[axis], return_counts=True)[1]) > 1 and "already shifted" not in reading.remarks:
        mend = "name their column with columns, or give the one temperature with temperature"
        repeated = "times" if axis == "time" else "frequencies"
        raise InputError(f"{reading.file}: repeats its {repeated}, and gives no temperatures; {mend}")


def _mode(entry: CurveFile, blocks: list[DynamicBlock], sheets: list[Sheet]) -> tuple[bool, str] | None:
    """Whether the moduli are those of shear, and why. The two differ by a factor of three, so neither is assumed."""
    if entry.modulus:
        return entry.modulus == "shear", "as modulus says"
    symbols = {block.headings[block.moduli[0]].symbol for block in blocks} - {""}
    if len(symbols) == 1:
        return "G" in symbols, f"by the {min(symbols)} in its headings"
    for where, text in _clues(entry, blocks[0], sheets) if not symbols else ():
        shear, tension = _SHEAR.search(text), _TENSION.search(text)
        if shear and tension:
            break
        if found := shear or tension:
            return bool(shear), f"by {found[0]!r} in its {where}"
    return None


def _clues(entry: CurveFile, first: DynamicBlock, sheets: list[Sheet]) -> Iterator[tuple[str, str]]:
    """A line that names the clamp comes before other words: a rheometer has a tension clamp too."""
    own = first.block.sheet
    settings = [" ".join(own.cells(row)) for row in range(first.block.rows[0])]
    yield "settings", "\n".join(filter(_CLAMP.match, settings))
    yield "headings", " ".join(heading.text for heading in first.headings.values())
    if entry.sheet and own.name:
        sheets = read_sheets(dataclasses.replace(entry, sheet=None))
    texts = [line for sheet in sheets for line in _lines_of_text(sheet)]
    yield "settings", "\n".join(filter(_CLAMP.match, texts))
    yield "settings", "\n".join(settings)
    yield "name", Path(entry.file).stem.replace("_", " ")
    yield "other text", "\n".join(texts)


def _lines_of_text(sheet: Sheet) -> Iterator[str]:
    return (
        " ".join(sheet.cells(row)) for row, shape in enumerate(sheet.shapes) if WORD in shape and NUMBER not in shape
    )
