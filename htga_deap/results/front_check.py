"""Checking a front: each point must be feasible, keep the pins, and have the values it claims.

Every front is checked when it leaves the search and when it is loaded. If a front is too large for
the time allowed, only evenly spaced points are checked. Any other point is checked when its plan is
used.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from htga_deap.flowshop.checker import InfeasiblePlan, check_plans
from htga_deap.flowshop.custom.code_version import are_close
from htga_deap.flowshop.decoders import decoder_for
from htga_deap.flowshop.decoders.solution import fault_in
from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.objectives import BUILT_IN
from htga_deap.flowshop.plan import Plan
from htga_deap.flowshop.ticks import plain
from htga_deap.flowshop.timetable import Integers

Values = NDArray[np.float64]

# The time allowed for a check: this many seconds, plus this share of the search time.
BASE_SECONDS = 0.02
SHARE_OF_SEARCH = 0.03


class WrongPoint(Exception):
    """A point failed the check. The message is a clause, such as "point 1 is infeasible: ..."."""


def allowed_seconds(search_seconds: float) -> float:
    """Return how long the check of a run's front may take.

    Args:
        search_seconds: How long the run searched.
    """
    return BASE_SECONDS + SHARE_OF_SEARCH * search_seconds


def check_front(
    instance: Instance, objectives: Sequence[str], orders: Integers, values: Values, seconds: float
) -> None:
    """Raise ``WrongPoint`` for a point that fails. No user-defined objective is called.

    Args:
        instance: The jobs, in their shop.
        objectives: The names of the objectives.
        orders: The solution of each point, one per row.
        values: The objective values of each point, one row per point.
        seconds: The time allowed. The decoder's estimated speed turns it into a number of points.
            The first and last points are always checked.
    """
    _check_solutions(instance, orders)
    decoder = decoder_for(instance)
    affordable = int(seconds / (decoder.SECONDS_PER_OPERATION * instance.times.size))
    count = min(max(affordable, 2), len(orders))
    remaining = np.linspace(0, len(orders) - 1, count).round().astype(int)
    for plans in decoder.decode_in_batches(orders[remaining]):
        rows, remaining = np.split(remaining, [len(plans.timetable.order)])
        try:
            check_plans(plans)
        except InfeasiblePlan as fault:
            raise WrongPoint(f"point {rows[fault.row] + 1} is infeasible: {fault}") from None
        check_values(plans, objectives, values[rows], rows)


def _check_solutions(instance: Instance, solutions: Integers) -> None:
    """Raise ``WrongPoint`` for a solution that moves a pinned job, or has invalid operations."""
    if instance.shop.has_machine_sequences:
        for number, solution in enumerate(solutions, 1):
            if fault := fault_in(solution, instance):
                raise WrongPoint(f"in point {number}, {fault}")
        return
    pinned = instance.shop.pinned
    is_unpinned = (solutions[:, : len(pinned)] != pinned).any(axis=1)
    if is_unpinned.any():
        raise WrongPoint(f"point {is_unpinned.argmax() + 1} does not begin with the pinned jobs")


def check_values(plans: Plan, objectives: Sequence[str], values: Values, rows: Integers) -> None:
    """Raise ``WrongPoint`` unless plans have the claimed values in the built-in objectives.

    Args:
        plans: A stack of plans, or a single plan.
        objectives: The names of the objectives.
        values: The claimed values, one row per plan.
        rows: The index in the front of each plan's point.
    """
    instance = plans.instance
    for name, claimed in zip(objectives, values.T, strict=True):
        if name not in BUILT_IN:
            continue
        true = np.atleast_1d(BUILT_IN[name].values(instance, plans.timetable))
        # A user's shop function may round differently when it is compiled.
        is_right = are_close(claimed, true) if instance.shop.custom else claimed == true
        if not is_right.all():
            wrong = is_right.argmin()
            raise WrongPoint(
                f"point {rows[wrong] + 1} has {name} {plain(claimed[wrong])}, but its sequence "
                f"gives {plain(true[wrong])}"
            )
