"""From one block of moduli to its frequencies or times, temperatures and moduli, wherever the file keeps each."""

import dataclasses
import functools
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..config.fits import CurveFile
from ..config.temperatures import in_kelvin, in_words, kelvin
from ..tables.conditions import find_frequency_unit, frequencies_in, hertz_per, temperatures_in, tidied
from ..tables.dynamic_blocks import DynamicBlock
from ..tables.dynamic_headings import DAMPINGS
from ..tables.units import known_unit, modulus_unit, scale, units_stated
from .reading import Reading
from .sweep_rows import ROW

_TOO_COLD_FOR_KELVIN = 120
_SAME_TEMPERATURE = 3.0  # K
_TITLE_LINES = 4  # above the names
_SPELT_OUT = {"storage": "storage modulus", "loss": "loss modulus", "tangent": "tan δ", "phase": "δ"}
_SPELT_OUT |= dict.fromkeys(("relaxation", "modulus"), "relaxation modulus")


@dataclasses.dataclass(frozen=True, eq=False)
class SweepColumns:
    """Those of one sweep. A block may have several side by side."""

    block: DynamicBlock
    moduli: list[int]  # the position of each sweep's storage or relaxation modulus
    index: int
    entry: CurveFile
    reading: Reading

    @classmethod
    def of(cls, block: DynamicBlock, entry: CurveFile, reading: Reading) -> Iterator["SweepColumns"]:
        moduli = _alike(block, str(block.headings[block.moduli[0]].quantity))
        return (cls(block, moduli, index, entry, reading) for index in range(len(moduli)))

    def rows(self) -> np.ndarray:
        """With the temperatures of its own column, if it has one."""
        rows, position = np.zeros(len(self.block.rows), ROW), self.moduli[self.index]
        rows["line"], rows["storage"] = np.array(self.block.rows) + 1, self._modulus(position)
        if self.block.is_relaxation:
            rows["time"] = self._time()
        else:
            rows["loss"], rows["frequency"] = self._loss(rows["storage"]), self._frequency()
        rows["kelvins"], rows["amplitude"] = self._kelvins(), self._amplitude()
        return rows

    @property
    def has_frequency(self) -> bool:
        return self._shared("frequency") is not None or self._stated_frequency is not None

    @property
    def has_temperatures(self) -> bool:
        """A master curve's temperatures say where its rows came from, and shifting them again would be wrong."""
        axis = self._shared("time" if self.block.is_relaxation else "frequency")
        return bool(self.block.positions("temperature")) and (axis is None or not self.block.headings[axis].is_reduced)

    @property
    def amplitude_unit(self) -> str | None:
        position = self._amplitude_position
        return None if position is None else self.block.headings[position].unit

    def stated_temperature(self, is_alone: bool) -> float:
        """For a sweep without a column of it. Settings far up may be of anything, so only titles and names count."""
        if self.entry.temperature:
            return kelvin(self.entry.temperature)
        for text in (*self._own_titles, *self._surroundings(is_alone)):
            if len(found := temperatures_in(text)) == 1:
                self.reading.remarks.append("temperatures from the titles or the name")
                return found.pop()
            if found and text in self._own_titles:
                break
        if found or not is_alone:
            could_be = f", which could be {' or '.join(map(in_words, sorted(found)))}" * bool(found)
            raise self.block.error(f"does not settle its temperature{could_be}; give it with temperature")
        return np.nan

    @property
    def _own_titles(self) -> list[str]:
        begin, position = self.moduli[self.index - 1] + 1 if self.index else 0, self.moduli[self.index]
        return [self.block.headings[position].text, "\t".join(self.block.titles[begin : position + 1])]

    def _surroundings(self, is_alone: bool) -> list[str]:
        """Nearest first."""
        titles = "\n".join(self.block.notes[:_TITLE_LINES])
        return [titles, self.block.block.sheet.name or "", *[Path(self.entry.file).stem] * is_alone]

    def _shared(self, quantity: str) -> int | None:
        positions, count = _alike(self.block, quantity), len(self.moduli)
        if 1 < len(positions) != count > 1:
            raise self.block.error(f"has {count} moduli and {len(positions)} columns of {quantity}; mend that")
        return positions[self.index if len(positions) == count else 0] if positions else None

    def _read(self, position: int, unit: str) -> np.ndarray:
        self._note(position, unit)
        return self.block.numbers(position)

    def _note(self, position: int, unit: str) -> None:
        heading = self.block.headings[position]
        name = _SPELT_OUT.get(str(heading.quantity), heading.quantity)
        column = f"{heading.text[:60]!r}" if len(self.moduli) == 1 else "several columns"
        self.reading.columns.append(f"{column} as {name}" + f" in {unit}" * bool(unit))

    def _unit_in_titles(self, quantity: str) -> str:
        return " and ".join(sorted(units_stated(self.block.notes[:_TITLE_LINES], quantity)))

    def _modulus(self, position: int) -> np.ndarray:
        """A loss modulus without a unit has that of the storage modulus, as under a merged cell."""
        headings, values = self.block.headings, self.block.numbers(position)
        stated = headings[position].unit or headings[self.moduli[self.index]].unit
        option = self.entry.stress_unit
        if option and known_unit(stated) not in (None, known_unit(option) or option):
            raise self.block.error(f"gives its moduli in {stated}, but stress_unit says {option}; drop one")
        stated = stated or self._unit_in_titles("stress")
        try:
            if option:
                unit = option if option == "mPa" else known_unit(option) or option
            else:
                unit = modulus_unit(stated, self._largest if stated == "mPa" else 0)
            factor = scale("stress", unit or None)
        except ValueError as error:
            raise self.block.error(f"in column {position + 1}, {error}; give its unit with stress_unit") from None
        self.reading.assumes_unit |= not unit
        self._note(position, unit or "MPa (assumed)")
        return factor * values

    @property
    def _largest(self) -> float:
        return float(np.nan_to_num(self.block.numbers(self.moduli[self.index])).max())

    def _loss(self, storage: np.ndarray) -> np.ndarray:
        found = (_alike(self.block, quantity) for quantity in DAMPINGS)
        if not (positions := next((each for each in found if len(each) == len(self.moduli)), None)):
            raise self.block.error("needs a loss modulus or tan δ beside each storage modulus; name them with columns")
        heading = self.block.headings[position := positions[self.index]]
        if heading.quantity == "loss":
            return self._modulus(position)
        if heading.quantity == "phase" and not heading.unit:
            raise self.block.error(
                "is its phase angle in degrees or radians? Name it delta_deg or delta_rad in columns"
            )
        if not (factor := {"": 1, "rad": 1, "%": 0.01, "°": np.pi / 180}.get(heading.unit)):
            raise self._unknown_unit(position, "tan_delta, delta_deg or delta_rad, if it is that")
        values = factor * self._read(position, heading.unit)
        return storage * (np.tan(values) if heading.quantity == "phase" else values)

    def _unknown_unit(self, position: int, names: str) -> Exception:
        heading = self.block.headings[position]
        problem = f"in column {position + 1} {heading.text!r:.60}, {heading.unit!r:.40} is not understood as a unit"
        return self.block.error(f"{problem} of {heading.quantity}; mend the heading, or name it in columns as {names}")

    def _frequency(self) -> np.ndarray | float:
        if (position := self._shared("frequency")) is None:
            if self._stated_frequency:
                self.reading.remarks.append("frequencies from the headings and titles")
            return self._stated_frequency or np.nan
        titles = (tidied(line) for line in self.block.notes[:_TITLE_LINES] if not frequencies_in(line))
        in_titles = {find_frequency_unit(line)[0] for line in titles} & {"Hz", "kHz", "mHz", "MHz", "rad/s"}
        unit = self.block.headings[position].unit or (in_titles.pop() if len(in_titles) == 1 else "")
        if (factor := hertz_per(unit or "Hz")) is None:
            raise self._unknown_unit(position, "frequency_Hz, frequency_mHz, frequency_MHz, frequency_rpm or omega")
        if not unit:
            self.reading.warnings.append(
                f"{self.entry.file}: gives no unit of frequency, so Hz is assumed; if it is rad/s, every relaxation "
                "time is 2π times too short. Write the unit in the heading, or in columns"
            )
        return factor * self._read(position, unit or "Hz (assumed)")

    @functools.cached_property
    def _stated_frequency(self) -> float | None:
        found = map(frequencies_in, (*self._own_titles, *self._surroundings(is_alone=True)))
        return next((each.pop() for each in found if len(each) == 1), None)

    def _time(self) -> np.ndarray:
        if (position := self._shared("time")) is None:
            raise self.block.error("has a relaxation modulus, and no time; name its column with columns")
        unit = self.block.headings[position].unit or self._unit_in_titles("time")
        try:
            factor = scale("time", known_unit(unit) or unit or None)
        except ValueError:
            raise self._unknown_unit(position, "time_s, time_min or time_h") from None
        return factor * self._read(position, unit or "s (assumed)")

    def _kelvins(self) -> np.ndarray | float:
        if not self.has_temperatures or (position := self._shared("temperature")) is None:
            self.reading.remarks += ["already shifted"] * bool(self.block.positions("temperature"))
            return np.nan
        if (unit := self.block.headings[position].unit) not in ("C", "K", "F", ""):
            raise self._unknown_unit(position, "temperature_degC, temperature_K or temperature_degF")
        degrees = self._read(position, {"K": "K", "": "°C (assumed)"}.get(unit, f"°{unit}"))
        if not unit and not (degrees < _TOO_COLD_FOR_KELVIN).any():
            raise self.block.error("are its temperatures in °C or kelvin? Name them temperature_K or _degC in columns")
        kelvins = in_kelvin(degrees, unit or "C")
        if (kelvins <= 0).any():
            raise self.block.error("has a temperature below absolute zero; check its unit")
        given = kelvin(self.entry.temperature) if self.entry.temperature else None
        if given and (abs(kelvins - given) > _SAME_TEMPERATURE).any():
            raise self.block.error(f"has its own temperatures, which are not {in_words(given)}; drop temperature")
        return kelvins

    @property
    def _amplitude_position(self) -> int | None:
        positions = _alike(self.block, "amplitude")
        return positions[self.index if len(positions) == len(self.moduli) else 0] if positions else None

    def _amplitude(self) -> np.ndarray | float:
        if (position := self._amplitude_position) is None:
            return np.nan
        amplitude = abs(self.block.numbers_if_any(position))
        return np.where(amplitude > 0, amplitude, np.nan)


def _alike(block: DynamicBlock, quantity: str) -> list[int]:
    """A file may give both Hz and rad/s, both E and G, or a set point beside the sample's temperature."""
    headings, positions = block.headings, block.positions(quantity)
    positions = [each for each in positions if not headings[each].is_reduced] or positions
    positions = [each for each in positions if not headings[each].is_second_choice] or positions
    positions = [each for each in positions if headings[each].symbol in (headings[block.moduli[0]].symbol, "")]
    if quantity == "frequency":
        positions = [each for each in positions if hertz_per(headings[each].unit)] or positions
        return [each for each in positions if headings[each].unit == headings[positions[0]].unit]
    return positions
