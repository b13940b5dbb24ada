"""Evaluating a batch of complete sequences."""

from htga_deap.kernels.runtime.jit import kernel
from htga_deap.kernels.runtime.vector import LANES
from htga_deap.kernels.search.archive import add_if_nondominated
from htga_deap.kernels.search.moves import is_permutation
from htga_deap.kernels.search.scan_results import scanned_values
from htga_deap.kernels.search.workspace import ARCHIVE_ALL, EVALUATIONS, SEEN, Array, Workspace


@kernel
def evaluate_many(work: Workspace, orders: Array, out: Array) -> bool:
    """Evaluate and count sequences. If ``ARCHIVE_ALL`` is set, also offer them to the archive.

    Return False, and evaluate nothing, if any of them is not a permutation of the jobs.

    Args:
        work: The workspace.
        orders: The sequences, one per row. If the archive holds operations, they may follow. The
            caller must have validated those.
        out: Receives their values, ``[sequence, objective]``.
    """
    jobs = work.orders.shape[1]
    if orders.shape[1] != jobs and orders.shape[1] != work.archive.orders.shape[1]:
        return False
    for row in range(len(orders)):
        if not is_permutation(orders[row][:jobs], work.orders[SEEN]):
            return False
    for first in range(0, len(orders), LANES):
        batch = orders[first : first + LANES]
        work.scanner.evaluate(batch)
        for lane in range(len(batch)):
            values = scanned_values(work, 0, lane)
            for o in range(work.archive.count):
                out[first + lane, o] = values[o]
            if work.counters[ARCHIVE_ALL]:
                add_if_nondominated(work.archive, values, batch[lane])
    work.counters[EVALUATIONS] += len(orders)
    return True
