"""``--dry-run``: showing what a command would do, without writing anything."""

import json
import sys
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

from omegaconf import DictConfig

from htga_deap.cli.edit_checks import EDITED_CODE, has_same_code, read_instance_of
from htga_deap.cli.exits import BAD_INPUT
from htga_deap.cli.folders import has_fixed_dir
from htga_deap.cli.runner import labels_note
from htga_deap.cli.sweep.journal import ALREADY_THERE
from htga_deap.cli.sweep.planning import SweepRun
from htga_deap.config import Configs, settings_of
from htga_deap.config.keys import check_keys
from htga_deap.errors import InputError
from htga_deap.flowshop.instance import Instance
from htga_deap.output.terminal import say, warn
from htga_deap.output.text import counted
from htga_deap.plugins import importing_from, jsonable
from htga_deap.quoting import decode_names
from htga_deap.results.result import Result
from htga_deap.search.search import Search

TO_RUN, WOULD_FAIL = "to run", "would fail"


class _RunPreview(NamedTuple):
    """What would happen to one run: its state, its estimated seconds, and why it would fail."""

    state: str
    seconds: float | None = None
    cause: str = ""


def preview_sweep(configs: Configs, config: DictConfig, runs: list[SweepRun]) -> int:
    """Print each run's state and estimated time, then the totals, and return the exit status.

    Args:
        configs: The source of the folders with the user's modules.
        config: The sweep's composed config.
        runs: The sweep's planned runs.
    """
    folder = Path(str(config.hydra.sweep.dir)).expanduser()
    has_fixed_folder = has_fixed_dir(config.hydra.sweep)
    previewer = _Previewer(configs)
    finished = {}
    for run in runs:
        if has_fixed_folder and (result := run.finished(folder)) and run.planned:
            finished[run.number] = previewer.preview_finished(run.planned.settings, result)
    previews = []
    for run in runs:
        if run.number in finished:
            previews.append(finished[run.number])
        else:
            previews.append(
                previewer.preview(run.planned.settings) if run.planned else _RunPreview(TO_RUN)
            )
        _print_run(previews[-1], run.overrides)
    show_labels(runs)
    if not has_fixed_folder:
        say(
            "The sweep would get a new folder. To continue an earlier sweep, give its folder "
            "as hydra.sweep.dir."
        )
    return _print_totals(previews)


def show_labels(runs: list[SweepRun]) -> None:
    """Print which added keys are treated as labels, if there are any.

    Args:
        runs: The sweep's planned runs.
    """
    planned = [run.planned for run in runs if run.planned]
    if labels := {name for run in planned for name in run.settings["labels"] or ()}:
        say(labels_note(sorted(labels)))


def preview_trials(configs: Configs, config: DictConfig) -> int:
    """Print upper limits for a sweep whose sweeper chooses the runs, and return the exit status.

    Args:
        configs: The source of the folders with the user's modules.
        config: The sweep's composed config.
    """
    say("The sweeper chooses its runs during the sweep, so these numbers are upper limits.")
    preview = _Previewer(configs).preview(settings_of(config))
    return _print_totals([preview] * config.hydra.sweeper.get("n_trials", 1))


def preview_single(configs: Configs, config: DictConfig) -> int:
    """Check one run and print its estimated time, and return the exit status.

    Args:
        configs: The source of the folders with the user's modules.
        config: The run's composed config.
    """
    if config.resume is not None:
        raise InputError("--dry-run is for new runs and sweeps. Leave it out to resume.")
    return _print_totals([_Previewer(configs).preview(settings_of(config))])


