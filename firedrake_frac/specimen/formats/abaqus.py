"""Abaqus input decks: nodes, elements, sets and surfaces, in parts and instances or flat.

gmsh does not read them. meshio keeps only the last *NODE block, ignores instances and surfaces, drops members of
sets, and knows neither CPE4 nor user elements.
"""

import dataclasses
import logging
import re
from collections.abc import Iterator

import numpy as np
from scipy.spatial.transform import Rotation
from scipy.special import cosdg, sindg

from ...config.files import decode
from ...errors import InputError
from ..elements import Elements
from .abaqus_cards import Card, read_cards
from .abaqus_keywords import MESH, MESH_RULES, meanings
from .abaqus_model import Model
from .source import Source

log = logging.getLogger(__name__)
_TAIL_BYTES = 2000
_REMOVAL = re.compile(rb"(?i)\n[ \t]*\*model *change(?![^\n]*contact)[^\n]*remove")
# What these add to the mesh is left out.
_NOT_READ = {
    "tie": "surfaces are joined only where they share their nodes",
    "display body": "its instance is a part of the body like any other",
    "embedded element": "nothing reinforces the body",
    "rebar…": "nothing reinforces the body",
    "unit system": "lengths are in geometry.unit",
}


def read(source: Source) -> Elements:
    cards = read_cards(source, (*MESH, *MESH_RULES))
    source.check_count(
        sum(card.data.count("\n") - card.data.count(",\n") for card in cards if card.keyword == "element")
    )
    user_nodes = {
        card.required("type").upper(): int(card.parameters["nodes"][:9])
        for card in cards
        if card.keyword == "user element" and card.parameters.get("nodes", "").isdecimal()
    }
    model, materials = Model(source, user_nodes), set()
    for instance, own in _scopes(cards):
        model.add(instance.required("name") if instance else "", list(_placed(own, instance)))
        materials |= _materials(own)
    if not model.blocks:
        raise InputError(f"{source.path} has no solid or plane elements; is it truncated, or not an Abaqus deck?")
    elements, unused = model.elements()
    for card in {card.keyword: card for card in cards if card.keyword in _NOT_READ}.values():
        log.warning("%s: %s is not read, so %s", source.path, card.title, _NOT_READ[card.keyword])
    if _REMOVAL.search(source.content):
        log.warning("%s: *MODEL CHANGE is not read, so the elements that a step removes are kept", source.path)
    tail = decode(source.content[-_TAIL_BYTES:])
    last_line = tail.rstrip().rpartition("\n")[2]
    if cards[-1].keyword in ("nset", "elset") and "*" not in last_line and not tail.endswith("\n"):
        log.warning("%s: ends within a line of its last set; check that it is whole", source.path)
    is_open_ended = cards[-1].keyword == "element" and "*" not in last_line
    return dataclasses.replace(
        elements, unused_at_open_end=unused if is_open_ended else None, materials=tuple(sorted(materials))
    )


def _materials(cards: list[Card]) -> set[str]:
    """Those that the sections name."""
    sections = (card for card in cards if card.keyword in ("solid section", "shell…", "membrane…"))
    return {value.upper() for card in sections for word, value in card.options if meanings(word, ["material"])}


def _scopes(cards: list[Card]) -> Iterator[tuple[Card | None, list[Card]]]:
    """Each instance with its part's cards and its own, and last the cards outside of all."""
    parts: dict[str, tuple[Card, list[Card]]] = {}
    outside: list[Card] = []
    opened, own, has_instance = [], outside, False
    for card in cards:
        if card.keyword in ("part", "instance", "assembly"):
            opened.append(card)
            own = outside if card.keyword == "assembly" else []
        elif card.keyword in ("end part", "end instance", "end assembly") and opened:
            start = opened.pop()
            if start.keyword == "part":
                parts[start.required("name").lower()] = start, own
            elif start.keyword == "instance":
                if (name := start.required("part").lower()) not in parts:
                    raise start.fault(f"names the part {start.parameters['part']}, which the deck does not define")
                has_instance = True
                yield start, parts[name][1] + own
            own = outside
        else:
            own.append(card)
    if opened:
        raise opened[-1].fault("has no end; the file is truncated")
    if not has_instance:  # a part that was saved without an assembly
        yield from parts.values()
    yield None, outside


def _placed(cards: list[Card], instance: Card | None) -> Iterator[tuple[Card, np.ndarray]]:
    """Each card, with the numbers and the global coordinates of the nodes that it defines."""
    origin, axes = np.zeros(3), np.eye(3)
    for card in cards:
        if card.keyword in MESH_RULES:
            raise card.fault("makes its mesh by a rule that is not read; import the deck into Abaqus/CAE and write it")
        if card.keyword == "system":
            origin, axes = _system(card)
        nodes = card.table(4) if card.keyword == "node" else np.empty((0, 4))
        if len(nodes):
            nodes[:, 1:] = _moved(origin + _cartesian(card, nodes[:, 1:]) @ axes, instance)
        yield card, nodes


def _cartesian(card: Card, coordinates: np.ndarray) -> np.ndarray:
    if card.choice("system", ("rectangular", "cylindrical")) == "rectangular":
        return coordinates
    radius, degrees, z = coordinates.T
    return np.column_stack([radius * cosdg(degrees), radius * sindg(degrees), z])


def _system(card: Card) -> tuple[np.ndarray, np.ndarray]:
    """An origin, perhaps a point on the x axis, and perhaps one in the plane of x and y."""
    card.check_options()
    if not (lines := card.placement((6, 3))):
        return np.zeros(3), np.eye(3)
    origin, x = lines[0][:3], lines[0][3:] - lines[0][:3]
    if len(lines) == 1 and (len(next(card.lines())) <= 3 or not x.any()):
        return origin, np.eye(3)
    x, z = (x, np.cross(x, lines[1] - origin)) if len(lines) > 1 else (x * [1, 1, 0], np.array([0, 0, 1]))
    axes = np.array([x, np.cross(z, x), z])
    if not (lengths := np.linalg.norm(axes, axis=1, keepdims=True)).all():
        raise card.fault("has points that give no axes")
    return origin, axes / lengths


def _moved(points: np.ndarray, instance: Card | None) -> np.ndarray:
    """A translation, and then a rotation about the line from one point to another."""
    lines = instance.placement((3, 7)) if instance and instance.keyword == "instance" else []
    if lines:
        points = points + lines[0]
    if instance and len(lines) > 1 and lines[1][6]:
        start, axis, degrees = lines[1][:3], lines[1][3:6] - lines[1][:3], lines[1][6]
        if not axis.any():
            raise instance.fault("is rotated about an axis of no length")
        points = start + Rotation.from_rotvec(degrees * axis / np.linalg.norm(axis), degrees=True).apply(points - start)
    return points
