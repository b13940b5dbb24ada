"""What a study's tables say, whether on a terminal, on a page or in a paper."""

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
from htga_deap.study.statistics.comparisons import TOO_FEW, beaten_by_the_first, repeats_needed

MOST_COLUMNS = 8  # variants in a table by size
WIDEST_HEADINGS = 48  # letters in all; longer names give way to A, B, C
MEAN_DIGITS = 5
MOST_CAUSES = 5


class Cell(NamedTuple):
    text: str
    is_best: bool = False
    is_beaten: bool = False  # significantly, by the best


class Table(NamedTuple):
    """The first column holds names, and the others numbers."""

    caption: str
    headings: list[str]
    rows: list[list[Cell]]
    notes: list[str]
    test: str = ""  # by which cells are beaten
    is_continuation: bool = False  # it holds further columns of the table before it


class _Column(NamedTuple):
    heading: str
    key: str  # in a row of the summary
    form: str | None = None  # None: as it is
    best: Callable[..., float] | None = None
    is_tested: bool = False

    def text(self, value: float) -> str:
        if math.isnan(value):
            return ""
        return number(value) if self.form is None else format(value, self.form)

    def cells(self, summary: list[dict[str, Any]], beaten: set[str]) -> list[Cell]:
        best = None
        if self.best and len(summary) > 1:
            best = self.text(self.best(row[self.key] for row in summary))
        texts = {row["variant"]: self.text(row[self.key]) for row in summary}
        return [
            Cell(text, bool(text) and text == best, self.is_tested and variant in beaten)
            for variant, text in texts.items()
        ]


def ranking(analysis: Analysis, without: Collection[str] = ()) -> Table:
    """``without`` are the headings for which there is no room."""
    columns = [
        _Column("rank", "rank"),
        _Column("runs", "runs"),
        *(_FRONT_COLUMNS if analysis.measure is HYPERVOLUME else _value_columns(analysis)),
        _Column("seconds", "seconds_mean", ".2f"),
        _Column("evaluations", "evaluations_mean", ",.0f"),
    ]
    columns = [column for column in columns if column.heading not in without]
    beaten = beaten_by_the_first(analysis.comparisons)
    names = [Cell(variant) for variant in analysis.variants]
    cells = [column.cells(analysis.summary, beaten) for column in columns]
    headings = ["variant", *(column.heading for column in columns)]
    rows = [list(row) for row in zip(names, *cells, strict=True)]
    return Table(
        _caption(analysis), headings, rows, [], "rank tests over the seeds, with Holm's correction"
    )


_FRONT_COLUMNS = (
    _Column("hypervolume", "hypervolume_mean", ".4f", max, is_tested=True),
    _Column("sd", "hypervolume_sd", ".4f"),
    _Column("IGD+", "igd_plus_mean", ".4f", min),
    _Column("epsilon", "epsilon_mean", ".4f", min),
    _Column("found", "found_mean", ".1f", max),
)


def _value_columns(analysis: Analysis) -> list[_Column]:
    largest = max(abs(row["value_mean"]) for row in analysis.summary) or 1
    decimals = max(MEAN_DIGITS - 1 - math.floor(math.log10(largest)), 1)
    return [
        _Column("best", "value_best", None, min),
        _Column("mean", "value_mean", f".{decimals}f", min, is_tested=True),
        _Column("sd", "value_sd", f".{decimals}f"),
        _Column("best RPD", "rpd_best", ".3f", min),
        _Column("mean RPD", "rpd_mean", ".3f", min),
    ]


def _caption(analysis: Analysis) -> str:
    problem = analysis.problem
    reference = analysis.reference
    if analysis.measure is HYPERVOLUME:
        points = counted(len(reference.points), "point")
        return f"{problem.name}. Reference: {reference.source}, {points}. {_scale(analysis)}"
    objective = heading(problem.instance, problem.objectives[0], problem.settings)
    return f"{problem.name}, {objective}. Best known: {number(reference.best)}, {reference.source}."


def _scale(analysis: Analysis) -> str:
    reference = analysis.reference
    whose = "all compared fronts" if reference.scale == BY_ALL_FRONTS else "the reference front"
    ranges = ", ".join(
        f"{label(name, analysis.problem.settings)} {least:.10g} to {largest:.10g}"
        for name, least, largest in zip(analysis.problem.objectives, *reference.extent, strict=True)
    )
    return f"Scaled by the range of {whose}: {ranges}."


