"""`convert`."""

import argparse
import dataclasses
import logging
import re
from collections.abc import Sequence
from pathlib import Path

from ..calibration.abaqus_energy import INCOMPRESSIBLE
from ..calibration.abaqus_material import DeckMaterial, read_material
from ..calibration.material_file import material_text
from ..calibration.prony import Converted, with_series
from ..calibration.prony_table import read_series
from ..config.compose import Composed, Source, quoted
from ..config.conversion import Conversion
from ..config.files import decode
from ..config.hydra_settings import refuse_overrides
from ..config.loader import compose_one
from ..config.materials import Assumed, Material
from ..config.overrides import key_of
from ..config.section import build
from ..config.shifts import keys_of
from ..config.shipped import shipped
from ..errors import InputError
from ..law_cautions import about_the_energies
from ..results.storage import write_atomically
from ..running.ranks import refuse_several_ranks
from ..specimen.formats.source import Source as File
from .console import show

log = logging.getLogger(__name__)
USAGE = f"""\
Makes a material file from an Abaqus deck, or from a Prony series. Its comments say what was assumed or approximated.

  firedrake-frac convert rubber.inp to=rubber.yaml
  firedrake-frac convert series.csv material=elastic.yaml moduli=long_term to=rubber.yaml
  firedrake-frac convert 'prony={{g:[0.3,0.2],tau:[1s,10s]}}' material=neo_hooke moduli=instantaneous

  to=FILE.yaml      where to write it; without this, it is printed
  material=...      gives the fracture parameters, and for a series the elastic law; its keys may be set as in a run
  stress_unit=MPa   of the deck, or of a table that does not say
  time_unit=s       likewise

A deck has *HYPERELASTIC, as NEO HOOKE, MOONEY-RIVLIN, YEOH, REDUCED POLYNOMIAL, OGDEN or ARRUDA-BOYCE, and may have
*VISCOELASTIC, TIME=PRONY, and *TRS.
  name=RUBBER       which of several materials
  nu={INCOMPRESSIBLE}         in place of what D1 gives; this is taken where D1 is 0
  temperature_unit=degC   of *TRS, or K, degF or degR, where the deck's absolute zero does not tell

A series has relaxation times tau, and either shares g of the instantaneous shear modulus, with shares k of the bulk
modulus if that relaxes, or else moduli: shear or youngs, which a table may head G (MPa) or E (kPa).
  moduli=...        whether the material's equilibrium is the long_term or the instantaneous response
"""
_WORKBOOKS = (".xlsx", ".xls")
_KEYWORD = re.compile(r"^[ \t]*\*[ \t]*[A-Za-z]", re.MULTILINE)
_PLACEHOLDERS = "The fracture parameters are not converted. They are placeholders: see `fit toughness`."
_AS_GIVEN = "The fracture parameters are not converted. They are as they were given."


def convert(arguments: argparse.Namespace) -> int:
    refuse_several_ranks("convert")
    if len(files := [word for word in arguments.words if _is_file(word)]) > 1:
        raise InputError(f"convert takes one file, and not {files[0]} and {files[1]}; to name the result, add to=")
    overrides = [f"file={quoted(word)}" if word in files else word for word in arguments.words]
    refuse_overrides(overrides, ["hydra"], "has no effect here; name the result with to=")
    composed = compose_one(overrides, Source("convert"), "convert")
    options = build(Conversion, composed.values)
    if options.to and Path(options.to).exists():
        raise InputError(f"to: {options.to} exists, and is left as it is; choose another name")
    assumes_gc, assumes_nu = _placeholders(options.material, composed, overrides)
    if deck := _deck(options):
        converted, warnings, assumes_nu = deck.converted, deck.warnings, deck.assumes_nu
    else:
        converted, warnings = _series(options, overrides), []
    gc, nu = options.material.toughness.gc if assumes_gc else None, converted.equilibrium.nu if assumes_nu else None
    material = dataclasses.replace(
        options.material,
        equilibrium=converted.equilibrium,
        branches=converted.branches,
        regions={},
        fitted_on=None,
        assumed=Assumed(gc=gc, nu=nu) if assumes_gc or assumes_nu else None,
        **keys_of(converted.shift or options.material.shift),
    )
    warnings += about_the_energies(material)
    notes = [*converted.notes, _PLACEHOLDERS if assumes_gc else _AS_GIVEN]
    text = material_text(material, [*(f"WARNING: {warning}." for warning in warnings), *notes])
    for warning in warnings:
        log.warning("%s", warning)
    if not options.to:
        show(text, end="")
        return 0
    Path(options.to).parent.mkdir(parents=True, exist_ok=True)
    write_atomically(Path(options.to), text)
    log.info("%s\nTo use it: material=%s", "\n".join(notes), options.to)
    return 0


def _is_file(word: str) -> bool:
    return Path(word).expanduser().is_file() if "=" in word and len(word) < 200 else "=" not in word


def _placeholders(material: Material, composed: Composed, overrides: Sequence[str]) -> tuple[bool, bool]:
    """Whether its Gc, and its Poisson's ratio, are not the user's: a shipped material is another rubber."""
    is_shipped = (shipped("conf") / "material" / f"{composed.value('hydra.runtime.choices.material')}.yaml").is_file()
    before = material.assumed or Assumed()

    def is_typed(section: str, key: str) -> bool:
        whole = (word for word in overrides if key_of(word) in ("material", f"material.{section}"))
        is_within = any(re.search(rf"[{{,]\s*{key}\s*:", word) for word in whole)
        return is_within or f"material.{section}.{key}" in map(key_of, overrides)

    return (
        (is_shipped or before.gc == material.toughness.gc) and not is_typed("toughness", "gc"),
        (is_shipped or before.nu == material.equilibrium.nu) and not is_typed("equilibrium", "nu"),
    )


def _deck(options: Conversion) -> DeckMaterial | None:
    file = File.of(Path(options.file), max_cells=0) if options.file else None
    if file and (file.ending == ".inp" or (file.ending not in _WORKBOOKS and _KEYWORD.search(decode(file.content)))):
        _refuse(options, ["moduli"], "the deck says that, with MODULI")
        return read_material(file, options)
    return None


def _series(options: Conversion, overrides: Sequence[str]) -> Converted:
    _refuse(
        options,
        ["name", "nu", "temperature_unit"],
        "is for an Abaqus deck; a series takes its elastic law from material=",
    )
    if options.prony:
        _refuse(options, ["stress_unit", "time_unit"], "is for a file; write the units in the series, as in tau:[5ms]")
    series = options.prony or read_series(options)
    if not {"material", "material.equilibrium", "material.equilibrium.mu"} & set(map(key_of, overrides)):
        raise InputError(
            "material: a series needs an elastic law; give material=FILE.yaml or material.equilibrium={...}"
        )
    if options.moduli is None:
        raise InputError("moduli: is the material's equilibrium the long_term or the instantaneous response? Say which")
    converted = with_series(options.material.equilibrium, series, options.moduli)
    origin = f"From a Prony series of {len(series.tau)} term{'s' * (len(series.tau) > 1)}"
    origin += f", with tau from {min(series.tau):g} to {max(series.tau):g} s." if series.tau else "."
    replaced = ["The material's own Maxwell branches are replaced."] * bool(options.material.branches)
    return dataclasses.replace(converted, notes=[origin, *replaced, *converted.notes])


def _refuse(options: Conversion, keys: Sequence[str], reason: str) -> None:
    if given := [key for key in keys if getattr(options, key) is not None]:
        raise InputError(f"{given[0]}: {reason}")
