"""Two-sided p-values of rank tests, right however many values are tied.

Tied values share their mean rank, and p comes from all the ways to deal out those ranks. SciPy's
exact tests assume that there are no ties, and its approximations fail where there are many.
"""

import math
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import stats

Values = NDArray[Any]

MOST_SIGNS = 500  # differences; beyond, their sum is as good as normal, tied or not
MOST_STEPS = 50_000_000  # for an exact rank sum; beyond, the ranks are dealt at random
DEALS = 20_000
CACHED = 32  # null distributions; tests without ties all share one


def signed_rank_p(differences: Values) -> float:
    """Wilcoxon's test. Differences of zero are left out."""
    differences = differences[differences != 0]
    ranks = doubled_ranks(np.abs(differences))
    if len(ranks) > MOST_SIGNS:
        z = np.sign(differences) @ ranks / np.linalg.norm(ranks)
        return float(2 * stats.norm.sf(abs(z)))
    chances = _signed_rank_distribution(tuple(sorted(ranks.tolist())))
    return _twice_the_nearer_tail(chances, ranks[differences > 0].sum())


def rank_sum_p(first: Values, second: Values) -> float:
    """Mann and Whitney's test."""
    fewer, more = sorted([first, second], key=len)
    ranks = doubled_ranks(np.concatenate([fewer, more]))
    size = len(fewer)
    observed = int(ranks[:size].sum())
    largest = int(np.sort(ranks)[-size:].sum())
    if len(ranks) * size * largest <= MOST_STEPS:
        ways = _all_deals(tuple(sorted(ranks.tolist())), size, largest)
        return _twice_the_nearer_tail(ways, observed)
    # The observed deal counts as one, so that p is never too small.
    sums = np.append(_random_deals(ranks, size), observed)
    return _twice_the_nearer_tail(np.bincount(sums), observed)


def least_rank_sum_p(first: int, second: int) -> float:
    return 2 / math.comb(first + second, first)


def least_signed_rank_p(pairs: int) -> float:
    return 2.0 ** (1 - pairs)


def doubled_ranks(values: Values) -> Values:
    """Twice the rank of each value. Tied values share their mean rank, so these are whole."""
    ordered = np.sort(values)
    return ordered.searchsorted(values, "left") + ordered.searchsorted(values, "right") + 1


@lru_cache(maxsize=CACHED)
def _signed_rank_distribution(ranks: tuple[int, ...]) -> Values:
    """The probability of each sum of the positive differences' ranks, if signs are random."""
    chances = np.ones(1)
    for rank in ranks:
        padding = np.zeros(rank)
        chances = (np.append(chances, padding) + np.append(padding, chances)) / 2
    return chances


@lru_cache(maxsize=CACHED)
def _all_deals(ranks: tuple[int, ...], size: int, largest: int) -> Values:
    """In how many ways ``size`` of the ranks have each sum."""
    ways = np.zeros((size + 1, largest + 1))  # [ranks taken, their sum]
    ways[0, 0] = 1
    for rank in ranks:
        ways[1:, rank:] = ways[1:, rank:] + ways[:-1, :-rank]
    return ways[size].copy()


def _random_deals(ranks: Values, size: int) -> Values:
    distinct, counts = np.unique(ranks, return_counts=True)
    rng = np.random.default_rng(0)  # the same runs get the same report
    batch = 1000
    return np.concatenate(
        [
            rng.multivariate_hypergeometric(counts, size, batch, method="count") @ distinct
            for _ in range(DEALS // batch)
        ]
    )


def _twice_the_nearer_tail(weights: Values, observed: int) -> float:
    tail = min(weights[: observed + 1].sum(), weights[observed:].sum())
    return min(float(2 * tail / weights.sum()), 1.0)
