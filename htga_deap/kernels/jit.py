"""How kernels are compiled."""

import pickle
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba.core.types import unliteral

from htga_deap.kernels.cache import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])


def _compile(function: Function, **options: bool) -> Function:
    folder, before = cache_folder(), numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)
    try:
        # Kernels allocate nothing, so reference counting (_nrt) would only slow them.
        options |= {"cache": folder is not None, "_nrt": False, "no_cfunc_wrapper": True}
        compiled: Any = numba.jit(nopython=True, error_model="numpy", **options)(function)
    finally:
        numba.config.CACHE_DIR = before
    # Left alone, Numba compiles one more copy for each constant that a caller passes.
    template = compiled.get_call_template
    compiled.get_call_template = lambda args, names: template([*map(unliteral, args)], names)
    if folder:
        # Loading would first import all of Numba's library and SciPy's BLAS, which takes most of a
        # second, and which our kernels do not use.
        compiled._cache.load_overload = _tolerant(compiled._cache._load_overload)
    return cast(Function, compiled)


def _tolerant(load: Callable[..., Any]) -> Callable[..., Any]:
    """A damaged cache file counts as a miss."""

    def load_or_miss(*args: Any) -> Any:
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            return load(*args)

    return load_or_miss


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It runs without the GIL."""
    return _compile(function, nogil=True)


def inner(function: Function) -> Function:
    """Compile a function that only kernels call."""
    return _compile(function, no_cpython_wrapper=True)


def inline(function: Function) -> Function:
    """Compile a small function into every kernel that calls it."""
    return _compile(function, no_cpython_wrapper=True, forceinline=True)
