"""What each run of a sweep will be, before any starts."""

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
    """Composing each also finds any that cannot be composed."""
    current: Any = HydraConfig.instance()
    before = current.cfg
    planned = []
    try:
        for number, overrides in enumerate(runs):
            config = configs.loader.borrow_sweep_config(sweep, overrides)
            config.hydra.job.num = number
            current.cfg = config  # for ${hydra:...}
            launcher = _launcher(config) or _launcher(sweep)
            planned.append(SweepRun(number, overrides, _planned(config, overrides), launcher))
    finally:
        current.cfg = before
    return planned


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
