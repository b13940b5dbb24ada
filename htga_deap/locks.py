"""File locks between processes. A lock is released when the process that holds it ends."""

from pathlib import Path

from filelock import FileLock, Timeout


class Lock:
    """An exclusive lock of the operating system on a file.

    If the file system does not support locks, or the folder is not writable, every ``acquire``
    succeeds. There is no fallback to a marker file, because that would outlive a killed process and
    block the folder for good.

    Args:
        path: The lock file, which is created if necessary.
    """

    def __init__(self, path: Path) -> None:
        self._lock = FileLock(path, thread_local=False, fallback_to_soft=False)

    def acquire(self, timeout: float) -> bool:
        """Try to take the lock, and return False if it is still held elsewhere after the timeout.

        Args:
            timeout: The seconds to wait, or -1 to wait indefinitely.
        """
        try:
            self._lock.acquire(timeout=timeout, poll_interval=0.01)
        except Timeout:
            return False
        except (OSError, NotImplementedError):
            pass
        return True

    def release(self) -> None:
        """Release the lock, if it is held."""
        self._lock.release()
