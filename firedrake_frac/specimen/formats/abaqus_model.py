"""The nodes, elements and sets of an Abaqus deck. Each instance numbers its own, so a label holds both numbers."""

import collections
import dataclasses
import re
from collections.abc import Iterator

import numpy as np

from ...errors import InputError
from ..elements import LINE, POINT, QUADRILATERAL, TRIANGLE, Block, Elements, Group, corners_of
from ..rows import find_rows
from .abaqus_cards import Card
from .abaqus_keywords import meanings
from .abaqus_types import ElementBlock, ElementType, read_block
from .source import Source

_PER_INSTANCE = 2**32  # Abaqus's numbers have nine digits
_SIDE_SHAPES = {1: POINT, 2: LINE, 3: TRIANGLE, 4: QUADRILATERAL}
_NODE_SURFACE = "surface of nodes"
_FLAT = 1e-9  # the least extent, over the largest, of nodes whose user elements are plane
_NONE = np.empty(0, np.int64)
_Tables = dict[ElementType, tuple[np.ndarray, np.ndarray]]  # the elements' labels in ascending order, and their corners


class _Unusable(Exception):
    """Why a set cannot be used. That spoils only the sets that hold it."""


@dataclasses.dataclass
class _Set:
    kind: str  # "nset", "elset", "surface" or _NODE_SURFACE
    instance: str
    name: str
    parts: dict[str | None, list[np.ndarray]] = dataclasses.field(default_factory=dict)  # labels, by a surface's side
    fault: str = ""

    def add(self, labels: np.ndarray, side: str | None = None) -> None:
        self.parts.setdefault(side, []).append(labels)

    def labels(self, side: str | None = None) -> np.ndarray:
        if self.fault:
            raise _Unusable(self.fault)
        if len(parts := self.parts.setdefault(side, [])) != 1:
            parts[:] = [_each_once(parts)]
        return parts[0]


