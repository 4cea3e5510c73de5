"""A Numba number that holds one value for each of several points, so that scalar-looking code compiles to SIMD.

LLVM does not vectorize a Newton loop that calls exp and log by itself. With this type the kernel reads as the
equations for one point, and every operation works on `WIDTH` points. Other numbers convert to lanes where needed.
"""

import math
import operator
import os
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.core.typeconv import Conversion
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import intrinsic, lower_builtin, lower_cast, models, register_model
from numba.np.arrayobj import _empty_nd_impl, populate_array

WIDTH = int(os.environ.get("FRAC_SIMD_WIDTH", "16"))

# What annotations call these values: they exist only inside compiled code.
Lanes = Any
Mask = Any
LaneArray = Any

CACHE_LINE = 64  # bytes
INDEX = ir.IntType(32)
DOUBLES = ir.VectorType(ir.DoubleType(), WIDTH)
_INTEGERS = ir.VectorType(ir.IntType(64), WIDTH)


_SCALARS = (types.Float, types.Integer)


class LanesType(types.Type):
    def can_convert_from(self, context: Any, other: types.Type) -> Conversion | None:
        return Conversion.safe if isinstance(other, _SCALARS) else None

    def unify(self, context: Any, other: types.Type) -> types.Type | None:
        return self if isinstance(other, _SCALARS) else None


class MaskType(types.Type):
    pass


lanes, mask = LanesType(f"lanes{WIDTH}"), MaskType(f"mask{WIDTH}")
register_model(LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, DOUBLES))
register_model(MaskType)(
    lambda manager, kind: models.PrimitiveModel(manager, kind, ir.VectorType(ir.IntType(1), WIDTH))
)


@lower_cast(types.Float, LanesType)
@lower_cast(types.Integer, LanesType)
def _broadcast(context: Any, builder: Any, source: Any, target: Any, value: Any) -> Any:
    first = builder.insert_element(DOUBLES(None), context.cast(builder, value, source, types.float64), INDEX(0))
    return builder.shuffle_vector(first, first, ir.VectorType(INDEX, WIDTH)(None))


def _define(operations: list[Any], operand: types.Type, result: types.Type, emit: Callable, arity: int = 2) -> None:
    class Typing(AbstractTemplate):
        def generic(self, args: tuple, keywords: dict) -> Any:
            fits = operand in args and all(arg == operand or isinstance(arg, _SCALARS) for arg in args)
            return result(*[operand] * arity) if fits else None

    for operation in operations:
        infer_global(operation)(Typing)
        lower_builtin(operation, *[type(operand)] * arity)(lambda context, builder, _, args: emit(builder, *args))


def _llvm(name: str) -> Callable:
    def emit(builder: Any, *args: Any) -> Any:
        signature = ir.FunctionType(DOUBLES, [DOUBLES] * len(args))
        return builder.call(cgutils.get_or_insert_function(builder.module, signature, f"llvm.{name}.v{WIDTH}f64"), args)

    return emit


_FUSED = ["contract"]
_define([operator.add, operator.iadd], lanes, lanes, lambda b, x, y: b.fadd(x, y, flags=_FUSED))
_define([operator.sub, operator.isub], lanes, lanes, lambda b, x, y: b.fsub(x, y, flags=_FUSED))
_define([operator.mul, operator.imul], lanes, lanes, lambda b, x, y: b.fmul(x, y, flags=_FUSED))
_define([operator.truediv, operator.itruediv], lanes, lanes, lambda b, x, y: b.fdiv(x, y, flags=["arcp"]))
_define([operator.lt], lanes, mask, lambda b, x, y: b.fcmp_ordered("<", x, y))
_define([operator.gt], lanes, mask, lambda b, x, y: b.fcmp_ordered(">", x, y))
_define([operator.le], lanes, mask, lambda b, x, y: b.fcmp_ordered("<=", x, y))
_define([operator.ge], lanes, mask, lambda b, x, y: b.fcmp_ordered(">=", x, y))
_define([operator.and_], mask, mask, lambda b, x, y: b.and_(x, y))
_define([operator.or_], mask, mask, lambda b, x, y: b.or_(x, y))
_define([operator.xor], mask, mask, lambda b, x, y: b.xor(x, y))
_define([operator.neg], lanes, lanes, lambda b, x: b.fneg(x), arity=1)
_define([operator.pos], lanes, lanes, lambda b, x: x, arity=1)
_define([abs, np.abs], lanes, lanes, _llvm("fabs"), arity=1)
_define([np.sqrt, math.sqrt], lanes, lanes, _llvm("sqrt"), arity=1)
_define([np.rint], lanes, lanes, _llvm("rint"), arity=1)


@intrinsic
def where(context: Any, condition: Any, yes: Any, no: Any) -> Any:
    return lanes(mask, lanes, lanes), lambda _, builder, __, args: builder.select(*args)


@intrinsic
def slow_power(context: Any, base: Any, exponent: Any) -> Any:
    """By the C library, a point at a time."""
    return lanes(lanes, lanes), lambda _, builder, __, args: _llvm("pow")(builder, *args)


@intrinsic
def anywhere(context: Any, condition: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: tuple) -> Any:
        bits = ir.IntType(WIDTH)
        return builder.icmp_unsigned("!=", builder.bitcast(args[0], bits), bits(0))

    return types.boolean(mask), emit


@intrinsic
def power_of_two(context: Any, exponent: Any) -> Any:
    """2ⁿ for whole n between -1022 and 1023."""

    def emit(context: Any, builder: Any, signature: Any, args: tuple) -> Any:
        # Adding 2⁵² leaves the biased exponent in the lowest bits.
        biased = builder.bitcast(builder.fadd(args[0], DOUBLES(2.0**52 + 1023)), _INTEGERS)
        return builder.bitcast(builder.shl(biased, _INTEGERS(52)), DOUBLES)

    return lanes(lanes), emit


@intrinsic
def binary_exponent(context: Any, positive: Any) -> Any:
    """⌊log₂ x⌋."""

    def emit(context: Any, builder: Any, signature: Any, args: tuple) -> Any:
        biased = builder.lshr(builder.bitcast(args[0], _INTEGERS), _INTEGERS(52))
        return builder.fsub(builder.sitofp(biased, DOUBLES), DOUBLES(1023.0))

    return lanes(lanes), emit


@intrinsic
def lane_array(context: Any, shape: Any) -> Any:
    """An uninitialized array whose entries are lanes, from the start of a cache line.

    Numba aligns to half a line, which by chance would split every load of AVX-512 in two.
    """
    array = types.Array(lanes, len(shape), "C", aligned=False)

    def emit(context: Any, builder: Any, signature: Any, args: tuple) -> Any:
        rows, *others = cgutils.unpack_tuple(builder, args[0])
        spare = rows.type(-(-CACHE_LINE // (8 * WIDTH)))
        wider = _empty_nd_impl(context, builder, array, [builder.add(rows, spare), *others])
        past = builder.add(builder.ptrtoint(wider.data, rows.type), rows.type(CACHE_LINE - 1))
        start = builder.inttoptr(builder.and_(past, rows.type(-CACHE_LINE)), wider.data.type)
        aligned = context.make_array(array)(context, builder)
        populate_array(aligned, start, args[0], wider.strides, wider.itemsize, wider.meminfo)
        return aligned._getvalue()

    return array(types.UniTuple(types.intp, len(shape))), emit
