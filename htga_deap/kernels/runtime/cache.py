"""The disk cache of compiled code.

It replaces Numba's ``cache=True``, which misses changes to a function that is called from another
file, and can crash on a damaged file. Here a damaged cache or a full disk only costs the time to
compile again.
"""

import getpass
import hashlib
import os
import pickle
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache
from numba.core.serialize import dumps
from platformdirs import user_cache_path


@cache
def cache_folder() -> Path | None:
    """Return the first writable folder for compiled code, or None if there is none.

    The candidates are in ``NUMBA_CACHE_DIR``, the user's cache folder and the temporary folder.
    The installed package is not used, because it may be read-only. The folder is named after a hash
    of all source files that kernels may compile, so any change to them starts an empty cache.
    """
    package = Path(__file__).parents[2]
    # The kernels also compile the flows, objectives and dispatching rule in `flowshop`.
    files = sorted([*package.glob("kernels/**/*.py"), *package.glob("flowshop/**/*.py")])
    sources = b"".join(path.read_bytes() for path in files)
    name = f"numba-{numba.__version__}-{hashlib.sha256(sources).hexdigest()[:16]}"
    configured = os.environ.get("NUMBA_CACHE_DIR")
    user = os.getuid() if hasattr(os, "getuid") else getpass.getuser()
    roots = [Path(configured, "htga-deap")] if configured else []
    roots += [user_cache_path("htga-deap"), Path(tempfile.gettempdir(), f"htga-deap-{user}")]
    for root in roots:
        try:
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            # Cached code gets executed, so a folder that belongs to another user is unsafe.
            if isinstance(user, int) and root.stat().st_uid != user:
                continue
            (root / name).mkdir(exist_ok=True)
            tempfile.TemporaryFile(dir=root / name).close()
        except OSError:
            continue
        return root / name
    return None


def sealed(content: bytes) -> bytes:
    """Return the content with its SHA-256 checksum in front.

    Args:
        content: The bytes to store.
    """
    return hashlib.sha256(content).digest() + content


def unsealed(stored: bytes) -> bytes:
    """Return the content without its checksum.

    Args:
        stored: What ``sealed`` returned.

    Raises:
        ValueError: If a byte has changed.
    """
    content = stored[hashlib.sha256().digest_size :]
    if sealed(content) != stored:
        raise ValueError("The checksum does not match the content.")
    return content


def enable_cache(dispatcher: Any) -> None:
    """Cache a Numba function in ``cache_folder()``. If that is impossible, leave it uncached.

    Args:
        dispatcher: What ``numba.jit`` returned.
    """
    folder = cache_folder()
    previous = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)
    try:
        with suppress(RuntimeError):  # Numba found no folder to cache in
            function_cache = _KernelCache(dispatcher.py_func) if folder else None
            # Numba falls back to a folder beside the source, where it would miss changes.
            if function_cache and Path(function_cache.cache_path).is_relative_to(str(folder)):
                dispatcher._cache = function_cache
    finally:
        numba.config.CACHE_DIR = previous


class _KernelCache(FunctionCache):
    """Numba's cache of one function, with checksums, a faster load, and no error on a full disk."""

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        self._cache_file: Any = _ChecksummedFiles(self._cache_file)

    def load_overload(self, signature: Any, context: Any) -> Any:
        # The base method first imports Numba's whole library and SciPy's BLAS. That takes most
        # of a second, and the kernels use neither.
        return self._load_overload(signature, context)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):
            self._save_overload(signature, compiled)


class _ChecksummedFiles:
    """Numba's index and data files, with checksums because running damaged code would crash."""

    def __init__(self, files: Any) -> None:
        self._files = files
        self.flush = files.flush

    def load(self, key: Any) -> Any:
        with suppress(Exception):  # a damaged pickle may raise anything
            stored_key, code = pickle.loads(unsealed(self._files.load(key)))
            # After a failed write, the index may name the file of another signature.
            return code if stored_key == key else None

    def save(self, key: Any, code: Any) -> None:
        stored = sealed(dumps((key, code)))
        try:
            self._files.save(key, stored)
        except OSError:
            raise
        except Exception:  # the index is damaged
            self._files.flush()
            self._files.save(key, stored)
