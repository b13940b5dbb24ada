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
def _itself(_: Any, value: Any) -> Any:
    return value(value), lambda context, builder, signature, args: args[0]


_FUNCTIONS = {
    "load": load,
    "spread": spread,
    "item": item,
    "entry": entry,
    "where": where,
    "add": operator.add,
    "itself": _itself,
}


class LazyRow(types.Type):
    """A call that waits for its machine: ``operands`` may be rows, or indices with ``...``."""

    def __init__(self, function: str, operands: Any, cell: Any) -> None:
        self.function = function
        self.operands = operands
        self.cell = cell
        super().__init__(name=f"LazyRow({function}, {operands})")


@register_model(LazyRow)
class _RowModel(models.ProxyModel):
    def __init__(self, manager: Any, row: LazyRow) -> None:
        super().__init__(manager, row)
        self._proxied_model = manager.lookup(row.operands)


def _kind_at(kind: Any) -> Any:
    if isinstance(kind, LazyRow):
        return kind.cell
    if isinstance(kind, types.BaseTuple):
        return types.UniTuple(types.int64, len(kind))
    return kind


def _call_type(typing: Any, function: str, operands: Any) -> tuple[Any, Any]:
    callee = typing.resolve_value_type(_FUNCTIONS[function])
    return callee, callee.get_call_type(typing, tuple(map(_kind_at, operands)), {})


def deferred(typing: Any, function: str, *operands: Any) -> Any:
    """What an intrinsic returns that makes a row of its operands."""
    operands = tuple(map(types.unliteral, operands))
    cell = _call_type(typing, function, operands)[1].return_type
    row = LazyRow(function, types.Tuple(operands), cell)

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return context.make_tuple(builder, row.operands, args)

    return row(*operands), code


def value_at(context: Any, builder: Any, kind: Any, value: Any, k: Any) -> Any:
    """Emit the code for ``value[k]``."""
    if kind == types.ellipsis:
        return k
    if isinstance(kind, types.BaseTuple):
        parts = zip(kind, cgutils.unpack_tuple(builder, value), strict=True)
        index = [value_at(context, builder, *part, k) for part in parts]
        return cgutils.pack_array(builder, index)
    if not isinstance(kind, LazyRow):
        return value
    parts = zip(kind.operands, cgutils.unpack_tuple(builder, value), strict=True)
    operands = [value_at(context, builder, *part, k) for part in parts]
    callee, signature = _call_type(context.typing_context, kind.function, kind.operands)
    return context.get_function(callee, signature)(builder, operands)


@type_callable(operator.getitem)
def _cell_type(context: Any) -> Any:
    return lambda row, k: row.cell(row, types.int64) if isinstance(row, LazyRow) else None


@lower_builtin(operator.getitem, LazyRow, types.int64)
def _cell(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return value_at(context, builder, signature.args[0], *args)


@intrinsic
def loads(typing: Any, array: Any, index: Any) -> Any:
    return deferred(typing, "load", array, index)


@intrinsic
def spreads(typing: Any, array: Any, index: Any) -> Any:
    return deferred(typing, "spread", array, index)


@intrinsic
def items(typing: Any, array: Any, index: Any) -> Any:
    return deferred(typing, "item", array, index)


@intrinsic
def entries(typing: Any, array: Any, index: Any) -> Any:
    return deferred(typing, "entry", array, index)


@intrinsic
def same(typing: Any, value: Any) -> Any:
    return deferred(typing, "itself", value)


@intrinsic
def blend(typing: Any, mask: Any, a: Any, b: Any) -> Any:
    """LazyRow ``a`` in the lanes of the mask, and ``b`` in the others."""
    return deferred(typing, "where", mask, a, b)
