"""Putting the pinned jobs first in a sequence, and making baseline and sample sequences."""

import numpy as np
from numpy.typing import NDArray

from htga_deap.flowshop.instance import Instance


def pin_ranks(instance: Instance) -> NDArray[np.int64]:
    """Return each job's position among the pinned jobs, or their number if it is not pinned.

    Args:
        instance: The jobs, in a shop that may pin some.
    """
    pinned = instance.shop.pinned
    ranks = np.full(len(instance.jobs), len(pinned))
    ranks[list(pinned)] = range(len(pinned))
    return ranks


def with_pins(instance: Instance, orders: NDArray[np.int64]) -> NDArray[np.int64]:
    """Return the sequences with the pinned jobs moved to the start, and the others in their order.

    Args:
        instance: The jobs, in a shop that may pin some.
        orders: The job sequences, one per row. Rows of the wrong length are returned unchanged.
    """
    pinned = instance.shop.pinned
    if (
        not pinned
        or orders.shape[1] != len(instance.jobs)
        or (orders[:, : len(pinned)] == pinned).all()
    ):
        return orders
    # Rows are only rearranged, so an invalid one stays invalid and the evaluator refuses it.
    positions = pin_ranks(instance).take(orders, mode="clip").argsort(axis=1, kind="stable")
    return np.take_along_axis(orders, positions, axis=1)


def baseline_orders(instance: Instance) -> dict[str, NDArray[np.int64]]:
    """Return the sequences that a planner would use without a search, by their labels.

    They are the input's own sequence and, if there are due dates, earliest due date first (EDD).

    Args:
        instance: The jobs, of which the pinned ones come first.
    """
    orders = {"The file's order": np.arange(len(instance.jobs))}
    if instance.has_due_dates:
        orders["Earliest due date first"] = np.argsort(instance.due, kind="stable")
    suffix = ", after the pins" if instance.shop.pinned else ""
    return {name + suffix: with_pins(instance, order[None])[0] for name, order in orders.items()}


def sample_orders(instance: Instance, count: int) -> NDArray[np.int64]:
    """Return random sequences, one per row, that are the same in every run and program version.

    Args:
        instance: The jobs, of which the pinned ones come first.
        count: The number of sequences.
    """
    rng = np.random.RandomState(0)  # NumPy never changes the stream of this generator
    orders = np.array([rng.permutation(len(instance.jobs)) for _ in range(count)], np.int64)
    return with_pins(instance, orders)
