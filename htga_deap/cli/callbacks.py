"""Hydra's callbacks, found where operators are."""

import pickle
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from hydra._internal.callbacks import Callbacks
from hydra.core.utils import JobReturn, JobStatus
from omegaconf import DictConfig

from htga_deap.plugins import import_object, importing_from
from htga_deap.results.planned import FAILURE


class OwnCallbacks(Callbacks):
    """They find their modules in a launcher's processes too."""

    def __init__(self, config: DictConfig, folders: list[str]) -> None:
        self._folders = folders
        with importing_from(*folders):
            for name, callback in config.hydra.callbacks.items():
                import_object(f"hydra.callbacks.{name}._target_", callback.get("_target_"))
            super().__init__(config)

    def on_job_end(self, config: DictConfig, job_return: JobReturn, **more: Any) -> None:
        """A sweep's job hides its failure from Hydra, but callbacks must hear of it."""
        folder = Path(job_return.hydra_cfg.hydra.runtime.output_dir if job_return.hydra_cfg else "")
        with suppress(OSError):
            cause = RuntimeError((folder / FAILURE).read_text("utf-8").strip())
            job_return = replace(job_return, status=JobStatus.FAILED, _return_value=cause)
        super().on_job_end(config, job_return, **more)

    def __getstate__(self) -> tuple[list[str], bytes]:
        return self._folders, pickle.dumps(self.callbacks)

    def __setstate__(self, state: Any) -> None:
        self._folders, callbacks = state
        with importing_from(*self._folders):
            self.callbacks = pickle.loads(callbacks)
