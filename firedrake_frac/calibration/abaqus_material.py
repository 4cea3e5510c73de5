"""A material of an Abaqus deck: its *HYPERELASTIC and *VISCOELASTIC cards."""

import dataclasses
import itertools
from collections.abc import Sequence
from pathlib import Path

from ..config.conversion import Conversion, Prony
from ..config.section import build
from ..config.units import conversion_factor
from ..errors import InputError, suggest
from ..specimen.formats.abaqus_cards import Card, read_cards
from ..specimen.formats.abaqus_keywords import MATERIAL, OTHER_LAWS, TEST_DATA, meanings
from ..specimen.formats.source import Source
from .abaqus_energy import PER_LINE, read_energy
from .abaqus_shift import read_shift
from .prony import Converted, with_series

_LEFT_OUT = {
    "density": "*DENSITY is left out; for solver.inertia, give material.density with its unit.",
    "damping…": "*DAMPING is left out, since only the Maxwell branches damp.",
    "expansion": "*EXPANSION is left out, since the model is isothermal.",
}
_NOT_READ = {
    "mullins effect": "*MULLINS EFFECT is left out, since it is not modelled: the material is that of a first loading, "
    "and is too stiff wherever it is unloaded or loaded again",
    "unit system": "*UNIT SYSTEM is not read: the units are those of stress_unit and time_unit",
}
# Contacts and gaskets have properties of their own, under keywords that materials have too.
_OTHER_OWNERS = ("surface interaction", "gasket…")
_SHARED = ("damage initiation", "damage evolution", "damage stabilization", "creep", "expansion")


@dataclasses.dataclass(frozen=True)
class DeckMaterial:
    converted: Converted
    warnings: list[str]
    assumes_nu: bool


def read_material(source: Source, options: Conversion) -> DeckMaterial:
    deck = read_cards(source, (*MATERIAL, *TEST_DATA, *OTHER_LAWS))
    name, cards = _chosen(source.path, _materials(deck), options.name)
    _refuse_other_laws(cards)
    elastic, viscous = (_only(cards, keyword) for keyword in ("hyperelastic", "viscoelastic"))
    assert elastic
    spring, is_incompressible, notes = read_energy(elastic, options)
    units = f"{options.stress_unit or 'MPa (assumed)'} and {options.time_unit or 's (assumed)'}"
    notes = [f"From {name or 'the material'} in {source.path.name}, whose units are {units}.", *notes]
    keywords = {card.keyword for card in cards} | {card.keyword for card in deck} & {"unit system"}
    notes += [note for keyword, note in _LEFT_OUT.items() if keyword in keywords]
    shift = None
    if trs := _only(cards, "trs"):
        shift, note = read_shift(trs, deck, options)
        notes.append(note)
    converted = Converted(spring, (), [])
    if viscous:
        series = _series(viscous, conversion_factor(options.time_unit or "s", "s"))
        if is_incompressible and any(series.k or ()):
            series = dataclasses.replace(series, k=None)
            notes.append("k is left out, since the volume is constant.")
        is_long_term = elastic.choice("moduli", ("long term", "instantaneous")) == "long term"
        converted = with_series(spring, series, "long_term" if is_long_term else "instantaneous")
    return DeckMaterial(
        dataclasses.replace(converted, notes=notes + converted.notes, shift=shift),
        [warning for keyword, warning in _NOT_READ.items() if keyword in keywords],
        assumes_nu=is_incompressible and options.nu is None,
    )


def _materials(cards: Sequence[Card]) -> dict[str, list[Card]]:
    """The cards from each *MATERIAL to the next. An excerpt may do without the first."""
    materials: dict[str, list[Card]] = {"": (own := [])}
    has_other_owner = False
    for card in cards:
        if card.keyword == "material":
            own = materials.setdefault(card.required("name").upper(), [])
        if card.keyword in (*_OTHER_OWNERS, "material", "hyperelastic"):
            has_other_owner = card.keyword in _OTHER_OWNERS
        if not (has_other_owner and card.keyword in _SHARED):
            own.append(card)
    return materials


def _chosen(path: Path, materials: dict[str, list[Card]], name: str | None) -> tuple[str, list[Card]]:
    rubbers = [key for key, cards in materials.items() if any(card.keyword == "hyperelastic" for card in cards)]
    if not rubbers:
        others = [card.title for cards in materials.values() for card in cards if card.keyword in OTHER_LAWS]
        mend = f"{others[0]} has no counterpart here" if others else "only such a material can be converted"
        raise InputError(f"{path}: has no *HYPERELASTIC card; {mend}")
    if name is None and len(rubbers) > 1:
        raise InputError(f"{path}: has {len(rubbers)} hyperelastic materials; choose with name={'|'.join(rubbers)}")
    if (key := rubbers[0] if name is None else name.upper()) not in rubbers:
        raise InputError(f"name: {path} has no hyperelastic material {name!r}; {suggest(key, rubbers)}")
    return key, materials[key]


def _refuse_other_laws(cards: Sequence[Card]) -> None:
    for before, card in itertools.pairwise([cards[0], *cards]):
        if card.keyword in OTHER_LAWS:
            raise card.fault("has no counterpart here; take it out of a copy of the deck to convert the rest")
        # Curves belong to the card before them, and those of the Mullins effect are left out with it.
        if card.keyword in TEST_DATA and before.keyword not in (*TEST_DATA, "mullins effect"):
            raise card.fault("gives curves and not constants; fit them with `fit bulk`, or copy those in the .dat file")


def _only(cards: Sequence[Card], keyword: str) -> Card | None:
    found = [card for card in cards if card.keyword == keyword]
    for card in found:
        if {"nonlinear", "law", "network id", "sratio"} & card.parameters.keys():
            raise card.fault("is NONLINEAR, a parallel network; only a Prony series can be converted")
    if len(found) > 1:
        raise found[0].fault("stands twice in one material; keep one")
    return found[0] if found else None


def _series(card: Card, seconds: float) -> Prony:
    is_prony = any(meanings(card.parameters.get(key, ""), ["prony"]) for key in ("time", "frequency"))
    if not is_prony or not meanings(card.parameters.get("type", "isotropic"), ["isotropic"]):
        raise card.fault("is no isotropic TIME=PRONY; only such a series can be converted")
    if not len(rows := card.table(PER_LINE)) or rows[:, 3:].any():
        raise card.fault("needs a line of g, k and tau for each term, and no more")
    g, k, tau = rows.T[:3]
    try:
        return build(Prony, {"g": g.tolist(), "k": k.tolist(), "tau": (seconds * tau).tolist()})
    except InputError as error:
        raise card.fault(f"cannot be converted: {error}") from None
