"""Objective values of whole orders."""

from htga_deap.kernels.runtime.jit import kernel
from htga_deap.kernels.runtime.vector import LANES
from htga_deap.kernels.search.archive import offer
from htga_deap.kernels.search.moves import is_permutation
from htga_deap.kernels.search.scan_results import scanned
from htga_deap.kernels.search.workspace import EVALUATIONS, SEEN, WATCH, Array, Work


@kernel
def evaluate_many(work: Work, orders: Array, out: Array) -> bool:
    """Write each order's values to ``out``. False if one is not a permutation."""
    for row in range(len(orders)):
        if not is_permutation(orders[row], work.orders[SEEN]):
            return False
    for first in range(0, len(orders), LANES):
        batch = orders[first : first + LANES]
        work.scanner.evaluate(batch)
        for lane in range(len(batch)):
            values = scanned(work, 0, lane)
            for o in range(work.archive.count):
                out[first + lane, o] = values[o]
            if work.meter[WATCH]:
                offer(work.archive, values, batch[lane])
    work.meter[EVALUATIONS] += len(orders)
    return True
