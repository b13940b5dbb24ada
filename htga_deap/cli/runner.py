"""Carrying out one run in its folder: the search, checkpoints, interrupts and output files."""

import math
from collections.abc import Callable, Iterable
from contextlib import chdir
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from htga_deap.cli.command import Command
from htga_deap.cli.edit_checks import check_code, read_instance_of, resumed_instance
from htga_deap.cli.exits import write_error_message
from htga_deap.cli.signals import handle_interrupts, interruptible
from htga_deap.config.keys import check_keys
from htga_deap.errors import check_bool, check_number
from htga_deap.kernels.runtime.compile_events import on_compile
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

COMPILING = "Compiling for this machine. This takes up to a minute, and is needed only once."

Notify = Callable[[str, str], None]  # called with a topic and a message for the user


def labels_note(names: Iterable[str]) -> str:
    """Return the message that says which keys were treated as labels.

    A label is a note that tells runs apart. The user adds it with ``+KEY=VALUE``.

    Args:
        names: The names of the labels.
    """
    return f"Recorded as labels, which do not affect the search: {', '.join(map(str, names))}."


class Runner:
    """One run of the ``htga`` command, alone or in a sweep, new or resumed.

    The constructor reads the instance and makes every check that is possible before the search. It
    writes no file of the run.

    Args:
        settings: The run's settings.
        run_id: The hash of the settings and input files, which is stored with the result.
        folders: The folders that may contain the user's modules. The first is the working folder,
            from which relative paths start.
        command: The command that started the run, or None if there is no record of it.
        saved: The content of the checkpoint to resume from, or None for a new run.
        earlier: The result stored with that checkpoint, if any. It is ignored if it is for another
            instance.

    Attributes:
        search: The search, ready to start.
        notes: Messages to show to the user before the search.
        failures: One message for each failure to write a file.
        written: The names of the output files that ``run`` wrote.
        interrupted: Whether an interrupt arrived, even if it came after the search had ended.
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
        self._checkpoint_seconds = settings["checkpoint"]["seconds"]
        if self._checkpoint_seconds is not None:
            check_number("checkpoint.seconds", self._checkpoint_seconds)
        self._output_flags = {
            key: check_bool(f"output.{key}", value)
            for key, value in settings["output"].items()
            if value is not None
        }
        self.notes: list[str] = []
        self.failures: list[str] = []
        self.written: list[str] = []
        self.interrupted = False
        start_orders = saved["seeds"] if saved else []
        if earlier and not (saved and earlier.instance.fingerprint == saved["fingerprint"]):
            earlier = None
        with chdir(folders[0]):
            if saved:
                instance = resumed_instance(settings, saved, earlier, command)
            else:
                instance = read_instance_of(settings)
            if settings["start_from"] is not None and not saved:
                start_orders, note = starting_orders(
                    settings["start_from"], instance, settings["encoding"]
                )
                self.notes.append(note)
        if earlier and instance is earlier.instance:
            self.notes.append(
                f"Reading {settings['instance']} does not give the jobs with which the run began, "
                "perhaps because htga-deap was updated. The run continues with the jobs stored in "
                "its result.json."
            )
        if settings["objectives"] is None and not instance.has_due_dates:
            self.notes.append("Without due dates, the objectives are makespan and total_flowtime.")
        if settings["labels"]:
            self.notes.append(labels_note(settings["labels"]))
        self.search = Search(instance, settings, start_orders=start_orders)
        self.notes += self.search.notes
        if saved:
            with chdir(folders[0]):
                check_code(self.search.code_version, self.search.config, saved, earlier)
            self._keep_earlier_sequences(saved, earlier)
        self._checkpoint_content: dict[str, Any] = {
            "settings": self.search.config,
            "fingerprint": instance.fingerprint,
            "run_id": run_id,
            "folders": folders,
            "jobs": instance.jobs,
            "command": command,
            "first_run_id": first_run_id(saved) if saved else run_id,
            "code_version": self.search.code_version,
            "seeds": start_orders,
            "state": saved and saved["state"],
        }
        if saved and EARLIER_READER in saved:
            self._checkpoint_content[EARLIER_READER] = True

    def _keep_earlier_sequences(self, saved: dict[str, Any], result: Result | None) -> None:
        """Keep the sequences of the old checkpoint and result, which this run will overwrite."""
        pending = self.search.pending  # sequences that are saved alongside the search's state
        pending.keep_earlier(orders_in(saved), evaluations_in(saved))
        if result:
            pending.keep_earlier(front_orders(result), result.evaluations)

    @property
    def resumable(self) -> bool:
        """Whether the run writes checkpoints."""
        return self._checkpoint_seconds is not None

    def views(self, by_default: bool) -> list[str]:
        """Return which of the optional files report.html and front.png (the *views*) to write.

        Args:
            by_default: Whether to write a file for which ``output.*`` is not set.
        """
        keys = {PAGE: "report", PICTURE: "pictures"}
        return [name for name, key in keys.items() if self._output_flags.get(key, by_default)]

    def run(self, folder: Path, views_by_default: bool, notify: Notify) -> Result | None:
        """Run the search, and write its checkpoints and output files.

        Args:
            folder: The run's folder.
            views_by_default: Whether to write report.html and front.png if ``output.*`` is not set.
            notify: Called with the topic and the text of each message that arises during the run.

        Returns:
            The result, or None if an interrupt came before the first schedule was found.
        """
        search = self.search

        def on_write_error(error: OSError) -> None:
            if not self.failures:
                notify("writing", write_error_message(error))
            self.failures.append(write_error_message(error))

        interval = math.inf if self._checkpoint_seconds is None else self._checkpoint_seconds
        checkpointer = Checkpointer(
            folder, interval, self._checkpoint_content, search.pending, on_write_error
        )
        if self.resumable:
            checkpointer.write()
            search.observers.append(checkpointer)
        announce_compiling_once = cache(lambda: notify("compiling", COMPILING))
        forecast = Forecast(search, lambda warning: notify("slow", self._with_advice(warning)))
        try:
            with (
                periodically(checkpointer.write_if_due),
                periodically(forecast.check),
                interruptible(search.interrupt),
                on_compile(announce_compiling_once),
            ):
                search.evolve(self._checkpoint_content["state"])
        except KeyboardInterrupt:
            search.interrupt()
            self.interrupted = True
        with handle_interrupts(self._note_interrupt):
            result = self._finish(checkpointer)
            if result is None:
                return None
            views = self.views(views_by_default)
            if result.stopped_by == "interrupt":  # an interrupt should not wait for the drawing
                views = [view for view in views if view != PICTURE]
            try:
                self.written = write_folder(result, folder, views)
            except OSError as error:
                on_write_error(error)
        return result

    def _with_advice(self, warning: str) -> str:
        """Add the advice to use algorithm=tuned to a warning, unless the run already uses it."""
        if self.search.config["algorithm"] == "tuned":
            return warning
        return f"{warning} For better results in a short time, use algorithm=tuned."

    def _finish(self, checkpointer: Checkpointer) -> Result | None:
        """Return the result, and write the last checkpoint even if building the result fails."""
        search = self.search
        if self.resumable and search.stopped_by != "interrupt":
            checkpointer.copy_state(search)
        try:
            if not search.run.front:
                return None
            return replace(search.result(), run_id=self._checkpoint_content["run_id"])
        finally:
            if self.resumable:
                checkpointer.write()

    def _note_interrupt(self, *_: Any) -> None:
        self.interrupted = True
