"""How the kernels are compiled and cached."""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba

from .lanes import WIDTH

# Numba's cache notices an edit only in a function's own file, and would keep stale copies of those that it calls.
_SOURCES = zlib.crc32(b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py"))))


def inlined(function: Callable) -> Any:
    """A part of a kernel. It may not allocate, which spares it all reference counting."""
    options: dict[str, Any] = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return numba.njit(error_model="numpy", forceinline=True, **options)(function)


def cached(function: Callable) -> Any:
    """A kernel that Python calls, compiled once for each version of the sources."""
    function.__qualname__ += f"_{_SOURCES:x}_{WIDTH}"
    return numba.njit(error_model="numpy", cache=True)(function)
