"""Friedman's test of variants across instances, and Nemenyi's critical difference.

Both follow Demšar (2006), with the usual correction for ties.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import stats

from htga_deap.protocols.schedule import Matrix
from htga_deap.study.statistics.comparisons import NO_DIFFERENCE, SIGNIFICANCE_LEVEL

MAX_PERMUTATIONS = 9_999
RANKS_PER_BATCH = 1_000_000  # limits the memory that the permutation test needs
DIFFER, TOO_FEW_INSTANCES = "the variants differ", "too few instances"


class FriedmanTest(NamedTuple):
    """The outcome of Friedman's test and of Nemenyi's post-hoc test.

    Attributes:
        mean_ranks: The mean rank of each variant, the best first.
        instances: The number of instances.
        chi_squared: Friedman's statistic, corrected for ties.
        chi_squared_p: The p-value from the chi-squared approximation.
        p: The p-value from permuting each instance's ranks. It decides the verdict, because it is
            also valid for few instances and for ties.
        critical_difference: The smallest significant difference between two mean ranks.
    """

    mean_ranks: dict[str, float]
    instances: int
    chi_squared: float
    chi_squared_p: float
    p: float
    critical_difference: float

    def differ(self, first: str, second: str) -> bool:
        """Return whether Friedman's test is significant and Nemenyi's test separates two variants.

        Args:
            first: The name of one variant.
            second: The name of the other variant.
        """
        gap = abs(self.mean_ranks[first] - self.mean_ranks[second])
        return self.p < SIGNIFICANCE_LEVEL and gap >= self.critical_difference

    @property
    def cliques(self) -> list[list[str]]:
        """The maximal groups of two or more variants of which no two differ significantly."""
        names = list(self.mean_ranks)
        cliques: list[list[str]] = []
        for index, first in enumerate(names):
            clique = [name for name in names[index:] if not self.differ(first, name)]
            is_within_another = bool(cliques) and clique[-1] in cliques[-1]
            if len(clique) > 1 and not is_within_another:
                cliques.append(clique)
        return cliques

    @property
    def verdict(self) -> str:
        """The conclusion: ``DIFFER``, ``NO_DIFFERENCE`` or ``TOO_FEW_INSTANCES``."""
        if self.p < SIGNIFICANCE_LEVEL:
            return DIFFER
        # p is smallest if all n instances rank the k variants alike: k! of the (k!)^n rankings.
        log_min_p = (1 - self.instances) * math.lgamma(len(self.mean_ranks) + 1)
        return NO_DIFFERENCE if log_min_p < math.log(SIGNIFICANCE_LEVEL) else TOO_FEW_INSTANCES

    @property
    def sentence(self) -> str:
        """The outcome in words, for the note below the table of mean ranks."""
        verdict = self.verdict
        if verdict == TOO_FEW_INSTANCES:
            verdict += " for any outcome to be significant"
        sentence = (
            f"Friedman's test: {verdict} (p = {self.p:.2g} by permutation; chi-squared = "
            f"{self.chi_squared:.2f}, df = {len(self.mean_ranks) - 1}, p = "
            f"{self.chi_squared_p:.2g})."
        )
        if self.p >= SIGNIFICANCE_LEVEL:
            return sentence
        sentence += f" Nemenyi's critical difference is {self.critical_difference:.2f}."
        if self.critical_difference > len(self.mean_ranks) - 1:
            sentence += (
                " No two mean ranks can be that far apart, so it takes more instances to show "
                "which variants differ."
            )
        return sentence


def friedman(names: list[str], scores: Matrix) -> FriedmanTest:
    """Rank the variants on each instance, and test whether their mean ranks differ.

    Args:
        names: The names of the variants.
        scores: One row per instance and one column per variant. Lower is better.
    """
    ranks = stats.rankdata(scores, axis=1)
    instances, variants = ranks.shape
    means = ranks.mean(axis=0)
    centred = ranks - (variants + 1) / 2
    variation = (centred**2).sum()
    chi_squared = (variants - 1) * _squared_rank_sums(centred) / variation if variation else 0.0
    q = stats.studentized_range.ppf(1 - SIGNIFICANCE_LEVEL, variants, np.inf) / math.sqrt(2)
    return FriedmanTest(
        {names[column]: float(means[column]) for column in np.argsort(means, kind="stable")},
        instances,
        float(chi_squared),
        float(stats.chi2.sf(chi_squared, variants - 1)),
        _permutation_p(centred),
        float(q * math.sqrt(variants * (variants + 1) / (6 * instances))),
    )


def _squared_rank_sums(centred: Matrix) -> Matrix:
    """Return the total of the squared rank sums. The last two axes are instances and variants."""
    return (centred.sum(axis=-2) ** 2).sum(axis=-1)


def _permutation_p(centred: Matrix) -> float:
    """Return the permutation p-value, which is exact up to ``MAX_PERMUTATIONS`` permutations."""
    test = stats.permutation_test(
        list(centred.T),
        lambda *columns, axis: _squared_rank_sums(np.stack(columns, axis=-1)),
        permutation_type="samples",
        alternative="greater",
        n_resamples=MAX_PERMUTATIONS,
        batch=max(RANKS_PER_BATCH // centred.size, 1),
        rng=0,
    )
    return float(test.pvalue)
