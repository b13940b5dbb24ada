"""``htga`` for one run, new or resumed."""

import shlex
import sys
from contextlib import chdir, suppress
from pathlib import Path
from typing import Any

from hydra.core.utils import run_job
from hydra.types import HydraContext
from omegaconf import DictConfig

from htga_deap.cli.arguments import value_of
from htga_deap.cli.callbacks import OwnCallbacks
from htga_deap.cli.command import Command
from htga_deap.cli.exits import FAILED, INTERRUPTED, cannot_write, writing
from htga_deap.cli.folders import holds_a_run, is_chosen, new_folder, occupying, run_id
from htga_deap.cli.job import Job
from htga_deap.cli.progress import watching_the_front
from htga_deap.cli.unchanged import check_config_files
from htga_deap.config import Configs, settings_of, typed_overrides
from htga_deap.config.keys import flatten
from htga_deap.errors import InputError
from htga_deap.output.folder import update_views
from htga_deap.output.terminal import say, show_instance, show_result, warn
from htga_deap.plugins import importing_from
from htga_deap.quoting import uninterpolated, without_keys
from htga_deap.results import checkpoint
from htga_deap.results.result import Result

TRY_TUNED = "This was the paper's algorithm. Add algorithm=tuned for better schedules in less time."


def run_new(configs: Configs, config: DictConfig) -> int:
    settings = settings_of(config)
    folders = configs.module_folders()
    folder = Path(str(config.hydra.run.dir)).expanduser()
    with importing_from(*folders):
        job = Job(settings, run_id(settings, folders[0]), folders, Command.of(config.hydra))
        try:
            folder = folder if is_chosen(config.hydra.run) else new_folder(folder)
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            warn(cannot_write(error))
            job.failures.append(cannot_write(error))
        with occupying(folder, wait=False):
            if holds_a_run(folder):
                raise InputError(
                    f"{folder} already holds a run. Choose another folder, or go on with "
                    f"{_resume_command(folder)}."
                )
            config.hydra.run.dir = uninterpolated(str(folder))
            status = _under_hydra(configs, config, job, folder)
    if status == 0 and _may_not_know_tuned(config):
        say(TRY_TUNED)
    return status


def _may_not_know_tuned(config: DictConfig) -> bool:
    """Whether somebody's own file was solved with an algorithm that nobody chose."""
    is_named = value_of("algorithm", typed_overrides(config.hydra)) is not None
    is_default = config.hydra.runtime.choices.algorithm == "htga" and not is_named
    return is_default and Path(str(config.instance)).expanduser().is_file()


def _under_hydra(configs: Configs, config: DictConfig, job: Job, folder: Path) -> int:
    """Let Hydra write its own files, set up logging and call any callbacks."""
    callbacks = OwnCallbacks(config, configs.module_folders())
    place = folder.absolute()
    callbacks.on_run_start(config=config, config_name=configs.name)
    context = HydraContext(config_loader=configs.loader, callbacks=callbacks)
    try:
        done = run_job(lambda _: _run(job, folder, place), config, "hydra.run.dir", None, context)
    except OSError:  # from Hydra's files: the search has not begun, and can still show its front
        return _run(job, folder, place)
    callbacks.on_run_end(config=config, config_name=configs.name, job_return=done)
    if isinstance(done._return_value, BaseException):
        raise done._return_value
    return done.return_value


