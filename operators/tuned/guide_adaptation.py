"""Fitting a beam's guide to the instance in hand, while the run goes on."""

from dataclasses import dataclass, field

import numpy as np

from htga_deap.operators.tuned import tuning
from htga_deap.protocols import Matrix


@dataclass
class Leaning:
    """Logarithms of factors on a guide's numbers, as an evolution strategy would move them."""

    logs: list[float] = field(default_factory=lambda: [0.0] * len(tuning.SumGuide()))
    recent: list[float] = field(default_factory=list)  # what the last trials cost

    def trial(self, rng: np.random.Generator) -> Matrix:
        return rng.normal(self.logs, tuning.SUM_VARIETY)

    def learn(self, trial: Matrix, cost: float) -> None:
        """Move towards a trial that beat most of the recent ones, and away from one that lost."""
        if self.recent:
            rank = np.sign(np.subtract(self.recent, cost)).mean()
            logs = self.logs + tuning.LEARNING * rank * (trial - self.logs)
            self.logs = logs.clip(-tuning.MOST_LEANING, tuning.MOST_LEANING).tolist()
        self.recent = [*self.recent, cost][-tuning.REMEMBERED :]
