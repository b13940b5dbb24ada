"""The paper's tables and figures, made again from our own sweeps."""

from collections import Counter, defaultdict
from itertools import product
from pathlib import Path
from statistics import fmean, pstdev

import numpy as np
from matplotlib.figure import Figure

from htga_deap.output.figures import GREY, tidy
from htga_deap.study.analysis import Analysis, analyse, quality
from htga_deap.study.charts.canvas import COLOURS, LOOKS
from htga_deap.study.indicators import BY_REFERENCE, nondominated
from htga_deap.study.records import Record
from htga_deap.study.runs import load_study
from htga_deap.study.statistics.comparisons import (
    FIRST_BETTER,
    SECOND_BETTER,
    Comparison,
    compare,
    judged,
)
from htga_deap.study.typesetting import markdown_table

# Experiment: its folder. The first three share runs, and so a folder.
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
LENGTHS = (3000, 6000, 9000, 12000)
SHORTER = (30, 100, 300, 1000)
# Yang, Chou and Chang's Table 9: of 30 runs, how many found 11, 10, 9 and 8 of the optimal points.
TABLE_9 = {
    "0.7": ((4, 12, 13, 1), (12, 12, 4, 2), (14, 9, 4, 3), (16, 11, 3, 0)),
    "0.8": ((6, 14, 7, 3), (14, 14, 2, 0), (18, 10, 2, 0), (20, 10, 0, 0)),
    "0.9": ((6, 14, 9, 1), (15, 11, 4, 0), (19, 11, 0, 0), (24, 4, 2, 0)),
}
# Their Table 10: mean and standard deviation of the points found.
TABLE_10 = {
    "0.7": ((9.633, 0.752), (10.133, 0.884), (10.133, 0.991), (10.433, 0.667)),
    "0.8": ((9.766, 0.882), (10.4, 0.611), (10.533, 0.618), (10.666, 0.471)),
    "0.9": ((9.833, 0.778), (10.366, 0.706), (10.633, 0.481), (10.733, 0.573)),
}
RIVALS = {
    "HTGA, fuzzy weights": {"algorithm": "htga", "weights": "fis", "crossover_rate": "0.9"},
    "HTGA, random weights": {"algorithm": "htga", "weights": "random"},
    "MOGLS": {"algorithm": "mogls"},
}
REMARKS = {FIRST_BETTER: " (better)", SECOND_BETTER: " (worse)"}
FACTORS = {
    "crossover": ("taguchi", "two_point"),
    "weights": ("fis", "random"),
    "neighborhood": ("full", "adjacent"),
}


