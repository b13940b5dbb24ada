"""Finding evidence that a row of a table is not a job, but for example a total or a note.

Each piece of evidence is a ``Sign`` with a weight, and ``signs.py`` says how the weights add up. It
comes from the row's label, or from comparing it with the other rows. An *entry* is a row's index.
In a transposed table, the "rows" are the sheet's columns.
"""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from htga_deap.readers.cells import UNCALCULATED, is_skip, kind_of
from htga_deap.readers.headings import has_hint, role_of
from htga_deap.readers.tables.inference.signs import CLEAR, MIN_ADDENDS, SLIGHT, SURE, Sign
from htga_deap.readers.tables.names import filled_down, is_total, with_order_dates
from htga_deap.readers.tables.roles import Roles
from htga_deap.readers.tables.strict.declared import SUM_ROW
from htga_deap.readers.tables.table import Column, Table, rough_values, sums_in

MAJORITY = 0.6  # something is usual if this share of the rows has it
LARGE = 2  # a row is large if its total time is at least this multiple of the median
# A row may state the machines' capacities if all its times exceed this multiple of their medians,
# and it is the first row or one of the last CAPACITY_LAST_ROWS.
CAPACITY_FACTOR = 4
CAPACITY_LAST_ROWS = 3
ROUNDING = 0.51  # a stated average may differ from the exact one by this much


def row_signs(table: Table, roles: Roles, is_lenient: bool) -> dict[int, list[Sign]]:
    """Return the signs against each entry that has any.

    Args:
        table: The table, with all its rows.
        roles: The roles of its columns.
        is_lenient: Whether to drop the slight signs, so that a job need not look like the others.
    """
    if table.layout == "operations":
        return _operation_signs(table, roles)
    rows = _JobRows(table, roles)
    signs = {entry: own for entry in range(len(table.locations)) if (own := [*rows.signs(entry)])}
    if is_lenient:
        return {entry: [s for s in own if s.weight != SLIGHT] for entry, own in signs.items()}
    return signs


def _operation_signs(table: Table, roles: Roles) -> dict[int, list[Sign]]:
    labels = _label_columns(table, roles)
    totals = {cell for column in labels for cell in set(column.cells) if is_total(cell)}
    signs = {}
    for entry, machine in enumerate(roles.stage_column.cells if roles.stage_column else []):
        if machine in totals:
            signs[entry] = [Sign(SURE, SUM_ROW)]
        elif not machine:
            signs[entry] = [Sign(CLEAR, "without a machine")]
            if any(has_hint(column.cells[entry], "total") for column in labels):
                signs[entry].append(Sign(SURE, SUM_ROW))
    return signs


def is_named_like_a_sum(table: Table, roles: Roles, entry: int) -> bool:
    """Return whether a label in a row says that it is a total, an average or the like.

    Args:
        table: The table.
        roles: The roles of its columns.
        entry: The row's index.
    """
    texts = [column.cells[entry] for column in _label_columns(table, roles)]
    return any(has_hint(text, "total") or role_of(text) in ("total", "statistic") for text in texts)


def _label_columns(table: Table, roles: Roles) -> list[Column]:
    """Return the columns in which a label such as Total may be."""
    first = [column for column in table.columns[:2] if column not in roles.time_columns]
    return [*first, *(roles.named[role] for role in ("job", "machine") if role in roles.named)]


