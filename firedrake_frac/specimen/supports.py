"""Refuses supports and grips that contradict each other, or leave a rigid motion."""

import itertools

import numpy as np

from ..config.grips import AXES
from ..errors import InputError
from .mesh import pieces
from .specimen import ON_THE_AXIS, Specimen

_ROUND_OFF = 1e-8  # in motions of the order of one


def check_supports(specimen: Specimen, force_control: bool) -> None:
    mesh, held = specimen.mesh, specimen.held(1)
    if specimen.is_axisymmetric:
        _check_axis(specimen)
    _check_contacts(specimen, held, force_control)
    fixed, motion = held.copy(), np.zeros(held.shape)
    for grip in () if force_control else specimen.grips:
        stroke = specimen.stroke(grip, 1)
        fixed |= stroke != 0
        motion = np.where(stroke != 0, grip.share * stroke, motion)

    piece = pieces(mesh.cells, np.ones(len(held), bool))
    count, is_strained = piece.max() + 1, force_control
    for members in (piece == index for index in range(count)):
        modes = _rigid_modes(mesh.vertices[members], specimen.is_axisymmetric)
        at_fixed = {name: mode[fixed[members]] for name, mode in modes.items()}
        if free := _free_motion(at_fixed):
            subject = "the specimen" if count == 1 else f"one of the mesh's {count} unconnected pieces"
            raise InputError(f"geometry.supports: {subject} is free to {free} as a rigid body; hold more axes")
        is_strained = is_strained or not _is_among(motion[members][fixed[members]], list(at_fixed.values()))
    if not is_strained:
        subject = "the grip" if len(specimen.grips) == 1 else "the grips"
        verb, mend = "move", f"{AXES[specimen.direction]} somewhere"
        if _turns(motion, fixed, piece):
            verb, mend = "rotate", "more points"
        raise InputError(f"geometry.supports: {subject} would {verb} the specimen as a rigid body; hold {mend}")


def _check_axis(specimen: Specimen) -> None:
    radii = specimen.mesh.vertices[:, 0]
    if radii.min() < -ON_THE_AXIS * np.abs(radii).max():
        raise InputError(
            f"geometry.kinematics: axisymmetric takes x for the radius, but the mesh reaches x = {radii.min():.6g} mm; "
            "mesh the half section on the right of the y axis"
        )
    for grip in specimen.grips:
        if specimen.on_axis(1)[specimen.mesh.groups[grip.group]].all():
            key = "geometry.grips" if specimen.reports_grips else "geometry.grip"
            raise InputError(f"{key}: {grip.group!r} lies on the axis, where it has no area to carry a load")


def _check_contacts(specimen: Specimen, held: np.ndarray, force_control: bool) -> None:
    """Groups may share nodes, as long as they ask the same of them."""
    motion, mover = np.zeros(held.shape), np.full(held.shape, -1)  # by the grips so far, and by which
    for index, grip in enumerate(specimen.grips):
        stroke = specimen.stroke(grip, 1)
        name = f"the grip {grip.group!r}" if specimen.reports_grips else "the grip"
        if stroke[specimen.on_axis(1), 0].any():
            raise InputError(f"geometry.kinematics: {name} touches the axis, so it cannot move along x, the radius")
        if (clash := (held & (stroke != 0)).any(axis=0)).any():
            axis = AXES[clash.argmax()]
            raise InputError(f"geometry.supports: a group that touches {name} holds {axis}, along which it is pulled")
        clash = (stroke != 0) & (mover >= 0) & ~np.isclose(motion, grip.share * stroke, rtol=_ROUND_OFF, atol=0)
        if clash.any() and not force_control:
            along, node = np.argwhere(clash.T)[0]
            raise InputError(
                f"geometry.grips: {specimen.grips[mover[node, along]].group!r} and {grip.group!r} touch, and would "
                f"move the nodes that they share differently along {AXES[along]}; leave a gap between them"
            )
        motion, mover = np.where(stroke != 0, grip.share * stroke, motion), np.where(stroke != 0, index, mover)


def _rigid_modes(vertices: np.ndarray, is_axisymmetric: bool) -> dict[str, np.ndarray]:
    """By name. A body of revolution has only the axial one: any other would stretch its rings."""
    dim = vertices.shape[1]
    names = [f"slide along {axis}" for axis in AXES[:dim]]
    names += ["rotate"] if dim == 2 else [f"rotate about {axis}" for axis in reversed(AXES)]
    modes = dict(
        zip(names, rigid_motions((vertices - vertices.mean(axis=0)) / np.ptp(vertices, axis=0).max()), strict=True)
    )
    return {names[1]: modes[names[1]]} if is_axisymmetric else modes


def _free_motion(at_fixed: dict[str, np.ndarray]) -> str | None:
    """The first motion that the fixed unknowns allow, by itself or with a slide."""
    slides = [mode for name, mode in at_fixed.items() if name.startswith("slide")]
    for name, mode in at_fixed.items():
        if not mode.any() or (name.startswith("rotate") and _is_among(mode, slides)):
            return name
    is_loose = np.linalg.matrix_rank(np.array(list(at_fixed.values())), tol=_ROUND_OFF) < len(at_fixed)
    return "rotate about an oblique axis" if is_loose else None


def _is_among(motion: np.ndarray, modes: list[np.ndarray]) -> bool:
    """Whether it is a combination of the modes."""
    basis = np.transpose(modes)
    misfit = basis @ np.linalg.lstsq(basis, motion)[0] - motion
    return bool(np.abs(misfit).max() <= _ROUND_OFF * np.abs(motion).max())


def _turns(motion: np.ndarray, fixed: np.ndarray, piece: np.ndarray) -> bool:
    """Whether a rigid motion is more than a slide of each piece."""
    return any(
        len(np.unique(motion[fixed[:, axis] & (piece == index), axis])) > 1
        for axis in range(motion.shape[1])
        for index in np.unique(piece)
    )


def rigid_motions(points: np.ndarray) -> np.ndarray:
    """(motion, point, axis): the translations, then the infinitesimal rotations."""
    dim = points.shape[1]
    motions = [np.broadcast_to(unit, points.shape) for unit in np.eye(dim)]
    for first, second in itertools.combinations(np.eye(dim), 2):
        motions.append(points @ (np.outer(first, second) - np.outer(second, first)))
    return np.array(motions)
