"""``htga -m``: running a sweep, with one progress line and a summary at the end."""

import logging
from contextlib import suppress
from pathlib import Path
from typing import Any

from hydra.core.plugins import Plugins
from hydra.errors import HydraException
from hydra.types import HydraContext, RunMode
from omegaconf import DictConfig, OmegaConf

from htga_deap.cli import exits
from htga_deap.cli.arguments import value_of
from htga_deap.cli.callbacks import CustomCallbacks
from htga_deap.cli.folders import has_fixed_dir, new_folder
from htga_deap.cli.signals import handle_interrupts, raise_interrupt
from htga_deap.cli.sweep.expansion import expand_runs, expand_shorthands
from htga_deap.cli.sweep.journal import ALREADY_THERE, Journal, JournalEntry
from htga_deap.cli.sweep.planning import SweepRun, plan_runs
from htga_deap.cli.sweep.preview import preview_sweep, preview_trials, show_labels
from htga_deap.cli.sweep.summary import compare_shops, summarise
from htga_deap.cli.sweep.task import SweepTask
from htga_deap.config import Configs, typed_overrides
from htga_deap.errors import InputError, check_integer
from htga_deap.files import write_atomically
from htga_deap.output.terminal import say
from htga_deap.output.text import counted
from htga_deap.plugins import importing_from
from htga_deap.quoting import quoted
from htga_deap.readers.questions import Question
from htga_deap.results.planned import save_planned


def run_sweep(configs: Configs, overrides: list[str], dry_run: bool) -> int:
    """Run or preview a sweep, and return the exit status.

    Args:
        configs: The source of the configs, and of the folders with the user's modules.
        overrides: The ``key=value`` arguments, which may list several values each.
        dry_run: Whether only to list the runs, without starting them.
    """
    if value_of("resume", overrides):
        raise InputError("To continue a sweep, repeat its command with the same hydra.sweep.dir.")
    overrides = expand_shorthands(configs, overrides)
    config = configs.compose(overrides, RunMode.MULTIRUN)
    is_basic_sweeper = config.hydra.sweeper._target_.endswith("BasicSweeper")
    runs = expand_runs(configs, config, overrides) if is_basic_sweeper else []
    if "n_trials" in config.hydra.sweeper:
        check_integer("hydra.sweeper.n_trials", config.hydra.sweeper.n_trials, 1)
    if dry_run and is_basic_sweeper:
        return preview_sweep(configs, config, plan_runs(configs, config, runs))
    if dry_run:
        return preview_trials(configs, config)
    folders = configs.module_folders()
    context = HydraContext(configs.loader, CustomCallbacks(config, folders))
    folder = _make_folder(config)
    overrides = [entry for entry in overrides if not entry.startswith("hydra.sweep.dir=")]
    overrides.append(f"hydra.sweep.dir={quoted(str(folder))}")
    config = configs.compose(overrides, RunMode.MULTIRUN)
    with importing_from(*folders):
        return _Sweep(config, context, folder, folders, plan_runs(configs, config, runs)).run()


def _make_folder(config: DictConfig) -> Path:
    """Create the sweep's folder, or reuse it if the user named it."""
    folder = Path(str(config.hydra.sweep.dir)).expanduser()
    with exits.writing():
        folder = folder if has_fixed_dir(config.hydra.sweep) else new_folder(folder)
        folder.mkdir(parents=True, exist_ok=True)
    return folder


