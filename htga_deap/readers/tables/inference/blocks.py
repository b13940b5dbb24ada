"""Cutting a grid into blocks that each hold one table, side by side or one below another."""

from itertools import groupby, pairwise
from typing import NamedTuple

from htga_deap.readers.cells import is_value, kind_of, rough_value
from htga_deap.readers.grids.grid import TOP, Row
from htga_deap.readers.headings import role_of
from htga_deap.readers.tables.inference.header import (
    CORNERS,
    has_times,
    may_be_corner,
    names_columns,
)
from htga_deap.readers.tables.table import JOB_VALUES

# Two parts of one table have at least this share of their rows in common, and its headings fill at
# least this share of its width.
ALIKE = 0.6


class _Section(NamedTuple):
    """Rows of values on consecutive lines, with the text above them.

    Attributes:
        lead: The rows of text before them.
        rows: The rows of values.
        is_apart: Whether an empty line comes before the lead.
    """

    lead: list[Row]
    rows: list[Row]
    is_apart: bool


def blocks_in(rows: list[Row]) -> list[list[Row]]:
    """Return the rows of each table, from left to right and then from top to bottom.

    Args:
        rows: The rows of a sheet that are not empty.
    """
    return [block for strip in _side_by_side(rows) for block in _stacked(strip)]


def is_changeover_matrix(rows: list[list[str]]) -> bool:
    """Return whether cells look like setup times: a square with nothing but zeros on its diagonal.

    Args:
        rows: The cells, without headings.
    """
    if len(rows) < 3 or any(len(row) != len(rows) for row in rows):
        return False
    diagonal = [row[index] for index, row in enumerate(rows)]
    return not any(rough_value(cell) > 0 for cell in diagonal) and any(map(is_value, rows[0]))


def _side_by_side(rows: list[Row]) -> list[list[Row]]:
    """Split the rows at the empty columns that separate tables."""
    wide = [row for row in rows[:TOP] if row.filled > 1]
    used = sorted({index for row in wide for index, cell in enumerate(row.cells) if cell})
    after_gaps = [after for before, after in pairwise(used) if after > before + 1]
    cuts = [0]
    for start, end in pairwise([*after_gaps, used[-1] + 1] if used else []):
        if _are_separate(_strip(rows[:TOP], cuts[-1], start), _strip(rows[:TOP], start, end)):
            cuts.append(start)
    if len(cuts) == 1:
        return [rows]
    return [_strip(rows, start, end) for start, end in zip(cuts, [*cuts[1:], None], strict=True)]


def _strip(rows: list[Row], start: int, end: int | None) -> list[Row]:
    """Return the rows within a range of columns. The cells keep their column numbers."""
    filled = (row for row in rows if any(row.cells[start:end]))
    return [Row(line, [""] * start + cells[start:end]) for line, cells in filled]


def _are_separate(left: list[Row], right: list[Row]) -> bool:
    """Return whether an empty column separates two tables, and not two columns of one table.

    It does if both sides begin with the same heading, such as Job. Otherwise, a right side with a
    heading such as Due, level with the left side's headings, belongs to the left. Failing both, the
    sides are separate if they share few lines, or if the right has its own column of row labels.
    """
    left_top = next((row for row in left if row.filled > 1), None)
    right_top = next((row for row in right if row.filled > 1), None)
    if not left_top or not right_top:
        return False
    corner = next(filter(None, right_top.cells))
    if not is_value(corner) and corner == next(filter(None, left_top.cells)):
        return True
    if left_top.line == right_top.line and any(role_of(c) in JOB_VALUES for c in right_top.cells):
        return False
    lines = {row.line for row in left}, {row.line for row in right}
    shares_rows = len(lines[0] & lines[1]) >= ALIKE * max(map(len, lines))
    has_own_labels = role_of(corner) == "machine" or left_top.line != right_top.line
    return not shares_rows or (has_own_labels and kind_of(corner) == "text" and _is_labelled(right))


def _is_labelled(rows: list[Row]) -> bool:
    return not any(is_value(next(filter(None, row.cells))) for row in rows)


def _stacked(rows: list[Row]) -> list[list[Row]]:
    """Split the rows where a new table begins."""
    blocks: list[list[Row]] = []
    first = None  # the current block's first section, not counting a title with a number
    for section in _sections(rows):
        if not blocks or (first and _begins_a_table(section, first)):
            blocks.append([])
            first = None
        blocks[-1] += section.lead + section.rows
        if first is None and (len(section.rows) > 1 or _heading_of(section)):
            first = section
    return blocks


def _sections(rows: list[Row]) -> list[_Section]:
    sections = []
    lead: list[Row] = []
    last_line = 0
    for is_data, alike in groupby(rows, _is_data):
        if not is_data:
            lead = list(alike)
            continue
        for _, numbered in groupby(enumerate(alike), lambda pair: pair[1].line - pair[0]):
            adjacent = [row for _, row in numbered]
            sections.append(_Section(lead, adjacent, (lead or adjacent)[0].line > last_line + 1))
            lead = []
            last_line = adjacent[-1].line
    return [*sections, _Section(lead, [], True)]


def _is_data(row: Row) -> bool:
    return has_times(row) and not (may_be_corner(row.cells[0]) and names_columns(row))


def _heading_of(section: _Section) -> Row | None:
    """Return the row of headings above a section, if it has one."""
    if not section.lead or not section.rows:
        return None
    row = section.lead[-1]
    fits = row.filled > 1 and row.filled >= ALIKE * section.rows[0].filled
    has_title = section.lead[0].filled < ALIKE * row.filled
    has_corner = next(filter(None, row.cells)).casefold() in CORNERS
    return row if fits and (section.is_apart or has_title or has_corner) else None


def _begins_a_table(section: _Section, first: _Section) -> bool:
    """Return whether ``section`` begins a new table, or continues the one that ``first`` began.

    A section with headings begins one, unless they repeat the table's. A section without headings
    needs two rows or more. Below a table with headings, it must also be set apart and at most half
    as wide. Below one without, it must follow text, differ in width or be a matrix of setups.
    """
    if heading := _heading_of(section):
        return all(heading.cells != row.cells for row in first.lead)
    if len(section.rows) < 2:
        return False
    widest = max(row.filled for row in section.rows)
    usual = max(row.filled for row in first.rows)
    if any(row.filled >= ALIKE * usual and row.filled > 1 for row in first.lead):
        return widest <= usual / 2 and (section.is_apart or bool(section.lead))
    is_matrix = is_changeover_matrix([row.cells for row in section.rows])
    return bool(section.lead) or widest != usual or is_matrix
