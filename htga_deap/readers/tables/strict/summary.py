"""A reading in words: the notes of a run, and the columns as a question shows them."""

from htga_deap.errors import abridged
from htga_deap.readers.cells import UNCALCULATED, Midnight
from htga_deap.readers.questions import Use
from htga_deap.readers.tables.roles import Roles
from htga_deap.readers.tables.table import Column, Table

ROWS = {"jobs": "a job", "machines": "a machine", "operations": "an operation"}
MEANINGS = {
    "job": "job names",
    "line": "order lines",
    "due": "due dates",
    "release": "release dates",
    "family": "families",
    "quantity": "quantities",
}
MOST_NAMED = 24  # machines or columns
SAMPLES = 3
LONGEST = 20  # letters of a sample
MOST_COLUMNS = 20
NOT_CARRIED = ("empty", "an index", "a sum", "as asked")  # reasons for ignoring a column


def understood(table: Table, roles: Roles, machines: list[str]) -> list[str]:
    parts = [f"{_meaning(role)}: {column.title}" for role, column in roles.named.items()]
    if table.layout == "operations":
        parts.append(f"times: {' + '.join(column.title for column in roles.time_columns)}")
    if "job" not in roles.named:
        parts.append("jobs are numbered from 1")
    notes = [f"A row is {ROWS[table.layout]}; {'; '.join(parts)}.", in_order(machines)]
    sums = [" + ".join(c.name for c in own.parts) for own in roles.machines if own.parts[1:]]
    if sums and table.layout != "operations":
        notes.append(f"Added up: {abridged(sums, separator='; ')}.")
    if "quantity" in roles.named:
        notes.append(f"Times per piece are multiplied by {roles.named['quantity'].name}.")
    notes += roles.notes
    if roles.ignored:
        columns = [column for column in table.columns if column in roles.ignored]
        ignored = (f"{column.name} ({roles.ignored[column]})" for column in columns)
        kind = "line" if table.layout == "machines" else "column"
        notes.append(f"Ignored {kind} {abridged(ignored, MOST_NAMED)}.")
    return notes


def in_order(machines: list[str]) -> str:
    if len(machines) > MOST_NAMED:
        machines = [*machines[: MOST_NAMED - 2], "...", machines[-1]]
    return f"Machines, in order: {', '.join(machines)}."


def uses_of(table: Table, roles: Roles) -> tuple[Use, ...]:
    meanings = {column: _meaning(role) for role, column in roles.named.items()}
    meanings |= dict.fromkeys(roles.ignored, "not used")
    for number, machine in enumerate(roles.machines, 1):
        meaning = "times" if table.layout == "operations" else f"machine {number}"
        suffix = ", added" if machine.parts[1:] else ""
        meanings |= dict.fromkeys(machine.parts, meaning + suffix)
    return tuple(Use(column.name, meanings[column], _samples(column)) for column in table.columns)


def _meaning(role: str) -> str:
    return MEANINGS.get(role, f"{role}s")


def _samples(column: Column) -> str:
    return " | ".join(" ".join(shown(cell).split())[:LONGEST] for cell in column.cells[:SAMPLES])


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
