"""Locks between processes, which end with the process that holds them."""

from pathlib import Path

from filelock import FileLock, Timeout


class Lock:
    """Where the file system has no locks, or the folder is unwritable, it keeps nobody out.

    A marker file would outlive a killed process, and block the folder for good.
    """

    def __init__(self, path: Path) -> None:
        self._lock = FileLock(path, thread_local=False, fallback_to_soft=False)

    def acquire(self, patience: float) -> bool:
        """Wait so many seconds, or without end if that is -1. False if it is still another's."""
        try:
            self._lock.acquire(timeout=patience, poll_interval=0.01)
        except Timeout:
            return False
        except (OSError, NotImplementedError):
            pass
        return True

    def release(self) -> None:
        self._lock.release()
