"""One run in its folder: search, checkpoints, interrupts and files."""

import math
from collections.abc import Callable, Iterable
from contextlib import chdir
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from htga_deap.cli.command import Command
from htga_deap.cli.exits import cannot_write
from htga_deap.cli.signals import interruptible, signals_calling
from htga_deap.cli.unchanged import check_code, read_instance_of, resumed_instance
from htga_deap.config.keys import check_keys
from htga_deap.errors import flag, number
from htga_deap.kernels.compiling import on_compile
from htga_deap.output.folder import PAGE, PICTURE, write_folder
from htga_deap.results.checkpoint import (
    EARLIER_READER,
    Checkpointer,
    evaluations_in,
    first_run_id,
    orders_in,
)
from htga_deap.results.result import Result, front_orders
from htga_deap.search.forecast import Forecast
from htga_deap.search.periodic import periodically
from htga_deap.search.search import Search
from htga_deap.search.warm_start import starting_orders

COMPILING = "Compiling for this machine. That takes up to 20 s, and is done once."

Tell = Callable[[str, str], None]  # takes the topic of a message, and the message


def labels_note(names: Iterable[str]) -> str:
    return f"Taken as labels, which change nothing: {', '.join(map(str, names))}."


class Job:
    """Making one checks everything that can be checked before the search.

    ``folders`` are where the user's modules are, the working folder first. ``command`` is the one
    that began the run. ``saved`` is the content of a checkpoint to go on from, and ``earlier`` the
    result beside it.
    """

    def __init__(
        self,
        settings: dict[str, Any],
        run_id: str,
        folders: list[str],
        command: Command | None,
        saved: dict[str, Any] | None = None,
        earlier: Result | None = None,
    ) -> None:
        check_keys(settings)
        self._every = settings["checkpoint"]["seconds"]
        if self._every is not None:
            number("checkpoint.seconds", self._every)
        self._wanted = {
            k: flag(f"output.{k}", v) for k, v in settings["output"].items() if v is not None
        }
        self.notes: list[str] = []
        self.failures: list[str] = []  # to write a file
        self.written: list[str] = []
        self.interrupted = False  # perhaps too late to cut the search short
        seeds = saved["seeds"] if saved else []
        if earlier and not (saved and earlier.instance.fingerprint == saved["fingerprint"]):
            earlier = None
        with chdir(folders[0]):
            if saved:
                instance = resumed_instance(settings, saved, earlier, command)
            else:
                instance = read_instance_of(settings)
            if settings["start_from"] is not None and not saved:
                seeds, note = starting_orders(settings["start_from"], instance)
                self.notes.append(note)
        if earlier and instance is earlier.instance:
            self.notes.append(
                f"{settings['instance']} now reads otherwise than when the run began. The run goes "
                "on with the jobs stored in its result.json."
            )
        if settings["objectives"] is None and not instance.has_due_dates:
            self.notes.append("Without due dates, the objectives are makespan and total_flowtime.")
        if settings["labels"]:
            self.notes.append(labels_note(settings["labels"]))
        self.search = Search(instance, settings, seeds=seeds)
        self.notes += self.search.notes
        if saved:
            with chdir(folders[0]):
                check_code(self.search.code_version, self.search.config, saved, earlier)
            self._recall(saved, earlier)
        self._content: dict[str, Any] = {
            "settings": self.search.config,
            "fingerprint": instance.fingerprint,
            "run_id": run_id,
            "folders": folders,
            "jobs": instance.jobs,
            "command": command,
            "first_run_id": first_run_id(saved) if saved else run_id,
            "code_version": self.search.code_version,
            "seeds": seeds,
            "state": saved and saved["state"],
        }
        if saved and EARLIER_READER in saved:
            self._content[EARLIER_READER] = True

    def _recall(self, saved: dict[str, Any], result: Result | None) -> None:
        """Keep the sequences of the old checkpoint and result, as this run will replace both."""
        findings = self.search.findings
        findings.recall(orders_in(saved), evaluations_in(saved))
        if result:
            findings.recall(front_orders(result), result.evaluations)

    @property
    def resumable(self) -> bool:
        return self._every is not None

    def views(self, by_default: bool) -> list[str]:
        """The file names of the page and the picture, if the settings or ``by_default`` ask."""
        keys = {PAGE: "report", PICTURE: "pictures"}
        return [name for name, key in keys.items() if self._wanted.get(key, by_default)]

    def run(self, folder: Path, extras: bool, tell: Tell) -> Result | None:
        """Search and write the files; ``extras`` is the default for the picture and the report.

        There is no result if an interrupt came before the first schedule.
        """
        search = self.search

        def failed(error: OSError) -> None:
            if not self.failures:
                tell("writing", cannot_write(error))
            self.failures.append(cannot_write(error))

        every = math.inf if self._every is None else self._every
        checkpointer = Checkpointer(folder, every, self._content, search.findings, failed)
        if self.resumable:
            checkpointer.write()
            search.observers.append(checkpointer)
        announce = cache(lambda: tell("compiling", COMPILING))  # only once
        forecast = Forecast(search, lambda warning: tell("slow", self._with_advice(warning)))
        try:
            with (
                periodically(checkpointer.write_if_due),
                periodically(forecast.check),
                interruptible(search.interrupt),
                on_compile(announce),
            ):
                search.evolve(self._content["state"])
        except KeyboardInterrupt:
            search.interrupt()
            self.interrupted = True
        with signals_calling(self._note_interrupt):
            result = self._conclude(checkpointer)
            if result is None:
                return None
            views = self.views(extras)
            if result.stopped_by == "interrupt":  # an interrupt should not wait for the drawing
                views = [view for view in views if view != PICTURE]
            try:
                self.written = write_folder(result, folder, views)
            except OSError as error:
                failed(error)
        return result

    def _with_advice(self, warning: str) -> str:
        if self.search.config["algorithm"] == "tuned":
            return warning
        return f"{warning} algorithm=tuned makes the most of a short time."

    def _conclude(self, checkpointer: Checkpointer) -> Result | None:
        """Make the result, and write the last checkpoint even if that fails."""
        search = self.search
        if self.resumable and search.stopped_by != "interrupt":
            checkpointer.remember(search)
        try:
            if not search.run.front:
                return None
            return replace(search.result(), run_id=self._content["run_id"])
        finally:
            if self.resumable:
                checkpointer.write()

    def _note_interrupt(self, *_: Any) -> None:
        self.interrupted = True
