"""Starting or resuming a single run of ``htga``, and printing its outcome."""

import json
import shlex
import sys
from contextlib import chdir, suppress
from pathlib import Path
from typing import Any

from hydra.core.utils import run_job
from hydra.types import HydraContext
from omegaconf import DictConfig

from htga_deap.cli.arguments import value_of
from htga_deap.cli.callbacks import CustomCallbacks
from htga_deap.cli.command import Command
from htga_deap.cli.edit_checks import START_AGAIN, check_config_files
from htga_deap.cli.exits import FAILED, INTERRUPTED, write_error_message, writing
from htga_deap.cli.folders import contains_run, has_fixed_dir, lock_folder, new_folder, run_id
from htga_deap.cli.progress import front_progress
from htga_deap.cli.runner import Runner
from htga_deap.config import Configs, settings_of, typed_overrides
from htga_deap.config.keys import flatten
from htga_deap.errors import InputError
from htga_deap.output.folder import update_views
from htga_deap.output.terminal import say, show_instance, show_result, warn
from htga_deap.plugins import importing_from
from htga_deap.quoting import decode_names, escape_interpolations
from htga_deap.results import checkpoint
from htga_deap.results.result import Result

TRY_TUNED = "This was the default, HTGA. Add algorithm=tuned for better schedules in less time."


def run_new(configs: Configs, config: DictConfig) -> int:
    """Carry out a new run, and return the exit status.

    Args:
        configs: The source of the config, and of the folders with the user's modules.
        config: The run's composed config.
    """
    settings = settings_of(config)
    folders = configs.module_folders()
    folder = Path(str(config.hydra.run.dir)).expanduser()
    with importing_from(*folders):
        runner = Runner(
            settings, run_id(settings, folders[0]), folders, Command.from_hydra(config.hydra)
        )
        try:
            folder = folder if has_fixed_dir(config.hydra.run) else new_folder(folder)
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            warn(write_error_message(error))
            runner.failures.append(write_error_message(error))
        with lock_folder(folder, wait=False):
            if contains_run(folder):
                raise InputError(
                    f"{folder} already holds a run. Choose another folder, or continue it with "
                    f"{_resume_command(folder)}."
                )
            config.hydra.run.dir = escape_interpolations(str(folder))
            status = _run_with_hydra(configs, config, runner, folder)
    if status == 0 and _should_suggest_tuned(config):
        say(TRY_TUNED)
    return status


def _should_suggest_tuned(config: DictConfig) -> bool:
    """Return whether the user solved a file of their own without choosing an algorithm."""
    is_named = value_of("algorithm", typed_overrides(config.hydra)) is not None
    is_default = config.hydra.runtime.choices.algorithm == "htga" and not is_named
    return is_default and Path(str(config.instance)).expanduser().is_file()


def _run_with_hydra(configs: Configs, config: DictConfig, runner: Runner, folder: Path) -> int:
    """Carry out the run as a Hydra job, so that Hydra writes .hydra/, logs and calls callbacks."""
    callbacks = CustomCallbacks(config, configs.module_folders())
    absolute_folder = folder.absolute()
    callbacks.on_run_start(config=config, config_name=configs.name)
    context = HydraContext(config_loader=configs.loader, callbacks=callbacks)
    try:
        job_return = run_job(
            lambda _: _run_and_report(runner, folder, absolute_folder),
            config,
            "hydra.run.dir",
            None,
            context,
        )
    except OSError:  # Hydra cannot write its files, but the search can still print its front
        return _run_and_report(runner, folder, absolute_folder)
    callbacks.on_run_end(config=config, config_name=configs.name, job_return=job_return)
    if isinstance(job_return._return_value, BaseException):
        raise job_return._return_value
    return job_return.return_value


def run_resumed(configs: Configs, config: DictConfig, overrides: list[str]) -> int:
    """Continue a run from its checkpoint, and return the exit status.

    A run that has already reached its limit does not search again. Its front is printed, and its
    report.html and front.png are written if they are missing or outdated.

    Args:
        configs: The source of the config, and of the folders with the user's modules.
        config: The config of the resuming command, whose ``resume`` names the run's folder.
        overrides: The ``key=value`` arguments of that command.
    """
    folder = Path(str(config.resume)).expanduser()
    saved = checkpoint.load_checkpoint(folder)
    with lock_folder(folder, wait=False):
        settings = _settings_on_resume(saved["settings"], settings_of(config), overrides)
        folders = _module_folders(saved["folders"], configs.module_folders(), overrides)
        same_limits = settings["stop"] == saved["settings"]["stop"]
        with importing_from(*folders):
            resumed_id = saved["run_id"] if same_limits else run_id(settings, folders[0])
            command = Command.from_checkpoint(saved, folder)
            with chdir(folders[0]):
                notes = check_config_files(command, settings, saved["fingerprint"])
            earlier = _load_result(folder)
            runner = Runner(settings, resumed_id, folders, command, saved, earlier)
            runner.notes += notes
            if not Path(folders[0]).samefile(Path.cwd()):
                runner.notes.append(
                    f"The run's input files are those in {folders[0]}, where it began. To use the "
                    "files in this folder instead, name the instance with instance=FILE."
                )
            if earlier and _is_finished(runner, earlier, saved, same_limits):
                show_result(earlier)
                with writing():
                    if written := update_views(earlier, folder, runner.views(by_default=True)):
                        say(f"Wrote {', '.join(written)} to {folder}")
                say(
                    "This run has already reached its limit. To extend it, repeat the command "
                    "with a larger limit, such as stop.generations=N or stop.seconds=N."
                )
                return 0
            generation = saved["state"]["generation"] if saved["state"] else 0
            runner.notes.append(f"Resuming from generation {generation:,}.")
            return _run_and_report(runner, folder, folder)


