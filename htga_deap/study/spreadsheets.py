"""A study's results as CSV, in full precision.

Add new columns at the end, so that users' scripts keep working.
"""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from htga_deap.output.tables import csv_text
from htga_deap.study.analysis import INDICATORS, Analysis
from htga_deap.study.measures import HYPERVOLUME
from htga_deap.study.overview import Overview
from htga_deap.study.records import Study
from htga_deap.study.variants import LABEL_PREFIX

Row = dict[str, Any]


def runs_csv(analyses: list[Analysis], varied: list[str]) -> str:
    """Return the text of runs.csv, which has one row per run.

    Args:
        analyses: One analysis per problem.
        varied: The keys of the varied settings, which get one column each.
    """
    rows = []
    for analysis in analyses:
        for variant, runs in analysis.variants.items():
            for run in runs:
                row = _identifying_columns(analysis, variant, varied) | {"seed": run.seed}
                row |= {name: run.indicators[name] for name in INDICATORS}
                row["points"] = len(run.front)
                for name in "generations", "evaluations", "seconds", "stopped_by":
                    row[name] = getattr(run, name)
                row["folder"] = str(run.folder)
                row |= run.indicators  # with one objective, this appends "value" and "rpd"
                row |= {
                    key: text for key, text in run.settings.items() if key.startswith(LABEL_PREFIX)
                }
                rows.append(row)
    return _csv_from_dicts(rows)


def summary_csv(analyses: list[Analysis], varied: list[str]) -> str:
    """Return the text of summary.csv, which has one row per problem and variant.

    Args:
        analyses: One analysis per problem.
        varied: The keys of the varied settings, which get one column each.
    """
    rows = []
    for analysis in analyses:
        reference = analysis.reference
        for summary in analysis.summary:
            row = _identifying_columns(analysis, summary["variant"], varied)
            # The columns that exist only with one objective follow the reference's columns.
            row |= {key: summary[key] for key in summary if not key.startswith(("value_", "rpd_"))}
            row |= {"reference": reference.source, "reference_points": len(reference.points)}
            if analysis.measure is not HYPERVOLUME:
                row |= {"best_known": reference.best} | summary
            row["scale"] = reference.scale
            rows.append(row)
    return _csv_from_dicts(rows, last="scale")


def comparisons_csv(analyses: list[Analysis]) -> str:
    """Return the text of comparisons.csv, which has one row per problem and tested pair.

    Args:
        analyses: One analysis per problem.
    """
    names = ("first", "second", "test", "p", "holm_p", "effect", "verdict")
    rows = (
        [analysis.problem.name, *(getattr(comparison, name) for name in names)]
        for analysis in analyses
        for comparison in analysis.comparisons
    )
    return _csv_from_rows(["instance", *names], rows)


def sizes_csv(overviews: list[Overview]) -> str:
    """Return the text of sizes.csv, which has one row per instance size and variant.

    A row has the variant's mean measure on the instances of that size, such as 20 x 5, and its test
    against the variant that is best on them.

    Args:
        overviews: The comparisons across instances.
    """
    rows = []
    for overview in overviews:
        for group in overview.sizes:
            group_cells = " ".join(overview.objectives), group.name, group.instances
            tests = {test.second: (test.holm_p, test.verdict) for test in group.tests}
            for variant, mean in group.means.items():
                test = tests.get(variant, (None, None))
                rows.append([*group_cells, variant, overview.measure.key, mean, *test])
    headings = ["objectives", "size", "instances", "variant", "measure", "mean"]
    return _csv_from_rows([*headings, "holm_p", "verdict"], rows)


def ranks_csv(overviews: list[Overview]) -> str:
    """Return the text of ranks.csv: each variant's mean rank, with Friedman's test.

    Args:
        overviews: The comparisons across instances.
    """
    names = ("instances", "p", "chi_squared", "chi_squared_p", "critical_difference", "verdict")
    rows = (
        [" ".join(overview.objectives), variant, rank, *(getattr(test, name) for name in names)]
        for overview in overviews
        if (test := overview.friedman)
        for variant, rank in test.mean_ranks.items()
    )
    return _csv_from_rows(["objectives", "variant", "mean_rank", *names], rows)


def missing_csv(study: Study) -> str:
    """Return the text of missing.csv, which has one row per failed or missing run.

    Args:
        study: The study whose unfinished runs are listed.
    """
    rows = (
        [
            run.instance,
            run.variant,
            run.state,
            run.cause,
            " ".join(run.overrides),
            str(run.folder),
        ]
        for run in study.unfinished
    )
    return _csv_from_rows(["instance", "variant", "state", "cause", "overrides", "folder"], rows)


def _identifying_columns(analysis: Analysis, variant: str, varied: list[str]) -> Row:
    problem = analysis.problem
    settings = analysis.variants[variant][0].settings
    return {
        "instance": problem.name,
        "fingerprint": problem.instance.fingerprint,
        "objectives": " ".join(problem.objectives),
        "variant": variant,
        **{key: settings.get(key) for key in varied},
    }


def _csv_from_dicts(rows: list[Row], last: str = "") -> str:
    """Return CSV with a column for every key of any row, and the column ``last`` at the end."""
    headings = list(dict.fromkeys(key for row in rows for key in row))
    headings.sort(key=lambda heading: heading == last)
    return _csv_from_rows(
        headings, ([_blank_for_nan(row.get(key)) for key in headings] for row in rows)
    )


def _blank_for_nan(cell: Any) -> Any:
    return None if isinstance(cell, float) and math.isnan(cell) else cell


def _csv_from_rows(headings: list[str], rows: Iterable[Sequence[Any]]) -> str:
    return csv_text([headings, *rows])
