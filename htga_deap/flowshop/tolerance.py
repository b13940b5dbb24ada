"""Comparison of user-defined objective values that may differ only by floating-point rounding.

The built-in objectives are computed in integers, so they are compared exactly.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from htga_deap.errors import check_number
from htga_deap.flowshop.objectives import BUILT_IN

DEFAULT_TOLERANCE = 1e-9

Values = NDArray[np.float64]


def tolerances_of(objectives: Iterable[str], settings: Mapping[str, Any]) -> list[float]:
    """Return the relative tolerance of each objective, which is zero for a built-in one.

    Args:
        objectives: The names of the objectives.
        settings: The run's settings, of which ``objective_tolerance`` is used.
    """
    given = settings.get("objective_tolerance")
    custom = (
        DEFAULT_TOLERANCE if given is None else check_number("objective_tolerance", given, 0, 1)
    )
    return [0.0 if name in BUILT_IN else custom for name in objectives]


def equalised(values: Values, tolerances: Sequence[float]) -> Values:
    """Return a copy in which each group of nearly equal values is replaced by its smallest.

    The values of a column are grouped in ascending order. A group that starts at v takes all values
    up to v + tolerance * max(|v|, 1).

    Args:
        values: Objective values, with one row per point and one column per objective.
        tolerances: The relative tolerance of each column.
    """
    result = values.copy()
    for column, tolerance in zip(result.T, tolerances, strict=True):
        if tolerance:
            distinct, ranks = np.unique(column, return_inverse=True)
            column[:] = _least_of_equals(distinct, tolerance)[ranks]
    return result


def _least_of_equals(ascending: Values, tolerance: float) -> Values:
    """Return the smallest value of each value's group, for sorted and distinct values."""
    limits = ascending + tolerance * np.maximum(np.abs(ascending), 1)
    least = ascending.copy()
    for rank in np.flatnonzero(ascending[1:] <= limits[:-1]) + 1:
        if ascending[rank] <= limits[rank - 1]:
            least[rank] = least[rank - 1]
            limits[rank] = limits[rank - 1]
    return least
