"""Rank tests between variants, each told in a sentence."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations, count

import numpy as np
from scipy import stats

from htga_deap.study import rank_tests

LEVEL = 0.05
ALL_PAIRS_UP_TO = 8  # variants; beyond, the first is compared with each of the others
DIGITS = 12  # values that agree to so many decimals are tied
MEDIUM_EFFECT, LARGE_EFFECT = 0.64, 0.71  # after Vargha and Delaney
FIRST_BETTER, SECOND_BETTER = "first better", "second better"
TOO_FEW, NO_DIFFERENCE = "too few runs", "no difference shown"

Sample = Mapping[int, float]  # seed: quality, of which more is better


@dataclass
class Comparison:
    first: str
    second: str
    test: str
    runs: tuple[int, int]
    p: float
    least_p: float  # that the test could give with so many runs
    effect: float  # Vargha and Delaney's A: the chance that the first's run beats the second's
    lead: float  # above zero if the test favours the first
    holm_p: float = math.nan
    verdict: str = ""

    @property
    def sentence(self) -> str:
        pair = f"{self.first} and {self.second}"
        p = f"p = {self.holm_p:.2g}"
        if self.verdict == TOO_FEW:
            return f"Too few runs to compare {pair} ({self.runs[0]} and {self.runs[1]}); add seeds."
        if self.verdict == NO_DIFFERENCE:
            return f"No difference shown between {pair} ({p}, A = {self.effect:.2f})."
        if self.verdict == FIRST_BETTER:
            return f"{self.first} is better than {self.second} ({p}; {_in_words(self.effect)})."
        return f"{self.second} is better than {self.first} ({p}; {_in_words(1 - self.effect)})."


def _in_words(effect: float) -> str:
    size = "small"
    if effect >= LARGE_EFFECT:
        size = "large"
    elif effect >= MEDIUM_EFFECT:
        size = "medium"
    return f"A = {effect:.2f}, a {size} effect"


def compare_all(samples: Mapping[str, Sample]) -> list[Comparison]:
    """``samples`` is in the order of the ranking."""
    if len(samples) > ALL_PAIRS_UP_TO:
        return compare_with_first(samples)
    return judged([compare(a, b, samples[a], samples[b]) for a, b in combinations(samples, 2)])


def compare_with_first(samples: Mapping[str, Sample]) -> list[Comparison]:
    first, *others = samples
    return judged([compare(first, other, samples[first], samples[other]) for other in others])


def seeds_needed(comparisons: int) -> int:
    """The fewest paired seeds with which any of so many comparisons can be significant."""
    return next(n for n in count(1) if rank_tests.least_signed_rank_p(n) * comparisons < LEVEL)


def beaten_by_the_first(comparisons: list[Comparison]) -> set[str]:
    own = [one for one in comparisons if one.first == comparisons[0].first]
    return {one.second for one in own if one.verdict == FIRST_BETTER}


def compare(first: str, second: str, ours: Sample, theirs: Sample) -> Comparison:
    """Runs with the same seeds are paired."""
    a = np.round([ours[seed] for seed in sorted(ours)], DIGITS)
    b = np.round([theirs[seed] for seed in sorted(theirs)], DIGITS)
    ranks = stats.rankdata(np.concatenate([a, b]))
    wins = ranks[: len(a)].sum() - len(a) * (len(a) + 1) / 2
    effect = float(wins / (len(a) * len(b)))
    if ours.keys() == theirs.keys():
        test = "Wilcoxon signed-rank"
        gaps = np.round(a - b, DIGITS - 2)  # rounding both sides has left an error of its own
        gaps = gaps[gaps != 0]
        p = rank_tests.signed_rank_p(gaps)
        least_p = rank_tests.least_signed_rank_p(len(a))
        lead = float(np.sign(gaps) @ stats.rankdata(np.abs(gaps)))
    else:
        test = "Mann-Whitney U"
        p = rank_tests.rank_sum_p(a, b)
        least_p = rank_tests.least_rank_sum_p(len(a), len(b))
        lead = effect - 0.5
    return Comparison(first, second, test, (len(a), len(b)), p, least_p, effect, lead)


def judged(family: list[Comparison]) -> list[Comparison]:
    """Apply Holm's correction over the family, and give each its verdict."""
    floor = 0.0
    for rank, comparison in enumerate(sorted(family, key=lambda comparison: comparison.p)):
        floor = max(floor, comparison.p * (len(family) - rank))
        comparison.holm_p = min(floor, 1.0)
        if comparison.holm_p < LEVEL:
            comparison.verdict = FIRST_BETTER if comparison.lead > 0 else SECOND_BETTER
        elif comparison.least_p * len(family) >= LEVEL:
            comparison.verdict = TOO_FEW
        else:
            comparison.verdict = NO_DIFFERENCE
    return family
