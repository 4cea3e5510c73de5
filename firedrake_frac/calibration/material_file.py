"""A material as a file that `material=` takes."""

import textwrap
from collections.abc import Sequence

from ..config.files import to_yaml
from ..config.materials import Assumed, Material
from ..config.section import to_plain

SMALL_STRAIN = "DMA data say nothing of large strain, so every branch is taken as neo-Hookean."


def fit_comments(faults: Sequence[str], material: Material, has_curves: bool = True) -> list[str]:
    """Those of a bulk fit, with what is wrong with it first."""
    assumed = material.assumed or Assumed()
    fracture = "are placeholders: see `fit toughness`" if assumed.gc else "are as they were given"
    return [
        *(f"WARNING: {fault}." for fault in faults),
        f"Only the bulk is fitted. The fracture parameters {fracture}.",
        *[f"Poisson's ratio is not fitted, and {assumed.nu} is assumed: see fit.nu."] * (assumed.nu is not None),
        *[SMALL_STRAIN] * (not has_curves),
    ]


def material_text(material: Material, comments: Sequence[str]) -> str:
    """A comment may hold users' text, such as a file's name, which YAML would refuse or Hydra take for a directive."""
    printable = ("".join(c if c.isprintable() and c != "@" else "?" for c in comment) for comment in comments)
    lines = [line for comment in (*printable, "In N, mm, s and MPa.") for line in textwrap.wrap(comment, 118)]
    return "".join(f"# {line}\n" for line in lines) + to_yaml(to_plain(material))
