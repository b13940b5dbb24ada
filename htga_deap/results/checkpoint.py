"""Checkpoints: files that hold the state of a search, so that it can be resumed."""

import hashlib
import json
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from htga_deap.errors import DamagedFile
from htga_deap.files import write_atomically
from htga_deap.plugins import jsonable
from htga_deap.results.migration import migrated
from htga_deap.results.stored import read_versioned

FORMAT = 3
NAME = "checkpoint.json"
# The state is copied into memory at most every MIN_COPY_INTERVAL seconds. The interval is also at
# least COPY_INTERVAL_FACTOR times as long as the last copy took, so that copying costs very little.
MIN_COPY_INTERVAL = 0.1
COPY_INTERVAL_FACTOR = 300
# This key marks a checkpoint from a release that may have read the input table differently.
EARLIER_READER = "earlier_reader"


class SequenceSource(Protocol):
    """The source of the good sequences that a search has found since its last saved state."""

    @property
    def evaluations(self) -> int:
        """How many evaluations the search has spent, including those that found the sequences."""

    def orders(self) -> list[NDArray[np.int64]]:
        """Return the sequences, as job indices."""


class Resumable(Protocol):
    """A search whose state can be saved."""

    def state(self) -> dict[str, Any]:
        """Return the state at the end of the last generation, as arrays and JSON values."""


class Checkpointer:
    """An observer of a search that keeps a recent state in memory, and writes it at intervals.

    A search can only be resumed from the end of a generation, so that is the state which is saved.
    The good sequences found since then are saved with it.

    Args:
        folder: The run's folder.
        seconds: The time between two writes.
        content: The rest of the checkpoint; see ``load_checkpoint``. Its "state" is kept updated.
        pending: The source of the sequences found since the saved state.
        warn: Called with the error if the file cannot be written. The search continues.
    """

    def __init__(
        self,
        folder: Path,
        seconds: float,
        content: dict[str, Any],
        pending: SequenceSource,
        warn: Callable[[OSError], None],
    ) -> None:
        self._folder = folder
        self._seconds = seconds
        self._content = content
        self._pending = pending
        self._warn = warn
        self._next_copy = 0.0
        self._next_write = time.monotonic() + seconds
        self._writing = threading.Lock()

    def __call__(self, search: Resumable) -> None:
        """Copy the state of ``search`` and write the checkpoint, each only if it is due."""
        now = time.monotonic()
        if now >= min(self._next_copy, self._next_write):
            self.copy_state(search)
            copy_seconds = time.monotonic() - now
            self._next_copy = now + max(MIN_COPY_INTERVAL, COPY_INTERVAL_FACTOR * copy_seconds)
        self.write_if_due()

    def copy_state(self, search: Resumable) -> None:
        """Copy the current state of ``search`` into memory, for the next write."""
        self._content["state"] = search.state()

    def write_if_due(self) -> None:
        """Write the checkpoint if it is due. Any thread may call this, even during a generation."""
        if time.monotonic() >= self._next_write:
            self.write()

    def write(self) -> None:
        """Write the checkpoint, with the state that was copied last."""
        with self._writing:
            content = dict(self._content)
            in_state = {np.array(order, np.int64).tobytes() for order in _front_in_state(content)}
            orders = self._pending.orders()
            content["found"] = [order for order in orders if order.tobytes() not in in_state]
            content["found_after"] = self._pending.evaluations
            try:
                save_checkpoint(content, self._folder)
            except OSError as error:
                self._warn(error)
            self._next_write = time.monotonic() + self._seconds


def orders_in(content: dict[str, Any]) -> list[list[int]]:
    """Return the best sequences in a checkpoint's ``content``, as job indices."""
    return [*_front_in_state(content), *content.get("found", [])]


def evaluations_in(content: dict[str, Any]) -> int:
    """Return how many evaluations the search had spent when it saved this ``content``."""
    return content.get("found_after", content["state"]["evaluations"] if content["state"] else 0)


def first_run_id(content: dict[str, Any]) -> str:
    """Return the id with which the run in a checkpoint's ``content`` began.

    A run gets another id when it is resumed with different limits.
    """
    return content.get("first_run_id", content["run_id"])


def _front_in_state(content: dict[str, Any]) -> Any:
    return content["state"]["front"] if content["state"] else []


def save_checkpoint(content: dict[str, Any], folder: Path) -> None:
    """Write ``content``, with a checksum, as the checkpoint in ``folder``."""
    body = json.dumps(content, default=jsonable)
    text = f'{{"format": {FORMAT}, "checksum": "{_checksum(body)}", "content": {body}}}\n'
    write_atomically(folder / NAME, text)


def load_checkpoint(folder: Path) -> dict[str, Any]:
    """Return the content of the checkpoint in ``folder``, with its settings in the current format.

    The content always has these keys:

    - ``settings`` and ``run_id``: the run's settings and its id.
    - ``fingerprint``: a hash of the instance.
    - ``folders``: where the user's modules are, beginning with the run's working folder.
    - ``seeds``: the sequences that ``start_from`` gave. They are not random seeds.
    - ``state``: what ``Search.state`` returned, or None before the first population is complete.

    A checkpoint from an earlier release may lack these:

    - ``jobs``, ``command`` and ``first_run_id``: the jobs' names, the command, and the original id.
    - ``code_version``: what identifies the code of a user-defined shop and objectives.
    - ``found`` and ``found_after``: the good sequences that ``state`` lacks, and the number of
      evaluations when they were saved.
    """
    stored = read_versioned(folder / NAME, "checkpoint", FORMAT)
    if stored.get("checksum") != _checksum(json.dumps(stored.get("content"))):
        raise DamagedFile(
            f"{folder / NAME} is damaged: its checksum does not match. Start a new run. If there "
            "is a result.json, start_from=FILE continues from its front."
        )
    content = stored["content"]
    if "blank" not in content["settings"]["read"]:  # only earlier releases lack read.blank
        content[EARLIER_READER] = True
    content["settings"] = migrated(content["settings"], stored["format"])
    return content


def _checksum(body: str) -> str:
    return hashlib.sha256(body.encode()).hexdigest()
