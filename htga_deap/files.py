"""Atomic file writing: a crash or a full disk never leaves a half-written file."""

import os
import secrets
from collections.abc import Iterable, Mapping
from pathlib import Path


def write_atomically(path: Path, content: str | bytes) -> None:
    """Write a file atomically, by writing a temporary file in the same folder and renaming it.

    Args:
        path: The file to create or replace.
        content: Bytes, or text to encode as UTF-8.
    """
    write_together({path: content})


def write_together(contents: Mapping[Path, str | bytes], outdated: Iterable[Path] = ()) -> None:
    """Write several files atomically, and replace none of them if one cannot be written.

    Args:
        contents: The content of each file. The files are put in place in this order.
        outdated: Files derived from the old contents, such as a report. They are deleted just
            before the old contents are replaced.

    Raises:
        OSError: If writing fails. It names the target file, not the temporary one.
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
    """Create a new file, and wait until its content has reached the disk."""
    with path.open("xb") as file:
        file.write(
            content.encode(errors="backslashreplace") if isinstance(content, str) else content
        )
        file.flush()
        os.fsync(file.fileno())
