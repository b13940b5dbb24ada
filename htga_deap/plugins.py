"""Importing user-defined code by its dotted name, and describing such code as text."""

import importlib
import inspect
import pkgutil
import sys
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from htga_deap.errors import InputError, suggest

_PATH_LOCK = threading.Lock()


@contextmanager
def importing_from(*folders: str) -> Iterator[None]:
    """Add folders to ``sys.path`` for the duration of a ``with`` block.

    Args:
        *folders: The folders with the user's modules. They are appended, so they cannot hide an
            installed package.
    """
    with _PATH_LOCK:
        # Add a folder even if it is already listed, because another thread may remove that entry.
        sys.path.extend(folders)
        importlib.invalidate_caches()  # raises KeyError if two threads run it at once
    try:
        yield
    finally:
        with _PATH_LOCK:
            for folder in folders:
                indices = [index for index, entry in enumerate(sys.path) if entry == folder]
                if indices:
                    del sys.path[indices[-1]]


def import_object(setting: str, path: Any) -> Any:
    """Import and return a callable, given its dotted name.

    Args:
        setting: The setting that holds the name, for error messages.
        path: A name such as ``module.function`` or ``module.Class.method``.

    Raises:
        InputError: If there is no such callable. An exception that the module itself raises while
            it is imported is passed on unchanged.
    """
    module, _, name = str(path).rpartition(".")
    if not all(part.isidentifier() for part in [*module.split("."), name]):
        raise InputError(f"{setting} must name code as module.function, not {path!r}.")
    try:
        owner = importlib.import_module(module)
    except ModuleNotFoundError as error:
        if not f"{module}.".startswith(f"{error.name}."):
            raise
        try:
            owner = pkgutil.resolve_name(module)  # the owner may be a class
        except (ImportError, AttributeError):
            raise InputError(
                f"{setting} names {path}, but there is no module {module}. "
                "Install it, or run from the folder that contains it."
            ) from None
    if not callable(getattr(owner, name, None)):
        known = [key for key, value in vars(owner).items() if callable(value) and key[0] != "_"]
        raise InputError(
            f"{setting} names {path}, but {module} has no {name}. {suggest(name, known)}"
        )
    return getattr(owner, name)


def signature_of(code: Callable[..., Any]) -> inspect.Signature:
    """Return the signature of a callable, even if its annotations use undefined names.

    Python 3.14 evaluates annotations when they are first read, so ``inspect.signature`` raises
    ``NameError`` by default for a name that is imported only under ``TYPE_CHECKING``.

    Args:
        code: A function, a class or a callable object.
    """
    if sys.version_info >= (3, 14):
        from annotationlib import Format

        return inspect.signature(code, annotation_format=Format.FORWARDREF)
    return inspect.signature(code)


def name_of(code: Any) -> str:
    """Return the dotted name of a function or class, or of an object's class.

    Args:
        code: A callable. For a ``functools.partial``, the wrapped function is named.
    """
    code = getattr(code, "func", code)  # unwrap functools.partial
    named = code if hasattr(code, "__qualname__") else type(code)
    return f"{named.__module__}.{named.__qualname__}"


def jsonable(value: Any) -> Any:
    """Convert a value that JSON cannot store. Pass this function as ``default`` to ``json.dumps``.

    Args:
        value: An array becomes a list, a callable its dotted name, and anything else a string.
    """
    if hasattr(value, "tolist"):
        return value.tolist()
    return name_of(value) if callable(value) else str(value)


def call_text(definition: Mapping[str, Any]) -> str:
    """Format the definition of user-defined code as a call: ``module.function(key=value)``.

    Args:
        definition: The key ``_target_`` and any parameters. Each ``key=value`` is cut to 40
            characters.
    """
    arguments = [f"{key}={value}"[:40] for key, value in definition.items() if key != "_target_"]
    return (
        f"{definition['_target_']}({', '.join(arguments)})" if arguments else definition["_target_"]
    )
