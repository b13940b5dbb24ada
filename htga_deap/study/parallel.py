"""Work shared with a second process."""

import multiprocessing
import signal
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import TypeVar

WORTH_SHARING = 4  # tasks

Outcome = TypeVar("Outcome")


def shared(tasks: Sequence[Callable[[], Outcome]]) -> list[Outcome]:
    """Only on Linux, where a process is safely forked, and so need not import anything again."""
    if sys.platform != "linux" or len(tasks) < WORTH_SHARING:
        return [task() for task in tasks]
    half = len(tasks) // 2
    helper = ProcessPoolExecutor(1, multiprocessing.get_context("fork"), _leave_ctrl_c_to_the_first)
    try:
        theirs = [helper.submit(task) for task in tasks[half:]]
        ours = [task() for task in tasks[:half]]
        return ours + [future.result() for future in theirs]
    finally:
        helper.shutdown(cancel_futures=True)


def _leave_ctrl_c_to_the_first() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
