"""What operators are given."""

from collections.abc import Callable, Sequence

import numpy as np

from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.objectives import Objective, names_of
from htga_deap.kernels.layout import Shop
from htga_deap.protocols.schedule import Matrix
from htga_deap.search.clock import Clock
from htga_deap.search.evaluator import Evaluator
from htga_deap.search.function_evaluator import FunctionEvaluator
from htga_deap.search.pareto import Front


class Run:
    """The search as an operator sees it. Each worker has one of its own.

    Draw every random number from ``rng``, so that a seed repeats the run. ``front`` is the
    archive, and ``generation`` the number of generations finished.
    """

    _weights: Callable[[Matrix], Matrix]  # set when the toolbox is assembled

    def __init__(
        self,
        instance: Instance,
        objectives: Sequence[Objective],
        shop: Shop,
        rng: np.random.Generator,
        clock: Clock,
        front_size: int,
    ) -> None:
        self.instance, self.objectives, self.rng = instance, names_of(objectives), rng
        self.generation = 0
        scales = [objective.scale(instance) for objective in objectives]
        self.front = Front(len(instance.jobs), scales, front_size)
        kind = FunctionEvaluator if any(goal.function for goal in objectives) else Evaluator
        self.evaluator: Evaluator = kind(instance, objectives, shop, self.front, rng, clock.halt)
        self._clock = clock

    def weigh(self, values: Matrix) -> Matrix:
        """The chosen ``weights`` operator's answer: a row of weights for each row of values."""
        return self._weights(values)

    @property
    def seconds(self) -> float:
        """Search time so far."""
        return self._clock.seconds

    @property
    def evaluations(self) -> int:
        return self.evaluator._evaluations

    @property
    def expired(self) -> bool:
        """Whether a long operator should return what it has."""
        return self.evaluator.expired
