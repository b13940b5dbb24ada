"""Friedman's test of variants across instances, and Nemenyi's critical difference.

Both as Demšar (2006) gives them, with the usual correction for ties.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import stats

from htga_deap.protocols.schedule import Matrix
from htga_deap.study.statistics.comparisons import LEVEL, NO_DIFFERENCE

SHUFFLES = 9_999
RANKS_AT_ONCE = 1_000_000
DIFFER, TOO_FEW_INSTANCES = "the variants differ", "too few instances"


class Friedman(NamedTuple):
    mean_ranks: dict[str, float]  # the best first
    instances: int
    chi_squared: float
    chi_squared_p: float
    p: float  # from shuffling each instance's ranks, which is right for few instances and ties too
    critical_difference: float

    def differ(self, first: str, second: str) -> bool:
        gap = abs(self.mean_ranks[first] - self.mean_ranks[second])
        return self.p < LEVEL and gap >= self.critical_difference

    @property
    def cliques(self) -> list[list[str]]:
        """The largest groups within which no difference is shown."""
        names = list(self.mean_ranks)
        cliques: list[list[str]] = []
        for place, first in enumerate(names):
            clique = [name for name in names[place:] if not self.differ(first, name)]
            is_within_another = bool(cliques) and clique[-1] in cliques[-1]
            if len(clique) > 1 and not is_within_another:
                cliques.append(clique)
        return cliques

    @property
    def verdict(self) -> str:
        if self.p < LEVEL:
            return DIFFER
        # p is least if all instances rank the variants alike, which k! of the (k!)^n rankings do.
        log_least_p = (1 - self.instances) * math.lgamma(len(self.mean_ranks) + 1)
        return NO_DIFFERENCE if log_least_p < math.log(LEVEL) else TOO_FEW_INSTANCES

    @property
    def sentence(self) -> str:
        verdict = self.verdict
        if verdict == TOO_FEW_INSTANCES:
            verdict += " for any outcome to be significant"
        sentence = (
            f"Friedman's test: {verdict} (p = {self.p:.2g} by permutation; chi-squared = "
            f"{self.chi_squared:.2f}, df = {len(self.mean_ranks) - 1}, p = "
            f"{self.chi_squared_p:.2g})."
        )
        if self.p >= LEVEL:
            return sentence
        sentence += f" Nemenyi's critical difference is {self.critical_difference:.2f}."
        if self.critical_difference > len(self.mean_ranks) - 1:
            sentence += (
                " No two mean ranks can be that far apart, so it takes more instances to show "
                "which variants differ."
            )
        return sentence


def friedman(names: list[str], places: Matrix) -> Friedman:
    """``places`` has a row an instance and a column a variant. Less is better."""
    ranks = stats.rankdata(places, axis=1)
    instances, variants = ranks.shape
    means = ranks.mean(axis=0)
    centred = ranks - (variants + 1) / 2
    variation = (centred**2).sum()
    chi_squared = (variants - 1) * _spread(centred) / variation if variation else 0.0
    q = stats.studentized_range.ppf(1 - LEVEL, variants, np.inf) / math.sqrt(2)
    return Friedman(
        {names[column]: float(means[column]) for column in np.argsort(means, kind="stable")},
        instances,
        float(chi_squared),
        float(stats.chi2.sf(chi_squared, variants - 1)),
        _permutation_p(centred),
        float(q * math.sqrt(variants * (variants + 1) / (6 * instances))),
    )


def _spread(centred: Matrix) -> Matrix:
    """Of the variants' rank sums. The last two axes are instances and variants."""
    return (centred.sum(axis=-2) ** 2).sum(axis=-1)


def _permutation_p(centred: Matrix) -> float:
    """Exact where there are no more than SHUFFLES ways."""
    test = stats.permutation_test(
        list(centred.T),
        lambda *columns, axis: _spread(np.stack(columns, axis=-1)),
        permutation_type="samples",
        alternative="greater",
        n_resamples=SHUFFLES,
        batch=max(RANKS_AT_ONCE // centred.size, 1),
        rng=0,
    )
    return float(test.pvalue)
