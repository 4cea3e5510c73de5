"""A mesh file, as the readers get it."""

import contextlib
import dataclasses
import gzip
import io
import os
import tempfile
import zlib
from collections.abc import Iterator
from pathlib import Path

from ...config.files import read_bytes
from ...errors import InputError

MAX_MESH_MEGABYTES = 2000
_GZIP = b"\x1f\x8b"
# Files repeat cells, and list facets and lines beside them. Beyond this many for each cell allowed, none is read.
_ELEMENTS_PER_CELL = 4
_DEEPEST, _MOST_INCLUDES = 20, 5000
_BLANK_BYTES = 1000  # a file with nothing in it may still have some line breaks


@dataclasses.dataclass(frozen=True)
class Source:
    path: Path
    content: bytes  # unpacked
    max_cells: int

    @classmethod
    def of(cls, path: Path, max_cells: int) -> "Source":
        content = read_bytes(path, MAX_MESH_MEGABYTES)
        return cls(path, _unpacked(path, content) if content.startswith(_GZIP) else content, max_cells)

    @property
    def ending(self) -> str:
        return Path(self.path.name.lower().removesuffix(".gz")).suffix

    def check_count(self, elements: int) -> None:
        """Refuses at once a file that announces far too many."""
        if elements > _ELEMENTS_PER_CELL * self.max_cells:
            raise InputError(f"{self.path} has {elements:.2g} elements; use a coarser mesh, or raise solver.max_cells")

    @contextlib.contextmanager
    def copied(self, name: str, content: bytes) -> Iterator[Path]:
        """A mended copy, alone in a folder, for a library that reads only files."""
        with tempfile.TemporaryDirectory() as scratch:
            copy = Path(scratch, name)
            try:
                copy.write_bytes(content)
            except OSError as error:
                raise InputError(f"{self.path} cannot be copied to {scratch} ({error.strerror}); set TMPDIR") from None
            yield copy


class Includes:
    """The files that one file includes, directly or not. Together they keep to the limit of a single one."""

    def __init__(self, first: Source) -> None:
        self.first = first
        self._open, self._count, self._bytes = [first.path.resolve()], 0, len(first.content)

    @contextlib.contextmanager
    def opened(self, path: Path) -> Iterator[Source]:
        if not os.path.exists(path):  # which, unlike pathlib, takes any name
            raise InputError(f"{self._open[-1]} includes {str(path)[-200:]}, which is missing")
        if path.resolve() in self._open:
            raise InputError(f"{path} includes itself")
        is_short = path.is_file() and path.stat().st_size < _BLANK_BYTES and os.access(path, os.R_OK)
        is_blank = is_short and not path.read_bytes().strip()
        source = Source(path, b"", self.first.max_cells) if is_blank else Source.of(path, self.first.max_cells)
        self._count, self._bytes = self._count + 1, self._bytes + len(source.content)
        if len(self._open) > _DEEPEST or self._count > _MOST_INCLUDES or self._bytes > MAX_MESH_MEGABYTES * 10**6:
            limits = f"{_MOST_INCLUDES} files, {_DEEPEST} within one another, and {MAX_MESH_MEGABYTES} MB"
            raise InputError(f"{self.first.path} includes too much; the limits are {limits}")
        self._open.append(path.resolve())
        yield source
        self._open.pop()


def _unpacked(path: Path, content: bytes) -> bytes:
    limit, unpacked = MAX_MESH_MEGABYTES * 10**6, io.BytesIO()
    try:
        with gzip.open(io.BytesIO(content)) as stream:
            while unpacked.tell() <= limit and unpacked.write(stream.read(10**7)):
                pass
    except (OSError, EOFError, zlib.error):
        raise InputError(f"{path} is truncated or damaged, and cannot be unpacked") from None
    if unpacked.tell() > limit:
        raise InputError(f"{path} unpacks to more than {MAX_MESH_MEGABYTES} MB, the limit for a mesh")
    return unpacked.getvalue()
