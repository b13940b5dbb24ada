"""The fast evaluator that every operator is given."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from htga_deap.errors import BadArgument, InputError
from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.objectives import BUILT_IN, Objective
from htga_deap.flowshop.ticks import LARGEST
from htga_deap.kernels import greedy, local_search
from htga_deap.kernels.evaluate import evaluate_many
from htga_deap.kernels.layout import (
    EVALUATIONS,
    LIMIT,
    MAKESPAN,
    WATCH,
    Array,
    Shop,
    make_shop,
    make_work,
)
from htga_deap.kernels.vector import LANES
from htga_deap.protocols.schedule import Direction, Matrix, Order, OrderLike, Schedule
from htga_deap.search import plain_search
from htga_deap.search.pareto import Front


class Evaluator:
    """Evaluates orders and searches their neighbourhoods, in compiled code where it can.

    Weights apply to the values as they stand, and the searches use the run's neighbourhood.
    Every method counts its evaluations, and the searches return early once the run has expired.
    """

    def __init__(
        self,
        instance: Instance,
        objectives: Sequence[Objective],
        shop: Shop,
        front: Front,
        rng: np.random.Generator,
        halt: Array,
    ) -> None:
        self._instance, self._objectives, self._front, self._rng = instance, objectives, front, rng
        self._work = make_work(shop, front._store, halt)
        self._meter, self._halt = self._work.meter, halt
        self._scales = [objective.scale(instance) for objective in objectives]
        self._unscaled, self._padding = set(self._scales) == {1}, (0.0,) * (3 - len(objectives))
        self._neighbors: Callable[[Order], Iterable[OrderLike]] = lambda order: ()
        self._kind: int | None = None  # the kernels' code for the neighbourhood, if they have it
        self._compiled = True
        #: How many orders to pass to `values` between looks at `expired`.
        self.batch = LANES * max(1, min(32, 100_000 // instance.times.size))

    @property
    def expired(self) -> bool:
        """Whether the time or the evaluations have run out, or the run was interrupted."""
        return bool(self._halt[0] or self._meter[EVALUATIONS] >= self._meter[LIMIT])

    def __call__(self, order: OrderLike) -> Schedule:
        return self.schedules([order])[0]

    def schedules(self, orders: Sequence[OrderLike] | Array) -> list[Schedule]:
        if not len(orders):
            return []
        matrix = as_orders(orders).copy()
        return list(map(Schedule, matrix, map(tuple, self.values(matrix).tolist())))

    def values(self, orders: Sequence[OrderLike] | Array) -> Matrix:
        """A row of objective values for each order. Many at once are quicker."""
        out = np.empty((len(orders), len(self._scales)))
        if len(orders) and not evaluate_many(self._work, as_orders(orders), out):
            raise self._refusal()
        return out if self._unscaled else out / self._scales

    def best_neighbor(self, schedule: Schedule, weights: Direction) -> Schedule:
        """The cheapest neighbour, or the schedule itself if none is cheaper."""
        if self._kind is None or not self._compiled:
            return plain_search.best_neighbor(self, schedule, weights)
        return self._search(local_search.best_step, schedule, weights)

    def descend(self, schedule: Schedule, weights: Direction) -> Schedule:
        """A local optimum reached from the schedule."""
        if self._kind is None or not self._compiled:
            return plain_search.descend(self, schedule, weights)
        return self._search(local_search.descend, schedule, weights)

    def first_improvement(self, schedule: Schedule, weights: Direction, tries: int) -> Schedule:
        """Take random neighbours that are cheaper, until ``tries`` in a row were not."""
        if self._kind is None or not self._compiled:
            return plain_search.first_improvement(self, schedule, weights, tries)
        return self._search(local_search.first_improvement, schedule, weights, tries)

    def iterated_greedy(
        self,
        schedule: Schedule,
        weights: Direction,
        evaluations: int,
        removed: int,
        temperature: float,
        floors: Sequence[float] | None = None,
    ) -> Schedule:
        """The cheapest schedule of a chain of about so many evaluations.

        Each link removes from 2 to ``removed`` jobs, puts them back greedily and descends. A link
        that costs ``temperature`` more is followed with probability 1/e. A value below its entry
        in ``floors`` costs as much as that entry, where the search is compiled.
        """
        settings = int(evaluations), int(removed), float(temperature)
        if self._kind is None or not self._compiled:
            return plain_search.iterated_greedy(self, schedule, weights, *settings)
        if floors is not None:
            self._work.floors[: len(floors)] = np.multiply(floors, self._scales)
        try:
            return self._search(greedy.iterated_greedy, schedule, weights, *settings)
        finally:
            self._work.floors[:] = 0

    def construct(self, jobs: OrderLike, weights: Direction, keep: int = 0) -> Order:
        """NEH's insertion: take the jobs in turn, and put each at its first cheapest place.

        The first ``keep`` jobs are taken as they stand.
        """
        order = as_orders([jobs])[0].copy()
        if math.isnan(
            greedy.construct(self._work, order, self._triple(weights), max(int(keep), 0))[0]
        ):
            raise self._refusal()
        return order

    def _search(
        self, kernel: Any, schedule: Schedule, weights: Direction, *more: float
    ) -> Schedule:
        order, values = np.array(schedule.order, np.int64), schedule.values
        if not self._unscaled:
            values = tuple(float(round(v * s)) for v, s in zip(values, self._scales, strict=True))
        start = values + self._padding
        found = kernel(
            self._work, order, start, self._triple(weights), self._kind, self._seed(), *more
        )
        if math.isnan(found[0]):
            raise self._refusal()
        if self._unscaled:
            return Schedule(order, found[: len(values)])
        return Schedule(order, tuple(v / s for v, s in zip(found, self._scales, strict=False)))

    def _triple(self, weights: Direction) -> Any:
        """Weights for values in ticks."""
        if len(weights) != len(self._scales) or not math.isfinite(sum(weights)):
            raise BadArgument(f"{weights!r} is not one finite weight for each objective.")
        return (*[float(w) / s for w, s in zip(weights, self._scales)], *self._padding)  # noqa: B905

    def _seed(self) -> int:
        return int(self._rng.random() * 2**53)

    def _refusal(self) -> BadArgument:
        last = len(self._instance.jobs) - 1
        return BadArgument(
            f"The evaluator was given an order that is not a permutation of 0..{last}."
        )

    @property
    def _evaluations(self) -> int:
        return int(self._meter[EVALUATIONS])

    def _watch(self, on: bool) -> None:
        """Whether the archive sees every schedule that is evaluated."""
        self._meter[WATCH] = on


def as_orders(orders: Sequence[OrderLike] | Array) -> Array:
    """Orders as the matrix that kernels take."""
    try:
        matrix = np.asarray(orders)
    except ValueError:
        raise BadArgument("The evaluator was given orders of different lengths.") from None
    if matrix.ndim != 2 or matrix.dtype.kind not in "iu":
        raise BadArgument("The evaluator was given an order that is not a list of whole numbers.")
    return np.require(matrix, np.int64, ("C", "W"))


def shop_for(instance: Instance, objectives: Sequence[Objective]) -> Shop:
    """The kernels' view of an instance. Makespan stands in for a user's objective."""
    ticks = instance.ticks
    codes = [MAKESPAN if goal.function else BUILT_IN.index(goal.name) for goal in objectives]
    shop = make_shop(ticks.times, ticks.release, ticks.due, ticks.weights, codes)
    latest = shop.horizon - min(0, int(ticks.due.min()))
    sums = {"total_tardiness": len(ticks.due), "total_flowtime": len(ticks.due)}
    sums["weighted_tardiness"] = int(ticks.weights.sum())
    for goal in objectives:
        if latest * sums.get(goal.name, 0) > LARGEST:
            raise InputError(
                f"{goal.name} would have too many digits to add exactly on {instance.name}. "
                "Use a larger unit or fewer decimals."
            )
    return shop
