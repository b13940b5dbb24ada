"""Reproducing the tables and figures of Yang, Chou and Chang's HTGA paper from sweeps."""

from collections import defaultdict
from itertools import product
from pathlib import Path
from statistics import fmean, pstdev
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from htga_deap.output.figures import GREY, tidy
from htga_deap.study.analysis import Analysis, analyse, quality
from htga_deap.study.charts.canvas import COLOURS, LINE_STYLES
from htga_deap.study.indicators import BY_REFERENCE, nondominated
from htga_deap.study.records import RunRecord
from htga_deap.study.runs import load_study
from htga_deap.study.statistics.comparisons import (
    FIRST_BETTER,
    SECOND_BETTER,
    Comparison,
    apply_holm,
    compare,
)
from htga_deap.study.typesetting import markdown_table

# The output folder of each experiment. The first three have runs in common, so they share a folder.
# The "readings" experiments try other interpretations of what the paper leaves open.
EXPERIMENTS = {
    "paper_rates": "paper10",
    "paper_weights": "paper10",
    "paper_mogls": "paper10",
    **{
        name: name
        for name in ("paper_40x20", "paper_40x20_time", "paper_readings", "paper_readings_40x20")
    },
    **{name: name for name in ("factorial_generations", "factorial_time")},
}
PAPER_GENERATIONS = (3000, 6000, 9000, 12000)
EARLY_GENERATIONS = (30, 100, 300, 1000)
# Yang, Chou and Chang's Table 9: of 30 runs, how many found 11, 10, 9 and 8 of the optimal points.
# Both tables have one row per crossover rate and one entry per value of PAPER_GENERATIONS.
TABLE_9 = {
    "0.7": ((4, 12, 13, 1), (12, 12, 4, 2), (14, 9, 4, 3), (16, 11, 3, 0)),
    "0.8": ((6, 14, 7, 3), (14, 14, 2, 0), (18, 10, 2, 0), (20, 10, 0, 0)),
    "0.9": ((6, 14, 9, 1), (15, 11, 4, 0), (19, 11, 0, 0), (24, 4, 2, 0)),
}
# Their Table 10: the mean and standard deviation of the number of optimal points found.
TABLE_10 = {
    "0.7": ((9.633, 0.752), (10.133, 0.884), (10.133, 0.991), (10.433, 0.667)),
    "0.8": ((9.766, 0.882), (10.4, 0.611), (10.533, 0.618), (10.666, 0.471)),
    "0.9": ((9.833, 0.778), (10.366, 0.706), (10.633, 0.481), (10.733, 0.573)),
}
ALGORITHMS = {
    "HTGA, fuzzy weights": {"algorithm": "htga", "weights": "fis", "crossover_rate": "0.9"},
    "HTGA, random weights": {"algorithm": "htga", "weights": "random"},
    "MOGLS": {"algorithm": "mogls"},
}
REMARKS = {FIRST_BETTER: " (better)", SECOND_BETTER: " (worse)"}
# The sweeps of Figure 12. One gives both algorithms equal generations, and the other equal time.
LARGE_SWEEPS = {"paper_40x20": "generations", "paper_40x20_time": "time"}
FACTORS = {
    "crossover": ("taguchi", "two_point"),
    "weights": ("fis", "random"),
    "neighborhood": ("full", "adjacent"),
}


