"""Measuring, ranking and comparing the variants on one problem."""

import math
from dataclasses import dataclass, replace
from statistics import fmean
from typing import Any

import numpy as np

from htga_deap.study.indicators import BY_ALL_FRONTS, Reference, reference_for
from htga_deap.study.measures import HYPERVOLUME, RPD, VALUE, Measure
from htga_deap.study.records import Problem, RunRecord
from htga_deap.study.statistics.comparisons import (
    TIE_DECIMALS,
    TOO_FEW,
    Comparison,
    compare_all,
    min_repeats,
)

# Every run has these indicators; "found" is the number of reference points on its front. A run with
# one objective also has "value" and "rpd".
INDICATORS = ("hypervolume", "igd_plus", "epsilon", "found")
MAX_BUDGET_RATIO = 1.1  # a larger ratio of two variants' mean time or evaluations gets a warning


@dataclass
class Analysis:
    """The results of all variants on one problem.

    Attributes:
        problem: The problem.
        reference: The front or value that the runs were measured against.
        measure: The measure by which the variants are ranked.
        variants: The runs of each variant, the best variant first.
        summary: One row per variant, in the same order, with its rank and summary statistics.
        comparisons: The pairwise tests.
        warnings: Caveats for the reader, such as unequal budgets or too few runs.
    """

    problem: Problem
    reference: Reference
    measure: Measure
    variants: dict[str, list[RunRecord]]
    summary: list[dict[str, Any]]
    comparisons: list[Comparison]
    warnings: list[str]


def quality(run: RunRecord) -> float:
    """Return the value on which runs are tested against each other. Higher is better.

    With one objective it is the negated objective value. With several it is the hypervolume. A
    front that is far from the reference has a hypervolume of 0, and gets its negated IGD+ instead.
    That ranks such runs among themselves, and below all the others.

    Args:
        run: A run whose indicators have been computed.
    """
    if "value" in run.indicators:
        return -run.indicators["value"]
    return run.indicators["hypervolume"] or -run.indicators["igd_plus"]


def analyse(
    problem: Problem, given: Reference | None = None, scale: str = BY_ALL_FRONTS
) -> Analysis:
    """Compute the indicators of a problem's runs, then rank and compare the variants.

    Args:
        problem: The problem. The indicators are stored in its runs.
        given: The user's reference, or None to use ``reference_for``.
        scale: Whether the objectives are scaled by the range of all fronts (``BY_ALL_FRONTS``) or
            of the reference alone (``BY_REFERENCE``).
    """
    reference = given or reference_for(problem)
    if scale == BY_ALL_FRONTS:
        reference = replace(reference, compared=np.vstack([run.front for run in problem.runs]))
    measure = _measure(reference)
    for run in problem.runs:
        run.indicators = reference.indicators(run.front)
    sort_keys = {name: _sort_key(runs, measure) for name, runs in problem.variants.items()}
    variants = {
        name: problem.variants[name] for name in sorted(sort_keys, key=sort_keys.__getitem__)
    }
    ranks: dict[tuple[float, float], int] = {}
    summary: list[dict[str, Any]] = [
        {"rank": ranks.setdefault(sort_keys[name], position), "variant": name, **_summary(runs)}
        for position, (name, runs) in enumerate(variants.items(), 1)
    ]
    comparisons = compare_all(
        {name: {run.seed: quality(run) for run in runs} for name, runs in variants.items()}
    )
    warnings = _budget_warnings(problem) + _reference_warnings(problem, reference, measure)
    versions = [run.code_version for run in problem.runs]
    if any(versions) and None in versions:
        warnings.append(
            f"{versions.count(None)} of {len(versions)} runs are from an earlier release, which "
            "did not record the version of your objective or shop. If you have edited it since, "
            "report on the old and the new runs separately."
        )
    if untested := sum(comparison.verdict == TOO_FEW for comparison in comparisons):
        warnings.append(
            f"Too few runs for {untested} of {len(comparisons)} comparisons: no outcome could be "
            f"significant. Give every variant the same {min_repeats(len(variants))} seeds, or more."
        )
    return Analysis(problem, reference, measure, variants, summary, comparisons, warnings)


def _measure(reference: Reference) -> Measure:
    if reference.points.shape[1] > 1:
        return HYPERVOLUME
    return RPD if reference.best else VALUE  # RPD divides by the best known value


def _sort_key(runs: list[RunRecord], measure: Measure) -> tuple[float, float]:
    """Return a key that sorts the best variant first: by mean measure, then by mean quality."""
    mean = measure.sign * fmean(map(measure.of, runs))
    return -round(mean, TIE_DECIMALS), -round(fmean(map(quality, runs)), TIE_DECIMALS)


def _summary(runs: list[RunRecord]) -> dict[str, float]:
    row: dict[str, float] = {"runs": len(runs)}
    for name in runs[0].indicators:
        values = np.array([run.indicators[name] for run in runs])
        row[f"{name}_mean"] = float(values.mean())
        row[f"{name}_sd"] = float(values.std(ddof=1)) if len(runs) > 1 else math.nan
        row[f"{name}_median"] = float(np.median(values))
        if name not in INDICATORS:  # "value" or "rpd", for which lower is better
            row[f"{name}_best"] = float(values.min())
    for name in "seconds", "evaluations", "generations":
        row[f"{name}_mean"] = fmean(getattr(run, name) for run in runs)
    return row


def _budget_warnings(problem: Problem) -> list[str]:
    warnings = []
    for budget, noun, format_spec in (
        ("seconds", "time", ",.3f"),
        ("evaluations", "evaluations", ",.0f"),
    ):
        means = [fmean(getattr(run, budget) for run in runs) for runs in problem.variants.values()]
        if max(means) > MAX_BUDGET_RATIO * min(means):
            is_limited = all(run.settings.get(f"stop.{budget}") != "null" for run in problem.runs)
            advice = "." if is_limited else f". Set stop.{budget} to give them the same budget."
            warnings.append(
                f"The variants had unequal {noun}: their means range from "
                f"{min(means):{format_spec}} to {max(means):{format_spec}} {budget} per run{advice}"
            )
    return warnings


def _reference_warnings(problem: Problem, reference: Reference, measure: Measure) -> list[str]:
    if measure is VALUE:
        return ["The best known value is 0, so there is no RPD (relative percentage deviation)."]
    if measure is RPD:
        better = sum(RPD.of(run) < 0 for run in problem.runs)
        return [f"{better} of {len(problem.runs)} runs beat {reference.source}."] if better else []
    if far := sum(not HYPERVOLUME.of(run) for run in problem.runs):
        return [
            f"{far} of {len(problem.runs)} runs are so far from the reference front that their "
            "hypervolume is 0. They are ranked by IGD+, their distance from that front."
        ]
    return []
