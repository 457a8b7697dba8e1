"""A number type that holds one value for each of LANES simulated tests, in single or double precision.

Kernels read as if they fitted one test, and LLVM maps each operation to the widest instructions of the processor at
hand. A comparison gives a Mask, which goes to `where` or `anywhere` in place of an `if`. Arithmetic is in single
precision, at twice the speed, only where no operand is a double Lanes.
"""

import math
import operator
from collections.abc import Callable, Sequence
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import lower_builtin, models, register_model, type_callable

from altcore.arrays import Floats

LANES = 16  # Enough to hide an instruction's latency. The draws depend on it, so it is the same on every machine.

Lanes = Any
Mask = Any
Rows = Any  # A place in an array of Lanes: rows[i] reads or writes one, and rows + i is a later place.

# The kernels allocate nothing, and without the runtime their arrays cost no reference counts.
OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def compiled(function: Callable[..., Any]) -> Any:
    """A part of a kernel. Python cannot call it, which saves compiling a wrapper."""
    options: dict[str, Any] = OPTIONS | {"no_cpython_wrapper": True}
    return numba.njit(**options)(function)


def memory(*shape: int, kind: type = np.float64) -> Floats:
    """An unfilled array with a last axis of lanes. It starts on a cache line, so that no store straddles two."""
    size = math.prod(shape) * LANES
    block: Floats = np.empty(size + 16, kind)
    start = -block.ctypes.data % 64 // block.itemsize
    return block[start : start + size].reshape(*shape, LANES)


class _LanesType(types.Type):
    def __init__(self, number: types.Float, element: ir.Type, fraction_bits: int) -> None:
        super().__init__(f"Lanes{number.bitwidth}")
        self.number, self.fraction_bits = number, fraction_bits
        self.held_as, self.integers = ir.VectorType(element, LANES), ir.VectorType(ir.IntType(number.bitwidth), LANES)


class _MaskType(types.Type):
    held_as = ir.VectorType(ir.IntType(1), LANES)


class _RowsType(types.Type):
    def __init__(self, row: _LanesType) -> None:
        super().__init__(f"Rows of {row}")
        self.row, self.held_as = row, row.held_as.as_pointer()


_SINGLE, _DOUBLE = _LanesType(types.float32, ir.FloatType(), 23), _LanesType(types.float64, ir.DoubleType(), 52)
_MASK = _MaskType("Mask")
for _kind in (_LanesType, _MaskType, _RowsType):
    register_model(_kind)(lambda manager, kind: models.PrimitiveModel(manager, kind, kind.held_as))


def _widest(*kinds: Any) -> _LanesType:
    return _SINGLE if _SINGLE in kinds and _DOUBLE not in kinds else _DOUBLE


def _converted(context: Any, builder: Any, value: Any, kind: Any, wanted: _LanesType) -> Any:
    """A plain number stands for the same value in every lane."""
    if isinstance(kind, types.Number):
        number = context.cast(builder, value, kind, wanted.number)
        first = builder.insert_element(wanted.held_as(ir.Undefined), number, cgutils.int32_t(0))
        return builder.shuffle_vector(first, first, ir.VectorType(cgutils.int32_t, LANES)(None))
    if kind in (wanted, _MASK):
        return value
    return (builder.fpext if wanted == _DOUBLE else builder.fptrunc)(value, wanted.held_as)


def _lowered(emit: Callable[..., Any], precision: _LanesType | None = None) -> Callable[..., Any]:
    """`emit` takes LLVM's builder and the operands, all in one precision."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        wanted, pairs = precision or _widest(*signature.args), zip(values, signature.args, strict=True)
        return emit(builder, *(_converted(context, builder, *pair, wanted) for pair in pairs))

    return lower


def _teach(symbol: Any, operands: Sequence[tuple[Any, ...]], result: Callable[..., Any], lower: Any) -> None:
    """Teach Numba an operator. `result` gives its type from the operands' types."""

    def result_of(*given: Any) -> Any:
        fits = (len(kinds) == len(given) and all(map(isinstance, given, kinds)) for kinds in operands)
        return result(*given) if any(fits) else None

    typers = (lambda a: result_of(a), lambda a, b: result_of(a, b), lambda a, b, c: result_of(a, b, c))
    type_callable(symbol)(lambda _: typers[len(operands[0]) - 1])
    for kinds in operands:
        lower_builtin(symbol, *kinds)(lower)


def _operator(symbols: list[Any], operands: Sequence[tuple[Any, ...]], emit: Any, result: Any = None) -> None:
    for symbol in symbols:
        _teach(symbol, operands, lambda *kinds: result or _widest(*kinds), _lowered(emit))


def _call(builder: Any, name: str, value: Any, result: Any = None) -> Any:
    kind = ir.FunctionType(result or value.type, [value.type])
    name = f"llvm.{name}.v{LANES}{value.type.element.intrinsic_name}"
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), [value])


def _place(_: Any, builder: Any, __: Any, values: Any) -> Any:
    return builder.gep(values[0], [values[1]])


