"""The command ``htga-report``, which ranks and compares the variants of a sweep."""

import argparse
from pathlib import Path

from htga_deap.cli.exits import short_errors, writing
from htga_deap.errors import InputError, check_integer, suggest
from htga_deap.output.terminal import say, show_table, warn
from htga_deap.output.text import counted
from htga_deap.study import tables
from htga_deap.study.analysis import Analysis, analyse
from htga_deap.study.indicators import BY_ALL_FRONTS, SCALES
from htga_deap.study.overview import overviews
from htga_deap.study.references import given_references
from htga_deap.study.report import Report
from htga_deap.study.runs import load_study
from htga_deap.study.shops import ShopComparison
from htga_deap.study.statistics.comparisons import TOO_FEW, listed_comparisons
from htga_deap.study.typesetting import DAGGER, table_notes

# The terminal shows at most this many instances, rows per table, and comparisons per instance.
MAX_INSTANCES, MAX_ROWS, MAX_SENTENCES = 12, 15, 7
# These columns of a ranking are in the report's files, but are not printed.
ONLY_IN_FILES = ("sd", "IGD+", "epsilon", "best RPD")


def main() -> None:
    """Analyse the folders named on the command line, print a summary and write the report."""
    parser = _parser()
    flags = parser.parse_args()
    with short_errors(parser.prog):
        folders = [folder.expanduser() for folder in flags.folders]
        out = (flags.out or folders[0]).expanduser()
        picture_limit = check_integer("--pictures", flags.pictures)
        study = load_study(folders, flags.label)
        if (out / "result.json").exists():
            raise InputError(
                f"{out} holds a single run, which has its own report.html. "
                "Name another folder with --out."
            )
        _check_pair(flags.pair, study.naming.variants)
        for reason in study.skipped:
            warn(f"Skipped: {reason}")
        given = given_references(flags.reference, study.problems)
        analyses = [
            analyse(problem, given.get(problem.name), flags.scale) for problem in study.problems
        ]
        report = Report(study, analyses, overviews(analyses))
        _show_report(report)
        with writing():
            report.write(out, picture_limit, flags.pair)
        say(f"\nWrote report.html, summary.md, summary.tex, CSV tables and figures/ to {out}")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "htga-report",
        description="Rank the variants of a sweep, with tables, pictures and statistics.",
    )
    parser.add_argument(
        "folders",
        nargs="+",
        type=Path,
        metavar="FOLDER",
        help="folders to search for runs, at any depth",
    )
    parser.add_argument(
        "--reference",
        action="append",
        default=[],
        metavar="[INSTANCE=]FILE",
        help="reference fronts or best known values, as CSV; may be repeated",
    )
    parser.add_argument(
        "--scale",
        choices=SCALES,
        default=BY_ALL_FRONTS,
        help="scale the objectives by the range of all fronts (default), or of the reference alone",
    )
    parser.add_argument(
        "--label",
        action="append",
        default=[],
        metavar="VARIANT=LABEL",
        help="your name for a variant or a part of it: algorithm=htga=HTGA shows algorithm=htga as "
        "HTGA; may be repeated",
    )
    parser.add_argument(
        "--pair",
        nargs=2,
        default=[],
        metavar="VARIANT",
        help="the two variants for the difference plot, which shows where one reaches good values "
        "more often than the other (default: each instance's best two)",
    )
    parser.add_argument("--out", type=Path, help="the output folder (default: the first folder)")
    parser.add_argument(
        "--pictures",
        type=int,
        default=6,
        metavar="N",
        help="how many instances get pictures (default: 6)",
    )
    return parser


def _check_pair(pair: list[str], variants: list[str]) -> None:
    for name in pair:
        if name not in variants:
            raise InputError(f"--pair: no variant is called {name}. {suggest(name, variants)}")
    if len(set(pair)) == 1:
        raise InputError("--pair needs two different variants.")


def _show_report(report: Report) -> None:
    study = report.study
    varied = ", ".join(study.naming.varied) or "nothing in the search settings"
    say(f"{counted(len(study.runs), 'run')}; varied: {varied}.")
    for analysis in report.analyses[:MAX_INSTANCES]:
        _show_analysis(analysis)
    if others := report.analyses[MAX_INSTANCES:]:
        say(f"\nThe report has {counted(len(others), 'more instance')}.")
    for overview in report.overviews:
        for table in tables.across_instances(overview):
            if not table.is_continuation:
                _show_study_table(table)
    show_shops(report.shops)
    if unfinished_counts := tables.unfinished_table(study):
        _show_study_table(unfinished_counts)
        say("missing.csv lists the unfinished runs. To run them, repeat the sweep's command.")


def show_shops(groups: list[ShopComparison]) -> None:
    """Print a table for each comparison of shops.

    Args:
        groups: The result of ``shops_in``.
    """
    for shops in groups:
        say(f"\n{shops.caption}:")
        show_table(shops.headings, shops.rows, fold=True)


def _show_analysis(analysis: Analysis) -> None:
    _show_study_table(tables.ranking(analysis, without=ONLY_IN_FILES))
    tested = [test for test in listed_comparisons(analysis.comparisons) if test.verdict != TOO_FEW]
    for comparison in tested[:MAX_SENTENCES]:
        say(comparison.sentence)
    if len(tested) > MAX_SENTENCES:
        say("The other comparisons are in the report.")
    for warning in analysis.warnings:
        say(f"Warning: {warning}")


def _show_study_table(table: tables.StudyTable) -> None:
    """Print a table with the names in the last column, where they have room to wrap."""
    columns = [*range(1, len(table.headings)), 0]
    rows = [[_cell_text(row[column]) for column in columns] for row in table.rows]
    say(f"\n{table.caption}")
    show_table([table.headings[column] for column in columns], rows[:MAX_ROWS], fold=True)
    if len(rows) > MAX_ROWS:
        say(f"The other {len(rows) - MAX_ROWS:,} are in the report.")
    for note in table_notes(table):
        say(note)


def _cell_text(cell: tables.Cell) -> str:
    return DAGGER + cell.text if cell.is_worse else cell.text
