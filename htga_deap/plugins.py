"""Finding a user's code by its dotted name."""

import importlib
import pkgutil
import sys
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from htga_deap.errors import InputError, suggest

_PATH_LOCK = threading.Lock()


@contextmanager
def importing_from(*folders: str) -> Iterator[None]:
    """Let modules in ``folders`` be imported. They come last, and so hide no installed package."""
    with _PATH_LOCK:
        sys.path.extend(folders)  # even one that is there: another thread may take its own away
    importlib.invalidate_caches()
    try:
        yield
    finally:
        with _PATH_LOCK:
            for folder in folders:
                places = [place for place, entry in enumerate(sys.path) if entry == folder]
                if places:
                    del sys.path[places[-1]]


def import_object(setting: str, path: Any) -> Any:
    """The callable that ``module.name`` names. An error inside the module is passed on."""
    module, _, name = str(path).rpartition(".")
    if not all(part.isidentifier() for part in [*module.split("."), name]):
        raise InputError(f"{setting} must name code as module.function, not {path!r}.")
    try:
        owner = importlib.import_module(module)
    except ModuleNotFoundError as error:
        if not f"{module}.".startswith(f"{error.name}."):
            raise
        try:
            owner = pkgutil.resolve_name(module)  # a class, perhaps
        except (ImportError, AttributeError):
            raise InputError(
                f"{setting} names {path}, but there is no module {module}. "
                "Install it, or run from the folder that holds it."
            ) from None
    if not callable(getattr(owner, name, None)):
        known = [key for key, value in vars(owner).items() if callable(value) and key[0] != "_"]
        raise InputError(
            f"{setting} names {path}, but {module} has no {name}. {suggest(name, known)}"
        )
    return getattr(owner, name)


def name_of(code: Any) -> str:
    """The dotted name of a function, or of an object's class."""
    code = getattr(code, "func", code)  # a partial
    named = code if hasattr(code, "__qualname__") else type(code)
    return f"{named.__module__}.{named.__qualname__}"


def jsonable(value: Any) -> Any:
    """What JSON holds for an array, a path or a function."""
    if hasattr(value, "tolist"):
        return value.tolist()
    return name_of(value) if callable(value) else str(value)


def call_text(definition: Mapping[str, Any]) -> str:
    """``module.function(key=value)`` for a ``_target_`` and its parameters."""
    given = [f"{key}={value}"[:40] for key, value in definition.items() if key != "_target_"]
    return f"{definition['_target_']}({', '.join(given)})" if given else definition["_target_"]