def _load(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.load(_place(context, builder, signature, values), align=4)


def _store(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    value = _converted(context, builder, values[2], signature.args[2], signature.args[0].row)
    builder.store(value, _place(context, builder, signature, values), align=4)
    return cgutils.voidptr_t(None)


_NUMBERS = [(_LanesType, _LanesType), (_LanesType, types.Number), (types.Number, _LanesType)]
_MASKS, _PLACE = [(_MaskType, _MaskType)], (_RowsType, types.Integer)
_FUSED = ("contract",)  # No other licence is given: fast arithmetic would remove the checks for NaN.
_operator([operator.add, operator.iadd], _NUMBERS, lambda b, x, y: b.fadd(x, y, flags=_FUSED))
_operator([operator.sub, operator.isub], _NUMBERS, lambda b, x, y: b.fsub(x, y, flags=_FUSED))
_operator([operator.mul, operator.imul], _NUMBERS, lambda b, x, y: b.fmul(x, y, flags=_FUSED))
_operator([operator.truediv], _NUMBERS, lambda b, x, y: b.fdiv(x, y))
_operator([operator.neg], [(_LanesType,)], lambda b, x: b.fneg(x))
_operator([abs], [(_LanesType,)], lambda b, x: _call(b, "fabs", x))
_operator([math.sqrt], [(_LanesType,)], lambda b, x: _call(b, "sqrt", x))
_operator([operator.lt], _NUMBERS, lambda b, x, y: b.fcmp_ordered("<", x, y), _MASK)
_operator([operator.le], _NUMBERS, lambda b, x, y: b.fcmp_ordered("<=", x, y), _MASK)
_operator([operator.gt], _NUMBERS, lambda b, x, y: b.fcmp_ordered(">", x, y), _MASK)
_operator([operator.ge], _NUMBERS, lambda b, x, y: b.fcmp_ordered(">=", x, y), _MASK)
_operator([operator.and_, operator.iand], _MASKS, lambda b, x, y: b.and_(x, y), _MASK)
_operator([operator.or_, operator.ior], _MASKS, lambda b, x, y: b.or_(x, y), _MASK)
_operator([operator.invert], [(_MaskType,)], lambda b, x: b.not_(x), _MASK)
_teach(operator.add, [_PLACE], lambda rows, _: rows, _place)
_teach(operator.getitem, [_PLACE], lambda rows, _: rows.row, _load)
_teach(operator.setitem, [(*_PLACE, _LanesType)], lambda *_: types.none, _store)


def _intrinsic(definition: Callable[..., Any]) -> Any:
    """The definition takes a typing context and the operands' types. Kernels call it with the operands alone."""
    return numba.extending.intrinsic(definition)


def _function(kinds: tuple[Any, ...], emit: Callable[..., Any], result: Any = None) -> tuple[Any, Any]:
    result = result or _widest(*kinds)
    return result(*map(types.unliteral, kinds)), _lowered(emit, result if isinstance(result, _LanesType) else None)


@_intrinsic
def double(_: Any, value: Any) -> Any:
    """Lanes in double precision, from other Lanes or from one number for all."""
    return _function((value,), lambda b, x: x, _DOUBLE)


@_intrinsic
def single(_: Any, value: Any) -> Any:
    return _function((value,), lambda b, x: x, _SINGLE)


@_intrinsic
def like(_: Any, model: Any, value: Any) -> Any:
    """The value, in the precision of the model."""
    return _function((model, value), lambda b, _, x: x, model)


@_intrinsic
def is_single(_: Any, value: Any) -> Any:
    return _function((value,), lambda b, x: cgutils.bool_t(value == _SINGLE), types.boolean)


@_intrinsic
def where(_: Any, mask: Any, chosen: Any, otherwise: Any) -> Any:
    return _function((mask, chosen, otherwise), lambda b, m, x, y: b.select(m, x, y))


@_intrinsic
def minimum(_: Any, left: Any, right: Any) -> Any:
    """NaN on the left gives the right."""
    return _function((left, right), lambda b, x, y: b.select(b.fcmp_ordered("<", x, y), x, y))


@_intrinsic
def maximum(_: Any, left: Any, right: Any) -> Any:
    """NaN on the left gives the right."""
    return _function((left, right), lambda b, x, y: b.select(b.fcmp_ordered(">", x, y), x, y))


@_intrinsic
def anywhere(_: Any, mask: Any) -> Any:
    return _function((mask,), lambda b, m: _call(b, "vector.reduce.or", m, cgutils.bool_t), types.boolean)


@_intrinsic
def bits_up(_: Any, value: Any) -> Any:
    """The lowest bits of each number, moved into the place of its exponent."""
    places = value.integers(value.fraction_bits)
    return _function((value,), lambda b, x: b.bitcast(b.shl(b.bitcast(x, places.type), places), x.type))


@_intrinsic
def bits_down(_: Any, value: Any) -> Any:
    """The exponent of each positive number as it is stored, with its bias."""

    def emit(builder: Any, x: Any) -> Any:
        whole = x.type(2.0**value.fraction_bits)  # Its lowest bits count in ones.
        exponent = builder.lshr(builder.bitcast(x, value.integers), value.integers(value.fraction_bits))
        return builder.fsub(
            builder.bitcast(builder.or_(exponent, builder.bitcast(whole, value.integers)), x.type), whole
        )

    return _function((value,), emit)


@_intrinsic
def counted(_: Any, value: Any) -> Any:
    """The bits of each number, read as a signed whole number."""
    return _function((value,), lambda b, x: b.sitofp(b.bitcast(x, value.integers), x.type))


@_intrinsic
def as_single(_: Any, rows: Any) -> Any:
    """The same memory, to hold twice as many rows in single precision."""
    result = _RowsType(_SINGLE)
    return result(rows), lambda _, builder, __, values: builder.bitcast(values[0], result.held_as)


@_intrinsic
def rows_of(_: Any, array: Any) -> Any:
    """The start of a contiguous array whose last axis is a multiple of LANES."""
    rows = _RowsType(_SINGLE if array.dtype == types.float32 else _DOUBLE)

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.bitcast(context.make_array(array)(context, builder, values[0]).data, rows.held_as)

    return rows(array), lower
