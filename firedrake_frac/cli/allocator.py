"""Has the C library keep the memory that is freed."""

import ctypes

_TRIM_THRESHOLD, _MOST_MAPPINGS = -1, -4  # M_TRIM_THRESHOLD and M_MMAP_MAX, in glibc's malloc.h


def keep_freed_memory() -> None:
    """glibc maps each array above 32 MB anew, and clearing those pages took a tenth of a large run's time."""
    if tune := getattr(ctypes.CDLL(None), "mallopt", None):
        tune(_MOST_MAPPINGS, 0)
        tune(_TRIM_THRESHOLD, 2**31 - 1)
