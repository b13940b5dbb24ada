"""The command ``htga-report``."""

import argparse
from pathlib import Path

from htga_deap.cli.exits import cannot_write, short_errors
from htga_deap.errors import InputError, suggest
from htga_deap.output.terminal import say, show_table, warn
from htga_deap.output.text import counted
from htga_deap.study import tables
from htga_deap.study.analysis import Analysis, analyse
from htga_deap.study.records import Problem, Study
from htga_deap.study.report import write_report
from htga_deap.study.runs import load_study
from htga_deap.study.shops import shops_in

MOST_ROWS, MOST_SENTENCES = 15, 7
COLUMNS = [
    tables.HEADINGS.index(name)
    for name in ("rank", "runs", "hypervolume", "found", "seconds", "evaluations", "variant")
]


def main() -> None:
    parser = argparse.ArgumentParser(
        "htga-report",
        description="Rank the variants of a sweep, with tables, pictures and statistics.",
    )
    parser.add_argument(
        "folders", nargs="+", type=Path, metavar="FOLDER", help="searched for runs at any depth"
    )
    parser.add_argument(
        "--reference",
        action="append",
        default=[],
        metavar="[INSTANCE=]FILE",
        help="a reference front as CSV; may be repeated",
    )
    parser.add_argument("--out", type=Path, help="where to write (default: the first folder)")
    parser.add_argument(
        "--pictures",
        type=int,
        default=6,
        metavar="N",
        help="how many instances get pictures (default: 6)",
    )
    flags = parser.parse_args()
    with short_errors(parser.prog):
        folders = [folder.expanduser() for folder in flags.folders]
        study, out = load_study(folders), (flags.out or folders[0]).expanduser()
        if (out / "result.json").exists():
            raise InputError(
                f"{out} is one run, with a report.html of its own. Name another folder with --out."
            )
        for reason in study.skipped:
            warn(f"Skipped: {reason}")
        files = _reference_files(flags.reference, study.problems)
        analyses = [analyse(problem, files.get(problem.name)) for problem in study.problems]
        runs = sum(len(problem.runs) for problem in study.problems)
        say(
            f"{counted(runs, 'run')}; varied: {', '.join(study.varied) or 'nothing of the search'}."
        )
        for analysis in analyses:
            _show(analysis)
        if overall := tables.overall_rows(analyses):
            say("\nOver all instances:")
            show_table(["mean rank", "instances", "variant"], overall[:MOST_ROWS], fold=True)
        show_shops(study)
        try:
            write_report(study, analyses, out, flags.pictures)
        except OSError as error:
            raise InputError(cannot_write(error)) from None
        say(
            "\nWrote report.html, runs.csv, comparisons.csv, summary.csv, .md, .tex and "
            f"figures/ to {out}"
        )


def show_shops(study: Study) -> None:
    for shops in shops_in(study):
        say(f"\n{shops.caption}:")
        show_table(shops.headings, shops.rows, fold=True)


def _reference_files(entries: list[str], problems: list[Problem]) -> dict[str, Path]:
    names, files = [problem.name for problem in problems], {}
    for entry in entries:
        name = next((name for name in names if entry.startswith(f"{name}=")), None)
        if name is None and len(names) > 1:
            raise InputError(
                f"Say which instance {entry} is for, as --reference INSTANCE=FILE. "
                f"{suggest(entry.partition('=')[0], names)}"
            )
        files[name or names[0]] = Path(entry.removeprefix(f"{name}=")).expanduser()
    return files


def _show(analysis: Analysis) -> None:
    say(f"\n{tables.caption(analysis)}")
    rows = [tables.HEADINGS, *tables.ranking_rows(analysis)[:MOST_ROWS]]
    headings, *body = ([row[column] for column in COLUMNS] for row in rows)
    show_table(headings, body, fold=True)
    for comparison in analysis.comparisons[:MOST_SENTENCES]:
        say(comparison.sentence)
    if len(analysis.comparisons) > MOST_SENTENCES:
        say("The other comparisons are in the report.")
    for warning in analysis.warnings:
        say(f"Warning: {warning}")
