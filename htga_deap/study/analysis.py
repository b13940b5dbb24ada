"""One problem's variants, measured, ranked and compared."""

import math
from dataclasses import dataclass, replace
from statistics import fmean
from typing import Any

import numpy as np

from htga_deap.study.indicators import BY_ALL_FRONTS, Reference, reference_for
from htga_deap.study.measures import HYPERVOLUME, RPD, VALUE, Measure
from htga_deap.study.records import Problem, Record
from htga_deap.study.statistics.comparisons import (
    DIGITS,
    TOO_FEW,
    Comparison,
    compare_all,
    repeats_needed,
)

INDICATORS = ("hypervolume", "igd_plus", "epsilon", "found")
UNEQUAL = 1.1  # ratio of two variants' mean budgets


@dataclass
class Analysis:
    problem: Problem
    reference: Reference
    measure: Measure
    variants: dict[str, list[Record]]  # the best first
    summary: list[dict[str, Any]]
    comparisons: list[Comparison]
    warnings: list[str]


def quality(run: Record) -> float:
    """More is better. Runs too far off to have a hypervolume are told apart by IGD+."""
    if "value" in run.indicators:
        return -run.indicators["value"]
    return run.indicators["hypervolume"] or -run.indicators["igd_plus"]


def analyse(
    problem: Problem, given: Reference | None = None, scale: str = BY_ALL_FRONTS
) -> Analysis:
    """Measure, rank and compare the runs of ``problem``.

    ``given`` is the user's reference, if any. ``scale`` says whose range scales the objectives:
    that of all fronts, or that of the reference alone.
    """
    reference = given or reference_for(problem)
    if scale == BY_ALL_FRONTS:
        reference = replace(reference, compared=np.vstack([run.front for run in problem.runs]))
    measure = _measure(reference)
    for run in problem.runs:
        run.indicators = reference.indicators(run.front)
    standings = {name: _standing(runs, measure) for name, runs in problem.variants.items()}
    variants = {
        name: problem.variants[name] for name in sorted(standings, key=standings.__getitem__)
    }
    ranks: dict[tuple[float, float], int] = {}
    summary: list[dict[str, Any]] = [
        {"rank": ranks.setdefault(standings[name], place), "variant": name, **_summary(runs)}
        for place, (name, runs) in enumerate(variants.items(), 1)
    ]
    comparisons = compare_all(
        {name: {run.seed: quality(run) for run in runs} for name, runs in variants.items()}
    )
    warnings = _unequal_budgets(problem) + _doubts(problem, reference, measure)
    versions = [run.code_version for run in problem.runs]
    if any(versions) and None in versions:
        warnings.append(
            f"{versions.count(None)} of {len(versions)} runs are from an earlier release, which "
            "did not record the version of your objective or shop. If you have edited that since, "
            "report on the old and the new runs separately."
        )
    if untested := sum(comparison.verdict == TOO_FEW for comparison in comparisons):
        warnings.append(
            f"Too few runs for {untested} of {len(comparisons)} comparisons. Give every variant "
            f"the same {repeats_needed(len(variants))} seeds, or more."
        )
    return Analysis(problem, reference, measure, variants, summary, comparisons, warnings)


def _measure(reference: Reference) -> Measure:
    if reference.points.shape[1] > 1:
        return HYPERVOLUME
    return RPD if reference.best else VALUE


def _standing(runs: list[Record], measure: Measure) -> tuple[float, float]:
    """Less is better."""
    mean = measure.sign * fmean(map(measure.of, runs))
    return -round(mean, DIGITS), -round(fmean(map(quality, runs)), DIGITS)


def _summary(runs: list[Record]) -> dict[str, float]:
    row: dict[str, float] = {"runs": len(runs)}
    for name in runs[0].indicators:
        values = np.array([run.indicators[name] for run in runs])
        row[f"{name}_mean"] = float(values.mean())
        row[f"{name}_sd"] = float(values.std(ddof=1)) if len(runs) > 1 else math.nan
        row[f"{name}_median"] = float(np.median(values))
        if name not in INDICATORS:
            row[f"{name}_best"] = float(values.min())
    for name in "seconds", "evaluations", "generations":
        row[f"{name}_mean"] = fmean(getattr(run, name) for run in runs)
    return row


def _unequal_budgets(problem: Problem) -> list[str]:
    warnings = []
    for budget, noun, form in ("seconds", "time", ",.3f"), ("evaluations", "evaluations", ",.0f"):
        means = [fmean(getattr(run, budget) for run in runs) for runs in problem.variants.values()]
        if max(means) > UNEQUAL * min(means):
            is_limited = all(run.settings.get(f"stop.{budget}") != "null" for run in problem.runs)
            cure = "." if is_limited else f"; stop.{budget} makes that equal."
            warnings.append(
                f"The variants had unequal {noun}, from {min(means):{form}} to {max(means):{form}} "
                f"{budget} a run{cure}"
            )
    return warnings


def _doubts(problem: Problem, reference: Reference, measure: Measure) -> list[str]:
    if measure is VALUE:
        return ["The best known value is 0, so there is no RPD."]
    if measure is RPD:
        better = sum(RPD.of(run) < 0 for run in problem.runs)
        return [f"{better} of {len(problem.runs)} runs beat {reference.source}."] if better else []
    if far := sum(not HYPERVOLUME.of(run) for run in problem.runs):
        return [
            f"{far} of {len(problem.runs)} runs are too far from the reference front to have a "
            "hypervolume; IGD+ ranks them."
        ]
    return []
