"""Which of the columns left are machines, and the questions that remain about them."""

from collections import Counter, defaultdict

import numpy as np

from htga_deap.errors import InputError, abridged
from htga_deap.readers.headings import bare_words, hints, is_hint, machine_number, role_of
from htga_deap.readers.options import ReadOptions
from htga_deap.readers.questions import Doubt, Settings, typed
from htga_deap.readers.tables.inference.column_signs import (
    FAR_LARGER,
    LIKE_A_DATE,
    UNKNOWN,
    column_signs,
    is_station,
)
from htga_deap.readers.tables.inference.named_columns import not_numbers
from htga_deap.readers.tables.inference.signs import CLEAR, SURE, InferredRoles, reasons, score
from htga_deap.readers.tables.roles import Machine, is_setup, paired
from htga_deap.readers.tables.table import Column, Table, rough_values

Questions = dict[tuple[str, ...], str]  # by the names of the columns that each is about
LIKE_A_DUE_DATE = (LIKE_A_DATE, FAR_LARGER)


def add_machines(table: Table, roles: InferredRoles, options: ReadOptions) -> None:
    for column in roles.free(table):
        if reason := not_numbers(table, column):
            roles.ignored[column] = reason
    may_be_due = [column for column, reason in roles.ignored.items() if reason == "dates"]
    if table.layout == "operations":
        _add_durations(table, roles)
    elif not table.is_headed and not options.machines:
        _add_without_headings(table, roles, options)
    elif not options.machines:
        may_be_due += _add_by_evidence(table, roles)
    roles.ignored |= dict.fromkeys(roles.free(table), "no machine")
    if "due" not in roles.named and options.due is None:
        _ask_for_due_dates(table, roles, may_be_due or _joined_numbers(roles, options))
    if options.quantity is None:
        _add_quantity(table, roles)


def _add_by_evidence(table: Table, roles: InferredRoles) -> list[Column]:
    """Returns the doubtful columns that look like due dates."""
    columns = [column for column in roles.free(table) if column not in roles.two_faced]
    signs = column_signs(table, columns, "due" in roles.named)
    setups = [column for column in columns if column not in signs]
    odd = {column: reasons(own) for column, own in signs.items() if score(own) >= CLEAR}
    slow = [column for column in odd if _is_a_slow_station(column, odd[column])]
    kept = [column for column in roles.free(table) if column not in odd or column in slow]
    for column, own in signs.items():
        if 0 < score(own) < CLEAR and UNKNOWN in reasons(own):
            cure = typed("ignore", [table.handle(column)])
            roles.notes.append(f"If {column.name} is no machine, say {cure}.")
    doubtful = [c for c in odd if score(signs[c]) < SURE or _lies_between(c, kept)]
    if not set(kept) - set(setups):
        kept = doubtful + setups
    roles.ignored |= {column: odd[column][0] for column in odd if column not in kept}
    roles.machines, strays = paired(kept)

    questions: Questions = {}
    for column in doubtful:
        questions[column.name,] = f"Is {column.title} a machine? It is {_all(odd[column])}."
    for column in roles.two_faced:
        questions[column.name,] = f"Is {column.title} a machine? It stands among them."
    questions |= _about_setups(table, roles, strays)
    questions |= _about_order(roles)
    questions |= _about_a_lone_column(roles, list(odd))
    if roles.machines and questions:
        answer = {"machines": handles(table, roles.machines)}
        roles.doubts += [Doubt(text, answer, names) for names, text in questions.items()]
    return [c for c in doubtful if c not in kept and _looks_due(c, odd[c])]


def _all(reasons: list[str]) -> str:
    return ", ".join(reasons[:3]).replace("no times", "not headed like a station")


def _lies_between(column: Column, machines: list[Column]) -> bool:
    """A word within a heading does not settle it there; a whole heading does."""
    is_known = role_of(column.heading) or not machines or hints(column.heading, "station")
    return not is_known and machines[0].number < column.number < machines[-1].number


def _is_a_slow_station(column: Column, why: list[str]) -> bool:
    is_named_so = hints(column.heading, "station") and not hints(column.heading, "end")
    return is_named_so and why == [FAR_LARGER]


def _looks_due(column: Column, why: list[str]) -> bool:
    is_no_attribute = len(column.heading) != 1 and not hints(column.heading, "attribute")
    return hints(column.heading, "date") or (is_no_attribute and why[0] in LIKE_A_DUE_DATE)


