"""Hydra's callbacks, found where operators are."""

import pickle
from typing import Any

from hydra._internal.callbacks import Callbacks
from omegaconf import DictConfig

from htga_deap.plugins import import_object, importing_from


class OwnCallbacks(Callbacks):
    """They find their modules in a launcher's processes too."""

    def __init__(self, config: DictConfig, folders: list[str]) -> None:
        self._folders = folders
        with importing_from(*folders):
            for name, callback in config.hydra.callbacks.items():
                import_object(f"hydra.callbacks.{name}._target_", callback.get("_target_"))
            super().__init__(config)

    def __getstate__(self) -> tuple[list[str], bytes]:
        return self._folders, pickle.dumps(self.callbacks)

    def __setstate__(self, state: Any) -> None:
        self._folders, callbacks = state
        with importing_from(*self._folders):
            self.callbacks = pickle.loads(callbacks)
