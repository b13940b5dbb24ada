"""Named arrays and integers that reach a kernel as one pointer.

A named tuple of 25 arrays takes 4 microseconds to pass in, as long as a scan, and slows
compiling. A bundle writes addresses and shapes to a table once, and kernels read that.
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
    """Base of frozen dataclasses of integers, C-contiguous arrays, bundles and links."""

    #: Fields that are part of the type: kernels are compiled anew for each of their values.
    CONSTANTS: ClassVar[tuple[str, ...]] = ()
    #: Whether kernels take only single cells of its arrays, and none by a negative index.
    IS_FORWARD: ClassVar[bool] = False

    def __post_init__(self) -> None:
        words: list[int] = []
        members = []
        for field in fields(self):
            value = getattr(self, field.name)
            offset = len(words)
            if field.name in self.CONSTANTS:
                kind = _literal(value)
            elif isinstance(value, np.ndarray):
                assert value.flags.c_contiguous
                kind = _array_type(value.dtype, value.ndim, value.flags.writeable, self.IS_FORWARD)
                words += [value.ctypes.data, *value.shape]
            elif hasattr(value, "address"):
                kind = numba.typeof(value)
                words.append(value.address)
            else:
                kind = types.int64
                words.append(value)
            members.append((field.name, (offset, kind)))
        table = np.array(words, np.int64)
        kind = _bundle_type(type(self).__name__, tuple(members))
        vars(self).update(_table=table, address=table.ctypes.data, _numba_type_=kind)

    def __reduce__(self) -> tuple[Any, ...]:
        # A copy needs a table of its own addresses.
        return type(self), tuple(getattr(self, field.name) for field in fields(self))


class BundleType(types.Type):
    def __init__(self, name: str, members: dict[str, tuple[int, Any]]) -> None:
        self.members = members
        super().__init__(name=f"{name}_{hashlib.sha256(repr(members).encode()).hexdigest()[:16]}")

    def constant(self, name: str) -> Any:
        return self.members[name][1].literal_value


# Making Numba's types takes as long as a narrow beam, which makes a bundle each time.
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
    def __init__(self, manager: Any, kind: BundleType) -> None:
        super().__init__(manager, kind, WORD.as_pointer())


@unbox(BundleType)
def _unbox(kind: BundleType, bundle: Any, c: Any) -> Any:
    number = c.pyapi.object_getattr_string(bundle, "address")
    address = c.pyapi.long_as_voidptr(number)
    c.pyapi.decref(number)
    return NativeValue(c.builder.bitcast(address, WORD.as_pointer()))


@infer_getattr
class _Members(AttributeTemplate):
    key = BundleType

    def generic_resolve(self, kind: BundleType, name: str) -> Any:
        return types.unliteral(kind.members[name][1]) if name in kind.members else None


@lower_getattr_generic(BundleType)
def member_of(context: Any, builder: Any, kind: BundleType, table: Any, name: str) -> Any:
    offset, member = kind.members[name]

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
