"""Orders that a search starts from: the user's own, or an earlier run's front."""

import os
import warnings
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from htga_deap.errors import InputError, Shortfall, abridged
from htga_deap.flowshop.instance import Instance
from htga_deap.readers.sequences import read_sequences
from htga_deap.results import checkpoint
from htga_deap.results.result import Point, Result


def starting_orders(source: Any, instance: Instance) -> tuple[list[list[int]], str]:
    """The orders, which lack any jobs added since, and a sentence on what was taken."""
    sequences = _sequences(source, instance)
    rows = {job: j for j, job in enumerate(instance.jobs)}
    orders = [[rows[job] for job in sequence if job in rows] for sequence in sequences]
    if not orders or not all(orders):
        raise InputError(
            f"start_from has an order with no job of {instance.name}. Use its job names."
        )
    if any(len(set(order)) < len(order) for order in orders):
        raise InputError("start_from has an order that names a job twice. Name each job once.")
    note = f"Starting from {len(orders)} given {'order' if len(orders) == 1 else 'orders'}."
    if gone := sorted({job for sequence in sequences for job in sequence} - rows.keys()):
        note += f" Jobs that the instance does not have are left out: {abridged(gone)}."
    if new := len(rows) - min(map(len, orders)):
        note += f" New jobs ({new}) are put in where they cost least."
    return orders, note


def _sequences(source: Any, instance: Instance) -> list[list[str]]:
    if isinstance(source, str | os.PathLike):
        path = Path(source).expanduser()
        if not path.is_dir() and path.suffix != ".json":
            return read_sequences(path, instance)
        return _sequences_of_run(path, instance)
    if isinstance(source, Result):
        source = source.front
    if not isinstance(source, Iterable):
        raise InputError(
            "start_from must be a run's folder, a file of orders, or a list of orders."
        )
    listed = [source] if isinstance(source, Point) else list(source)
    if not all(isinstance(entry, Iterable) and not isinstance(entry, str) for entry in listed):
        listed = [listed]
    return [[*map(str, getattr(entry, "sequence", entry))] for entry in listed]


def _sequences_of_run(path: Path, instance: Instance) -> list[list[str]]:
    """The front in a run's result. After a kill, its checkpoint has the only or a later front."""
    folder = path.parent if path.name == checkpoint.NAME else path
    if not (folder / checkpoint.NAME).is_file():
        return [list(point.sequence) for point in Result.load(path).front]
    if not (folder / "result.json").exists():
        saved = checkpoint.load_checkpoint(folder)
        if not checkpoint.orders_in(saved):
            raise InputError(f"{folder} was stopped before it saved a front. Leave out start_from.")
        return _named(saved, saved.get("jobs") or _assumed_jobs(saved, instance))
    result = Result.load(folder)
    sequences = [point.sequence for point in result.front]
    with suppress(InputError):  # the result is enough
        saved = checkpoint.load_checkpoint(folder)
        is_same_run = saved["fingerprint"] == result.instance.fingerprint
        if is_same_run and checkpoint.evaluations_in(saved) > result.evaluations:
            sequences += map(tuple, _named(saved, result.instance.jobs))
    return list(map(list, dict.fromkeys(sequences)))


def _named(saved: dict[str, Any], jobs: Sequence[str]) -> list[list[str]]:
    return [[jobs[row] for row in order] for order in checkpoint.orders_in(saved)]


def _assumed_jobs(saved: dict[str, Any], instance: Instance) -> Sequence[str]:
    """An earlier release's checkpoint knows the jobs only by their rows."""
    count = len(checkpoint.orders_in(saved)[0])
    if count != len(instance.jobs):
        raise InputError(
            "The checkpoint in start_from is from an earlier release, and does not name its "
            f"{count} jobs. Resume it once with its own input, and start from that result."
        )
    if saved["fingerprint"] != instance.fingerprint:
        words = "The checkpoint in start_from names no jobs, so they are matched by their rows."
        warnings.warn(words, Shortfall, stacklevel=1)
    return instance.jobs
