"""Inferring which of the remaining columns are machines, and the questions about them."""

from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np

from htga_deap.errors import InputError, abridged
from htga_deap.readers.headings import is_hint, machine_number
from htga_deap.readers.options import ReadOptions
from htga_deap.readers.questions import Doubt, Settings, shell_setting
from htga_deap.readers.tables.inference.column_signs import (
    FAR_LARGER,
    LIKE_A_DATE,
    UNKNOWN,
    column_signs,
    is_stage,
)
from htga_deap.readers.tables.inference.named_columns import why_no_times
from htga_deap.readers.tables.inference.signs import CLEAR, SURE, InferredRoles, reasons, score
from htga_deap.readers.tables.roles import MachineColumns, is_setup, paired
from htga_deap.readers.tables.table import Column, Table, rough_values

# The text of each question, keyed by the names of the columns that it is about.
Questions = dict[tuple[str, ...], str]
LIKE_A_DUE_DATE = (LIKE_A_DATE, FAR_LARGER)


def add_machines(table: Table, roles: InferredRoles, options: ReadOptions) -> None:
    """Infer the machines and the quantity, and mark all other columns as ignored.

    Args:
        table: The table.
        roles: The roles from ``named_roles``, which are completed.
        options: The settings. Machines that they declare are not inferred.
    """
    for column in roles.free(table):
        if reason := why_no_times(table, column):
            roles.ignored[column] = reason
    may_be_due = [column for column, reason in roles.ignored.items() if reason == "dates"]
    if table.layout == "operations":
        _add_durations(table, roles)
    elif not table.is_headed and not options.machines:
        _add_without_headings(table, roles, options)
    elif not options.machines:
        may_be_due += _add_by_evidence(table, roles)
    roles.ignored |= dict.fromkeys(roles.free(table), "not a machine")
    if "due" not in roles.named and options.due is None:
        _ask_for_due_dates(table, roles, may_be_due or _joined_numbers(roles, options))
    if options.quantity is None:
        _add_quantity(table, roles)


def _add_by_evidence(table: Table, roles: InferredRoles) -> list[Column]:
    """Add the machines by their signs, and return the doubtful columns that look like due dates."""
    # The machines that shop.parallel names are beyond doubt, but the others are compared with them.
    named, roles.machines = roles.machines, []
    columns = [column for column in roles.free(table) if column not in roles.ambiguous]
    # A column of lags or allowed machines often lies among the machines, and does not part them.
    others = [column for column in table.columns if column not in roles.shop_columns]
    signs = column_signs(replace(table, columns=others), columns, "due" in roles.named)
    signs |= {machine.parts[-1]: [] for machine in named}
    setups = [column for column in columns if column not in signs]
    odd = {column: reasons(own) for column, own in signs.items() if score(own) >= CLEAR}
    slow = [column for column in odd if _is_a_slow_stage(column, odd[column])]
    kept = [column for column in roles.free(table) if column not in odd or column in slow]
    for column, own in signs.items():
        if 0 < score(own) < CLEAR and UNKNOWN in reasons(own):
            advice = shell_setting("ignore", [table.setting_name(column)])
            roles.notes.append(f"If {column.name} is not a machine, say {advice}.")
    doubtful = [c for c in odd if score(signs[c]) < SURE or _lies_between(c, kept)]
    if not set(kept) - set(setups):
        kept = doubtful + setups
    roles.ignored |= {column: odd[column][0] for column in odd if column not in kept}
    named_columns = {column for machine in named for column in machine.parts}
    inferred, unpaired = paired([column for column in kept if column not in named_columns])
    roles.machines = sorted([*named, *inferred], key=lambda machine: kept.index(machine.parts[-1]))

    questions: Questions = {}
    for column in doubtful:
        questions[column.name,] = f"Is {column.title} a machine? It is {_reason_text(odd[column])}."
    for column in roles.ambiguous:
        questions[column.name,] = f"Is {column.title} a machine? It lies among the machines."
    questions |= _about_setups(table, roles, unpaired, named)
    questions |= _about_order(roles)
    if not named:
        questions |= _about_a_lone_column(roles, list(odd))
    if roles.machines and questions:
        answer = {"machines": _setting_value(table, roles.machines)}
        roles.doubts += [Doubt(text, answer, names) for names, text in questions.items()]
    return [c for c in doubtful if c not in kept and _looks_due(c, odd[c])]


def _reason_text(reasons: list[str]) -> str:
    """Return the three weightiest reasons as part of a question."""
    return ", ".join(reasons[:3]).replace("not a time", "not headed like a machine")


def _lies_between(column: Column, machines: list[Column]) -> bool:
    """Return whether a column with an unknown heading lies between machines.

    There, a word such as Qty in the heading only raises a question, and does not exclude it.
    """
    is_known = column.role or not machines or column.has_hint("stage")
    return not is_known and machines[0].number < column.number < machines[-1].number


