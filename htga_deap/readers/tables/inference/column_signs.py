"""The signs that a column of numbers is not a machine: in its heading, its values and its
neighbours.

A *sign* is a piece of evidence with a weight, and ``signs.py`` says how the weights add up. A
column's *peers* are the columns that still count as machines, with which it is compared.
"""

import re
from collections import Counter
from collections.abc import Iterator

import numpy as np

from htga_deap.readers.cells import MeasuredNumber
from htga_deap.readers.headings import (
    bare_words,
    is_hint,
    is_measure,
    is_rate,
    machine_number,
    names_a_stage,
    role_of,
)
from htga_deap.readers.tables.inference.signs import CLEAR, MIN_ADDENDS, SLIGHT, SURE, Sign, score
from htga_deap.readers.tables.roles import is_setup
from htga_deap.readers.tables.table import SAMPLE, Array, Column, Table, rough_values, sums_in

SUM_COLUMN = "a sum"
# A column's size is the median of its positive values. It is large or huge if its size exceeds this
# multiple of the largest size among the other machines.
LARGE, HUGE = 4, 25
# A column is small if the median size of the machines exceeds this multiple of its size.
SMALL = 5
FEW = 4  # a column needs this many values to show a pattern, such as counting up
MAX_ROUNDS = 10  # the columns are scored again at most this often
# An unknown heading with one of these endings, as in Lapping or Montage, suggests a machine.
ACTIVITY_ENDINGS = ("ing", "er", "en", "ung", "age", "ion", "ado", "ura", "agem", "anie", "enie")
# These endings suggest a count or a property, as in Pallets, Scrapped or Viscosity.
NOUN_ENDINGS = re.compile(r".{3,}([^su]s|ed|ity|ness|heit|keit)")
UNKNOWN = "not a known kind of machine"
FAR_LARGER = "far larger than the times"
LIKE_A_DATE = "headed like a date"
ROLE_REASONS = {
    "total": SUM_COLUMN,
    "statistic": SUM_COLUMN,
    "priority": "for weights, set read.weight",
}


def column_signs(table: Table, columns: list[Column], has_due: bool) -> dict[Column, list[Sign]]:
    """Return the signs against each column. Setup columns are not judged.

    A column that is not a machine distorts the comparison, and may hide an odd neighbour. So such
    columns are dropped, and the rest are scored again. Values and neighbours only raise questions.
    They never exclude a column by themselves, unless it is a sum.

    Args:
        table: The table.
        columns: Its columns that may be machines.
        has_due: Whether the due dates are found already, so that large numbers are less suspect.
    """
    setups = [column for column in columns if is_setup(column) and not column.role]
    names = Counter(_stem(column) for column in columns)
    signs = {column: [*_by_heading(column, names)] for column in columns if column not in setups}
    count = min(len(table.locations), SAMPLE)
    values = dict(zip(columns, rough_values(columns, count).T, strict=True))
    with_setups = [column for column in columns if score(signs.get(column, [])) < CLEAR]
    peers = [column for column in with_setups if column not in setups]
    sums = _sums(peers, values) | _sums(with_setups, values)
    for column in sums.keys() & signs.keys():
        signs[column].append(sums[column])
    for _ in range(MAX_ROUNDS if table.is_headed else 0):
        peers = [column for column in peers if score(signs[column]) < CLEAR]
        others = _Peers(_neighbours(table, peers, signs), peers, values, has_due)
        found = {column: others.signs(column) for column in peers}
        odd = [column for column in peers if score(signs[column] + found[column]) >= CLEAR]
        for column in odd:
            # The last sign caps the new ones at CLEAR, so that they only raise a question.
            signs[column] += [*found[column], Sign(min(CLEAR - score(found[column]), 0))]
        if not odd:
            return {column: own + found.get(column, []) for column, own in signs.items()}
    return signs


