"""``htga -m``: a sweep with one progress line and a closing summary."""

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
from htga_deap.cli.callbacks import OwnCallbacks
from htga_deap.cli.folders import is_chosen, new_folder
from htga_deap.cli.signals import raise_interrupt, signals_calling
from htga_deap.cli.sweep.expansion import runs_of, spelt_out
from htga_deap.cli.sweep.journal import KEPT, Entry, Journal
from htga_deap.cli.sweep.planning import SweepRun, plan_runs
from htga_deap.cli.sweep.preview import preview_sweep, preview_trials, show_labels
from htga_deap.cli.sweep.summary import compare_shops, summarise
from htga_deap.cli.sweep.task import SweepTask
from htga_deap.config import Configs, typed_overrides
from htga_deap.errors import InputError, whole
from htga_deap.files import write_whole
from htga_deap.output.terminal import say
from htga_deap.output.text import counted
from htga_deap.plugins import importing_from
from htga_deap.quoting import quoted
from htga_deap.readers.questions import Question
from htga_deap.results.planned import save_planned


def run_sweep(configs: Configs, overrides: list[str], dry: bool) -> int:
    if value_of("resume", overrides):
        raise InputError("To go on with a sweep, repeat its command with the same hydra.sweep.dir.")
    overrides = spelt_out(configs, overrides)
    config = configs.compose(overrides, RunMode.MULTIRUN)
    is_listed = config.hydra.sweeper._target_.endswith("BasicSweeper")
    runs = runs_of(configs, config, overrides) if is_listed else []
    if "n_trials" in config.hydra.sweeper:
        whole("hydra.sweeper.n_trials", config.hydra.sweeper.n_trials, 1)
    if dry and is_listed:
        return preview_sweep(configs, config, plan_runs(configs, config, runs))
    if dry:
        return preview_trials(configs, config)
    folders = configs.module_folders()
    context = HydraContext(configs.loader, OwnCallbacks(config, folders))
    folder = _made_folder(config)
    overrides = [entry for entry in overrides if not entry.startswith("hydra.sweep.dir=")]
    overrides.append(f"hydra.sweep.dir={quoted(str(folder))}")
    config = configs.compose(overrides, RunMode.MULTIRUN)
    with importing_from(*folders):
        return _Sweep(config, context, folder, folders, plan_runs(configs, config, runs)).run()


def _made_folder(config: DictConfig) -> Path:
    folder = Path(str(config.hydra.sweep.dir)).expanduser()
    with exits.writing():
        folder = folder if is_chosen(config.hydra.sweep) else new_folder(folder)
        folder.mkdir(parents=True, exist_ok=True)
    return folder


class _Sweep:
    """Without ``runs``, a sweeper such as Optuna chooses them as it goes, by their scores."""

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
        self._entries: list[Entry] = []
        with exits.writing():
            if runs:
                write_whole(folder / "multirun.yaml", OmegaConf.to_yaml(config))
                save_planned([run.planned for run in runs if run.planned], folder)
            self._journal = Journal(folder)
        self._task = SweepTask(self._journal, module_folders, scored=not runs)

    def run(self) -> int:
        total = len(self._runs) or self._config.hydra.sweeper.get("n_trials", 0)
        amount = counted(total, "run") if self._runs else f"up to {counted(total, 'run')}"
        say(f"Sweeping {amount if total else 'runs'} into {self._folder}")
        show_labels(self._runs)
        stop = self._launch(total)
        if not self._runs:
            self._record_trials()
        if stop is None:
            self._ask_the_common_question()
            if self._runs:
                compare_shops(self._entries, self._folder)
            else:
                total = len(self._entries)  # a grid may be complete after fewer
        is_whole = summarise(self._entries, total, self._folder, stop)
        if isinstance(stop, KeyboardInterrupt):
            return exits.INTERRUPTED
        return 0 if is_whole and stop is None else exits.FAILED

    def _launch(self, total: int) -> BaseException | None:
        """Returns what cut it short, if anything did."""
        callbacks = self._context.callbacks
        about = {"config": self._config, "config_name": self._config.hydra.job.config_name}
        callbacks.on_multirun_start(**about)
        try:
            with signals_calling(raise_interrupt), self._journal.following(self._entries, total):
                if self._runs:
                    self._launch_runs()
                else:
                    self._launch_trials()
        except (Exception, KeyboardInterrupt) as error:  # a launcher's own, or a worker was killed
            if isinstance(error, HydraException | InputError) and not self._entries:
                raise
            return error
        finally:
            callbacks.on_multirun_end(**about)
        return None

    def _launch_runs(self) -> None:
        launcher = Plugins.instance().instantiate_launcher(**self._plugin_arguments)
        size = self._config.hydra.sweeper.max_batch_size
        size = len(self._runs) if size is None else whole("hydra.sweeper.max_batch_size", size, 1)
        for first in range(0, len(self._runs), size):
            batch = self._runs[first : first + size]
            if "submitit" in self._config.hydra.launcher._target_:
                self._submit(launcher, batch)
            else:
                jobs = launcher.launch([run.overrides for run in batch], initial_job_idx=first)
                for job in jobs:
                    _ = job.return_value  # raises what the job raised

    def _submit(self, launcher: Any, batch: list[SweepRun]) -> None:
        """A run that is already there need not wait in a queue to find that out."""
        from htga_deap.cli.sweep.cluster import submit_and_wait

        if "mode" in self._config.hydra.sweep:
            self._folder.chmod(int(str(self._config.hydra.sweep.mode), 8))
        lacking = []
        for run in batch:
            if run.is_kept(self._folder):
                self._entries.append(Entry(run.overrides, KEPT))
            else:
                lacking.append(run)
        submit_and_wait(launcher, lacking)

    def _launch_trials(self) -> None:
        if "optuna" in self._config.hydra.sweeper._target_:
            import optuna

            optuna.logging.set_verbosity(logging.WARNING)
        sweeper = Plugins.instance().instantiate_sweeper(**self._plugin_arguments)
        sweeper.sweep(typed_overrides(self._config.hydra))

    @property
    def _plugin_arguments(self) -> dict[str, Any]:
        return {"config": self._config, "hydra_context": self._context, "task_function": self._task}

    def _record_trials(self) -> None:
        with suppress(OSError):  # the summary still tells
            save_planned([entry.planned for entry in self._entries if entry.planned], self._folder)

    def _ask_the_common_question(self) -> None:
        """Its answer then serves the whole sweep."""
        questions: list[Any] = [entry.question for entry in self._entries]
        if questions and all(one and one == questions[0] for one in questions):
            raise Question(*questions[0])
