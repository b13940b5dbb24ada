"""Saving a search so that it can go on."""

import hashlib
import json
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, Protocol

from htga_deap.errors import DamagedFile
from htga_deap.files import write_whole
from htga_deap.plugins import jsonable
from htga_deap.results.migration import migrated
from htga_deap.results.stored import read_versioned

FORMAT = 3
NAME = "checkpoint.json"
SHORTEST_PAUSE = 0.1  # seconds between copies in memory
PAUSE_A_COPY = 300  # times what the last one took, so that they cost the search next to nothing
EARLIER_READER = "earlier_reader"  # marks a run whose table may be read otherwise today


class Resumable(Protocol):
    def state(self) -> dict[str, Any]: ...


class Checkpointer:
    """An observer that keeps a recent state in memory, and writes it every ``seconds``.

    A search can only go on from the end of a generation. An interrupt comes in the middle of
    one, and then the state in memory is what gets written.
    """

    def __init__(
        self, folder: Path, seconds: float, content: dict[str, Any], warn: Callable[[OSError], None]
    ) -> None:
        self._folder = folder
        self._seconds = seconds
        self._content = content
        self._warn = warn
        self._next_copy = 0.0
        self._next_write = time.monotonic() + seconds

    def __call__(self, search: Resumable) -> None:
        now = time.monotonic()
        if now >= min(self._next_copy, self._next_write):
            self.remember(search)
            self._next_copy = now + max(SHORTEST_PAUSE, PAUSE_A_COPY * (time.monotonic() - now))
        if now >= self._next_write:
            self.write()

    def remember(self, search: Resumable) -> None:
        self._content["state"] = search.state()

    def write(self) -> None:
        try:
            save_checkpoint(self._content, self._folder)
        except OSError as error:
            self._warn(error)
        self._next_write = time.monotonic() + self._seconds


def save_checkpoint(content: dict[str, Any], folder: Path) -> None:
    """Write ``content``, with a checksum, as the checkpoint in ``folder``."""
    body = json.dumps(content, default=jsonable)
    text = f'{{"format": {FORMAT}, "checksum": "{_checksum(body)}", "content": {body}}}\n'
    write_whole(folder / NAME, text)


def load_checkpoint(folder: Path) -> dict[str, Any]:
    """Holds ``settings``, ``fingerprint``, ``run_id``, ``folders``, ``seeds`` and ``state``."""
    stored = read_versioned(folder / NAME, "checkpoint", FORMAT)
    if stored.get("checksum") != _checksum(json.dumps(stored.get("content"))):
        raise DamagedFile(
            f"{folder / NAME} is damaged: its checksum does not match. Start a new run; "
            "start_from= takes up the front in a result.json."
        )
    content = stored["content"]
    if "blank" not in content["settings"]["read"]:
        content[EARLIER_READER] = True
    content["settings"] = migrated(content["settings"], stored["format"])
    return content


def _checksum(body: str) -> str:
    return hashlib.sha256(body.encode()).hexdigest()
