"""Orders that a search starts from: the user's own, or an earlier run's front."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from htga_deap.errors import InputError
from htga_deap.flowshop.instance import Instance
from htga_deap.readers.sequences import read_sequences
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
        note += f" Left out, as no jobs of the instance ({len(gone)}): {', '.join(gone[:10])}."
    if new := len(rows) - min(map(len, orders)):
        note += f" Jobs that they lack ({new}) are put in where they cost least."
    return orders, note


def _sequences(source: Any, instance: Instance) -> list[list[str]]:
    if isinstance(source, str | os.PathLike):
        path = Path(source).expanduser()
        if not path.is_dir() and path.suffix != ".json":
            return read_sequences(path, instance)
        source = Result.load(path)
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
