"""``--dry-run``: what a command would do. Nothing is written."""

import json
import sys
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

from omegaconf import DictConfig

from htga_deap.cli.exits import BAD_INPUT
from htga_deap.cli.folders import is_chosen
from htga_deap.cli.job import labels_note
from htga_deap.cli.sweep.journal import KEPT
from htga_deap.cli.sweep.planning import SweepRun
from htga_deap.cli.unchanged import EDITED_CODE, has_same_code, read_instance_of
from htga_deap.config import Configs, settings_of
from htga_deap.config.keys import check_keys
from htga_deap.errors import InputError
from htga_deap.flowshop.instance import Instance
from htga_deap.output.terminal import say, warn
from htga_deap.output.text import counted
from htga_deap.plugins import importing_from, jsonable
from htga_deap.quoting import without_keys
from htga_deap.results.result import Result
from htga_deap.search.search import Search

TO_RUN, FAULTY = "to run", "would fail"


class _Outlook(NamedTuple):
    state: str
    seconds: float | None = None
    cause: str = ""


def preview_sweep(configs: Configs, config: DictConfig, runs: list[SweepRun]) -> int:
    folder = Path(str(config.hydra.sweep.dir)).expanduser()
    is_there = is_chosen(config.hydra.sweep)
    forecast = _Forecast(configs)
    finished = {}
    for run in runs:
        if is_there and (result := run.finished(folder)) and run.planned:
            finished[run.number] = forecast.of_finished(run.planned.settings, result)
    outlooks = []
    for run in runs:
        if run.number in finished:
            outlooks.append(finished[run.number])
        else:
            outlooks.append(forecast.of(run.planned.settings) if run.planned else _Outlook(TO_RUN))
        _show(outlooks[-1], run.overrides)
    show_labels(runs)
    if not is_there:
        say("The sweep would get a new folder. To go on with one, name it as hydra.sweep.dir.")
    return _total(outlooks)


def show_labels(runs: list[SweepRun]) -> None:
    planned = [run.planned for run in runs if run.planned]
    if labels := {name for run in planned for name in run.settings["labels"] or ()}:
        say(labels_note(sorted(labels)))


def preview_trials(configs: Configs, config: DictConfig) -> int:
    say("The sweeper chooses its runs as it goes, so these are the most that it would make.")
    outlook = _Forecast(configs).of(settings_of(config))
    return _total([outlook] * config.hydra.sweeper.get("n_trials", 1))


def preview_single(configs: Configs, config: DictConfig) -> int:
    if config.resume is not None:
        raise InputError("--dry-run is for new runs and sweeps. Leave it out to resume.")
    return _total([_Forecast(configs).of(settings_of(config))])


class _Forecast:
    """It makes all the checks that a run makes, once for all the seeds of a variant."""

    def __init__(self, configs: Configs) -> None:
        self._folders = configs.module_folders()
        self._taken: dict[str, list[float]] = defaultdict(list)
        self._outlooks: dict[str, _Outlook] = {}
        self._latest: tuple[str, Instance] | None = None

    def of_finished(self, settings: dict[str, Any], result: Result) -> _Outlook:
        """The outlook of a finished run. Its time serves as the estimate for other seeds."""
        self._taken[_key(settings | {"seed": None})].append(result.seconds)
        try:
            with self._importing():
                is_current = has_same_code(result, settings)
        except InputError as error:
            return _Outlook(FAULTY, cause=str(error))
        return _Outlook(KEPT) if is_current else _Outlook(FAULTY, cause=EDITED_CODE)

    def of(self, settings: dict[str, Any]) -> _Outlook:
        key = _key(settings | {"seed": None})
        if key not in self._outlooks:
            try:
                limit = self._time_limit(settings)
                taken = self._taken[key]
                self._outlooks[key] = _Outlook(TO_RUN, fmean(taken) if taken else limit)
            except InputError as error:
                self._outlooks[key] = _Outlook(FAULTY, cause=str(error))
        return self._outlooks[key]

    def _time_limit(self, settings: dict[str, Any]) -> float | None:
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
        key = _key([settings[part] for part in ("instance", "read", "shop", "pin")])
        if self._latest is None or self._latest[0] != key:
            self._latest = key, read_instance_of(settings)
        return self._latest[1]


def _key(settings: Any) -> str:
    return json.dumps(settings, default=jsonable)


def _show(outlook: _Outlook, overrides: list[str]) -> None:
    time = "" if outlook.seconds is None else _in_words(outlook.seconds)
    say(f"{outlook.state:13}  {time:>12}  {without_keys(' '.join(overrides))}")


def _total(outlooks: list[_Outlook]) -> int:
    states = [outlook.state for outlook in outlooks]
    counts = {state: states.count(state) for state in (TO_RUN, KEPT, FAULTY)}
    parts = ", ".join(f"{count:,} {state}" for state, count in counts.items() if count)
    say(f"{counted(len(outlooks), 'run')}: {parts}. Nothing was written.")
    times = [outlook.seconds for outlook in outlooks if outlook.state == TO_RUN]
    known = [seconds for seconds in times if seconds is not None]
    if known:
        say(
            f"Search time for {counted(len(known), 'run')}, one after another: "
            f"{_in_words(sum(known))}. The longest takes {_in_words(max(known))}."
        )
    if unknown := len(times) - len(known):
        say(
            f"The time of {counted(unknown, 'run')} is unknown: there is no limit on seconds, and "
            "no finished seed to go by."
        )
    for cause in dict.fromkeys(outlook.cause for outlook in outlooks if outlook.cause):
        warn(f"Would fail: {cause}")
    return BAD_INPUT if counts[FAULTY] else 0


def _in_words(seconds: float) -> str:
    if seconds < 60:
        return f"{seconds:.3g} s"
    minutes, rest = divmod(round(seconds), 60)
    if minutes < 60:
        return f"{minutes} min {rest} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours:,} h {minutes} min"
