"""Options of the slot ``neighborhood``: the sequences that local search reaches in one move.

Normally the kernels scan the neighbourhood that ``compiled_as`` names, without building its
sequences. The Python generators here are used when a user-defined function is not compiled.
"""

from collections.abc import Iterator
from itertools import combinations, pairwise, permutations

from htga_deap.kernels.search.moves import move
from htga_deap.kernels.search.workspace import INSERTION, SWAP
from htga_deap.protocols import Order, Run


class AllSwaps:
    """The interchange neighbourhood: every swap of two jobs."""

    compiled_as = "full"

    def __call__(self, order: Order, run: Run) -> Iterator[Order]:
        return (_moved(order, SWAP, *pair) for pair in combinations(range(len(order)), 2))


class AdjacentSwaps:
    """The adjacent interchange neighbourhood: every swap of two consecutive jobs."""

    compiled_as = "adjacent"

    def __call__(self, order: Order, run: Run) -> Iterator[Order]:
        return (_moved(order, SWAP, *pair) for pair in pairwise(range(len(order))))


class Insertions:
    """The insertion neighbourhood: every move of one job to another position."""

    compiled_as = "insertion"

    def __call__(self, order: Order, run: Run) -> Iterator[Order]:
        # Moving a job back by one position equals moving its predecessor forward by one.
        moves = permutations(range(len(order)), 2)
        return (_moved(order, INSERTION, a, b) for a, b in moves if b != a - 1)


def _moved(order: Order, kind: int, source: int, target: int) -> Order:
    neighbor = order.copy()
    move(neighbor, kind, source, target)
    return neighbor
