"""Where compiled code is kept."""

import getpass
import hashlib
import os
import tempfile
from functools import cache
from pathlib import Path

import numba
from platformdirs import user_cache_path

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
