"""Main effects: the mean result at each level of a setting, with an interval for comparing them."""

import math
from collections import defaultdict
from functools import cache
from statistics import fmean
from typing import NamedTuple

import numpy as np
from scipy import stats

from htga_deap.output.text import naturally
from htga_deap.study.measures import Measure
from htga_deap.study.records import Record
from htga_deap.study.statistics.comparisons import LEVEL

Blocked = list[tuple[int, Record]]  # each run with its block: the number of its seed or instance


class Effect(NamedTuple):
    """The mean at one level, and half the width of its interval. That is NaN without repeats."""

    mean: float
    margin: float


def main_effect(runs: Blocked, key: str, measure: Measure) -> dict[str, Effect]:
    """The mean ``measure`` of the ``runs`` at each level of the setting ``key``.

    The intervals are Tukey's: two levels differ significantly if theirs do not overlap. If every
    level was run in the same blocks, the variation between blocks is left out of the error, as in
    the analysis of variance of a randomised block design.
    """
    levels = _block_means(runs, key, measure)
    samples = [np.array([means[block] for block in sorted(means)]) for means in levels.values()]
    residuals = [sample - sample.mean() for sample in samples]
    freedom = sum(len(sample) - 1 for sample in samples)
    if len({frozenset(means) for means in levels.values()}) == 1:
        block_effects = np.mean(residuals, axis=0)
        residuals = [own - block_effects for own in residuals]
        freedom -= len(block_effects) - 1
    margin = math.nan  # for a mean of one value
    if freedom and len(levels) > 1:
        variance = sum(own @ own for own in residuals) / freedom
        margin = _studentized_range(len(levels), freedom) * math.sqrt(variance) / 2
    return {
        level: Effect(float(sample.mean()), margin / math.sqrt(len(sample)))
        for level, sample in zip(levels, samples, strict=True)
    }


def _block_means(runs: Blocked, key: str, measure: Measure) -> dict[str, dict[int, float]]:
    """By level and block. Runs in one block are not independent, so they count as one value."""
    values: dict[str, dict[int, list[float]]] = defaultdict(lambda: defaultdict(list))
    for block, run in runs:
        if key in run.settings:
            values[run.settings[key]][block].append(measure.of(run))
    return {
        level: {block: fmean(own) for block, own in values[level].items()}
        for level in sorted(values, key=naturally)
    }


@cache
def _studentized_range(levels: int, freedom: int) -> float:
    return float(stats.studentized_range.ppf(1 - LEVEL, levels, freedom))
