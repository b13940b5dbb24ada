"""Printing messages and tables in the terminal. The user's text is never interpreted as markup."""

import io
import sys

import numpy as np
from rich import box
from rich.cells import cell_len, set_cell_size
from rich.console import Console
from rich.table import Table

from htga_deap.flowshop.instance import Instance
from htga_deap.output.notes import instance_notes
from htga_deap.output.proofs import proofs
from htga_deap.output.text import (
    counted,
    format_duration,
    heading,
    is_time,
    label,
    number,
    printable,
    sequence_separator,
)
from htga_deap.results.result import Result

MAX_ROWS = 40  # if a front has more points, this many evenly spaced ones are shown
ELLIPSIS = "..."  # not every encoding has the ellipsis character that Rich uses
STOP_REASONS = {  # the words for each value of Result.stopped_by
    "generations": "the generation limit",
    "seconds": "the time limit",
    "evaluations": "the evaluation limit",
    "stop_rule": "the stop rule",
    "callback": "a callback",
    "interrupt": "an interrupt",
}


def escape_what_cannot_be_encoded() -> None:
    """Make standard output escape characters that it cannot encode, also when a library prints."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")


def say(message: str = "") -> None:
    """Print a message on standard output.

    Args:
        message: The text. Control characters other than newlines are escaped.
    """
    print(_escape(message), flush=True)


def warn(message: str) -> None:
    """Print a message on standard error.

    Args:
        message: The text. Control characters other than newlines are escaped.
    """
    print(_escape(message), file=sys.stderr, flush=True)


def _escape(message: str) -> str:
    """Escape control characters, and characters that standard output cannot encode."""
    text = "\n".join(map(printable, message.split("\n")))
    encoding = sys.stdout.encoding or "utf-8"
    return text.encode(encoding, "backslashreplace").decode(encoding)


def console() -> Console:
    """Return a Rich console without markup. It is 200 columns wide if output is redirected."""
    width = None if sys.stdout.isatty() else 200
    return Console(markup=False, emoji=False, highlight=False, width=width)


def show_table(headings: list[str], rows: list[list[str]], fold: bool = False) -> None:
    """Print a table of right-aligned numbers whose last column is text.

    Args:
        headings: The heading of each column.
        rows: The formatted cells of each row.
        fold: Whether to wrap the last column at the terminal's edge, instead of cutting it off.
    """
    screen = console()
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    *widths, _ = (max(map(len, column)) + 3 for column in zip(headings, *rows, strict=True))
    for name in headings[:-1]:
        table.add_column(_escape(printable(name)), justify="right", no_wrap=True)
    text_width = max(screen.width - sum(widths), 12)
    table.add_column(headings[-1], max_width=text_width, no_wrap=not fold, overflow="fold")
    for row in rows:
        *numbers, text = (_escape(printable(cell)) for cell in row)
        if not fold and cell_len(text) > text_width:
            text = set_cell_size(text, text_width - len(ELLIPSIS)) + ELLIPSIS
        table.add_row(*numbers, text)
    screen.print(table)


def show_instance(instance: Instance) -> None:
    """Print an instance's size, and the notes on how it and its shop were read.

    Args:
        instance: The jobs, in their shop.
    """
    jobs = counted(len(instance.jobs), "job")
    noun = "stage" if instance.shop.has_parallel_machines else "machine"
    machines = counted(len(instance.machines), noun)
    dates = "with due dates" if instance.has_due_dates else "no due dates"
    say(f"{instance.name}: {jobs}, {machines}, {dates}.")
    for note in instance_notes(instance):
        say(f"  {printable(note)}")


def show_result(result: Result) -> None:
    """Print a run's front, what is proved about it, and how long the search took.

    Args:
        result: The result of the run.
    """
    instance = result.instance
    size = len(result.front)
    join = sequence_separator(instance.jobs).join
    rows = []
    for row in np.unique(np.linspace(0, size - 1, min(size, MAX_ROWS)).round().astype(int)):
        pairs = zip(result.objectives, result.front[row].values, strict=True)
        values = [
            format_duration(instance, value) if is_time(name) else number(value)
            for name, value in pairs
        ]
        rows.append([str(row + 1), *values, join(result.front[row].sequence[:100])])
    names = [
        label(name, result.settings) if instance.clock else heading(instance, name, result.settings)
        for name in result.objectives
    ]
    shown = f" ({len(rows)} shown)" if size > len(rows) else ""
    reason = STOP_REASONS.get(result.stopped_by, result.stopped_by)
    say()
    show_table(["point", *names, "sequence"], rows)
    say()
    for sentence in proofs(result):
        say(printable(sentence))
    say(
        f"{counted(size, 'point')}{shown} after "
        f"{counted(result.generations, 'generation')}, {result.evaluations:,} evaluations and "
        f"{result.seconds:.2f} s; stopped by {reason}; seed {result.seed}."
    )
