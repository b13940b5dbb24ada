"""Options of the slot ``initialization``, which makes the first population."""

import numpy as np

from htga_deap.operators.tuned import tuning
from htga_deap.operators.tuned.priority_sequences import priority_sequences
from htga_deap.protocols import Order, Run


class RandomOrders:
    """Draws every sequence uniformly at random."""

    def __call__(self, count: int, run: Run) -> list[Order]:
        return [run.rng.permutation(len(run.instance.jobs)) for _ in range(count)]


class Constructive:
    """Builds the first population with constructive heuristics.

    It starts with three sequences: that of NEH (Nawaz, Enscore and Ham 1983) if the makespan is an
    objective, the jobs by due date, and the jobs by release date. Further ones come from NEH's
    greedy insertion under random weights. Fewer are built on a large instance, and the population
    repeats them to reach its size.

    In a shop that needs dispatching, greedy insertion is too slow. A priority rule that knows due
    dates, setups and the stages' loads builds sequences for each objective instead.
    """

    keeps_obvious_orders = True

    def __call__(self, count: int, run: Run) -> list[Order]:
        instance = run.instance
        construct = run.evaluator.construct
        total_times = instance.ticks.times.sum(axis=1)
        unit_weights = np.eye(len(run.objectives))
        longest_first = np.argsort(-total_times, kind="stable")
        by_due_date = np.lexsort((total_times, instance.release, instance.due))
        constructions_left = tuning.constructions(run)
        orders = priority_sequences(run) if run.capabilities.priority_rules else []
        if constructions_left and "makespan" in run.objectives:
            makespan_only = unit_weights[run.objectives.index("makespan")]
            orders.append(construct(longest_first, makespan_only))
            constructions_left -= 1
        orders.append(by_due_date)
        orders.append(np.lexsort((total_times, instance.release)))
        spans = np.ptp(run.evaluator.values([*orders, longest_first]), axis=0)
        spans[spans == 0] = 1
        for _ in range(min(constructions_left, count - len(orders))):
            shares = run.rng.dirichlet(np.ones(len(spans)))
            orders.append(construct(by_due_date, shares / spans))
        return [orders[index % len(orders)] for index in range(count)]
