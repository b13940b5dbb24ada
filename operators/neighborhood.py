"""The orders that local search can reach in one move.

Kernels scan these without building them. The Python here serves a user's own objective.
"""

from collections.abc import Iterator
from itertools import combinations, pairwise, permutations

from htga_deap.kernels.search.moves import move
from htga_deap.kernels.search.workspace import INSERTION, SWAP
from htga_deap.protocols import Order, Run


class AllSwaps:
    compiled_as = "full"

    def __call__(self, order: Order, run: Run) -> Iterator[Order]:
        return (_moved(order, SWAP, *pair) for pair in combinations(range(len(order)), 2))


class AdjacentSwaps:
    compiled_as = "adjacent"

    def __call__(self, order: Order, run: Run) -> Iterator[Order]:
        return (_moved(order, SWAP, *pair) for pair in pairwise(range(len(order))))


class Insertions:
    compiled_as = "insertion"

    def __call__(self, order: Order, run: Run) -> Iterator[Order]:
        # One place back is the same order as the job before it going one place on.
        moves = permutations(range(len(order)), 2)
        return (_moved(order, INSERTION, a, b) for a, b in moves if b != a - 1)


def _moved(order: Order, kind: int, source: int, target: int) -> Order:
    neighbor = order.copy()
    move(neighbor, kind, source, target)
    return neighbor