class Reproduction:
    """The analysed sweeps of ``htga-paper``, from which the tables and figures are made.

    Args:
        folder: The folder that contains the sweep folders named in ``EXPERIMENTS``.
    """

    def __init__(self, folder: Path) -> None:
        self._sweeps = {
            name: [
                analyse(problem, scale=BY_REFERENCE)
                for problem in load_study([folder / name]).problems
            ]
            for name in dict.fromkeys(EXPERIMENTS.values())
        }
        self._paper10 = self._sweeps["paper10"][0]

    def markdown(self) -> str:
        """Return all tables as Markdown, each under a heading."""
        sections = {
            "Tables 9 and 10": self._crossover_rate_table(),
            "Figures 8 to 11": self._algorithm_table(),
            "Figure 12": self._large_instance_table(),
            "Other interpretations": self._interpretation_table(),
            "Crossover, weights and neighbourhood": self._factorial_table(),
        }
        return "\n".join(f"### {title}\n\n{table}" for title, table in sections.items())

    def _points_found(self, generations: int, **settings: str) -> dict[int, int]:
        """Return, by seed, how many optimal points the runs with these settings had found."""
        found = self._paper10.reference.found
        return {
            run.seed: found(run.points_until("generation", generations))
            for run in _runs_with(self._paper10, **settings)
        }

    def _crossover_rate_table(self) -> str:
        """Return the paper's Tables 9 and 10 beside the reproduced figures."""
        rows = []
        for rate, (index, generations) in product(TABLE_9, enumerate(PAPER_GENERATIONS)):
            settings = {"algorithm": "htga", "weights": "fis", "crossover_rate": rate}
            found = list(self._points_found(generations, **settings).values())
            counts = TABLE_9[rate][index], [found.count(points) for points in (11, 10, 9, 8)]
            moments = TABLE_10[rate][index], (fmean(found), pstdev(found))
            count_cells = [" / ".join(map(str, row)) for row in counts]
            mean_cells = [f"{mean:.2f} ± {sd:.2f}" for mean, sd in moments]
            rows.append([rate, str(generations), *count_cells, *mean_cells])
        headings = ["crossover rate", "generations"]
        headings += ["runs with 11 / 10 / 9 / 8 points: paper", "reproduced"]
        headings += ["points found: paper", "reproduced"]
        return markdown_table(headings, rows)

    def _algorithm_table(self) -> str:
        """Return the comparison of fuzzy HTGA with random weights and with MOGLS."""
        limits = *EARLY_GENERATIONS, *PAPER_GENERATIONS
        fuzzy, *others = ALGORITHMS
        found = {
            (name, limit): self._points_found(limit, **ALGORITHMS[name])
            for name, limit in product(ALGORITHMS, limits)
        }
        tests = {}
        for name in others:
            short_name = name.removeprefix("HTGA, ")
            tests[name] = apply_holm(
                [compare("fuzzy", short_name, found[fuzzy, n], found[name, n]) for n in limits]
            )
        rows = []
        for index, limit in enumerate(limits):
            samples = [list(found[name, limit].values()) for name in ALGORITHMS]
            cells = [f"{sample.count(11)} ({fmean(sample):.1f})" for sample in samples]
            winners = [_winner(tests[name][index]) for name in others]
            rows.append([str(limit), *cells, *winners])
        note = (
            "The number of runs that have found all 11 points, with the mean number of points "
            "found in brackets. The last two columns say which algorithm finds more points.\n\n"
        )
        headings = ["generations", *ALGORITHMS, "fuzzy or random", "fuzzy HTGA or MOGLS"]
        return note + markdown_table(headings, rows)

    def _large_instance_table(self) -> str:
        """Return the comparison of HTGA with modified MOGLS on 40 jobs."""
        rows = []
        for name, budget in LARGE_SWEEPS.items():
            pair = [
                _runs_with(self._sweeps[name][0], algorithm=algorithm)
                for algorithm in ("htga", "mogls_modified")
            ]
            cells = [
                f"{_mean_hypervolume(runs)} in {fmean(run.seconds for run in runs):.2f} s, "
                f"{fmean(run.evaluations for run in runs):,.0f} evaluations"
                for runs in pair
            ]
            (test,) = apply_holm([compare("HTGA", "modified MOGLS", *map(_sample, pair))])
            rows.append([budget, *cells, _winner(test)])
        headings = ["equal budget of", "HTGA", "modified MOGLS", "better"]
        return markdown_table(headings, rows)

    def _interpretation_table(self) -> str:
        """Return fuzzy against random weights under other interpretations of the paper."""
        options = "fis", "fis_centroid", "fis_gaussian"
        rows = []
        tests = []
        for name, keys in (
            ("paper_readings", ("local_search", "archive")),
            ("paper_readings_40x20", ("population_size",)),
        ):
            analysis = self._sweeps[name][0]
            choices = {tuple(run.settings[key] for key in keys) for run in analysis.problem.runs}
            for values in sorted(choices):
                settings = dict(zip(keys, values, strict=True))
                fuzzy = [_runs_with(analysis, weights=option, **settings) for option in options]
                random = _runs_with(analysis, weights="random", **settings)
                overrides = " ".join(f"`{key}={value}`" for key, value in settings.items())
                cells = map(_mean_hypervolume, [random, *fuzzy])
                rows.append([analysis.problem.name, overrides, *cells])
                tests += [
                    compare("fuzzy", "random", _sample(runs), _sample(random)) for runs in fuzzy
                ]
        for index, test in enumerate(apply_holm(tests)):
            row, option = divmod(index, len(options))
            rows[row][option - len(options)] += REMARKS.get(test.verdict, "")
        note = (
            "Mean hypervolume. Better and worse mark significant differences from random weights, "
            "with Holm's correction over the whole table.\n\n"
        )
        headings = ["instance", "interpretation", "`random`", *(f"`{name}`" for name in options)]
        return note + markdown_table(headings, rows)

    def _factorial_table(self) -> str:
        """Return the main effects of crossover, weights and neighbourhood."""
        rows = []
        for budget in "generations", "time":
            for analysis in self._sweeps[f"factorial_{budget}"]:
                pairs = [
                    [_runs_with(analysis, **{key: level}) for level in levels]
                    for key, levels in FACTORS.items()
                ]
                tests = [
                    compare(*levels, *map(_sample, pair))
                    for levels, pair in zip(FACTORS.values(), pairs, strict=True)
                ]
                cells = [
                    f"{' / '.join(map(_mean_hypervolume, pair))}: {_winner(test)}"
                    for pair, test in zip(pairs, apply_holm(tests), strict=True)
                ]
                rows.append([budget, analysis.problem.name, *cells])
        note = (
            "Mean hypervolume at each level of a factor, averaged over the other two factors, "
            "followed by the better level.\n\n"
        )
        headings = [
            "equal budget of",
            "instance",
            *(" / ".join(levels) for levels in FACTORS.values()),
        ]
        return note + markdown_table(headings, rows)

    def figure(self) -> Figure:
        """Return the paper's Figures 8 to 12, drawn from the sweeps, as four panels."""
        figure = Figure(figsize=(11, 8), layout="constrained")
        fronts, counts, rates, large = map(tidy, figure.subplots(2, 2).flat)
        self._draw_first_fronts(fronts)
        self._draw_points_found(counts, rates)
        self._draw_large_fronts(large)
        for axes in fronts, large:
            axes.set(xlabel="makespan", ylabel="maximum tardiness")
        for axes in fronts, counts, large:
            axes.legend(frameon=False)
        return figure

    def _draw_first_fronts(self, axes: Any) -> None:
        exact = self._paper10.reference.points
        axes.step(*exact.T, where="post", color=GREY, lw=0.8, label="exact front (Table 8)")
        for index, (name, settings) in enumerate(ALGORITHMS.items()):
            run = _runs_with(self._paper10, **settings)[0]
            front = nondominated(run.points_until("generation", 100))
            marker, size = "osx"[index], 11 - 2 * index
            axes.plot(*front.T, marker, mfc="none", ms=size, color=COLOURS[index], label=name)
        axes.set(title="Figure 8: the first seed after 100 generations")

    def _draw_points_found(self, counts: Any, rates: Any) -> None:
        """Draw the mean number of optimal points found, and the share of runs with all 11."""
        limits = (10, *EARLY_GENERATIONS, *PAPER_GENERATIONS)
        for (name, settings), style in zip(ALGORITHMS.items(), LINE_STYLES, strict=False):
            found = [list(self._points_found(limit, **settings).values()) for limit in limits]
            counts.plot(limits, [*map(fmean, found)], label=name, **style.line)
            shares = [100 * sample.count(11) / len(sample) for sample in found]
            rates.plot(limits, shares, **style.line)
        paper = {"marker": "d", "ls": "--", "color": GREY, "label": "HTGA as the paper reports it"}
        counts.plot(PAPER_GENERATIONS, [mean for mean, _ in TABLE_10["0.9"]], **paper)
        rates.plot(PAPER_GENERATIONS, [100 * row[0] / 30 for row in TABLE_9["0.9"]], **paper)
        counts.set(title="Figures 9 and 10: optimal points found", ylabel="mean, of 11")
        rates.set(title="Figure 11: runs that hold all 11 points", ylabel="%")
        for axes in counts, rates:
            axes.set(xscale="log", xlabel="generations")

    def _draw_large_fronts(self, axes: Any) -> None:
        styles = ("htga", COLOURS[0], "o+"), ("mogls_modified", COLOURS[2], "sx")
        for algorithm, colour, markers in styles:
            for marker, (name, budget) in zip(markers, LARGE_SWEEPS.items(), strict=True):
                runs = _runs_with(self._sweeps[name][0], algorithm=algorithm)
                front = nondominated(np.vstack([run.front for run in runs]))
                label = f"{algorithm}, equal {budget}"
                axes.plot(*front.T, marker, mfc="none", color=colour, label=label)
        axes.set(title="Figure 12: 40 jobs, 20 machines, all runs merged")


def _runs_with(analysis: Analysis, **settings: str) -> list[RunRecord]:
    return [run for run in analysis.problem.runs if settings.items() <= run.settings.items()]


def _sample(runs: list[RunRecord]) -> dict[int, float]:
    """Return the mean quality by seed, because runs that share a seed are not independent."""
    by_seed = defaultdict(list)
    for run in runs:
        by_seed[run.seed].append(quality(run))
    return {seed: fmean(values) for seed, values in by_seed.items()}


def _mean_hypervolume(runs: list[RunRecord]) -> str:
    return f"{fmean(run.indicators['hypervolume'] for run in runs):.3f}"


def _winner(test: Comparison) -> str:
    """Return the better variant with the p-value, or the verdict if neither is better."""
    winner = {FIRST_BETTER: test.first, SECOND_BETTER: test.second}.get(test.verdict)
    return f"{winner} (p = {test.holm_p:.1g})" if winner else test.verdict
