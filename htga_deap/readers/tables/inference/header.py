"""Finding a block's headings, on one row or two."""

from collections import Counter
from functools import lru_cache
from itertools import zip_longest

from htga_deap.readers.cells import UNCALCULATED, is_skip, is_value, kind_of
from htga_deap.readers.grids.grid import TOP, Row
from htga_deap.readers.headings import (
    bare_words,
    hints,
    is_setup_or_run,
    machine_number,
    role_of,
    unit_named,
)
from htga_deap.readers.tables.strict.tabulation import Header

# A job may well be called 'Part' or 'Label'; hardly one of these.
CORNERS = ("job", "jobs", "order", "orders", "machine", "machines", "auftrag", "maschine")
NEAR = 8  # rows of titles with numbers that may stand above the headings


def usual_width(rows: list[Row]) -> int:
    sizes = Counter(row.filled for row in rows[:TOP] if has_times(row))
    return max(sizes, key=lambda size: (sizes[size] * size, size), default=0)


def has_times(row: Row) -> bool:
    if any(map(is_value, row.cells)) or UNCALCULATED in row.cells:
        return True
    name, *rest = row.cells
    return bool(rest) and kind_of(name) == "text" and not is_skip(name) and all(map(is_skip, rest))


def names_columns(row: Row) -> bool:
    """Whether these are headings, even if some are numbers."""
    first = row.cells[0]
    if not any(map(is_value, row.cells)):
        return any(role_of(cell) or machine_number(cell) is not None for cell in row.cells)
    if not may_be_corner(first):
        return False
    numbers = [cell for cell in row.cells[1:] if is_value(cell)]
    counts = ([str(start + k) for k in range(len(numbers))] for start in (0, 1))
    return first.casefold() in CORNERS or (len(numbers) > 1 and numbers in counts)


@lru_cache(maxsize=65_536)
def may_be_corner(cell: str) -> bool:
    is_a_word_for_rows = len(cell) > 1 and role_of(cell) in ("job", "machine")
    return is_a_word_for_rows or not cell or "/" in cell or "\\" in cell


def find_header(rows: list[Row], wanted: bool | None) -> Header:
    width = usual_width(rows)
    top = rows[:TOP]
    wide = [place for place, row in enumerate(top) if _is_wide(row, width)]
    if wanted is False:
        return Header([], [], [], min(place for place in wide if has_times(top[place])))
    data = [place for place in wide if has_times(top[place]) and not names_columns(top[place])]
    place = _above(top, wide, data)
    if place is None and data and not wanted:
        return Header([], [], [], data[0])
    place = wide[0] if place is None else _above_texts(top, place)
    lower = rows[place]
    upper = rows[place - 1] if place else lower
    if upper.line == lower.line - 1 and not has_times(upper) and any(upper.cells[1:]):
        return Header([upper, lower], *_both(upper, lower), place + 1)
    return Header([lower], lower.cells, [], place + 1)


def _is_wide(row: Row, width: int) -> bool:
    is_narrow_table = width <= min(len(row.cells), 2)
    return row.filled >= min(0.6 * width, width - 1) and (row.filled > 1 or is_narrow_table)


def _above(top: list[Row], wide: list[int], data: list[int]) -> int | None:
    """The place of the row that heads the data."""
    if not data:
        return None
    before_data = [place - 1 for place in data if place and place - 1 not in data]
    above = [place for place in before_data if place in wide or _is_lower_row(top, place)]
    for place in above:  # lines such as 'Week;12' may stand above a narrow table
        if place < data[0] + NEAR and names_columns(top[place]):
            return place
    if above and above[0] < data[0]:
        return above[0]
    # A subtitle may stand between the headings and the body.
    return max((p for p in wide if p < data[0] and names_columns(top[p])), default=None)


def _above_texts(top: list[Row], place: int) -> int:
    """The body may begin with rows of words, such as the customers in a turned table."""
    row = top[place]
    corner = next(filter(None, row.cells))
    if role_of(corner) == "machine" or corner.casefold() in CORNERS or _is_units(row):
        return place
    first = row.cells.index(corner)
    for upper in reversed(range(place)):
        line, cells = above = top[upper]
        if line != row.line - (place - upper) or has_times(above) or above.filled < row.filled - 1:
            break
        own = cells[first] if first < len(cells) else ""
        if own.casefold() in CORNERS or role_of(own) == "machine" or not own:
            are_names = len({*cells}) >= len({*row.cells}) and above.filled > 2
            return upper if are_names else place
    return place


def _is_lower_row(top: list[Row], place: int) -> bool:
    """Units, or the headings under a merged one."""
    row = top[place]
    is_under = place > 0 and names_columns(top[place - 1]) and not row.cells[0] and row.filled > 1
    return _is_units(row) or (is_under and not has_times(row))


def _is_units(row: Row) -> bool:
    return all(unit_named(cell) or kind_of(cell) == "blank" for cell in row.cells)


def _both(upper: Row, lower: Row) -> tuple[list[str], list[str]]:
    """The headings and groups. A group reaches to the next cell of its row."""
    pairs = list(zip_longest(upper.cells, lower.cells, fillvalue=""))
    if _is_units(lower) or (_is_wide(upper, len(pairs)) and _mostly_units(lower)):
        return [_with_unit(above, below) for above, below in pairs], []
    repeated = {cell for cell, count in Counter(lower.cells).items() if count > 1}
    spans_both = any(above and below in ("", above) and role_of(above) for above, below in pairs)
    headings, groups = [], []
    group = ""
    for above, below in pairs:
        group = "" if below in ("", above) else above or group
        if group and (below in repeated or _is_a_part(below, group)):
            headings.append(f"{group} {below}")
        else:
            headings.append(below or (above if spans_both else ""))
        groups.append(group)
    return headings, groups


def _is_a_part(heading: str, group: str) -> bool:
    """Setup or Run, under the name of a machine."""
    words = bare_words(heading)
    are_parts = all(map(is_setup_or_run, words))
    return bool(words) and are_parts and not hints(group, "run")


def _mostly_units(row: Row) -> bool:
    return not row.cells[0] and sum(bool(unit_named(cell)) for cell in row.cells) > row.filled / 2


def _with_unit(heading: str, unit: str) -> str:
    return heading if kind_of(unit) == "blank" else f"{heading} ({unit.strip('()[]')})"
