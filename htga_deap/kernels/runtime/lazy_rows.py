"""Rows: a value for each machine, read only where ``row[k]`` asks for it.

``loads(heads, (..., t))[k]`` is ``load(heads, (k, t))``, and so with the others. A row lets a scan
say once where a job's times come from, and costs nothing when compiled.
"""

import operator
from typing import Any

from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from htga_deap.kernels.runtime.vector import entry, intrinsic, item, load, spread, where


@intrinsic
def _identity(_: Any, value: Any) -> Any:
    return value(value), lambda context, builder, signature, args: args[0]


_FUNCTIONS = {
    "load": load,
    "spread": spread,
    "item": item,
    "entry": entry,
    "where": where,
    "add": operator.add,
    "identity": _identity,
}


class LazyRow(types.Type):
    """A call that waits for its machine: ``operands`` may be rows, or indices with ``...``."""

    def __init__(self, function: str, operands: Any, element_type: Any) -> None:
        self.function = function
        self.operands = operands
        self.element_type = element_type
        super().__init__(name=f"LazyRow({function}, {operands})")


@register_model(LazyRow)
class _RowModel(models.ProxyModel):
    def __init__(self, manager: Any, row: LazyRow) -> None:
        super().__init__(manager, row)
        self._proxied_model = manager.lookup(row.operands)


def _type_at(numba_type: Any) -> Any:
    if isinstance(numba_type, LazyRow):
        return numba_type.element_type
    if isinstance(numba_type, types.BaseTuple):
        return types.UniTuple(types.int64, len(numba_type))
    return numba_type


def _call_type(typing: Any, function: str, operands: Any) -> tuple[Any, Any]:
    callee = typing.resolve_value_type(_FUNCTIONS[function])
    return callee, callee.get_call_type(typing, tuple(map(_type_at, operands)), {})


def make_row(typing: Any, function: str, *operands: Any) -> Any:
    """What an intrinsic returns that makes a row of its operands."""
    operands = tuple(map(types.unliteral, operands))
    element_type = _call_type(typing, function, operands)[1].return_type
    row = LazyRow(function, types.Tuple(operands), element_type)

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return context.make_tuple(builder, row.operands, args)

    return row(*operands), code


def value_at(context: Any, builder: Any, numba_type: Any, value: Any, k: Any) -> Any:
    """Emit the code for ``value[k]``."""
    if numba_type == types.ellipsis:
        return k
    if isinstance(numba_type, types.BaseTuple):
        parts = zip(numba_type, cgutils.unpack_tuple(builder, value), strict=True)
        index = [value_at(context, builder, *part, k) for part in parts]
        return cgutils.pack_array(builder, index)
    if not isinstance(numba_type, LazyRow):
        return value
    parts = zip(numba_type.operands, cgutils.unpack_tuple(builder, value), strict=True)
    operands = [value_at(context, builder, *part, k) for part in parts]
    callee, signature = _call_type(context.typing_context, numba_type.function, numba_type.operands)
    return context.get_function(callee, signature)(builder, operands)


@type_callable(operator.getitem)
def _getitem_type(context: Any) -> Any:
    return lambda row, k: row.element_type(row, types.int64) if isinstance(row, LazyRow) else None


@lower_builtin(operator.getitem, LazyRow, types.int64)
def _getitem(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return value_at(context, builder, signature.args[0], *args)


@intrinsic
def loads(typing: Any, array: Any, index: Any) -> Any:
    return make_row(typing, "load", array, index)


@intrinsic
def spreads(typing: Any, array: Any, index: Any) -> Any:
    return make_row(typing, "spread", array, index)


@intrinsic
def items(typing: Any, array: Any, index: Any) -> Any:
    return make_row(typing, "item", array, index)


@intrinsic
def entries(typing: Any, array: Any, index: Any) -> Any:
    return make_row(typing, "entry", array, index)


@intrinsic
def constant_row(typing: Any, value: Any) -> Any:
    return make_row(typing, "identity", value)


@intrinsic
def blend(typing: Any, mask: Any, a: Any, b: Any) -> Any:
    """LazyRow ``a`` in the lanes of the mask, and ``b`` in the others."""
    return make_row(typing, "where", mask, a, b)
