"""Reading a pandas DataFrame as a sheet, without importing pandas."""

from typing import Any

from htga_deap.errors import InputError
from htga_deap.readers.cells import text_of
from htga_deap.readers.grids.grid import Grid, Row, Sheet
from htga_deap.readers.headings import role_of


class FrameSheet(Sheet):
    """A DataFrame as a sheet.

    Args:
        frame: The DataFrame, which is not changed.
    """

    def __init__(self, frame: Any) -> None:
        super().__init__("DataFrame")
        self._frame = frame

    def read(self) -> Grid:
        """Return the grid. Line 1 has the headings, and the index comes first if it names rows."""
        frame = self._frame
        headings = [_heading(name) for name in frame.columns]
        values = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
        has_names = any(role_of(heading) == "job" for heading in headings)
        if frame.index.name is not None or (frame.index.dtype.kind not in "iu" and not has_names):
            headings = [str(frame.index.name or ""), *headings]
            values = [[str(name), *row] for name, row in zip(frame.index, values, strict=True)]
        body = [Row(line, [*map(text_of, row)]) for line, row in enumerate(values, 2)]
        return Grid([Row(1, headings), *body])


def _heading(name: Any) -> str:
    """Return a column's name as text. Two rows of headings arrive as a tuple."""
    if not isinstance(name, tuple):
        return str(name)
    return " ".join(str(part) for part in name if not str(part).startswith("Unnamed")).strip()


def machine_names(frame: Any) -> list[str]:
    """Return a DataFrame's headings, and refuse any that is not a machine's, such as Due.

    Args:
        frame: A DataFrame that should hold nothing but processing times.
    """
    for name in map(str, frame.columns):
        if role_of(name) in ("job", "due", "release", "weight", "total", "other", "priority"):
            raise InputError(f"Column {name} holds no times. Use Instance.from_dataframe(frame).")
    return [str(name) for name in frame.columns]
