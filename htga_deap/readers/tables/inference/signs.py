"""Weighing the signs that a column is not a machine or a row is not a job.

One slight sign has no effect. Two slight signs or a clear one raise a question. A sure one decides.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

from htga_deap.readers.questions import Doubt
from htga_deap.readers.tables.roles import Roles
from htga_deap.readers.tables.table import Column

SLIGHT, CLEAR, SURE = 1, 2, 4
# A row or column that equals the sum of at least this many cells in all does not do so by chance.
MIN_ADDENDS = 9


class Sign(NamedTuple):
    """One piece of evidence.

    Attributes:
        weight: ``SLIGHT``, ``CLEAR`` or ``SURE``; negative if it speaks for a machine or a job.
        reason: What the user is told, after "It is".
    """

    weight: int
    reason: str = ""


def score(signs: list[Sign]) -> int:
    """Return the total weight of some signs.

    Args:
        signs: All signs about one row or column.
    """
    return sum(sign.weight for sign in signs)


def reasons(signs: list[Sign]) -> list[str]:
    """Return the distinct reasons against a row or column, the weightiest first.

    Args:
        signs: All signs about it.
    """
    ranked = sorted(signs, key=lambda sign: -sign.weight)
    return list(dict.fromkeys(sign.reason for sign in ranked if sign.weight > 0))


@dataclass
class InferredRoles(Roles):
    """The roles of a table's columns, with what remains uncertain about them.

    Attributes:
        doubts: The questions about columns.
        ambiguous: Columns such as Batch that lie between two machines, and may be one too.
    """

    doubts: list[Doubt] = field(default_factory=list)
    ambiguous: list[Column] = field(default_factory=list)
