"""A study's figures in full, as CSV. New columns go at the end, for the sake of users' scripts."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from htga_deap.output.tables import csv_text
from htga_deap.study.analysis import INDICATORS, Analysis
from htga_deap.study.measures import HYPERVOLUME
from htga_deap.study.overview import Overview
from htga_deap.study.records import Study
from htga_deap.study.variants import LABELS

Row = dict[str, Any]


def runs_csv(analyses: list[Analysis], varied: list[str]) -> str:
    rows = []
    for analysis in analyses:
        for variant, runs in analysis.variants.items():
            for run in runs:
                row = _about(analysis, variant, varied) | {"seed": run.seed}
                row |= {name: run.indicators[name] for name in INDICATORS}
                row["points"] = len(run.front)
                for name in "generations", "evaluations", "seconds", "stopped_by":
                    row[name] = getattr(run, name)
                row["folder"] = str(run.folder)
                row |= run.indicators
                row |= {key: text for key, text in run.settings.items() if key.startswith(LABELS)}
                rows.append(row)
    return _csv(rows)


def summary_csv(analyses: list[Analysis], varied: list[str]) -> str:
    rows = []
    for analysis in analyses:
        reference = analysis.reference
        for figures in analysis.summary:
            row = _about(analysis, figures["variant"], varied)
            row |= {key: figures[key] for key in figures if not key.startswith(("value_", "rpd_"))}
            row |= {"reference": reference.source, "reference_points": len(reference.points)}
            if analysis.measure is not HYPERVOLUME:
                row |= {"best_known": reference.best} | figures
            row["scale"] = reference.scale
            rows.append(row)
    return _csv(rows, last="scale")


def comparisons_csv(analyses: list[Analysis]) -> str:
    names = ("first", "second", "test", "p", "holm_p", "effect", "verdict")
    rows = (
        [analysis.problem.name, *(getattr(comparison, name) for name in names)]
        for analysis in analyses
        for comparison in analysis.comparisons
    )
    return _headed(["instance", *names], rows)


def sizes_csv(overviews: list[Overview]) -> str:
    """The test is against the best of the size."""
    rows = []
    for overview in overviews:
        for group in overview.sizes:
            about = " ".join(overview.objectives), group.name, group.instances
            tests = {test.second: (test.holm_p, test.verdict) for test in group.tests}
            for variant, mean in group.means.items():
                test = tests.get(variant, (None, None))
                rows.append([*about, variant, overview.measure.key, mean, *test])
    headings = ["objectives", "size", "instances", "variant", "measure", "mean"]
    return _headed([*headings, "holm_p", "verdict"], rows)


def ranks_csv(overviews: list[Overview]) -> str:
    names = ("instances", "p", "chi_squared", "chi_squared_p", "critical_difference", "verdict")
    rows = (
        [" ".join(overview.objectives), variant, rank, *(getattr(test, name) for name in names)]
        for overview in overviews
        if (test := overview.friedman)
        for variant, rank in test.mean_ranks.items()
    )
    return _headed(["objectives", "variant", "mean_rank", *names], rows)


def missing_csv(study: Study) -> str:
    rows = (
        [
            absence.instance,
            absence.variant,
            absence.state,
            absence.cause,
            " ".join(absence.overrides),
            str(absence.folder),
        ]
        for absence in study.absences
    )
    return _headed(["instance", "variant", "state", "cause", "overrides", "folder"], rows)


def _about(analysis: Analysis, variant: str, varied: list[str]) -> Row:
    problem = analysis.problem
    settings = analysis.variants[variant][0].settings
    return {
        "instance": problem.name,
        "fingerprint": problem.instance.fingerprint,
        "objectives": " ".join(problem.objectives),
        "variant": variant,
        **{key: settings.get(key) for key in varied},
    }


def _csv(rows: list[Row], last: str = "") -> str:
    """The rows may have different keys. The column ``last`` comes after all others."""
    headings = list(dict.fromkeys(key for row in rows for key in row))
    headings.sort(key=lambda heading: heading == last)
    return _headed(headings, ([_blank_for_nan(row.get(key)) for key in headings] for row in rows))


def _blank_for_nan(cell: Any) -> Any:
    return None if isinstance(cell, float) and math.isnan(cell) else cell


def _headed(headings: list[str], rows: Iterable[Sequence[Any]]) -> str:
    return csv_text([headings, *rows])