def _neighbours(table: Table, peers: list[Column], signs: dict[Column, list[Sign]]) -> list[Column]:
    """Return the table's columns, without the doubtful ones that lie between the peers.

    The machines on both sides of such a column then count as adjacent.
    """
    inside = range(peers[0].number, peers[-1].number) if peers else ()
    in_doubt = {column for column, own in signs.items() if CLEAR <= score(own) < SURE}
    in_doubt |= {column for column in table.columns if column.has_hint("ambiguous")}
    in_doubt -= set(peers)
    return [c for c in table.columns if c not in in_doubt or c.number not in inside]


def is_stage(column: Column) -> bool:
    """Return whether a column is headed like a machine.

    Args:
        column: Any column. Short labels such as "A" or "B 2" count too.
    """
    words = column.words
    is_label = 0 < len(words) < 3 and all(len(word) == 1 or word.isdecimal() for word in words)
    return is_label or _is_a_workplace(words) or names_a_stage(column.heading)


def _is_a_workplace(words: tuple[str, ...]) -> bool:
    """Return whether the words name a workplace, as Tool room, Dept A and Worker 2 do."""
    if len(words) < 2:
        return False
    *kinds, last = words
    is_one_of_several = len(last) == 1 or last.isdecimal()
    are_places = all(is_hint(word, "place") or is_hint(word, "resource") for word in kinds)
    is_a_room = is_hint(last, "place") and last not in ("line", "area")
    return is_a_room or (is_one_of_several and are_places)


def _has_unit(column: Column) -> bool:
    return bool(column.unit or column.group_unit or column.kind == "clock")


def _stem(column: Column) -> tuple[str, ...]:
    """Return the heading's words without those that mean time."""
    return tuple(word for word in column.words if not is_hint(word, "run"))


def _is_attribute(word: str) -> bool:
    return is_hint(word, "attribute") or is_hint(word, "quantity")


def _by_heading(column: Column, stems: Counter[tuple[str, ...]]) -> Iterator[Sign]:
    """Yield the signs in a column's heading and format. ``stems`` counts all columns' stems."""
    heading = column.heading
    role = role_of(heading)
    if column.is_hidden:
        yield Sign(CLEAR, "hidden")
    if isinstance(cell := column.cells[0], MeasuredNumber):
        yield Sign(SURE if is_measure(cell.unit) else CLEAR, f"shown in {cell.unit}")
    if role in ("unsure", "time", "machine"):
        if role == "unsure" or stems.total() > 1:
            yield Sign(CLEAR, "not headed like a machine")
    elif is_rate(heading):
        yield Sign(CLEAR, "a rate rather than a time")
    elif role:
        yield Sign(SURE, ROLE_REASONS.get(role, "not a time"))
    elif re.search(r"[%°]|(?<![^\s(\[_])[€$£¥](?![^\s)\]/])", heading):
        yield Sign(SURE, "not a time")
    elif _is_a_workplace(bare_words(heading)):
        return
    elif names_a_stage(heading):
        yield from _by_added_words(column, stems)
    else:
        yield from _by_words(bare_words(heading))


def _by_words(words: tuple[str, ...]) -> Iterator[Sign]:
    """Yield the signs in an unknown heading. Its last word counts most, as in Customer number."""
    last = words[-1] if words else ""
    says_what = (_is_attribute(last) and not is_hint(last, "ambiguous")) or is_hint(last, "order")
    if says_what or any(is_hint(word, "quantity") for word in words):
        yield Sign(SURE, "not a time")
    elif any(map(_is_attribute, words)) or is_hint(last, "ambiguous"):
        yield Sign(CLEAR, "not headed like a machine")
    elif any(is_hint(word, "date") for word in words):
        yield Sign(CLEAR, LIKE_A_DATE)
    elif any(is_hint(word, "total") for word in words):
        yield Sign(CLEAR, "headed like a sum")