def _about_setups(table: Table, roles: InferredRoles, strays: list[Column]) -> Questions:
    """``strays`` are the setups that are named after no machine."""
    if pairs := likely_pairs(roles.machines, strays):
        roles.machines = pairs
        names = tuple(column.name for column in roles.time_columns)
        return {names: f"Are {abridged(names)} parts of one machine's time each, to be added up?"}
    roles.ignored |= dict.fromkeys(strays, "the setup of no machine")
    if not roles.machines:
        return {}
    first, *others = roles.machines
    questions: Questions = {}
    for column in strays:
        added = handles(table, [Machine([column, *first.parts]), *others])
        questions[column.name,] = (
            f"Where does {column.title} belong? List it as a machine, or add it to one, as "
            f"in {typed('machines', added)}."
        )
    return questions


def _about_order(roles: InferredRoles) -> Questions:
    numbers = [machine_number(machine.name) for machine in roles.machines]
    known = [number for number in numbers if number is not None]
    if known == sorted(known):
        return {}
    names = tuple(machine.name for machine in roles.machines)
    if len(known) == len(numbers):
        roles.machines.sort(key=lambda machine: machine_number(machine.name) or 0)
    return {names: f"In which order do jobs pass the machines {abridged(names)}?"}


def _about_a_lone_column(roles: InferredRoles, odd: list[Column]) -> Questions:
    """In a list of prices or of stock, some heading is always new to us."""
    columns = roles.time_columns
    speaks_of_times = any(is_station(c) or c.unit or hints(c.heading, "run") for c in columns)
    if speaks_of_times or len(odd) <= len(columns) or "due" in roles.named:
        return {}
    names = tuple(column.name for column in columns if column not in odd)
    return {names: f"Are there processing times in {abridged(names)}?"} if names else {}


def _add_without_headings(table: Table, roles: InferredRoles, options: ReadOptions) -> None:
    columns = roles.free(table)
    if _are_pairs(columns):
        roles.ignored |= dict.fromkeys(columns[::2], "an index")
        roles.machines = [Machine([column]) for column in columns[1::2]]
        return
    signs = column_signs(table, columns, has_due=True)
    roles.ignored |= {c: reasons(signs[c])[0] for c in columns if score(signs[c]) >= SURE}
    roles.machines = [Machine([column]) for column in roles.free(table)]
    if "due" not in roles.named and options.due is None and len(roles.machines) > 1:
        last = "line" if table.layout == "machines" else "column"
        question = (
            f"There are no headings. Is the last {last} a due date or a machine? Say "
            "read.due=last or read.due=none."
        )
        if options.layout is None:
            question += " If a line is a machine, add read.layout=machines."
        is_due = _exceeds(columns[-1], columns[:-1])
        roles.doubts.append(Doubt(question, {"due": "last" if is_due else "none"}))


def _exceeds(last: Column, others: list[Column]) -> bool:
    """Whether most jobs could be done by then, as is so for due dates."""
    *times, dates = rough_values([*others, last], len(last.cells)).T
    return bool(np.mean(dates >= np.nansum(times, axis=0)) > 0.5)


def _are_pairs(columns: list[Column]) -> bool:
    """Whether each time follows its machine's number, as in the published files."""
    if len(columns) < 4 or len(columns) % 2:
        return False
    routes = set(zip(*(column.cells for column in columns[::2]), strict=True))
    count = len(columns) // 2
    for numbers in ([str(first + k) for k in range(count)] for first in (0, 1)):
        if len(columns[0].cells) > 1 and all(set(route) == set(numbers) for route in routes):
            if routes != {tuple(numbers)}:
                raise InputError("Its jobs pass the machines in different orders: no flowshop.")
            return True
    return False


def _add_durations(table: Table, roles: InferredRoles) -> None:
    """Each operation's time, with any setup."""
    free = roles.free(table)
    setups = [c for c in free if is_setup(c) and not hints(c.heading, "attribute")]
    others = [column for column in free if not is_setup(column)]
    runs = [column for column in others if role_of(column.heading) == "time"]
    if not runs:
        signs = column_signs(table, others, has_due=True)
        runs = [column for column in others if score(signs[column]) < CLEAR]
        runs.sort(key=lambda column: not (column.unit or hints(column.heading, "run")))
    if runs:
        roles.machines = [Machine([*setups, runs[0]])]
    if len(runs) > 1:
        question = f"Both {runs[0].name} and {runs[1].name} could hold the time. Is it the first?"
        answer = {"ignore": [*map(table.handle, runs[1:])]}
        roles.doubts.append(Doubt(question, answer, tuple(column.name for column in runs)))


