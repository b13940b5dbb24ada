"""The pictures of one problem's variants."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import moocore
import numpy as np
from matplotlib.figure import Figure

from htga_deap.output.figures import BLUE, GREY, literal, new_figure, tidy
from htga_deap.output.text import heading
from htga_deap.study.analysis import Analysis
from htga_deap.study.indicators import Reference, nondominated
from htga_deap.study.records import AXES, Record
from htga_deap.study.shops import Shops

# Okabe and Ito's colours, which the colour-blind can tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#999999")
MARKERS = "osD^v<>P"
MOST_RUNS, MOST_BOXES, MOST_SETTINGS = 50, 24, 6
SHARE = "hypervolume, share of the reference's"


def figures(analysis: Analysis, varied: list[str]) -> Iterator[tuple[str, str, Figure]]:
    """Each picture's name, caption and figure."""
    best = f" The best {len(COLOURS)} variants." if len(analysis.variants) > len(COLOURS) else ""
    if len(analysis.problem.objectives) > 1:
        plane = " Seen along the third objective." if len(analysis.problem.objectives) > 2 else ""
        yield "fronts", f"Each variant's runs merged into one front.{best}{plane}", fronts(analysis)
        yield (
            "attainment",
            "What half of a variant's runs attain; shaded, what a quarter to three quarters "
            f"do.{best}{plane}",
            attainment(analysis),
        )
    yield "boxes", "Hypervolume over the seeds, the best variant at the top.", boxes(analysis)
    yield (
        "convergence",
        f"Median hypervolume during the search, over up to {MOST_RUNS} seeds.{best}",
        convergence(analysis),
    )
    if varied:
        yield (
            "effects",
            "Mean hypervolume for each value of a setting, over all the others.",
            effects(analysis, varied[:MOST_SETTINGS]),
        )


def _leaders(analysis: Analysis) -> Iterator[tuple[list[Record], dict[str, Any]]]:
    for (label, runs), colour in zip(analysis.variants.items(), COLOURS, strict=False):
        yield runs, {"color": colour, "label": literal(label, 75)}


def _finished(figure: Figure, analysis: Analysis) -> Figure:
    handles, labels = figure.axes[0].get_legend_handles_labels()
    figure.suptitle(literal(analysis.problem.name))
    if labels:
        columns = 2 if max(map(len, labels)) < 40 else 1
        figure.set_figheight(figure.get_figheight() + 0.2 * len(labels) / columns)
        figure.legend(
            handles, labels, loc="outside lower center", ncols=columns, frameon=False, fontsize=9
        )
    return figure


def _plane(analysis: Analysis) -> tuple[Figure, Any]:
    figure, axes = new_figure(7, 4.2)
    problem = analysis.problem
    names = [
        literal(heading(problem.instance, name, problem.settings)) for name in problem.objectives
    ]
    axes.set(xlabel=names[0], ylabel=names[1])
    axes.ticklabel_format(useOffset=False)
    axes.step(
        *nondominated(analysis.reference.points[:, :2]).T,
        where="post",
        color=GREY,
        lw=0.8,
        ls=":",
        label="reference front",
    )
    return figure, axes


def fronts(analysis: Analysis) -> Figure:
    figure, axes = _plane(analysis)
    for (runs, style), marker in zip(_leaders(analysis), MARKERS, strict=False):
        points = nondominated(np.vstack([run.front[:, :2] for run in runs]))
        axes.plot(
            *points.T, marker=marker, ls="", mfc="none", ms=7 if len(points) < 30 else 4, **style
        )
    return _finished(figure, analysis)


def side_by_side(shops: Shops) -> Figure:
    figure, axes = new_figure(8, 4.5 + 0.2 * min(len(shops.fronts), len(COLOURS)))
    problem = shops.example
    names = [heading(problem.instance, name, problem.settings) for name in problem.objectives]
    axes.set(xlabel=literal(names[0]), title=literal(shops.caption))
    axes.ticklabel_format(useOffset=False)
    if len(names) == 1:
        bests = [front.min() for front in shops.fronts.values()]
        axes.plot(bests, range(len(bests)), "o", color=BLUE)
        axes.set_yticks(range(len(bests)), map(literal, shops.fronts))
        return figure
    axes.set_ylabel(literal(names[1]))
    for (shop, front), colour, marker in zip(shops.fronts.items(), COLOURS, MARKERS, strict=False):
        points = nondominated(front[:, :2])
        axes.step(*points.T, where="post", color=colour, marker=marker, label=literal(shop, 90))
    figure.legend(loc="outside lower center", frameon=False, fontsize=9)
    return figure


