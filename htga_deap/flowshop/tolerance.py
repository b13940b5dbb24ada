"""Comparing the values of a user's objective, which may differ only by floating-point rounding.

The built-in objectives are computed in whole numbers, so they are compared exactly.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from htga_deap.errors import number
from htga_deap.flowshop.objectives import BUILT_IN

DEFAULT_TOLERANCE = 1e-9

Values = NDArray[np.float64]


def tolerances_of(objectives: Iterable[str], settings: Mapping[str, Any]) -> list[float]:
    """The tolerance of each of the named ``objectives``, in a run with these ``settings``."""
    given = settings.get("objective_tolerance")
    own = DEFAULT_TOLERANCE if given is None else number("objective_tolerance", given, 0, 1)
    return [0.0 if name in BUILT_IN else own for name in objectives]


def equalised(values: Values, tolerances: Sequence[float]) -> Values:
    """A copy of ``values`` in which those that count as equal are replaced by the least of them.

    ``values`` has a row for each point, and a column for each of the ``tolerances``. A value counts
    as equal to a smaller one, v, if it exceeds that by at most the tolerance times max(|v|, 1).
    """
    result = values.copy()
    for column, tolerance in zip(result.T, tolerances, strict=True):
        if tolerance:
            distinct, ranks = np.unique(column, return_inverse=True)
            column[:] = _least_of_equals(distinct, tolerance)[ranks]
    return result


def _least_of_equals(ascending: Values, tolerance: float) -> Values:
    limits = ascending + tolerance * np.maximum(np.abs(ascending), 1)
    least = ascending.copy()
    for rank in np.flatnonzero(ascending[1:] <= limits[:-1]) + 1:
        if ascending[rank] <= limits[rank - 1]:
            least[rank] = least[rank - 1]
            limits[rank] = limits[rank - 1]
    return least
