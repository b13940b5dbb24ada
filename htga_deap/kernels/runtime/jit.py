"""The decorators that compile kernels, and their Numba options."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core.types import unliteral

from htga_deap.errors import InputError
from htga_deap.kernels.runtime.cache import enable_cache

Function = TypeVar("Function", bound=Callable[..., Any])


def check_compiler() -> None:
    """Raise an ``InputError`` if Numba's compiler is switched off."""
    if numba.config.DISABLE_JIT:
        raise InputError(
            "NUMBA_DISABLE_JIT is set, but the search needs Numba's compiler. Unset it. To debug "
            "a user-defined function, give it the setting 'compiled: false'."
        )


def _compile(function: Function, **options: bool) -> Function:
    if numba.config.DISABLE_JIT:  # importing must still work; see check_compiler
        return function
    # Kernels allocate nothing, so reference counting (_nrt) would only slow them.
    options |= {"_nrt": False, "no_cfunc_wrapper": True}
    compiled: Any = numba.jit(nopython=True, error_model="numpy", **options)(function)
    # By default, Numba compiles another copy for each constant argument that a caller passes.
    template = compiled.get_call_template
    compiled.get_call_template = lambda args, names: template([*map(unliteral, args)], names)
    enable_cache(compiled)
    return cast(Function, compiled)


def kernel(function: Function) -> Function:
    """Compile a ``function`` that Python or kernels call. It runs without the GIL."""
    return _compile(function, nogil=True)


def inner(function: Function) -> Function:
    """Compile a ``function`` that only kernels call."""
    return _compile(function, no_cpython_wrapper=True)


def inline(function: Function) -> Function:
    """Compile a small ``function`` into every kernel that calls it."""
    return _compile(function, no_cpython_wrapper=True, forceinline=True)
