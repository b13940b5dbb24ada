"""What a study's pictures have in common."""

from typing import Any, NamedTuple

from matplotlib.figure import Figure

from htga_deap.output.figures import GREY, literal, new_figure
from htga_deap.output.text import heading
from htga_deap.study.analysis import Analysis
from htga_deap.study.indicators import nondominated
from htga_deap.study.records import Naming, Problem

LONGEST_NAME = 75
LONGEST_IN_TWO_COLUMNS = 40
LEGEND_LINE = 0.2  # inches


class Look(NamedTuple):
    """Any two differ in grey too."""

    colour: str
    marker: str
    dashes: Any

    @property
    def line(self) -> dict[str, Any]:
        return {
            "color": self.colour,
            "ls": self.dashes,
            "marker": self.marker,
            "mfc": "none",
            "ms": 5,
        }


# Okabe and Ito's colours, which the colour-blind can tell apart.
LOOKS = (
    Look("#0072b2", "o", "-"),
    Look("#d55e00", "s", (0, (5, 2))),
    Look("#009e73", "D", (0, (5, 1.5, 1, 1.5))),
    Look("#cc79a7", "^", (0, (1, 1))),
    Look("#e69f00", "v", (0, (10, 2))),
    Look("#56b4e9", "<", (0, (4, 1, 1, 1, 1, 1))),
    Look("#000000", ">", (0, (2.5, 2.5))),
    Look("#999999", "P", (0, (8, 1.5, 3, 1.5))),
)
COLOURS = tuple(look.colour for look in LOOKS)


def leaders(analysis: Analysis, naming: Naming) -> dict[str, Look]:
    """The best variants. While there are looks enough, each keeps its own on every instance."""
    if len(naming.variants) > len(LOOKS):
        return dict(zip(analysis.variants, LOOKS, strict=False))
    return {name: LOOKS[naming.variants.index(name)] for name in analysis.variants}


def named(variant: str) -> str:
    """Matplotlib leaves a label that begins with _ out of the legend."""
    text = literal(variant, LONGEST_NAME)
    return f" {text}" if text.startswith("_") else text


def objective_names(problem: Problem) -> list[str]:
    return [
        literal(heading(problem.instance, name, problem.settings)) for name in problem.objectives
    ]


def title(analysis: Analysis, shown: int | None = None, is_a_plane: bool = False) -> str:
    """It says what the picture leaves out, for that may be printed without its caption."""
    problem = analysis.problem
    parts = [literal(problem.name)]
    if shown and shown < len(analysis.variants):
        parts.append(f"the best {shown} of {len(analysis.variants)} variants")
    if is_a_plane and len(problem.objectives) > 2:
        parts.append(f"projected along {objective_names(problem)[2]}")
    return ", ".join(parts)


def plane(analysis: Analysis) -> tuple[Figure, Any]:
    """The first two objectives, with the reference front."""
    figure, axes = new_figure(7, 4.2)
    names = objective_names(analysis.problem)
    axes.set(xlabel=names[0], ylabel=names[1])
    axes.ticklabel_format(useOffset=False)
    reference = nondominated(analysis.reference.points[:, :2])
    axes.step(*reference.T, where="post", color=GREY, lw=0.6, label="reference front")
    return figure, axes


def finished(figure: Figure, words: str) -> Figure:
    """With a title, which is safe to draw, and a legend."""
    handles, labels = figure.axes[0].get_legend_handles_labels()
    figure.suptitle(words)
    if labels:
        columns = 2 if max(map(len, labels)) < LONGEST_IN_TWO_COLUMNS else 1
        figure.set_figheight(figure.get_figheight() + LEGEND_LINE * len(labels) / columns)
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
