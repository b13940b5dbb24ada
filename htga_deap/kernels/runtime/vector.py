"""An explicit SIMD vector of 32 lanes for Numba, and fast access to single array elements.

The vector is an LLVM vector, which LLVM maps to the registers that the CPU has, so no instruction
set is named here. Vectors support ``+ - * /`` and the comparisons ``< <= ==``. A comparison gives a
*mask*, which is a vector of booleans.

An ``index`` is always a tuple. Omitted trailing indices are zero. No index may be negative, which
saves the test that Numba otherwise makes on every access.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic as numba_intrinsic
from numba.extending import lower_builtin, models, register_model, type_callable

LANES = 32

# An intrinsic's first parameter is a typing context that callers do not pass. This annotation
# hides the mismatch from mypy.
intrinsic: Callable[[Callable[..., Any]], Any] = numba_intrinsic


class Vector(types.Type):
    """The Numba type of a vector whose lanes have the type ``dtype``."""

    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(name=f"Vector({dtype})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        lane = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(lane, LANES))


MASK, REALS = Vector(types.boolean), Vector(types.float64)


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    """Emit the address of ``array[index]``, where those are an intrinsic's first two arguments."""
    # Have LLVM optimise the calling kernel for size, so that it does not unroll loops. Loops over a
    # few machines gain nothing by unrolling, which slows compiling.
    builder.function.attributes.add("optsize")
    array, index = signature.args[:2]
    given = zip(cgutils.unpack_tuple(builder, args[1]), index, strict=True)
    indices = [context.cast(builder, value, numba_type, types.intp) for value, numba_type in given]
    indices += [context.get_constant(types.intp, 0)] * (array.ndim - len(indices))
    view = context.make_array(array)(context, builder, args[0])
    return cgutils.get_item_pointer(context, builder, array, view, indices)


def _shuffle(builder: Any, a: Any, b: Any, lanes: list[int]) -> Any:
    return builder.shuffle_vector(a, b, ir.Constant(ir.VectorType(ir.IntType(32), LANES), lanes))


def _broadcast(builder: Any, value: Any) -> Any:
    empty = ir.Constant(ir.VectorType(value.type, LANES), ir.Undefined)
    first = builder.insert_element(empty, value, ir.IntType(32)(0))
    return _shuffle(builder, first, empty, [0] * LANES)


def _is_real(numba_type: Any) -> bool:
    return isinstance(getattr(numba_type, "dtype", numba_type), types.Float)


def _compare(builder: Any, numba_type: Any, symbol: str, a: Any, b: Any) -> Any:
    return (builder.fcmp_ordered if _is_real(numba_type) else builder.icmp_signed)(symbol, a, b)


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """Return a vector of the 32 consecutive elements of ``array`` that start at ``index``."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector = context.get_value_type(signature.return_type)
        address = builder.bitcast(_address(context, builder, signature, args), vector.as_pointer())
        return builder.load(address, align=1, typ=vector)

    return Vector(array.dtype)(array, index), code


@intrinsic
def store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    """Write a ``vector`` to the 32 consecutive elements of ``array`` that start at ``index``."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> None:
        address = _address(context, builder, signature, args)
        builder.store(args[2], builder.bitcast(address, args[2].type.as_pointer()), align=1)

    return (types.void(array, index, vector), code) if vector.dtype == array.dtype else None


@intrinsic
def item(_: Any, array: Any, index: Any) -> Any:
    """Return the element of ``array`` at ``index``, as a 64-bit integer."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        value = builder.load(_address(context, builder, signature, args))
        return context.cast(builder, value, array.dtype, types.int64)

    return types.int64(array, index), code


@intrinsic
def entry(_: Any, array: Any, index: Any) -> Any:
    """Return the element of ``array`` at ``index``, in the array's element type."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args))

    return array.dtype(array, index), code


def opaque(builder: Any, integer: Any) -> Any:
    """Return the same integer, passed through empty inline assembly that the optimiser cannot read.

    LLVM turns a plain ``max`` in the completion-time recurrence into a branch, which is
    mispredicted so often that the loop takes twice as long or more. This hides the pattern.

    Args:
        builder: The LLVM instruction builder.
        integer: The LLVM value to hide.
    """
    identity = ir.FunctionType(integer.type, [integer.type])
    return builder.asm(identity, "", "=r,0", [integer], side_effect=False)


@intrinsic
def later(_: Any, a: Any, b: Any) -> Any:
    """Return the larger of the integers ``a`` and ``b``, without a branch."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        is_first = builder.icmp_signed(">", args[0], opaque(builder, args[1]))
        larger = builder.select(is_first, *args)
        larger.set_metadata("unpredictable", builder.module.add_metadata([]))
        return larger

    return types.int64(types.int64, types.int64), code


@intrinsic
def put(_: Any, array: Any, index: Any, value: Any) -> Any:
    """Write ``value`` to the element of ``array`` at ``index``."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> None:
        narrowed = context.cast(builder, args[2], signature.args[2], array.dtype)
        builder.store(narrowed, _address(context, builder, signature, args))

    return types.void(array, index, value), code


@intrinsic
def peek(_: Any, array: Any, index: Any) -> Any:
    """Read the element of ``array`` at ``index`` atomically, as other threads may write it."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load_atomic(_address(context, builder, signature, args), "monotonic", 8)

    return array.dtype(array, index), code


@intrinsic
def spread(_: Any, array: Any, index: Any) -> Any:
    """Return a vector with the element of ``array`` at ``index`` in every lane."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _broadcast(builder, builder.load(_address(context, builder, signature, args)))

    return Vector(array.dtype)(array, index), code


