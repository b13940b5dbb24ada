"""What a launcher runs for each job of a sweep, perhaps in another process or on another node."""

import os
import traceback
from contextlib import chdir, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig

from htga_deap.cli.command import Command
from htga_deap.cli.folders import occupying, run_id
from htga_deap.cli.job import Job
from htga_deap.cli.signals import launchers_signals_deferred
from htga_deap.cli.sweep.journal import DONE, FAILED, KEPT, Entry, Journal
from htga_deap.cli.unchanged import EDITED_CODE, has_same_code
from htga_deap.config import settings_of, typed_overrides
from htga_deap.errors import DamagedFile, InputError
from htga_deap.files import write_whole
from htga_deap.plugins import importing_from
from htga_deap.readers.questions import Question
from htga_deap.results import checkpoint
from htga_deap.results.planned import FAILURE, Planned
from htga_deap.results.result import Result
from htga_deap.study.score import score

WORST_SCORE = 0.0


@dataclass(frozen=True)
class SweepTask:
    """Never raises but for an interrupt, since Hydra would drop the other jobs.

    It tells the sweep how it went in the ``journal``, and returns the score if ``scored``.
    """

    journal: Journal
    folders: list[str]
    scored: bool

    def __call__(self, config: DictConfig) -> float:
        hydra = HydraConfig.get()
        folder = Path(hydra.runtime.output_dir)
        entry = Entry(typed_overrides(hydra))
        with launchers_signals_deferred():
            try:
                with importing_from(*self.folders), occupying(folder, wait=True):
                    (folder / FAILURE).unlink(missing_ok=True)
                    self._attempt(settings_of(config, choices=hydra.runtime.choices), folder, entry)
            except Question as question:
                entry.cause = str(question)
                entry.question = [question.text, question.answer]
            except InputError as error:
                entry.cause = str(error)
            except Exception:
                entry.cause = traceback.format_exc().rstrip()
        if entry.outcome == FAILED:
            with suppress(OSError):
                write_whole(folder / FAILURE, entry.cause + "\n")
        self.journal.note(hydra.job.num, entry)
        return entry.score or WORST_SCORE

    def _attempt(self, settings: dict[str, Any], folder: Path, entry: Entry) -> None:
        wanted = run_id(settings, self.folders[0])
        if self.scored:  # no plan could tell of it
            place = os.path.relpath(folder, Path(self.folders[0], HydraConfig.get().sweep.dir))
            entry.planned = Planned(entry.overrides, place, wanted, settings)
        result, outcome = self._run(settings, wanted, folder)
        entry.score = score(result) if self.scored else None
        entry.outcome = outcome

    def _run(self, settings: dict[str, Any], wanted: str, folder: Path) -> tuple[Result, str]:
        earlier = _stored(Result.load, folder, "result.json")
        saved = _stored(checkpoint.load_checkpoint, folder, checkpoint.NAME)
        if (earlier and earlier.run_id != wanted) or (saved and saved["run_id"] != wanted):
            raise InputError(
                f"{folder} holds a run with other settings or data. Move it, or sweep into "
                "another folder."
            )
        if earlier and earlier.stopped_by != "interrupt":
            with chdir(self.folders[0]):
                if not has_same_code(earlier, settings):
                    raise InputError(EDITED_CODE)
            return earlier, KEPT
        if saved:
            settings = settings | {"seed": saved["settings"]["seed"]}  # it may have been drawn
            settings["read"] = saved["settings"]["read"]  # it may have been migrated
        job = Job(settings, wanted, self.folders, Command.of(HydraConfig.get()), saved, earlier)
        result = job.run(folder, extras=False, tell=self.journal.announce)
        if result is None or result.stopped_by == "interrupt" or job.interrupted:
            raise KeyboardInterrupt
        if not job.written:
            raise InputError(job.failures[-1])
        return result, DONE


def _stored(load: Any, folder: Path, name: str) -> Any:
    """What a file holds. A damaged one is set aside, and one from a newer version left alone."""
    if not (folder / name).exists():
        return None
    try:
        return load(folder)
    except DamagedFile:
        (folder / name).replace(folder / f"{name}.damaged")
        return None
