"""Which column names the jobs, and the names that they get from it."""

import unicodedata
from collections import Counter
from dataclasses import replace

from htga_deap.errors import abridged
from htga_deap.readers.headings import hints, role_of
from htga_deap.readers.tables.roles import Roles
from htga_deap.readers.tables.table import Column, Table


def job_names(named: dict[str, Column]) -> list[str]:
    """A name for each entry. In a list of operations, only a job's first row needs one."""
    job = named["job"]
    has_rows = "machine" in named or "step" in named
    if "line" not in named:
        return carried_down(job.cells) if has_rows else job.cells
    line = named["line"]
    parts = [carried_down(job.cells), carried_down(line.cells) if has_rows else line.cells]
    if line.number < job.number and hints(line.heading, "order"):
        parts.reverse()
    return ["/".join(filter(None, pair)) for pair in zip(*parts, strict=True)]


def for_whole_orders(dates: Column, orders: Column) -> Column:
    """A line that leaves its date blank has that of its order's first line."""
    firsts: dict[str, str] = {}
    cells = []
    for order, cell in zip(carried_down(orders.cells), dates.cells, strict=True):
        firsts.setdefault(order, cell)
        cells.append(cell or firsts[order])
    return replace(dates, cells=cells)


def numbered_apart(names: list[str]) -> list[str]:
    """A, B, A as A/1, B, A/2."""
    counts = Counter(names)
    seen: Counter[str] = Counter()
    apart = []
    for name in names:
        seen[name] += 1
        apart.append(f"{name}/{seen[name]}" if counts[name] > 1 else name)
    return apart


def loosely(name: str) -> str:
    """Equal for the ways in which one name gets typed. A spreadsheet drops leading zeros."""
    words = unicodedata.normalize("NFKC", name).casefold().split()
    return " ".join(words).rstrip(".").lstrip("0") or name


def carried_down(cells: list[str]) -> list[str]:
    filled = cells[:1]
    for cell in cells[1:]:
        filled.append(cell or filled[-1])
    return filled


class Labels:
    """What ``read.skip`` and ``read.keep`` can call an entry: Gate, job 4711, line 7 or 7."""

    def __init__(self, table: Table, roles: Roles) -> None:
        self._table = table
        self.names = job_names(roles.named) if "job" in roles.named else [""] * len(table.places)
        self._counts = Counter(self.names)

    def entries(self, listed: tuple[int | str, ...]) -> set[int]:
        wanted = set(listed)
        if not wanted:
            return set()
        return {entry for entry in range(len(self.names)) if wanted & self._handles(entry)}

    def unmatched(self, listed: tuple[int | str, ...]) -> list[str]:
        labels = [label for label in listed if isinstance(label, str)]
        entries = range(len(self.names) if labels else 0)
        known = {handle for entry in entries for handle in self._handles(entry)}
        absent = abridged(label for label in labels if label not in known)
        return [f"read.skip names {absent}, which is not in the table."] if absent else []

    def of_entry(self, entry: int) -> int | str:
        name = self.names[entry]
        is_a_job_alone = self._table.layout != "operations" and self._counts[name] == 1
        if name and name.isprintable() and is_a_job_alone:
            return label_of(name)
        is_turned = self._table.layout == "machines"
        return self._table.entry_name(entry) if is_turned else self._table.places[entry]

    def described(self, entry: int) -> str:
        name = f" ({self.names[entry][:40]})" if self.names[entry] else ""
        return self._table.entry_name(entry) + name

    def _handles(self, entry: int) -> set[int | str]:
        name = self.names[entry]
        handles: set[int | str] = {name, label_of(name), self._table.entry_name(entry)}
        is_line = self._table.layout != "machines"
        return {*handles, self._table.places[entry]} if is_line else handles


def label_of(job: str) -> str:
    """Digits alone would be a line."""
    return f"job {job}" if job.isdecimal() else " ".join(job.split())


def is_total(label: str) -> bool:
    """Total or Total time, but not Total Wash."""
    if label[-1:].isdecimal() or role_of(label) != "total":
        return False
    last = label.split()[-1]
    return last == label or role_of(last) in ("total", "time")
