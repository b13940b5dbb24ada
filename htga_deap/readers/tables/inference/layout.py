"""Which way a table lies: a row a job, a machine or an operation."""

from collections.abc import Callable

from htga_deap.readers.cells import is_value
from htga_deap.readers.grids.grid import TOP
from htga_deap.readers.headings import hints, job_number, machine_number, names_a_station, role_of
from htga_deap.readers.tables.strict.tabulation import label_column
from htga_deap.readers.tables.table import DATED, SAMPLE, Column

VISITS = 1.5  # a job, at least, in a list of operations


def layout_of(columns: list[Column]) -> tuple[str, bool]:
    """The likeliest layout, and whether anything speaks for it."""
    roles = [role_of(column.heading) for column in columns]
    if "job" in roles and "time" in roles and ("machine" in roles or "step" in roles):
        return "operations", True
    stations = columns[roles.index("machine")] if "machine" in roles else station_column(columns)
    if stations and stations is not columns[0] and _lists_visits(columns, stations):
        return "operations", "machine" in roles or _are_stations(stations.cells)
    labels = label_column(columns)
    names = labels.cells if labels else []
    headings = [column.heading for column in columns[1:]]
    are_numbered = roles[0] != "job" or all(map(is_value, headings))
    evidence = (  # the strongest first
        ("jobs", any(role in DATED for role in roles)),
        ("jobs", roles[0] == "job" and _are_stations(headings) and not _are_stations(names)),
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
    texts = [column for column in columns[1:] if column.kind == "text"]
    known = [column for column in texts if _are_stations(column.cells)]
    unknown = [c for c in texts if not role_of(c.heading) and not hints(c.heading, "product")]
    return next(iter(known + unknown), None)


def _lists_visits(columns: list[Column], stations: Column) -> bool:
    """Whether the same jobs come again and again, each time at another machine."""
    jobs = next((column for column in columns if role_of(column.heading) == "job"), columns[0])
    names = jobs.cells[:SAMPLE]
    visits = set(zip(names, stations.cells, strict=False))
    machines = [c for c in columns if c.may_be_times and names_a_station(c.heading)]
    most = 1 if role_of(stations.heading) == "machine" else 0
    return len(visits) >= VISITS * len(set(names)) and len(machines) <= most


def _mostly(number: Callable[[str], int | None], cells: list[str]) -> bool:
    return sum(number(cell) is not None for cell in cells[:TOP]) > len(cells[:TOP]) / 2


def _are_stations(cells: list[str]) -> bool:
    return sum(map(names_a_station, cells[:TOP])) > len(cells[:TOP]) / 2
