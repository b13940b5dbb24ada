"""Concurrent searches in one process, and the file lock."""

import errno
import fcntl
import sys
from pathlib import Path

from htga_deap.locks import Lock

TWO_AT_ONCE = """
import sys, threading
from concurrent.futures import ThreadPoolExecutor
from htga_deap import solve

together = threading.Barrier(2)

def run(seed, meet=together.wait):
    def callback(progress):
        if progress.generation == 0:  # both are searching, and the crossover is not yet loaded
            meet()
    stop = {"generations": 4}
    return solve("ta001", algorithm="nsga2", seed=seed, stop=stop, callback=callback).front

sys.setswitchinterval(1e-5)
fronts = list(ThreadPoolExecutor(2).map(run, [1, 2]))
assert fronts == [run(seed, lambda: None) for seed in (1, 2)]
"""


def test_two_threads_of_a_fresh_process_find_what_each_finds_alone(shell):
    Path("two.py").write_text(TWO_AT_ONCE)
    shell(f"timeout 100 {sys.executable} two.py")


def test_without_flock_a_lock_that_was_never_released_blocks_no_other_process(monkeypatch):
    def missing(*_):
        raise OSError(errno.ENOSYS, "Function not implemented")

    first = Lock(Path("real"))
    assert first.acquire(0)
    assert not Lock(Path("real")).acquire(0)
    first.release()
    monkeypatch.setattr(fcntl, "flock", missing)
    Path("lock").write_text("1\nanother-node\n")
    killed = Lock(Path("lock"))
    assert killed.acquire(0)
    assert Lock(Path("lock")).acquire(0)
