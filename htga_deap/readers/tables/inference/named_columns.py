"""Inferring which columns hold the job names, dates, weights and families.

Settings come first, then headings, and then the cells.
"""

from collections import Counter
from collections.abc import Hashable, Sequence
from itertools import pairwise

from htga_deap.readers.cells import UNCALCULATED, is_error, rough_value
from htga_deap.readers.headings import (
    is_hint,
    letter_role,
    machine_number,
    names_families,
    words_of,
)
from htga_deap.readers.options import ReadOptions
from htga_deap.readers.questions import Doubt, Settings
from htga_deap.readers.shop_columns import ShopColumns
from htga_deap.readers.tables.inference.finding import stage_column
from htga_deap.readers.tables.inference.routes import add_stages_beside_steps
from htga_deap.readers.tables.inference.signs import InferredRoles
from htga_deap.readers.tables.names import filled_down
from htga_deap.readers.tables.roles import Roles
from htga_deap.readers.tables.strict.declared import (
    add_declared_roles,
    add_times_of_day,
    follows_dates,
)
from htga_deap.readers.tables.table import DATES, JOB_VALUES, SAMPLE, Column, Table

Meanings = dict[Column, str | None]
# These words say that a column holds identifiers, but not what they identify.
BARE_NUMBERS = {"id", "no", "nr", "num", "number", "nummer", "numero", "code", "ref", "reference"}


def named_roles(table: Table, options: ReadOptions) -> InferredRoles:
    """Return the declared roles, with all others inferred except those of processing times.

    Args:
        table: The table.
        options: The settings. A role that they declare is not inferred.
    """
    roles = InferredRoles()
    add_declared_roles(table, roles, options)
    meanings = _meanings(roles.free(table))
    if table.layout != "operations" and not options.machines:
        roles.ambiguous = _ambiguous_columns(table, meanings)
        meanings = {c: meaning for c, meaning in meanings.items() if c not in roles.ambiguous}
    for role in JOB_VALUES:
        if getattr(options, role) is None:
            _choose(table, roles, role, [c for c in meanings if meanings[c] == role])
    add_times_of_day(table, roles)
    _add_likely_time_of_day(table, roles)
    if table.layout == "operations":
        _add_stages(table, roles, meanings, options.shop)
    free = [column for column in roles.free(table) if column in meanings]
    if options.job is None and (job := _job_column(table, {c: meanings[c] for c in free})):
        roles.named["job"] = job
        free.remove(job)
    if "machine" not in roles.named and {"job", "step"} <= roles.named.keys():
        add_stages_beside_steps(table, roles, options)
        free = [column for column in free if column is not roles.named.get("machine")]
    families = [column for column in free if names_families(column.heading)]
    if options.family is None and len(families) == 1:
        roles.named["family"] = families[0]
        free.remove(families[0])
    if (job := roles.named.get("job")) and (line := _line_column(job, free, roles.stage_column)):
        roles.named["line"] = line
    return roles


def why_no_times(table: Table, column: Column) -> str | None:
    """Return why a column cannot hold processing times, such as "text" or "dates", or None.

    Args:
        table: The table.
        column: One of its columns without a role.
    """
    kinds = column.kinds
    times = kinds["number"] + kinds["clock"]
    if machine_number(column.heading) is not None and column.may_time:
        return None
    if not any(column.cells):
        return "empty"
    if kinds["date"] > times:
        return "dates"
    sample = Counter(column.cells[:SAMPLE])
    # Among numbers, an x marks a skipped machine, and does not count as text.
    crosses = sample["x"] + sample["X"] + sample["\u00d7"] if times else 0
    has_digits = times or all(cell[:1].isdecimal() for cell in sample)  # such as 12-17
    is_one_word = len(column.words) == 1
    # A column such as Saw stays a machine despite much text, so that its bad cells are reported.
    is_a_stage = has_digits and is_one_word and column.has_hint("stage")
    faulty = sum(count for cell, count in sample.items() if cell == UNCALCULATED or is_error(cell))
    if kinds["text"] - crosses - faulty > 2 * times and not is_a_stage:
        return "text"
    if table.is_headed and not column.heading and column is table.columns[0]:
        return "an index"
    return None if column.may_time else "not a time"


def _meanings(columns: list[Column]) -> Meanings:
    """Return each column's role by its heading. Single letters count unless they name machines."""
    letters = [c.heading for c in columns if len(c.heading) == 1 and c.heading.isalpha()]
    # The literature uses d, r, w and j for roles, p for a time and m for a machine. Any other
    # letter means that the machines are lettered, so that D is a machine and not the due date.
    are_machines = any(not letter_role(letter) and letter not in "pm" for letter in letters)
    return {
        column: column.role or (None if are_machines else letter_role(column.heading))
        for column in columns
    }


def _ambiguous_columns(table: Table, meanings: Meanings) -> list[Column]:
    """Return the columns such as Batch, which may be a property or a stage, among the machines.

    If one lies between two machines, those directly after the last machine are included too.
    """

    def is_plain(column: Column) -> bool:
        is_unknown = column.may_be_times and meanings.get(column, "taken") is None
        is_worded = column.has_hint("attribute", "quantity", "order")
        return is_unknown and bool(column.heading) and not is_worded and not is_ambiguous(column)

    def is_ambiguous(column: Column) -> bool:
        words = column.words
        is_free = column in meanings and column.may_be_times
        return is_free and len(words) == 1 and is_hint(words[0], "ambiguous")

    columns = table.columns
    stages = [index for index, column in enumerate(columns) if is_plain(column)]
    between = columns[stages[0] : stages[-1]] if stages else []
    found = list(filter(is_ambiguous, between))
    if not found:
        return []
    for column in columns[stages[-1] + 1 :]:
        if not is_ambiguous(column) or not all(rough_value(cell) > 0 for cell in column.cells):
            break
        found.append(column)
    return found


