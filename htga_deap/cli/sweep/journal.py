"""How a sweep's jobs tell it how they went: Hydra drops all results when one job raises."""

import json
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from pathlib import Path

from htga_deap.cli.progress import progress_bar
from htga_deap.files import write_whole
from htga_deap.output.terminal import warn
from htga_deap.output.text import counted
from htga_deap.plugins import jsonable
from htga_deap.results.planned import Planned
from htga_deap.search.periodic import periodically

DONE, KEPT, FAILED = "done", "already there", "failed"


@dataclass
class Entry:
    overrides: list[str]
    outcome: str = FAILED
    cause: str = ""
    question: list[object] | None = None  # the arguments of the reader's, if it had one
    score: float | None = None
    planned: Planned | None = None


class Journal:
    """A folder with a file for each job that has ended. Any process may write in it."""

    def __init__(self, sweep_folder: Path) -> None:
        self._folder = Path(tempfile.mkdtemp(prefix=".journal-", dir=sweep_folder)).absolute()

    def note(self, job: int, entry: Entry) -> None:
        self._write(f"{job}.json", json.dumps(asdict(entry), default=jsonable))

    def announce(self, topic: str, message: str) -> None:
        """Have the sweep print ``message``, unless it has printed one on this ``topic``."""
        self._write(f"{topic}.txt", message)

    def _write(self, name: str, text: str) -> None:
        with suppress(OSError):  # the sweep then counts this job as one that did not finish
            write_whole(self._folder / name, text)

    @contextmanager
    def following(self, entries: list[Entry], total: int) -> Iterator[None]:
        """Keep ``entries`` and the progress line up with the journal, and then remove it."""
        announced: set[Path] = set()

        def follow() -> None:
            entries.extend(self._take())
            self._print_messages(announced)
            bar.update(task, completed=len(entries), description=_progress(entries, total))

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

    def _take(self) -> Iterator[Entry]:
        with suppress(OSError):  # a network file system may fail for a moment
            for path in list(self._folder.glob("*.json")):
                entry = Entry(**json.loads(path.read_bytes()))
                path.unlink()
                entry.planned = entry.planned and Planned(*entry.planned)
                yield entry


def _progress(entries: list[Entry], total: int) -> str:
    text = f"{len(entries):,} of {counted(total, 'run')}"
    failed = sum(entry.outcome == FAILED for entry in entries)
    return f"{text}, {failed} failed" if failed else text
