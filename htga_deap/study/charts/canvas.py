"""Line styles, labels, titles and legends that a study's charts share."""

from typing import Any, NamedTuple

from matplotlib.figure import Figure

from htga_deap.output.figures import GREY, literal, new_figure
from htga_deap.output.text import heading
from htga_deap.study.analysis import Analysis
from htga_deap.study.indicators import nondominated
from htga_deap.study.records import Problem, VariantNames

MAX_LABEL_LENGTH = 75  # characters
TWO_COLUMN_LABEL_LIMIT = 40  # a legend has two columns if all its labels have fewer characters
LEGEND_LINE_HEIGHT = 0.2  # inches


class LineStyle(NamedTuple):
    """The style of one variant's line. Styles can also be distinguished in greyscale.

    Attributes:
        colour: A Matplotlib colour.
        marker: A Matplotlib marker.
        dashes: A Matplotlib line style.
    """

    colour: str
    marker: str
    dashes: Any

    @property
    def line(self) -> dict[str, Any]:
        """The style as keyword arguments for Matplotlib's ``plot``."""
        return {
            "color": self.colour,
            "ls": self.dashes,
            "marker": self.marker,
            "mfc": "none",
            "ms": 5,
        }


# Okabe and Ito's palette, which colour-blind readers can distinguish.
LINE_STYLES = (
    LineStyle("#0072b2", "o", "-"),
    LineStyle("#d55e00", "s", (0, (5, 2))),
    LineStyle("#009e73", "D", (0, (5, 1.5, 1, 1.5))),
    LineStyle("#cc79a7", "^", (0, (1, 1))),
    LineStyle("#e69f00", "v", (0, (10, 2))),
    LineStyle("#56b4e9", "<", (0, (4, 1, 1, 1, 1, 1))),
    LineStyle("#000000", ">", (0, (2.5, 2.5))),
    LineStyle("#999999", "P", (0, (8, 1.5, 3, 1.5))),
)
COLOURS = tuple(style.colour for style in LINE_STYLES)


def line_styles(analysis: Analysis, naming: VariantNames) -> dict[str, LineStyle]:
    """Return a line style for each variant to show, the best variant first.

    If there are enough styles, each variant has the same style on every instance. Otherwise only
    the best variants on this problem are shown.

    Args:
        analysis: The analysis of the problem.
        naming: The names of all variants in the study.
    """
    if len(naming.variants) > len(LINE_STYLES):
        return dict(zip(analysis.variants, LINE_STYLES, strict=False))
    return {name: LINE_STYLES[naming.variants.index(name)] for name in analysis.variants}


def legend_label(variant: str) -> str:
    """Return a name as a label that Matplotlib shows literally.

    A leading underscore gets a space before it, or Matplotlib would leave it out of the legend.

    Args:
        variant: The name of a variant or shop. A long name is shortened.
    """
    text = literal(variant, MAX_LABEL_LENGTH)
    return f" {text}" if text.startswith("_") else text


def objective_names(problem: Problem) -> list[str]:
    """Return the axis label of each objective.

    Args:
        problem: The problem, which supplies the labels and the time unit.
    """
    return [
        literal(heading(problem.instance, name, problem.settings)) for name in problem.objectives
    ]


def title(analysis: Analysis, shown: int | None = None, in_objective_space: bool = False) -> str:
    """Return a chart's title. It says what is left out, since the caption may not be printed.

    Args:
        analysis: The analysis of the problem.
        shown: The number of variants in the chart, if that is limited.
        in_objective_space: Whether the axes are the first two objectives.
    """
    problem = analysis.problem
    parts = [literal(problem.name)]
    if shown and shown < len(analysis.variants):
        parts.append(f"the best {shown} of {len(analysis.variants)} variants")
    if in_objective_space and len(problem.objectives) > 2:
        parts.append(f"{objective_names(problem)[2]} not shown")
    return ", ".join(parts)


def objective_space_figure(analysis: Analysis) -> tuple[Figure, Any]:
    """Return a figure and its axes for the first two objectives, with the reference front drawn.

    Args:
        analysis: The analysis of a problem with several objectives.
    """
    figure, axes = new_figure(7, 4.2)
    names = objective_names(analysis.problem)
    axes.set(xlabel=names[0], ylabel=names[1])
    axes.ticklabel_format(useOffset=False)
    reference = nondominated(analysis.reference.points[:, :2])
    axes.step(*reference.T, where="post", color=GREY, lw=0.6, label="reference front")
    return figure, axes


def add_title_and_legend(figure: Figure, text: str) -> Figure:
    """Add a title, and a legend if the first axes have labels, and return the figure.

    Args:
        figure: The figure, which is made taller to fit the legend.
        text: The title, already escaped with ``literal``.
    """
    handles, labels = figure.axes[0].get_legend_handles_labels()
    figure.suptitle(text)
    if labels:
        columns = 2 if max(map(len, labels)) < TWO_COLUMN_LABEL_LIMIT else 1
        figure.set_figheight(figure.get_figheight() + LEGEND_LINE_HEIGHT * len(labels) / columns)
        figure.legend(
            handles,
            labels,
            loc="outside lower center",
            ncols=columns,
            frameon=False,
            fontsize="small",
            handlelength=3.5,
        )
    return figure
