"""The first population."""

import numpy as np

from htga_deap.protocols import Order, Run

MOST_BUILT = 8  # more would only delay the search on many jobs; the population repeats them


class RandomOrders:
    def __call__(self, count: int, run: Run) -> list[Order]:
        return [run.rng.permutation(len(run.instance.jobs)) for _ in range(count)]


class Constructive:
    """NEH's order, earliest due date first, and greedy insertion in directions between them."""

    def __call__(self, count: int, run: Run) -> list[Order]:
        instance = run.instance
        construct = run.evaluator.construct
        work = instance.ticks.times.sum(axis=1)
        alone = np.eye(len(run.objectives))
        longest_first = np.argsort(-work, kind="stable")
        by_due_date = np.lexsort((work, instance.release, instance.due))
        orders = []
        if "makespan" in run.objectives:
            orders.append(construct(longest_first, alone[run.objectives.index("makespan")]))
        orders.append(by_due_date)
        spans = np.ptp(run.evaluator.values([*orders, longest_first]), axis=0)
        spans[spans == 0] = 1
        while len(orders) < min(count, MOST_BUILT):
            shares = run.rng.dirichlet(np.ones(len(spans)))
            orders.append(construct(by_due_date, shares / spans))
        return [orders[place % len(orders)] for place in range(count)]
