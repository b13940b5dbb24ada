"""The contents of a study's tables, independent of the output format."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Collection
from string import ascii_uppercase
from typing import Any, NamedTuple

from htga_deap.errors import abridged
from htga_deap.output.text import counted, heading, label, naturally, number
from htga_deap.study.analysis import Analysis
from htga_deap.study.indicators import BY_ALL_FRONTS
from htga_deap.study.measures import HYPERVOLUME
from htga_deap.study.overview import Overview
from htga_deap.study.records import Study
from htga_deap.study.statistics.comparisons import TOO_FEW, min_repeats, worse_than_best

# The table of means by instance size has a column per variant. With more, it is split.
MAX_COLUMNS = 8
# If its variants' names together have more characters than this, they are replaced by A, B, C.
MAX_HEADINGS_WIDTH = 48
MEAN_DIGITS = 5  # significant digits of a mean objective value
MAX_CAUSES = 5  # causes of failure listed below a table


class Cell(NamedTuple):
    """One cell of a table.

    Attributes:
        text: The formatted value.
        is_best: Whether it is the best of the compared values, which is shown in bold.
        is_worse: Whether it is significantly worse than the best, which is shown by a dagger.
    """

    text: str
    is_best: bool = False
    is_worse: bool = False


class StudyTable(NamedTuple):
    """A table of a report, with names in the first column and numbers in the others.

    Attributes:
        caption: The text above the table.
        headings: The column headings.
        rows: The cells, row by row.
        notes: The lines below the table.
        test: The name of the test behind the cells' ``is_worse``.
        is_continuation: Whether it holds further columns of the previous table.
    """

    caption: str
    headings: list[str]
    rows: list[list[Cell]]
    notes: list[str]
    test: str = ""
    is_continuation: bool = False


class _RankingColumn(NamedTuple):
    """A numeric column of the ranking table.

    Attributes:
        heading: The column heading.
        key: The key of its values in the rows of ``Analysis.summary``.
        format_spec: The format of its values, or None for the default.
        best: ``min`` or ``max`` to find the best value, or None to mark no value.
        is_tested: Whether significantly worse variants are marked in this column.
    """

    heading: str
    key: str
    format_spec: str | None = None
    best: Callable[..., float] | None = None
    is_tested: bool = False

    def text(self, value: float) -> str:
        if math.isnan(value):
            return ""
        return number(value) if self.format_spec is None else format(value, self.format_spec)

    def cells(self, summary: list[dict[str, Any]], worse: set[str]) -> list[Cell]:
        best = None
        if self.best and len(summary) > 1:
            best = self.text(self.best(row[self.key] for row in summary))
        texts = {row["variant"]: self.text(row[self.key]) for row in summary}
        return [
            Cell(text, bool(text) and text == best, self.is_tested and variant in worse)
            for variant, text in texts.items()
        ]


def ranking(analysis: Analysis, without: Collection[str] = ()) -> StudyTable:
    """Return the table that ranks the variants on one problem.

    Args:
        analysis: The analysis of the problem.
        without: The headings of columns to leave out, to save width.
    """
    columns = [
        _RankingColumn("rank", "rank"),
        _RankingColumn("runs", "runs"),
        *(_FRONT_COLUMNS if analysis.measure is HYPERVOLUME else _value_columns(analysis)),
        _RankingColumn("seconds", "seconds_mean", ".2f"),
        _RankingColumn("evaluations", "evaluations_mean", ",.0f"),
    ]
    columns = [column for column in columns if column.heading not in without]
    worse = worse_than_best(analysis.comparisons)
    names = [Cell(variant) for variant in analysis.variants]
    cells = [column.cells(analysis.summary, worse) for column in columns]
    headings = ["variant", *(column.heading for column in columns)]
    rows = [list(row) for row in zip(names, *cells, strict=True)]
    return StudyTable(
        _caption(analysis), headings, rows, [], "rank tests over the seeds, with Holm's correction"
    )


_FRONT_COLUMNS = (
    _RankingColumn("hypervolume", "hypervolume_mean", ".4f", max, is_tested=True),
    _RankingColumn("sd", "hypervolume_sd", ".4f"),
    _RankingColumn("IGD+", "igd_plus_mean", ".4f", min),
    _RankingColumn("epsilon", "epsilon_mean", ".4f", min),
    # "found" is the number of the reference front's points that a run's front contains.
    _RankingColumn("found", "found_mean", ".1f", max),
)


def _value_columns(analysis: Analysis) -> list[_RankingColumn]:
    """Return the columns for a problem with one objective."""
    largest = max(abs(row["value_mean"]) for row in analysis.summary) or 1
    decimals = max(MEAN_DIGITS - 1 - math.floor(math.log10(largest)), 1)
    return [
        _RankingColumn("best", "value_best", None, min),
        _RankingColumn("mean", "value_mean", f".{decimals}f", min, is_tested=True),
        _RankingColumn("sd", "value_sd", f".{decimals}f"),
        _RankingColumn("best RPD", "rpd_best", ".3f", min),
        _RankingColumn("mean RPD", "rpd_mean", ".3f", min),
    ]


def _caption(analysis: Analysis) -> str:
    problem = analysis.problem
    reference = analysis.reference
    if analysis.measure is HYPERVOLUME:
        points = counted(len(reference.points), "point")
        scale = _scale_note(analysis)
        return f"{problem.name}. Reference front: {reference.source}, {points}. {scale}"
    objective = heading(problem.instance, problem.objectives[0], problem.settings)
    best = number(reference.best)
    return f"{problem.name}, {objective}. The best known value, {best}, is {reference.source}."


def _scale_note(analysis: Analysis) -> str:
    reference = analysis.reference
    source = "all compared fronts" if reference.scale == BY_ALL_FRONTS else "the reference front"
    ranges = ", ".join(
        f"{label(name, analysis.problem.settings)} {least:.10g} to {largest:.10g}"
        for name, least, largest in zip(analysis.problem.objectives, *reference.extent, strict=True)
    )
    return f"Objectives are scaled by the range of {source}: {ranges}."


def across_instances(overview: Overview) -> list[StudyTable]:
    """Return the tables of means by instance size, followed by the table of mean ranks.

    Args:
        overview: The comparison across instances.
    """
    starts = range(0, len(overview.variants), MAX_COLUMNS) if overview.sizes else ()
    tables = [_by_size(overview, first) for first in starts]
    if ranks := _mean_ranks(overview):
        tables.append(ranks)
    if tables and (keys := overview.inconsistent_settings):
        tables[0].notes.append(
            f"Within a variant, these settings differ between instances: {abridged(keys)}."
        )
    return tables


def objectives_text(overview: Overview) -> str:
    """Return the labels of the objectives, joined by "and".

    Args:
        overview: The comparison across instances.
    """
    settings = overview.analyses[0].problem.settings
    return " and ".join(label(name, settings) for name in overview.objectives)


def _by_size(overview: Overview, first: int) -> StudyTable:
    """Return the means by size for up to ``MAX_COLUMNS`` variants, starting at index ``first``."""
    measure = overview.measure
    shown = overview.variants[first : first + MAX_COLUMNS]
    rows = []
    for group in overview.sizes:
        texts = {
            variant: format(mean, measure.format_spec) for variant, mean in group.means.items()
        }
        best = next(iter(texts.values())) if len(texts) > 1 else None
        worse = worse_than_best(group.tests)
        means = [
            Cell(texts.get(name, ""), texts.get(name, "") == best, name in worse) for name in shown
        ]
        rows.append([Cell(group.name), Cell(str(group.instances)), *means])
    notes = []
    headings = _short_names(shown)
    if sum(map(_printed_width, "".join(headings))) > MAX_HEADINGS_WIDTH:
        headings = list(ascii_uppercase[: len(shown)])
        if len(shown) < len(overview.variants):
            headings = [f"V{number}" for number, _ in enumerate(shown, first + 1)]
        notes += [f"{letter}: {name}" for letter, name in zip(headings, shown, strict=True)]
    if any(not cell.text for row in rows for cell in row):
        notes.append(
            "A blank cell means that the variant did not run on all instances of that size."
        )
    # A problem has another measure only if its best known value is 0, by which RPD cannot divide.
    if without := sum(analysis.measure is not measure for analysis in overview.analyses):
        notes.append(f"Left out: {counted(without, 'instance')} with a best known value of 0.")
    untested = [
        group.name
        for group in overview.sizes
        if any(test.verdict == TOO_FEW for test in group.tests)
    ]
    if untested:
        sizes = abridged(untested, 4, "; ")
        notes.append(
            f"Too few instances for any difference to be significant in these rows: {sizes}."
            f" At least {min_repeats(len(overview.variants))} instances per size are needed."
        )
    test = "Wilcoxon's test over the instances, with Holm's correction"
    caption = f"Mean {measure.noun} by size, for {objectives_text(overview)}."
    if len(shown) < len(overview.variants):
        caption += f" Variants {first + 1} to {first + len(shown)} of {len(overview.variants)}."
    headings = ["jobs x machines", "instances", *headings]
    return StudyTable(caption, headings, rows, notes, test, is_continuation=first > 0)


def _printed_width(letter: str) -> int:
    """Return a character's width. pdfLaTeX may print a non-Latin one as a code like [U+0416]."""
    return 1 if letter < "\u0180" else 10


