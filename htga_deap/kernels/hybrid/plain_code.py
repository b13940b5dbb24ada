"""Letting kernels call the decoders' plain Python functions, so that each rule is written once."""

import inspect
from functools import cache
from types import ModuleType
from typing import Any

from numba.extending import overload, register_jitable

from htga_deap.flowshop.decoders import dispatch_rule, machine_rule
from htga_deap.flowshop.flows import larger
from htga_deap.kernels.runtime.vector import later, lowest_bit

# Faster replacements, in compiled code, for the rules' helpers.
_REPLACEMENTS: dict[Any, Any] = {
    larger: lambda a, b: later(a, b),
    machine_rule.smaller: lambda a, b: a + b - later(a, b),
    dispatch_rule.lowest_bit: lambda word: lowest_bit(word),
}


def register_with_numba(*modules: ModuleType) -> None:
    """Let kernels call all functions of some modules. The calls are inlined.

    Args:
        *modules: Modules whose functions use only loops and integers. Repeats do no harm.
    """
    for module in modules:
        for _, function in inspect.getmembers(module, inspect.isfunction):
            _register(function)


@cache
def _register(function: Any) -> None:
    options = {"_nrt": False, "forceinline": True, "error_model": "numpy"}
    if function in _REPLACEMENTS:
        overload(function, jit_options=options, strict=False)(lambda *_: _REPLACEMENTS[function])
    else:
        register_jitable(**options)(function)