def run_resumed(configs: Configs, config: DictConfig, overrides: list[str]) -> int:
    folder = Path(str(config.resume)).expanduser()
    saved = checkpoint.load_checkpoint(folder)
    with occupying(folder, wait=False):
        settings = _settings_on_resume(saved["settings"], settings_of(config), overrides)
        folders = _module_folders(saved["folders"], configs.module_folders(), overrides)
        same_limits = settings["stop"] == saved["settings"]["stop"]
        with importing_from(*folders):
            name = saved["run_id"] if same_limits else run_id(settings, folders[0])
            command = Command.of_checkpoint(saved, folder)
            with chdir(folders[0]):
                notes = check_config_files(command, settings, saved["fingerprint"])
            earlier = _load_result(folder)
            job = Job(settings, name, folders, command, saved, earlier)
            job.notes += notes
            if not Path(folders[0]).samefile(Path.cwd()):
                job.notes.append(
                    f"The run's input files are those in {folders[0]}, where it began. To use the "
                    "files in this folder instead, name the instance with instance=FILE."
                )
            if earlier and _is_finished(job, earlier, saved, same_limits):
                show_result(earlier)
                with writing():
                    if written := update_views(earlier, folder, job.views(by_default=True)):
                        say(f"Wrote {', '.join(written)} to {folder}")
                say(
                    "This run has already reached its limit. To extend it, add a larger one, "
                    "such as stop.generations=..."
                )
                return 0
            generation = saved["state"]["generation"] if saved["state"] else 0
            job.notes.append(f"Going on from generation {generation:,}.")
            return _run(job, folder, folder)


def _module_folders(old: list[str], new: list[str], overrides: list[str]) -> list[str]:
    """The run's own come first, unless its files have moved."""
    has_moved = value_of("instance", overrides) is not None or not Path(old[0]).is_dir()
    return list(dict.fromkeys(new + old if has_moved else old + new))


def _load_result(folder: Path) -> Result | None:
    with suppress(InputError):
        return Result.load(folder / "result.json")
    return None


def _is_finished(job: Job, result: Result, saved: dict[str, Any], same_limits: bool) -> bool:
    if result.stopped_by == "interrupt" or result.run_id != saved["run_id"]:
        return False
    used = job.search.settings.limits.shares(result.generations, result.seconds, result.evaluations)
    return same_limits or max(used.values(), default=0) >= 1


def _settings_on_resume(
    stored: dict[str, Any], asked: dict[str, Any], overrides: list[str]
) -> dict[str, Any]:
    """The stored settings, with any new limits in place of all the old ones."""
    settings = dict(stored)
    for key in (override.lstrip("+~").partition("=")[0] for override in overrides):
        top, _, rest = key.partition(".")
        if top in ("checkpoint", "output"):
            settings[top] = settings[top] | {rest: flatten(asked).get(key)}
        elif top in ("stop", "instance"):
            settings[top] = asked[top]
        elif top in asked["labels"]:
            _check_unchanged(f"labels.{key}", flatten(stored), flatten(asked))
        elif top not in ("resume", "hydra"):
            _check_unchanged(without_keys(key), flatten(stored), flatten(asked))
    return settings


def _check_unchanged(key: str, old: dict[str, Any], new: dict[str, Any]) -> None:
    names = [name for name in new if name == key or name.startswith(f"{key}.")] or [key]
    if f"{key}.option" in new:
        names = [f"{key}.option"]
    changed = [name for name in names if new.get(name) != old.get(name)]
    if changed:
        raise InputError(
            f"The run has {changed[0].removesuffix('.option')}={old.get(changed[0])}, and resuming "
            "cannot change that. Leave it out, or begin a new run from this one's front with "
            "start_from=FOLDER."
        )


def _run(job: Job, folder: Path, place: Path) -> int:
    """``folder`` is what the user is told, and ``place`` where that is."""
    show_instance(job.search.instance)
    for note in job.notes:
        say(note)
    is_watched = sys.stdout.isatty()  # under the progress line, older versions of Rich deny it
    with watching_the_front() as observer:
        if is_watched:
            job.search.observers.append(observer)
        result = job.run(place, extras=True, tell=lambda _, message: warn(message))
    if result:
        show_result(result)
    if job.written:
        say(f"Wrote {', '.join(job.written)} to {folder}")
    if job.failures:
        warn(f"htga: Not everything was saved. {job.failures[-1]}")
    if result is None or result.stopped_by == "interrupt":
        cure = f" Go on with: {_resume_command(folder)}" if job.resumable else ""
        say(f"Interrupted.{cure}")
        return INTERRUPTED
    return FAILED if job.failures else 0


def _resume_command(folder: Path) -> str:
    return f"htga resume={shlex.quote(str(folder))}"
