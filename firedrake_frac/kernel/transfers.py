"""Moves lanes from and to NumPy's tables."""

from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic

from .lanes import DOUBLES, INDEX, WIDTH, lanes

_SINGLES, _TRIPLE = ir.VectorType(ir.FloatType(), WIDTH), ir.VectorType(ir.DoubleType(), 3)


def _addresses(context: Any, builder: Any, signature: Any, args: tuple) -> list[Any]:
    table, rows = (
        context.make_array(kind)(context, builder, arg) for kind, arg in zip(signature.args[:2], args[:2], strict=True)
    )
    columns, start = builder.extract_value(table.shape, 1), builder.gep(table.data, [args[2]])
    row_of = [builder.load(builder.gep(rows.data, [INDEX(lane)])) for lane in range(WIDTH)]
    row_of = [context.cast(builder, row, signature.args[1].dtype, types.intp) for row in row_of]
    return [builder.gep(start, [builder.mul(row, columns)]) for row in row_of]


@intrinsic
def load(context: Any, table: Any, rows: Any, column: Any) -> Any:
    """table[rows, column], from a contiguous two-dimensional table and `WIDTH` row numbers."""

    def emit(context: Any, builder: Any, signature: Any, args: tuple) -> Any:
        values = DOUBLES(None)
        for lane, address in enumerate(_addresses(context, builder, signature, args)):
            values = builder.insert_element(values, builder.load(address), INDEX(lane))
        return values

    return lanes(table, rows, types.intp), emit


@intrinsic
def store(context: Any, table: Any, rows: Any, column: Any, values: Any) -> Any:
    """table[rows, column] = values."""

    def emit(context: Any, builder: Any, signature: Any, args: tuple) -> Any:
        for lane, address in enumerate(_addresses(context, builder, signature, args)):
            builder.store(builder.extract_element(args[3], INDEX(lane)), address)
        return context.get_dummy_value()

    return types.void(table, rows, types.intp, lanes), emit


def _triples(context: Any, builder: Any, signature: Any, args: tuple) -> list[Any]:
    addresses = _addresses(context, builder, signature, (*args[:2], INDEX(0)))
    return [builder.bitcast(address, _TRIPLE.as_pointer()) for address in addresses]


def _picked(builder: Any, first: Any, second: Any, places: range) -> Any:
    return builder.shuffle_vector(first, second, ir.VectorType(INDEX, len(places))([*map(INDEX, places)]))


@intrinsic
def load_vectors(context: Any, table: Any, rows: Any) -> Any:
    """The three columns of table[rows]. Whole rows take a third of the loads."""

    def emit(context: Any, builder: Any, signature: Any, args: tuple) -> Any:
        parts = [builder.load(address, align=8) for address in _triples(context, builder, signature, args)]
        while len(parts) > 1:
            both = range(2 * parts[0].type.count)
            parts = [_picked(builder, *pair, both) for pair in zip(parts[::2], parts[1::2], strict=True)]
        columns = [_picked(builder, parts[0], parts[0], range(axis, 3 * WIDTH, 3)) for axis in range(3)]
        return context.make_tuple(builder, signature.return_type, columns)

    return types.UniTuple(lanes, 3)(table, rows), emit


@intrinsic
def add_vectors(context: Any, table: Any, rows: Any, columns: Any) -> Any:
    """table[rows] += three columns, where a row may come up more than once."""

    def emit(context: Any, builder: Any, signature: Any, args: tuple) -> Any:
        x, y, z = cgutils.unpack_tuple(builder, args[2])
        halves = _picked(builder, x, y, range(2 * WIDTH)), _picked(builder, z, z, range(2 * WIDTH))
        for lane, address in enumerate(_triples(context, builder, signature, args)):
            vector = _picked(builder, *halves, range(lane, 3 * WIDTH, WIDTH))
            builder.store(builder.fadd(builder.load(address, align=8), vector), address, align=8)
        return context.get_dummy_value()

    return types.void(table, rows, types.UniTuple(lanes, 3)), emit


def _row_address(context: Any, builder: Any, signature: Any, args: tuple) -> Any:
    table = context.make_array(signature.args[0])(context, builder, args[0])
    return builder.bitcast(builder.gep(table.data, [builder.mul(args[1], args[1].type(WIDTH))]), _SINGLES.as_pointer())


@intrinsic
def load_row(context: Any, table: Any, row: Any) -> Any:
    """table[row], from a contiguous table of `WIDTH` columns in single precision."""

    def emit(context: Any, builder: Any, signature: Any, args: tuple) -> Any:
        return builder.fpext(builder.load(_row_address(context, builder, signature, args), align=4), DOUBLES)

    return lanes(table, types.intp), emit


@intrinsic
def store_row(context: Any, table: Any, row: Any, values: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: tuple) -> Any:
        builder.store(builder.fptrunc(args[2], _SINGLES), _row_address(context, builder, signature, args), align=4)
        return context.get_dummy_value()

    return types.void(table, types.intp, lanes), emit


@intrinsic
def prefetch_row(context: Any, table: Any, row: Any) -> Any:
    """Has it fetched into the cache for a later `load_row`. A row beyond the table does no harm."""

    def emit(context: Any, builder: Any, signature: Any, args: tuple) -> Any:
        address = builder.bitcast(_row_address(context, builder, signature, args), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, INDEX, INDEX, INDEX])
        to_read, to_keep, as_data = INDEX(0), INDEX(2), INDEX(1)
        prefetch = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(prefetch, [address, to_read, to_keep, as_data])
        return context.get_dummy_value()

    return types.void(table, types.intp), emit
