"""Eight doubles as one value, which the CPU's vector instructions work on at once.

A node's candidates are a few dozen at most. On rows so short, the loops that LLVM vectorises by
itself spend their time on checks and remainders. Every operation here rounds as the scalar one
does, so the results are the same on any CPU.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from kernels.compiler import plain
from kernels.compiler.cache import CONFIG
from kernels.compiler.plain import LANES

Lanes = Any  # It exists only in compiled code.
_DOUBLES, _WORDS = (ir.VectorType(kind, LANES) for kind in (ir.DoubleType(), ir.IntType(64)))


def _intrinsic(definition: Callable[..., Any]) -> Callable[..., Any]:
    """Uncompiled, the function of the same name in `plain`."""
    return getattr(plain, definition.__name__) if CONFIG.DISABLE_JIT else intrinsic(definition)


class _LanesType(types.Type):
    pass


_LANES = _LanesType("lanes")
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _DOUBLES))


def padded(n: int) -> int:
    """The length of a row from which n values are loaded."""
    return -(-n // LANES) * LANES


def _as_lanes(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    """A number goes into every lane."""
    if kind == _LANES:
        return value
    number = context.cast(builder, value, kind, types.float64)
    zero = ir.IntType(32)(0)
    first = builder.insert_element(_DOUBLES(None), number, zero)
    return builder.shuffle_vector(first, first, ir.VectorType(zero.type, LANES)(None))


def _operands(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    return [
        _as_lanes(context, builder, *operand)
        for operand in zip(signature.args, values, strict=True)
    ]


def _define(function: Any, instruction: str) -> None:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return getattr(builder, instruction)(*_operands(context, builder, signature, values))

    type_callable(function)(lambda _: lambda a, b: _LANES if _LANES in (a, b) else None)
    for kinds in ((_LANES, _LANES), (_LANES, types.Number), (types.Number, _LANES)):
        lower_builtin(function, *kinds)(lower)


for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    _define(getattr(operator, _name), _instruction)
    _define(getattr(operator, f"i{_name}"), _instruction)


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    kind, index = signature.args[:2]
    array = context.make_array(kind)(context, builder, values[0])
    parts = zip(cgutils.unpack_tuple(builder, values[1]), index, strict=True)
    at = [context.cast(builder, value, part_kind, types.intp) for value, part_kind in parts]
    assert kind.layout == "C" and len(at) == kind.ndim
    if context.enable_boundscheck:
        last = [*at[:-1], builder.add(at[-1], cgutils.intp_t(LANES - 1))]
        for end in (at, last):
            cgutils.get_item_pointer(context, builder, kind, array, end, boundscheck=True)
    pointer = cgutils.get_item_pointer(context, builder, kind, array, at)
    return builder.bitcast(
        pointer, ir.VectorType(context.get_data_type(kind.dtype), LANES).as_pointer()
    )


@_intrinsic
def spread(_: Any, number: Any) -> Any:
    """Into every lane."""
    return _LANES(number), lambda c, b, s, v: _operands(c, b, s, v)[0]


@_intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """The floats or signed integers from array[index] on, along the last axis, by a tuple."""
    assert array.dtype in types.real_domain | types.signed_domain

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = _address(context, builder, signature, values)
        found = builder.load(address, align=array.dtype.bitwidth // 8)
        if array.dtype == types.float32:
            return builder.fpext(found, _DOUBLES)
        return found if array.dtype == types.float64 else builder.sitofp(found, _DOUBLES)

    return _LANES(array, index), lower


@_intrinsic
def gather(_: Any, row: Any, places: Any, first: Any) -> Any:
    """row[places[first]] and the seven that follow. The row has signed integers."""
    assert row.dtype in types.signed_domain

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        def item(argument: int, index: Any) -> Any:
            kind = signature.args[argument]
            array = context.make_array(kind)(context, builder, values[argument])
            checked = context.enable_boundscheck
            at = cgutils.get_item_pointer(
                context, builder, kind, array, [index], boundscheck=checked
            )
            return builder.load(at)

        found = ir.VectorType(context.get_data_type(row.dtype), LANES)(None)
        start = context.cast(builder, values[2], first, types.intp)
        for lane in range(LANES):
            place = item(1, builder.add(start, cgutils.intp_t(lane)))
            value = item(0, context.cast(builder, place, places.dtype, types.intp))
            found = builder.insert_element(found, value, ir.IntType(32)(lane))
        return builder.sitofp(found, _DOUBLES)

    return _LANES(row, places, first), lower


@_intrinsic
def store(_: Any, array: Any, index: Any, lanes: Any) -> Any:
    assert array.dtype == types.float64

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, signature, values), align=8)

    return types.none(array, index, lanes), lower


@_intrinsic
def if_above(_: Any, value: Any, bound: Any, then: Any, otherwise: Any) -> Any:
    """Lane by lane: `then if value > bound else otherwise`."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        left, right, yes, no = _operands(context, builder, signature, values)
        return builder.select(builder.fcmp_ordered(">", left, right), yes, no)

    return _LANES(value, bound, then, otherwise), lower


@_intrinsic
def unpack(_: Any, lanes: Any) -> Any:
    """As a tuple of numbers."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        each = [builder.extract_element(values[0], ir.IntType(32)(i)) for i in range(LANES)]
        return context.make_tuple(builder, signature.return_type, each)

    return types.UniTuple(types.float64, LANES)(lanes), lower


@_intrinsic
def frexp(_: Any, lanes: Any) -> Any:
    """Positive numbers as m · 2ᵉ, with √½ ≤ m < √2."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        one = 0x3FF << 52
        root_half = 0x3FE6A09E667F3BCD
        two_to_52 = 0x433 << 52
        bits = builder.add(builder.bitcast(values[0], _WORDS), _WORDS(one - root_half))
        mantissa = builder.add(builder.and_(bits, _WORDS((1 << 52) - 1)), _WORDS(root_half))
        biased = builder.or_(builder.lshr(bits, _WORDS(52)), _WORDS(two_to_52))
        exponent = builder.fsub(builder.bitcast(biased, _DOUBLES), _DOUBLES(2.0**52 + 1023))
        parts = builder.bitcast(mantissa, _DOUBLES), exponent
        return context.make_tuple(builder, signature.return_type, parts)

    return types.UniTuple(_LANES, 2)(lanes), lower


@_intrinsic
def interpolated_power(_: Any, lanes: Any) -> Any:
    """2ˣ at whole numbers, and straight lines between them. For −1022 ≤ x ≤ 0."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        # The sum's mantissa holds x + 1023 in fixed point. Its whole part becomes the exponent.
        fixed = builder.bitcast(builder.fadd(values[0], _DOUBLES(2.0**12 + 1023)), _WORDS)
        return builder.bitcast(builder.shl(fixed, _WORDS(12)), _DOUBLES)

    return _LANES(lanes), lower


@_intrinsic
def interpolated_log2(_: Any, lanes: Any) -> Any:
    """Its inverse: log₂ x at powers of two, and straight lines between them. For x > 0."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        # The exponent and the mantissa together become the mantissa of 2¹².
        fixed = builder.lshr(builder.bitcast(values[0], _WORDS), _WORDS(12))
        shifted = builder.bitcast(builder.or_(fixed, _WORDS((1023 + 12) << 52)), _DOUBLES)
        return builder.fsub(shifted, _DOUBLES(2.0**12 + 1023))

    return _LANES(lanes), lower


@_intrinsic
def popcount(_: Any, word: Any) -> Any:
    """How many bits of one unsigned word are set."""
    return types.int64(types.uint64), lambda c, b, s, v: b.ctpop(v[0])
