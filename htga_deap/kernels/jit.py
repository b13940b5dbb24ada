"""How kernels are compiled, and where the compiled code is kept."""

import getpass
import hashlib
import os
import pickle
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.types import unliteral
from platformdirs import user_cache_path

Function = TypeVar("Function", bound=Callable[..., Any])
TRACED = ("flows", "objectives", "dispatch", "floor", "hours")  # of flowshop; kernels hold them


@cache
def cache_folder() -> Path | None:
    """The first writable place for compiled code, or None if there is none.

    Numba misses a change to a called kernel in another file, so the folder is named after the
    text of all that is compiled. It is never inside the install, which may be read-only.
    """
    kernels = Path(__file__).parent
    traced = [kernels.parent / "flowshop" / f"{name}.py" for name in TRACED]
    files = [*sorted(kernels.glob("*.py")), *traced]
    sources = b"".join(path.read_bytes() for path in files)
    name = f"numba-{numba.__version__}-{hashlib.sha256(sources).hexdigest()[:16]}"
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    user = os.getuid() if hasattr(os, "getuid") else getpass.getuser()
    roots = [Path(chosen, "htga-deap")] if chosen else []
    roots += [user_cache_path("htga-deap"), Path(tempfile.gettempdir(), f"htga-deap-{user}")]
    for root in roots:
        try:
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            # Cached code gets executed, so another user's folder will not do.
            if isinstance(user, int) and root.stat().st_uid != user:
                continue
            (root / name).mkdir(exist_ok=True)
            tempfile.TemporaryFile(dir=root / name).close()
        except OSError:
            continue
        return root / name
    return None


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
