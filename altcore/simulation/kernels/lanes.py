"""A number type that holds one value for each of LANES simulated tests.

Kernels read as if they fitted one test, and LLVM maps each operation to the widest instructions of the processor at
hand. A comparison gives a Mask, which goes to `where` or `anywhere` in place of an `if`.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import lower_builtin, models, register_model, type_callable

from altcore.arrays import Floats

LANES = 16  # Enough to hide an instruction's latency, and few enough for a level's sums to stay in registers.

Lanes = Any
Mask = Any
Rows = Any  # A place in an array of Lanes: rows[i] reads or writes one, and rows + i is a later place.

# The kernels allocate nothing, and without the runtime their arrays cost no reference counts.
OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}

_DOUBLES, _INTEGERS, _BITS = (ir.VectorType(kind, LANES) for kind in (ir.DoubleType(), ir.IntType(64), ir.IntType(1)))


def compiled(function: Callable[..., Any]) -> Any:
    """A part of a kernel. Python cannot call it, which saves compiling a wrapper."""
    options: dict[str, Any] = OPTIONS | {"no_cpython_wrapper": True}
    return numba.njit(**options)(function)


def memory(*shape: int) -> Floats:
    """An unfilled array with a last axis of lanes. It starts on a cache line, so that no store straddles two."""
    size = math.prod(shape) * LANES
    block = np.empty(size + 8)
    start = -block.ctypes.data % 64 // 8
    return block[start : start + size].reshape(*shape, LANES)


class _LanesType(types.Type):
    held_as = _DOUBLES


class _MaskType(types.Type):
    held_as = _BITS


class _RowsType(types.Type):
    held_as = _DOUBLES.as_pointer()


_LANES, _MASK, _ROWS = _LanesType("Lanes"), _MaskType("Mask"), _RowsType("Rows")
for _kind in (_LanesType, _MaskType, _RowsType):
    register_model(_kind)(lambda manager, kind: models.PrimitiveModel(manager, kind, kind.held_as))


def _as_lanes(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    """A plain number stands for the same value in every lane."""
    if not isinstance(kind, types.Number):
        return value
    number = context.cast(builder, value, kind, types.float64)
    first = builder.insert_element(_DOUBLES(ir.Undefined), number, cgutils.int32_t(0))
    return builder.shuffle_vector(first, first, ir.VectorType(cgutils.int32_t, LANES)(None))


def _operator(symbols: list[Any], operands: list[tuple[Any, ...]], result: Any, emit: Callable[..., Any]) -> None:
    """Teach Numba an operator. `emit` takes LLVM's builder and the operands."""

    def result_of(*given: Any) -> Any:
        fits = (len(kinds) == len(given) and all(map(isinstance, given, kinds)) for kinds in operands)
        return result if any(fits) else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        if not isinstance(signature.args[0], _RowsType):
            values = [_as_lanes(context, builder, *pair) for pair in zip(values, signature.args, strict=True)]
        return emit(builder, *values)

    typers = (lambda a: result_of(a), lambda a, b: result_of(a, b), lambda a, b, c: result_of(a, b, c))
    for symbol in symbols:
        type_callable(symbol)(lambda _: typers[len(operands[0]) - 1])
        for kinds in operands:
            lower_builtin(symbol, *kinds)(lower)


def _call(builder: Any, name: str, result: Any, value: Any) -> Any:
    declared = cgutils.get_or_insert_function(builder.module, ir.FunctionType(result, [value.type]), name)
    return builder.call(declared, [value])


def _store(builder: Any, rows: Any, index: Any, value: Any) -> Any:
    builder.store(value, builder.gep(rows, [index]), align=8)
    return cgutils.voidptr_t(None)


