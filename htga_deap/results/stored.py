"""Reading JSON files that state their format number."""

import json
from pathlib import Path
from typing import Any

from htga_deap.errors import DamagedFile, InputError


def read_versioned(file: Path, kind: str, newest: int) -> dict[str, Any]:
    """Return the JSON object in a file, after checking that this release can read its format.

    Args:
        file: The file to read.
        kind: What the file should be, such as "result", for error messages.
        newest: The highest format number that can be read.
    """
    try:
        stored = json.loads(file.read_bytes())
    except OSError as error:
        raise InputError(
            f"Cannot read {file}: {error.strerror}. Name the folder of a run."
        ) from None
    except (ValueError, RecursionError):
        stored = None
    if not isinstance(stored, dict) or not isinstance(stored.get("format"), int):
        raise DamagedFile(f"{file} is damaged, or is not a {kind} of htga. Run the search again.")
    if stored["format"] > newest:
        raise InputError(
            f"{file} has format {stored['format']}, and this version reads up to {newest}. "
            "Upgrade htga-deap."
        )
    return stored
