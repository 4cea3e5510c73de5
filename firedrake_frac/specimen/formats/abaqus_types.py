"""The types of Abaqus's elements: their shapes, their kinematics, and the names of their sides."""

import dataclasses
import re
from collections.abc import Iterator

import numpy as np

from ..elements import HEXAHEDRON, LINE, POINT, PRISM, PYRAMID, QUADRILATERAL, TETRAHEDRON, TRIANGLE, Shape
from .abaqus_cards import Card

# By the number of nodes, which for these families is in the name.
_PLANE = {3: TRIANGLE, 6: TRIANGLE, 4: QUADRILATERAL, 8: QUADRILATERAL, 9: QUADRILATERAL}
_SOLID = {4: TETRAHEDRON, 10: TETRAHEDRON, 5: PYRAMID, 13: PYRAMID, 6: PRISM, 15: PRISM}
_SOLID |= dict.fromkeys((8, 20, 27), HEXAHEDRON)
_FAMILIES = {
    re.compile(r"(?:[ADE]?C3D|DCC3D|[FQ]3D|SC|CSS)(\d{1,2})"): _SOLID,
    re.compile(r"(?:CPEG?|CPS|CG?AX|[AD]C(?:2D|AX)|DCC2D|(?:SF)?M3D|R3D|STRI|D?S)(\d)"): _PLANE,
    re.compile(r"(?:T[23]D|R2D|RAX|RB[23]D|DC1D)(\d)"): {2: LINE, 3: LINE},
}
_BEAM = re.compile(r"(?:B|PIPE)[23]\d|[SM]AX\d")
_USER = re.compile(r"V?U\d+")
_NO_VOLUME = re.compile(r"SPRING|DASHPOT|MASS|ROTARYI|HEATCAP|CONN|D?GAP|DCOUP|JOINT|ITT|D$")
_SHELL = re.compile(r"STRI|D?S\d")
_MEMBRANE = re.compile(r"(?:SF)?M3D|R3D")
_KINEMATICS = {"CPS": "plane_stress", "CPE": "plane_strain", "CG?AX|[AD]CAX": "axisymmetric"}


@dataclasses.dataclass(frozen=True)
class ElementType:
    name: str
    shape: Shape

    @property
    def kinematics(self) -> str | None:
        return next((kinematics for start, kinematics in _KINEMATICS.items() if re.match(start, self.name)), None)

    def side(self, label: str) -> tuple[int, ...] | None:
        """The corners of the edge or face that a *SURFACE names so, if it has one."""
        whole, sides = tuple(range(self.shape.corners)), self.shape.sides
        if self.shape.dim == 3:
            return {f"S{number}": side for number, side in enumerate(sides, start=1)}.get(label)
        named = dict.fromkeys(("SPOS", "SNEG", "SP", "SN"), whole)
        named |= {f"E{number}": side for number, side in enumerate(sides, start=1)}
        if not _MEMBRANE.match(self.name):  # CalculiX counts a shell's two faces first; Abaqus has only the names above
            numbered = (whole, whole, *sides) if _SHELL.match(self.name) else sides
            named |= {f"S{number}": side for number, side in enumerate(numbered, start=1)}
        return named.get(label)


@dataclasses.dataclass(frozen=True)
class ElementBlock:
    type: ElementType
    rows: np.ndarray  # each has the element's number, and then its nodes
    has_surplus: bool  # whether some elements list more nodes than their type has


def read_block(card: Card, user_nodes: dict[str, int], is_flat: bool) -> ElementBlock | None:
    """Springs, masses and the like give None."""
    kind = card.required("type").upper()
    if _NO_VOLUME.match(kind) or not card.data.strip(", \t\n"):
        return None
    if kind.startswith(("COH", "GK")):
        raise card.fault(f"has the interface elements {kind}, which are not modelled; mesh the body without them")
    count, shape = len(next(card.lines(), [])) - 1, None
    if _USER.fullmatch(kind):
        count = user_nodes.get(kind, count)
        shape = ({1: POINT, 2: LINE} | (_PLANE if is_flat else _PLANE | _SOLID)).get(count)
    elif _BEAM.match(kind) and count > 1:
        shape = LINE
    for family, shapes in _FAMILIES.items():
        if match := family.match(kind):
            count, shape = int(match[1]), shapes.get(int(match[1]))
    if not shape:
        raise card.fault(f"has the type {kind:.40}, with {count} nodes, whose shape is not known here")
    numbers, width = card.integers(), count + 1
    if numbers.size % width == 0 and np.isin(np.arange(width, numbers.size, width), _line_ends(card.data)).all():
        return ElementBlock(ElementType(kind, shape), numbers.reshape(-1, width), False)
    if None in (starts := list(_starts(card.data, width))):
        raise card.fault(f"is truncated or damaged: not every {kind} has its {count} nodes")
    return ElementBlock(ElementType(kind, shape), numbers[np.array(starts)[:, None] + np.arange(width)], True)


def _line_ends(data: str) -> np.ndarray:
    """How many numbers come before each line break."""
    characters = np.frombuffer(data.encode(), np.uint8)
    is_digit = characters >= ord("0")
    return np.searchsorted(np.flatnonzero(is_digit[:-1] & ~is_digit[1:]), np.flatnonzero(characters == ord("\n")))


def _starts(data: str, width: int) -> Iterator[int | None]:
    """Where each element begins among the numbers, or None if it is short. CalculiX ignores surplus nodes too."""
    lines = [line.rstrip() for line in data.split("\n") if line.strip(", \t")]
    commas_continue = not all(line.endswith(",") for line in lines[:-1])  # some programs end every line with one
    start = end = 0
    for index, line in enumerate(lines, start=1):
        end += len(line.replace(",", " ").split())
        goes_on = line.endswith(",") and index < len(lines) and (commas_continue or end - start < width)
        if not goes_on:
            yield start if width <= end - start else None
            start = end
