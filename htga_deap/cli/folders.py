"""Which folder a run gets, so that none overwrites another."""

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
from htga_deap.locks import Lock
from htga_deap.plugins import jsonable
from htga_deap.readers.grids import file_and_sheet
from htga_deap.results import checkpoint
from htga_deap.results.migration import PLAIN_SHOP

NO_EFFECT = ("checkpoint", "output", "resume")  # on the front


def is_chosen(place: DictConfig) -> bool:
    """Whether ``hydra.run`` or ``hydra.sweep`` names one folder, and not a new one each time."""
    return "${now:" not in str(OmegaConf.to_container(place, resolve=False))


def holds_a_run(folder: Path) -> bool:
    """The checkpoint of a run that failed before its first save holds nothing to lose."""
    with suppress(OSError, InputError):
        if (folder / "result.json").exists() or (folder / "front.csv").exists():
            return True
        return (folder / checkpoint.NAME).exists() and bool(
            checkpoint.orders_in(checkpoint.load_checkpoint(folder))
        )
    return os.path.lexists(folder / checkpoint.NAME)


def new_folder(wanted: Path) -> Path:
    """Make ``wanted``, or else the first of wanted-2, wanted-3, ... that nobody else has made."""
    for attempt in itertools.count(1):
        folder = wanted if attempt == 1 else wanted.with_name(f"{wanted.name}-{attempt}")
        wanted.parent.mkdir(parents=True, exist_ok=True)
        with suppress(FileExistsError):
            folder.mkdir()
            break
    return folder


@contextmanager
def occupying(folder: Path, wait: bool) -> Iterator[None]:
    """Keep other runs out of the folder. The lock dies with the process."""
    lock = Lock(folder / ".lock")
    if not lock.acquire(patience=-1 if wait else 0):
        raise InputError(
            f"Another run is at work in {folder}. Wait for it, or choose another folder."
        )
    try:
        yield
    finally:
        lock.release()


def run_id(settings: dict[str, Any], cwd: str) -> str:
    """Equal for runs with equal settings on files with equal content."""
    asked = {key: value for key, value in settings.items() if key not in NO_EFFECT}
    asked = _without_nulls(asked)
    if asked["shop"] == PLAIN_SHOP:  # runs had their names before there were shops
        del asked["shop"]
    if asked.get("labels") == {}:  # or labels
        del asked["labels"]
    digest = hashlib.sha256(json.dumps(asked, sort_keys=True, default=jsonable).encode())
    joined = joined_names(settings["read"]) or joined_names(settings["shop"].get("read"))
    tables = [file_and_sheet(name)[0] for name in [*setup_files(settings["shop"]), *joined]]
    for name in settings["instance"], settings["start_from"], *tables:
        with suppress(OSError, RuntimeError, TypeError):
            path = Path(cwd, Path(name).expanduser())
            if path.is_dir():  # a run to start from, which may have been killed
                path /= "result.json" if (path / "result.json").exists() else checkpoint.NAME
            if path.is_file():
                with path.open("rb") as file:
                    digest.update(hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()[:12]


def _without_nulls(tree: Any) -> Any:
    """So that a setting added in a later version, and left unset, changes no run's name."""
    if not isinstance(tree, dict):
        return tree
    return {str(key): _without_nulls(value) for key, value in tree.items() if value is not None}


def run_name(*, _root_: DictConfig) -> str:
    """A run's folder in a sweep. It does not depend on the run's place in the sweep."""
    try:
        settings = settings_of(_root_)
        stem = Path(str(settings["instance"])).stem[:40]
        words = re.sub(
            r"[^A-Za-z0-9_-]", "-", f"{stem}_{settings['algorithm']}_seed{settings['seed']}"
        )
        return f"{words[:100]}_{run_id(settings, _root_.hydra.runtime.cwd)}"
    except (InputError, KeyError):
        return f"invalid_{_root_.hydra.job.num}"  # the run itself will say why


OmegaConf.register_new_resolver("htga_run_name", run_name, replace=True)
