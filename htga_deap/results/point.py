"""A point of a front, and its conversion to and from a solution."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from htga_deap.flowshop.decoders.solution import machine_sequences_from, operations_from
from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.timetable import Integers


class _Point(NamedTuple):
    values: tuple[float, ...]
    sequence: tuple[str, ...]


class Point(_Point):
    """One schedule of a Pareto front. It unpacks as ``values, sequence = point``.

    Attributes:
        values: The objective values in the instance's units, in the order of ``Result.objectives``.
        sequence: The names of the jobs, first job first. With ``encoding=operations``, they are
            sorted by the start of their first operation, and do not define the schedule.
        machine_sequences: With ``encoding=operations``, the names of each machine's jobs in
            sequence, by the machine's name. Otherwise it is None. It is an attribute only, and not
            an item of the tuple.
    """

    machine_sequences: dict[str, tuple[str, ...]] | None = None


def point_of(instance: Instance, values: tuple[float, ...], solution: Integers) -> Point:
    """Return a solution as a point, with jobs and machines by name.

    Args:
        instance: The jobs, in their shop.
        values: The objective values.
        solution: A solution without padding.
    """
    n = len(instance.jobs)
    name_of = instance.jobs.__getitem__
    point = Point(values, tuple(map(name_of, solution[:n].tolist())))
    if len(solution) > n:
        sequences = machine_sequences_from(solution[n:], instance)
        pairs = zip(instance.shop.machines, sequences, strict=True)
        point.machine_sequences = {
            machine.name: tuple(map(name_of, jobs)) for machine, jobs in pairs
        }
    return point


def solutions_of_points(instance: Instance, points: Iterable[Point]) -> Integers:
    """Return the solutions of points, one per row. They are not validated.

    Args:
        instance: The jobs, in their shop.
        points: Points of one encoding.

    Raises:
        KeyError: If a point has an unknown job, or lacks a machine's sequence.
    """
    row_of = {job: row for row, job in enumerate(instance.jobs)}.__getitem__
    solutions = []
    for point in points:
        solution = np.array([*map(row_of, point.sequence)], np.int64)
        if (by_name := point.machine_sequences) is not None:
            sequences = (map(row_of, by_name[machine.name]) for machine in instance.shop.machines)
            solution = np.append(solution, operations_from(sequences, len(instance.jobs)))
        solutions.append(solution)
    return np.array(solutions, np.int64)


def point_to_dict(point: Point) -> dict[str, Any]:
    """Return a ``point`` as result.json stores it."""
    stored = point._asdict()
    if point.machine_sequences is not None:
        stored["machine_sequences"] = point.machine_sequences
    return stored


def point_from_dict(stored: dict[str, Any]) -> Point:
    """Return the point for which ``point_to_dict`` returned ``stored``."""
    point = Point(tuple(stored["values"]), tuple(stored["sequence"]))
    if "machine_sequences" in stored:
        sequences = stored["machine_sequences"].items()
        point.machine_sequences = {machine: tuple(jobs) for machine, jobs in sequences}
    return point
