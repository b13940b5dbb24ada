"""Support for user-defined Hydra callbacks, which are imported the same way as operators."""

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


class CustomCallbacks(Callbacks):
    """Hydra's callbacks, whose classes may be defined in the user's folders.

    A launcher pickles this object to send it to another process. The callbacks are pickled
    separately, so that the folders can be put on the import path there before they are unpickled.

    Args:
        config: The composed config, with the callbacks under ``hydra.callbacks``.
        folders: The folders that may contain the user's modules.
    """

    def __init__(self, config: DictConfig, folders: list[str]) -> None:
        self._folders = folders
        with importing_from(*folders):
            for name, callback in config.hydra.callbacks.items():
                import_object(f"hydra.callbacks.{name}._target_", callback.get("_target_"))
            super().__init__(config)

    def on_job_end(self, config: DictConfig, job_return: JobReturn, **kwargs: Any) -> None:
        """Call the callbacks after a Hydra job, with the status FAILED if its run failed.

        A run in a sweep does not raise its error to Hydra (see ``SweepTask``), so the failure is
        read from the run's failure.txt.

        Args:
            config: The config of the Hydra job.
            job_return: Hydra's record of how its job ended.
            **kwargs: Passed on to the callbacks.
        """
        folder = Path(job_return.hydra_cfg.hydra.runtime.output_dir if job_return.hydra_cfg else "")
        with suppress(OSError):
            cause = RuntimeError((folder / FAILURE).read_text("utf-8").strip())
            job_return = replace(job_return, status=JobStatus.FAILED, _return_value=cause)
        super().on_job_end(config, job_return, **kwargs)

    def __getstate__(self) -> tuple[list[str], bytes]:
        return self._folders, pickle.dumps(self.callbacks)

    def __setstate__(self, state: Any) -> None:
        self._folders, callbacks = state
        with importing_from(*self._folders):
            self.callbacks = pickle.loads(callbacks)
