"""Checks around a user's operators, so that a faulty one never corrupts a result.

Such an operator gets copies, and all that it returns is checked and evaluated again.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from htga_deap.errors import BadArgument, OperatorError
from htga_deap.plugins import name_of
from htga_deap.protocols import Run
from htga_deap.protocols.schedule import Matrix, Order, Schedule
from htga_deap.protocols.slots import Mating, Start
from htga_deap.search.budget import Budget


def guarded(
    slot: str, operator: Callable[..., Any], run: Run, budget: Budget
) -> Callable[..., Any]:
    """The operator, ready to be called without ``run``."""
    if name_of(operator).startswith("htga_deap.") and not hasattr(operator, "function"):
        return lambda *args: operator(*args, run)
    name = f"The {slot} operator {name_of(getattr(operator, 'function', operator))}"
    check = getattr(_Checks(name, run, budget), slot)

    def call(*args: Any) -> Any:
        try:
            returned = operator(*map(_copy, args), run)
        except BadArgument as error:
            raise OperatorError(f"{name} went wrong. {error}") from None
        return check(returned, *args)

    return call


def _copy(value: Any) -> Any:
    if isinstance(value, Schedule):
        return Schedule(value.order.copy(), value.values)
    if isinstance(value, Start):
        return Start(*map(_copy, value))
    if isinstance(value, list):
        return [*map(_copy, value)]
    return value.copy() if isinstance(value, np.ndarray) else value


class _Checks:
    """A method for each slot, given what the operator returned and what it was called with."""

    def __init__(self, name: str, run: Run, budget: Budget) -> None:
        self._name = name
        self._run = run
        self._budget = budget
        self._jobs = np.arange(len(run.instance.jobs))

    def initialization(self, orders: Any, count: int) -> list[Order]:
        return [*map(self.mutation, self._list(orders, "orders", count))]

    def weights(self, weights: Any, values: Matrix) -> Matrix:
        return self._numbers(weights, values.shape)

    def selection(self, matings: Any, _: Any, count: int) -> list[Mating]:
        rows = [self._row(row, Mating) for row in self._list(matings, "pairs", count)]
        return [
            Mating(self.local_search(a), self.local_search(b), self._direction(weights))
            for a, b, weights in rows
        ]

    def mutation(self, order: Any, *_: Any) -> Order:
        try:
            array = np.array(list(order))
        except (TypeError, ValueError):
            array = np.array([])
        if array.dtype.kind not in "iu" or not np.array_equal(np.sort(array), self._jobs):
            raise self._fault(order, f"a permutation of 0..{self._jobs[-1]}")
        return array.astype(np.int64)

    crossover = mutation

    def elitism(self, elites: Any, count: int) -> list[Schedule]:
        return self.archive(self._list(elites, "schedules", count))

    def starts(self, starts: Any, _: Any) -> list[Start]:
        rows = [self._row(row, Start) for row in self._list(starts, "starts")]
        return [Start(self.local_search(row[0]), self._direction(row[1])) for row in rows]

    def neighborhood(self, orders: Any, _: Any) -> Iterator[Order]:
        if not isinstance(orders, Iterable):
            raise self._fault(orders, "a list of orders")
        return map(self.mutation, orders)

    def local_search(self, schedule: Any, *_: Any) -> Schedule:
        if not isinstance(schedule, Schedule):
            raise self._fault(schedule, "a Schedule; make one with run.evaluator(order)")
        true = self._run.evaluator(self.mutation(schedule.order))
        self._budget.evaluations -= 1  # a check is no part of the search
        if not np.array_equal(schedule.values, true.values):
            raise OperatorError(
                f"{self._name} returned stale objective values: {schedule.values}, where its order "
                f"gives {true.values}. After changing an order, return run.evaluator(order)."
            )
        return true

    def survival(self, survivors: Any, _: Any, __: Any, count: int) -> list[Schedule]:
        return self.elitism(survivors, count)

    def archive(self, schedules: Any, *_: Any) -> list[Schedule]:
        return [*map(self.local_search, self._list(schedules, "schedules"))]

    def stop_rule(self, answer: Any) -> bool:
        if not isinstance(answer, bool | np.bool_):
            raise self._fault(answer, "True or False")
        return bool(answer)

    def _list(self, items: Any, what: str, count: int | None = None) -> list[Any]:
        if not isinstance(items, Iterable):
            raise self._fault(items, f"a list of {what}")
        listed = list(items)
        if count is not None and len(listed) != count:
            raise OperatorError(f"{self._name} returned {len(listed)} {what}; return {count}.")
        return listed

    def _row(self, row: Any, kind: Any) -> Any:
        try:
            return kind(*row)
        except TypeError:
            raise self._fault(row, f"a {kind.__name__}{kind._fields}") from None

    def _direction(self, weights: Any) -> list[float] | None:
        shape = (len(self._run.objectives),)
        return None if weights is None else self._numbers(weights, shape).tolist()

    def _numbers(self, weights: Any, shape: tuple[int, ...]) -> Matrix:
        try:
            array = np.array(weights, np.float64)
        except (TypeError, ValueError):
            array = np.array([])
        if array.shape != shape or not (np.isfinite(array) & (array >= 0)).all():
            raise self._fault(weights, f"finite weights, zero or more, in the shape {shape}")
        return array

    def _fault(self, returned: Any, wanted: str) -> OperatorError:
        shown = " ".join(repr(returned).split())
        shown = shown if len(shown) < 80 else shown[:76] + " ..."
        return OperatorError(f"{self._name} returned {shown}, which is not {wanted}.")