class _Sweep:
    """A sweep that is ready to launch.

    Usually ``runs`` lists all its runs in advance. If it is empty, a sweeper such as Optuna chooses
    each run from the scores of earlier ones, and those runs are called *trials*.
    """

    def __init__(
        self,
        config: DictConfig,
        context: HydraContext,
        folder: Path,
        module_folders: list[str],
        runs: list[SweepRun],
    ) -> None:
        self._config = config
        self._context = context
        self._folder = folder
        self._runs = runs
        self._entries: list[JournalEntry] = []
        with exits.writing():
            if runs:
                write_atomically(folder / "multirun.yaml", OmegaConf.to_yaml(config))
                save_planned([run.planned for run in runs if run.planned], folder)
            self._journal = Journal(folder)
        self._task = SweepTask(self._journal, module_folders, scored=not runs)

    def run(self) -> int:
        """Launch the runs, print the summary, and return the exit status."""
        total = len(self._runs) or self._config.hydra.sweeper.get("n_trials", 0)
        amount = counted(total, "run") if self._runs else f"up to {counted(total, 'run')}"
        say(f"Sweeping {amount if total else 'runs'} into {self._folder}")
        show_labels(self._runs)
        stopped_by = self._launch(total)
        if not self._runs:
            self._record_trials()
        if stopped_by is None:
            self._raise_common_question()
            if self._runs:
                compare_shops(self._entries, self._folder)
            else:
                total = len(self._entries)  # a grid search may need fewer than n_trials
        is_complete = summarise(self._entries, total, self._folder, stopped_by)
        if isinstance(stopped_by, KeyboardInterrupt):
            return exits.INTERRUPTED
        return 0 if is_complete and stopped_by is None else exits.FAILED

    def _launch(self, total: int) -> BaseException | None:
        """Launch all runs, and return the exception that ended the sweep early, or None."""
        callbacks = self._context.callbacks
        arguments = {"config": self._config, "config_name": self._config.hydra.job.config_name}
        callbacks.on_multirun_start(**arguments)
        try:
            with handle_interrupts(raise_interrupt), self._journal.collecting(self._entries, total):
                if self._runs:
                    self._launch_runs()
                else:
                    self._launch_trials()
        except (Exception, KeyboardInterrupt) as error:  # the launcher failed, or a process died
            if isinstance(error, HydraException | InputError) and not self._entries:
                raise
            return error
        finally:
            callbacks.on_multirun_end(**arguments)
        return None

    def _launch_runs(self) -> None:
        """Pass the planned runs to the launcher, in batches of ``max_batch_size``."""
        launcher = Plugins.instance().instantiate_launcher(**self._plugin_arguments)
        size = self._config.hydra.sweeper.max_batch_size
        size = (
            len(self._runs)
            if size is None
            else check_integer("hydra.sweeper.max_batch_size", size, 1)
        )
        for first in range(0, len(self._runs), size):
            batch = self._runs[first : first + size]
            if "submitit" in self._config.hydra.launcher._target_:
                self._submit(launcher, batch)
            else:
                jobs = launcher.launch([run.overrides for run in batch], initial_job_idx=first)
                for job in jobs:
                    _ = job.return_value  # re-raises the Hydra job's exception

    def _submit(self, launcher: Any, batch: list[SweepRun]) -> None:
        """Submit runs through submitit, except finished ones, which need not wait in a queue."""
        from htga_deap.cli.sweep.cluster import submit_and_wait

        if "mode" in self._config.hydra.sweep:
            self._folder.chmod(int(str(self._config.hydra.sweep.mode), 8))
        missing = []
        for run in batch:
            if run.is_reusable(self._folder):
                self._entries.append(JournalEntry(run.overrides, ALREADY_THERE))
            else:
                missing.append(run)
        submit_and_wait(launcher, missing)

    def _launch_trials(self) -> None:
        """Let the sweeper choose and launch the runs."""
        if "optuna" in self._config.hydra.sweeper._target_:
            import optuna

            optuna.logging.set_verbosity(logging.WARNING)
        sweeper = Plugins.instance().instantiate_sweeper(**self._plugin_arguments)
        sweeper.sweep(typed_overrides(self._config.hydra))

    @property
    def _plugin_arguments(self) -> dict[str, Any]:
        return {"config": self._config, "hydra_context": self._context, "task_function": self._task}

    def _record_trials(self) -> None:
        """List the trials in a file sweep-*.json, from which a report tells which runs failed."""
        with suppress(OSError):  # the summary still lists the outcomes
            save_planned([entry.planned for entry in self._entries if entry.planned], self._folder)

    def _raise_common_question(self) -> None:
        """If all runs stopped at the same question about an ambiguous table, ask it once."""
        questions: list[Any] = [entry.question for entry in self._entries]
        if questions and all(question and question == questions[0] for question in questions):
            raise Question(*questions[0])
