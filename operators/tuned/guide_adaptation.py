"""Adapting the beam search of ``sum_beam.py`` to the instance during a run.

That search minimises sums such as total flowtime. Its *guide* is the formula by which it ranks
partial sequences, and the guide's parameters are what is adapted.
"""

from dataclasses import dataclass, field

import numpy as np

from htga_deap.operators.tuned import tuning
from htga_deap.protocols import Matrix


@dataclass
class GuideAdaptation:
    """A simple evolution strategy for the parameters of a ``SumGuide``.

    Attributes:
        log_factors: For each parameter, the logarithm of the factor by which it is multiplied.
        recent_costs: The objective value that the beam search reached with each recent sample.
    """

    log_factors: list[float] = field(default_factory=lambda: [0.0] * len(tuning.SumGuide()))
    recent_costs: list[float] = field(default_factory=list)

    def sample(self, rng: np.random.Generator) -> Matrix:
        """Return a random variation of ``log_factors``, drawn with ``rng``."""
        return rng.normal(self.log_factors, tuning.SUM_GUIDE_SIGMA)

    def learn(self, sample: Matrix, cost: float) -> None:
        """Move towards a ``sample`` if its ``cost`` beats most recent ones, and otherwise away."""
        if self.recent_costs:
            rank = np.sign(np.subtract(self.recent_costs, cost)).mean()
            moved = self.log_factors + tuning.ADAPTATION_RATE * rank * (sample - self.log_factors)
            self.log_factors = moved.clip(-tuning.MAX_LOG_FACTOR, tuning.MAX_LOG_FACTOR).tolist()
        self.recent_costs = [*self.recent_costs, cost][-tuning.ADAPTATION_WINDOW :]
