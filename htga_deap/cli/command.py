"""The command that began a run, kept so that resuming can see whether its files were edited."""

from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import yaml
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from htga_deap.config import Configs, settings_of, typed_overrides

HYDRAS_RECORD = Path(".hydra", "hydra.yaml")


class Command(NamedTuple):
    """All that it takes to compose a run's config again."""

    overrides: list[str]
    config_name: str
    config_folders: list[str]  # the user's

    @staticmethod
    def of(hydra: Any) -> "Command":
        """The command that the part ``hydra`` of a run's config records."""
        folders = [one.path for one in hydra.runtime.config_sources if one.provider == "user"]
        return Command(typed_overrides(hydra), hydra.job.config_name, folders)

    @staticmethod
    def of_checkpoint(saved: dict[str, Any], folder: Path) -> "Command | None":
        """The command in ``saved``, the checkpoint in ``folder``.

        A checkpoint of an earlier release holds none, so it is taken from Hydra's files.
        """
        if saved.get("command"):
            return Command(*saved["command"])
        with suppress(OSError, ValueError, yaml.YAMLError, OmegaConfBaseException):
            return Command.of(OmegaConf.load(folder / HYDRAS_RECORD).hydra)
        return None

    def settings_now(self) -> dict[str, Any]:
        """The settings that this command gives with the config files as they are now."""
        folders = [folder for folder in self.config_folders if Path(folder).is_dir()]
        return settings_of(Configs(*folders, name=self.config_name).compose(self.overrides))
