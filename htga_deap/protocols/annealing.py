"""What the built-in operators can do with ``encoding=operations``. This is not public."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

from htga_deap.protocols.run import Evaluator
from htga_deap.protocols.schedule import Direction, Schedule


class Cooling(NamedTuple):
    """The length and the temperatures of one call of simulated annealing.

    Attributes:
        evaluations: The approximate number of moves to try.
        first: The temperature at the start, in units of the weighted sum.
        last: The temperature at the end.
    """

    evaluations: int
    first: float
    last: float


class AnnealingEvaluator(Evaluator):
    """The evaluator of ``encoding=operations``.

    Attributes:
        for_orders: An evaluator that shares this one's archive and budget, but whose searches
            change only the job sequence. It takes only schedules without operations.
    """

    for_orders: Evaluator

    @abstractmethod
    def anneal(
        self, start: Schedule, weights: Direction, floors: Sequence[float] | None, cooling: Cooling
    ) -> tuple[Schedule, Schedule]:
        """Anneal the machine sequences, and return the best schedule and the last one.

        Args:
            start: The schedule to start from.
            weights, floors: As for ``iterated_greedy``.
            cooling: The number of moves and the temperatures.
        """

    @abstractmethod
    def greedy_with_passing(
        self, start: Schedule, insertions: int, removed: int, temperature: float
    ) -> tuple[Schedule, Schedule, int]:
        """Minimise the makespan by iterated greedy search in which jobs may pass each other.

        This needs ``Capabilities.passing``.

        Args:
            start: The schedule to start from.
            insertions: The approximate number of times to insert a job.
            removed, temperature: As for ``iterated_greedy``, with the makespan as the cost.

        Returns:
            The best schedule, the last one, and the number of insertions that were made.
        """
