"""How a config names a law: by a shipped name, by the path of a user's file, or by that file's stored text."""

import dataclasses
import math
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from pydantic import PlainValidator

from ..errors import suggest
from ..material.checks import checksum_of
from ..material.laws import Family, Flaw, Law, LawFile, blaming, execute, find_law, law_names
from .files import decode, read_bytes

MAX_LAW_MEGABYTES = 0.05  # its text goes into every config, which has a limit of its own
_ROUND_OFF = 1e-9  # of a checksum: another machine, or another NumPy, differs by less


def law_of(family: Family, check: Callable[[Any], None] | None = None) -> PlainValidator:
    """`check` is given a user's law once it is loaded. The shipped ones pass the same checks in the tests."""

    def validate(given: Any) -> Law:
        law = _identify(family, given)
        if isinstance(law, LawFile):
            module = find_law(family, law)
            with blaming(law):
                if check:
                    check(module)
                _check_unchanged(family, law, module)
        return law

    return PlainValidator(validate)


def _check_unchanged(family: Family, law: LawFile, module: Any) -> None:
    if law.checksum is not None and not math.isclose(checksum_of(family, module), law.checksum, rel_tol=_ROUND_OFF):
        find_law.cache_clear()  # type: ignore[attr-defined]  # so that it runs anew once the cause is mended
        raise Flaw(
            "gives other values than when this config was made, so something that it imports or reads has changed; "
            "restore that, or start a new run from the law's path"
        )


def _is_stored_law(plain: Any) -> bool:
    return (
        isinstance(plain, dict)
        and {key: type(value) for key, value in plain.items() if key != "checksum"} == {"file": str, "source": str}
        and isinstance(plain.get("checksum"), int | float | None)
    )


def _identify(family: Family, given: Any) -> Law:
    if isinstance(given, LawFile):
        return given
    if _is_stored_law(given):
        return LawFile(**given)
    if isinstance(given, str | os.PathLike) and str(given).lower().endswith(".py"):
        path = Path(os.path.abspath(os.path.expanduser(given)))
        law = LawFile(str(path), decode(read_bytes(path, MAX_LAW_MEGABYTES)))
        return dataclasses.replace(law, checksum=checksum_of(family, execute(law)))
    if given not in law_names(family):
        mend = f"{suggest(str(given), law_names(family))}"
        raise ValueError(f"{given!r:.80} is unknown, and is not the path of a .py file; {mend}")
    return str(given)


def law_files(plain: Any, key: str = "") -> dict[str, LawFile]:
    """The users' laws in a plain config, by their dotted keys."""
    if _is_stored_law(plain):
        return {key: LawFile(**plain)}
    items = plain.items() if isinstance(plain, dict) else enumerate(plain) if isinstance(plain, list) else ()
    return {found: law for name, value in items for found, law in law_files(value, f"{key}.{name}".lstrip(".")).items()}
