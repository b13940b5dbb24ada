"""Copying, changing and validating job sequences."""

from htga_deap.kernels.runtime.jit import inline, inner, kernel
from htga_deap.kernels.runtime.vector import item, put
from htga_deap.kernels.search.workspace import SWAP, Array


@inline
def copy(order: Array, out: Array) -> None:
    """Copy the sequence ``order`` to ``out``."""
    for t in range(len(order)):
        put(out, (t,), item(order, (t,)))


@kernel
def shift(order: Array, source: int, target: int) -> None:
    """Move the job at position ``source`` of ``order`` so that it ends up at ``target``."""
    job = order[source]
    for t in range(source, target):
        put(order, (t,), item(order, (t + 1,)))
    for t in range(source, target, -1):
        put(order, (t,), item(order, (t - 1,)))
    order[target] = job


@kernel
def move(order: Array, neighborhood: int, source: int, target: int) -> None:
    """Apply a move to a sequence, in place.

    Args:
        order: The sequence.
        neighborhood: With ``SWAP``, two jobs exchange positions. Otherwise one job is shifted.
        source: The position of the job to move.
        target: Its position after the move.
    """
    if neighborhood == SWAP:
        order[source], order[target] = order[target], order[source]
    else:
        shift(order, source, target)


@inner
def is_permutation(order: Array, seen: Array) -> bool:
    """Return whether a sequence contains every job exactly once.

    Kernels check no array bounds, so every sequence from Python must pass this test first.

    Args:
        order: The sequence.
        seen: Scratch space with one element per job.
    """
    n = len(seen)
    if len(order) != n:
        return False
    for job in range(n):
        seen[job] = 0
    for t in range(n):
        job = order[t]
        if job < 0 or job >= n or seen[job]:
            return False
        seen[job] = 1
    return True
