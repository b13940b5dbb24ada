"""Reading an instance from a table: optional inference, followed by a strict reader.

The strict reader (``strict``) needs a ``Table`` that holds only the rows of jobs, and the ``Roles``
of its columns. If the ``read.*`` settings declare everything, both follow from the settings.
Otherwise ``inference`` works them out, and asks the user where it is unsure.

A *doubt* is one question for the user, with its likeliest answer as ``read.*`` settings. After each
doubt, ``questions.ask_once`` reads the file again with that answer, to collect the other doubts.
"""

from collections.abc import Sequence

from htga_deap.readers.grids.grid import Sheet
from htga_deap.readers.options import ReadOptions
from htga_deap.readers.questions import ReadResult, picked_index
from htga_deap.readers.tables.inference import infer_table
from htga_deap.readers.tables.strict.building import build
from htga_deap.readers.tables.strict.declared import read_declared


def read_sheets(
    sheets: Sequence[Sheet], options: ReadOptions, given: ReadOptions, name: str
) -> ReadResult:
    """Read the instance in a file's sheets.

    Args:
        sheets: All sheets of the file, hidden ones included.
        options: The user's settings, with the likeliest answers to the doubts raised so far.
        given: The user's settings alone.
        name: The name of the file.
    """
    candidates = [sheet for sheet in sheets if sheet.is_shown] or sheets
    # Inference is skipped only if the user's settings declare the whole table and leave no choice
    # of sheet. If only `options` declares the whole table, thanks to the likeliest answers, it is
    # read as declared, but inference still runs to raise the remaining doubts.
    may_infer = not given.declares_everything or (len(candidates) > 1 and given.pick is None)
    # read.pick chooses a sheet by its name or number. Picking the only sheet as "1" does nothing.
    if options.pick is not None and (len(sheets) > 1 or options.pick != "1"):
        candidates = [sheets[picked_index([sheet.name for sheet in sheets], options.pick)]]
    sheet = candidates[0]
    is_declared = options.declares_everything and len(candidates) == 1
    if may_infer or not is_declared:
        sheet, table, roles = infer_table(candidates, sheets, options)
    if is_declared:
        table, roles = read_declared(sheet, options)
    return build(table, roles, options, name if len(sheets) == 1 else f"{name} ({sheet.name})")
