"""Which column names the jobs, and the names that they get from it."""

import unicodedata
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import replace
from itertools import pairwise

from htga_deap.readers.headings import hints, is_hint, machine_number, role_of, words_of
from htga_deap.readers.tables.table import SAMPLE, Column, Table

BARE_NUMBERS = {"id", "no", "nr", "num", "number", "nummer", "numero", "code", "ref", "reference"}


def job_column(table: Table, meanings: dict[Column, str | None]) -> Column | None:
    """``meanings`` are those of the columns that have no use yet."""
    columns = [column for column in meanings if column.may_name]

    def rank(column: Column) -> tuple[bool, ...]:
        """Best is a column without repeats, headed 'Job' rather than 'No.'."""
        words = set(words_of(column.heading))
        repeats = table.layout != "operations" and _repeats(column.cells)
        return not words & {"job", "order", "auftrag"}, repeats, words <= BARE_NUMBERS

    headed = [column for column in columns if meanings[column] == "job"]
    numbers = [c for c in columns[:1] if c.kind == "number" and not meanings[c] and _is_order(c)]
    if headed or numbers:
        return min(headed + numbers, key=rank)
    unknown = [column for column in columns if meanings[column] in (None, "other", "time")]
    return next((c for c in unknown[:2] if _holds_names(table, c, meanings[c])), None)


def _is_order(column: Column) -> bool:
    """As in Prod. Order or Sales order no."""
    words = [word for word in words_of(column.heading) if word not in BARE_NUMBERS]
    return bool(words) and is_hint(words[-1], "order")


def line_column(job: Column, free: list[Column], stations: Column | None) -> Column | None:
    """The column that tells the lines of one order apart, if any order has several."""
    within = stations.cells if stations else [""] * len(job.cells)
    orders = carried_down(job.cells)
    if not _repeats([*zip(orders, within, strict=True)]):
        return None
    fitting = [column for column in free if column.may_name and _may_name_lines(column)]
    for column in sorted(fitting, key=lambda column: abs(column.number - job.number)):
        lines = carried_down(column.cells) if stations else column.cells
        used = [key for key in zip(orders, lines, within, strict=True) if key[1]]
        if not _repeats(used) and len(used) > len(lines) / 2:
            return column
    return None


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


def _repeats(keys: Sequence[Hashable]) -> bool:
    return len(set(keys)) < len(keys)


def _may_name_lines(column: Column) -> bool:
    heading = column.heading
    if hints(heading, "quantity") or hints(heading, "station") or column.kind in ("date", "clock"):
        return False
    is_a_line = hints(heading, "product") or hints(heading, "order")
    return is_a_line or role_of(heading) == "job"


def _holds_names(table: Table, column: Column, meaning: str | None) -> bool:
    is_unnamed = not column.heading or column.heading.startswith("Unnamed")
    if machine_number(column.heading) is not None or (meaning == "other" and not is_unnamed):
        return False
    if column.kinds["text"] > column.kinds.total() / 2:
        return True
    digits = [cell for cell in column.cells[:SAMPLE] if cell.isdecimal()]
    is_padded = any(cell[0] == "0" and cell[1:] for cell in digits)
    steps = {int(after[-18:]) - int(before[-18:]) for before, after in pairwise(digits)}
    is_counter = steps == {1} and len(digits) >= max(4, column.kinds.total() - 1)
    is_corner = table.is_headed and is_unnamed
    return (
        column is table.columns[0] and meaning != "time" and (is_corner or is_padded or is_counter)
    )
