"""Signs that a column is no machine or a row no job, and how they are weighed.

One slight sign is nothing. Two, or a clear one, raise a question. A sure one settles it.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

from htga_deap.readers.questions import Doubt
from htga_deap.readers.tables.roles import Roles
from htga_deap.readers.tables.table import Column

SLIGHT, CLEAR, SURE = 1, 2, 4
BEYOND_CHANCE = 9  # numbers that add up


class Sign(NamedTuple):
    weight: int  # negative if it speaks for a machine or a job
    reason: str = ""


def score(signs: list[Sign]) -> int:
    return sum(sign.weight for sign in signs)


def reasons(signs: list[Sign]) -> list[str]:
    """The weightiest first."""
    ranked = sorted(signs, key=lambda sign: -sign.weight)
    return list(dict.fromkeys(sign.reason for sign in ranked if sign.weight > 0))


@dataclass
class InferredRoles(Roles):
    """The roles of a table's columns, with what remains uncertain about them.

    Attributes:
        doubts: The questions about columns.
        two_faced: Columns such as Batch that lie between two machines, and may be one too.
    """

    doubts: list[Doubt] = field(default_factory=list)
    two_faced: list[Column] = field(default_factory=list)
