"""What a run shows in the terminal. Users' text is never read as markup."""

import io
import sys

import numpy as np
from rich import box
from rich.cells import cell_len, set_cell_size
from rich.console import Console
from rich.table import Table

from htga_deap.flowshop.instance import Instance
from htga_deap.output.notes import notes_on
from htga_deap.output.proofs import proofs
from htga_deap.output.text import (
    counted,
    duration,
    heading,
    is_time,
    label,
    number,
    printable,
    separator_for,
)
from htga_deap.results.result import Result

MOST_ROWS = 40
MORE = "..."  # Rich's own ellipsis is not in every encoding


def escape_what_cannot_be_encoded() -> None:
    """Also in what libraries print."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")


def say(message: str = "") -> None:
    print(_clean(message), flush=True)


def warn(message: str) -> None:
    print(_clean(message), file=sys.stderr, flush=True)


def _clean(message: str) -> str:
    text = "\n".join(map(printable, message.split("\n")))
    encoding = sys.stdout.encoding or "utf-8"
    return text.encode(encoding, "backslashreplace").decode(encoding)


def console() -> Console:
    width = None if sys.stdout.isatty() else 200
    return Console(markup=False, emoji=False, highlight=False, width=width)


def show_table(headings: list[str], rows: list[list[str]], fold: bool = False) -> None:
    """Numbers, then one column of text, which is cut off or folded where the terminal ends."""
    screen = console()
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    *widths, _ = (max(map(len, column)) + 3 for column in zip(headings, *rows, strict=True))
    for name in headings[:-1]:
        table.add_column(_clean(printable(name)), justify="right", no_wrap=True)
    room = max(screen.width - sum(widths), 12)
    table.add_column(headings[-1], max_width=room, no_wrap=not fold, overflow="fold")
    for row in rows:
        *numbers, text = (_clean(printable(cell)) for cell in row)
        if not fold and cell_len(text) > room:
            text = set_cell_size(text, room - len(MORE)) + MORE
        table.add_row(*numbers, text)
    screen.print(table)


def show_instance(instance: Instance) -> None:
    jobs = counted(len(instance.jobs), "job")
    machines = counted(
        len(instance.machines), "stage" if instance.shop.has_parallel_machines else "machine"
    )
    dates = "with due dates" if instance.has_due_dates else "no due dates"
    say(f"{instance.name}: {jobs}, {machines}, {dates}.")
    for note in notes_on(instance):
        say(f"  {printable(note)}")


def show_result(result: Result) -> None:
    instance = result.instance
    size = len(result.front)
    join = separator_for(instance.jobs).join
    rows = []
    for row in np.unique(np.linspace(0, size - 1, min(size, MOST_ROWS)).round().astype(int)):
        pairs = zip(result.objectives, result.front[row].values, strict=True)
        values = [
            duration(instance, value) if is_time(name) else number(value) for name, value in pairs
        ]
        rows.append([str(row + 1), *values, join(result.front[row].sequence[:100])])
    names = [
        label(name, result.settings) if instance.clock else heading(instance, name, result.settings)
        for name in result.objectives
    ]
    shown = f" ({len(rows)} shown)" if size > len(rows) else ""
    say()
    show_table(["point", *names, "order"], rows)
    say()
    for sentence in proofs(result):
        say(printable(sentence))
    say(
        f"{counted(size, 'point')}{shown} after "
        f"{counted(result.generations, 'generation')}, {result.evaluations:,} evaluations and "
        f"{result.seconds:.2f} s; stopped by {result.stopped_by}; seed {result.seed}."
    )
