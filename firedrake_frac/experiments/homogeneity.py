"""Whether a curve comes from the homogeneous test as which it is fitted."""

import math
import re
from pathlib import Path

import numpy as np

from ..config.files import read_yaml
from ..errors import InputError
from ..tables.statements import stated_sizes
from ..tables.units import measured_by
from ..tables.vocabulary import NOT_FITTED, other_test_in
from .channels import proportional
from .conversion import Test

_SLENDER = 2.0  # length over width, below which the clamps stiffen a strip by over 3%
_WIDE = 3.0  # width over length, below which a strip is far from pure shear
_TESTS = {
    "uniaxial": r"uni[-_ ]?axial|einachsig",
    "pure_shear": r"pure[-_ ]?shear|planar[-_ ]?(tension|test|stress)|reine[r_ ]*scherung",
    "equibiaxial": r"bi[-_ ]?axial(?!ly|.?(extenso|strain.?gau?ge))|bulge[-_ ]?test",
    "simple_shear": r"(simple|lap|quad|quadruple)[-_ ]?shear|einfache[r_ ]*scherung",
}
# In the file's name, which is the first line of its settings, or as the machine's mode.
_SOME_SHEAR = re.compile(r"\A.*shear|(mode|type|method|test|clamp|fixture)[:=\s]+shear|shear test", re.IGNORECASE)


def refuse_other_tests(test: Test) -> None:
    """Only `columns` can have made a stress of a shear stress. In pure shear it may be a loose word for the pull."""
    for channel in (test.load, test.deformation):
        if (kind := other_test_in(channel.heading.text)) and (kind, test.entry.test) != ("simple shear", "pure_shear"):
            raise test.table.error(f"{channel.name} {NOT_FITTED.format(kind)}")


def doubts_of_kind(test: Test) -> list[str]:
    """The file's name, settings or headings may name another test than the entry does, or just the machine."""
    named, kind = _tests_named(test) - {"simple_shear"}, test.entry.test
    if named and kind not in named:
        return [f"it names the test {min(named)}, and is fitted as {kind}; if that is wrong, set test to {min(named)}"]
    if kind == "uniaxial" and not _tests_named(test) and _SOME_SHEAR.search(test.table.settings):
        mend = "set test to pure_shear for a wide strip, while simple shear cannot be fitted"
        return [f"it speaks of shear, and is fitted as uniaxial; {mend}"]
    return []


def _tests_named(test: Test) -> set[str]:
    words = "\n".join([test.table.settings, test.load.heading.text, test.deformation.heading.text])
    named = {name for name, pattern in _TESTS.items() if re.search(pattern, words, re.IGNORECASE)}
    return named | {"simple_shear"} if other_test_in(test.load.heading.text) else named


def departures(test: Test, stretch: np.ndarray) -> list[str]:
    """What the file, or the user, says of the specimen that belies the kind of test."""
    kind, is_pulled = test.entry.test, stretch.max() - 1 > 1 - stretch.min()
    fitted_as, named, found = kind.replace("_", " "), _tests_named(test), []
    if "simple_shear" in named and kind not in named:
        found.append(f"it speaks of simple shear, and is fitted as {fitted_as}; simple shear cannot be fitted")
    run = _geometry_of_run(Path(test.table.file))
    if run.get("notch_length") or run.get("holes") or run.get("kind") == "poker_chip":
        found.append(f"its run had a notch, a hole or bonded faces, so it is not {fitted_as}; fit a plain specimen")
    length, width, is_known = _sizes(test, run)
    if not (length and width and is_pulled):
        return found
    strip = f"a clamped strip {length:.3g} mm long and {'at least ' * (not is_known)}{width:.3g} mm wide"
    if kind == "uniaxial" and length < _SLENDER * width * (1 - 1e-9):
        mend = "test a longer one, or set test to pure_shear for one that is several times as wide as long"
        found.append(f"{strip} is not uniaxial, and makes the material up to a third too stiff; {mend}")
    if kind == "pure_shear" and is_known and width < _WIDE * length * (1 - 1e-9):
        found.append(f"{strip} is not in pure shear, and makes the material up to a quarter too soft; test a wider one")
    return found


def _sizes(test: Test, run: dict) -> tuple[float | None, float | None, bool]:
    """The length between the clamps, the width, and whether that is more than a bound from the section."""
    entry, stated = test.entry, stated_sizes(test.table)
    if test.deformation.heading.source == "extensometer" or run.get("kind") == "dumbbell":
        return None, None, False  # a gauge lies away from the clamps
    length = run.get("height") or entry.length or _implied_length(test) or stated.get("length")
    if width := run.get("width") or max(entry.width or 0, entry.thickness or 0) * bool(entry.width):
        return length, width, True
    area, thickness = entry.area or _implied_area(test), entry.thickness or stated.get("thickness")
    if width := stated.get("width") or (area / thickness if area and thickness else None):
        return length, width, True
    return length, math.sqrt(area) if area else None, False


def _implied_length(test: Test) -> float | None:
    strain, drive = test.deformation, test.drive
    if strain.quantity not in ("strain", "stretch") or drive.quantity != "displacement":
        return None
    if not measured_by(drive.heading.unit) or drive.flaw or not proportional(strain, drive, test.rows):
        return None
    return float(np.ptp(test.values(drive)) / np.ptp(test.values(strain)))


def _implied_area(test: Test) -> float | None:
    if test.load.quantity != "stress" or not test.force or not test.load.heading.unit:
        return None
    if not proportional(test.load, test.force, test.rows):
        return None
    force = test.force.numbers[test.rows] * test.table.factor(test.force)
    return float((np.nanmax(force) - np.nanmin(force)) / np.ptp(test.values(test.load)))


def _geometry_of_run(file: Path) -> dict:
    """A run's own history lies beside its config, which is in mm."""
    if file.name != "history.csv":
        return {}
    try:
        geometry = read_yaml(file.with_name("config.yaml"))["geometry"]
        return geometry | {key: float(geometry.get(key) or 0) for key in ("height", "width", "notch_length")}
    except (InputError, KeyError, TypeError, ValueError, AttributeError):  # then it is no run's
        return {}
