"""The implementations of ``Run`` and ``Front``, which give operators limited access to a worker.

They expose no way to modify the worker's front or budget directly.
"""

import math
from collections.abc import Callable
from numbers import Real

import numpy as np

from htga_deap.errors import BadArgument
from htga_deap.flowshop.evaluation import names_of
from htga_deap.kernels.kernel_set import KernelSet
from htga_deap.protocols import Evaluator, Front, Matrix, Run, Schedule
from htga_deap.search.archive import ParetoArchive
from htga_deap.search.budget import Budget
from htga_deap.search.clock import Clock


class FrontView(Front):
    """A read-only view of the Pareto ``archive``."""

    def __init__(self, archive: ParetoArchive) -> None:
        self._archive = archive

    def __len__(self) -> int:
        return len(self._archive)

    def __getitem__(self, rank: int) -> Schedule:  # type: ignore[override]
        return self._archive.schedule(rank)

    @property
    def values(self) -> Matrix:
        """The objective values, with one row per schedule."""
        return self._archive.values


class RunView(Run):
    """The ``Run`` that a worker passes to its operators.

    Args:
        kernels: The kernels of the problem.
        rng: The worker's random number generator.
        archive: The worker's Pareto archive.
        evaluator: The worker's evaluator.
        budget: The worker's count of evaluations.
        clock: The clock that all workers share.
        weigh: The worker's ``weights`` operator, bound to this run.
    """

    def __init__(
        self,
        kernels: KernelSet,
        rng: np.random.Generator,
        archive: ParetoArchive,
        evaluator: Evaluator,
        budget: Budget,
        clock: Clock,
        weigh: Callable[[Matrix], Matrix],
    ) -> None:
        self.instance = kernels.instance
        self.objectives = names_of(kernels.objectives)
        self.capabilities = kernels.capabilities
        self.time_limit = clock.limit
        self.rng = rng
        self.front = FrontView(archive)
        self.evaluator = evaluator
        self.halt = clock.halt.view()
        self.halt.flags.writeable = False
        self._archive = archive
        self._budget = budget
        self._clock = clock
        self._weigh = weigh

    def weigh(self, values: Matrix) -> Matrix:
        """Return the ``weights`` operator's row of weights for each row of ``values``."""
        return self._weigh(values)

    @property
    def bounds(self) -> Matrix:
        """The lower bounds, with minus infinity for one that is unknown or that a point refutes."""
        bounds = self._archive.bounds
        bests = self.front.values.min(axis=0, initial=np.inf)
        return np.where(bounds <= bests, bounds, -np.inf)  # an operator's bound may be wrong

    def prove(self, objective: str, bound: float) -> None:
        """Record ``bound`` as a lower bound on ``objective``, if it exceeds the known one."""
        if objective not in self.objectives:
            names = ", ".join(self.objectives)
            raise BadArgument(f"{objective!r} is not among the run's objectives: {names}.")
        if not isinstance(bound, Real) or math.isnan(bound):
            raise BadArgument(f"A bound must be a number, not {bound!r}.")
        if self.instance.shop.has_machine_sequences:
            return
        column = self.objectives.index(objective)
        if not bound <= self.front.values[:, column].min(initial=np.inf):
            raise BadArgument(
                f"{bound} is not a lower bound on {objective}: the front has a lower value."
            )
        self._archive.bounds[column] = max(self._archive.bounds[column], bound)

    @property
    def generation(self) -> int:
        """The number of finished generations."""
        return self._clock.generation

    @property
    def seconds(self) -> float:
        """The search time so far."""
        return self._clock.seconds

    @property
    def evaluations(self) -> int:
        """The number of evaluations that this worker's budget has counted."""
        return self._budget.evaluations
