"""Reading the bytes of an input file."""

from pathlib import Path

from htga_deap.errors import InputError

MAX_BYTES = 50_000_000


def read_bytes(path: Path) -> bytes:
    """Return a file's content, or refuse it if it is unreadable or larger than ``MAX_BYTES``.

    Args:
        path: The file, which is only opened for reading.
    """
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(
            f"Cannot read {path}: {getattr(error, 'strerror', error)}. Check the path."
        ) from None
    if len(content) > MAX_BYTES:
        raise InputError(
            f"{path} is beyond the limit of {MAX_BYTES // 10**6} MB. Keep only the jobs in it."
        )
    return content
