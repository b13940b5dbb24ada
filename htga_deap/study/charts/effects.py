"""The main effects plot."""

from typing import Any

from matplotlib.figure import Figure

from htga_deap.output.figures import BLUE, literal, tidy
from htga_deap.study.charts.canvas import add_title_and_legend
from htga_deap.study.measures import Measure
from htga_deap.study.records import VariantNames
from htga_deap.study.statistics.effects import BlockedRuns, main_effect
from htga_deap.study.variants import LABEL_PREFIX, name_part

MAX_SETTINGS = 6
MAX_LEVEL_LENGTH = 32  # characters


def plot_effects(runs: BlockedRuns, naming: VariantNames, measure: Measure, title: str) -> Figure:
    """Plot the mean and Tukey interval at each level, with one panel per varied setting.

    Args:
        runs: Each run with the number of its block, which is its seed or instance.
        naming: The varied settings and the user's names for their values.
        measure: The measure on the vertical axis.
        title: The title, as plain text.
    """
    keys = naming.varied[:MAX_SETTINGS]
    figure = Figure(figsize=(max(2.6 * len(keys), 5), 3.8), layout="constrained")
    (panels,) = figure.subplots(1, len(keys), sharey=True, squeeze=False)
    for axes, key in zip(panels, keys, strict=True):
        levels = main_effect(runs, key, measure)
        positions: list[Any]
        try:
            positions = [float(level) for level in levels]
        except ValueError:
            positions = list(range(len(levels)))
            names = [
                literal(naming.new_names.get(name_part(key, level), level), MAX_LEVEL_LENGTH)
                for level in levels
            ]
            axes.set_xticks(positions, names, rotation=25, ha="right", rotation_mode="anchor")
        means = [mean for mean, _ in levels.values()]
        errors = [error for _, error in levels.values()]
        axes.errorbar(positions, means, errors, fmt="o", color=BLUE, capsize=4)
        tidy(axes).set(xlabel=literal(key.removeprefix(LABEL_PREFIX)), xmargin=0.2)
    panels[0].set_ylabel(measure.axis_label)
    return add_title_and_legend(figure, literal(title))
