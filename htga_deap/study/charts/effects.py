"""Main effects, with confidence intervals."""

import math
from collections import defaultdict
from statistics import fmean, stdev
from typing import Any

from matplotlib.figure import Figure
from scipy import stats

from htga_deap.output.figures import BLUE, literal, tidy
from htga_deap.output.text import naturally
from htga_deap.study.charts.canvas import finished
from htga_deap.study.comparisons import LEVEL
from htga_deap.study.measures import Measure
from htga_deap.study.records import Naming, Record
from htga_deap.study.variants import LABELS, part_for

MOST_SETTINGS = 6
LONGEST_LEVEL = 32  # letters

Repeats = list[tuple[int, Record]]  # each run with its seed or instance


def effects(runs: Repeats, naming: Naming, measure: Measure, title: str) -> Figure:
    keys = naming.varied[:MOST_SETTINGS]
    figure = Figure(figsize=(max(2.6 * len(keys), 5), 3.8), layout="constrained")
    (panels,) = figure.subplots(1, len(keys), sharey=True, squeeze=False)
    for axes, key in zip(panels, keys, strict=True):
        levels = main_effect(runs, key, measure)
        places: list[Any]
        try:
            places = [float(level) for level in levels]
        except ValueError:
            places = list(range(len(levels)))
            names = [
                literal(naming.labels.get(part_for(key, one), one), LONGEST_LEVEL) for one in levels
            ]
            axes.set_xticks(places, names, rotation=25, ha="right", rotation_mode="anchor")
        means = [mean for mean, _ in levels.values()]
        errors = [error for _, error in levels.values()]
        axes.errorbar(places, means, errors, fmt="o", color=BLUE, capsize=4)
        tidy(axes).set(xlabel=literal(key.removeprefix(LABELS)), xmargin=0.2)
    panels[0].set_ylabel(measure.axis)
    return finished(figure, literal(title))


def main_effect(runs: Repeats, key: str, measure: Measure) -> dict[str, tuple[float, float]]:
    """For each value of the setting, the mean and half the width of its interval.

    Runs that share a seed or an instance are not independent, so they are averaged first.
    """
    samples: dict[str, dict[int, list[float]]] = defaultdict(lambda: defaultdict(list))
    for repeat, run in runs:
        if key in run.settings:
            samples[run.settings[key]][repeat].append(measure.of(run))
    return {
        level: _interval([fmean(values) for values in samples[level].values()])
        for level in sorted(samples, key=naturally)
    }


def _interval(values: list[float]) -> tuple[float, float]:
    if len(values) == 1:
        return values[0], math.nan
    t = stats.t.ppf(1 - LEVEL / 2, len(values) - 1)
    return fmean(values), t * stdev(values) / math.sqrt(len(values))
