"""The setting ``start_from``: starting a search from given sequences or an earlier run's front."""

import os
import warnings
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from htga_deap.errors import InputError, QualityWarning, abridged
from htga_deap.flowshop.instance import Instance
from htga_deap.readers.sequences import read_sequences
from htga_deap.results import checkpoint
from htga_deap.results.result import Point, Result


def starting_orders(source: Any, instance: Instance) -> tuple[list[list[int]], str]:
    """Return the sequences to start from as job indices, and a note about them for the user.

    Jobs that the instance does not have are dropped. Jobs that a sequence lacks are not added here.

    Args:
        source: The value of ``start_from``: a path, a ``Result``, points, or lists of job names.
        instance: The instance to be solved.
    """
    sequences = _sequences(source, instance)
    rows = {job: j for j, job in enumerate(instance.jobs)}
    orders = [[rows[job] for job in sequence if job in rows] for sequence in sequences]
    if not orders or not all(orders):
        raise InputError(
            f"start_from has a sequence with no job of {instance.name}. Use its job names."
        )
    if any(len(set(order)) < len(order) for order in orders):
        raise InputError("start_from has a sequence that names a job twice. Name each job once.")
    note = f"Starting from {len(orders)} given {'sequence' if len(orders) == 1 else 'sequences'}."
    if unknown := sorted({job for sequence in sequences for job in sequence} - rows.keys()):
        note += f" Jobs that the instance does not have are left out: {abridged(unknown)}."
    if new := len(rows) - min(map(len, orders)):
        note += f" New jobs ({new}) are inserted at their best positions."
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
            "start_from must be a run's folder, a file of sequences, or a list of sequences."
        )
    listed = [source] if isinstance(source, Point) else list(source)
    if not all(isinstance(entry, Iterable) and not isinstance(entry, str) for entry in listed):
        listed = [listed]
    return [[*map(str, getattr(entry, "sequence", entry))] for entry in listed]


def _sequences_of_run(path: Path, instance: Instance) -> list[list[str]]:
    """Return the sequences of a stored run's front, as job names.

    If the run was killed, its checkpoint may hold the only front, or a later one than its result.
    """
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
    with suppress(InputError):  # if the checkpoint is damaged, the result alone is used
        saved = checkpoint.load_checkpoint(folder)
        is_same_run = saved["fingerprint"] == result.instance.fingerprint
        if is_same_run and checkpoint.evaluations_in(saved) > result.evaluations:
            sequences += map(tuple, _named(saved, result.instance.jobs))
    return list(map(list, dict.fromkeys(sequences)))


def _named(saved: dict[str, Any], jobs: Sequence[str]) -> list[list[str]]:
    """Return a checkpoint's sequences, with the job indices replaced by the names in ``jobs``."""
    return [[jobs[row] for row in order] for order in checkpoint.orders_in(saved)]


def _assumed_jobs(saved: dict[str, Any], instance: Instance) -> Sequence[str]:
    """Return the instance's job names, for an earlier release's checkpoint that stores none."""
    count = len(checkpoint.orders_in(saved)[0])
    if count != len(instance.jobs):
        raise InputError(
            "The checkpoint in start_from is from an earlier release, and does not name its "
            f"{count} jobs. Resume it once with its original input, and start from that result."
        )
    if saved["fingerprint"] != instance.fingerprint:
        message = (
            "The checkpoint in start_from names no jobs, so they are matched by their position."
        )
        warnings.warn(message, QualityWarning, stacklevel=1)
    return instance.jobs
