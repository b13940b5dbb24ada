"""Two-sided p-values of rank tests that remain valid when many values are tied.

Tied values share their mean rank, and p comes from the permutation distribution of those ranks.
SciPy's exact tests assume that there are no ties, and its approximations fail if there are many.
"""

import math
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import stats

Values = NDArray[Any]

MAX_EXACT_PAIRS = 500  # with more, the normal approximation is accurate even with ties
MAX_EXACT_STEPS = 50_000_000  # a rank-sum distribution that needs more is sampled instead
RESAMPLES = 20_000
# The number of null distributions that are kept. Tests of equal size without ties use the same one.
CACHE_SIZE = 32


def signed_rank_p(differences: Values) -> float:
    """Return the p-value of Wilcoxon's signed-rank test.

    Args:
        differences: The difference within each pair. Zeros are left out.
    """
    differences = differences[differences != 0]
    ranks = doubled_ranks(np.abs(differences))
    if len(ranks) > MAX_EXACT_PAIRS:
        z = np.sign(differences) @ ranks / np.linalg.norm(ranks)
        return float(2 * stats.norm.sf(abs(z)))
    probabilities = _signed_rank_distribution(tuple(sorted(ranks.tolist())))
    return _two_sided_p(probabilities, ranks[differences > 0].sum())


def rank_sum_p(first: Values, second: Values) -> float:
    """Return the p-value of the Mann-Whitney U test.

    Args:
        first: One sample.
        second: The other sample, which may have a different size.
    """
    smaller, larger = sorted([first, second], key=len)
    ranks = doubled_ranks(np.concatenate([smaller, larger]))
    size = len(smaller)
    observed = int(ranks[:size].sum())
    largest = int(np.sort(ranks)[-size:].sum())
    if len(ranks) * size * largest <= MAX_EXACT_STEPS:
        ways = _rank_sum_distribution(tuple(sorted(ranks.tolist())), size, largest)
        return _two_sided_p(ways, observed)
    # Counting the observed sum as one of the samples keeps p from being underestimated.
    sums = np.append(_random_rank_sums(ranks, size), observed)
    return _two_sided_p(np.bincount(sums), observed)


def min_rank_sum_p(first: int, second: int) -> float:
    """Return the smallest p-value that the Mann-Whitney U test can give.

    Args:
        first: The size of one sample.
        second: The size of the other sample.
    """
    return 2 / math.comb(first + second, first)


def min_signed_rank_p(pairs: int) -> float:
    """Return the smallest p-value that Wilcoxon's signed-rank test can give.

    Args:
        pairs: The number of pairs.
    """
    return 2.0 ** (1 - pairs)


def doubled_ranks(values: Values) -> Values:
    """Return twice the rank of each value, which is an integer even for the mean rank of a tie.

    Args:
        values: A one-dimensional array. The smallest value has rank 1.
    """
    ordered = np.sort(values)
    return ordered.searchsorted(values, "left") + ordered.searchsorted(values, "right") + 1


@lru_cache(maxsize=CACHE_SIZE)
def _signed_rank_distribution(ranks: tuple[int, ...]) -> Values:
    """Return the probability of each sum of positive ranks, if the signs are random."""
    probabilities = np.ones(1)
    for rank in ranks:
        padding = np.zeros(rank)
        probabilities = (np.append(probabilities, padding) + np.append(padding, probabilities)) / 2
    return probabilities


@lru_cache(maxsize=CACHE_SIZE)
def _rank_sum_distribution(ranks: tuple[int, ...], size: int, largest: int) -> Values:
    """Return, for each sum up to ``largest``, how many subsets of ``size`` ranks have it."""
    ways = np.zeros((size + 1, largest + 1))  # [ranks taken, their sum]
    ways[0, 0] = 1
    for rank in ranks:
        ways[1:, rank:] = ways[1:, rank:] + ways[:-1, :-rank]
    return ways[size].copy()


def _random_rank_sums(ranks: Values, size: int) -> Values:
    """Return the sums of ``RESAMPLES`` random subsets of ``size`` ranks."""
    distinct, counts = np.unique(ranks, return_counts=True)
    rng = np.random.default_rng(0)  # a fixed seed makes the report repeatable
    batch = 1000
    return np.concatenate(
        [
            rng.multivariate_hypergeometric(counts, size, batch, method="count") @ distinct
            for _ in range(RESAMPLES // batch)
        ]
    )


def _two_sided_p(weights: Values, observed: int) -> float:
    """Return twice the smaller tail at ``observed``, given the weight of each possible sum."""
    tail = min(weights[: observed + 1].sum(), weights[observed:].sum())
    return min(float(2 * tail / weights.sum()), 1.0)
