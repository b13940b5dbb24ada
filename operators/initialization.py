"""The first population."""

import numpy as np

from htga_deap.operators.tuned import tuning
from htga_deap.protocols import Order, Run


class RandomOrders:
    def __call__(self, count: int, run: Run) -> list[Order]:
        return [run.rng.permutation(len(run.instance.jobs)) for _ in range(count)]


class Constructive:
    """NEH's order, earliest due date first, and greedy insertion in directions between them.

    On many jobs it builds fewer orders, and the population repeats them.
    """

    keeps_obvious_orders = True

    def __call__(self, count: int, run: Run) -> list[Order]:
        instance = run.instance
        construct = run.evaluator.construct
        work = instance.ticks.times.sum(axis=1)
        alone = np.eye(len(run.objectives))
        longest_first = np.argsort(-work, kind="stable")
        by_due_date = np.lexsort((work, instance.release, instance.due))
        builds = tuning.constructions(run)
        orders = []
        if builds and "makespan" in run.objectives:
            orders.append(construct(longest_first, alone[run.objectives.index("makespan")]))
            builds -= 1
        orders.append(by_due_date)
        orders.append(np.lexsort((work, instance.release)))
        spans = np.ptp(run.evaluator.values([*orders, longest_first]), axis=0)
        spans[spans == 0] = 1
        for _ in range(min(builds, count - len(orders))):
            shares = run.rng.dirichlet(np.ones(len(spans)))
            orders.append(construct(by_due_date, shares / spans))
        return [orders[place % len(orders)] for place in range(count)]