def _choose(table: Table, roles: InferredRoles, role: str, found: list[Column]) -> None:
    """Give a role to the likeliest column with such a heading, and ask if there are several."""
    if not found:
        return
    dates = [column for column in found if column.kind == "date"]
    chosen = max(dates or found, key=lambda column: role in column.words)
    roles.named[role] = chosen
    others = [c for c in found if c is not chosen and not (dates and c.kind == "clock")]
    if others:
        question = f"Is the {role} column {chosen.name}? It could also be {others[0].name}."
        answer: Settings = {role: table.setting_name(chosen)}
        if role not in JOB_VALUES:
            answer = {"ignore": [*map(table.setting_name, others)]}
        roles.doubts.append(Doubt(question, answer, (chosen.name, others[0].name)))
        roles.ignored |= dict.fromkeys(others, "not a time")


def _add_likely_time_of_day(table: Table, roles: Roles) -> None:
    """Take a table's only column of values such as 14:30 as the times of day of its dates.

    It must directly follow the dates, and the next column must not hold numbers.
    """
    clocks = [column for column in table.columns if column.kind == "clock"]
    if len(clocks) != 1 or len(table.columns) <= 3 or clocks[0] not in roles.free(table):
        return
    [clock] = clocks
    is_last = not any(c.may_be_times for c in table.columns[table.columns.index(clock) + 1 :][:1])
    for role in DATES:
        is_beside = follows_dates(table, clock, roles.named.get(role))
        if is_beside and is_last and not clock.has_hint("stage"):
            roles.named[f"{role} time"] = clock


def _add_stages(table: Table, roles: InferredRoles, meanings: Meanings, shop: ShopColumns) -> None:
    """Find the columns of machines and of step numbers in a table of operations."""
    steps = [column for column in meanings if meanings[column] == "step"]
    headed = [column for column in meanings if meanings[column] == "machine"]
    with_names = [c for c in headed or meanings if _has_named_machines(c, shop)]
    _choose(table, roles, "machine", with_names or headed)
    if "machine" not in roles.named:
        free = [column for column in roles.free(table) if column.role != "job"]
        texts = [column for column in steps if column.kind == "text"]
        unknown = None if steps and not texts else stage_column([table.columns[0], *free])
        if stages := next(iter(texts), unknown):
            roles.named["machine"] = stages
    numbers = [column for column in steps if column.kind == "number"]
    if numbers:
        # Prefer an operation's number to the position of a line within the customer's order.
        roles.named["step"] = max(numbers, key=lambda column: not column.has_hint("product"))


def _has_named_machines(column: Column, shop: ShopColumns) -> bool:
    """Return whether a column holds every machine that ``shop.parallel`` names for some stage."""
    if not shop.parallel or (column.kind != "text" and column.role != "machine"):
        return False
    found = {place.machine for place in map(shop.place_of, set(column.cells)) if place}
    return any(found.issuperset(names) for names in shop.parallel.values())


def _job_column(table: Table, meanings: dict[Column, str | None]) -> Column | None:
    """Return the column of job names. ``meanings`` are those of the columns without a role."""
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
    """Return whether a heading is like "Prod. Order" or "Sales order no"."""
    words = [word for word in words_of(column.heading) if word not in BARE_NUMBERS]
    return bool(words) and is_hint(words[-1], "order")


def _line_column(job: Column, free: list[Column], stages: Column | None) -> Column | None:
    """Return the column that distinguishes the lines of one order, if any order has several."""
    within = stages.cells if stages else [""] * len(job.cells)
    orders = filled_down(job.cells)
    if not _repeats([*zip(orders, within, strict=True)]):
        return None
    fitting = [column for column in free if column.may_name and _may_name_lines(column)]
    for column in sorted(fitting, key=lambda column: abs(column.number - job.number)):
        lines = filled_down(column.cells) if stages else column.cells
        used = [key for key in zip(orders, lines, within, strict=True) if key[1]]
        if not _repeats(used) and len(used) > len(lines) / 2:
            return column
    return None


def _repeats(keys: Sequence[Hashable]) -> bool:
    return len(set(keys)) < len(keys)


def _may_name_lines(column: Column) -> bool:
    if column.has_hint("quantity", "stage") or column.kind in ("date", "clock"):
        return False
    return column.has_hint("product", "order") or column.role == "job"


def _holds_names(table: Table, column: Column, meaning: str | None) -> bool:
    """Return whether a column under an unknown heading holds names or a running number."""
    is_unnamed = not column.heading or column.heading.startswith("Unnamed")
    if machine_number(column.heading) is not None or (meaning == "other" and not is_unnamed):
        return False
    if column.kinds["text"] > column.kinds.total() / 2:
        return True
    digits = [cell for cell in column.cells[:SAMPLE] if cell.isdecimal()]
    is_padded = any(cell[0] == "0" and cell[1:] for cell in digits)
    # Only the last digits are compared, because ``int`` refuses a very long number.
    steps = {int(after[-18:]) - int(before[-18:]) for before, after in pairwise(digits)}
    is_counter = steps == {1} and len(digits) >= max(4, column.kinds.total() - 1)
    is_corner = table.is_headed and is_unnamed
    is_first = column is table.columns[0] and meaning != "time"
    return is_first and (is_corner or is_padded or is_counter)
