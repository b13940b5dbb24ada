"""The names of jobs, and the labels by which settings refer to rows.

An *entry* is the index of one job in a table, or of one operation in a table of operations. The
role "line" is the column of the items within a customer's order. Elsewhere, a *line* is a row of
the sheet.
"""

import unicodedata
from collections import Counter
from dataclasses import replace

from htga_deap.errors import abridged
from htga_deap.readers.headings import role_of
from htga_deap.readers.tables.roles import Roles
from htga_deap.readers.tables.table import Column, Table


def job_names(named: dict[str, Column]) -> list[str]:
    """Return the job's name for each entry, such as "4711/10" for one line of an order.

    In a table of operations, only a job's first row needs to state its name.

    Args:
        named: The columns by role, which must include "job".
    """
    job = named["job"]
    by_operation = "machine" in named or "step" in named
    if "line" not in named:
        return filled_down(job.cells) if by_operation else job.cells
    line = named["line"]
    parts = [filled_down(job.cells), filled_down(line.cells) if by_operation else line.cells]
    if line.number < job.number and line.has_hint("order"):
        # With the columns "Sales order" and "Job", the latter has the role "job". If its names
        # repeat, the former tells them apart and has the role "line". The order still comes first.
        parts.reverse()
    return ["/".join(filter(None, pair)) for pair in zip(*parts, strict=True)]


def with_order_dates(dates: Column, orders: Column) -> Column:
    """Return the dates, with each blank replaced by the date in the first line of the same order.

    Args:
        dates: The due or release dates.
        orders: The customer's order that each line belongs to.
    """
    firsts: dict[str, str] = {}
    cells = []
    for order, cell in zip(filled_down(orders.cells), dates.cells, strict=True):
        firsts.setdefault(order, cell)
        cells.append(cell or firsts[order])
    return replace(dates, cells=cells)


def made_unique(names: list[str]) -> list[str]:
    """Return the names with repeated ones numbered: A, B, A become A/1, B, A/2.

    Args:
        names: The names of jobs or machines.
    """
    counts = Counter(names)
    seen: Counter[str] = Counter()
    apart = []
    for name in names:
        seen[name] += 1
        apart.append(f"{name}/{seen[name]}" if counts[name] > 1 else name)
    return apart


def match_key(name: str) -> str:
    """Return a key that is equal for the different ways in which one name gets typed.

    Args:
        name: Its case, spacing, final point and leading zeros (which spreadsheets drop) are
            ignored.
    """
    words = unicodedata.normalize("NFKC", name).casefold().split()
    return " ".join(words).rstrip(".").lstrip("0") or name


def filled_down(cells: list[str]) -> list[str]:
    """Return the cells with each empty one replaced by the last value above it.

    Args:
        cells: The cells of one column.
    """
    filled = cells[:1]
    for cell in cells[1:]:
        filled.append(cell or filled[-1])
    return filled


class RowLabels:
    """The labels that ``read.skip`` and ``read.keep`` take.

    A label is a job's name, such as "Gate" or "job 4711", or a row's number, as "line 7" or 7.

    Args:
        table: The table with the entries.
        roles: Its roles, which give the jobs' names.
    """

    def __init__(self, table: Table, roles: Roles) -> None:
        self._table = table
        self.names = job_names(roles.named) if "job" in roles.named else [""] * len(table.locations)
        self._counts = Counter(self.names)

    def entries(self, listed: tuple[int | str, ...]) -> set[int]:
        """Return the entries that a setting refers to.

        Args:
            listed: The setting's labels and line numbers.
        """
        wanted = set(listed)
        if not wanted:
            return set()
        return {entry for entry in range(len(self.names)) if wanted & self._all_labels(entry)}

    def unmatched(self, listed: tuple[int | str, ...]) -> list[str]:
        """Return a note on the labels that fit no entry, or an empty list.

        Args:
            listed: The value of ``read.skip``.
        """
        labels = [label for label in listed if isinstance(label, str)]
        entries = range(len(self.names) if labels else 0)
        known = {label for entry in entries for label in self._all_labels(entry)}
        absent = abridged(label for label in labels if label not in known)
        return [f"read.skip names {absent}, which is not in the table."] if absent else []

    def of_entry(self, entry: int) -> int | str:
        """Return the best label for an entry: the job's name if it is unique, or its location.

        Args:
            entry: The entry's index.
        """
        name = self.names[entry]
        is_unique = self._table.layout != "operations" and self._counts[name] == 1
        if name and name.isprintable() and is_unique:
            return label_of(name)
        is_transposed = self._table.layout == "machines"
        return self._table.entry_name(entry) if is_transposed else self._table.locations[entry]

    def described(self, entry: int) -> str:
        """Return an entry's location and name for a message, such as "line 7 (Gate)".

        Args:
            entry: The entry's index.
        """
        name = f" ({self.names[entry][:40]})" if self.names[entry] else ""
        return self._table.entry_name(entry) + name

    def _all_labels(self, entry: int) -> set[int | str]:
        """Return all labels that refer to an entry."""
        name = self.names[entry]
        labels: set[int | str] = {name, label_of(name), self._table.entry_name(entry)}
        is_line = self._table.layout != "machines"
        return {*labels, self._table.locations[entry]} if is_line else labels


def label_of(job: str) -> str:
    """Return the label for a job.

    Args:
        job: Its name. A name of digits gets the prefix "job", because it would be a line number.
    """
    return f"job {job}" if job.isdecimal() else " ".join(job.split())


def is_total(label: str) -> bool:
    """Return whether a label says that its row is a total.

    Args:
        label: A name. "Total" and "Total time" are totals; "Total Wash" and "Total 2" are not.
    """
    if label[-1:].isdecimal() or role_of(label) != "total":
        return False
    last = label.split()[-1]
    return last == label or role_of(last) in ("total", "time")