def attainment(analysis: Analysis) -> Figure:
    figure, axes = _plane(analysis)
    for runs, style in _leaders(analysis):
        sets = [nondominated(run.front[:, :2]) for run in runs[:MOST_RUNS]]
        labels = np.repeat(np.arange(1, len(sets) + 1), [len(points) for points in sets])
        surfaces = moocore.eaf(np.vstack(sets), labels, percentiles=[25, 50, 75])
        low, middle, high = (surfaces[surfaces[:, 2] == share, :2] for share in (25, 50, 75))
        axes.step(*middle.T, where="post", marker="." if len(middle) == 1 else "", **style)
        x = np.unique(surfaces[:, 0])
        band = [
            edge[np.maximum(edge[:, 0].searchsorted(x, "right") - 1, 0), 1] for edge in (low, high)
        ]
        axes.fill_between(x, *band, step="post", color=style["color"], alpha=0.15, lw=0)
    return _finished(figure, analysis)


def boxes(analysis: Analysis) -> Figure:
    shown = list(analysis.variants.items())[:MOST_BOXES]
    labels = [literal(label, 75) for label, _ in shown]
    figure, axes = new_figure(5 + max(map(len, labels)) / 14, 1.4 + 0.35 * len(shown))
    samples = [[run.indicators["hypervolume"] for run in runs] for _, runs in shown]
    axes.boxplot(
        samples,
        orientation="horizontal",
        tick_labels=labels,
        widths=0.6,
        medianprops={"color": BLUE, "lw": 2},
    )
    axes.set_xlabel(SHARE)
    axes.invert_yaxis()
    return _finished(figure, analysis)


def convergence(analysis: Analysis) -> Figure:
    figure = Figure(figsize=(8, 3.8), layout="constrained")
    for axes, axis in zip(
        figure.subplots(1, 2, sharey=True), ("seconds", "evaluations"), strict=True
    ):
        for runs, style in _leaders(analysis):
            axes.plot(*median_curve(runs[:MOST_RUNS], axis, analysis.reference), **style)
        tidy(axes).set(xscale="log", xlabel=axis)
    figure.axes[0].set_ylabel(SHARE)
    return _finished(figure, analysis)


def median_curve(runs: list[Record], axis: str, reference: Reference) -> tuple[Any, list[float]]:
    logged = np.concatenate([run.log[:, AXES.index(axis)] for run in runs])
    last = max(logged.max(), 1e-3)
    grid = np.geomspace(max(logged.min(), last / 3000), last, 24)
    return grid, [
        float(np.median([reference.hypervolume(run.until(axis, x * (1 + 1e-9))) for run in runs]))
        for x in grid
    ]


def effects(analysis: Analysis, varied: list[str]) -> Figure:
    figure = Figure(figsize=(max(2.6 * len(varied), 5), 3.8), layout="constrained")
    for axes, key in zip(
        figure.subplots(1, len(varied), sharey=True, squeeze=False)[0], varied, strict=True
    ):
        samples = defaultdict(list)
        for run in analysis.problem.runs:
            if key in run.settings:
                samples[run.settings[key]].append(run.indicators["hypervolume"])
        try:
            places: list[Any] = [float(value) for value in samples]
        except ValueError:
            places = [literal(value, 20) for value in samples]
            axes.tick_params(axis="x", rotation=25)
        axes.plot(places, [np.mean(sample) for sample in samples.values()], "o", color=BLUE)
        tidy(axes).set(xlabel=literal(key), xmargin=0.2)
    figure.axes[0].set_ylabel(SHARE)
    return _finished(figure, analysis)