def _by_added_words(column: Column, stems: Counter[tuple[str, ...]]) -> Iterator[Sign]:
    """Yield the signs in a heading that adds to a machine's name, as Oven temp and Saw start do.

    It is a clear sign if the heading ends in a word for a property or a date, or if it adds such a
    word to another column's heading. Any other word that is added to another column's heading is a
    slight sign, unless that word names a stage too.
    """
    words = _stem(column)
    if "to" in words[1:-1]:  # "Cut to length" is a stage, although it ends in a property
        return
    added = [word for word in words if _is_attribute(word) or is_hint(word, "date")]
    added = [word for word in added if not is_hint(word, "place")]
    rest = tuple(word for word in words if word not in added)
    is_numbered = machine_number(column.heading) is not None
    if added and words[-1] in added and (len(rest) > 1 or not is_numbered) and rest:
        yield Sign(CLEAR, f"headed with the word {words[-1]!r}")
    if added and rest and stems[rest]:
        yield Sign(CLEAR, "named after another column")
    elif stems[words[:-1]] and words[1:] and words[-1][2:].isalpha():
        yield Sign(0 if is_hint(words[-1], "stage") else SLIGHT, "named after another column")


def _sums(peers: list[Column], values: dict[Column, Array]) -> dict[Column, Sign]:
    """Return a sign for each column that is the sum of its neighbours on one side."""
    if len(peers) < 3:
        return {}
    signs = {}
    for columns in peers, peers[::-1]:
        for index, (addends, _) in sums_in(np.array([values[c] for c in columns])).items():
            column = columns[index]
            own = values[column]
            if machine_number(column.heading) is not None or len(set(own)) < 2:
                continue
            if addends == len(peers) - 1 and addends * len(own) >= MIN_ADDENDS:
                signs[column] = Sign(SURE, SUM_COLUMN)
            elif not is_stage(column):
                signs[column] = Sign(CLEAR, "the sum of those beside it")
    return signs


