"""Lazy rows: one value per machine, each of which is read only when ``row[k]`` asks for it.

A row is made from an array and an index in which ``...`` stands for the machine. For example,
``loads(heads, (..., t))[k]`` is ``load(heads, (k, t))``. With a row, a scan states once where a
job's times come from, and passes them to the recurrence. A lazy row exists only at compile time, so
it costs nothing. In this module, *row* always means a lazy row.
"""

import operator
from typing import Any

from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from htga_deap.kernels.runtime.vector import entry, intrinsic, item, load, spread, where


@intrinsic
def _identity(_: Any, value: Any) -> Any:
    """Return the value unchanged."""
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
    """The Numba type of a row: a function call that is delayed until the machine is known.

    Args:
        function: The name of the function, which is a key of ``_FUNCTIONS``.
        operands: The tuple type of its operands. These may be rows, or indices that contain
            ``...``.
        element_type: The type of ``row[k]``.
    """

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
    """Return the type that an operand has once the machine is known."""
    if isinstance(numba_type, LazyRow):
        return numba_type.element_type
    if isinstance(numba_type, types.BaseTuple):
        return types.UniTuple(types.int64, len(numba_type))
    return numba_type


def _call_type(typing: Any, function: str, operands: Any) -> tuple[Any, Any]:
    """Return the Numba type of a row's function, and its signature for these operands."""
    callee = typing.resolve_value_type(_FUNCTIONS[function])
    return callee, callee.get_call_type(typing, tuple(map(_type_at, operands)), {})


def make_row(typing: Any, function: str, *operands: Any) -> Any:
    """Return the signature and the code generator of an intrinsic that makes a row.

    Args:
        typing: Numba's typing context.
        function: The name of the function that ``row[k]`` calls.
        *operands: The Numba types of its operands.
    """
    operands = tuple(map(types.unliteral, operands))
    element_type = _call_type(typing, function, operands)[1].return_type
    row = LazyRow(function, types.Tuple(operands), element_type)

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return context.make_tuple(builder, row.operands, args)

    return row(*operands), code


def value_at(context: Any, builder: Any, numba_type: Any, value: Any, k: Any) -> Any:
    """Emit the code that evaluates a row or an operand at one machine, and return the LLVM value.

    Args:
        context: Numba's target context.
        builder: The LLVM instruction builder.
        numba_type: The type of ``value``.
        value: A row, an index with ``...``, or any other operand, which is returned unchanged.
        k: The machine, as an LLVM integer.
    """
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
def loads(_typing: Any, array: Any, index: Any) -> Any:
    """Return a row of vectors, each of which holds 32 consecutive elements (see ``load``).

    Args:
        array: The array to read.
        index: A tuple in which ``...`` stands for the machine.
    """
    return make_row(_typing, "load", array, index)


@intrinsic
def spreads(_typing: Any, array: Any, index: Any) -> Any:
    """Return a row of vectors, each of which holds one element in all lanes (see ``spread``).

    Args:
        array: The array to read.
        index: A tuple in which ``...`` stands for the machine.
    """
    return make_row(_typing, "spread", array, index)


@intrinsic
def items(_typing: Any, array: Any, index: Any) -> Any:
    """Return a row of 64-bit integers (see ``item``).

    Args:
        array: The array to read.
        index: A tuple in which ``...`` stands for the machine.
    """
    return make_row(_typing, "item", array, index)


@intrinsic
def entries(_typing: Any, array: Any, index: Any) -> Any:
    """Return a row of numbers of the array's element type (see ``entry``).

    Args:
        array: The array to read.
        index: A tuple in which ``...`` stands for the machine.
    """
    return make_row(_typing, "entry", array, index)


@intrinsic
def constant_row(_typing: Any, value: Any) -> Any:
    """Return a row that has the same ``value`` for every machine."""
    return make_row(_typing, "identity", value)


@intrinsic
def blend(_typing: Any, mask: Any, a: Any, b: Any) -> Any:
    """Return a row with row ``a`` in the lanes that ``mask`` selects, and ``b`` in the others."""
    return make_row(_typing, "where", mask, a, b)
