"""Describing a reading: the notes of a run, the columns in a question, and the text that plans
carry.
"""

from htga_deap.errors import abridged
from htga_deap.readers.cells import UNCALCULATED, StoredMidnight
from htga_deap.readers.questions import ColumnUse
from htga_deap.readers.shop_columns import ShopColumns, without_unit
from htga_deap.readers.tables.roles import BY_READ_IGNORE, Roles
from htga_deap.readers.tables.strict.entries import unit_columns
from htga_deap.readers.tables.table import Array, Column, Table

MEANINGS = {
    "job": "job names",
    "line": "order lines",
    "due": "due dates",
    "release": "release dates",
    "family": "families",
    "quantity": "quantities",
}
MAX_NAMED = 24  # a note names at most this many machines or columns
SAMPLES = 3  # a question shows this many cells of each column
MAX_LENGTH = 20  # each such cell is cut to this many characters
MAX_COLUMNS = 20  # at most this many unused columns are copied to a plan
# A column that is ignored for one of these reasons is not copied to a plan.
NOT_CARRIED = ("empty", "an index", "a sum", BY_READ_IGNORE)


def summary_notes(table: Table, roles: Roles, machines: list[str]) -> list[str]:
    """Return the notes that say what each column was read as.

    Args:
        table: The table that was read.
        roles: The use of every column.
        machines: The machines' names, in the order of the route.
    """
    parts = [f"{_meaning(role)}: {column.title}" for role, column in roles.named.items()]
    parts += [f"{meaning}: {column.title}" for column, meaning in roles.shop_columns.items()]
    if table.layout == "operations":
        parts.append(f"times: {' + '.join(column.title for column in roles.time_columns)}")
    if "job" not in roles.named:
        parts.append("jobs are numbered from 1")
    layout = f"The table has one row per {table.layout.removesuffix('s')}"
    notes = [f"{layout}; {'; '.join(parts)}.", route_note(machines)]
    sums = [" + ".join(c.name for c in own.parts) for own in roles.machines if own.parts[1:]]
    if sums and table.layout != "operations":
        notes.append(f"Added up: {abridged(sums, separator='; ')}.")
    if "quantity" in roles.named:
        notes.append(f"Times per piece are multiplied by {roles.named['quantity'].name}.")
    units = dict.fromkeys(unit_columns(roles).values())
    if titles := abridged(column.title for column in units):
        notes.append(f"Units of time are taken from {titles}; read.ignore prevents that.")
    notes += roles.notes
    if columns := [c for c in table.columns if c in roles.ignored and c not in units]:
        ignored = (f"{column.title} ({roles.ignored[column]})" for column in columns)
        notes.append(f"Not used for scheduling: {abridged(ignored, MAX_NAMED)}.")
    return notes


def route_note(machines: list[str]) -> str:
    """Return the note that lists the machines.

    Args:
        machines: Their names, in the order of the route. A long list is shortened.
    """
    if len(machines) > MAX_NAMED:
        machines = [*machines[: MAX_NAMED - 2], "...", machines[-1]]
    return f"Machines, in order: {', '.join(machines)}."


def column_uses(table: Table, roles: Roles, shop: ShopColumns) -> tuple[ColumnUse, ...]:
    """Return each column as a question shows it.

    Args:
        table: The table that was read.
        roles: The use of every column.
        shop: The stages whose parallel machines have names.
    """
    meanings = {column: _meaning(role) for role, column in roles.named.items()}
    meanings |= roles.shop_columns
    meanings |= dict.fromkeys(roles.ignored, "not used")
    meanings |= dict.fromkeys(unit_columns(roles).values(), "time units")
    for machine, place in zip(roles.machines, _places_in_route(roles, shop), strict=True):
        meaning = "times" if table.layout == "operations" else place
        suffix = ", added" if machine.parts[1:] else ""
        meanings |= dict.fromkeys(machine.parts, meaning + suffix)
    return tuple(ColumnUse(c.name, meanings[c], _samples(c)) for c in table.columns)


def _places_in_route(roles: Roles, shop: ShopColumns) -> list[str]:
    """Return a label for each machine's columns. Parallel machines share their stage's number."""
    noun = "stage" if shop.parallel else "machine"
    labels = []
    number, previous = 0, None
    for machine in roles.machines:
        place = shop.place_of(machine.name)
        stage = place.stage if place and place.machine else None
        if stage is None or stage != previous:
            number += 1
        labels.append(f"{noun} {number} ({stage})" if stage else f"{noun} {number}")
        previous = stage
    return labels


def _meaning(role: str) -> str:
    return MEANINGS.get(role, f"{role}s")


def _samples(column: Column) -> str:
    return " | ".join(
        " ".join(_as_shown(cell).split())[:MAX_LENGTH] for cell in column.cells[:SAMPLES]
    )


def details_of(roles: Roles, entries: list[list[int]]) -> dict[str, list[str]]:
    """Return the columns that the search does not use and a plan carries as text, by heading.

    Args:
        roles: The use of every column.
        entries: The entries of each job. If their cells differ, the job gets all of them.
    """
    columns = [column for column, reason in roles.ignored.items() if reason not in NOT_CARRIED]
    columns += [roles.named[role] for role in ("family", "quantity") if role in roles.named]
    details: dict[str, list[str]] = {}
    for column in sorted(columns, key=lambda column: column.number)[:MAX_COLUMNS]:
        heading = column.heading
        if not heading or heading in details:
            heading = f"{heading} (column {column.number})".strip()
        cells = [_as_shown(cell) for cell in column.cells]
        details[heading] = [_joined([cells[entry] for entry in own]) for own in entries]
    return details


def shop_details(roles: Roles, lags: dict[str, Array], unit: str | None) -> dict[str, list[str]]:
    """Return the columns of lags and allowed machines as text, by heading.

    A shop's settings find them there if they are applied to the instance again.

    Args:
        roles: The use of every column, in a table with one entry per job.
        lags: The values of the columns of lags, by their name in ``shop.lags``.
        unit: The unit of those values.
    """
    details = {column.heading: [*map(str, column.cells)] for column in roles.allowed.values()}
    for name, column in roles.lags.items():
        heading = without_unit(column.heading) + (f" ({unit})" if unit else "")
        details[heading] = [f"{lag:.15g}" for lag in lags[name]]
    return details


def _as_shown(cell: str) -> str:
    """Return a cell as the user saw it."""
    if isinstance(cell, StoredMidnight):
        return cell.partition("T")[0]
    return "" if cell == UNCALCULATED else str(cell)


def _joined(cells: list[str]) -> str:
    return "; ".join(dict.fromkeys(filter(None, cells)))
