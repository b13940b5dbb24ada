"""The protocol of each slot: what its operator is called with, and what it must return.

An operator can be any callable with the right signature, and need not inherit from a protocol. Its
last argument is always the ``Run``. It may also have these methods:

- ``check(run)`` is called before the search. It raises ``InputError`` if the operator cannot be
  used with this problem.
- ``get_state()`` and ``set_state(state)`` save and restore, for checkpoints, whatever the operator
  keeps between calls. The state is stored as JSON.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple, Protocol

from htga_deap.protocols.run import Run
from htga_deap.protocols.schedule import Direction, Matrix, Order, OrderLike, Schedule


class Mating(NamedTuple):
    """A pair of parents, as a selection operator returns it.

    Attributes:
        first: The first parent. Without crossover, the child starts as a copy of it.
        second: The second parent.
        weights: The objective weights with which the parents were chosen, if there were any.
    """

    first: Schedule
    second: Schedule
    weights: Direction | None = None


class Start(NamedTuple):
    """A starting point for local search.

    Attributes:
        schedule: The schedule to improve.
        weights: The objective weights for the search. With None, the schedule is not searched.
    """

    schedule: Schedule
    weights: Direction | None


class Initialization(Protocol):
    """An operator that makes the first population.

    The *baseline sequences* are the input's sequence and earliest due date first. If the operator
    has an attribute ``keeps_obvious_orders`` that is true, the front always has a point that is at
    least as good as each of them.
    """

    def __call__(self, count: int, run: Run, /) -> Sequence[OrderLike]:
        """Return ``count`` job sequences."""


class Weights(Protocol):
    """An operator that chooses objective weights. Other operators call it through ``run.weigh``."""

    def __call__(self, values: Matrix, run: Run, /) -> Matrix:
        """Return a row of finite, nonnegative weights for each row of the objective ``values``."""


class Selection(Protocol):
    """An operator that chooses the parents of a generation's children."""

    def __call__(self, population: list[Schedule], count: int, run: Run, /) -> Sequence[Mating]:
        """Return ``count`` pairs of parents, usually from ``population``. Each has one child."""


class Crossover(Protocol):
    """An operator that combines two parents. It is applied with probability ``crossover_rate``."""

    def __call__(self, first: Schedule, second: Schedule, run: Run, /) -> OrderLike:
        """Return the job sequence of one child of the parents ``first`` and ``second``."""


class Mutation(Protocol):
    """An operator that changes a child. It is applied with probability ``mutation_rate``."""

    def __call__(self, order: Order, run: Run, /) -> OrderLike:
        """Return the mutated sequence. ``order`` is a copy, which may be changed in place."""


class Elitism(Protocol):
    """An operator that chooses good schedules to join the children before the local search."""

    def __call__(self, count: int, run: Run, /) -> Sequence[Schedule]:
        """Return ``count`` schedules, usually from ``run.front``."""


class Starts(Protocol):
    """An operator that chooses where the local searches start, and with which objective weights."""

    def __call__(self, candidates: list[Start], run: Run, /) -> Sequence[Start]:
        """Return the starts. A start whose weights are None is passed on without a local search.

        Args:
            candidates: The children and the elites. A child has the weights of its ``Mating``,
                which may be None, and an elite has None.
            run: The running search.
        """


class Neighborhood(Protocol):
    """An operator that defines the moves of the evaluator's local searches.

    If its neighbours are exactly those of a built-in option, its class may set ``compiled_as`` to
    "full", "adjacent" or "insertion". They are then scanned in compiled code, which is much faster.
    """

    def __call__(self, order: Order, run: Run, /) -> Iterable[OrderLike]:
        """Return or yield every sequence that one move can reach from ``order``."""


class LocalSearch(Protocol):
    """An operator that improves one schedule, usually with the methods of ``run.evaluator``."""

    def __call__(self, schedule: Schedule, weights: Direction, run: Run, /) -> Schedule:
        """Return the schedule that replaces ``schedule``, aiming at a low ``cost(weights)``."""


class Survival(Protocol):
    """An operator that chooses the next population."""

    def __call__(
        self, parents: list[Schedule], children: list[Schedule], count: int, run: Run, /
    ) -> Sequence[Schedule]:
        """Return the schedules of the next population.

        Args:
            parents: The current population.
            children: The new schedules, after local search.
            count: The number of schedules to return.
            run: The running search.
        """


class Archive(Protocol):
    """An operator that chooses which schedules are offered to the Pareto archive.

    The archive keeps those that are not dominated. If the operator has an attribute ``sees_all``
    that is true, every sequence that the search evaluates is offered as well.
    """

    def __call__(self, population: list[Schedule], run: Run, /) -> Sequence[Schedule]:
        """Return the schedules to offer, given the new ``population``."""


class StopRule(Protocol):
    """An operator that can end the search before a limit in ``stop`` is reached."""

    def __call__(self, run: Run, /) -> bool:
        """Return whether to stop. It is called after the first population and each generation."""
