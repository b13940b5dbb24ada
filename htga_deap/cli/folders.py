"""Naming, creating and locking the folders of runs, so that no run overwrites another."""

import hashlib
import itertools
import json
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from omegaconf import DictConfig, OmegaConf

from htga_deap.config import settings_of
from htga_deap.config.problem import joined_names, setup_files
from htga_deap.errors import InputError
from htga_deap.flowshop.decoders.encoding import PERMUTATION
from htga_deap.locks import Lock
from htga_deap.plugins import jsonable
from htga_deap.readers.grids import file_and_sheet
from htga_deap.results import checkpoint
from htga_deap.results.migration import PLAIN_SHOP

# These settings do not affect the front, so they are left out of a run's id.
KEYS_NOT_HASHED = ("checkpoint", "output", "resume")


def has_fixed_dir(node: DictConfig) -> bool:
    """Return whether a run or sweep has a fixed folder, rather than one named after the time.

    Args:
        node: The config's node ``hydra.run`` or ``hydra.sweep``.
    """
    return "${now:" not in str(OmegaConf.to_container(node, resolve=False))


def contains_run(folder: Path) -> bool:
    """Return whether a folder contains results that a new run must not overwrite.

    A checkpoint without sequences, left by a run that failed at its start, does not count. An
    unreadable checkpoint does.

    Args:
        folder: The folder, which need not exist.
    """
    with suppress(OSError, InputError):
        if (folder / "result.json").exists() or (folder / "front.csv").exists():
            return True
        return (folder / checkpoint.NAME).exists() and bool(
            checkpoint.orders_in(checkpoint.load_checkpoint(folder))
        )
    return os.path.lexists(folder / checkpoint.NAME)


def new_folder(wanted: Path) -> Path:
    """Create a folder that did not exist before, and return its path.

    Args:
        wanted: The preferred path. If it is taken, -2, -3, ... is appended to its name.
    """
    for attempt in itertools.count(1):
        folder = wanted if attempt == 1 else wanted.with_name(f"{wanted.name}-{attempt}")
        wanted.parent.mkdir(parents=True, exist_ok=True)
        with suppress(FileExistsError):
            folder.mkdir()
            break
    return folder


@contextmanager
def lock_folder(folder: Path, wait: bool) -> Iterator[None]:
    """Lock a run's folder against other runs, until the ``with`` block or the process ends.

    Args:
        folder: The run's folder.
        wait: Whether to wait if another run has locked it, instead of raising InputError.
    """
    lock = Lock(folder / ".lock")
    if not lock.acquire(timeout=-1 if wait else 0):
        raise InputError(
            f"Another run is using {folder}. Wait for it to end, or choose another folder."
        )
    try:
        yield
    finally:
        lock.release()


def run_id(settings: dict[str, Any], cwd: str) -> str:
    """Return a run's id, which is a hash of its settings and of the contents of its input files.

    Args:
        settings: The run's settings.
        cwd: The folder from which relative paths in the settings start.
    """
    hashed = {key: value for key, value in settings.items() if key not in KEYS_NOT_HASHED}
    hashed = _without_nulls(hashed)
    # Earlier releases had no settings shop, labels and encoding. These are left out if they have
    # their default values, so that the runs of those releases keep their ids.
    if hashed.get("encoding") == PERMUTATION:
        del hashed["encoding"]
    if hashed["shop"] == PLAIN_SHOP:
        del hashed["shop"]
    if hashed.get("labels") == {}:
        del hashed["labels"]
    digest = hashlib.sha256(json.dumps(hashed, sort_keys=True, default=jsonable).encode())
    # The input files include setup tables, and the tables that read.join adds to the instance.
    joined = joined_names(settings["read"]) or joined_names(settings["shop"].get("read"))
    tables = [file_and_sheet(name)[0] for name in [*setup_files(settings["shop"]), *joined]]
    for name in settings["instance"], settings["start_from"], *tables:
        with suppress(OSError, RuntimeError, TypeError):
            path = Path(cwd, Path(name).expanduser())
            if path.is_dir():  # a run to start from; if it was killed, it has only a checkpoint
                path /= "result.json" if (path / "result.json").exists() else checkpoint.NAME
            if path.is_file():
                with path.open("rb") as file:
                    digest.update(hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()[:12]


def _without_nulls(tree: Any) -> Any:
    """Drop the keys whose value is None, so that a new, unset setting changes no run's id."""
    if not isinstance(tree, dict):
        return tree
    return {str(key): _without_nulls(value) for key, value in tree.items() if value is not None}


def _run_name(*, _root_: DictConfig) -> str:
    """Return the name of a run's folder in a sweep, for the resolver ``${htga_run_name:}``.

    The name depends on the run's settings and files, but not on its number in the sweep.
    """
    try:
        settings = settings_of(_root_)
        stem = Path(str(settings["instance"])).stem[:40]
        name = re.sub(
            r"[^A-Za-z0-9_-]", "-", f"{stem}_{settings['algorithm']}_seed{settings['seed']}"
        )
        return f"{name[:100]}_{run_id(settings, _root_.hydra.runtime.cwd)}"
    except (InputError, KeyError):
        return f"invalid_{_root_.hydra.job.num}"  # the run reports the error when it starts


OmegaConf.register_new_resolver("htga_run_name", _run_name, replace=True)
