"""Saving a search so that it can go on."""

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
from htga_deap.files import write_whole
from htga_deap.plugins import jsonable
from htga_deap.results.migration import migrated
from htga_deap.results.stored import read_versioned

FORMAT = 3
NAME = "checkpoint.json"
SHORTEST_PAUSE = 0.1  # seconds between copies in memory
PAUSE_A_COPY = 300  # times what the last one took, so that they cost the search next to nothing
EARLIER_READER = "earlier_reader"  # marks a run whose table may be read otherwise today


class Findings(Protocol):
    @property
    def evaluations(self) -> int: ...

    def orders(self) -> list[NDArray[np.int64]]: ...


class Resumable(Protocol):
    def state(self) -> dict[str, Any]: ...


class Checkpointer:
    """An observer that keeps a recent state in memory, and writes it every ``seconds``.

    A search can only go on from the end of a generation, so that is the state which gets written.
    The sequences that ``findings`` has by then are written with it. ``content`` is the rest of the
    checkpoint, and ``warn`` is told of a failure to write it into ``folder``.
    """

    def __init__(
        self,
        folder: Path,
        seconds: float,
        content: dict[str, Any],
        findings: Findings,
        warn: Callable[[OSError], None],
    ) -> None:
        self._folder = folder
        self._seconds = seconds
        self._content = content
        self._findings = findings
        self._warn = warn
        self._next_copy = 0.0
        self._next_write = time.monotonic() + seconds
        self._writing = threading.Lock()

    def __call__(self, search: Resumable) -> None:
        now = time.monotonic()
        if now >= min(self._next_copy, self._next_write):
            self.remember(search)
            self._next_copy = now + max(SHORTEST_PAUSE, PAUSE_A_COPY * (time.monotonic() - now))
        self.write_if_due()

    def remember(self, search: Resumable) -> None:
        self._content["state"] = search.state()

    def write_if_due(self) -> None:
        """Any thread may call this, so that a long generation does not delay it."""
        if time.monotonic() >= self._next_write:
            self.write()

    def write(self) -> None:
        with self._writing:
            content = dict(self._content)
            in_state = {np.array(order, np.int64).tobytes() for order in _front_in_state(content)}
            orders = self._findings.orders()
            content["found"] = [order for order in orders if order.tobytes() not in in_state]
            content["found_after"] = self._findings.evaluations
            try:
                save_checkpoint(content, self._folder)
            except OSError as error:
                self._warn(error)
            self._next_write = time.monotonic() + self._seconds


def orders_in(content: dict[str, Any]) -> list[list[int]]:
    """The best sequences that a checkpoint's ``content`` holds, as the jobs' rows."""
    return [*_front_in_state(content), *content.get("found", [])]


def evaluations_in(content: dict[str, Any]) -> int:
    """After how many evaluations a checkpoint's ``content`` was saved."""
    return content.get("found_after", content["state"]["evaluations"] if content["state"] else 0)


def first_run_id(content: dict[str, Any]) -> str:
    """The id with which the run of a checkpoint's ``content`` began. New limits give it another."""
    return content.get("first_run_id", content["run_id"])


def _front_in_state(content: dict[str, Any]) -> Any:
    return content["state"]["front"] if content["state"] else []


def save_checkpoint(content: dict[str, Any], folder: Path) -> None:
    """Write ``content``, with a checksum, as the checkpoint in ``folder``."""
    body = json.dumps(content, default=jsonable)
    text = f'{{"format": {FORMAT}, "checksum": "{_checksum(body)}", "content": {body}}}\n'
    write_whole(folder / NAME, text)


def load_checkpoint(folder: Path) -> dict[str, Any]:
    """The content of the checkpoint in ``folder``.

    It holds ``settings``, ``fingerprint``, ``run_id``, ``folders``, ``seeds`` and ``state``. That
    of an earlier release lacks ``jobs``, ``command``, ``first_run_id``, ``code_version``,
    ``found`` and ``found_after``.
    """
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
