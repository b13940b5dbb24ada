"""``htga -m``: a sweep with one progress line and a closing summary."""

import json
import logging
import math
import shlex
import shutil
import tempfile
import threading
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from hydra._internal.hydra import Hydra
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.errors import HydraException
from hydra.types import RunMode
from omegaconf import DictConfig

from htga_deap.cli.arguments import value_of
from htga_deap.cli.exits import FAILED, INTERRUPTED, cannot_write
from htga_deap.cli.folders import is_chosen, new_folder
from htga_deap.cli.job import COMPILING
from htga_deap.cli.progress import progress_bar
from htga_deap.cli.signals import raise_interrupt, signals_calling
from htga_deap.cli.sweep.task import SweepTask
from htga_deap.config import Configs
from htga_deap.errors import InputError
from htga_deap.output.terminal import say, warn
from htga_deap.output.text import counted
from htga_deap.quoting import quoted, without_keys
from htga_deap.readers import list_instances
from htga_deap.readers.questions import Question

Entry = dict[str, Any]
MOST_LISTED = 20  # failed runs of one cause


def run_sweep(hydra: Hydra, configs: Configs, overrides: list[str]) -> int:
    if value_of("resume", overrides):
        raise InputError("To go on with a sweep, repeat its command with the same hydra.sweep.dir.")
    overrides = [
        _every_instance(configs, overrides) if entry == "read.pick='all'" else entry
        for entry in overrides
    ]
    config = configs.compose(overrides, RunMode.MULTIRUN)
    total = _count_runs(configs, config, overrides)
    tuning = "n_trials" in config.hydra.sweeper
    folder = Path(str(config.hydra.sweep.dir)).expanduser()
    try:
        folder = folder if is_chosen(config.hydra.sweep) else new_folder(folder)
        folder.mkdir(parents=True, exist_ok=True)
        journal = Path(tempfile.mkdtemp(prefix=".journal-", dir=folder)).absolute()
    except OSError as error:
        raise InputError(cannot_write(error)) from None
    overrides = [entry for entry in overrides if not entry.startswith("hydra.sweep.dir=")]
    overrides.append(f"hydra.sweep.dir={quoted(str(folder))}")
    # Only Hydra's basic sweeper has no use for scores.
    task = SweepTask(
        journal, configs.module_folders(), "basic" not in config.hydra.sweeper._target_
    )
    if "optuna" in config.hydra.sweeper._target_:
        import optuna

        optuna.logging.set_verbosity(logging.WARNING)

    say(f"Sweeping {counted(total, 'run')} into {folder}")
    entries: dict[str, Entry] = {}
    stop: BaseException | None = None
    try:
        with signals_calling(raise_interrupt), _following(journal, entries, total):
            hydra.multirun("htga", task, overrides)
    except (Exception, KeyboardInterrupt) as error:  # a launcher's own, or a worker was killed
        if isinstance(error, HydraException) and not entries:
            raise
        stop = error
    finally:
        shutil.rmtree(journal, ignore_errors=True)
    questions: list[Any] = [entry.get("question") for entry in entries.values()]
    if stop is None and questions and all(one and one == questions[0] for one in questions):
        raise Question(*questions[0])  # the answer then serves the whole sweep
    if stop is None and not tuning:
        _compare_shops(list(entries.values()), folder)
    return _summarise(list(entries.values()), total, folder, stop, tuning)


def _compare_shops(entries: list[Entry], folder: Path) -> None:
    """If the shop was swept, its fronts are the answer."""
    finished = [entry["overrides"] for entry in entries if entry["outcome"] != "failed"]
    shops = {tuple(part for part in own if part.startswith(("shop", "pin"))) for own in finished}
    if len(shops) > 1:
        from htga_deap.cli.report import show_shops
        from htga_deap.study.runs import load_study

        with suppress(InputError):  # a launcher may have put the runs elsewhere
            show_shops(load_study([folder]))
        say()


def _every_instance(configs: Configs, overrides: list[str]) -> str:
    named = [entry for entry in overrides if entry.startswith("instance=")]
    if not named or "','" in named[-1]:
        raise InputError("read.pick=all needs one file as instance=FILE.")
    names = list_instances(configs.compose(named).instance)
    return f"read.pick={','.join(map(quoted, names))}"


def _count_runs(configs: Configs, config: DictConfig, overrides: list[str]) -> int:
    sweeper = config.hydra.sweeper
    if "n_trials" in sweeper:
        return int(sweeper.n_trials)
    listed = [f"{key}={value}" for key, value in (sweeper.get("params") or {}).items()]
    parsed = OverridesParser.create(configs.loader).parse_overrides(listed + overrides)
    sizes = {
        o.get_key_element(): len([*o.sweep_iterator()]) if o.is_discrete_sweep() else 1
        for o in parsed
    }
    return math.prod(sizes.values())


@contextmanager
def _following(journal: Path, entries: dict[str, Entry], total: int) -> Iterator[None]:
    """Keep ``entries`` and the progress line up with the journal."""
    done = threading.Event()

    def follow() -> None:
        announced = last = False
        while not last:
            last = done.wait(0.25)
            for path in journal.glob("*.json"):
                if path.name not in entries:
                    entries[path.name] = json.loads(path.read_bytes())
            if not announced and (announced := (journal / "compiling").exists()):
                warn(COMPILING)
            failed = sum(entry["outcome"] == "failed" for entry in entries.values())
            text = f"{len(entries):,} of {counted(total, 'run')}"
            if failed:
                text += f", {failed} failed"
            bar.update(task, completed=len(entries), description=text)

    with progress_bar() as bar:
        task = bar.add_task("starting", total=total)
        thread = threading.Thread(target=follow, daemon=True)
        thread.start()
        try:
            yield
        finally:
            done.set()
            thread.join()


def _summarise(
    entries: list[Entry], total: int, folder: Path, stop: BaseException | None, tuning: bool
) -> int:
    counts = Counter(entry["outcome"] for entry in entries)
    left = max(total - len(entries), 0)
    parts = {
        "done": counts["done"],
        "already there": counts["kept"],
        "failed": counts["failed"],
        "not finished": left,
    }
    say(f"{counted(total, 'run')}: {', '.join(f'{n:,} {word}' for word, n in parts.items() if n)}.")
    causes = defaultdict(list)
    for entry in entries:
        if entry["outcome"] == "failed":
            causes[entry["cause"]].append(without_keys(" ".join(entry["overrides"])))
    for cause, runs in causes.items():
        listed = "".join(f"\n  {run}" for run in sorted(runs)[:MOST_LISTED])
        if len(runs) > MOST_LISTED:
            listed += f"\n  and {len(runs) - MOST_LISTED} more"
        warn(f"Failed:{listed}\nCause: {cause}")
    if isinstance(stop, Exception):
        warn(f"The launcher stopped: {type(stop).__name__}: {stop}")
    if tuning and (scored := [entry for entry in entries if "score" in entry]):
        best = min(scored, key=lambda entry: entry["score"])
        say(f"Best score {best['score']:.4f}: {' '.join(best['overrides'])}")
    place = shlex.quote(str(folder))
    if left or counts["failed"]:
        say(f"To run the rest, repeat the command with hydra.sweep.dir={place}")
    if counts["done"] + counts["kept"]:
        say(f"Compare the runs with: htga-report {place}")
    if isinstance(stop, KeyboardInterrupt):
        return INTERRUPTED
    return FAILED if stop or left or counts["failed"] else 0