class Model:
    def __init__(self, source: Source, user_nodes: dict[str, int]) -> None:
        self.blocks: list[ElementBlock] = []  # with labels in place of numbers
        self._source, self._user_nodes = source, user_nodes
        self._labels, self._points = [_NONE], [np.empty((0, 3))]
        self._offsets = {"": 0}
        self._sets: dict[tuple[str, str, str], _Set] = {}
        self._everything: dict[tuple[str, str], _Set] = {}  # all nodes, and all elements, of each instance
        self._count = 0

    def add(self, instance: str, cards: list[tuple[Card, np.ndarray]]) -> None:
        if instance and instance.lower() in self._offsets:
            raise InputError(f"{self._source.path} has two instances called {instance}; give each a name of its own")
        offset = self._offsets.setdefault(instance.lower(), len(self._offsets) * _PER_INSTANCE)
        points = np.vstack([np.empty((0, 3)), *(nodes[:, 1:] for _, nodes in cards)])
        extent = np.ptp(points, axis=0) if len(points) else np.zeros(3)
        is_flat = extent.min() <= _FLAT * extent.max()
        for kind in ("nset", "elset"):
            self._everything[kind, instance.lower()] = _Set(kind, instance, "", {None: [_NONE]})
        for card, nodes in cards:
            if card.keyword == "node":
                self._labels.append(offset + card.as_labels(nodes[:, 0]))
                self._points.append(nodes[:, 1:])
                self._define(card, "nset", instance, self._labels[-1])
            elif card.keyword == "element" and (block := read_block(card, self._user_nodes, is_flat)):
                self._count += len(block.rows)
                self._source.check_count(self._count)  # a part may have many instances
                self.blocks.append(dataclasses.replace(block, rows=offset + block.rows))
                self._define(card, "elset", instance, self.blocks[-1].rows[:, 0])
            elif card.keyword == "element":
                self._define(card, "elset", instance, _NONE)
        for card in (card for card, _ in cards if card.keyword in ("nset", "elset", "surface")):
            self._add_set(card, instance)

    def _set(self, kind: str, instance: str, name: str) -> _Set:
        """A set that is defined again grows."""
        return self._sets.setdefault((kind, instance.lower(), name.lower()), _Set(kind, instance, name))

    def _define(self, card: Card, kind: str, instance: str, labels: np.ndarray) -> None:
        self._everything[kind, instance.lower()].add(labels)
        if name := card.parameters.get(kind):
            self._set(kind, instance, name).add(labels)

    def _add_set(self, card: Card, instance: str) -> None:
        is_surface = card.keyword == "surface"
        kind = _NODE_SURFACE if is_surface and meanings(card.parameters.get("type", ""), ["node"]) else card.keyword
        found = self._set(kind, instance, card.required("name" if is_surface else kind))
        try:
            if is_surface:
                self._add_sides(found, card)
            else:
                found.add(self._members(card, card.parameters.get("instance", instance).lower()))
        except _Unusable as error:
            found.fault = str(error)

    def _members(self, card: Card, instance: str) -> np.ndarray:
        if instance not in self._offsets:
            raise card.fault(f"names the instance {instance}, which the deck does not define")
        if card.keyword == "nset" and (name := card.parameters.get("elset")):
            if card.data:
                raise _Unusable("*NSET has both ELSET= and lines of data")
            wanted, tables = _each_once([self._named("elset", instance, name)]), (block.rows for block in self.blocks)
            return _each_once([rows[_rows_of(wanted, rows[:, 0]) >= 0, 1:].ravel() for rows in tables])
        if "generate" in card.parameters:
            return _each_once(list(self._generated(card, instance)))
        if not re.search(r"[^\d\s,]", card.data):
            return self._offsets[instance] + card.integers()
        words = {word: None for line in card.lines() for word in line if word}
        return _each_once([self._named(card.keyword, instance, word) for word in words])

    def _generated(self, card: Card, instance: str) -> Iterator[np.ndarray]:
        """Picked from the labels that exist, since a range may span a billion numbers."""
        existing, offset = self._everything[card.keyword, instance].labels(), self._offsets[instance]
        for first, last, step, more in np.unique(card.as_labels(card.table(4)), axis=0).tolist():
            if last < first or more:
                raise _Unusable(f"under GENERATE, its line {first}, {last}, … is not a first, a last and a step")
            start, end = np.searchsorted(existing, [offset + first, offset + last + 1])
            yield existing[start:end][(existing[start:end] - offset - first) % (step or 1) == 0]

    def _named(self, kind: str, instance: str, word: str) -> np.ndarray:
        """The labels that a number or a set's name stands for. Either may follow an instance's name and a dot."""
        instance, name = instance.lower(), word.lower()
        if (prefix := name.partition(".")[0]) in self._offsets and "." in name:
            instance, name = prefix, name.partition(".")[2]
        if name.isdecimal() and len(name) < 10:
            return np.array([self._offsets[instance] + int(name)])
        if not (found := self._sets.get((kind, instance, name))):
            raise _Unusable(f"it holds {word:.40}, which is no *{kind.upper()} above it")
        return found.labels()

    def _add_sides(self, surface: _Set, card: Card) -> None:
        if rules := {"combine", "crop"} & card.parameters.keys():
            raise _Unusable(f"*SURFACE with {rules.pop().upper()} is not read")
        if not meanings(kind := card.parameters.get("type", "element"), ["element", "node"]):
            raise _Unusable(f"*SURFACE with TYPE={kind.upper():.40} is not read")
        for word, *side in card.lines():
            if surface.kind == _NODE_SURFACE:
                surface.add(self._named("nset", surface.instance, word))
            else:
                surface.add(self._named("elset", surface.instance, word), "".join(side[:1]).upper())

    def elements(self) -> tuple[Elements, int]:
        """And the number of nodes that are in no element."""
        labels, points = np.concatenate(self._labels), np.vstack(self._points)
        order = np.argsort(labels, kind="stable")
        order = order[np.diff(labels[order], append=-1) != 0]  # of two with one number, Abaqus takes the last
        labels, points = labels[order], points[order]
        blocks = []
        for block in self.blocks:
            if (nodes := _rows_of(labels, block.rows[:, 1:])).min() < 0:
                missing, path = block.rows[:, 1:][nodes < 0][0] % _PER_INSTANCE, self._source.path
                raise InputError(f"{path} is damaged or incomplete: an element has the unlisted node {missing}")
            blocks.append((block.type.shape, _ends_first(points, nodes) if block.type.shape == LINE else nodes))
        unused = len(points) - np.count_nonzero(np.bincount(np.concatenate([rows.ravel() for _, rows in blocks])))
        same = _overlaid_nodes(points, blocks)
        blocks = [(shape, same[rows]) for shape, rows in blocks]
        elements = Elements.of(points, blocks, list(self._groups(labels, same, self._tables(blocks))))
        cells = [block for block in self.blocks if block.type.shape.dim == elements.dim]
        kinematics = {block.type.kinematics: block.type.name for block in cells if block.type.kinematics}
        cut_short = next((block.type.name for block in cells if block.has_surplus), None)
        return dataclasses.replace(elements, kinematics=kinematics, type_with_surplus=cut_short), int(unused)

    def _tables(self, blocks: list[Block]) -> _Tables:
        parts = collections.defaultdict(list)
        for block, (shape, nodes) in zip(self.blocks, blocks, strict=True):
            parts[block.type].append(np.column_stack([block.rows[:, 0], nodes[:, : shape.corners]]))
        tables = {}
        for kind, rows in zip(parts, map(np.vstack, parts.values()), strict=True):
            order = np.argsort(rows[:, 0])
            tables[kind] = rows[order, 0], rows[order, 1:]
        return tables

    def _groups(self, node_labels: np.ndarray, same: np.ndarray, tables: _Tables) -> Iterator[Group]:
        uses = collections.Counter((kind, name) for kind, _, name in self._sets)
        for (kind, instance, lower), found in self._sets.items():
            full = f"{found.instance}.{found.name}" if instance else found.name
            name = found.name if uses[kind, lower] == 1 else full
            aliases = (name.lower(), full.lower(), full.lower().replace(".", "/"))
            try:
                if kind in ("nset", _NODE_SURFACE):
                    rows = _rows_of(node_labels, found.labels())
                    yield Group.of_nodes(name, same[rows[rows >= 0]], aliases)
                else:
                    members = corners_of(_members_of(found, tables))
                    dim = max((shape.dim for shape in members), default=0)
                    highest = {shape: rows for shape, rows in members.items() if shape.dim == dim}
                    yield Group(name, None, dim, highest, aliases=aliases)
            except _Unusable as error:
                yield Group(name, None, 0, {}, aliases=aliases, fault=str(error))