def _is_a_slow_stage(column: Column, why: list[str]) -> bool:
    """Return whether a column is named like a stage, such as Oven, and only its size is odd."""
    is_named_so = column.has_hint("stage") and not column.has_hint("end")
    return is_named_so and why == [FAR_LARGER]


def _looks_due(column: Column, why: list[str]) -> bool:
    is_no_attribute = len(column.heading) != 1 and not column.has_hint("attribute")
    return column.has_hint("date") or (is_no_attribute and why[0] in LIKE_A_DUE_DATE)


def _about_setups(
    table: Table, roles: InferredRoles, unpaired: list[Column], named: list[MachineColumns]
) -> Questions:
    """Pair or ignore the setups that are not named after a machine, and return the questions."""
    pairs = _likely_pairs(roles.machines, unpaired)
    if pairs and {own.name for own in named} <= {own.name for own in pairs}:
        roles.machines = pairs
        names = tuple(column.name for column in roles.time_columns)
        return {names: f"Are {abridged(names)} to be added up into one time per machine?"}
    roles.ignored |= dict.fromkeys(unpaired, "a setup without a machine")
    if not roles.machines:
        return {}
    first, *others = roles.machines
    questions: Questions = {}
    for column in unpaired:
        added = _setting_value(table, [MachineColumns([column, *first.parts]), *others])
        questions[column.name,] = (
            f"Where does {column.title} belong? List it as a machine, or add it to one, as "
            f"in {shell_setting('machines', added)}."
        )
    return questions


def _about_order(roles: InferredRoles) -> Questions:
    """Sort numbered machines that are out of order, and return the question about it."""
    numbers = [machine_number(machine.name) for machine in roles.machines]
    known = [number for number in numbers if number is not None]
    if known == sorted(known):
        return {}
    names = tuple(machine.name for machine in roles.machines)
    if len(known) == len(numbers):
        roles.machines.sort(key=lambda machine: machine_number(machine.name) or 0)
    return {names: f"In which order do jobs pass the machines {abridged(names)}?"}


def _about_a_lone_column(roles: InferredRoles, odd: list[Column]) -> Questions:
    """Ask whether the table has any processing times, as it may be a list of prices or stock.

    It is asked if most columns of numbers are ``odd`` (have signs against them), and neither a
    heading nor a column of due dates suggests a flow shop.
    """
    columns = roles.time_columns
    speaks_of_times = any(is_stage(c) or c.unit or c.has_hint("run") for c in columns)
    if speaks_of_times or len(odd) <= len(columns) or "due" in roles.named:
        return {}
    names = tuple(column.name for column in columns if column not in odd)
    return {names: f"Are there processing times in {abridged(names)}?"} if names else {}


def _add_without_headings(table: Table, roles: InferredRoles, options: ReadOptions) -> None:
    """Add the machines of a table without headings, and ask if its last column has due dates."""
    columns = roles.free(table)
    if _are_pairs(columns):
        roles.ignored |= dict.fromkeys(columns[::2], "an index")
        roles.machines = [MachineColumns([column]) for column in columns[1::2]]
        return
    signs = column_signs(table, columns, has_due=True)
    roles.ignored |= {c: reasons(signs[c])[0] for c in columns if score(signs[c]) >= SURE}
    roles.machines = [MachineColumns([column]) for column in roles.free(table)]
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
    """Return whether ``last`` is at least the sum of the others for most jobs, as due dates are."""
    *times, dates = rough_values([*others, last], len(last.cells)).T
    return bool(np.mean(dates >= np.nansum(times, axis=0)) > 0.5)


def _are_pairs(columns: list[Column]) -> bool:
    """Return whether each time follows its machine's number, as in benchmark files."""
    if len(columns) < 4 or len(columns) % 2:
        return False
    routes = set(zip(*(column.cells for column in columns[::2]), strict=True))
    count = len(columns) // 2
    for numbers in ([str(first + k) for k in range(count)] for first in (0, 1)):
        if len(columns[0].cells) > 1 and all(set(route) == set(numbers) for route in routes):
            if routes != {tuple(numbers)}:
                raise InputError("Its jobs pass the machines in different orders: not a flow shop.")
            return True
    return False


def _add_durations(table: Table, roles: InferredRoles) -> None:
    """Find the column with each operation's time, and any setups to add to it."""
    free = roles.free(table)
    setups = [c for c in free if is_setup(c) and not c.has_hint("attribute")]
    others = [column for column in free if not is_setup(column)]
    runs = [column for column in others if column.role == "time"]
    if not runs:
        signs = column_signs(table, others, has_due=True)
        runs = [column for column in others if score(signs[column]) < CLEAR]
        runs.sort(key=lambda column: not (column.unit or column.has_hint("run")))
    if runs:
        roles.machines = [MachineColumns([*setups, runs[0]])]
    if len(runs) > 1:
        question = f"Both {runs[0].name} and {runs[1].name} could hold the time. Is it the first?"
        answer = {"ignore": [*map(table.setting_name, runs[1:])]}
        roles.doubts.append(Doubt(question, answer, tuple(column.name for column in runs)))


