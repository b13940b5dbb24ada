"""Finding the headings of a block of rows, in one row or in two."""

from collections import Counter
from functools import lru_cache
from itertools import zip_longest

from htga_deap.readers.cells import UNCALCULATED, is_skip, is_value, kind_of
from htga_deap.readers.grids.grid import TOP, Row
from htga_deap.readers.headings import (
    bare_words,
    has_hint,
    is_setup_or_run,
    machine_number,
    role_of,
    unit_named,
)
from htga_deap.readers.tables.strict.tabulation import Header

# A *corner* is the top left heading of a table. A row that begins with one of these words is a row
# of headings, even if its other cells are numbers. "Part" or "Label" could be a job's name.
CORNERS = ("job", "jobs", "order", "orders", "machine", "machines", "auftrag", "maschine")
# A title may hold a number, so the headings are sought within this many rows of the first number.
NEAR = 8


def usual_width(rows: list[Row]) -> int:
    """Return the typical number of filled cells in a row of times, or 0 if there is no such row.

    Args:
        rows: A block, of which only the top is examined.
    """
    sizes = Counter(row.filled for row in rows[:TOP] if has_times(row))
    return max(sizes, key=lambda size: (sizes[size] * size, size), default=0)


def has_times(row: Row) -> bool:
    """Return whether a row has a value, a formula, or a name followed only by marks for skipping.

    Args:
        row: Any row.
    """
    if any(map(is_value, row.cells)) or UNCALCULATED in row.cells:
        return True
    name, *rest = row.cells
    return bool(rest) and kind_of(name) == "text" and not is_skip(name) and all(map(is_skip, rest))


def names_columns(row: Row) -> bool:
    """Return whether a row is recognisable as headings, even if some of them are numbers.

    Args:
        row: Any row.
    """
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
    """Return whether a cell may be the top left heading: empty, or like Job or Job/Machine.

    Args:
        cell: The first cell of a row.
    """
    is_a_word_for_rows = len(cell) > 1 and role_of(cell) in ("job", "machine")
    return is_a_word_for_rows or not cell or "/" in cell or "\\" in cell


def find_header(rows: list[Row], wanted: bool | None) -> Header:
    """Return the headings of a block, and where its body begins.

    Args:
        rows: The block, with any titles above it.
        wanted: The value of ``read.header``; None infers whether there are headings.
    """
    width = usual_width(rows)
    top = rows[:TOP]
    wide = [index for index, row in enumerate(top) if _is_wide(row, width)]
    if wanted is False:
        return Header([], [], [], min(index for index in wide if has_times(top[index])))
    data = [index for index in wide if has_times(top[index]) and not names_columns(top[index])]
    index = _heading_index(top, wide, data)
    if index is None and data and not wanted:
        return Header([], [], [], data[0])
    index = wide[0] if index is None else _above_texts(top, index)
    lower = rows[index]
    upper = rows[index - 1] if index else lower
    if upper.line == lower.line - 1 and not has_times(upper) and any(upper.cells[1:]):
        return Header([upper, lower], *_two_row_headings(upper, lower), index + 1)
    return Header([lower], lower.cells, [], index + 1)


def _is_wide(row: Row, width: int) -> bool:
    is_narrow_table = width <= min(len(row.cells), 2)
    return row.filled >= min(0.6 * width, width - 1) and (row.filled > 1 or is_narrow_table)


def _heading_index(top: list[Row], wide: list[int], data: list[int]) -> int | None:
    """Return the index of the row of headings above the data, if there is one.

    ``wide`` has the indices of the rows of ``top`` that are about as wide as the table. ``data``
    has those of them that hold times.
    """
    if not data:
        return None
    before_data = [index - 1 for index in data if index and index - 1 not in data]
    above = [index for index in before_data if index in wide or _is_lower_row(top, index)]
    for index in above:  # lines such as 'Week;12' may come above a narrow table
        if index < data[0] + NEAR and names_columns(top[index]):
            return index
    if above and above[0] < data[0]:
        return above[0]
    # A subtitle may come between the headings and the body.
    return max((p for p in wide if p < data[0] and names_columns(top[p])), default=None)


def _above_texts(top: list[Row], index: int) -> int:
    """Return the index of the headings, which may lie above the row of text at ``index``.

    For example, a transposed table may have a row of customers between the row of job names and the
    first row of times.
    """
    row = top[index]
    corner = next(filter(None, row.cells))
    if role_of(corner) == "machine" or corner.casefold() in CORNERS or _is_units(row):
        return index
    first = row.cells.index(corner)
    for upper in reversed(range(index)):
        line, cells = above = top[upper]
        if line != row.line - (index - upper) or has_times(above) or above.filled < row.filled - 1:
            break
        own = cells[first] if first < len(cells) else ""
        if own.casefold() in CORNERS or role_of(own) == "machine" or not own:
            are_names = len({*cells}) >= len({*row.cells}) and above.filled > 2
            return upper if are_names else index
    return index


def _is_lower_row(top: list[Row], index: int) -> bool:
    """Return whether a row holds units, or the headings under a merged one."""
    row = top[index]
    is_under = index > 0 and names_columns(top[index - 1]) and not row.cells[0] and row.filled > 1
    return _is_units(row) or (is_under and not has_times(row))


def _is_units(row: Row) -> bool:
    return all(unit_named(cell) or kind_of(cell) == "blank" for cell in row.cells)


def _two_row_headings(upper: Row, lower: Row) -> tuple[list[str], list[str]]:
    """Return each column's heading and group, from two rows of headings.

    A *group* is an upper cell, such as Saw above Setup and Run. It extends to the right, up to the
    next upper cell. An upper cell with nothing below it is a heading only if some known heading,
    such as Job, spans both rows. Otherwise it is taken for a title.
    """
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
    """Return whether a heading is Setup or Run under the name of a machine."""
    words = bare_words(heading)
    are_parts = all(map(is_setup_or_run, words))
    return bool(words) and are_parts and not has_hint(group, "run")


def _mostly_units(row: Row) -> bool:
    return not row.cells[0] and sum(bool(unit_named(cell)) for cell in row.cells) > row.filled / 2


def _with_unit(heading: str, unit: str) -> str:
    return heading if kind_of(unit) == "blank" else f"{heading} ({unit.strip('()[]')})"
