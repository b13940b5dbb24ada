"""Forward arrays, which kernels index with the usual syntax but never with a negative index.

Numba tests every index for being negative, which doubles the instructions of a plain loop. This
array type omits the test. The dispatching rule needs it, because that code also runs as Python and
so cannot use ``item`` and ``put`` from ``vector.py``.
"""

import operator
from typing import Any

from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model


class ForwardArray(types.Array):
    """The Numba type of a C-contiguous array that is only accessed one element at a time.

    Args:
        dtype: The Numba type of the elements.
        ndim: The number of axes.
        readonly: Whether writing is forbidden.
    """

    def __init__(self, dtype: Any, ndim: int, readonly: bool) -> None:
        name = f"ForwardArray({dtype}, {ndim}, {readonly})"
        super().__init__(dtype, ndim, "C", readonly=readonly, name=name)


register_model(ForwardArray)(models.ArrayModel)


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    array, index = signature.args[:2]
    is_tuple = isinstance(index, types.BaseTuple)
    indices = cgutils.unpack_tuple(builder, args[1]) if is_tuple else [args[1]]
    assert len(indices) == array.ndim
    view = context.make_array(array)(context, builder, args[0])
    return cgutils.get_item_pointer(context, builder, array, view, indices)


@lower_builtin(operator.getitem, ForwardArray, types.Integer)
@lower_builtin(operator.getitem, ForwardArray, types.BaseTuple)
def _get(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.load(_address(context, builder, signature, args))


@lower_builtin(operator.setitem, ForwardArray, types.Integer, types.Any)
@lower_builtin(operator.setitem, ForwardArray, types.BaseTuple, types.Any)
def _set(context: Any, builder: Any, signature: Any, args: Any) -> None:
    value = context.cast(builder, args[2], signature.args[2], signature.args[0].dtype)
    builder.store(value, _address(context, builder, signature, args))
