"""Which column is what."""

import statistics
from collections import Counter
from dataclasses import dataclass, field
from itertools import pairwise

from htga_deap.errors import InputError, suggest
from htga_deap.readers.cells import kind_of
from htga_deap.readers.headings import (
    JOB_ONLY,
    letter_role,
    machine_number,
    names_families,
    role_of,
    split_unit,
    words_of,
)
from htga_deap.readers.options import ReadOptions
from htga_deap.readers.tables.table import DATED, Column, Table

SAMPLE = 200
REASONS = {"total": "a sum", "statistic": "a sum", "priority": "for weights, set read.weight"}


@dataclass
class Roles:
    """``named`` may hold job, family and DATED; for operations, machine, step and time."""

    named: dict[str, Column] = field(default_factory=dict)
    machines: list[Column] = field(default_factory=list)
    ignored: list[tuple[Column, str]] = field(default_factory=list)


def assign_roles(table: Table, options: ReadOptions) -> Roles:
    roles = Roles()
    given = {role: getattr(options, role) for role in ("job", "family", *DATED)}
    by_operation = table.layout == "operations"
    roles.ignored = [(_find(table, "ignore", name), "as asked") for name in options.ignore]
    roles.named = {
        role: _find(table, role, name) for role, name in given.items() if name not in (None, "none")
    }
    if options.machines and not by_operation:
        roles.machines = [_find(table, "machines", name) for name in options.machines]
    taken = Counter(
        c.number for c in (*roles.named.values(), *roles.machines, *(c for c, _ in roles.ignored))
    )
    free = [column for column in table.columns if column.number not in taken]
    repeated = [number for number, uses in taken.items() if uses > 1]
    if repeated:
        raise InputError(f"The read.* settings name column {repeated[0]} twice. Give it one use.")

    meanings = _meanings(free)
    for role in (*DATED, *(("machine", "step", "time") if by_operation else ())):
        found = [
            column for column in free if meanings[column.number] == role and given.get(role) is None
        ]
        if len(found) > 1:
            cure = (
                f"read.{role}={found[0].name}"
                if role in given
                else f"read.ignore=[{found[1].name}]"
            )
            raise InputError(
                f"Both {found[0].name} and {found[1].name} could hold the {role}. Choose, as "
                f"with {cure}."
            )
        if found:
            roles.named[role] = found[0]
    if options.job is None and (names := _job_column(table, free, meanings)):
        roles.named["job"] = names
    families = [c for c in free if names_families(c.heading) and c not in roles.named.values()]
    if options.family is None and len(families) == 1:
        roles.named["family"] = families[0]

    used = {column.number for column in roles.named.values()}
    for column in (column for column in free if column.number not in used):
        reason = _not_a_machine(table, column, meanings[column.number])
        if reason == "dates" and "due" not in roles.named and options.due is None:
            raise InputError(
                f"Does column {column.name} hold the due dates? Say read.due={column.name} or "
                "read.due=none."
            )
        if reason or by_operation or options.machines:
            roles.ignored.append((column, reason or "no machine"))
        else:
            roles.machines.append(column)
    return roles


def _find(table: Table, setting: str, name: str) -> Column:
    columns = table.columns
    found = [c for c in columns if c.heading == name] or [
        c for c in columns if c.heading.casefold() == name.casefold()
    ]
    found = found or {"first": columns[:1], "last": columns[-1:]}.get(
        name, [c for c in columns if str(c.number) == name]
    )
    found = found or [c for c in columns if split_unit(c.heading)[0] == name]
    if len(found) != 1:
        hint = (
            "Give its number." if found else suggest(name, [column.name for column in columns[:60]])
        )
        raise InputError(
            f"read.{setting} names {name!r}, and {len(found) or 'no'} columns are called so. {hint}"
        )
    return found[0]


def _meanings(columns: list[Column]) -> dict[int, str | None]:
    letters = [c.heading for c in columns if len(c.heading) == 1 and c.heading.isalpha()]
    lettered = any(
        not letter_role(letter) and letter not in "pm" for letter in letters
    )  # machines A, B, C, D
    return {
        c.number: role_of(c.heading) or (None if lettered else letter_role(c.heading))
        for c in columns
    }


def _kinds(column: Column) -> Counter[str]:
    return Counter(map(kind_of, column.cells[:SAMPLE]))