class _Peers:
    """The columns that still count as machines, with which each of them is compared.

    Args:
        around: The table's columns from left to right, as ``_neighbours`` returns them.
        columns: The peers.
        values: Each column's approximate values.
        has_due: Whether the due dates are found already.
    """

    def __init__(
        self,
        around: list[Column],
        columns: list[Column],
        values: dict[Column, Array],
        has_due: bool,
    ) -> None:
        self._in_table = around
        self._columns = columns
        self._has_due = has_due
        self._values = {column: values[column][np.isfinite(values[column])] for column in columns}
        self._sizes = {column: _size(own) for column, own in self._values.items()}
        self._usual_size = _size(np.array([*self._sizes.values()]))
        # How many peers are headed like a machine, by a known word such as Saw, or with a unit.
        self._stage_count = sum(map(is_stage, columns))
        self._named_count = sum(column.has_hint("stage") for column in columns)
        self._unit_count = sum(map(_has_unit, columns))
        # How many peers have each machine number (3 for M3, None without one), and each heading.
        self._numbers = Counter(machine_number(column.heading) for column in columns)
        self._headings = Counter(column.heading for column in columns)
        # How many peers have values with decimals.
        self._decimal_count = sum(bool((own % 1).any()) for own in self._values.values())
        self._adjacent = self._adjacent_machines()

    def signs(self, column: Column) -> list[Sign]:
        """Return the signs against a column. A machine's name or a unit outweighs its values."""
        number = machine_number(column.heading)
        if self._headings[column.heading] > 1 or (number is not None and self._numbers[number] > 1):
            same = (c for c in self._columns if _are_alike(c, column))
            return [] if next(same) is column else [Sign(CLEAR, "headed like an earlier one")]
        if number is not None:
            return []
        if len(self._columns) - self._numbers[None] > 1:
            return [Sign(CLEAR, "not numbered like the machines")]
        if not column.heading:
            return [Sign(CLEAR, "without a heading")]
        if self._may_be_due(column):
            return [Sign(CLEAR, FAR_LARGER)]
        if len(column.heading) == 1 and self._named_count > 1 and self._is_at_edge(column):
            return [Sign(CLEAR, "a letter among named machines")]
        is_alone_in_its_unit = self._unit_count == 1 and self._named_count > 1
        if is_stage(column) or (_has_unit(column) and not is_alone_in_its_unit):
            return []
        return [*self._by_position(column), *self._by_size(column), *self._by_pattern(column)]

    def _largest_other(self, column: Column) -> float:
        return max((size for other, size in self._sizes.items() if other is not column), default=0)

    def _is_at_edge(self, column: Column) -> bool:
        return column in (self._columns[0], self._columns[-1])

    def _may_be_due(self, column: Column) -> bool:
        """Return whether a column is so much larger than the others that it may be due dates."""
        factor = LARGE if self._is_at_edge(column) and not self._has_due else HUGE
        is_comparable = len(self._values[column]) > 2
        return is_comparable and 0 < self._largest_other(column) * factor < self._sizes[column]

    def _adjacent_machines(self) -> set[Column]:
        """Return the set of adjacent peers that has the most machine headings."""
        blocks: list[set[Column]] = [set()]
        for column in self._in_table:
            if column in self._values:
                blocks[-1].add(column)
            elif blocks[-1] and not is_setup(column):
                blocks.append(set())
        return max(blocks, key=lambda block: (sum(map(is_stage, block)), len(block)))

    def _by_position(self, column: Column) -> Iterator[Sign]:
        others = len(self._columns) - 1
        if _has_unit(column):
            yield Sign(SLIGHT, "the only one with a unit")
        elif self._unit_count > 1 and self._unit_count > others / 2:
            yield Sign(CLEAR, "without the unit of the others")
        if column not in self._adjacent and len(self._adjacent) > 1:
            yield Sign(CLEAR, "apart from the machines")
        if any(word.endswith(ACTIVITY_ENDINGS) for word in column.words[-1:]):
            return
        if not self._is_at_edge(column):
            # Lying between machines speaks for a column, unless it alone has an unknown heading.
            yield Sign(-SLIGHT if self._stage_count < others else 0)
        elif self._stage_count > others / 2:
            yield Sign(SLIGHT, UNKNOWN)
            if NOUN_ENDINGS.fullmatch("".join(column.words[-1:])):
                yield Sign(SLIGHT, "headed like a count or a property")
            if self._is_beside_other_numbers(column):
                yield Sign(SLIGHT, "beside other numbers that are not times")

    def _is_beside_other_numbers(self, column: Column) -> bool:
        index = self._in_table.index(column)
        beside = [c for c in self._in_table[max(index - 1, 1) : index + 2] if c not in self._values]
        roles = (c.role for c in beside if c.kind == "number" and not is_setup(c) and c.heading[1:])
        return any(role not in ("due", "release", "weight", "total", "job") for role in roles)

    def _by_size(self, column: Column) -> Iterator[Sign]:
        size = self._sizes[column]
        if 0 < self._largest_other(column) * LARGE < size:
            yield Sign(SLIGHT, "much larger than the times")
        if size * SMALL < self._usual_size:
            yield Sign(SLIGHT, "much smaller than the times")

    def _by_pattern(self, column: Column) -> Iterator[Sign]:
        own = self._values[column]
        if (own < 0).sum() > 1:
            yield Sign(CLEAR, "negative")
        if len(own) < FEW:
            return
        steps = set(np.diff(own))
        if steps == {0}:
            yield Sign(SLIGHT, "constant")
        elif len(steps) == 1:
            yield Sign(CLEAR if len(own) > FEW else SLIGHT, "a running number")
        elif set(own) <= {0, 1, 2, 3} and self._usual_size > SMALL:
            yield Sign(SLIGHT, "like a code")
        elif own.min() >= 1000 and own.max() < 1.1 * own.min():
            yield Sign(SLIGHT, "like an identifier")
        elif self._decimal_count == 1 and (own % 0.25).any():
            yield Sign(SLIGHT, "the only one with decimals")


def _size(values: Array) -> float:
    """Return the median of the positive values, or 0."""
    positive = values[values > 0]
    return float(np.median(positive)) if len(positive) else 0.0


def _are_alike(one: Column, other: Column) -> bool:
    number = machine_number(one.heading)
    same_number = number is not None and number == machine_number(other.heading)
    return same_number or one.heading == other.heading
