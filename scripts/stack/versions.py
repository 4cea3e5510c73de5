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


def firedrake_dependencies() -> list[str]:
    """They go in first, since Firedrake's own build needs some of them."""
    return [f"{name}=={version}" for name, version in pins(FIREDRAKE_PINS).items() if name != "firedrake"]
