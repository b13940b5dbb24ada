"""Sharing a run's effort between beams and chains, without a clock."""

from dataclasses import dataclass

from htga_deap.operators.tuned import tuning
from htga_deap.operators.tuned.tuning import Widening


@dataclass
class Account:
    """One kind of beam earns effort with every chain, and runs when its last run is paid for."""

    earned: float = 0
    spent: float = 0

    def spend(self, plan: Widening, least: float) -> float:
        """The effort for the next beam, or zero if it must wait."""
        if self.earned <= self.spent:
            return 0
        effort = min(max(plan.growth * self.spent, least), tuning.LONGEST_BEAM)
        self.spent += effort
        return effort
