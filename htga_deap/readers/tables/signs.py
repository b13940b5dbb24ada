"""Signs that a column is no machine or a row no job, and how they are weighed.

One slight sign is nothing. Two, or a clear one, raise a question. A sure one settles it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from htga_deap.readers.cells import rough
from htga_deap.readers.tables.table import Column

SLIGHT, CLEAR, SURE = 1, 2, 4
BEYOND_CHANCE = 9  # numbers that add up
HUGE = 1e15  # beyond any time, and safe to add up
_DECIMALS = 1000  # to which sums must agree


class Sign(NamedTuple):
    weight: int  # negative if it speaks for a machine or a job
    reason: str = ""


def score(signs: list[Sign]) -> int:
    return sum(sign.weight for sign in signs)


def reasons(signs: list[Sign]) -> list[str]:
    """The weightiest first."""
    ranked = sorted(signs, key=lambda sign: -sign.weight)
    return list(dict.fromkeys(sign.reason for sign in ranked if sign.weight > 0))


def rough_values(columns: list[Column], count: int) -> NDArray[np.float64]:
    """A row for each of the first entries. NaN where a cell is no number."""
    values = [[*map(rough, column.cells[:count])] for column in columns]
    return np.array(values, np.float64).reshape(len(columns), count).T.clip(-HUGE, HUGE)


def sums_in(values: NDArray[np.float64]) -> dict[int, tuple[int, bool]]:
    """The rows that add up those just above: how many, and whether that is all of them.

    Each row is hashed to one number, such that a sum's hash is the sum of the hashes. A sum is
    no part of a later one, so a grand total is found below its subtotals.
    """
    whole = np.rint(np.nan_to_num(values).clip(0) * _DECIMALS).astype(np.uint64)
    mixers = np.random.default_rng(0).integers(1, 2**63, whole.shape[1], np.uint64)
    sums = {}
    running = 0
    parts = 0
    parts_at = {running: parts}
    for row, own in enumerate((whole @ mixers).tolist()):
        before = parts_at.get((running - own) % 2**64, parts)
        if own and parts - before > 1:
            sums[row] = parts - before, before == 0
        elif own:
            running = (running + own) % 2**64
            parts += 1
            parts_at[running] = parts
    return sums
