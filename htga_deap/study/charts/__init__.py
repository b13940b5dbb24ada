"""Choosing the pictures of a report, and writing their captions."""

from collections.abc import Iterator
from typing import NamedTuple

from matplotlib.figure import Figure

from htga_deap.study.analysis import Analysis
from htga_deap.study.charts.attainment import plot_attainment, plot_attainment_difference
from htga_deap.study.charts.canvas import LINE_STYLES, LineStyle, line_styles
from htga_deap.study.charts.effects import MAX_SETTINGS, plot_effects
from htga_deap.study.charts.fronts import plot_fronts
from htga_deap.study.charts.ranks import MAX_RANKED, plot_critical_difference
from htga_deap.study.charts.runs import MAX_RUNS, plot_boxes, plot_convergence
from htga_deap.study.overview import Overview
from htga_deap.study.records import VariantNames


class Picture(NamedTuple):
    """A chart of the report.

    Attributes:
        name: The last part of its file name.
        caption: The text below it in the HTML page.
        figure: The chart itself.
    """

    name: str
    caption: str
    figure: Figure


def problem_pictures(
    analysis: Analysis, naming: VariantNames, pair: list[str]
) -> Iterator[Picture]:
    """Yield the pictures of one problem.

    Args:
        analysis: The analysis of the problem.
        naming: The names of the study's variants.
        pair: The two variants whose attainment is compared. If empty, the best two.
    """
    styles = line_styles(analysis, naming)
    limit_note = (
        f" Shows the best {len(LINE_STYLES)} variants."
        if len(analysis.variants) > len(LINE_STYLES)
        else ""
    )
    if len(analysis.problem.objectives) > 1:
        yield from _objective_space_pictures(
            analysis, styles, limit_note, pair or list(analysis.variants)[:2]
        )
    name = analysis.measure.noun
    caption = f"The {name} of each seed, with the best variant at the top."
    yield Picture("boxes", caption, plot_boxes(analysis))
    caption = f"Median {name} during the search, over up to {MAX_RUNS} seeds.{limit_note}"
    yield Picture("convergence", caption, plot_convergence(analysis, styles))
    if naming.varied and len(analysis.variants) > 1:
        runs = [(run.seed, run) for run in analysis.problem.runs]
        figure = plot_effects(runs, naming, analysis.measure, analysis.problem.name)
        yield Picture("effects", _effects_caption(name, "seeds", naming), figure)


def _objective_space_pictures(
    analysis: Analysis, styles: dict[str, LineStyle], limit_note: str, pair: list[str]
) -> Iterator[Picture]:
    projection_note = (
        " The third objective is not shown." if len(analysis.problem.objectives) > 2 else ""
    )
    caption = f"Each variant's runs merged into one front.{limit_note}{projection_note}"
    yield Picture("fronts", caption, plot_fronts(analysis, styles))
    caption = (
        "A run attains a point if it found a schedule that is at least as good. Each line bounds "
        "the points that half of a variant's runs attain (the median attainment surface). The "
        "shading spans the same boundaries for 25% and for 75% of its runs."
    )
    yield Picture(
        "attainment", caption + limit_note + projection_note, plot_attainment(analysis, styles)
    )
    if len(pair) == 2 and set(pair) <= analysis.variants.keys():
        caption = (
            "Regions that one variant attains in more of its runs than the other. The dashed line "
            "is the variant's median attainment surface. The thin lines are the best and the worst "
            f"surface over the runs of both variants.{projection_note}"
        )
        yield Picture("difference", caption, plot_attainment_difference(analysis, *pair))


def overview_pictures(overview: Overview, naming: VariantNames) -> Iterator[Picture]:
    """Yield the critical-difference diagram and the main effects across instances, if they apply.

    Args:
        overview: The comparison across instances.
        naming: The names of the study's variants.
    """
    if test := overview.friedman:
        caption = "Mean ranks. A thick bar joins variants that do not differ significantly."
        if len(test.mean_ranks) > MAX_RANKED:
            caption += f" Shows the best {MAX_RANKED} variants."
        yield Picture("ranks", caption, plot_critical_difference(test))
    measured = [analysis for analysis in overview.complete if analysis.measure is overview.measure]
    if naming.varied and len(measured) > 1 and len(overview.variants) > 1:
        runs = [
            (block, run) for block, analysis in enumerate(measured) for run in analysis.problem.runs
        ]
        figure = plot_effects(runs, naming, overview.measure, f"{len(measured)} instances")
        yield Picture(
            "effects", _effects_caption(overview.measure.noun, "instances", naming), figure
        )


def _effects_caption(measure: str, repeats: str, naming: VariantNames) -> str:
    caption = (
        f"Mean {measure} for each value of a setting, averaged over the other settings. "
        "Two values differ significantly if their bars do not overlap. The bars are Tukey's 95% "
        f"intervals, from an analysis of variance with the {repeats} as blocks."
    )
    if len(naming.varied) > MAX_SETTINGS:
        caption += f" Shows the first {MAX_SETTINGS} settings."
    return caption