@intrinsic
def splat(_: Any, like: Any, value: Any) -> Any:
    """Return a vector with ``value`` in every lane, in the element type of the array ``like``."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _broadcast(builder, context.cast(builder, args[1], signature.args[1], like.dtype))

    return Vector(like.dtype)(like, value), code


@intrinsic
def lane_numbers(_: Any, like: Any) -> Any:
    """Return the vector 0, 1, ..., 31, in the element type of the array ``like``."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return ir.Constant(context.get_value_type(signature.return_type), list(range(LANES)))

    return Vector(like.dtype)(like), code


@intrinsic
def maximum(_: Any, a: Any, b: Any) -> Any:
    """Return the maximum of the vectors or floats ``a`` and ``b``, in one instruction."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.select(_compare(builder, a, ">", *args), *args)

    return a(a, a), code


@intrinsic
def minimum(_: Any, a: Any, b: Any) -> Any:
    """Return the minimum of the vectors or floats ``a`` and ``b``, in one instruction."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.select(_compare(builder, a, "<", *args), *args)

    return a(a, a), code


@intrinsic
def add_saturating(_: Any, a: Any, b: Any) -> Any:
    """Return the sum of the integer vectors ``a`` and ``b``.

    With 16-bit lanes, a sum that does not fit becomes the largest value. Wider lanes are added as
    usual, because processors have no such instruction for them.
    """

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        if a.dtype.bitwidth != 16:
            return builder.add(*args)
        vector = args[0].type
        function_type = ir.FunctionType(vector, [vector, vector])
        name = f"llvm.sadd.sat.v{LANES}i16"
        function = cgutils.get_or_insert_function(builder.module, function_type, name)
        return builder.call(function, args)

    return a(a, a), code


@intrinsic
def lane_of(_: Any, vector: Any, lane: Any) -> Any:
    """Return the element in one ``lane`` of a ``vector``."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.extract_element(*args)

    return vector.dtype(vector, types.int64), code


@intrinsic
def where(_: Any, mask: Any, a: Any, b: Any) -> Any:
    """Return a vector with ``a`` in the lanes that ``mask`` selects, and ``b`` in the others."""
    return a(MASK, a, a), lambda context, builder, signature, args: builder.select(*args)


@intrinsic
def to_doubles(_: Any, vector: Any) -> Any:
    """Convert a ``vector`` of integers to doubles, in which sums of times are still exact."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.sitofp(args[0], context.get_value_type(REALS))

    return REALS(vector), code


@intrinsic
def interleave(_: Any, a: Any, b: Any) -> Any:
    """Return the lanes of ``a`` and ``b`` alternately (a0, b0, a1, b1, ...), as two vectors."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        lanes = [lane // 2 + lane % 2 * LANES for lane in range(2 * LANES)]
        halves = [
            _shuffle(builder, args[0], args[1], half) for half in (lanes[:LANES], lanes[LANES:])
        ]
        return context.make_tuple(builder, signature.return_type, halves)

    return types.UniTuple(a, 2)(a, a), code


@intrinsic
def add_lanes(_: Any, vector: Any) -> Any:
    """Return the sum of a floating-point ``vector``, added in the same order on every CPU."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        total = args[0]
        half = LANES // 2
        while half:
            upper = _shuffle(builder, total, total, [half + lane % half for lane in range(LANES)])
            total = builder.fadd(total, upper)
            half //= 2
        return builder.extract_element(total, ir.IntType(32)(0))

    return vector.dtype(vector), code


@intrinsic
def bits(_: Any, mask: Any) -> Any:
    """Return a ``mask`` as a bit set: an integer whose lowest bit is lane 0."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.zext(builder.bitcast(args[0], ir.IntType(LANES)), ir.IntType(64))

    return types.int64(MASK), code


@intrinsic
def mask_of(_: Any, lanes: Any) -> Any:
    """Return the bit set ``lanes`` as a mask. This is the inverse of ``bits``."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.bitcast(
            builder.trunc(args[0], ir.IntType(LANES)), context.get_value_type(MASK)
        )

    return MASK(types.int64), code


@intrinsic
def count_bits(_: Any, lanes: Any) -> Any:
    """Return the number of set bits in the integer ``lanes``."""
    return types.int64(types.int64), lambda context, builder, signature, args: builder.ctpop(*args)


@intrinsic
def lowest_bit(_: Any, lanes: Any) -> Any:
    """Return the index of the lowest set bit in the integer ``lanes``, or 64 if there is none."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], ir.IntType(1)(0))

    return types.int64(types.int64), code


def _define(function: Any, name: str) -> None:
    """Define an operator on vectors. ``name`` is an LLVM instruction or a comparison symbol."""

    @type_callable(function)
    def typing(context: Any) -> Any:
        def result(a: Any, b: Any) -> Any:
            if isinstance(a, Vector) and a == b:
                return a if name.isalpha() else MASK
            return None

        return result

    @lower_builtin(function, Vector, Vector)
    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        if not name.isalpha():
            return _compare(builder, signature.args[0], name, *args)
        return getattr(builder, "f" + name if _is_real(signature.args[0]) else name)(*args)


_define(operator.add, "add")
_define(operator.sub, "sub")
_define(operator.mul, "mul")
_define(operator.truediv, "div")
_define(operator.lt, "<")
_define(operator.le, "<=")
_define(operator.eq, "==")
