"""Keeps an unexpected error from leaving a summary that says "running"."""

import contextlib
import logging
import os
import traceback
from collections.abc import Iterator
from pathlib import Path

from ..config.laws import law_files
from ..errors import InputError
from ..material.laws import blaming
from ..results.folder import SUMMARY, Results
from ..results.storage import write_json
from .ranks import launcher_rank

log = logging.getLogger(__name__)


@contextlib.contextmanager
def recording_failure(folder: Path) -> Iterator[None]:
    """Any rank may be the one that fails, and the others are then killed, so it waits for none of them."""
    try:
        yield
    except BaseException as error:
        log.debug("the work ended with an error", exc_info=True)
        status = "interrupted" if isinstance(error, KeyboardInterrupt) else "failed"
        fault = _fault_of_a_law(error, folder)
        reason = str(fault or ": ".join([type(error).__name__, *str(error).strip().splitlines()[:1]]))
        with contextlib.suppress(OSError, ValueError):  # the first error is the one to tell
            if (summary := Results(folder).summary).get("status") == "running":
                own = folder / f".{SUMMARY}.{os.uname().nodename}.{os.getpid()}"  # several may fail at once
                write_json(own, summary | {"status": status, "reason": reason})
                own.replace(folder / SUMMARY)
        if fault and launcher_rank() is None:  # of several ranks, only an uncaught error ends the others
            raise fault from None
        raise


def _fault_of_a_law(error: BaseException, folder: Path) -> InputError | None:
    """A user's law may pass its checks, and still fail on what a run gives it, as an interpolation does at its end."""
    files = {frame.f_code.co_filename for frame, _ in traceback.walk_tb(error.__traceback__)}
    laws = []
    with contextlib.suppress(InputError):  # the folder may be gone
        laws = [law for law in law_files(Results(folder).config).values() if law.file in files]
    if laws and isinstance(error, Exception):
        try:
            with blaming(laws[0]):
                raise error
        except InputError as fault:
            return fault
    return None
