"""The function that a launcher calls for each run, possibly in another process or node."""

import os
import traceback
from contextlib import chdir, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig

from htga_deap.cli.command import Command
from htga_deap.cli.edit_checks import EDITED_CODE, has_same_code
from htga_deap.cli.folders import lock_folder, run_id
from htga_deap.cli.runner import Runner
from htga_deap.cli.signals import defer_launcher_signals
from htga_deap.cli.sweep.journal import ALREADY_THERE, DONE, FAILED, Journal, JournalEntry
from htga_deap.config import settings_of, typed_overrides
from htga_deap.errors import DamagedFile, InputError
from htga_deap.files import write_atomically
from htga_deap.plugins import importing_from
from htga_deap.readers.questions import Question
from htga_deap.results import checkpoint
from htga_deap.results.planned import FAILURE, Planned
from htga_deap.results.result import Result
from htga_deap.study.score import score

WORST_SCORE = 0.0  # a score is the negated hypervolume of a front, so lower is better


@dataclass(frozen=True)
class SweepTask:
    """Hydra's task function for a sweep. It carries out one run, and returns the run's score.

    It raises only on an interrupt, because Hydra would drop the other runs after any exception. A
    failure is recorded in the journal and in the run's failure.txt instead.

    Attributes:
        journal: Where the outcome of each run is recorded.
        folders: The folders that may contain the user's modules, with the working folder first.
        scored: Whether the sweeper needs a score. If not, or if the run fails, the task returns 0.
    """

    journal: Journal
    folders: list[str]
    scored: bool

    def __call__(self, config: DictConfig) -> float:
        hydra = HydraConfig.get()
        folder = Path(hydra.runtime.output_dir)
        entry = JournalEntry(typed_overrides(hydra))
        with defer_launcher_signals():
            try:
                with importing_from(*self.folders), lock_folder(folder, wait=True):
                    (folder / FAILURE).unlink(missing_ok=True)
                    self._run_and_record(
                        settings_of(config, choices=hydra.runtime.choices), folder, entry
                    )
            except Question as question:
                entry.cause = str(question)
                entry.question = [question.text, question.answer]
            except InputError as error:
                entry.cause = str(error)
            except Exception:
                entry.cause = traceback.format_exc().rstrip()
        if entry.outcome == FAILED:
            with suppress(OSError):
                write_atomically(folder / FAILURE, entry.cause + "\n")
        self.journal.record(hydra.job.num, entry)
        return entry.score or WORST_SCORE

    def _run_and_record(self, settings: dict[str, Any], folder: Path, entry: JournalEntry) -> None:
        """Carry out the run, and fill in its journal entry."""
        expected_id = run_id(settings, self.folders[0])
        if self.scored:  # the sweeper chose this run, so it was not planned in advance
            relative_folder = os.path.relpath(
                folder, Path(self.folders[0], HydraConfig.get().sweep.dir)
            )
            entry.planned = Planned(entry.overrides, relative_folder, expected_id, settings)
        result, outcome = self._run(settings, expected_id, folder)
        entry.score = score(result) if self.scored else None
        entry.outcome = outcome

    def _run(self, settings: dict[str, Any], expected_id: str, folder: Path) -> tuple[Result, str]:
        """Reuse, resume or start the run in a folder, and return its result and its outcome."""
        earlier = _load_if_intact(Result.load, folder, "result.json")
        saved = _load_if_intact(checkpoint.load_checkpoint, folder, checkpoint.NAME)
        if (earlier and earlier.run_id != expected_id) or (
            saved and saved["run_id"] != expected_id
        ):
            raise InputError(
                f"{folder} holds a run with other settings or data. Move it, or sweep into "
                "another folder."
            )
        if earlier and earlier.stopped_by != "interrupt":
            with chdir(self.folders[0]):
                if not has_same_code(earlier, settings):
                    raise InputError(EDITED_CODE)
            return earlier, ALREADY_THERE
        if saved:
            # Take these two from the checkpoint. It has the seed that was drawn if none was given,
            # and the read settings that reproduce how an earlier release read the table.
            settings = settings | {key: saved["settings"][key] for key in ("seed", "read")}
        runner = Runner(
            settings,
            expected_id,
            self.folders,
            Command.from_hydra(HydraConfig.get()),
            saved,
            earlier,
        )
        result = runner.run(folder, views_by_default=False, notify=self.journal.announce)
        if result is None or result.stopped_by == "interrupt" or runner.interrupted:
            raise KeyboardInterrupt
        if not runner.written:
            raise InputError(runner.failures[-1])
        return result, DONE


def _load_if_intact(load: Any, folder: Path, name: str) -> Any:
    """Load a run's file, or return None if it is missing or damaged.

    A damaged file is renamed to ``*.damaged``. A file from a newer release raises InputError, and
    is left as it is.
    """
    if not (folder / name).exists():
        return None
    try:
        return load(folder)
    except DamagedFile:
        (folder / name).replace(folder / f"{name}.damaged")
        return None
