"""A column of priorities as weights. Its numbers may run either way."""

import numpy as np
from numpy.typing import NDArray

from htga_deap.readers.cells import kind_of
from htga_deap.readers.headings import bare_words, letter_role, role_of
from htga_deap.readers.options import ReadOptions
from htga_deap.readers.questions import Doubt, Unsure
from htga_deap.readers.tables.table import Column

LARGEST_RANK = 10  # unless each job has a rank of its own

Array = NDArray[np.float64]


def as_weights(column: Column, values: Array, options: ReadOptions, notes: list[str]) -> Array:
    """The weights that the ``values`` of ``column`` stand for. Adds to ``notes`` how it read them.

    Ranks are reversed: of the ranks 1 to 3, 1 gets the weight 3. A job without a rank gets 1.
    """
    is_given = np.array([kind_of(cell) != "blank" for cell in column.cells])
    given = values[is_given]
    if not len(given) or options.urgent == "high":
        return values
    least, most = given.min(), given.max()
    if options.urgent == "low":
        notes.append(
            f"{column.name} holds ranks: {least:g} is the most urgent, and has the weight "
            f"{most + 1 - least:g}; {most:g} has the weight 1."
        )
        return np.where(is_given, most + 1 - values, 1)
    if least < most and _may_be_ranks(column, given):
        question = (
            f"In {column.title}, is {least:g} or {most:g} the most urgent? If {least:g} is, they "
            "are ranks: say read.urgent=low. If they are weights, say read.urgent=high."
        )
        raise Unsure(Doubt(question, {"urgent": "low"}, (column.name,)))
    return values


def _may_be_ranks(column: Column, values: Array) -> bool:
    role = role_of(column.heading) or letter_role(column.heading)
    if role == "priority" or "rank" in bare_words(column.heading):
        return True
    if role or not column.heading:  # a weight, a value or a quantity
        return False
    are_whole = not (values % 1).any()
    return are_whole and values.max() <= max(LARGEST_RANK, len(values)) and values.min() <= 2
