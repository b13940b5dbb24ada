"""The line that shows how far a run or a sweep has come."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Column

from htga_deap.output.terminal import console
from htga_deap.output.text import counted, label, printable
from htga_deap.search.search import Observer, Search

PAUSE = 0.2  # seconds between updates


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """One line that goes away afterwards; nothing when the output is piped."""
    column = Column(no_wrap=True, overflow="crop")
    words = TextColumn("{task.description}", markup=False, table_column=column)
    with Progress(
        BarColumn(14),
        TimeElapsedColumn(),
        words,
        console=console(),
        transient=True,
        refresh_per_second=4,
        disable=not sys.stdout.isatty(),
    ) as bar:
        yield bar


@contextmanager
def watching_the_front() -> Iterator[Observer]:
    with progress_bar() as bar:
        task = bar.add_task("starting", total=1)
        next_update = 0.0

        def update(search: Search) -> None:
            nonlocal next_update
            if time.monotonic() < next_update:
                return
            next_update = time.monotonic() + PAUSE
            run = search.run
            pairs = zip(run.objectives, run.front.values.min(axis=0), strict=True)
            best = ", ".join(f"{label(name, search.config)} {value:.8g}" for name, value in pairs)
            text = f"{counted(len(run.front), 'point')}; best {best}"
            used = max(search.shares.values(), default=0)
            bar.update(task, completed=min(used, 1), description=printable(text))

        yield update
