"""A study's tables as CSV, Markdown and LaTeX."""

import math
import re
from collections import defaultdict
from statistics import fmean
from typing import Any

from htga_deap.output.tables import csv_text
from htga_deap.output.text import printable
from htga_deap.study.analysis import INDICATORS, Analysis

HEADINGS = [
    "rank",
    "runs",
    "hypervolume",
    "sd",
    "IGD+",
    "epsilon",
    "found",
    "seconds",
    "evaluations",
    "variant",
]
LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
}


def _dict_csv(rows: list[dict[str, Any]]) -> str:
    cells = ([None if cell != cell else cell for cell in row.values()] for row in rows)
    return csv_text([[*rows[0]], *cells]) if rows else ""


def _about(analysis: Analysis) -> dict[str, Any]:
    problem = analysis.problem
    return {
        "instance": problem.name,
        "fingerprint": problem.instance.fingerprint,
        "objectives": " ".join(problem.objectives),
    }


def runs_csv(analyses: list[Analysis], varied: list[str]) -> str:
    return _dict_csv(
        [
            _about(analysis)
            | {"variant": label, **{key: run.settings.get(key) for key in varied}, "seed": run.seed}
            | {name: run.indicators[name] for name in INDICATORS}
            | {"points": len(run.front)}
            | {
                name: getattr(run, name)
                for name in ("generations", "evaluations", "seconds", "stopped_by")
            }
            | {"folder": str(run.folder)}
            for analysis in analyses
            for label, runs in analysis.variants.items()
            for run in runs
        ]
    )


def summary_csv(analyses: list[Analysis], varied: list[str]) -> str:
    return _dict_csv(
        [
            _about(analysis)
            | {
                "variant": row["variant"],
                **{key: analysis.variants[row["variant"]][0].settings.get(key) for key in varied},
            }
            | row
            | {
                "reference": analysis.reference.source,
                "reference_points": len(analysis.reference.points),
            }
            for analysis in analyses
            for row in analysis.summary
        ]
    )


def comparisons_csv(analyses: list[Analysis]) -> str:
    names = ("first", "second", "test", "p", "holm_p", "effect", "verdict")
    rows = (
        [analysis.problem.name, *(getattr(c, name) for name in names)]
        for analysis in analyses
        for c in analysis.comparisons
    )
    return csv_text([["instance", *names], *rows])


def ranking_rows(analysis: Analysis) -> list[list[str]]:
    """Means over the seeds, under HEADINGS."""
    return [
        [
            f"{row['rank']}",
            f"{row['runs']}",
            f"{row['hypervolume_mean']:.4f}",
            "" if math.isnan(row["hypervolume_sd"]) else f"{row['hypervolume_sd']:.4f}",
            f"{row['igd_plus_mean']:.4f}",
            f"{row['epsilon_mean']:.4f}",
            f"{row['found_mean']:.1f}",
            f"{row['seconds_mean']:.2f}",
            f"{row['evaluations_mean']:,.0f}",
            row["variant"],
        ]
        for row in analysis.summary
    ]


def overall_rows(analyses: list[Analysis]) -> list[list[str]]:
    """Mean rank, number of instances and variant, over the instances that every variant ran on."""
    labels = {label for analysis in analyses for label in analysis.variants}
    complete = [analysis for analysis in analyses if len(analysis.variants) == len(labels)]
    if len(complete) < 2 or len(labels) < 2 or len({a.problem.objectives for a in complete}) > 1:
        return []
    ranks = defaultdict(list)
    for row in (row for analysis in complete for row in analysis.summary):
        ranks[row["variant"]].append(row["rank"])
    return [
        [f"{fmean(ranks[label]):.2f}", str(len(complete)), label]
        for label in sorted(ranks, key=lambda label: fmean(ranks[label]))
    ]


def caption(analysis: Analysis) -> str:
    size = len(analysis.reference.points)
    return (
        f"{analysis.problem.name}. Reference: {analysis.reference.source}, {size} "
        f"point{'s' * (size > 1)}."
    )


def markdown_table(headings: list[str], rows: list[list[str]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def markdown(analyses: list[Analysis]) -> str:
    def text(words: str) -> str:
        return re.sub(r"([\\`*\[\]<>|$#&~!]|(?<![^\W_])_|_(?![^\W_]))", r"\\\1", printable(words))

    return "\n".join(
        f"{text(caption(analysis))}\n\n"
        f"{markdown_table(HEADINGS, [[*map(text, row)] for row in ranking_rows(analysis)])}"
        for analysis in analyses
    )


def latex(analyses: list[Analysis]) -> str:
    def text(words: str) -> str:
        return "".join(LATEX.get(c, f"\\{c}" if c in "&%$#_{}" else c) for c in printable(words))

    def table(analysis: Analysis) -> str:
        head, *body = (
            " & ".join(map(text, row)) + r" \\" for row in [HEADINGS, *ranking_rows(analysis)]
        )
        start = [r"\begin{table}", r"\centering\small", rf"\caption{{{text(caption(analysis))}}}"]
        grid = [
            rf"\begin{{tabular}}{{{'r' * (len(HEADINGS) - 1)}l}}",
            r"\hline",
            head,
            r"\hline",
            *body,
            r"\hline",
        ]
        return "\n".join([*start, *grid, r"\end{tabular}", r"\end{table}", ""])

    return "\n".join(map(table, analyses))
