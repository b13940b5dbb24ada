"""Working out the settings and the folder of each run of a sweep, before any run starts."""

import hashlib
import json
from collections import Counter
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from htga_deap.cli.edit_checks import has_same_code
from htga_deap.cli.folders import run_id
from htga_deap.config import Configs, settings_of
from htga_deap.errors import InputError
from htga_deap.quoting import decode_names
from htga_deap.results.planned import Planned
from htga_deap.results.result import Result


class SweepRun(NamedTuple):
    """One run of a sweep, before it starts.

    Attributes:
        number: Its index in the sweep, which is Hydra's job number.
        overrides: Its ``key=value`` arguments.
        planned: Its settings, id and folder, or None if they cannot be resolved before it starts.
        launcher: The settings of ``hydra.launcher``, which may depend on the run's settings.
    """

    number: int
    overrides: list[str]
    planned: Planned | None
    launcher: dict[str, Any]

    def finished(self, sweep_folder: Path) -> Result | None:
        """Return the run's stored result, or None if it has none or was interrupted.

        Args:
            sweep_folder: The folder that contains the run's folder.
        """
        if self.planned is None:
            return None
        with suppress(InputError):
            result = Result.load(sweep_folder / self.planned.folder / "result.json")
            if result.run_id == self.planned.run_id and result.stopped_by != "interrupt":
                return result
        return None

    def is_reusable(self, sweep_folder: Path) -> bool:
        """Return whether the run is finished, and the user's code has not changed since.

        Args:
            sweep_folder: The folder that contains the run's folder.
        """
        with suppress(InputError):  # the run reports the error when it starts
            if self.planned and (result := self.finished(sweep_folder)):
                return has_same_code(result, self.planned.settings)
        return False


def plan_runs(configs: Configs, sweep: DictConfig, runs: list[list[str]]) -> list[SweepRun]:
    """Compose the config of each run, and raise InputError if one cannot be composed.

    Identical runs without a seed would share a folder, so all but the first are given a seed.

    Args:
        configs: The source of the configs.
        sweep: The sweep's composed config.
        runs: The overrides of each run.
    """
    hydra_config: Any = HydraConfig.instance()
    previous = hydra_config.cfg
    planned = []
    unseeded: Counter[str] = Counter()  # the number of runs without a seed, by folder
    try:
        for number, overrides in enumerate(runs):
            run = _plan_run(configs, sweep, number, overrides)
            if run.planned and run.planned.settings["seed"] is None:
                folder = run.planned.folder
                unseeded[folder] += 1
                if unseeded[folder] > 1:
                    seed = _seed_of_repeat(sweep, folder, unseeded[folder])
                    others = [entry for entry in overrides if not entry.startswith("seed=")]
                    run = _plan_run(configs, sweep, number, [*others, f"seed={seed}"])
            planned.append(run)
    finally:
        hydra_config.cfg = previous
    return planned


def _plan_run(configs: Configs, sweep: DictConfig, number: int, overrides: list[str]) -> SweepRun:
    try:
        with configs.translating_errors(overrides):
            config = configs.loader.borrow_sweep_config(sweep, overrides)
    except InputError as error:
        raise InputError(f"In the run {decode_names(' '.join(overrides))}: {error}") from None
    config.hydra.job.num = number
    hydra_config: Any = HydraConfig.instance()
    hydra_config.cfg = config  # lets ${hydra:...} interpolations resolve
    launcher = _launcher_settings(config) or _launcher_settings(sweep)
    return SweepRun(number, overrides, _resolve_run(config, overrides), launcher)


def _seed_of_repeat(sweep: DictConfig, folder: str, repeat: int) -> int:
    """Return a seed for a run that repeats an unseeded run.

    The seed is derived from the name of the sweep's folder. So repeating the command finds the run
    again, and another sweep gets other seeds.
    """
    text = json.dumps([Path(str(sweep.hydra.sweep.dir)).name, folder, repeat])
    return int(hashlib.sha256(text.encode()).hexdigest(), 16) % 2**31


def _resolve_run(config: DictConfig, overrides: list[str]) -> Planned | None:
    """Return a run's settings, id and folder, or None if they cannot be resolved yet."""
    with suppress(InputError, OmegaConfBaseException, KeyError):
        settings = settings_of(config)
        folder = str(config.hydra.sweep.subdir)
        return Planned(overrides, folder, run_id(settings, config.hydra.runtime.cwd), settings)
    return None


def _launcher_settings(config: DictConfig) -> Any:
    """Return the resolved settings of ``hydra.launcher``, or {} if they cannot be resolved."""
    with suppress(OmegaConfBaseException):
        return OmegaConf.to_container(config.hydra.launcher, resolve=True)
    return {}
