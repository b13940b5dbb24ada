"""What each run of a sweep will be, before any starts."""

import hashlib
import json
from collections import Counter
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from htga_deap.cli.folders import run_id
from htga_deap.cli.unchanged import has_same_code
from htga_deap.config import Configs, settings_of
from htga_deap.errors import InputError
from htga_deap.quoting import without_keys
from htga_deap.results.planned import Planned
from htga_deap.results.result import Result


class SweepRun(NamedTuple):
    """``planned`` is None if the settings or the folder can only be known when it starts."""

    number: int
    overrides: list[str]
    planned: Planned | None
    launcher: dict[str, Any]  # its settings, which may follow from the run's

    def finished(self, sweep_folder: Path) -> Result | None:
        if self.planned is None:
            return None
        with suppress(InputError):
            result = Result.load(sweep_folder / self.planned.folder / "result.json")
            if result.run_id == self.planned.run_id and result.stopped_by != "interrupt":
                return result
        return None

    def is_kept(self, sweep_folder: Path) -> bool:
        """Whether it is finished, and the user's code has not changed since."""
        with suppress(InputError):  # the run itself will say why
            if self.planned and (result := self.finished(sweep_folder)):
                return has_same_code(result, self.planned.settings)
        return False


def plan_runs(configs: Configs, sweep: DictConfig, runs: list[list[str]]) -> list[SweepRun]:
    """A run for each list of overrides in ``runs``. It is an error if one cannot be composed."""
    current: Any = HydraConfig.instance()
    before = current.cfg
    planned = []
    unseeded: Counter[str] = Counter()  # by folder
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
        current.cfg = before
    return planned


def _plan_run(configs: Configs, sweep: DictConfig, number: int, overrides: list[str]) -> SweepRun:
    try:
        with configs.explaining(overrides):
            config = configs.loader.borrow_sweep_config(sweep, overrides)
    except InputError as error:
        raise InputError(f"In the run {without_keys(' '.join(overrides))}: {error}") from None
    config.hydra.job.num = number
    current: Any = HydraConfig.instance()
    current.cfg = config  # for ${hydra:...}
    launcher = _launcher(config) or _launcher(sweep)
    return SweepRun(number, overrides, _planned(config, overrides), launcher)


def _seed_of_repeat(sweep: DictConfig, folder: str, repeat: int) -> int:
    """A seed, and so a folder, for a run that repeats an unseeded one.

    It follows from the name of the sweep's folder. So repeating the command finds the run again,
    and another sweep gets other seeds.
    """
    text = json.dumps([Path(str(sweep.hydra.sweep.dir)).name, folder, repeat])
    return int(hashlib.sha256(text.encode()).hexdigest(), 16) % 2**31


def _planned(config: DictConfig, overrides: list[str]) -> Planned | None:
    with suppress(InputError, OmegaConfBaseException, KeyError):
        settings = settings_of(config)
        folder = str(config.hydra.sweep.subdir)
        return Planned(overrides, folder, run_id(settings, config.hydra.runtime.cwd), settings)
    return None


def _launcher(config: DictConfig) -> Any:
    with suppress(OmegaConfBaseException):
        return OmegaConf.to_container(config.hydra.launcher, resolve=True)
    return {}
