"""Which pictures a study gets."""

from collections.abc import Iterator
from typing import NamedTuple

from matplotlib.figure import Figure

from htga_deap.study.analysis import Analysis
from htga_deap.study.charts.attainment import attainment, difference
from htga_deap.study.charts.canvas import LOOKS, Look, leaders
from htga_deap.study.charts.effects import MOST_SETTINGS, effects
from htga_deap.study.charts.fronts import fronts
from htga_deap.study.charts.ranks import MOST_RANKED, critical_difference
from htga_deap.study.charts.runs import MOST_RUNS, boxes, convergence
from htga_deap.study.overview import Overview
from htga_deap.study.records import Naming


class Picture(NamedTuple):
    name: str
    caption: str
    figure: Figure


def of_a_problem(analysis: Analysis, naming: Naming, pair: list[str]) -> Iterator[Picture]:
    """``pair`` are the variants whose attainment is compared; without any, the best two."""
    looks = leaders(analysis, naming)
    best = f" The best {len(LOOKS)} variants." if len(analysis.variants) > len(LOOKS) else ""
    if len(analysis.problem.objectives) > 1:
        yield from _planes(analysis, looks, best, pair or list(analysis.variants)[:2])
    name = analysis.measure.noun
    caption = f"The {name} of each seed, the best variant at the top."
    yield Picture("boxes", caption, boxes(analysis))
    caption = f"Median {name} during the search, over up to {MOST_RUNS} seeds.{best}"
    yield Picture("convergence", caption, convergence(analysis, looks))
    if naming.varied and len(analysis.variants) > 1:
        runs = [(run.seed, run) for run in analysis.problem.runs]
        figure = effects(runs, naming, analysis.measure, analysis.problem.name)
        yield Picture("effects", _effects_caption(name, "seeds", naming), figure)


def _planes(
    analysis: Analysis, looks: dict[str, Look], best: str, pair: list[str]
) -> Iterator[Picture]:
    along = " Seen along the third objective." if len(analysis.problem.objectives) > 2 else ""
    caption = f"Each variant's runs merged into one front.{best}{along}"
    yield Picture("fronts", caption, fronts(analysis, looks))
    caption = "What half of a variant's runs attain; shaded, what a quarter to three quarters do."
    yield Picture("attainment", caption + best + along, attainment(analysis, looks))
    if len(pair) == 2 and set(pair) <= analysis.variants.keys():
        caption = (
            "Where one variant's runs attain more often than the other's. The dashed line is what "
            f"half of its runs attain, and the thin ones what any and all runs of both do.{along}"
        )
        yield Picture("difference", caption, difference(analysis, *pair))


def across_instances(overview: Overview, naming: Naming) -> Iterator[Picture]:
    if test := overview.friedman:
        caption = "Mean ranks. A thick bar joins variants between which no difference is shown."
        if len(test.mean_ranks) > MOST_RANKED:
            caption += f" The best {MOST_RANKED} variants."
        yield Picture("ranks", caption, critical_difference(test))
    measured = [one for one in overview.complete if one.measure is overview.measure]
    if naming.varied and len(measured) > 1 and len(overview.variants) > 1:
        runs = [(place, run) for place, one in enumerate(measured) for run in one.problem.runs]
        figure = effects(runs, naming, overview.measure, f"{len(measured)} instances")
        yield Picture(
            "effects", _effects_caption(overview.measure.noun, "instances", naming), figure
        )


def _effects_caption(measure: str, repeats: str, naming: Naming) -> str:
    caption = (
        f"Mean {measure} for each value of a setting, over all the others. The bars are "
        f"Tukey's 95% intervals, with the {repeats} as blocks: two values differ significantly if "
        "their bars do not overlap."
    )
    if len(naming.varied) > MOST_SETTINGS:
        caption += f" The first {MOST_SETTINGS} settings."
    return caption
