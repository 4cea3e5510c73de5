"""The schema of `geometry`."""

import math
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from .bodies import Body
from .lab_specimens import Cruciform, Dumbbell, PokerChip
from .section import BadKey, section
from .units import NOT_NEGATIVE, FilePath, Length, Position, conversion_factor

Axis = Literal["x", "y", "z"]
_FINEST = 1e-5  # of a strip's longer side: gmsh cannot resolve a smaller opening
_MOST_HOLES = 500
LEAST_ROOM = 4  # length scales around a tip: in less, the domain of the tearing energy would cut through its damage


@section
class Strip(Body):
    """A rectangle with its corner at the origin, clamped at the bottom and the top, with notches from the sides."""

    kind: Literal["dent", "dent_asymmetric", "sent", "pure_shear"]
    width: Length
    height: Length
    notch_length: Annotated[Position, NOT_NEGATIVE]
    notch_height: Length | None = None
    notch_width: Annotated[Position, NOT_NEGATIVE] = 0.0
    holes: tuple[tuple[Position, Position, Length], ...] = ()
    precrack_length: Annotated[Position, NOT_NEGATIVE] = 0.0
    symmetry: bool = True
    far_mesh_size: Length | None = None
    refined_box: tuple[Position, Position, Position, Position] | None = None

    def __post_init__(self) -> None:
        Body.__post_init__(self)
        self.allow_grips("top", "bottom")
        if self.notch_height is not None and self.notch_height >= self.height:
            raise BadKey("notch_height", f"lies outside the specimen; make it less than the height, {self.height:g} mm")
        facing = self.is_double and self.left_notch_height == self.right_notch_height
        room = self.width / 2 if facing else self.width
        if self.notch_length + self.precrack_length >= room:
            fault = "the notches meet" if facing else "the notch cuts the specimen in two"
            raise BadKey("notch_length", f"{fault}; make it less than {room - self.precrack_length:g} mm")
        if self.refined_box:
            left, bottom, right, top = self.refined_box
            if not (max(left, 0) < min(right, self.width) and max(bottom, 0) < min(top, self.height)):
                raise BadKey("refined_box", "covers no part of the specimen; give [left,bottom,right,top]")
        self._check_slots()
        self._check_holes()
        if self.is_axisymmetric and self.kind != "dent":
            raise BadKey("kinematics", f"{self.kind} has no axis; geometry=dent gives a round bar, notched or not")
        if self.is_axisymmetric and not self.holes_allow_mirror(0):
            raise BadKey("holes", f"turn about the axis, x = {self.width / 2:g} mm, so they must be symmetric about it")

    def _check_slots(self) -> None:
        if self.notch_length and self.notch_width > 2 * self.notch_length:
            raise BadKey(
                "notch_width", f"its round tip would outgrow the notch; use {2 * self.notch_length:g} mm at most"
            )
        room = 2 * min(self.left_notch_height, self.height - self.left_notch_height)
        if self.notch_length and self.notch_width >= room:
            raise BadKey("notch_width", f"reaches a grip; make it less than {room:g} mm")

    def _check_holes(self) -> None:
        if len(self.holes) > _MOST_HOLES:
            raise BadKey("holes", f"takes at most {_MOST_HOLES}; for more, use geometry=mesh")
        for x, y, diameter in self.holes:
            hole = f"[{x:g},{y:g},{diameter:g}]"
            if not (0 <= x <= self.width and 0 <= y <= self.height):
                size = f"{self.width:g} × {self.height:g} mm"
                raise BadKey("holes", f"{hole} lies outside the strip of {size}; measure from its lower left corner")
            if diameter / 2 >= min(y, self.height - y):
                raise BadKey("holes", f"{hole} reaches a grip; give [x,y,diameter], clear of the bottom and the top")
            if diameter < self.finest:
                raise BadKey("holes", f"{hole} is too small to mesh; make it {self.finest:g} mm or more")

    @property
    def finest(self) -> float:
        """The smallest opening that can be meshed."""
        return _FINEST * max(self.width, self.height)

    @property
    def notch_tips(self) -> list[tuple[float, float, int]]:
        """The x and y of each, and the sense along x in which it points."""
        tips = [(self.notch_length, self.left_notch_height, 1)]
        tips += [(self.width - self.notch_length, self.right_notch_height, -1)] * self.is_double
        return tips if self.notch_length else []

    @property
    def ligament_end(self) -> float:
        """The x at which the left crack meets the other side, or the other crack's half."""
        return self.width / 2 if self.is_double else self.width

    def room_around_tip(self, x: float) -> float:
        """From the left crack's tip, at this x, to the nearest side, grip or hole, or to the other crack's half."""
        y = self.left_notch_height
        holes = [math.dist((x, y), centre) - diameter / 2 for *centre, diameter in self.holes]
        return min(x, self.ligament_end - x, y, self.height - y, *holes)

    def holes_allow_mirror(self, axis: int) -> bool:
        def image(x: float, y: float, diameter: float) -> tuple[float, float, float]:
            return (self.width - x, y, diameter) if axis == 0 else (x, self.height - y, diameter)

        return all(any(math.dist(image(*hole), other) < self.finest for other in self.holes) for hole in self.holes)

    @property
    def is_double(self) -> bool:
        return self.kind in ("dent", "dent_asymmetric")

    @property
    def left_notch_height(self) -> float:
        return self.notch_height or self.height / 2

    @property
    def right_notch_height(self) -> float:
        left, opposite = self.left_notch_height, self.height - self.left_notch_height
        # gmsh never finishes a sliver between two levels that differ by rounding, as after a change of units.
        return opposite if self.kind == "dent_asymmetric" and not math.isclose(left, opposite, rel_tol=1e-12) else left


@section
class MeshFile(Body):
    kind: Literal["mesh"]
    file: FilePath
    grip: str | None = None
    supports: Annotated[dict[str, tuple[Axis, ...]], BeforeValidator(lambda given: {} if given is None else given)]
    initial_crack: str | tuple[tuple[Position, Position], ...] | None = None
    unit: str = "mm"
    boxes: dict[str, tuple[Position, ...]] | None = None
    points: dict[str, tuple[Position, ...]] | None = None
    group_files: tuple[FilePath, ...] | None = None

    def __post_init__(self) -> None:
        Body.__post_init__(self)
        if self.grip is None and not self.grips:
            raise BadKey("grip", "has no default; name the group that is pulled, or several in geometry.grips")
        if self.grip is not None and self.grips:
            raise BadKey("grip", f"cannot stand beside geometry.grips; list {self.grip!r} there too, and drop this key")
        if isinstance(self.initial_crack, tuple) and len(self.initial_crack) < 2:
            raise BadKey("initial_crack", "needs a group's name, or two or more points: [[x0,y0],[x1,y1]]")
        try:
            conversion_factor(self.unit, "mm")
        except ValueError as error:
            raise BadKey("unit", f"{error}; give that of the file's coordinates, such as m, mm, um or in") from None
        for name, box in (self.boxes or {}).items():
            if len(box) not in (4, 6):
                raise BadKey(f"boxes.{name}", "needs two opposite corners: [x0,y0,x1,y1] or [x0,y0,z0,x1,y1,z1]")
        for name, point in (self.points or {}).items():
            if len(point) not in (2, 3):
                raise BadKey(f"points.{name}", "needs [x,y] or [x,y,z]")
            if name in (self.boxes or {}):
                raise BadKey(f"points.{name}", "is the name of a box too; give each a name of its own")


BuiltIn = Strip | PokerChip | Dumbbell | Cruciform
Geometry = Annotated[BuiltIn | MeshFile, Field(discriminator="kind")]
