"""Where compiled code is kept. A cache that is damaged or full only costs time."""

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
    """The first writable place for compiled code, or None if there is none.

    Numba misses a change to a called kernel in another file, so the folder is named after the
    text of all that is compiled. It is never inside the install, which may be read-only.
    """
    package = Path(__file__).parents[2]
    # The kernels also compile the flows, the objectives and the dispatching rule of `flowshop`.
    files = sorted([*package.glob("kernels/**/*.py"), *package.glob("flowshop/**/*.py")])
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


def sealed(content: bytes) -> bytes:
    return hashlib.sha256(content).digest() + content


def unsealed(stored: bytes) -> bytes:
    """Raises ``ValueError`` if a byte has changed."""
    content = stored[hashlib.sha256().digest_size :]
    if sealed(content) != stored:
        raise ValueError("damaged")
    return content


def keep_compiled(dispatcher: Any) -> None:
    """Cache a Numba function in our folder, if that can be done."""
    folder = cache_folder()
    before = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)
    try:
        with suppress(RuntimeError):  # Numba found no place
            kept = _Cache(dispatcher.py_func) if folder else None
            # Its second choice is beside the source, where it would miss changes.
            if kept and Path(kept.cache_path).is_relative_to(str(folder)):
                dispatcher._cache = kept
    finally:
        numba.config.CACHE_DIR = before


class _Cache(FunctionCache):
    def __init__(self, function: Any) -> None:
        super().__init__(function)
        self._cache_file: Any = _SealedFiles(self._cache_file)

    def load_overload(self, signature: Any, context: Any) -> Any:
        # Numba's own would first import all of its library and SciPy's BLAS, which takes most of
        # a second, and which our kernels do not use.
        return self._load_overload(signature, context)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):
            self._save_overload(signature, compiled)


class _SealedFiles:
    """Numba's index and data files. Damaged code would crash, and not merely fail to load."""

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
