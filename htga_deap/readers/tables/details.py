"""The columns that the search has no use for, and that a plan carries along as text."""

from htga_deap.readers.cells import UNCALCULATED, Midnight
from htga_deap.readers.tables.roles import Roles

MOST_COLUMNS = 20
NOT_CARRIED = ("empty", "an index", "a sum", "as asked")  # reasons for ignoring a column


def details_of(roles: Roles, entries: list[list[int]]) -> dict[str, list[str]]:
    """``entries`` are those of each job. Where they differ, it gets all that they say."""
    columns = [column for column, reason in roles.ignored.items() if reason not in NOT_CARRIED]
    columns += [roles.named[role] for role in ("family", "quantity") if role in roles.named]
    details: dict[str, list[str]] = {}
    for column in sorted(columns, key=lambda column: column.number)[:MOST_COLUMNS]:
        heading = column.heading
        if not heading or heading in details:
            heading = f"{heading} (column {column.number})".strip()
        cells = [shown(cell) for cell in column.cells]
        details[heading] = [_joined([cells[entry] for entry in own]) for own in entries]
    return details


def shown(cell: str) -> str:
    if isinstance(cell, Midnight):
        return cell.partition("T")[0]
    return "" if cell == UNCALCULATED else str(cell)


def _joined(cells: list[str]) -> str:
    return "; ".join(dict.fromkeys(filter(None, cells)))
