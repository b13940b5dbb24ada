"""Which way a table lies: a row a job, a machine or an operation."""

from collections.abc import Callable
from dataclasses import replace

from htga_deap.readers.cells import is_value
from htga_deap.readers.grids.grid import TOP, Grid
from htga_deap.readers.headings import hints, job_number, machine_number, role_of
from htga_deap.readers.tables.header import Header
from htga_deap.readers.tables.table import DATED, SAMPLE, Column, Table, some


def layout_of(columns: list[Column]) -> tuple[str, bool]:
    """The likeliest layout, and whether anything speaks for it."""
    roles = [role_of(column.heading) for column in columns]
    if _lists_operations(columns, roles):
        return "operations", True
    labels = _labels(columns)
    names = labels.cells if labels else []
    headings = [column.heading for column in columns[1:]]
    are_numbered = roles[0] != "job" or all(map(is_value, headings))
    evidence = (  # the strongest first
        ("jobs", any(role in DATED for role in roles)),
        ("machines", any(role_of(name) in ("due", "release") for name in names[:TOP] + names[-5:])),
        ("jobs", _mostly(machine_number, headings)),
        ("machines", _mostly(job_number, headings) or roles[0] == "machine"),
        ("machines", _mostly(machine_number, names) and are_numbered),
        ("jobs", "job" in roles or _mostly(job_number, names) or not labels or not any(headings)),
        ("jobs", _are_stations(headings) and not _are_stations(names)),
        ("machines", _are_stations(names) and not _are_stations(headings)),
    )
    return next(((layout, True) for layout, holds in evidence if holds), ("jobs", False))


def station_column(columns: list[Column]) -> Column | None:
    """The column that names each operation's machine, under a heading that we do not know."""
    texts = (column for column in columns[1:] if column.kind == "text")
    return next((column for column in texts if _are_stations(column.cells)), None)


def turned(table: Table, header: Header, grid: Grid) -> Table:
    labels = _labels(table.columns)
    others = table.columns[1:] if labels else table.columns
    remarks = [column for column in others if _is_remark(column)]
    jobs = [column for column in others if column not in remarks]
    places = [job.number for job in jobs]
    rows = [
        (line, labels.cells[entry] if labels else "", [job.cells[entry] for job in jobs])
        for entry, line in enumerate(table.places)
    ]
    if header.rows:
        rows.insert(0, (header.rows[-1].line, "job", [job.heading for job in jobs]))
    columns = [
        Column(line, heading, cells, places, is_turned=True, is_hidden=line in grid.hidden_lines)
        for line, heading, cells in rows
    ]
    if remarks:
        table = table.noting(f"Ignored column {some(column.name for column in remarks)} (text).")
    faults = {0: "\n  ".join(table.faults.values())} if table.faults else {}
    table = replace(table, columns=columns, places=places, is_headed=labels is not None)
    return replace(table, hidden=grid.hidden_columns, faults=faults)


def _is_remark(column: Column) -> bool:
    return job_number(column.heading) is None and column.kinds.keys() - {"blank"} == {"text"}


def _lists_operations(columns: list[Column], roles: list[str | None]) -> bool:
    if "job" in roles and "time" in roles and ("machine" in roles or "step" in roles):
        return True
    stations = columns[roles.index("machine")] if "machine" in roles else station_column(columns)
    if stations in (None, columns[0]):
        return False
    # Under other headings: the same few jobs come again and again, each time at another machine.
    jobs = columns[roles.index("job") if "job" in roles else 0].cells[:SAMPLE]
    visits = set(zip(jobs, stations.cells, strict=False))
    machines = [c for c in columns if c.kind != "text" and hints(c.heading, "station")]
    return len(visits) >= 1.5 * len(set(jobs)) and len(machines) < 2


def _labels(columns: list[Column]) -> Column | None:
    """The first column, if it names the rows."""
    first = columns[0]
    is_corner = not first.heading and columns[-1].heading
    is_named = is_corner or role_of(first.heading) in ("job", "machine")
    return first if is_named or not any(map(is_value, first.cells[:TOP])) else None


def _mostly(number: Callable[[str], int | None], cells: list[str]) -> bool:
    return sum(number(cell) is not None for cell in cells[:TOP]) > len(cells[:TOP]) / 2


def _are_stations(cells: list[str]) -> bool:
    known = (hints(cell, "station") or machine_number(cell) is not None for cell in cells[:TOP])
    return sum(known) > len(cells[:TOP]) / 2
