"""Opening a user's file, which is only ever read."""

from pathlib import Path

from htga_deap.errors import InputError

MOST_BYTES = 50_000_000


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(MOST_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(
            f"Cannot read {path}: {getattr(error, 'strerror', error)}. Check the path."
        ) from None
    if len(content) > MOST_BYTES:
        raise InputError(
            f"{path} is beyond the limit of {MOST_BYTES // 10**6} MB. Keep only the jobs in it."
        )
    return content
