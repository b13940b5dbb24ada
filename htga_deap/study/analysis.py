"""One problem's variants, measured, ranked and compared."""

from dataclasses import dataclass
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np

from htga_deap.study.comparisons import Comparison, compare_all
from htga_deap.study.indicators import Reference, reference_for
from htga_deap.study.records import Problem, Record

INDICATORS = ("hypervolume", "igd_plus", "epsilon", "found")
UNEQUAL = 1.1  # ratio of two variants' mean budgets


@dataclass
class Analysis:
    problem: Problem
    reference: Reference
    variants: dict[str, list[Record]]  # the best first
    summary: list[dict[str, Any]]
    comparisons: list[Comparison]
    warnings: list[str]


def quality(run: Record) -> float:
    """Hypervolume. Runs too far off to have any are told apart by IGD+."""
    return round(run.indicators["hypervolume"] or -run.indicators["igd_plus"], 12)


def analyse(problem: Problem, reference_file: Path | None = None) -> Analysis:
    reference = reference_for(problem, reference_file)
    for run in problem.runs:
        run.indicators = reference.indicators(run.front)

    def standing(label: str) -> tuple[float, float]:
        runs = problem.variants[label]
        return -round(fmean(run.indicators["hypervolume"] for run in runs), 12), -round(
            fmean(map(quality, runs)), 12
        )

    standings = {label: standing(label) for label in problem.variants}
    variants = {
        label: problem.variants[label] for label in sorted(standings, key=standings.__getitem__)
    }
    ranks: dict[tuple[float, float], int] = {}
    summary: list[dict[str, Any]] = [
        {"rank": ranks.setdefault(standings[label], place), "variant": label, **_summary(runs)}
        for place, (label, runs) in enumerate(variants.items(), 1)
    ]
    comparisons = compare_all(
        {label: {run.seed: quality(run) for run in runs} for label, runs in variants.items()}
    )
    return Analysis(problem, reference, variants, summary, comparisons, _warnings(problem))


def _summary(runs: list[Record]) -> dict[str, float]:
    row: dict[str, float] = {"runs": len(runs)}
    for name in INDICATORS:
        values = np.array([run.indicators[name] for run in runs])
        spread = float(values.std(ddof=1)) if len(runs) > 1 else np.nan
        row |= {
            f"{name}_mean": float(values.mean()),
            f"{name}_sd": spread,
            f"{name}_median": float(np.median(values)),
        }
    return row | {
        f"{name}_mean": fmean(getattr(run, name) for run in runs)
        for name in ("seconds", "evaluations", "generations")
    }


def _warnings(problem: Problem) -> list[str]:
    warnings = []
    for budget, noun in ("seconds", "time"), ("evaluations", "evaluations"):
        means = [fmean(getattr(run, budget) for run in runs) for runs in problem.variants.values()]
        low, high = (
            f"{mean:,.{3 if budget == 'seconds' else 0}f}" for mean in (min(means), max(means))
        )
        if max(means) > UNEQUAL * min(means):
            warnings.append(
                f"The variants had unequal {noun}, from {low} to {high} {budget} a run; "
                f"stop.{budget} makes that equal."
            )
    if far := sum(not run.indicators["hypervolume"] for run in problem.runs):
        warnings.append(
            f"{far} of {len(problem.runs)} runs are too far from the reference front to have a "
            "hypervolume; IGD+ ranks them."
        )
    return warnings
