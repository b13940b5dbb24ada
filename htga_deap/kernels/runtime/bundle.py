"""Bundles: dataclasses of arrays and integers that are passed to a kernel as one pointer.

Passing a named tuple of 25 arrays to a Numba function takes 4 microseconds, which is as long as a
scan, and it slows compiling. A bundle instead writes its integers, and the addresses and shapes of
its arrays, to a table once. A kernel receives the table's address, and reads fields as usual::

    @dataclass(frozen=True, eq=False)
    class Jobs(Bundle):
        due: Array

    @kernel
    def first_due_date(jobs: Jobs) -> int:
        return jobs.due[0]

The fields cannot be replaced, but the contents of the arrays can change.
"""

import hashlib
from dataclasses import dataclass, fields
from functools import cache
from typing import Any, ClassVar

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    models,
    register_model,
    unbox,
)
from numba.np.arrayobj import populate_array

from htga_deap.kernels.runtime.forward_array import ForwardArray

WORD = ir.IntType(64)


@dataclass(frozen=True, eq=False)
class Bundle:
    """The base class of bundles.

    A subclass is a frozen dataclass whose fields are integers, C-contiguous arrays, other bundles
    or function pointers. Kernels see a bool as an integer.
    """

    #: The fields that are part of the Numba type. Kernels are compiled once for each value.
    CONSTANTS: ClassVar[tuple[str, ...]] = ()
    #: Whether the arrays are typed as ``ForwardArray``, which kernels can neither slice nor index
    #: with a negative number.
    IS_FORWARD: ClassVar[bool] = False

    def __post_init__(self) -> None:
        words: list[int] = []
        members = []
        for field in fields(self):
            value = getattr(self, field.name)
            offset = len(words)
            if field.name in self.CONSTANTS:
                numba_type = _literal(value)
            elif isinstance(value, np.ndarray):
                assert value.flags.c_contiguous
                numba_type = _array_type(
                    value.dtype, value.ndim, value.flags.writeable, self.IS_FORWARD
                )
                words += [value.ctypes.data, *value.shape]
            elif hasattr(value, "address"):
                numba_type = numba.typeof(value)
                words.append(value.address)
            else:
                numba_type = types.int64
                words.append(value)
            members.append((field.name, (offset, numba_type)))
        table = np.array(words, np.int64)
        bundle_type = _bundle_type(type(self).__name__, tuple(members))
        vars(self).update(_table=table, address=table.ctypes.data, _numba_type_=bundle_type)

    def __reduce__(self) -> tuple[Any, ...]:
        # A copy has new arrays, so it needs a new table of addresses.
        return type(self), tuple(getattr(self, field.name) for field in fields(self))


class BundleType(types.Type):
    """The Numba type of a bundle. Bundles of one class and layout have the same type.

    Args:
        name: The name of the bundle's class.
        members: For each field, its offset in the bundle's table and its Numba type.
    """

    def __init__(self, name: str, members: dict[str, tuple[int, Any]]) -> None:
        self.members = members
        super().__init__(name=f"{name}_{hashlib.sha256(repr(members).encode()).hexdigest()[:16]}")

    def constant(self, name: str) -> Any:
        """Return the value of a field that is known at compile time.

        Args:
            name: One of the bundle's ``CONSTANTS``.
        """
        return self.members[name][1].literal_value


# The types are cached because every beam search creates a bundle, and creating its Numba types
# takes as long as a narrow beam search.
_literal = cache(types.literal)


@cache
def _array_type(dtype: Any, ndim: int, is_writable: bool, is_forward: bool) -> Any:
    if is_forward:
        return ForwardArray(numba.from_dtype(dtype), ndim, readonly=not is_writable)
    return types.Array(numba.from_dtype(dtype), ndim, "C", readonly=not is_writable)


@cache
def _bundle_type(name: str, members: tuple[Any, ...]) -> BundleType:
    return BundleType(name, dict(members))


@register_model(BundleType)
class _BundleModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: BundleType) -> None:
        super().__init__(manager, numba_type, WORD.as_pointer())


@unbox(BundleType)
def _unbox(numba_type: BundleType, bundle: Any, c: Any) -> Any:
    """Convert a bundle that Python passes to a kernel into the address of its table."""
    number = c.pyapi.object_getattr_string(bundle, "address")
    address = c.pyapi.long_as_voidptr(number)
    c.pyapi.decref(number)
    return NativeValue(c.builder.bitcast(address, WORD.as_pointer()))


@infer_getattr
class _Members(AttributeTemplate):
    """Gives Numba the type of ``bundle.field``."""

    key = BundleType

    def generic_resolve(self, numba_type: BundleType, name: str) -> Any:
        return types.unliteral(numba_type.members[name][1]) if name in numba_type.members else None


@lower_getattr_generic(BundleType)
def member_of(context: Any, builder: Any, numba_type: BundleType, table: Any, name: str) -> Any:
    """Emit the code that reads a field of a bundle, and return the field's LLVM value.

    Args:
        context: Numba's target context.
        builder: The LLVM instruction builder.
        numba_type: The bundle's type.
        table: The LLVM pointer to the bundle's table.
        name: The field to read.
    """
    offset, member = numba_type.members[name]

    def word(index: int) -> Any:
        value = builder.load(builder.gep(table, [WORD(offset + index)]))
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
        return value

    if member == types.int64:
        return word(0)
    if isinstance(member, types.Literal):
        return context.get_constant_generic(builder, member.literal_type, member.literal_value)
    if not isinstance(member, types.Array):
        return builder.inttoptr(word(0), WORD.as_pointer())
    shape = [word(1 + axis) for axis in range(member.ndim)]
    strides = [WORD(member.dtype.bitwidth // 8)]
    for length in reversed(shape[1:]):
        strides.insert(0, builder.mul(strides[0], length))
    array = context.make_array(member)(context, builder)
    data = builder.inttoptr(word(0), array.data.type)
    populate_array(
        array, data=data, shape=shape, strides=strides, itemsize=strides[-1], meminfo=None
    )
    return array._getvalue()
