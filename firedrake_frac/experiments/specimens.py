"""Tells apart the specimens of one table: side by side, or one below the other."""

import collections
import dataclasses
import itertools
import re

import numpy as np

from ..tables.headings import DEFORMATIONS, LOADS, Certainty
from ..tables.table import Channel, Table
from ..tables.vocabulary import MEANINGS
from .signs import direction

_JUMP_SHARE, _JUMP_STEPS, _NEARBY_ROWS = 0.05, 3, 6  # a jump exceeds that share of the range, and the steps nearby
_NEAR_START, _SAME, _RESET = 0.1, 0.001, 0.01  # of the range
_BACK = 0.3  # of the range: a specimen that lacks its first rows still starts that far back
_ROUNDED = 0.02  # of the largest load: 1 kgf is often taken as 10 N
_COMPONENT = re.compile(r"[123][123]")  # of a tensor, and so no specimen's number


@dataclasses.dataclass(frozen=True)
class Group:
    """The channels of one specimen."""

    label: str
    channels: list[Channel]

    def of(self, quantities: tuple[str, ...]) -> list[Channel]:
        return [channel for channel in self.channels if channel.quantity in quantities]

    @property
    def is_complete(self) -> bool:
        return bool(self.of(DEFORMATIONS) and self.of(LOADS))


def side_by_side(table: Table) -> list[Group]:
    channels = table.channels
    for split in (_repeated, _labelled, _starting_again, _sharing_a_deformation):
        groups = [Group(_label(own), shared + own) for shared, own in split(channels)]
        if len(groups) > 1 and all(group.is_complete for group in groups) and not _is_one_load(table, groups):
            return groups
    return [Group("", channels)]


def _is_one_load(table: Table, groups: list[Group]) -> bool:
    """In two units, or under two names, as in: Extension, Load, Compressive extension, Compressive load."""
    first, second = (group.of(LOADS)[0] for group in groups[:2])
    is_converted = first.heading.unit != second.heading.unit
    if first.heading.stem == second.heading.stem and not is_converted:
        return False
    a, b = (np.abs(load.numbers) * table.factor(load) for load in (first, second))
    return np.allclose(a, b, rtol=0, atol=(_ROUNDED if is_converted else _SAME) * np.nanmax(a), equal_nan=True)


Split = list[tuple[list[Channel], list[Channel]]]  # for each specimen, the channels that all share, and its own


def _repeated(channels: list[Channel]) -> Split:
    """The same quantities again and again, perhaps with one time for all."""
    times = [channel for channel in channels if channel.quantity == "time"]
    shared = times if len(times) == 1 else []
    rest = [channel for channel in channels if channel not in shared]
    kinds = [(channel.quantity, channel.heading.source) for channel in rest]
    for period in range(2, len(rest) // 2 + 1):
        if kinds == kinds[:period] * (len(rest) // period):
            return [(shared, rest[start : start + period]) for start in range(0, len(rest), period)]
    return []


def _labelled(channels: list[Channel]) -> Split:
    """In any order, with a number or letter in their names, or a title over each."""
    for label_of in (lambda channel: channel.heading.label, lambda channel: channel.title):
        groups = collections.defaultdict(list)
        for channel in channels:
            groups[label_of(channel)].append(channel)
        shared = groups.pop("", [])
        if len(groups) > 1 and all(channel.quantity == "time" for channel in shared):
            return [(shared, own) for own in groups.values()]
    return []


def _starting_again(channels: list[Channel]) -> Split:
    """Each from where the first column's name comes again, with a load of one name, whatever else it has."""
    starts = [index for index, channel in enumerate(channels) if channel.heading.stem == channels[0].heading.stem]
    groups = [channels[start:stop] for start, stop in itertools.pairwise([*starts, len(channels)])]
    loads = [{(each.heading.stem, each.heading.unit) for each in own if each.quantity in LOADS} for own in groups]
    return [([], own) for own in groups] if loads and set.intersection(*loads) else []


def _sharing_a_deformation(channels: list[Channel]) -> Split:
    """Loads of one name. Two forces may be two load cells, so they need a word that says otherwise."""
    loads = [channel for channel in channels if channel.quantity in LOADS]
    shared = [channel for channel in channels if channel not in loads]
    names = {(load.quantity, load.heading.stem) for load in loads}
    if len(names) != 1 or sum(channel.quantity in DEFORMATIONS for channel in shared) != 1:
        return []
    heading = loads[0].heading
    are_specimens = (
        heading.certainty == Certainty.GIVEN
        or "specimen" in map(MEANINGS.get, heading.stem.split())
        or len({load.title for load in loads} - {""}) == len(loads)
        or (heading.quantity != "force" and not all(_COMPONENT.fullmatch(load.heading.label) for load in loads))
    )
    return [(shared, [load]) for load in loads] if are_specimens else []


def _label(own: list[Channel]) -> str:
    titles = [channel.title for channel in own if channel.title]
    return titles[0][:40] if titles else ""


def one_below_another(
    deformation: np.ndarray, load: np.ndarray, time: np.ndarray | None, seams: np.ndarray
) -> list[np.ndarray]:
    """The rows of each test. `seams` are those that follow an interruption, such as repeated headings."""
    steps, reach = np.abs(np.diff(deformation, prepend=deformation[0])), np.ptp(deformation)
    falls_back = np.zeros(len(steps), bool) if time is None else np.diff(time, prepend=time[0]) < 0
    returns = (np.abs(deformation - deformation[0]) <= _NEAR_START * reach) & (steps > 2 * _NEAR_START * reach)
    if time is not None:
        returns = falls_back & (time - time[0] <= _RESET * np.ptp(time))
        returns &= np.roll(time, 1) - time[0] > _NEAR_START * np.ptp(time)

    def jumps(row: int) -> bool:
        before, after = steps[max(row - _NEARBY_ROWS, 0) : row], steps[row + 1 : row + 1 + _NEARBY_ROWS]
        return steps[row] > max(_JUMP_SHARE * reach, _JUMP_STEPS * (before.max() or after.max(initial=0)))

    restarts = falls_back & (np.abs(load - load[0]) <= _NEAR_START * np.ptp(load))
    starts = {row for row in (*seams, *np.flatnonzero(returns)) if row and (jumps(row) or restarts[row])}
    starts |= {row for row in _leaps_back(deformation, load) if jumps(row)}
    # A list of peaks and valleys may begin where the test ended.
    starts |= {row for row in seams if 0 < row < len(steps) - 1 and jumps(row + 1)}
    return np.split(np.arange(len(deformation)), sorted(starts))


def _leaps_back(deformation: np.ndarray, load: np.ndarray) -> list[int]:
    """The rows at which the deformation is far back at once, and sets out again: the time may well run on."""
    travel = deformation - deformation[0]
    travel, reach = travel * direction(travel), np.ptp(travel)
    steps, found = np.diff(travel), []
    leaps = np.flatnonzero(steps < -_BACK * reach) + 1
    for row, stop in itertools.pairwise([*leaps, len(travel)]):
        gain, rise = travel[row:stop].max() - travel[row], np.abs(load[row:stop]).max() - abs(load[row])
        if gain > _NEAR_START * reach and steps[row : stop - 1].max() < gain / 2 and rise > 0:
            found.append(int(row))
    return found
