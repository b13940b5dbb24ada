"""Function pointers: compiled functions that kernels call by their address.

The searches reach a shop only through function pointers. So they are compiled once for all shops, a
scan is compiled only if the run needs it, and a user-defined function does not cause anything else
to be compiled again.
"""

from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model

from htga_deap.kernels.runtime.bundle import WORD, Bundle
from htga_deap.kernels.runtime.vector import intrinsic


class FunctionPointer:
    """A compiled function with a bundle bound to its first parameter. Only kernels can call it.

    Args:
        signature: The Numba signature of the function, without its first parameter.
        function: The Numba function.
        bundle: The first argument of every call.
        *calls: The function pointers that the function calls. ``connect`` connects them too.
    """

    def __init__(
        self, signature: Any, function: Any, bundle: Bundle, *calls: "FunctionPointer"
    ) -> None:
        self._calls = calls
        self._function = function
        self._bundle = bundle
        self._signature = signature
        self._table = np.array([0, vars(bundle)["address"]], np.int64)
        self._is_connected = False
        self._numba_type_ = _PointerType(signature)
        self.address = self._table.ctypes.data

    def __call__(self, *arguments: Any) -> Any:
        raise TypeError("A FunctionPointer can only be called from compiled code.")

    def connect(self) -> None:
        """Compile the function or load it from the cache. This must precede the first call."""
        if self._is_connected:
            return
        for callee in self._calls:
            callee.connect()
        argument_types = (numba.typeof(self._bundle), *self._signature.args)
        if argument_types not in self._function.overloads:
            self._function.compile(argument_types)
        compiled = self._function.overloads[argument_types]
        assert compiled.signature.return_type == self._signature.return_type
        self._table[0] = compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name)
        self._is_connected = True


class _PointerType(types.Callable):
    """The Numba type of a function pointer. It depends on the signature alone."""

    def __init__(self, signature: Any) -> None:
        self.signature = signature
        super().__init__(name=f"FunctionPointer({signature})")

    def get_call_type(self, context: Any, args: Any, names: Any) -> Any:
        return self.signature.replace(recvr=self)

    def get_call_signatures(self) -> Any:
        return [self.signature], False

    def get_impl_key(self, signature: Any) -> Any:
        return _PointerType


@register_model(_PointerType)
class _PointerModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: _PointerType) -> None:
        super().__init__(manager, numba_type, WORD.as_pointer())


@lower_builtin(_PointerType, _PointerType, types.VarArg(types.Any))
def _call(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    """Emit a call through a pointer's table, which holds the function and its bundle."""
    table, *arguments = args
    function, bundle = (builder.load(builder.gep(table, [WORD(entry)])) for entry in (0, 1))
    convention = context.call_conv
    # The bundle replaces the function pointer as the first argument. Both are one pointer, so the
    # signature stays valid.
    function_type = convention.get_function_type(signature.return_type, signature.args)
    status, result = convention.call_function(
        builder,
        builder.inttoptr(function, function_type.as_pointer()),
        signature.return_type,
        signature.args,
        [builder.inttoptr(bundle, WORD.as_pointer()), *arguments],
    )
    with cgutils.if_unlikely(builder, status.is_error):
        convention.return_status_propagate(builder, status)
    return result


@intrinsic
def call_python(_: Any, address: Any, number: Any) -> Any:
    """Call the ``ctypes`` callback at ``address``, which takes the integer ``number``.

    The callback acquires the GIL itself. It returns nothing, and must not raise an exception.
    """

    def code(context: Any, builder: Any, signature: Any, args: Any) -> None:
        function_type = ir.FunctionType(ir.VoidType(), [WORD])
        builder.call(builder.inttoptr(args[0], function_type.as_pointer()), [args[1]])

    return types.void(types.int64, types.int64), code
