"""What a table says outside its headings: tension or compression, and the specimen's sizes."""

import itertools
import re
from pathlib import Path

from .table import Table
from .units import BASE_UNITS, known_unit, measured_by, scale
from .vocabulary import MEANINGS, sense_of, words_in

_KEY = re.compile(r"^(test )?(mode|type|direction)( of test)? ?[:=]", re.IGNORECASE)
_BLUEHILL_COMPRESSION = re.compile(r"\.is_(comp|ccyclic|crelax)")  # as in sample.is_comp_RawData
_SIZES = {
    "length": r"length|height|separation|grip\w* distance|\bl_?0\b|l[äa]e?nge|longueur|longitud|距離|标距",
    "width": r"width|diameter|breite|durchmesser|largeur|ancho|幅|宽度",
    "thickness": r"thickness|dicke|[ée]paisseur|espesor|厚",
}
_NO_SIZE = re.compile(r"final|break|band|pulse|filter|wave|notch|crack|change|[äa]nderung", re.IGNORECASE)
_AMOUNT = re.compile(r"(?<![\w.,])\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?")


def declared_sense(table: Table) -> str | None:
    """In a cell of its own, as machines give their mode. The name of a method or a file may be left over."""
    cells = (words_in(_KEY.sub("", cell)) for line in table.settings.split("\n")[1:] for cell in line.split("\t"))
    return sense_of(" ".join(words[0] for words in cells if words and set(words[1:]) <= {"test"}))


def sense_of_test(table: Table) -> str | None:
    """Without the settings of channels: a tensile strain says which way is positive, and not which way it went."""
    lines = table.settings.split("\n")
    return sense_of(" ".join(line for line in lines if not BASE_UNITS.keys() & map(MEANINGS.get, words_in(line))))


def stated_sizes(table: Table) -> dict[str, float]:
    """In mm, from settings such as "Width: 4 mm", or a row of names over one of values. The largest of each kind."""
    lines = [re.split(r"\t|[,;] ", line) for line in table.settings.split("\n")[1:]]  # from the data upwards
    sizes: dict[str, float] = {}
    for number, cells in enumerate(lines):
        for position, cell in enumerate(cells):
            kind = next((kind for kind, name in _SIZES.items() if re.search(name, cell, re.IGNORECASE)), None)
            if not kind or _NO_SIZE.search(cell):
                continue
            below = [line[position] for line in lines[max(number - 2, 0) : number] if len(line) == len(cells)]
            if size := _size_in(cell, cells[position + 1 : position + 3]) or _size_in(cell, below[::-1]):
                sizes[kind] = max(size, sizes.get(kind, 0))
    return sizes


def _size_in(name: str, others: list[str]) -> float | None:
    """The first number in the name, or in the cells after it that hold only a number or a unit."""
    values = itertools.takewhile(lambda cell: not (rest := _AMOUNT.sub("", cell).strip()) or known_unit(rest), others)
    text = " ".join([name, *values])
    units = [unit for word in re.findall(r"[^\W\d]+", text) if (unit := known_unit(word))]
    if not (amount := _AMOUNT.search(text)) or (units and measured_by(units[-1]) != "displacement"):
        return None
    return float(amount[0].replace(",", ".")) * scale("displacement", units[-1] if units else None)


def sense_of_folder(table: Table) -> str | None:
    name = Path(table.file).parent.name
    return "compression" if _BLUEHILL_COMPRESSION.search(name) else sense_of(name)
