"""The plot of main effects."""

from typing import Any

from matplotlib.figure import Figure

from htga_deap.output.figures import BLUE, literal, tidy
from htga_deap.study.charts.canvas import finished
from htga_deap.study.measures import Measure
from htga_deap.study.records import Naming
from htga_deap.study.statistics.effects import Blocked, main_effect
from htga_deap.study.variants import LABELS, part_for

MOST_SETTINGS = 6
LONGEST_LEVEL = 32  # letters


def effects(runs: Blocked, naming: Naming, measure: Measure, title: str) -> Figure:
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