class _Previewer:
    """A checker and time estimator for runs. Runs that differ only in seed are checked once."""

    def __init__(self, configs: Configs) -> None:
        self._folders = configs.module_folders()
        self._finished_seconds: dict[str, list[float]] = defaultdict(list)
        self._previews: dict[str, _RunPreview] = {}
        self._cached_instance: tuple[str, Instance] | None = None

    def preview_finished(self, settings: dict[str, Any], result: Result) -> _RunPreview:
        """Preview a finished run, and record its time as an estimate for other seeds."""
        self._finished_seconds[_cache_key(settings | {"seed": None})].append(result.seconds)
        try:
            with self._importing():
                is_current = has_same_code(result, settings)
        except InputError as error:
            return _RunPreview(WOULD_FAIL, cause=str(error))
        return (
            _RunPreview(ALREADY_THERE) if is_current else _RunPreview(WOULD_FAIL, cause=EDITED_CODE)
        )

    def preview(self, settings: dict[str, Any]) -> _RunPreview:
        """Preview a run that has no result yet."""
        key = _cache_key(settings | {"seed": None})
        if key not in self._previews:
            try:
                limit = self._time_limit(settings)
                finished_seconds = self._finished_seconds[key]
                self._previews[key] = _RunPreview(
                    TO_RUN, fmean(finished_seconds) if finished_seconds else limit
                )
            except InputError as error:
                self._previews[key] = _RunPreview(WOULD_FAIL, cause=str(error))
        return self._previews[key]

    def _time_limit(self, settings: dict[str, Any]) -> float | None:
        """Make the checks that precede a search, and return the limit on seconds."""
        check_keys(settings)
        with self._importing():
            return Search(self._instance(settings), settings).settings.limits.seconds

    @contextmanager
    def _importing(self) -> Iterator[None]:
        """Let the user's modules be imported, without writing their bytecode."""
        before, sys.dont_write_bytecode = sys.dont_write_bytecode, True
        try:
            with importing_from(*self._folders):
                yield
        finally:
            sys.dont_write_bytecode = before

    def _instance(self, settings: dict[str, Any]) -> Instance:
        """Read a run's instance, or reuse the previous run's if it is the same."""
        key = _cache_key([settings[part] for part in ("instance", "read", "shop", "pin")])
        if self._cached_instance is None or self._cached_instance[0] != key:
            self._cached_instance = key, read_instance_of(settings)
        return self._cached_instance[1]


def _cache_key(settings: Any) -> str:
    return json.dumps(settings, default=jsonable)


def _print_run(preview: _RunPreview, overrides: list[str]) -> None:
    time = "" if preview.seconds is None else _format_duration(preview.seconds)
    say(f"{preview.state:13}  {time:>12}  {decode_names(' '.join(overrides))}")


def _print_totals(previews: list[_RunPreview]) -> int:
    """Print the counts, the total time and the causes of failure, and return the exit status."""
    states = [preview.state for preview in previews]
    counts = {state: states.count(state) for state in (TO_RUN, ALREADY_THERE, WOULD_FAIL)}
    parts = ", ".join(f"{count:,} {state}" for state, count in counts.items() if count)
    say(f"{counted(len(previews), 'run')}: {parts}. Nothing was written.")
    times = [preview.seconds for preview in previews if preview.state == TO_RUN]
    known = [seconds for seconds in times if seconds is not None]
    if known:
        say(
            f"Search time for {counted(len(known), 'run')}, one after another: "
            f"{_format_duration(sum(known))}. The longest takes {_format_duration(max(known))}."
        )
    if unknown := len(times) - len(known):
        say(
            f"The time of {counted(unknown, 'run')} is unknown: there is no limit on seconds, and "
            "no finished run with another seed to estimate it from."
        )
    for cause in dict.fromkeys(preview.cause for preview in previews if preview.cause):
        warn(f"Would fail: {cause}")
    return BAD_INPUT if counts[WOULD_FAIL] else 0


def _format_duration(seconds: float) -> str:
    if seconds < 60:
        return f"{seconds:.3g} s"
    minutes, rest = divmod(round(seconds), 60)
    if minutes < 60:
        return f"{minutes} min {rest} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours:,} h {minutes} min"