class Reproduction:
    def __init__(self, folder: Path) -> None:
        self._sweeps = {
            name: [
                analyse(problem, scale=BY_REFERENCE)
                for problem in load_study([folder / name]).problems
            ]
            for name in dict.fromkeys(EXPERIMENTS.values())
        }
        self._small = self._sweeps["paper10"][0]

    def markdown(self) -> str:
        sections = {
            "Tables 9 and 10": self._rates(),
            "Figures 8 to 11": self._rivals(),
            "Figure 12": self._large(),
            "Other readings": self._readings(),
            "Crossover, weights and neighbourhood": self._factorial(),
        }
        return "\n".join(f"### {title}\n\n{table}" for title, table in sections.items())

    def _found(self, length: int, **settings: str) -> dict[int, int]:
        """By seed, the optimal points held after so many generations."""
        found = self._small.reference.found
        return {
            run.seed: found(run.until("generation", length))
            for run in _having(self._small, **settings)
        }

    def _rates(self) -> str:
        rows = []
        for rate, (k, length) in product(TABLE_9, enumerate(LENGTHS)):
            found = [
                *self._found(length, algorithm="htga", weights="fis", crossover_rate=rate).values()
            ]
            counts = TABLE_9[rate][k], [Counter(found)[points] for points in (11, 10, 9, 8)]
            means = TABLE_10[rate][k], (fmean(found), pstdev(found))
            rows.append(
                [
                    rate,
                    str(length),
                    *(" / ".join(map(str, row)) for row in counts),
                    *(f"{a:.2f} ± {b:.2f}" for a, b in means),
                ]
            )
        headings = [
            "crossover rate",
            "generations",
            "runs with 11 / 10 / 9 / 8 points: paper",
            "ours",
            "points found: paper",
            "ours",
        ]
        return markdown_table(headings, rows)

    def _rivals(self) -> str:
        lengths = *SHORTER, *LENGTHS
        ours, *others = RIVALS
        found = {
            (name, length): self._found(length, **RIVALS[name])
            for name, length in product(RIVALS, lengths)
        }
        tests = {
            name: judged(
                [
                    compare("fuzzy", name.removeprefix("HTGA, "), found[ours, n], found[name, n])
                    for n in lengths
                ]
            )
            for name in others
        }
        rows = [
            [
                str(length),
                *(
                    f"{[*found[name, length].values()].count(11)} "
                    f"({fmean(found[name, length].values()):.1f})"
                    for name in RIVALS
                ),
                *(_winner(tests[name][k]) for name in others),
            ]
            for k, length in enumerate(lengths)
        ]
        note = "Runs that hold all 11 points (mean points found), and who finds more.\n\n"
        return note + markdown_table(
            ["generations", *RIVALS, "fuzzy or random", "fuzzy HTGA or MOGLS"], rows
        )

    def _large(self) -> str:
        rows = []
        for name, budget in ("paper_40x20", "generations"), ("paper_40x20_time", "time"):
            pair = [
                _having(self._sweeps[name][0], algorithm=algorithm)
                for algorithm in ("htga", "mogls_modified")
            ]
            cells = [
                f"{_volume(runs)} in {fmean(r.seconds for r in runs):.2f} s, "
                f"{fmean(r.evaluations for r in runs):,.0f} evaluations"
                for runs in pair
            ]
            rows.append(
                [
                    budget,
                    *cells,
                    _winner(*judged([compare("HTGA", "modified MOGLS", *map(_sample, pair))])),
                ]
            )
        return markdown_table(["equal", "HTGA: hypervolume", "modified MOGLS", "better"], rows)

    def _readings(self) -> str:
        kinds = "fis", "fis_centroid", "fis_gaussian"
        rows = []
        tests = []
        for name, keys in (
            ("paper_readings", ("local_search", "archive")),
            ("paper_readings_40x20", ("population_size",)),
        ):
            analysis = self._sweeps[name][0]
            for values in sorted(
                {tuple(run.settings[key] for key in keys) for run in analysis.problem.runs}
            ):
                reading = dict(zip(keys, values, strict=True))
                *fuzzy, chance = (
                    _having(analysis, weights=kind, **reading) for kind in (*kinds, "random")
                )
                rows.append(
                    [
                        analysis.problem.name,
                        " ".join(f"`{k}={v}`" for k, v in reading.items()),
                        *map(_volume, [chance, *fuzzy]),
                    ]
                )
                tests += [
                    compare("fuzzy", "random", _sample(runs), _sample(chance)) for runs in fuzzy
                ]
        for k, test in enumerate(judged(tests)):
            row, kind = divmod(k, len(kinds))
            rows[row][kind - len(kinds)] += REMARKS.get(test.verdict, "")
        note = (
            "Mean hypervolume. Better and worse are against random weights, corrected over the "
            "whole table.\n\n"
        )
        return note + markdown_table(
            ["instance", "reading", "`random`", *(f"`{kind}`" for kind in kinds)], rows
        )

    def _factorial(self) -> str:
        rows = []
        for budget in "generations", "time":
            for analysis in self._sweeps[f"factorial_{budget}"]:
                halves = [
                    [_having(analysis, **{key: level}) for level in levels]
                    for key, levels in FACTORS.items()
                ]
                tests = judged(
                    [
                        compare(*levels, *map(_sample, pair))
                        for levels, pair in zip(FACTORS.values(), halves, strict=True)
                    ]
                )
                cells = [
                    f"{' / '.join(map(_volume, pair))}: {_winner(test)}"
                    for pair, test in zip(halves, tests, strict=True)
                ]
                rows.append([budget, analysis.problem.name, *cells])
        note = (
            "Mean hypervolume at each level, over the other two factors, and the better level.\n\n"
        )
        return note + markdown_table(
            ["equal", "instance", *(" / ".join(levels) for levels in FACTORS.values())], rows
        )

    def figure(self) -> Figure:
        figure = Figure(figsize=(11, 8), layout="constrained")
        fronts, counts, rates, large = map(tidy, figure.subplots(2, 2).flat)
        fronts.step(
            *self._small.reference.points.T,
            where="post",
            color=GREY,
            lw=0.8,
            label="exact front (Table 8)",
        )
        lengths = (10, *SHORTER, *LENGTHS)
        for k, ((name, settings), look) in enumerate(zip(RIVALS.items(), LOOKS, strict=False)):
            first = nondominated(_having(self._small, **settings)[0].until("generation", 100))
            fronts.plot(
                *first.T, "osx"[k], mfc="none", ms=11 - 2 * k, color=look.colour, label=name
            )
            found = [[*self._found(length, **settings).values()] for length in lengths]
            counts.plot(lengths, [*map(fmean, found)], label=name, **look.line)
            shares = [100 * sample.count(11) / len(sample) for sample in found]
            rates.plot(lengths, shares, **look.line)
        printed = {
            "marker": "d",
            "ls": "--",
            "color": GREY,
            "label": "HTGA as the paper reports it",
        }
        counts.plot(LENGTHS, [mean for mean, _ in TABLE_10["0.9"]], **printed)
        rates.plot(LENGTHS, [100 * row[0] / 30 for row in TABLE_9["0.9"]], **printed)
        rivals = ("htga", COLOURS[0], "o+"), ("mogls_modified", COLOURS[2], "sx")
        budgets = ("paper_40x20", "generations"), ("paper_40x20_time", "time")
        for (algorithm, colour, markers), (k, (name, budget)) in product(
            rivals, enumerate(budgets)
        ):
            marker = markers[k]
            points = nondominated(
                np.vstack(
                    [run.front for run in _having(self._sweeps[name][0], algorithm=algorithm)]
                )
            )
            large.plot(
                *points.T, marker, mfc="none", color=colour, label=f"{algorithm}, equal {budget}"
            )
        plane = {"xlabel": "makespan", "ylabel": "maximum tardiness"}
        fronts.set(title="Figure 8: the first seed after 100 generations", **plane)
        counts.set(
            title="Figures 9 and 10: optimal points found",
            xscale="log",
            xlabel="generations",
            ylabel="mean, of 11",
        )
        rates.set(
            title="Figure 11: runs that hold all 11 points",
            xscale="log",
            xlabel="generations",
            ylabel="%",
        )
        large.set(title="Figure 12: 40 jobs, 20 machines, all runs merged", **plane)
        for axes in fronts, counts, large:
            axes.legend(frameon=False)
        return figure


def _having(analysis: Analysis, **settings: str) -> list[Record]:
    return [run for run in analysis.problem.runs if settings.items() <= run.settings.items()]


def _sample(runs: list[Record]) -> dict[int, float]:
    """A value a seed: runs that share one are averaged, for they are not independent."""
    by_seed = defaultdict(list)
    for run in runs:
        by_seed[run.seed].append(quality(run))
    return {seed: fmean(values) for seed, values in by_seed.items()}


def _volume(runs: list[Record]) -> str:
    return f"{fmean(run.indicators['hypervolume'] for run in runs):.3f}"


def _winner(test: Comparison) -> str:
    winner = {FIRST_BETTER: test.first, SECOND_BETTER: test.second}.get(test.verdict)
    return f"{winner} (p = {test.holm_p:.1g})" if winner else test.verdict
