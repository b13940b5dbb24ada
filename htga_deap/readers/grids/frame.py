"""From a pandas DataFrame to rows of cells. pandas itself is never imported."""

from typing import Any

from htga_deap.errors import InputError
from htga_deap.readers.cells import Row, text_of
from htga_deap.readers.headings import role_of


def frame_rows(frame: Any) -> list[Row]:
    """Line 1 holds the headings. The index comes first, if it can be the names of the rows."""
    headings = [str(name) for name in frame.columns]
    values = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    has_names = any(role_of(heading) == "job" for heading in headings)
    if frame.index.name is not None or (frame.index.dtype.kind not in "iu" and not has_names):
        headings = [str(frame.index.name or ""), *headings]
        values = [[str(name), *row] for name, row in zip(frame.index, values, strict=True)]
    return [
        Row(1, headings),
        *(Row(line, [*map(text_of, row)]) for line, row in enumerate(values, 2)),
    ]


def machine_names(frame: Any) -> list[str]:
    """The headings of a DataFrame that is to hold nothing but times."""
    for name in map(str, frame.columns):
        if role_of(name) in ("job", "due", "release", "weight", "total", "other", "priority"):
            raise InputError(f"Column {name} holds no times. Use Instance.from_dataframe(frame).")
    return [str(name) for name in frame.columns]
