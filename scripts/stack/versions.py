"""Reads the three lists of versions, which the stack from conda-forge and the one from source share."""

from __future__ import annotations

import re
from pathlib import Path

HERE = Path(__file__).resolve().parent
LIBRARIES, FIREDRAKE_PINS = HERE / "libraries.txt", HERE / "firedrake.txt"


def conda_specs() -> list[str]:
    """From environment.yml, line by line, since a bare Python reads no YAML."""
    return re.findall(r"^  - ([\w-]+=\S+)", (HERE.parents[1] / "environment.yml").read_text("utf-8"), re.MULTILINE)


def conda_version(name: str) -> str:
    return dict(spec.split("=")[:2] for spec in conda_specs())[name]


def pins(path: Path) -> dict[str, str]:
    return dict(re.findall(r"^([\w-]+)==(\S+)", path.read_text("utf-8"), re.MULTILINE))
