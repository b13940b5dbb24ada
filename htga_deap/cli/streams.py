"""An output stream that can fail without ending the command.

A run must still write its files when its pipe is closed, as by ``| head``, or its terminal is gone.
"""

import errno
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TextIO

READER_GONE = (errno.EPIPE, errno.EIO)  # a closed pipe or terminal


class TolerantStream:
    """A wrapper of a text stream that discards all output after the first failure to write.

    Args:
        stream: Standard output or standard error.

    Attributes:
        failure: The error that caused output to be lost, such as a full disk, or None. A closed
            pipe or terminal does not count, because nobody was reading.
    """

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self.failure: OSError | None = None

    def write(self, text: str) -> int:
        """Write text, and return its length even if writing failed.

        Args:
            text: The text to write.
        """
        self._attempt(lambda: self._stream.write(text))
        return len(text)

    def flush(self) -> None:
        """Flush the stream, without raising if that fails."""
        self._attempt(self._stream.flush)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def _attempt(self, action: Callable[[], object]) -> None:
        """Call ``action``, and redirect the stream to the null device if it raises OSError."""
        try:
            action()
        except OSError as error:
            if error.errno not in READER_GONE:
                self.failure = error
            with Path(os.devnull).open("w") as null_device:
                os.dup2(null_device.fileno(), self._stream.fileno())