class _JobRows:
    """The entries of a table of jobs, with what is usual among them."""

    def __init__(self, table: Table, roles: Roles) -> None:
        count = len(table.locations)
        self._is_transposed = table.layout == "machines"
        self._times = roles.time_columns
        self._labels = _label_columns(table, roles)
        self._names = roles.named["job"].cells if "job" in roles.named else None
        due = roles.named.get("due")
        if self._names and (lines := roles.named.get("line")):
            # A customer's order has several lines, and only the first may show its name and date.
            orders = zip(self._names, filled_down(self._names), lines.cells, strict=True)
            self._names = [order if line else own for own, order, line in orders]
            orders_of_lines = [name or f"row {entry}" for entry, name in enumerate(self._names)]
            due = due and with_order_dates(due, replace(lines, cells=orders_of_lines))
        self._values = rough_values(self._times, count)
        self._has_numbers = np.isfinite(self._values).sum(axis=1) > 0
        self._work = np.nansum(self._values, axis=1)
        self._medians = np.median(np.nan_to_num(self._values), axis=0)
        self._median_work = np.median(self._work)
        # For each row that is a sum: how many rows it adds up, and whether it omits none.
        self._sums = sums_in(self._values)
        if count > 2 and sums_in(self._values[::-1]).get(count - 1, (0, False))[1]:
            self._sums[0] = count - 1, True  # a total on top
        summed = sum(addends for addends, _ in self._sums.values())
        self._subtotals_cover_all = len(self._sums) > 1 and summed + len(self._sums) == count
        self._has_due = _usually_filled(due)
        # Which cells are filled, in each ignored column that is usually filled.
        self._other_columns = [*filter(None, map(_usually_filled, roles.ignored))]
        self._pattern = _usual_pattern(self._names or [])
        self._footer_start = _footer_start(table.locations)
        last_sum = max(self._sums, default=0)
        # The entry of the grand total, or the number of entries if there is none.
        self._grand_total = last_sum if self._sums and self._is_a_grand_total(last_sum) else count

    def signs(self, entry: int) -> Iterator[Sign]:
        """Yield the signs against an entry and, if there are any, those in its favour."""
        has_due = self._has_due and self._has_due[entry]
        against = [*self._by_label(entry), *self._by_values(entry)]
        if self._has_due and not has_due:
            against.append(Sign(SLIGHT, "without a due date"))
        if not against and entry <= self._grand_total:
            return
        yield from against
        yield from self._by_position(entry)
        if has_due and self._has_numbers[entry]:
            yield Sign(-SLIGHT)
        if self._names and self._pattern and self._has_numbers[entry]:
            is_alike = _pattern(self._names[entry]) == self._pattern
            yield Sign(-SURE) if is_alike else Sign(SLIGHT, "not named like the jobs")

    def _is_called_total(self, entry: int) -> bool:
        return any(is_total(column.cells[entry]) for column in self._labels)

    def _is_a_grand_total(self, entry: int) -> bool:
        _, omits_none = self._sums[entry]
        is_closing = omits_none and not (self._has_due and self._has_due[entry])
        return is_closing and self._is_called_total(entry) and entry > len(self._work) / 2

    def _is_large(self, entry: int) -> bool:
        return bool(self._work[entry] >= LARGE * self._median_work > 0)

    def _is_like_a_capacity(self, entry: int) -> bool:
        """Return whether a row may state the machines' capacities, such as minutes per week."""
        count = len(self._work)
        if len(self._times) < 2 or count < 4 or 0 < entry < count - CAPACITY_LAST_ROWS:
            return False
        return bool((self._values[entry] > CAPACITY_FACTOR * self._medians).all())

    def _by_label(self, entry: int) -> Iterator[Sign]:
        name = self._names[entry] if self._names else ""
        if self._is_called_total(entry):
            is_ordinary = entry not in self._sums and self._work[entry] < self._work.max()
            is_a_job = is_ordinary and self._has_due and self._has_due[entry]
            yield Sign(SLIGHT if is_a_job else SURE + SLIGHT, SUM_ROW)
        elif any(has_hint(column.cells[entry], "total") for column in self._labels):
            yield Sign(CLEAR, "named like a sum")
            if entry and np.array_equal(self._values[entry], self._values[entry - 1]):
                yield Sign(CLEAR, SUM_ROW)  # the subtotal of a single job repeats its times
            elif entry not in self._sums and 0 < self._work[entry] < LARGE * self._median_work:
                yield Sign(-SLIGHT)
        elif role_of(name) == "statistic" and self._is_a_statistic(entry):
            yield Sign(SURE + SLIGHT, SUM_ROW)
        elif has_hint(name, "figure") or role_of(name) == "statistic":
            yield Sign(CLEAR if role_of(name) != "statistic" else SLIGHT, "not named like a job")
        elif self._is_transposed and has_hint(name, "attribute") and not name[-1].isdecimal():
            yield Sign(CLEAR, "not named like a job")
        elif self._names and not name:
            yield Sign(SURE + SLIGHT, SUM_ROW) if entry in self._sums else Sign(SLIGHT, "unnamed")

    def _is_a_statistic(self, entry: int) -> bool:
        """Return whether a row is the mean, median, minimum or maximum of the jobs above it."""
        assert self._names
        jobs = [e for e in range(entry) if role_of(self._names[e]) not in ("statistic", "total")]
        above = np.nan_to_num(self._values[jobs])
        figures = (figure(above, axis=0) for figure in (np.mean, np.median, np.min, np.max))
        matches = (np.allclose(self._values[entry], figure, atol=ROUNDING) for figure in figures)
        return len(jobs) > 1 and any(matches)

    def _by_values(self, entry: int) -> Iterator[Sign]:
        if self._times and not self._has_numbers[entry]:
            cells = [column.cells[entry] for column in self._times]
            if UNCALCULATED not in cells and not any(map(is_skip, cells)):
                yield Sign(CLEAR, "without times")
        elif entry in self._sums and len(self._times) > 1:
            addends, omits_none = self._sums[entry]
            is_convincing = addends * len(self._times) >= MIN_ADDENDS or self._subtotals_cover_all
            yield Sign(CLEAR if is_convincing else SLIGHT, SUM_ROW)
            if omits_none and entry in (0, len(self._work) - 1):
                yield Sign(CLEAR if is_convincing else SLIGHT, "the sum of all others")
                yield Sign(SLIGHT if entry and is_convincing else 0, "the last")
        elif self._is_like_a_capacity(entry):
            yield Sign(SLIGHT, "larger than the jobs at every machine")
        elif entry >= self._footer_start and not self._is_transposed:
            yield Sign(0)  # has no weight, but makes `signs` check the row's position and name

    def _by_position(self, entry: int) -> Iterator[Sign]:
        """Yield signs that only count for a suspect row, since a job too may be large or last."""
        if entry > self._grand_total:
            yield Sign(CLEAR, "below the total")
        elif entry >= self._footer_start:
            yield Sign(SLIGHT, "apart from the jobs")
        if self._is_large(entry) and entry not in self._sums:
            yield Sign(SLIGHT, "far larger than the jobs")
        if self._other_columns and not any(filled[entry] for filled in self._other_columns):
            yield Sign(SLIGHT, "without the other columns' values")


def _usually_filled(column: Column | None) -> list[bool] | None:
    """Return which cells of a column are filled, or None unless most are."""
    filled = [kind_of(cell) != "blank" for cell in column.cells] if column else []
    return filled if filled and sum(filled) >= MAJORITY * len(filled) else None


def _pattern(name: str) -> str:
    """Return a name with its numbers masked. Long numbers stay distinct from short numbers."""
    return re.sub(r"\d+", lambda digits: "00" if len(digits[0]) > 4 else "0", name)


def _usual_pattern(names: list[str]) -> str | None:
    """Return the pattern of most names if it has a number: J0 for J1, J2 and J3."""
    for pattern, count in Counter(map(_pattern, names)).most_common(1):
        if "0" in pattern and count >= MAJORITY * len(names):
            return pattern
    return None


def _footer_start(locations: list[int]) -> int:
    """Return the first entry of a footer, or the number of entries if there is no footer.

    A footer follows the table's only gap of empty lines, which must be past the middle.
    """
    gaps = [entry for entry, (a, b) in enumerate(pairwise(locations), 1) if b > a + 1]
    return gaps[0] if len(gaps) == 1 and gaps[0] > len(locations) / 2 else len(locations)