_NUMBERS = [(_LanesType, _LanesType), (_LanesType, types.Number), (types.Number, _LanesType)]
_MASKS, _PLACE = [(_MaskType, _MaskType)], (_RowsType, types.Integer)
_FUSED = ("contract",)  # No other licence is given: fast arithmetic would remove the checks for NaN.
_operator([operator.add, operator.iadd], _NUMBERS, _LANES, lambda b, x, y: b.fadd(x, y, flags=_FUSED))
_operator([operator.sub, operator.isub], _NUMBERS, _LANES, lambda b, x, y: b.fsub(x, y, flags=_FUSED))
_operator([operator.mul, operator.imul], _NUMBERS, _LANES, lambda b, x, y: b.fmul(x, y, flags=_FUSED))
_operator([operator.truediv], _NUMBERS, _LANES, lambda b, x, y: b.fdiv(x, y))
_operator([operator.neg], [(_LanesType,)], _LANES, lambda b, x: b.fneg(x))
_operator([abs], [(_LanesType,)], _LANES, lambda b, x: _call(b, f"llvm.fabs.v{LANES}f64", _DOUBLES, x))
_operator([math.sqrt], [(_LanesType,)], _LANES, lambda b, x: _call(b, f"llvm.sqrt.v{LANES}f64", _DOUBLES, x))
_operator([operator.lt], _NUMBERS, _MASK, lambda b, x, y: b.fcmp_ordered("<", x, y))
_operator([operator.le], _NUMBERS, _MASK, lambda b, x, y: b.fcmp_ordered("<=", x, y))
_operator([operator.gt], _NUMBERS, _MASK, lambda b, x, y: b.fcmp_ordered(">", x, y))
_operator([operator.ge], _NUMBERS, _MASK, lambda b, x, y: b.fcmp_ordered(">=", x, y))
_operator([operator.and_, operator.iand], _MASKS, _MASK, lambda b, x, y: b.and_(x, y))
_operator([operator.or_, operator.ior], _MASKS, _MASK, lambda b, x, y: b.or_(x, y))
_operator([operator.invert], [(_MaskType,)], _MASK, lambda b, x: b.not_(x))
_operator([operator.add], [_PLACE], _ROWS, lambda b, rows, i: b.gep(rows, [i]))
_operator([operator.getitem], [_PLACE], _LANES, lambda b, rows, i: b.load(b.gep(rows, [i]), align=8))
_operator([operator.setitem], [(*_PLACE, _LanesType)], types.none, _store)


def _intrinsic(definition: Callable[..., Any]) -> Any:
    """The definition takes a typing context and the operands' types. Kernels call it with the operands alone."""
    return numba.extending.intrinsic(definition)


def _function(result: Any, kinds: tuple[Any, ...], emit: Callable[..., Any]) -> tuple[Any, Any]:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return emit(builder, *(_as_lanes(context, builder, *pair) for pair in zip(values, signature.args, strict=True)))

    return result(*(types.unliteral(kind) for kind in kinds)), lower


@_intrinsic
def spread(_: Any, number: Any) -> Any:
    """The same number in every lane."""
    return _function(_LANES, (number,), lambda b, x: x)


@_intrinsic
def where(_: Any, mask: Any, chosen: Any, otherwise: Any) -> Any:
    return _function(_LANES, (mask, chosen, otherwise), lambda b, m, x, y: b.select(m, x, y))


@_intrinsic
def minimum(_: Any, left: Any, right: Any) -> Any:
    """NaN on the left gives the right."""
    return _function(_LANES, (left, right), lambda b, x, y: b.select(b.fcmp_ordered("<", x, y), x, y))


@_intrinsic
def maximum(_: Any, left: Any, right: Any) -> Any:
    """NaN on the left gives the right."""
    return _function(_LANES, (left, right), lambda b, x, y: b.select(b.fcmp_ordered(">", x, y), x, y))


@_intrinsic
def anywhere(_: Any, mask: Any) -> Any:
    name = f"llvm.vector.reduce.or.v{LANES}i1"
    return _function(types.boolean, (mask,), lambda b, m: _call(b, name, cgutils.bool_t, m))


@_intrinsic
def bits_up(_: Any, value: Any) -> Any:
    """The lowest bits of each number, moved into the place of its exponent."""
    return _function(_LANES, (value,), lambda b, x: b.bitcast(b.shl(b.bitcast(x, _INTEGERS), _INTEGERS(52)), _DOUBLES))


@_intrinsic
def exponent_bits(_: Any, value: Any) -> Any:
    """The exponent of each positive number, plus 1023."""

    def emit(builder: Any, x: Any) -> Any:
        bits = builder.or_(builder.lshr(builder.bitcast(x, _INTEGERS), _INTEGERS(52)), _INTEGERS(0x433 << 52))
        return builder.fsub(builder.bitcast(bits, _DOUBLES), _DOUBLES(2.0**52))

    return _function(_LANES, (value,), emit)


@_intrinsic
def rows_of(_: Any, array: Any) -> Any:
    """The start of a contiguous array whose last axis is a multiple of LANES."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.bitcast(context.make_array(array)(context, builder, values[0]).data, _RowsType.held_as)

    return _ROWS(array), lower
