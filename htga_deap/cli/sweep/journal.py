"""The journal through which the runs of a sweep report their outcomes to the main process.

Hydra's return values cannot be used for this, because Hydra drops all of them if one run raises.
"""

import json
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from pathlib import Path

from htga_deap.cli.progress import progress_bar
from htga_deap.files import write_atomically
from htga_deap.output.terminal import warn
from htga_deap.output.text import counted
from htga_deap.plugins import jsonable
from htga_deap.results.planned import Planned
from htga_deap.search.periodic import periodically

DONE, ALREADY_THERE, FAILED = "done", "already there", "failed"  # the outcomes of a run


@dataclass
class JournalEntry:
    """The outcome of one run of a sweep.

    Attributes:
        overrides: The run's ``key=value`` arguments.
        outcome: DONE, ALREADY_THERE or FAILED.
        cause: The error message or traceback, if the run failed.
        question: The text and the suggested answer, if the run failed on a reader's ``Question``.
        score: The run's score, if the sweeper needs one.
        planned: The run's settings, id and folder, if the sweeper chose the run.
    """

    overrides: list[str]
    outcome: str = FAILED
    cause: str = ""
    question: list[object] | None = None
    score: float | None = None
    planned: Planned | None = None


class Journal:
    """A temporary folder with one file per run that has ended. Any process may write to it.

    Args:
        sweep_folder: The folder in which the journal is created.
    """

    def __init__(self, sweep_folder: Path) -> None:
        self._folder = Path(tempfile.mkdtemp(prefix=".journal-", dir=sweep_folder)).absolute()

    def record(self, number: int, entry: JournalEntry) -> None:
        """Record the outcome of a run.

        Args:
            number: The run's index in the sweep.
            entry: Its outcome.
        """
        self._write(f"{number}.json", json.dumps(asdict(entry), default=jsonable))

    def announce(self, topic: str, message: str) -> None:
        """Have the main process print a message, unless it has printed one on the same topic.

        Args:
            topic: A word that can be used as a file name.
            message: The text for the user.
        """
        self._write(f"{topic}.txt", message)

    def _write(self, name: str, text: str) -> None:
        with suppress(OSError):  # the sweep then counts this run as not finished
            write_atomically(self._folder / name, text)

    @contextmanager
    def collecting(self, entries: list[JournalEntry], total: int) -> Iterator[None]:
        """Collect entries and show the progress during a ``with`` block, then delete the journal.

        Args:
            entries: The list to which new entries are appended.
            total: The number of runs in the sweep.
        """
        announced: set[Path] = set()

        def follow() -> None:
            entries.extend(self._take_entries())
            self._print_messages(announced)
            bar.update(task, completed=len(entries), description=_progress_text(entries, total))

        with progress_bar() as bar:
            task = bar.add_task("starting", total=total)
            try:
                with periodically(follow):
                    yield
            finally:
                follow()
                shutil.rmtree(self._folder, ignore_errors=True)

    def _print_messages(self, announced: set[Path]) -> None:
        with suppress(OSError):
            for path in set(self._folder.glob("*.txt")) - announced:
                warn(path.read_text("utf-8"))
                announced.add(path)

    def _take_entries(self) -> Iterator[JournalEntry]:
        """Yield the new entries, and delete their files."""
        with suppress(OSError):  # a network file system may fail for a moment
            for path in list(self._folder.glob("*.json")):
                entry = JournalEntry(**json.loads(path.read_bytes()))
                path.unlink()
                entry.planned = entry.planned and Planned(*entry.planned)
                yield entry


def _progress_text(entries: list[JournalEntry], total: int) -> str:
    text = f"{len(entries):,} of {counted(total, 'run')}"
    failed = sum(entry.outcome == FAILED for entry in entries)
    return f"{text}, {failed} failed" if failed else text
