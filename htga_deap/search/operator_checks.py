"""Checks around user-defined operators, so that a faulty one cannot corrupt a result.

Such an operator gets copies of its arguments. Everything that it returns is validated, and returned
schedules are evaluated again. Built-in operators are called directly.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from htga_deap.errors import BadArgument, OperatorError
from htga_deap.flowshop.decoders.solution import fault_in
from htga_deap.plugins import name_of
from htga_deap.protocols import Run
from htga_deap.protocols.schedule import Matrix, Order, Schedule
from htga_deap.protocols.slots import Mating, Start
from htga_deap.search.budget import Budget


def bind_operator(
    slot: str, operator: Callable[..., Any], run: Run, budget: Budget
) -> Callable[..., Any]:
    """Return a function that calls an operator with ``run``, and checks it if it is user-defined.

    Args:
        slot: The operator's slot.
        operator: The operator.
        run: The last argument of every call.
        budget: The worker's budget, from whose count the checks' evaluations are subtracted.
    """
    # An operator with the attribute `function` wraps a DEAP-style function, which may be a user's.
    if name_of(operator).startswith("htga_deap.") and not hasattr(operator, "function"):
        return lambda *args: operator(*args, run)
    name = f"The {slot} operator {name_of(getattr(operator, 'function', operator))}"
    check = getattr(_ReturnChecks(name, run, budget), slot)

    def call(*args: Any) -> Any:
        try:
            returned = operator(*map(_copy, args), run)
        except BadArgument as error:
            raise OperatorError(f"{name} passed an invalid argument. {error}") from None
        return check(returned, *args)

    return call


def _copy(value: Any) -> Any:
    if isinstance(value, Schedule):
        return Schedule(value.order.copy(), value.values, _copy(value.operations))
    if isinstance(value, Start):
        return Start(*map(_copy, value))
    if isinstance(value, list):
        return [*map(_copy, value)]
    return value.copy() if isinstance(value, np.ndarray) else value


class _ReturnChecks:
    """The checks of what an operator returns, with one method named after each slot.

    A method gets the returned value and then the operator's arguments. It returns the value in its
    standard form, or raises ``OperatorError``. No method calls an operator.
    """

    def __init__(self, name: str, run: Run, budget: Budget) -> None:
        self._name = name
        self._run = run
        self._budget = budget
        self._job_indices = np.arange(len(run.instance.jobs))

    def initialization(self, orders: Any, count: int) -> list[Order]:
        return [*map(self._as_solution, self._as_list(orders, "sequences", count))]

    def weights(self, weights: Any, values: Matrix) -> Matrix:
        return self._as_weights(weights, values.shape)

    def selection(self, matings: Any, _: Any, count: int) -> list[Mating]:
        rows = [self._as_tuple(row, Mating) for row in self._as_list(matings, "pairs", count)]
        return [
            Mating(self._as_schedule(a), self._as_schedule(b), self._as_direction(weights))
            for a, b, weights in rows
        ]

    def _as_order(self, order: Any, *_: Any) -> Order:
        try:
            array = np.array(list(order))
        except (TypeError, ValueError):
            array = np.array([])
        if array.dtype.kind not in "iu" or not np.array_equal(np.sort(array), self._job_indices):
            raise self._error(order, f"a permutation of 0..{self._job_indices[-1]}")
        return array.astype(np.int64)

    def _as_solution(self, returned: Any, *_: Any) -> Order:
        """Check a job sequence, or a schedule, whose machine sequences are then kept."""
        if not isinstance(returned, Schedule) or returned.operations is None:
            return self._as_order(returned)
        solution = np.concatenate([self._as_order(returned.order), returned.operations])
        if fault := fault_in(solution, self._run.instance):
            raise OperatorError(f"{self._name} returned an invalid schedule: {fault}.")
        return solution

    crossover = mutation = _as_solution

    def elitism(self, elites: Any, count: int) -> list[Schedule]:
        return self._as_schedules(self._as_list(elites, "schedules", count))

    def starts(self, starts: Any, _: Any) -> list[Start]:
        rows = [self._as_tuple(row, Start) for row in self._as_list(starts, "starts")]
        return [Start(self._as_schedule(row[0]), self._as_direction(row[1])) for row in rows]

    def neighborhood(self, orders: Any, _: Any) -> Iterator[Order]:
        if not isinstance(orders, Iterable):
            raise self._error(orders, "a list of sequences")
        return map(self._as_order, orders)

    def _as_schedule(self, schedule: Any, *_: Any) -> Schedule:
        if not isinstance(schedule, Schedule):
            raise self._error(schedule, "a Schedule; make one with run.evaluator(order)")
        solution = self._as_solution(schedule.order if schedule.operations is None else schedule)
        evaluated = self._run.evaluator(solution)
        self._budget.evaluations -= 1  # the check does not count as part of the search
        if not np.array_equal(schedule.values, evaluated.values):
            raise OperatorError(
                f"{self._name} returned stale objective values: {schedule.values}, but the "
                f"sequence gives {evaluated.values}. After changing a sequence, return "
                "run.evaluator(order)."
            )
        return evaluated

    local_search = _as_schedule

    def survival(self, survivors: Any, _: Any, __: Any, count: int) -> list[Schedule]:
        return self.elitism(survivors, count)

    def _as_schedules(self, schedules: Any, *_: Any) -> list[Schedule]:
        return [*map(self._as_schedule, self._as_list(schedules, "schedules"))]

    archive = _as_schedules

    def stop_rule(self, answer: Any) -> bool:
        if not isinstance(answer, bool | np.bool_):
            raise self._error(answer, "True or False")
        return bool(answer)

    def _as_list(self, items: Any, what: str, count: int | None = None) -> list[Any]:
        if not isinstance(items, Iterable):
            raise self._error(items, f"a list of {what}")
        listed = list(items)
        if count is not None and len(listed) != count:
            raise OperatorError(f"{self._name} returned {len(listed)} {what}; return {count}.")
        return listed

    def _as_tuple(self, row: Any, tuple_type: Any) -> Any:
        try:
            return tuple_type(*row)
        except TypeError:
            raise self._error(row, f"a {tuple_type.__name__}{tuple_type._fields}") from None

    def _as_direction(self, weights: Any) -> list[float] | None:
        shape = (len(self._run.objectives),)
        return None if weights is None else self._as_weights(weights, shape).tolist()

    def _as_weights(self, weights: Any, shape: tuple[int, ...]) -> Matrix:
        try:
            array = np.array(weights, np.float64)
        except (TypeError, ValueError):
            array = np.array([])
        if array.shape != shape or not (np.isfinite(array) & (array >= 0)).all():
            raise self._error(weights, f"finite weights of at least 0, in the shape {shape}")
        return array

    def _error(self, returned: Any, wanted: str) -> OperatorError:
        shown = " ".join(repr(returned).split())
        shown = shown if len(shown) < 80 else shown[:76] + " ..."
        return OperatorError(f"{self._name} returned {shown}, which is not {wanted}.")