def _is_counter(column: Column) -> bool:
    cells = [cell for cell in column.cells if cell.isdecimal()]
    steps = {int(b) - int(a) for a, b in pairwise(cells)}
    return len(cells) >= max(4, len(column.cells) - 1) and steps == {1}


def _job_column(table: Table, free: list[Column], meanings: dict[int, str | None]) -> Column | None:
    def rank(column: Column) -> tuple[bool, ...]:
        """Best is a column without repeats, headed 'Job' rather than 'No.'."""
        words = set(words_of(column.heading))
        repeats = table.layout != "operations" and len(set(column.cells)) < len(column.cells)
        return not words & {"job", "order", "auftrag"}, repeats, words <= JOB_ONLY

    if headed := [column for column in free if meanings[column.number] == "job"]:
        return min(headed, key=rank)
    unknown = [column for column in free if meanings[column.number] in (None, "other")]
    for column in unknown[:2]:
        kinds, is_first = _kinds(column), column is table.columns[0]
        if machine_number(column.heading) is not None:
            continue
        if meanings[column.number] and not column.heading.startswith("Unnamed"):
            continue
        padded = any(
            len(cell) > 1 and cell[0] == "0" and cell.isdecimal() for cell in column.cells[:SAMPLE]
        )
        corner = table.headed and (not column.heading or column.heading.startswith("Unnamed"))
        if kinds["text"] > kinds.total() / 2 or (
            is_first and (corner or padded or _is_counter(column))
        ):
            return column
    return None


def _not_a_machine(table: Table, column: Column, meaning: str | None) -> str | None:
    """Why a column holds no times, if so."""
    kinds = _kinds(column)
    if machine_number(column.heading) is not None:
        return None
    if not any(column.cells):
        return "empty"
    if kinds["date"] > kinds["number"] + kinds["clock"]:
        return "dates" if meaning in (None, "unsure") else "no times"
    times = kinds["number"] + kinds["clock"]
    crosses = sum(cell.lower() == "x" for cell in column.cells[:SAMPLE]) if times else 0
    if kinds["text"] - crosses > 2 * times:
        return "text"
    if meaning not in (None, "time", "machine", "unsure"):
        return REASONS.get(meaning or "", "no times")
    is_index = table.headed and not column.heading and column is table.columns[0]
    return "an index" if is_index else None


def check_machines(
    table: Table, roles: Roles, options: ReadOptions, times: list[list[float]]
) -> None:
    """Ask wherever a column taken for a machine may be something else. ``times`` is by column."""
    columns = roles.machines
    if options.machines:
        return
    is_open = "due" not in roles.named and options.due is None
    if not table.headed:
        if is_open and len(columns) > 1:
            last = "line" if table.layout == "machines" else "column"
            raise InputError(
                f"There are no headings. Is the last {last} a due date or a machine? Say "
                "read.due=last or "
                "read.due=none."
                + " If a line is a machine, add read.layout=machines."
                * (options.layout is None)
            )
        return
    numbers = [machine_number(column.heading) for column in columns]
    numbered = [number for number in numbers if number is not None]
    sizes = [statistics.median([time for time in column if time > 0] or [0]) for column in times]
    for place, column in enumerate(columns):
        rest = max(sizes[:place] + sizes[place + 1 :], default=0)
        at_edge = place in (0, len(columns) - 1)
        stands_out = (
            len(column.cells) > 2 and 0 < rest * (4 if is_open and at_edge else 25) < sizes[place]
        )
        is_odd = (
            len(numbered) > 1
            or stands_out
            or not column.heading
            or role_of(column.heading) == "unsure"
        )
        if is_odd if numbers[place] is None else numbers[place] in numbers[:place]:
            listed = ",".join(c.name for c in columns) if len(columns) < 13 else "..."
            raise InputError(
                f"Is column {column.name} a machine? If so, list all with "
                f"read.machines=[{listed}]. If not, say "
                f"read.ignore=[{column.name}], or what it holds: read.due={column.name} (or "
                "read.release, read.weight, read.job, read.family)."
            )
    if numbered != sorted(numbered):
        raise InputError(out_of_order([column.name for column in columns]))


def out_of_order(machines: list[str]) -> str:
    return (
        f"In which order do jobs pass the machines {', '.join(machines[:12])}? "
        "List them in that order with read.machines=[...]."
    )
