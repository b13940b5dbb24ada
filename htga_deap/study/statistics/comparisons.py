"""Pairwise comparisons of variants by rank tests, with Holm's correction."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations, count, islice

import numpy as np

from htga_deap.study.statistics import rank_tests

SIGNIFICANCE_LEVEL = 0.05
MAX_TESTED_PAIRS = 5000  # with more, only the best variant's pairs are tested
MAX_LISTED_PAIRS = 28  # 8 variants; with more, only the best variant's pairs are listed
TIE_DECIMALS = 12  # values that agree to this many decimals are tied
MEDIUM_EFFECT, LARGE_EFFECT = 0.64, 0.71  # Vargha and Delaney's thresholds for A
FIRST_BETTER, SECOND_BETTER = "first better", "second better"
TOO_FEW, NO_DIFFERENCE = "too few runs", "no difference shown"

Sample = Mapping[int, float]  # quality by seed or instance; higher is better


@dataclass
class Comparison:
    """The outcome of a test between two variants.

    Attributes:
        first: The name of one variant.
        second: The name of the other variant.
        test: The name of the test.
        runs: The sizes of the two samples.
        p: The two-sided p-value, before correction.
        min_p: The smallest p-value that the test can give with these sample sizes.
        effect: Vargha and Delaney's A: the probability that a run of the first variant beats a run
            of the second, with ties counting half.
        lead: Positive if the test favours the first variant.
        holm_p: The corrected p-value, which ``apply_holm`` sets.
        verdict: ``FIRST_BETTER``, ``SECOND_BETTER``, ``TOO_FEW`` or ``NO_DIFFERENCE``, which
            ``apply_holm`` sets.
    """

    first: str
    second: str
    test: str
    runs: tuple[int, int]
    p: float
    min_p: float
    effect: float
    lead: float
    holm_p: float = math.nan
    verdict: str = ""

    @property
    def sentence(self) -> str:
        """The outcome as a sentence for the report."""
        pair = f"{self.first} and {self.second}"
        p = f"p = {self.holm_p:.2g}"
        if self.verdict == TOO_FEW:
            return f"Too few runs to compare {pair} ({self.runs[0]} and {self.runs[1]}); add seeds."
        if self.verdict == NO_DIFFERENCE:
            return f"No difference shown between {pair} ({p}, A = {self.effect:.2f})."
        if self.verdict == FIRST_BETTER:
            return (
                f"{self.first} is better than {self.second} ({p}; {_describe_effect(self.effect)})."
            )
        return (
            f"{self.second} is better than {self.first} ({p}; {_describe_effect(1 - self.effect)})."
        )


def _describe_effect(effect: float) -> str:
    size = "small"
    if effect >= LARGE_EFFECT:
        size = "large"
    elif effect >= MEDIUM_EFFECT:
        size = "medium"
    return f"A = {effect:.2f}, a {size} effect"


def compare_all(samples: Mapping[str, Sample]) -> list[Comparison]:
    """Compare the variants in pairs, with Holm's correction for all pairs.

    The correction counts all pairs even if only the best variant's are tested or listed. That
    variant is chosen from the same data, so counting only its pairs would find false differences.

    Args:
        samples: The sample of each variant, the best variant first.
    """
    size = _pair_count(len(samples))
    pairs = combinations(samples, 2)
    tested = pairs if size <= MAX_TESTED_PAIRS else islice(pairs, len(samples) - 1)
    return apply_holm([compare(a, b, samples[a], samples[b]) for a, b in tested], size)


def _pair_count(variants: int) -> int:
    return math.comb(variants, 2)


def comparisons_with_best(comparisons: list[Comparison]) -> list[Comparison]:
    """Return the comparisons of the best variant with the others.

    Args:
        comparisons: The result of ``compare_all``.
    """
    return [test for test in comparisons if test.first == comparisons[0].first]


def listed_comparisons(comparisons: list[Comparison]) -> list[Comparison]:
    """Return the comparisons that a report lists: all, or the best variant's if there are many.

    Args:
        comparisons: The result of ``compare_all``.
    """
    return (
        comparisons if len(comparisons) <= MAX_LISTED_PAIRS else comparisons_with_best(comparisons)
    )


def min_repeats(variants: int) -> int:
    """Return the fewest shared seeds or instances with which a difference can be significant.

    Args:
        variants: The number of variants, which determines Holm's correction.
    """
    pairs = _pair_count(variants)
    return next(n for n in count(1) if rank_tests.min_signed_rank_p(n) * pairs < SIGNIFICANCE_LEVEL)


def worse_than_best(comparisons: list[Comparison]) -> set[str]:
    """Return the names of the variants that are significantly worse than the best.

    Args:
        comparisons: The result of ``compare_all``.
    """
    return {
        test.second for test in comparisons_with_best(comparisons) if test.verdict == FIRST_BETTER
    }


def compare(first: str, second: str, first_sample: Sample, second_sample: Sample) -> Comparison:
    """Test two variants against each other, leaving the verdict to ``apply_holm``.

    Samples with the same seeds are paired, and get Wilcoxon's signed-rank test. Other samples get
    the Mann-Whitney U test.

    Args:
        first: The name of one variant.
        second: The name of the other variant.
        first_sample: The first variant's quality by seed or instance.
        second_sample: The same for the second variant.
    """
    a = np.round([first_sample[seed] for seed in sorted(first_sample)], TIE_DECIMALS)
    b = np.round([second_sample[seed] for seed in sorted(second_sample)], TIE_DECIMALS)
    ranks = rank_tests.doubled_ranks(np.concatenate([a, b])) / 2
    wins = ranks[: len(a)].sum() - len(a) * (len(a) + 1) / 2
    effect = float(wins / (len(a) * len(b)))
    if first_sample.keys() == second_sample.keys():
        test = "Wilcoxon signed-rank"
        # Two decimals fewer, because rounding a and b has added an error to their difference.
        differences = np.round(a - b, TIE_DECIMALS - 2)
        differences = differences[differences != 0]
        p = rank_tests.signed_rank_p(differences)
        min_p = rank_tests.min_signed_rank_p(len(a))
        lead = float(np.sign(differences) @ rank_tests.doubled_ranks(np.abs(differences)))
    else:
        test = "Mann-Whitney U"
        p = rank_tests.rank_sum_p(a, b)
        min_p = rank_tests.min_rank_sum_p(len(a), len(b))
        lead = effect - 0.5
    return Comparison(first, second, test, (len(a), len(b)), p, min_p, effect, lead)


def apply_holm(family: list[Comparison], size: int | None = None) -> list[Comparison]:
    """Set the Holm-corrected p-value and the verdict of each comparison, and return the list.

    Args:
        family: The comparisons to correct together. They are changed in place.
        size: The number of hypotheses, if some were not tested. Those count as p = 1.
    """
    size = size or len(family)
    running_max = 0.0
    for rank, comparison in enumerate(sorted(family, key=lambda comparison: comparison.p)):
        running_max = max(running_max, comparison.p * (size - rank))
        comparison.holm_p = min(running_max, 1.0)
        if comparison.holm_p < SIGNIFICANCE_LEVEL:
            comparison.verdict = FIRST_BETTER if comparison.lead > 0 else SECOND_BETTER
        elif comparison.min_p * size >= SIGNIFICANCE_LEVEL:
            comparison.verdict = TOO_FEW
        else:
            comparison.verdict = NO_DIFFERENCE
    return family
