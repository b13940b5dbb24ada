"""A small random change to an order."""

from htga_deap.kernels.search.moves import shift
from htga_deap.protocols import Order, Run


class Shift:
    """Move one job to another position."""

    def __call__(self, order: Order, run: Run) -> Order:
        n = len(order)
        source = int(run.rng.random() * n)
        target = int(run.rng.random() * (n - 1))
        if n > 1:
            shift(order, source, target + (target >= source))
        return order
