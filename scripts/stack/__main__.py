"""Sets up the stack that firedrake-frac runs on, and prints its prefix. It runs on a bare Python, from 3.8 on."""

from __future__ import annotations

import argparse
import contextlib
import errno
import os
import re
import signal
import sys
from pathlib import Path

from conda_forge import CondaForge, NoPackages
from source import Outdated, Source
from stages import SetUpError, say

_INTERRUPTED = 130


def set_up(cache: Path, choice: str, link: Path | None) -> Path:
    """Unless one is chosen: a build from source that is already there, else conda-forge's, else a new build."""
    if choice not in ("auto", "conda", "source"):
        raise SetUpError(f"FRAC_STACK is {choice!r}; choose conda or source, or unset it")
    source = Source(cache)
    stack = source if choice == "source" or (choice == "auto" and source.is_built) else CondaForge.in_cache(cache)
    try:
        stack.set_up()
    except NoPackages as error:
        if choice == "conda":
            raise
        say(f"{error}; building from source instead")
        return set_up(cache, "source", link)
    except Outdated as error:
        say(f"warning: going on with the libraries that the stack has: {error}")
        return stack.prefix
    if link and link.resolve() != stack.prefix.resolve():
        with contextlib.suppress(OSError):  # another copy has made it, or the cache is someone else's
            link.unlink(missing_ok=True)
            link.symlink_to(stack.prefix)
    return stack.prefix


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/build-stack", description=__doc__)
    where = parser.add_mutually_exclusive_group(required=True)
    where.add_argument(
        "--into", type=Path, metavar="PREFIX", help="add Firedrake to your environment.yml's environment"
    )
    where.add_argument("--cache", type=Path, help="set up all of it in this folder, as FRAC_STACK says")
    parser.add_argument("--link", type=Path, help="a link to the prefix, made once the stack is complete")
    arguments = parser.parse_args()
    folder = Path(os.path.abspath(arguments.into or arguments.cache))
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        if re.search(r"[\s\\:'\"]", str(folder)):
            raise SetUpError(
                f"compilers cannot work in {str(folder)!r}; set FRAC_CACHE to a path without spaces or quotes"
            )
        if arguments.into:
            CondaForge(folder / "var/firedrake-frac", folder).add_firedrake()
        else:
            print(set_up(folder, os.environ.get("FRAC_STACK") or "auto", arguments.link))
    except SetUpError as error:
        say(f"error: {error}")
        return 1
    except OSError as error:
        cause = "not enough disk space" if error.errno in (errno.ENOSPC, errno.EDQUOT) else error.strerror
        say(f"error: {error.filename or folder}: {cause}; mend that, or set FRAC_CACHE, and run the same command again")
        return 1
    except KeyboardInterrupt:
        say("error: interrupted; run the same command again to go on from this stage")
        return _INTERRUPTED
    return 0


sys.exit(main())
