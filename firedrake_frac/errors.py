"""The errors that reach users as one line."""

import difflib
from collections.abc import Iterable

# Exit statuses. The last is the one that batch systems read as "try again".
FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 75


class InputError(ValueError):
    """Bad input. The message names the cause and, where there is one, the mend."""


class StorageError(OSError):
    """Results could not be written."""


def suggest(name: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name: the likeliest meant, or else all there are."""
    choices = sorted(known)
    close = difflib.get_close_matches(name, choices, n=1, cutoff=0.65)
    return f"did you mean {close[0]}?" if close else f"choose from {', '.join(choices)}"
