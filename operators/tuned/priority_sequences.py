"""Good first sequences for shops that need dispatching, from a priority rule.

``kernels/hybrid/priority_rule.py`` has the rule. Its best parameters depend on the objective, and
on how tight the due dates and how long the setups are. So they are varied at random, and each
objective keeps the parameters whose sequence is best for it.
"""

import numpy as np

from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.open_windows import OpenWindows, open_windows
from htga_deap.kernels.hybrid.priority_rule import (
    INVERSE_WEIGHT,
    LATEST_START,
    PriorityProblem,
    PriorityRule,
    sequence_by_priority,
)
from htga_deap.kernels.runtime.vector import LANES
from htga_deap.kernels.search.workspace import Array, aligned
from htga_deap.operators.tuned import tuning
from htga_deap.protocols import Order, Run


def priority_sequences(run: Run) -> list[Order]:
    """Return the best sequence found for each objective of the ``run``, and compromises."""
    sequencer = PrioritySequencer(run.instance)
    rules = np.array([tuning.priority_rule(run.instance, name) for name in run.objectives])
    best = [sequencer.sequence(rule) for rule in rules]
    least = run.evaluator.values(best).diagonal().copy()
    trials, compromises = tuning.priority_trials(run)
    for trial in range(trials):
        if run.evaluator.expired:
            return best
        rule = _varied(rules[trial % len(rules)], run.rng)
        order = sequencer.sequence(rule)
        values = run.evaluator.values([order])[0]
        for column in np.flatnonzero(values < least):
            rules[column], best[column], least[column] = rule, order, values[column]
    shares = run.rng.dirichlet(np.ones(len(rules)), compromises)
    return best + [sequencer.sequence(rule) for rule in shares @ rules]


def _varied(rule: Array, rng: np.random.Generator) -> Array:
    """Return a rule's parameters, some of them multiplied by log-normal factors."""
    is_varied = rng.random(len(rule)) < tuning.VARIED_SHARE
    varied: Array = rule * np.exp(rng.normal(0, tuning.PRIORITY_SIGMAS) * is_varied)
    return varied


class PrioritySequencer:
    """Applies priority rules to one instance.

    All dates are converted to the working time of the bottleneck, and the other stages' calendars
    only change their capacity. The unit of time is the bottleneck's mean work per job.

    Args:
        instance: The jobs, in their shop.
    """

    def __init__(self, instance: Instance) -> None:
        ticks = instance.ticks
        n, m = ticks.times.shape
        times = _stage_means(instance, instance.machine_ticks.times)
        hours, capacities = _bottleneck_hours(instance, times)
        unit = (times / capacities).mean(axis=0).max() or 1
        lags = _stage_means(instance, instance.machine_ticks.lags)
        self._time_in_shop = (times + lags).sum(axis=1) / unit
        self._due = hours.working_time(np.maximum(ticks.due, 0)) / unit
        self._due += np.minimum(ticks.due, 0) / unit
        has_due_date = np.isfinite(instance.due)
        # A job without a due date counts as due when all work could long be done.
        self._due[~has_due_date] = self._due.max(where=has_due_date, initial=0) + 2 * n
        weights = instance.weights / (instance.weights.mean() or 1)
        self._weights = np.maximum(weights, tuning.MIN_RELATIVE_WEIGHT)

        work = times / capacities / unit
        pinned = np.array(instance.shop.pinned, np.int64)
        by_release = np.argsort(ticks.release, kind="stable")
        first_machines = [machines[0] for machines in instance.shop.machine_indices]
        # After a change of family, each of a stage's machines soon needs the setup.
        setup_work = instance.shop.machine_counts / capacities / unit
        self._problem = PriorityProblem(
            jobs=np.column_stack([work, np.zeros((n, 2))]).astype(np.float32, order="C"),
            release=hours.working_time(ticks.release) / unit,
            by_release=np.append(pinned, by_release[~np.isin(by_release, pinned)]),
            pinned=len(pinned),
            kinds=instance.kinds.copy(),
            setups=ticks.setups,
            setup_tables=instance.machine_ticks.setup_table[first_machines],
            setup_work=setup_work,
            setup_costs=_setup_costs(instance, work.sum(axis=0) / capacities),
            stages=np.zeros((3, m), np.float32),
            last_class=np.zeros(m, np.int64),
            waiting=np.zeros(n, np.int64),
            columns=aligned((m + 2, n), np.float32),
            costs=aligned((LANES,), np.float32),
        )

    def sequence(self, parameters: Array) -> Order:
        """Return the sequence of the rule with these ``parameters``, as in ``PriorityRule``."""
        rule = PriorityRule(*map(float, parameters))
        jobs = self._problem.jobs
        m = len(self._problem.last_class)
        jobs[:, m + LATEST_START] = self._due - rule.lead * self._time_in_shop
        jobs[:, m + INVERSE_WEIGHT] = self._weights**-rule.weighting
        order = np.empty(len(jobs), np.int64)
        sequence_by_priority(self._problem, rule, order)
        return order


def _stage_means(instance: Instance, by_machine: Array) -> Array:
    """Average a table by [job, machine] over the machines that a job can use at each stage."""
    can_use = instance.machine_ticks.times >= 0
    first_machines = [machines[0] for machines in instance.shop.machine_indices]
    totals = np.add.reduceat(by_machine * can_use, first_machines, axis=1)
    counts = np.add.reduceat(can_use, first_machines, axis=1, dtype=int)
    means: Array = totals / np.maximum(counts, 1)
    return means


def _bottleneck_hours(instance: Instance, times: Array) -> tuple[OpenWindows, Array]:
    """Return the open hours of the stage that would finish last, and the capacity of each stage.

    A capacity is the time for which the stage's machines are open until then, per open hour.
    """
    windows = open_windows(instance)
    stages = [windows[each.start : each.stop] for each in instance.shop.machine_indices]
    hours = [OpenWindows.union(stage) for stage in stages]
    loads = times.sum(axis=0) / instance.shop.machine_counts
    ends = [each.end_of_work(int(load) + 1) for each, load in zip(hours, loads, strict=True)]
    bottleneck = hours[np.argmax(ends)]
    end = max(ends)
    open_times = np.array([sum(each.working_time(end) for each in stage) for stage in stages])
    return bottleneck, open_times / bottleneck.working_time(end)


def _setup_costs(instance: Instance, stage_weights: Array) -> Array:
    """Return the weighted sum of all machines' setups between two classes, with a mean of 1."""
    setups = instance.ticks.setups
    machine_weights = stage_weights[instance.shop.machine_stages]
    tables = instance.machine_ticks.setup_table
    costs = np.einsum("abt,t->ab", setups, np.bincount(tables, machine_weights, setups.shape[2]))
    return np.ascontiguousarray(costs / (costs.mean() or 1), np.float32)
