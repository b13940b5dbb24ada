"""Jobs that must come first."""

import numpy as np
from numpy.typing import NDArray

from htga_deap.flowshop.instance import Instance


def with_pins(instance: Instance, orders: NDArray[np.int64]) -> NDArray[np.int64]:
    """Each row with the pinned jobs first, and the others as they stood."""
    pinned = instance.shop.pinned
    if (
        not pinned
        or orders.shape[1] != len(instance.jobs)
        or (orders[:, : len(pinned)] == pinned).all()
    ):
        return orders
    ranks = np.full(len(instance.jobs), len(pinned))
    ranks[list(pinned)] = range(len(pinned))
    # What is no permutation must stay none, for the evaluator to refuse it.
    places = ranks.take(orders, mode="clip").argsort(axis=1, kind="stable")
    return np.take_along_axis(orders, places, axis=1)
