"""What an operator of each slot is called with, and must return.

Any callable of the right shape will do. It may also have these methods:

- ``check(run)`` raises ``InputError`` before the search if it cannot serve this run.
- ``get_state()`` and ``set_state(state)`` carry what it remembers, as JSON, through a checkpoint.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple, Protocol

from htga_deap.protocols.run import Run
from htga_deap.protocols.schedule import Direction, Matrix, Order, OrderLike, Schedule


class Mating(NamedTuple):
    """Two parents, and the direction in which they were chosen, if any."""

    first: Schedule
    second: Schedule
    weights: Direction | None = None


class Start(NamedTuple):
    """A schedule for local search, and its direction."""

    schedule: Schedule
    weights: Direction | None


class Initialization(Protocol):
    """With a true attribute ``keeps_obvious_orders``, the front always has points as good as the
    instance's own order and earliest due date first.
    """

    def __call__(self, count: int, run: Run, /) -> Sequence[OrderLike]:
        """The first population's ``count`` orders."""


class Weights(Protocol):
    def __call__(self, values: Matrix, run: Run, /) -> Matrix:
        """A row of weights for each row of objective values."""


class Selection(Protocol):
    def __call__(self, population: list[Schedule], count: int, run: Run, /) -> Sequence[Mating]:
        """``count`` pairs of parents."""


class Crossover(Protocol):
    def __call__(self, first: Schedule, second: Schedule, run: Run, /) -> OrderLike:
        """One child."""


class Mutation(Protocol):
    def __call__(self, order: Order, run: Run, /) -> OrderLike:
        """The changed order. The one given may be changed in place."""


class Elitism(Protocol):
    def __call__(self, count: int, run: Run, /) -> Sequence[Schedule]:
        """``count`` schedules to join the children."""


class Starts(Protocol):
    def __call__(self, candidates: list[Start], run: Run, /) -> Sequence[Start]:
        """Where local search starts and in which direction; None leaves a schedule as it is.

        A candidate comes with the direction in which its parents were chosen, or None.
        """


class Neighborhood(Protocol):
    """A class that sets ``compiled_as`` to the name of a built-in option is scanned as that."""

    def __call__(self, order: Order, run: Run, /) -> Iterable[OrderLike]:
        """Every neighbour."""


class LocalSearch(Protocol):
    def __call__(self, schedule: Schedule, weights: Direction, run: Run, /) -> Schedule:
        """The schedule that takes this one's place."""


class Survival(Protocol):
    def __call__(
        self, parents: list[Schedule], children: list[Schedule], count: int, run: Run, /
    ) -> Sequence[Schedule]:
        """The next population, of ``count`` schedules."""


class Archive(Protocol):
    """With a true attribute ``sees_all``, the archive is also offered all that is evaluated."""

    def __call__(self, population: list[Schedule], run: Run, /) -> Sequence[Schedule]:
        """The schedules to offer to the archive."""


class StopRule(Protocol):
    def __call__(self, run: Run, /) -> bool:
        """Whether to stop, asked after each generation."""