def _short_names(variants: list[str]) -> list[str]:
    """Drop the prefix "algorithm=" if all names have it."""
    if all(variant.startswith("algorithm=") for variant in variants):
        return [variant.removeprefix("algorithm=") for variant in variants]
    return variants


def _mean_ranks(overview: Overview) -> StudyTable | None:
    test = overview.friedman
    if test is None:
        return None
    leader = overview.variants[0]
    rows = [
        [
            Cell(name),
            Cell(f"{rank:.2f}", rank == test.mean_ranks[leader], test.differ(leader, name)),
        ]
        for name, rank in test.mean_ranks.items()
    ]
    notes = [test.sentence]
    if partial := len(overview.analyses) - len(overview.complete):
        notes.append(f"Left out: {counted(partial, 'instance')} on which not every variant ran.")
    caption = f"Mean rank over {test.instances} instances, for {objectives_text(overview)}."
    return StudyTable(caption, ["variant", "mean rank"], rows, notes, "Nemenyi's test")


def unfinished_table(study: Study) -> StudyTable | None:
    """Return the run counts of each variant that has unfinished runs, or None if none has.

    Args:
        study: The study whose runs are counted.
    """
    if not study.unfinished:
        return None
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for run in study.unfinished:
        counts[run.variant][run.state] += 1
    for problem in study.problems:
        for variant in counts.keys() & problem.variants.keys():
            counts[variant]["finished"] += len(problem.variants[variant])
    states = ["finished", "failed", "missing"]
    rows = [
        [Cell(variant), *(Cell(f"{counts[variant][state]:,}") for state in states)]
        for variant in sorted(counts, key=naturally)
    ]
    causes = Counter(run.cause for run in study.unfinished if run.cause is not None)
    notes = [f"{count:,} failed: {cause}" for cause, count in causes.most_common(MAX_CAUSES)]
    caption = (
        f"{counted(len(study.unfinished), 'run')} without a result, by variant. "
        "A missing run was interrupted or never started."
    )
    return StudyTable(caption, ["variant", *states], rows, notes)
