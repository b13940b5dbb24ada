"""Splitting the work of a report between two processes."""

import multiprocessing
import signal
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import TypeVar

MIN_PARALLEL_TASKS = 4

T = TypeVar("T")


def run_in_two_processes(tasks: Sequence[Callable[[], T]]) -> list[T]:
    """Call the tasks, half of them in a second process, and return their results in order.

    The second process is used only for ``MIN_PARALLEL_TASKS`` or more, and only on Linux, where it
    can be forked safely and so does not have to import anything again.

    Args:
        tasks: Functions without arguments. They and their results must be picklable.
    """
    if sys.platform != "linux" or len(tasks) < MIN_PARALLEL_TASKS:
        return [task() for task in tasks]
    half = len(tasks) // 2
    pool = ProcessPoolExecutor(1, multiprocessing.get_context("fork"), _ignore_ctrl_c)
    try:
        futures = [pool.submit(task) for task in tasks[half:]]
        results = [task() for task in tasks[:half]]
        return results + [future.result() for future in futures]
    finally:
        pool.shutdown(cancel_futures=True)


def _ignore_ctrl_c() -> None:
    """Leave the handling of Ctrl-C to the main process."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
