"""The search as an operator sees it. The engine implements these, and shows nothing else."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from htga_deap.flowshop.instance import Instance
from htga_deap.protocols.schedule import Direction, Matrix, Order, OrderLike, Orders, Schedule

if TYPE_CHECKING:
    from htga_deap.kernels.kernel_set import Capabilities


class Front(Sequence[Schedule]):
    """The schedules that none found so far dominates, sorted by the first objective."""

    @property
    @abstractmethod
    def values(self) -> Matrix:
        """A row a schedule."""


class Evaluator(ABC):
    """Evaluates orders and searches their neighbourhoods, in compiled code where it can.

    Weights apply to the values as they stand, and the searches use the run's neighbourhood.
    Every method counts its evaluations, and the searches return early once the run has expired.
    """

    batch: int
    nanoseconds: float

    @property
    @abstractmethod
    def expired(self) -> bool:
        """Whether the time or the evaluations have run out, or the run was interrupted."""

    def __call__(self, order: OrderLike) -> Schedule:
        return self.schedules([order])[0]

    @abstractmethod
    def schedules(self, orders: Orders) -> list[Schedule]:
        """A schedule for each order. Many at once are quicker."""

    @abstractmethod
    def values(self, orders: Orders) -> Matrix:
        """A row of objective values for each order. Many at once are quicker."""

    @abstractmethod
    def best_neighbor(self, schedule: Schedule, weights: Direction) -> Schedule:
        """The cheapest neighbour, or the schedule itself if none is cheaper."""

    @abstractmethod
    def descend(self, schedule: Schedule, weights: Direction) -> Schedule:
        """A local optimum reached from the schedule."""

    @abstractmethod
    def first_improvement(self, schedule: Schedule, weights: Direction, tries: int) -> Schedule:
        """Take random neighbours that are cheaper, until ``tries`` in a row were not."""

    @abstractmethod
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
        in ``floors`` costs as much as that entry. Where one link would take too long for the
        chain, it is cut short; with a user's function in Python, a link is a few random moves.
        Where jobs overtake or machines have calendars of their own, it is one, and the chain cools.
        """

    @abstractmethod
    def construct(self, jobs: OrderLike, weights: Direction, keep: int = 0) -> Order:
        """NEH's insertion: take the jobs in turn, and put each at its first cheapest place.

        The first ``keep`` jobs are taken as they stand.
        """


class Run(ABC):
    """Each worker has its own. Draw every random number from ``rng``, so that seeds repeat."""

    instance: Instance
    objectives: tuple[str, ...]
    rng: np.random.Generator
    front: Front
    evaluator: Evaluator
    halt: NDArray[np.int64]
    capabilities: "Capabilities"

    @abstractmethod
    def weigh(self, values: Matrix) -> Matrix:
        """The chosen ``weights`` operator's answer: a row of weights for each row of values."""

    @property
    @abstractmethod
    def bounds(self) -> Matrix:
        """For each objective, a value that no order is below; minus infinity if none is known."""

    @abstractmethod
    def prove(self, objective: str, bound: float) -> None:
        """Report that no order is below ``bound`` in one of the objectives."""

    @property
    @abstractmethod
    def generation(self) -> int:
        """The generations finished."""

    @property
    @abstractmethod
    def seconds(self) -> float:
        """Search time so far."""

    @property
    @abstractmethod
    def evaluations(self) -> int:
        """Complete schedules evaluated so far."""

    @property
    def expired(self) -> bool:
        """Whether a long operator should return what it has."""
        return self.evaluator.expired
