"""The progress line of a run or a sweep."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Column

from htga_deap.output.terminal import console
from htga_deap.output.text import counted, label, printable
from htga_deap.search.search import Observer, Search

UPDATE_INTERVAL = 0.2  # seconds between updates


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """Show a one-line progress bar that is erased afterwards, if the output is a terminal."""
    column = Column(no_wrap=True, overflow="crop")
    description = TextColumn("{task.description}", markup=False, table_column=column)
    with Progress(
        BarColumn(14),
        TimeElapsedColumn(),
        description,
        console=console(),
        transient=True,
        refresh_per_second=4,
        disable=not sys.stdout.isatty(),
    ) as bar:
        yield bar


@contextmanager
def front_progress() -> Iterator[Observer]:
    """Show a run's progress line, and yield the search observer that updates it.

    The line shows the size of the front and the best value of each objective.
    """
    with progress_bar() as bar:
        task = bar.add_task("starting", total=1)
        next_update = 0.0

        def update(search: Search) -> None:
            nonlocal next_update
            if time.monotonic() < next_update:
                return
            next_update = time.monotonic() + UPDATE_INTERVAL
            run = search.run
            pairs = zip(run.objectives, run.front.values.min(axis=0), strict=True)
            best = ", ".join(f"{label(name, search.config)} {value:.8g}" for name, value in pairs)
            text = f"{counted(len(run.front), 'point')}; best {best}"
            budget_used = max(
                search.shares.values(), default=0
            )  # the fraction of the nearest limit
            bar.update(task, completed=min(budget_used, 1), description=printable(text))

        yield update
