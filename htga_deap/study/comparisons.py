"""Rank tests between variants, each told in a sentence."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy import stats

LEVEL = 0.05
ALL_PAIRS_UP_TO = 8  # variants; beyond, the first is compared with each of the others

Sample = Mapping[int, float]  # seed: quality, of which more is better


@dataclass
class Comparison:
    first: str
    second: str
    test: str
    runs: tuple[int, int]
    p: float
    least_p: float  # that the test could give with so many runs
    effect: (
        float  # Vargha and Delaney's A: the chance that a run of the first beats one of the second
    )
    lead: float  # above zero if the test favours the first
    holm_p: float = math.nan
    verdict: str = ""

    @property
    def sentence(self) -> str:
        pair = f"{self.first} and {self.second}"
        if self.verdict == "too few runs":
            return f"Too few runs to compare {pair} ({self.runs[0]} and {self.runs[1]}); add seeds."
        if self.verdict == "no difference shown":
            return (
                f"No difference shown between {pair} (p = {self.holm_p:.2g}, A = "
                f"{self.effect:.2f})."
            )
        winner, loser, effect = (
            (self.first, self.second, self.effect)
            if self.lead > 0
            else (self.second, self.first, 1 - self.effect)
        )
        size = "large" if effect >= 0.71 else "medium" if effect >= 0.64 else "small"
        return (
            f"{winner} is better than {loser} (p = {self.holm_p:.2g}; A = {effect:.2f}, a {size} "
            "effect)."
        )


def compare_all(samples: Mapping[str, Sample]) -> list[Comparison]:
    """``samples`` is in the order of the ranking."""
    names = list(samples)
    pairs = (
        combinations(names, 2)
        if len(names) <= ALL_PAIRS_UP_TO
        else ((names[0], name) for name in names[1:])
    )
    return judged(
        [compare(first, second, samples[first], samples[second]) for first, second in pairs]
    )


def compare(first: str, second: str, ours: Sample, theirs: Sample) -> Comparison:
    """Runs with the same seeds are paired."""
    a, b = (np.array([sample[seed] for seed in sorted(sample)]) for sample in (ours, theirs))
    wins = stats.rankdata(np.concatenate([a, b]))[: len(a)].sum() - len(a) * (len(a) + 1) / 2
    effect = float(wins / (len(a) * len(b)))
    if ours.keys() == theirs.keys():
        gaps = (a - b)[a != b]
        method = "exact" if len(gaps) <= 25 else "asymptotic"
        p = stats.wilcoxon(gaps, method=method).pvalue if len(gaps) > 1 else 1.0
        lead = float((np.sign(gaps) * stats.rankdata(np.abs(gaps))).sum())
        return Comparison(
            first,
            second,
            "Wilcoxon signed-rank",
            (len(a), len(b)),
            float(p),
            2.0 ** (1 - len(a)),
            effect,
            lead,
        )
    p = stats.mannwhitneyu(
        a, b, method="exact" if max(len(a), len(b)) <= 12 else "asymptotic"
    ).pvalue
    least = 2 / math.comb(len(a) + len(b), len(a))
    return Comparison(
        first,
        second,
        "Mann-Whitney U",
        (len(a), len(b)),
        float(np.nan_to_num(p, nan=1)),
        least,
        effect,
        effect - 0.5,
    )


def judged(family: list[Comparison]) -> list[Comparison]:
    """Apply Holm's correction over the family, and give each its verdict."""
    floor = 0.0
    for rank, comparison in enumerate(sorted(family, key=lambda comparison: comparison.p)):
        comparison.holm_p = floor = min(max(floor, comparison.p * (len(family) - rank)), 1.0)
        if floor < LEVEL:
            comparison.verdict = "first better" if comparison.lead > 0 else "second better"
        else:
            comparison.verdict = (
                "too few runs"
                if comparison.least_p * len(family) >= LEVEL
                else "no difference shown"
            )
    return family
