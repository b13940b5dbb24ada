"""Writing files whole or not at all."""

import os
import secrets
from collections.abc import Iterable, Mapping
from pathlib import Path


def write_whole(path: Path, content: str | bytes) -> None:
    """Write beside the file, then rename, so that a crash or a full disk leaves the old one."""
    write_together({path: content})


def write_together(contents: Mapping[Path, str | bytes], outdated: Iterable[Path] = ()) -> None:
    """Replace several files, or none if one cannot be written. They are renamed in the given order.

    The ``outdated`` files describe the old contents, and are deleted just before those go.
    """
    partials = {path: path.with_name(f".{secrets.token_hex(4)}.partial") for path in contents}
    try:
        for path, content in contents.items():
            _write_to_disk(partials[path], content)
        for path in outdated:
            path.unlink(missing_ok=True)
        for path, partial in partials.items():
            partial.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        for partial in partials.values():
            if partial.exists():
                partial.unlink()


def _write_to_disk(path: Path, content: str | bytes) -> None:
    with path.open("xb") as file:
        file.write(
            content.encode(errors="backslashreplace") if isinstance(content, str) else content
        )
        file.flush()
        os.fsync(file.fileno())
