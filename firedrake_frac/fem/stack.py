"""What is needed of a Firedrake that the user has installed."""

import re

import numpy as np
import petsctools

from ..errors import InputError

_OLDEST = (2026, 10)  # the oldest that the tests have run on


def check_stack(version: str, scalar_type: type) -> None:
    """An unknown version passes: Firedrake has none when it is built in place."""
    numbers = tuple(map(int, re.findall(r"\d+", version)[:2]))
    if numbers and numbers < _OLDEST:
        needed = ".".join(map(str, _OLDEST))
        raise InputError(
            f"Firedrake {version} is too old; install {needed} or later, or use scripts/frac, which sets one up"
        )
    if scalar_type is not np.float64:
        raise InputError(f"this PETSc computes in {scalar_type.__name__}; use a build in real double precision")


def has_single_precision_mumps() -> bool:
    """Without it, PETSc takes `pc_precision=single` for an error."""
    return "HAVE_MUMPS_MIXED_PRECISION" in petsctools.get_petscconf_h()
