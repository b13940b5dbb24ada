"""Main effects: the mean result at each level of a setting, with Tukey's intervals."""

import math
from collections import defaultdict
from functools import cache
from statistics import fmean
from typing import NamedTuple

import numpy as np
from scipy import stats

from htga_deap.output.text import naturally
from htga_deap.study.measures import Measure
from htga_deap.study.records import RunRecord
from htga_deap.study.statistics.comparisons import SIGNIFICANCE_LEVEL

# Each run with the number of its block, which is its seed or instance.
BlockedRuns = list[tuple[int, RunRecord]]


class Effect(NamedTuple):
    """The result at one level of a setting.

    Attributes:
        mean: The mean of the measure.
        margin: Half the width of the interval, or NaN without repeats or other levels.
    """

    mean: float
    margin: float


def main_effect(runs: BlockedRuns, key: str, measure: Measure) -> dict[str, Effect]:
    """Return the mean of a measure, with its interval, at each level of a setting.

    The intervals are Tukey's: two levels differ significantly if their intervals do not overlap. If
    every level was run in the same blocks, the variation between blocks is left out of the error,
    as in the analysis of variance of a randomised block design.

    Args:
        runs: Each run with the number of its block, which is its seed or instance.
        key: The setting's dotted key. Runs without this setting are left out.
        measure: The measure to average.
    """
    levels = _block_means(runs, key, measure)
    samples = [np.array([means[block] for block in sorted(means)]) for means in levels.values()]
    residuals = [sample - sample.mean() for sample in samples]
    degrees_of_freedom = sum(len(sample) - 1 for sample in samples)
    if len({frozenset(means) for means in levels.values()}) == 1:
        block_effects = np.mean(residuals, axis=0)
        residuals = [residual - block_effects for residual in residuals]
        degrees_of_freedom -= len(block_effects) - 1
    # A level that ran in n blocks has this margin divided by the square root of n.
    margin = math.nan
    if degrees_of_freedom and len(levels) > 1:
        variance = sum(residual @ residual for residual in residuals) / degrees_of_freedom
        margin = _studentized_range(len(levels), degrees_of_freedom) * math.sqrt(variance) / 2
    return {
        level: Effect(float(sample.mean()), margin / math.sqrt(len(sample)))
        for level, sample in zip(levels, samples, strict=True)
    }


def _block_means(runs: BlockedRuns, key: str, measure: Measure) -> dict[str, dict[int, float]]:
    """Return the mean by level and block, because runs in one block are not independent."""
    values: dict[str, dict[int, list[float]]] = defaultdict(lambda: defaultdict(list))
    for block, run in runs:
        if key in run.settings:
            values[run.settings[key]][block].append(measure.of(run))
    return {
        level: {block: fmean(repeats) for block, repeats in values[level].items()}
        for level in sorted(values, key=naturally)
    }


@cache
def _studentized_range(levels: int, degrees_of_freedom: int) -> float:
    return float(stats.studentized_range.ppf(1 - SIGNIFICANCE_LEVEL, levels, degrees_of_freedom))
