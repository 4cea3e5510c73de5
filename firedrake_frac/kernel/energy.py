"""A branch's energy, in logarithmic principal strains split as εᵢ = eᵢ + θ/3 with Σ eᵢ = 0:

    ψ = κ/4 (J² − 2 ln J − 1) + ψ_iso(e₁, e₂, e₃),    J = exp θ

ψ_iso comes from a law's plain Python file, which is compiled here for lanes.
"""

import functools
import hashlib
import inspect
import math
import re
import warnings
from collections.abc import Sequence
from typing import Any

import numba
from numba.core.errors import NumbaWarning

from ..errors import InputError
from ..material.laws import Law, LawFile, find_law, source_of
from . import functions  # noqa: F401  It teaches Numba what a law may call on lanes.
from .compiler import inlined, with_globals
from .elementary import exp, exprel
from .lanes import LaneArray, Lanes, Mask, lanes, where
from .workspace import VOLUME, Principal


@inlined
def volumetric(kappa: float, theta: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """The energy, the Kirchhoff mean stress p = ∂ψ/∂θ, and ∂p/∂θ."""
    growth = 2.0 * theta * exprel(2.0 * theta)  # J² − 1: under the split a broken point balances at θ of 1e-12
    return 0.25 * kappa * (growth - 2.0 * theta), 0.5 * kappa * growth, kappa * exp(2.0 * theta)


@inlined
def is_protected(branches: Any, theta: Lanes) -> Mask:
    """Whether the split exempts a volumetric strain."""
    return theta < (0.0 if branches.split else -math.inf)


@inlined
def volumetric_weight(branches: Any, state: Principal, b: int, g: Lanes) -> Lanes:
    return where(is_protected(branches, state.strain[b, VOLUME]), 1.0, g)


@inlined
def isochoric(branches: Any, b: int, e: LaneArray, stress: LaneArray, stiffness: LaneArray) -> Lanes:
    """Returns ψ_iso of branch b, and fills in the rest by `_unpack`. `isochoric_of` makes what takes its place."""
    raise NotImplementedError


@inlined
def _unpack(found: tuple, stress: LaneArray, stiffness: LaneArray) -> Lanes:
    """Writes xᵢ, whose deviator is dev τ, and the diagonal matrix that acts on isochoric strains as the Hessian does.

    There is always one, since those strains span a plane, and a symmetric form on a plane has three entries.
    """
    energy, (x1, x2, x3), (h11, h22, h33, h12, h23, h13) = found
    stress[0], stress[1], stress[2] = x1, x2, x3
    stiffness[0] = h11 - (h12 + h13 - h23)
    stiffness[1] = h22 - (h12 + h23 - h13)
    stiffness[2] = h33 - (h13 + h23 - h12)
    return energy


@functools.cache
def isochoric_of(laws: tuple[Law, ...]) -> Any:
    """`isochoric` for branches whose `law` is an index into `laws`. Its name, which keys the cache, stands for them."""
    name = f"isochoric_{hashlib.sha256(repr(list(map(_identity, laws))).encode()).hexdigest()[:16]}"
    namespace = {"__name__": __name__, "_unpack": _unpack}
    lines = [
        f"def {name}(branches, b, e, stress, stiffness):",
        " values, counts = branches.values[b], branches.counts[b]",
    ]
    for index, law in enumerate(laws):
        namespace[f"law{index}"] = _compiled(law)
        arguments = [f"values[{k}, :counts[{k}]]" if is_list else f"values[{k}, 0]" for k, is_list in _lists(law)]
        call = f"return _unpack(law{index}(e[0], e[1], e[2], {', '.join(arguments)}), stress, stiffness)"
        lines.append(f" if branches.law[b] == {index}: {call}" if index < len(laws) - 1 else f" {call}")
    exec("\n".join(lines), namespace)
    return inlined(namespace[name])


def _identity(law: Law) -> str:
    """A user's text is not enough: Numba builds in whatever the law has imported or read. Its LLVM code has all that.

    Numba's symbols in it hold counters and addresses that differ between processes, so they are numbered anew.
    """
    if not isinstance(law, LawFile):
        return source_of("energies", law)
    compiled, numbers = _compiled(law), dict[str, int]()
    code = re.sub(r"(?m)^source_filename.*| *;[^\"\n]*$", "", compiled.inspect_llvm(compiled.signatures[0]))
    symbols = r"_ZN[\w$]+|\.const\.pickle\w+\.\d+"
    return law.source + re.sub(symbols, lambda found: f"<{numbers.setdefault(found[0], len(numbers))}>", code)


def _lists(law: Law) -> Sequence[tuple[int, bool]]:
    return [(k, isinstance(unit, list)) for k, unit in enumerate(find_law("energies", law).PARAMETERS.values())]


@functools.cache
def _compiled(law: Law) -> Any:
    """The law's `isochoric`, with the other functions of its file. A user's is compiled at once, to find mistakes."""
    namespace = dict(vars(find_law("energies", law)))
    for name, value in namespace.items():
        if inspect.isfunction(value) and value.__module__ == namespace["__name__"]:
            namespace[name] = inlined(with_globals(value, namespace))
    if isinstance(law, LawFile):
        parameters = [numba.float64[::1] if is_list else numba.float64 for _, is_list in _lists(law)]
        try:
            with warnings.catch_warnings(action="ignore", category=NumbaWarning):
                namespace["isochoric"].compile((lanes, lanes, lanes, *parameters))
                returned = namespace["isochoric"].nopython_signatures[0].return_type
                _unpack.compile((returned, *[numba.types.Array(lanes, 1, "C", aligned=False)] * 2))
        except Exception as error:  # Numba's have no common base
            raise InputError(_describe(law, str(error))) from None
    return namespace["isochoric"]


def _describe(law: LawFile, report: str) -> str:
    """Numba's report runs to pages, from the outermost call to the innermost."""
    lines = re.findall(rf'{re.escape(law.file)}(?:", line | \()(\d+)', report)
    report = re.sub(r"\x1b\[\d+m|Failed in nopython mode pipeline.*", "", report).replace("found for signature:\n", "")
    cause = " ".join(" ".join(re.split(r"\n\s*\n", report.strip())[0].split()).split(" ")[:30])
    mend = "use arithmetic, loops and elementary functions on single numbers, and return tuples"
    if "bool(mask" in cause:
        cause, mend = "it branches on a strain", "several points are computed at once, so use np.where in place of if"
    return f"{law}{f', line {lines[0]}' if lines else ''}: cannot be compiled ({cause}); {mend}"