def across_instances(overview: Overview) -> list[Table]:
    """The tables of means by size, and then that of mean ranks."""
    firsts = range(0, len(overview.variants), MOST_COLUMNS) if overview.sizes else ()
    tables = [_by_size(overview, first) for first in firsts]
    if ranks := _mean_ranks(overview):
        tables.append(ranks)
    if tables and (keys := overview.unequal_settings):
        tables[0].notes.append(f"A variant's settings differ between instances: {abridged(keys)}.")
    return tables


def goals(overview: Overview) -> str:
    settings = overview.analyses[0].problem.settings
    return " and ".join(label(name, settings) for name in overview.objectives)


def _by_size(overview: Overview, first: int) -> Table:
    """A column for each of up to MOST_COLUMNS variants, from the one at the index ``first``."""
    measure = overview.measure
    shown = overview.variants[first : first + MOST_COLUMNS]
    rows = []
    for group in overview.sizes:
        texts = {variant: format(mean, measure.form) for variant, mean in group.means.items()}
        best = next(iter(texts.values())) if len(texts) > 1 else None
        beaten = beaten_by_the_first(group.tests)
        means = [
            Cell(texts.get(name, ""), texts.get(name, "") == best, name in beaten) for name in shown
        ]
        rows.append([Cell(group.name), Cell(str(group.instances)), *means])
    notes = []
    headings = _short_names(shown)
    if sum(map(_printed_width, "".join(headings))) > WIDEST_HEADINGS:
        headings = list(ascii_uppercase[: len(shown)])
        if len(shown) < len(overview.variants):
            headings = [f"V{number}" for number, _ in enumerate(shown, first + 1)]
        notes += [f"{letter}: {name}" for letter, name in zip(headings, shown, strict=True)]
    if any(not cell.text for row in rows for cell in row):
        notes.append("A blank is a variant that did not run on all instances of that size.")
    if without := sum(analysis.measure is not measure for analysis in overview.analyses):
        notes.append(f"Left out: {counted(without, 'instance')} with a best known value of 0.")
    untested = [g.name for g in overview.sizes if any(t.verdict == TOO_FEW for t in g.tests)]
    if untested:
        sizes = abridged(untested, 4, "; ")
        notes.append(
            f"Too few instances for any difference to be significant in: {sizes}."
            f" That takes {repeats_needed(len(overview.variants))} instances of a size."
        )
    test = "Wilcoxon's test over the instances, with Holm's correction"
    caption = f"Mean {measure.noun} by size, for {goals(overview)}."
    if len(shown) < len(overview.variants):
        caption += f" Variants {first + 1} to {first + len(shown)} of {len(overview.variants)}."
    headings = ["jobs x machines", "instances", *headings]
    return Table(caption, headings, rows, notes, test, is_continuation=first > 0)


def _printed_width(letter: str) -> int:
    """Beyond the Latin letters, pdfLaTeX may print a code point such as [U+0416]."""
    return 1 if letter < "\u0180" else 10


def _short_names(variants: list[str]) -> list[str]:
    """algorithm=htga and algorithm=tuned as htga and tuned."""
    if all(variant.startswith("algorithm=") for variant in variants):
        return [variant.removeprefix("algorithm=") for variant in variants]
    return variants


def _mean_ranks(overview: Overview) -> Table | None:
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
    caption = f"Mean rank over {test.instances} instances, for {goals(overview)}."
    return Table(caption, ["variant", "mean rank"], rows, notes, "Nemenyi's test")


def shortfall(study: Study) -> Table | None:
    """For each variant that lacks runs, how many."""
    if not study.absences:
        return None
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for absence in study.absences:
        counts[absence.variant][absence.state] += 1
    for problem in study.problems:
        for variant in counts.keys() & problem.variants.keys():
            counts[variant]["finished"] += len(problem.variants[variant])
    states = ["finished", "failed", "missing"]
    rows = [
        [Cell(variant), *(Cell(f"{counts[variant][state]:,}") for state in states)]
        for variant in sorted(counts, key=naturally)
    ]
    causes = Counter(absence.cause for absence in study.absences if absence.cause is not None)
    notes = [f"{count:,} failed: {cause}" for cause, count in causes.most_common(MOST_CAUSES)]
    caption = f"{counted(len(study.absences), 'run')} without a result, by variant."
    return Table(caption, ["variant", *states], rows, notes)