def _module_folders(stored: list[str], current: list[str], overrides: list[str]) -> list[str]:
    """Return the checkpoint's module folders, followed by those of the resuming command.

    Relative paths start from the first folder. So the command's folders come first instead if the
    run's working folder is gone, or if the user points to the files with ``instance=``.
    """
    has_moved = value_of("instance", overrides) is not None or not Path(stored[0]).is_dir()
    return list(dict.fromkeys(current + stored if has_moved else stored + current))


def _load_result(folder: Path) -> Result | None:
    """Return the result in a run's folder, or None if it is missing or unreadable."""
    with suppress(InputError):
        return Result.load(folder / "result.json")
    return None


def _is_finished(runner: Runner, result: Result, saved: dict[str, Any], same_limits: bool) -> bool:
    """Return whether the stored result belongs to the checkpoint and has reached the limits."""
    if result.stopped_by == "interrupt" or result.run_id != saved["run_id"]:
        return False
    used = runner.search.settings.limits.shares(
        result.generations, result.seconds, result.evaluations
    )
    return same_limits or max(used.values(), default=0) >= 1


def _settings_on_resume(
    stored: dict[str, Any], requested: dict[str, Any], overrides: list[str]
) -> dict[str, Any]:
    """Return the stored settings with the changes that resuming allows, and refuse any others.

    New ``stop.*`` limits replace all the old ones.
    """
    settings = dict(stored)
    for key in (override.lstrip("+~").partition("=")[0] for override in overrides):
        top, _, rest = key.partition(".")
        if top in ("checkpoint", "output"):
            settings[top] = settings[top] | {rest: flatten(requested).get(key)}
        elif top in ("stop", "instance"):
            settings[top] = requested[top]
        elif top in requested["labels"]:
            _check_unchanged(f"labels.{key}", flatten(stored), flatten(requested))
        elif top not in ("resume", "hydra"):
            _check_unchanged(decode_names(key), flatten(stored), flatten(requested))
    return settings


def _check_unchanged(key: str, old: dict[str, Any], new: dict[str, Any]) -> None:
    """Raise InputError if a key, or a key below it, differs between two flattened settings."""
    names = [name for name in new if name == key or name.startswith(f"{key}.")] or [key]
    if f"{key}.option" in new:
        names = [f"{key}.option"]
    changed = [name for name in names if new.get(name) != old.get(name)]
    if changed:
        setting = f"{changed[0].removesuffix('.option')}={_as_typed(old.get(changed[0]))}"
        raise InputError(
            f"The run has {setting}, and resuming cannot change that. Leave the setting out, or "
            f"{START_AGAIN}"
        )


def _as_typed(value: Any) -> str:
    """Return a stored value in the command line's notation, such as null, true or [A,B]."""
    if isinstance(value, list):
        return f"[{','.join(map(_as_typed, value))}]"
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _run_and_report(runner: Runner, folder: Path, absolute_folder: Path) -> int:
    """Run the search, print its outcome, and return the exit status.

    Messages name ``folder``. The files go to ``absolute_folder``, which stays valid if Hydra
    changes the working folder.
    """
    show_instance(runner.search.instance)
    for note in runner.notes:
        say(note)
    # Ask before the progress line is shown. During it, older versions of Rich replace sys.stdout
    # with an object whose isatty() is false.
    is_terminal = sys.stdout.isatty()
    with front_progress() as observer:
        if is_terminal:
            runner.search.observers.append(observer)
        result = runner.run(
            absolute_folder, views_by_default=True, notify=lambda _, message: warn(message)
        )
    if result:
        show_result(result)
    if runner.written:
        say(f"Wrote {', '.join(runner.written)} to {folder}")
    if runner.failures:
        warn(f"htga: Not everything was saved. {runner.failures[-1]}")
    if result is None or result.stopped_by == "interrupt":
        advice = f" Continue with: {_resume_command(folder)}" if runner.resumable else ""
        say(f"Interrupted.{advice}")
        return INTERRUPTED
    return FAILED if runner.failures else 0


def _resume_command(folder: Path) -> str:
    return f"htga resume={shlex.quote(str(folder))}"
