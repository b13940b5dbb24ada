"""Sharing a run's effort between beam searches and iterated greedy, without reading a clock."""

from dataclasses import dataclass

from htga_deap.operators.tuned import tuning
from htga_deap.operators.tuned.tuning import BeamGrowth


@dataclass
class BeamBudget:
    """The effort that one kind of beam may use.

    Every iterated greedy search adds to ``earned``. The next beam runs as soon as that exceeds
    ``spent``, even if the beam needs more than the difference.

    Attributes:
        earned: The effort granted so far.
        spent: The effort of all beams so far.
    """

    earned: float = 0
    spent: float = 0

    def spend(self, growth: BeamGrowth, min_effort: float) -> float:
        """Return the next beam's effort and add it to ``spent``, or return zero if it must wait.

        Args:
            growth: How quickly the beams grow.
            min_effort: The effort of the first beams.
        """
        if self.earned <= self.spent:
            return 0
        effort = min(max(growth.rate * self.spent, min_effort), tuning.MAX_BEAM_EFFORT)
        self.spent += effort
        return effort
