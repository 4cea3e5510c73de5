"""Finds a law: by its name in its family's folder, or in the text of a user's file."""

import contextlib
import dataclasses
import functools
import hashlib
import importlib
import inspect
import pkgutil
import sys
import traceback
from collections.abc import Iterator
from types import ModuleType
from typing import Literal, overload

from ..errors import InputError
from .protocols import CrackModel, Degradation, Energy, ToughnessLaw

Family = Literal["crack_models", "degradations", "toughness_laws", "energies"]


@dataclasses.dataclass(frozen=True)
class LawFile:
    """A user's law. Its text is part of the config, and so goes wherever that does: into a resume, a sweep or a job.

    What the text imports or reads does not go with it. `checksum` sums the law's values, to notice a change of that.
    """

    file: str  # where it was read
    source: str
    checksum: float | None = None  # older configs have none

    def __str__(self) -> str:
        return self.file


Law = str | LawFile


class Flaw(Exception):
    """A law runs, and is not what its protocol asks for."""


def law_names(family: Family) -> list[str]:
    return [module.name for module in pkgutil.iter_modules(importlib.import_module(f"{__package__}.{family}").__path__)]


@overload
def find_law(family: Literal["crack_models"], law: Law) -> CrackModel: ...
@overload
def find_law(family: Literal["degradations"], law: Law) -> Degradation: ...
@overload
def find_law(family: Literal["toughness_laws"], law: Law) -> ToughnessLaw: ...
@overload
def find_law(family: Literal["energies"], law: Law) -> Energy: ...
@functools.cache
def find_law(family: Family, law: Law) -> object:
    return execute(law) if isinstance(law, LawFile) else _shipped(family, law)


def source_of(family: Family, law: Law) -> str:
    return law.source if isinstance(law, LawFile) else inspect.getsource(_shipped(family, law))


def _shipped(family: Family, name: str) -> ModuleType:
    return importlib.import_module(f"{__package__}.{family}.{name}")


def execute(law: LawFile) -> ModuleType:
    """Runs its text anew, with what it imports and reads as that is now."""
    # Numba finds a cached kernel's modules again by their names, so a name must stand for one text.
    module = ModuleType(f"law_{hashlib.sha256(law.source.encode()).hexdigest()[:16]}")
    sys.modules[module.__name__] = module
    with blaming(law):
        exec(compile(law.source, law.file, "exec", dont_inherit=True), vars(module))
    return module


@contextlib.contextmanager
def blaming(law: Law) -> Iterator[None]:
    """Turns whatever a law's code raises into one line, with its file and the line in it."""
    try:
        yield
    except InputError:
        raise
    except Flaw as flaw:
        raise InputError(f"{law}: {flaw}") from None
    except (Exception, SystemExit) as error:
        lines = [line for frame, line in traceback.walk_tb(error.__traceback__) if frame.f_code.co_filename == str(law)]
        cause = str(error).partition("\n")[0]
        if isinstance(error, SyntaxError) and error.lineno:
            lines, cause = [error.lineno], error.msg
        if isinstance(error, ImportError):
            cause += "; a law is one file, and can import installed packages only"
        where = f"{law}, line {lines[-1]}" if lines else law
        raise InputError(f"{where}: {type(error).__name__}: {cause}") from None
