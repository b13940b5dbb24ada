"""``Schedule``, the individual of the genetic algorithm, and the types of sequences and values."""

from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np
from deap import base
from numpy.typing import NDArray

#: A job sequence as job indices, first job first. A job's index is its row in the instance, from 0.
Order = NDArray[np.int64]
#: An ``Order``, or any sequence of job indices.
OrderLike = Order | Sequence[int]
#: Several job sequences, as a list or as a matrix with one sequence per row.
Orders = Sequence[OrderLike] | Order
#: Objective values or weights, with one row per schedule and one column per objective.
Matrix = NDArray[np.float64]
#: A search direction: one weight per objective. A search minimises the weighted sum.
Direction = Sequence[float]


class Schedule:
    """A job sequence with its objective values.

    Get one from ``run.evaluator(order)``, and never modify it, because its values would then be
    wrong. It can be indexed and iterated like a list of job indices. Two schedules are equal if
    their sequences and their operations are.

    Attributes:
        order: The job indices, first job first. A job's index is its row in the instance, from 0.
        values: The objective values in the instance's units, in the order of ``run.objectives``.
        operations: With ``encoding=operations``, each machine's sequence in a packed form, or None
            if the schedule follows from ``order``. Read it with ``Evaluator.machine_sequences``.
    """

    __slots__ = ("_fitness", "operations", "order", "values")

    def __init__(
        self, order: Order, values: tuple[float, ...], operations: Order | None = None
    ) -> None:
        self.order = order
        self.values = values
        self.operations = operations

    @property
    def fitness(self) -> base.Fitness:
        """The objective values as a minimising DEAP fitness, for DEAP's selection functions."""
        if not hasattr(self, "_fitness"):
            self._fitness = make_fitness(self.values)
        return self._fitness

    def cost(self, weights: Direction) -> float:
        """Return the weighted sum of the objective values, given one of ``weights`` for each."""
        return sum(weight * value for weight, value in zip(weights, self.values, strict=True))

    def __len__(self) -> int:
        return len(self.order)

    def __getitem__(self, position: int) -> int:
        return self.order[position].tolist()

    def __iter__(self) -> Iterator[int]:
        return iter(self.order.tolist())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Schedule) and np.array_equal(solution_of(self), solution_of(other))

    def __hash__(self) -> int:
        return hash(solution_of(self).tobytes())

    def __reduce__(self) -> tuple[object, ...]:
        return Schedule, (self.order, self.values, self.operations)

    def __repr__(self) -> str:
        return f"Schedule({self.order.tolist()}, {self.values})"


def solution_of(schedule: Schedule) -> Order:
    """Return the solution of a ``schedule``: its job sequence, followed by any operations."""
    if schedule.operations is None:
        return schedule.order
    return np.concatenate([schedule.order, schedule.operations])


def schedule_of(solution: Order, values: tuple[float, ...], jobs: int) -> Schedule:
    """Return a schedule that shares its memory with a solution.

    Args:
        solution: A solution without padding (see ``flowshop/decoders/solution.py``).
        values: Its objective values.
        jobs: The number of jobs.
    """
    if len(solution) == jobs:
        return Schedule(solution, values)
    return Schedule(solution[:jobs], values, solution[jobs:])


def value_matrix(schedules: Sequence[Schedule]) -> Matrix:
    """Return the objective values of ``schedules``, with one row per schedule."""
    return np.array([schedule.values for schedule in schedules], np.float64)


def costs(values: Matrix, weights: Matrix | Direction) -> NDArray[np.float64]:
    """Return the weighted sum of each row of objective values.

    This avoids a matrix product, whose rounding differs between processors.

    Args:
        values: Objective values, with one row per schedule.
        weights: One weight per objective, or a row of weights for each schedule.
    """
    return (values * weights).sum(axis=-1)


def make_fitness(values: Sequence[float], sign: float = -1.0) -> base.Fitness:
    """Return a DEAP fitness.

    Args:
        values: The values that it holds.
        sign: DEAP's weight for every value: -1 to minimise, or 1 to maximise.
    """
    return _fitness_class(len(values), sign)(tuple(values))


@cache
def _fitness_class(count: int, sign: float) -> type[base.Fitness]:
    # deap.creator is avoided, because its classes are global and unpickling replaces them.
    return type("Fitness", (base.Fitness,), {"weights": (sign,) * count})
