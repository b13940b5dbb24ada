"""What a launcher runs for each job of a sweep, perhaps in another process or on another node."""

import json
import traceback
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig

from htga_deap.cli.folders import occupying, run_id
from htga_deap.cli.job import COMPILING, Job
from htga_deap.config import settings_of
from htga_deap.errors import DamagedFile, InputError
from htga_deap.files import write_whole
from htga_deap.plugins import importing_from
from htga_deap.readers.questions import Question
from htga_deap.results import checkpoint
from htga_deap.results.result import Result
from htga_deap.study.score import score


@dataclass(frozen=True)
class SweepTask:
    """Never raises but for an interrupt, since Hydra would drop the other jobs.

    It tells the sweep how it went in a file in ``journal``, and returns the score if ``scored``.
    """

    journal: Path
    folders: list[str]
    scored: bool

    def __call__(self, config: DictConfig) -> float:
        hydra = HydraConfig.get()
        entry: dict[str, Any] = {"overrides": list(hydra.overrides.task)}
        value = 0.0  # the worst score
        try:
            with (
                importing_from(*self.folders),
                occupying(Path(hydra.runtime.output_dir), wait=True),
            ):
                settings = settings_of(config, choices=hydra.runtime.choices)
                result, entry["outcome"] = self._run(settings, Path(hydra.runtime.output_dir))
                value = score(result) if self.scored else 0.0
                entry["score"] = value
        except Question as question:
            entry |= {"outcome": "failed", "cause": str(question)}
            entry["question"] = question.text, question.answer
        except InputError as error:
            entry |= {"outcome": "failed", "cause": str(error)}
        except Exception:
            entry |= {"outcome": "failed", "cause": traceback.format_exc().rstrip()}
        self._write(f"{hydra.job.num}.json", json.dumps(entry))
        return value

    def _run(self, settings: dict[str, Any], folder: Path) -> tuple[Result, str]:
        wanted = run_id(settings, self.folders[0])
        earlier = _stored(Result.load, folder, "result.json")
        saved = _stored(checkpoint.load_checkpoint, folder, checkpoint.NAME)
        if (earlier and earlier.run_id != wanted) or (saved and saved["run_id"] != wanted):
            raise InputError(
                f"{folder} holds a run with other settings or data. Move it, or sweep into "
                "another folder."
            )
        if earlier and earlier.stopped_by != "interrupt":
            return earlier, "kept"
        if saved:
            settings = settings | {"seed": saved["settings"]["seed"]}  # it may have been drawn
            settings["read"] = saved["settings"]["read"]  # it may have been migrated
        job = Job(settings, wanted, self.folders, saved, folder)
        result = job.run(
            folder,
            extras=False,
            tell=lambda text: self._write("compiling", "") if text == COMPILING else None,
        )
        if result is None or result.stopped_by == "interrupt" or job.interrupted:
            raise KeyboardInterrupt
        if not job.written:
            raise InputError(job.failures[-1])
        return result, "done"

    def _write(self, name: str, text: str) -> None:
        with suppress(OSError):  # the sweep then counts this job as one that did not finish
            write_whole(self.journal / name, text)


def _stored(load: Any, folder: Path, name: str) -> Any:
    """What a file holds. A damaged one is set aside, and one from a newer version left alone."""
    if not (folder / name).exists():
        return None
    try:
        return load(folder)
    except DamagedFile:
        (folder / name).replace(folder / f"{name}.damaged")
        return None
