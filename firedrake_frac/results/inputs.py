"""Checksums of a run's mesh file and load table, from when it is set up until its first checkpoint holds them.

A case of a sweep may wait for hours. Without these it would read whatever its files hold by then.
"""

import functools
import hashlib
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..specimen.formats.dolfin import marker_files
from .storage import read_json, write_json

INPUTS = ".inputs.json"


def note_inputs(folder: Path, config: dict[str, Any]) -> None:
    """A file that the folder has noted before keeps its first checksum."""
    noted = _noted(folder)
    if new := {str(path): _checksum(path) for _, path in _files(config) if str(path) not in noted}:
        write_json(folder / INPUTS, noted | new)


def check_inputs(folder: Path, config: dict[str, Any]) -> None:
    noted = _noted(folder)
    for key, path in _files(config):
        if str(path) in noted and noted[str(path)] != _checksum(path):
            raise InputError(f"{key}: {path} has changed since {folder} was set up; put it back, or start anew")


def _noted(folder: Path) -> dict[str, str]:
    return read_json(folder / INPUTS) if (folder / INPUTS).exists() else {}


def _files(config: dict[str, Any]) -> Iterator[tuple[str, Path]]:
    """Each with its key. One that cannot be read is left for its reader to name."""
    geometry, loading = config.get("geometry", {}), config.get("loading", {})
    named = [("geometry.file", geometry.get("file")), ("loading.file", loading.get("file"))]
    named += [("geometry.group_files", name) for name in geometry.get("group_files") or ()]
    for key, path in ((key, Path(name)) for key, name in named if name):
        beside = [path.with_suffix(".h5")] if path.suffix.lower() in (".xdmf", ".xmf") else []
        beside += marker_files(path) if ".xml" in path.suffixes else []
        yield from ((key, file) for file in (path, *beside) if file.is_file() and os.access(file, os.R_OK))


def _checksum(path: Path) -> str:
    status = path.stat()
    return _checksum_of_version(path, status.st_size, status.st_ctime_ns)


@functools.cache
def _checksum_of_version(path: Path, size: int, changed_at: int) -> str:
    """Once for all the cases of a sweep."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