def _joined_numbers(roles: InferredRoles, options: ReadOptions) -> list[Column]:
    """Return the joined columns that may be due dates, unless a joined column has a role."""
    if not options.join or any(column.sheet for column in roles.named.values()):
        return []
    return [c for c in roles.spare if c.sheet and not c.may_time and may_be_due_dates(c)]


def may_be_due_dates(column: Column) -> bool:
    """Return whether a column holds numbers under a heading that does not say what else they are.

    Args:
        column: A column of a table without the processing times.
    """
    is_attribute = column.has_hint("attribute", "quantity")
    return column.may_be_times and not is_attribute and not column.role


def _ask_for_due_dates(table: Table, roles: InferredRoles, columns: list[Column]) -> None:
    columns = [c for c in columns if c.role in (None, "unsure")]
    if not columns:
        return
    ends = [column for column in columns if not column.has_hint("start")]
    answer: Settings = {"due": table.setting_name(ends[-1]) if ends else "none"}
    shown = table.setting_name((ends or columns)[-1])
    question = (
        f"Are the due dates in {abridged(column.title for column in columns)}? If so, say "
        f"{shell_setting('due', shown)}. If not, say read.due=none; for release dates, add "
        f"{shell_setting('release', shown)}."
    )
    roles.doubts.append(Doubt(question, answer, tuple(column.name for column in columns)))


def quantities(roles: InferredRoles) -> list[Column]:
    """Return the unused columns of numbers that are headed as quantities.

    Args:
        roles: The roles, with all unused columns marked as ignored.
    """
    return [c for c in roles.spare if c.kind == "number" and c.has_hint("quantity")]


def _add_quantity(table: Table, roles: InferredRoles) -> None:
    """Choose the column by which times per piece are multiplied, or ask for it."""
    numbers = [column for column in roles.spare if column.kind == "number"]
    found = quantities(roles)
    bases = [column.time_basis for column in roles.time_columns if column.time_basis]
    things = sorted({own.thing for own in bases})  # "m" for min/m, and "" for pieces
    if things == [""] and len(found) == 1:
        roles.named["quantity"] = found[0]
        del roles.ignored[found[0]]
    elif things:
        named = [c for c in numbers if things[-1] and c.name.lower().startswith(things[-1].lower())]
        likely = (found if len(things) > 1 else named or found)[:1]
        question = (
            f"The times are per {' or '.join(thing or 'piece' for thing in things)}. Which column "
            "says how many each job has? Set read.quantity=HEADING, or none."
        )
        answer = table.setting_name(likely[0]) if likely else "none"
        roles.doubts.append(Doubt(question, {"quantity": answer}, tuple(c.name for c in likely)))
    elif found and not all(column.may_name for column in roles.time_columns):  # from routings
        question = (
            "Are the times for a whole order? If they are per piece, add "
            f"{shell_setting('quantity', table.setting_name(found[0]))}."
        )
        roles.doubts.append(Doubt(question, {"quantity": "none"}, (found[0].name,)))


def _likely_pairs(
    machines: list[MachineColumns], unpaired: list[Column]
) -> list[MachineColumns] | None:
    """Return the machines with their columns grouped by a repeating pattern, or None.

    One pattern is Setup, Saw, Setup, Drill. The other is Saw manual, Saw auto, Drill manual, Drill
    auto. Endings that are numbers, letters or stages, as in Saw 1 or Saw rough, mean separate
    machines.
    """
    runs = [machine.parts[-1] for machine in machines]
    if unpaired and len(runs) == 1:
        return [MachineColumns([*unpaired, *runs])]
    if unpaired and len(unpaired) == len(runs):
        return [MachineColumns([setup, run]) for setup, run in zip(unpaired, runs, strict=True)]
    by_stem = defaultdict(list)
    for run in runs:
        by_stem[run.words[:-1]].append(run)
    endings = Counter(tuple(c.words[-1:] for c in own) for own in by_stem.values())
    if len(endings) != 1 or len(by_stem) < 2 or len(by_stem) == len(runs) or () in by_stem:
        return None
    words = [word for ending in next(iter(endings)) for word in ending]
    are_steps = all(not word[2:].isalpha() or is_hint(word, "stage") for word in words)
    return None if are_steps else [MachineColumns(own) for own in by_stem.values()]


def _setting_value(table: Table, machines: list[MachineColumns]) -> list[str]:
    """Return the machines as a value for ``read.machines``."""
    return ["+".join(_part_names(table, machine.parts)) for machine in machines]


def _part_names(table: Table, parts: list[Column]) -> list[str]:
    names = [table.setting_name(part) for part in parts]
    if len(parts) > 1 and any("+" in name for name in names):
        return [f"column {part.number}" for part in parts]
    return names