def _joined_numbers(roles: InferredRoles, options: ReadOptions) -> list[Column]:
    """The columns that may be due dates, in a joined table of which no column is used yet."""
    if not options.join or any(column.sheet for column in roles.named.values()):
        return []
    return [
        column
        for column, reason in roles.ignored.items()
        if column.sheet and not column.may_time and reason != "as asked"
        if may_be_due_dates(column)
    ]


def may_be_due_dates(column: Column) -> bool:
    """Whether it holds numbers, under a heading that does not say what else they are."""
    is_attribute = hints(column.heading, "attribute") or hints(column.heading, "quantity")
    return column.may_be_times and not is_attribute and not role_of(column.heading)


def _ask_for_due_dates(table: Table, roles: InferredRoles, columns: list[Column]) -> None:
    columns = [c for c in columns if role_of(c.heading) in (None, "unsure")]
    if not columns:
        return
    ends = [column for column in columns if not hints(column.heading, "start")]
    answer: Settings = {"due": table.handle(ends[-1]) if ends else "none"}
    shown = table.handle((ends or columns)[-1])
    question = (
        f"Are the due dates in {abridged(column.title for column in columns)}? If so, say "
        f"{typed('due', shown)}. If not, say read.due=none; for release dates, add "
        f"{typed('release', shown)}."
    )
    roles.doubts.append(Doubt(question, answer, tuple(column.name for column in columns)))


def quantities(roles: InferredRoles) -> list[Column]:
    numbers = (column for column in roles.ignored if column.kind == "number")
    return [column for column in numbers if hints(column.heading, "quantity")]


def _add_quantity(table: Table, roles: InferredRoles) -> None:
    numbers = [c for c, why in roles.ignored.items() if c.kind == "number" and why != "as asked"]
    found = [column for column in quantities(roles) if column in numbers]
    pers = [column.per for column in roles.time_columns if column.per]
    things = sorted({own.thing for own in pers})
    if things == [""] and len(found) == 1:
        roles.named["quantity"] = found[0]
        del roles.ignored[found[0]]
    elif things:
        named = [c for c in numbers if things[-1] and c.name.lower().startswith(things[-1].lower())]
        likely = (found if len(things) > 1 else named or found)[:1]
        question = (
            f"The times are per {' or '.join(thing or 'piece' for thing in things)}. Which column "
            "says how many each job has? Say read.quantity=HEADING, or none."
        )
        answer = table.handle(likely[0]) if likely else "none"
        roles.doubts.append(Doubt(question, {"quantity": answer}, tuple(c.name for c in likely)))
    elif found and not all(column.may_name for column in roles.time_columns):  # by routings
        question = (
            "Are the times for a whole order? If they are per piece, say "
            f"{typed('quantity', table.handle(found[0]))}."
        )
        roles.doubts.append(Doubt(question, {"quantity": "none"}, (found[0].name,)))


def likely_pairs(machines: list[Machine], strays: list[Column]) -> list[Machine] | None:
    """Pairs that only their pattern shows: Setup, Saw, Setup, Drill, or Saw a, Saw b, Drill a."""
    runs = [machine.parts[-1] for machine in machines]
    if strays and len(runs) == 1:
        return [Machine([*strays, *runs])]
    if strays and len(strays) == len(runs):
        return [Machine([setup, run]) for setup, run in zip(strays, runs, strict=True)]
    by_stem = defaultdict(list)
    for run in runs:
        by_stem[bare_words(run.heading)[:-1]].append(run)
    endings = Counter(tuple(bare_words(c.heading)[-1:] for c in own) for own in by_stem.values())
    if len(endings) != 1 or len(by_stem) < 2 or len(by_stem) == len(runs) or () in by_stem:
        return None
    words = [word for ending in next(iter(endings)) for word in ending]
    are_steps = all(not word[2:].isalpha() or is_hint(word, "station") for word in words)
    return None if are_steps else [Machine(own) for own in by_stem.values()]


def handles(table: Table, machines: list[Machine]) -> list[str]:
    """What ``read.machines`` can call them."""
    return ["+".join(_handles(table, machine.parts)) for machine in machines]


def _handles(table: Table, parts: list[Column]) -> list[str]:
    names = [table.handle(part) for part in parts]
    if len(parts) > 1 and any("+" in name for name in names):
        return [f"column {part.number}" for part in parts]
    return names
