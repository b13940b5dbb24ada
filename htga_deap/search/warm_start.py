"""The setting ``start_from``: starting a search from given sequences or an earlier run's front."""

import os
import warnings
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from htga_deap.errors import InputError, QualityWarning, abridged
from htga_deap.flowshop.decoders.encoding import with_encoding
from htga_deap.flowshop.decoders.solution import fault_in
from htga_deap.flowshop.instance import Instance
from htga_deap.readers.sequences import read_sequences
from htga_deap.results import checkpoint
from htga_deap.results.point import point_of, solutions_of_points
from htga_deap.results.result import Point, Result


def starting_orders(source: Any, instance: Instance, encoding: str) -> tuple[list[list[int]], str]:
    """Return the solutions to start from, and a note about them for the user.

    Jobs that the instance does not have are dropped. Jobs that a sequence lacks are not added here.
    A point keeps its machine sequences if the encoding has such, and they are still valid.

    Args:
        source: The value of ``start_from``: a path, a ``Result``, points, or lists of job names.
        instance: The instance to be solved.
        encoding: The run's setting ``encoding``.
    """
    instance = with_encoding(instance, encoding)
    points = _points(source, instance)
    sequences = [point.sequence for point in points]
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
    solutions = [_whole_solution(point, instance) for point in points]
    pairs = zip(points, solutions, strict=True)
    if any(point.machine_sequences and not solution for point, solution in pairs):
        note += " Their machine sequences do not fit this run, so only the job sequences are used."
    return [solution or order for solution, order in zip(solutions, orders, strict=True)], note


def _whole_solution(point: Point, instance: Instance) -> list[int] | None:
    """Return a point's solution with its operations, or None if it has none that are valid here."""
    if point.machine_sequences is None:
        return None
    is_known = set(instance.jobs).__contains__
    kept = Point((), tuple(filter(is_known, point.sequence)))
    sequences = point.machine_sequences.items()
    kept.machine_sequences = {name: tuple(filter(is_known, jobs)) for name, jobs in sequences}
    if len(kept.sequence) < len(instance.jobs):
        return None
    try:
        solution = solutions_of_points(instance, [kept])[0]
    except KeyError:  # the shop has another machine
        return None
    return None if fault_in(solution, instance) else solution.tolist()


def _points(source: Any, instance: Instance) -> list[Point]:
    """Return the points that ``start_from`` gives. Their values are of no use, and may be empty."""
    if isinstance(source, str | os.PathLike):
        path = Path(source).expanduser()
        if not path.is_dir() and path.suffix != ".json":
            return [*map(_as_point, read_sequences(path, instance))]
        return _points_of_run(path, instance)
    if isinstance(source, Result):
        source = source.front
    if not isinstance(source, Iterable):
        raise InputError(
            "start_from must be a run's folder, a file of sequences, or a list of sequences."
        )
    listed = [source] if isinstance(source, Point) else list(source)
    if not all(isinstance(entry, Iterable) and not isinstance(entry, str) for entry in listed):
        listed = [listed]
    return [*map(_as_point, listed)]


def _as_point(entry: Any) -> Point:
    point = Point((), tuple(map(str, getattr(entry, "sequence", entry))))
    point.machine_sequences = getattr(entry, "machine_sequences", None)
    return point


def _points_of_run(path: Path, instance: Instance) -> list[Point]:
    """Return the points of a stored run's front.

    If the run was killed, its checkpoint may hold the only front, or a later one than its result.
    """
    folder = path.parent if path.name == checkpoint.NAME else path
    if not (folder / checkpoint.NAME).is_file():
        return Result.load(path).front
    if not (folder / "result.json").exists():
        saved = checkpoint.load_checkpoint(folder)
        if not checkpoint.orders_in(saved):
            raise InputError(f"{folder} was stopped before it saved a front. Leave out start_from.")
        return _points_in(saved, saved.get("jobs") or _assumed_jobs(saved, instance), instance)
    result = Result.load(folder)
    points = [*map(_as_point, result.front)]
    with suppress(InputError):  # if the checkpoint is damaged, the result alone is used
        saved = checkpoint.load_checkpoint(folder)
        is_same_run = saved["fingerprint"] == result.instance.fingerprint
        if is_same_run and checkpoint.evaluations_in(saved) > result.evaluations:
            points += _points_in(saved, result.instance.jobs, result.instance)
    return list({(point, repr(point.machine_sequences)): point for point in points}.values())


def _points_in(saved: dict[str, Any], jobs: Sequence[str], instance: Instance) -> list[Point]:
    """Return a checkpoint's solutions as points, with the names in ``jobs``.

    A checkpoint names no machines, so operations are kept only if it is for this very instance.
    """
    solutions = checkpoint.orders_in(saved)
    if saved["fingerprint"] == instance.fingerprint and tuple(jobs) == instance.jobs:
        return [point_of(instance, (), np.array(solution)) for solution in solutions]
    return [_as_point([jobs[row] for row in solution[: len(jobs)]]) for solution in solutions]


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
