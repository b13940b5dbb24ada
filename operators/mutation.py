"""The option of the slot ``mutation``, which makes a small random change to a sequence."""

from htga_deap.kernels.search.moves import shift
from htga_deap.protocols import Order, Run


class Shift:
    """Shift mutation (Murata, Ishibuchi and Tanaka 1996): moves one job to another position."""

    def __call__(self, order: Order, run: Run) -> Order:
        n = len(order)
        source = int(run.rng.random() * n)
        target = int(run.rng.random() * (n - 1))
        if n > 1:
            shift(order, source, target + (target >= source))  # the target skips the source
        return order
