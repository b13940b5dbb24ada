"""Standard output that may fail without ending the command.

When a pipe is closed, as by ``| head``, or a terminal is gone, the run must still write its files.
"""

import errno
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TextIO

NOBODY_READS = (errno.EPIPE, errno.EIO)


class TolerantStream:
    """Stands in for ``stream``. After the first failure to write, it discards all that follows."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        #: The error that lost output, such as a full disk. A closed pipe or terminal is none.
        self.failure: OSError | None = None

    def write(self, text: str) -> int:
        self._attempt(lambda: self._stream.write(text))
        return len(text)

    def flush(self) -> None:
        self._attempt(self._stream.flush)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def _attempt(self, action: Callable[[], object]) -> None:
        try:
            action()
        except OSError as error:
            if error.errno not in NOBODY_READS:
                self.failure = error
            with Path(os.devnull).open("w") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())
