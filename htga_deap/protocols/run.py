"""The interfaces through which an operator uses the search: ``Run``, ``Evaluator``, ``Front``."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from htga_deap.errors import BadArgument
from htga_deap.flowshop.instance import Instance
from htga_deap.protocols.schedule import Direction, Matrix, Order, OrderLike, Orders, Schedule

if TYPE_CHECKING:
    from htga_deap.kernels.kernel_set import Capabilities


class Front(Sequence[Schedule]):
    """A read-only view of the Pareto archive, as a sequence of schedules.

    No schedule in it dominates another. They are sorted by the first objective. The view follows
    the archive as it changes, so use ``list(run.front)`` to keep a copy.
    """

    @property
    @abstractmethod
    def values(self) -> Matrix:
        """The objective values, with one row per schedule and one column per objective."""


class Evaluator(ABC):
    """Evaluates job sequences and runs local searches, in compiled code where possible.

    An operator gets it as ``run.evaluator``. The searches minimise a schedule's *cost*, which is
    the weighted sum of its objective values in the instance's units. They use the moves of the
    ``neighborhood`` slot, and return early once the run has expired. Every method counts its
    evaluations, and moves any pinned jobs to the start of the sequences that it is given.

    With ``encoding=operations``, a job sequence is decoded by the shop's usual rule, and the
    searches also move single operations within and between machines.

    Attributes:
        batch: A good number of sequences to pass to ``values`` between two checks of ``expired``.
        nanoseconds: An estimate of the time that one evaluation takes in a search. It depends only
            on the problem's size and kind. Use it instead of the clock to size a step, so that a
            seed repeats the run.
    """

    batch: int
    nanoseconds: float

    @property
    @abstractmethod
    def expired(self) -> bool:
        """Whether the limit on time or evaluations is reached, or the run was interrupted."""

    def __call__(self, order: OrderLike) -> Schedule:
        """Evaluate the job sequence ``order``, and return it as a schedule."""
        return self.schedules([order])[0]

    @abstractmethod
    def schedules(self, orders: Orders) -> list[Schedule]:
        """Evaluate sequences, and return a schedule for each.

        Args:
            orders: The sequences. One call with many is faster than many calls with one.
        """

    @abstractmethod
    def values(self, orders: Orders) -> Matrix:
        """Evaluate sequences, and return their objective values with one row per sequence.

        Args:
            orders: The sequences. One call with many is faster than many calls with one.
        """

    @abstractmethod
    def best_neighbor(self, schedule: Schedule, weights: Direction) -> Schedule:
        """Return the neighbour with the lowest cost, or the same schedule if none costs less.

        Args:
            schedule: The schedule whose neighbourhood is scanned.
            weights: One weight per objective.
        """

    @abstractmethod
    def descend(self, schedule: Schedule, weights: Direction) -> Schedule:
        """Move to better neighbours until there is none, and return that local optimum.

        Args:
            schedule: The schedule to start from.
            weights: One weight per objective.
        """

    @abstractmethod
    def first_improvement(self, schedule: Schedule, weights: Direction, tries: int) -> Schedule:
        """Try random neighbours, move to each one that costs less, and return the final schedule.

        Args:
            schedule: The schedule to start from.
            weights: One weight per objective.
            tries: The search ends after this many consecutive neighbours that were no better.
        """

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
        """Run iterated greedy search (Ruiz and Stützle 2007), and return the best schedule found.

        Each iteration removes some jobs, reinserts each at its best position, and descends to a
        local optimum. The search is cut short if its iterations overrun ``evaluations`` by far.

        Two kinds of problem get a different search. With a user-defined function or neighbourhood
        in Python, each iteration takes the best of a sample of neighbours. Shops that need
        dispatching, and all runs with ``encoding=operations``, use simulated annealing, with random
        moves and a falling temperature.

        Args:
            schedule: The schedule to start from.
            weights: One weight per objective.
            evaluations: The approximate number of evaluations to spend.
            removed: The most jobs that an iteration removes. It removes at least two.
            temperature: The increase in cost that is accepted with probability 1/e.
            floors: One value per objective, below which an improvement does not count. With a floor
                of 700, a makespan of 690 costs as much as one of 700.
        """

    @abstractmethod
    def construct(self, jobs: OrderLike, weights: Direction, keep: int = 0) -> Order:
        """Build a sequence by NEH insertion (Nawaz, Enscore and Ham 1983), and return it.

        Each job in turn is inserted at the first position that gives the lowest cost.

        Args:
            jobs: The indices of all jobs, in the order in which they are inserted.
            weights: One weight per objective.
            keep: The number of leading jobs that form the initial partial sequence as they are.
        """

    def machine_sequences(self, schedule: Schedule) -> dict[str, list[int]]:
        """Return each machine's job indices in sequence, by the machine's name.

        This needs ``encoding=operations``.

        Args:
            schedule: Any schedule of the run.
        """
        raise BadArgument("machine_sequences needs encoding=operations.")

    def from_machine_sequences(self, sequences: Mapping[str, Sequence[int]]) -> Schedule:
        """Evaluate machine sequences, and return them as a schedule.

        This needs ``encoding=operations``.

        Args:
            sequences: The job indices of each machine, as ``machine_sequences`` returns them. Each
                operation is listed once, on a machine that its job may use. Pinned jobs are first.
        """
        raise BadArgument("from_machine_sequences needs encoding=operations.")


class Run(ABC):
    """The running search, which every operator gets as its last argument.

    Each worker thread has a separate ``Run``.

    Attributes:
        instance: The jobs and their shop.
        objectives: The names of the objectives, in the order of a schedule's values.
        rng: The random number generator. Draw every random number from it, so that a seed repeats
            the run.
        front: The nondominated schedules found so far.
        evaluator: Evaluates sequences and runs local searches.
        halt: A read-only array of one element, for compiled code to poll. The element becomes
            nonzero when the time is up or the run is interrupted.
        capabilities: The search techniques that suit this problem. This attribute is meant for the
            built-in operators, and may change between releases.
        time_limit: The limit on search time in seconds, or None. It is meant for them too.
    """

    instance: Instance
    objectives: tuple[str, ...]
    rng: np.random.Generator
    front: Front
    evaluator: Evaluator
    halt: NDArray[np.int64]
    capabilities: "Capabilities"
    time_limit: float | None

    @abstractmethod
    def weigh(self, values: Matrix) -> Matrix:
        """Call the run's ``weights`` operator, and return one row of weights per schedule.

        Args:
            values: Objective values, with one row per schedule.
        """

    @property
    @abstractmethod
    def bounds(self) -> Matrix:
        """A lower bound for each objective over all job sequences, or minus infinity if unknown."""

    @abstractmethod
    def prove(self, objective: str, bound: float) -> None:
        """Report a lower bound for the result to show. It is dropped if a schedule refutes it.

        With ``encoding=operations`` it is ignored, because it covers only job sequences.

        Args:
            objective: The name of one of the run's objectives.
            bound: A value such that no job sequence has a lower one.
        """

    @property
    @abstractmethod
    def generation(self) -> int:
        """The number of finished generations."""

    @property
    @abstractmethod
    def seconds(self) -> float:
        """The search time so far, which does not include compilation."""

    @property
    @abstractmethod
    def evaluations(self) -> int:
        """The number of complete sequences evaluated so far."""

    @property
    def expired(self) -> bool:
        """Whether the search is ending. A slow operator should then return its best result."""
        return self.evaluator.expired