def _members_of(found: _Set, tables: _Tables) -> Iterator[Block]:
    """The elements of a set, or the sides of a surface."""
    for side in list(found.parts) or [None]:
        for kind, (known, rows) in tables.items():
            at = _rows_of(known, found.labels(side))
            if not len(members := rows[at[at >= 0]]):
                continue
            if side is None:
                yield kind.shape, members
            elif corners := kind.side(side):
                yield _SIDE_SHAPES[len(corners)], members[:, corners]
            else:  # a part of a surface must not pass for the whole
                raise _Unusable(f"a {kind.name} has no side {side:.20}" if side else "it names no faces, as S1 does")


def _each_once(parts: list[np.ndarray]) -> np.ndarray:
    labels = np.sort(np.concatenate([_NONE, *parts]))
    return labels[np.diff(labels, prepend=-1) != 0]


def _rows_of(ascending: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """-1 for those that are absent."""
    if not len(ascending):
        return np.full(labels.shape, -1)
    rows = np.searchsorted(ascending, labels)
    return np.where(ascending.take(rows, mode="clip") == labels, rows, -1)


def _ends_first(points: np.ndarray, lines: np.ndarray) -> np.ndarray:
    """Abaqus lists the middle of three nodes second, and meshio writes it last."""
    if lines.shape[1] != 3:
        return lines
    second, third = np.linalg.norm(points[lines[:, 1:]] - points[lines[:, :1]], axis=2).T
    return np.where((third > second)[:, None], lines[:, [0, 2, 1]], lines)


def _overlaid_nodes(points: np.ndarray, blocks: list[Block]) -> np.ndarray:
    """For each node, the one that stands for it: a layer that lies over the same cells may have nodes of its own."""
    same = np.arange(len(points))
    places = np.unique(points, axis=0, return_inverse=True)[1].ravel()
    if places.max() + 1 < len(points):
        by_shape = corners_of(blocks)
        for rows in (rows for shape, rows in by_shape.items() if shape.dim == max(other.dim for other in by_shape)):
            first = rows[find_rows(places[rows], places[rows])]
            is_copy = (places[first] == places[rows]) & (first != rows)
            same[rows[is_copy]] = first[is_copy]
    return same
