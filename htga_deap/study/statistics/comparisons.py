"""Rank tests between variants, each told in a sentence."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations, count, islice

import numpy as np

from htga_deap.study.statistics import rank_tests

LEVEL = 0.05
MOST_TESTED = 5000  # pairs; with more, only the best variant's pairs are tested
MOST_LISTED = 28  # pairs, as of 8 variants; with more, a page lists only the best variant's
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
    """Compare the variants in pairs, with Holm's correction for all pairs.

    ``samples`` holds each variant's runs, the best variant first. The best is chosen from the same
    data that are tested, so correcting for its comparisons alone would find too many differences.
    """
    size = pairs_among(len(samples))
    pairs = combinations(samples, 2)
    tested = pairs if size <= MOST_TESTED else islice(pairs, len(samples) - 1)
    return judged([compare(a, b, samples[a], samples[b]) for a, b in tested], size)


def pairs_among(variants: int) -> int:
    return math.comb(variants, 2)


def with_the_best(comparisons: list[Comparison]) -> list[Comparison]:
    """Of the result of ``compare_all``, the comparisons of the best variant with the others."""
    return [one for one in comparisons if one.first == comparisons[0].first]


def worth_listing(comparisons: list[Comparison]) -> list[Comparison]:
    """Of the result of ``compare_all``, the comparisons that a page tells in sentences."""
    return comparisons if len(comparisons) <= MOST_LISTED else with_the_best(comparisons)


def repeats_needed(variants: int) -> int:
    """The fewest shared seeds, or instances, with which any two ``variants`` can differ."""
    pairs = pairs_among(variants)
    return next(n for n in count(1) if rank_tests.least_signed_rank_p(n) * pairs < LEVEL)


def beaten_by_the_first(comparisons: list[Comparison]) -> set[str]:
    return {one.second for one in with_the_best(comparisons) if one.verdict == FIRST_BETTER}


def compare(first: str, second: str, ours: Sample, theirs: Sample) -> Comparison:
    """Runs with the same seeds are paired."""
    a = np.round([ours[seed] for seed in sorted(ours)], DIGITS)
    b = np.round([theirs[seed] for seed in sorted(theirs)], DIGITS)
    ranks = rank_tests.doubled_ranks(np.concatenate([a, b])) / 2
    wins = ranks[: len(a)].sum() - len(a) * (len(a) + 1) / 2
    effect = float(wins / (len(a) * len(b)))
    if ours.keys() == theirs.keys():
        test = "Wilcoxon signed-rank"
        gaps = np.round(a - b, DIGITS - 2)  # rounding both sides has left an error of its own
        gaps = gaps[gaps != 0]
        p = rank_tests.signed_rank_p(gaps)
        least_p = rank_tests.least_signed_rank_p(len(a))
        lead = float(np.sign(gaps) @ rank_tests.doubled_ranks(np.abs(gaps)))
    else:
        test = "Mann-Whitney U"
        p = rank_tests.rank_sum_p(a, b)
        least_p = rank_tests.least_rank_sum_p(len(a), len(b))
        lead = effect - 0.5
    return Comparison(first, second, test, (len(a), len(b)), p, least_p, effect, lead)


def judged(family: list[Comparison], size: int | None = None) -> list[Comparison]:
    """Apply Holm's correction to the comparisons in ``family``, and give each its verdict.

    ``size`` is the number of hypotheses, if some were not tested. Those count as p = 1.
    """
    size = size or len(family)
    floor = 0.0
    for rank, comparison in enumerate(sorted(family, key=lambda comparison: comparison.p)):
        floor = max(floor, comparison.p * (size - rank))
        comparison.holm_p = min(floor, 1.0)
        if comparison.holm_p < LEVEL:
            comparison.verdict = FIRST_BETTER if comparison.lead > 0 else SECOND_BETTER
        elif comparison.least_p * size >= LEVEL:
            comparison.verdict = TOO_FEW
        else:
            comparison.verdict = NO_DIFFERENCE
    return family
