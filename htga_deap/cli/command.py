"""The command that started a run. A checkpoint stores it, so that resuming can detect edits."""

from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import yaml
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from htga_deap.config import Configs, settings_of, typed_overrides

HYDRA_RECORD = Path(".hydra", "hydra.yaml")


class Command(NamedTuple):
    """Everything that is needed to compose a run's config again.

    Attributes:
        overrides: The ``key=value`` arguments, without those for Hydra itself.
        config_name: The name of the primary config.
        config_folders: The user's config folders.
    """

    overrides: list[str]
    config_name: str
    config_folders: list[str]

    @staticmethod
    def from_hydra(hydra: Any) -> "Command":
        """Return the command that Hydra has recorded in a config.

        Args:
            hydra: The ``hydra`` node of the run's config.
        """
        folders = [
            source.path for source in hydra.runtime.config_sources if source.provider == "user"
        ]
        return Command(typed_overrides(hydra), hydra.job.config_name, folders)

    @staticmethod
    def from_checkpoint(saved: dict[str, Any], folder: Path) -> "Command | None":
        """Return the command that started a stored run, or None if there is no record of it.

        A checkpoint of an earlier release has no command, which is then read from Hydra's files.

        Args:
            saved: The content of the run's checkpoint.
            folder: The run's folder.
        """
        if saved.get("command"):
            return Command(*saved["command"])
        with suppress(OSError, ValueError, yaml.YAMLError, OmegaConfBaseException):
            return Command.from_hydra(OmegaConf.load(folder / HYDRA_RECORD).hydra)
        return None

    def compose_settings(self) -> dict[str, Any]:
        """Return the settings that this command gives with the current config files."""
        folders = [folder for folder in self.config_folders if Path(folder).is_dir()]
        return settings_of(Configs(*folders, name=self.config_name).compose(self.overrides))
