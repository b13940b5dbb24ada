"""From a name, a file or a DataFrame to an instance."""

import difflib
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from htga_deap.errors import InputError
from htga_deap.flowshop.built_in import NAMES, built_in
from htga_deap.flowshop.instance import Instance
from htga_deap.readers.benchmarks import Reader, benchmark_instances
from htga_deap.readers.grids.decoding import decode
from htga_deap.readers.grids.delimited import split_rows
from htga_deap.readers.grids.frame import frame_rows
from htga_deap.readers.grids.source import read_bytes
from htga_deap.readers.grids.workbook import Workbook, is_workbook
from htga_deap.readers.options import ReadOptions
from htga_deap.readers.tables.sheet import read_sheet
from htga_deap.readers.tables.table import check_length


def read_instance(source: Any, **read: Any) -> Instance:
    """Read a built-in name, a file or a pandas DataFrame. ``read`` are the ``read.*`` settings."""
    return read_jobs(source, read, {})


def read_jobs(source: Any, read: dict[str, Any], for_tables: dict[str, Any]) -> Instance:
    """``for_tables`` are a shop's settings. They yield to ``read``; most serve only tables."""
    # Runs of older formats all have a due_time, whatever their instance.
    asked = replace(ReadOptions.of(read), due_time=None)
    if hasattr(source, "columns"):
        options = ReadOptions.of({"header": True}, for_tables, read)
        return read_sheet(frame_rows(source), options, "DataFrame", [])
    options = ReadOptions.of(for_tables, read)
    known = built_in(source) if isinstance(source, str) else source
    if isinstance(known, Instance):
        if _for_tables_alone(asked):
            raise InputError(
                f"read.* says how to read a table, and {known.name} is none. Leave out all but "
                "read.start, read.unit and read.zero."
            )
        _check_own_dates(known, asked)
        return _dated(known, options)
    path = _existing(source)
    with _naming(path):
        readers, likely = _readers(path, options, asked)
        choice = _pick(list(readers), likely, asked.pick if likely == ["1"] else options.pick)
        return readers[choice](path.name if len(readers) == 1 else f"{path.name} ({choice})")


def list_instances(path: str | os.PathLike[str]) -> list[str]:
    """The instances or sheets in a file, as values for ``pick``."""
    file = _existing(path)
    with _naming(file):
        return _readers(file, ReadOptions(), ReadOptions())[1]


def _for_tables_alone(asked: ReadOptions) -> bool:
    return replace(asked, start=None, unit=None, zero=None) != ReadOptions()


def _check_own_dates(instance: Instance, asked: ReadOptions) -> None:
    pairs = {"unit": (instance.unit, asked.unit), "start": (instance.start, asked.start)}
    for key, (own, other) in pairs.items():
        if own and other and own != other:
            raise InputError(f"{instance.name} has its own {key}, {own}. Leave out read.{key}.")


def _dated(instance: Instance, options: ReadOptions) -> Instance:
    """What is no table takes a unit and a start where it has none, and may skip at its zeros."""
    unit = instance.unit or options.unit
    start = instance.start or options.start
    if (unit, start) == (instance.unit, instance.start) and options.zero != "skip":
        return instance
    if start and not unit:
        raise InputError("read.start needs the unit of the times. Add read.unit=minutes.")
    skips = instance.times == 0 if options.zero == "skip" else instance.skips
    changes = {"unit": unit, "start": start and start.isoformat(), "skips": skips}
    return Instance.from_dict(instance.to_dict() | changes).in_shop(instance.shop)


def _existing(source: Any) -> Path:
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            "The instance must be a name, a path, a DataFrame, or Instance(times, due)."
        )
    path = Path(os.path.expanduser(source))  # noqa: PTH111 (Path's own raises for an unknown user)
    if os.path.exists(path):  # noqa: PTH110 (likewise for an odd name)
        return path
    beside = [str(other) for other in path.parent.glob("*")] if os.path.isdir(path.parent) else []  # noqa: PTH112
    near = difflib.get_close_matches(str(path), [*beside[:5000], "paper10"], n=1, cutoff=0.8)
    raise InputError(
        f"There is no file {path}. "
        + (f"Did you mean {near[0]}?" if near else f"Name a file, {NAMES}.")
    )


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(str(error) if str(path) in str(error) else f"{path}: {error}") from None


def _readers(
    path: Path, options: ReadOptions, asked: ReadOptions
) -> tuple[dict[str, Reader], list[str]]:
    """A reader for each part of the file, and the parts that look like instances."""
    content = read_bytes(path)
    if is_workbook(content):
        book = Workbook(content)

        def sheet(title: str, name: str) -> Instance:
            others = ", ".join(other for other in book.names if other != title)
            notes = [f"Read sheet {title}; ignored {others}."] if others else []
            return read_sheet(book.rows(title, options), options, name, notes)

        return {
            title: partial(sheet, title) for title in book.names
        }, [] if options.pick else book.tables()
    text, notes = decode(content, options.encoding)

    def table(name: str) -> Instance:
        numbered = len(re.findall(r"\d.*", text))  # lines; spreadsheets save empty ones too
        check_length(split_rows(text[:50_000], options.separator)[0], numbered, options)
        rows, separator = split_rows(text, options.separator)
        return read_sheet(rows, options, name, notes, separator)

    published = benchmark_instances(text, options) or {}
    if published and _for_tables_alone(replace(asked, pick=None, layout=None, encoding=None)):
        raise InputError(
            "It is in a benchmark's layout, where only read.pick, layout, start, unit and zero "
            "apply. To read it as a table, add read.header=false."
        )

    def benchmark(part: str, name: str) -> Instance:
        return _dated(published[part](name), options)

    readers: dict[str, Reader] = {part: partial(benchmark, part) for part in published}
    readers = readers or {"1": table}
    return readers, list(readers)


def _pick(names: list[str], likely: list[str], pick: str | None) -> str:
    if pick is None and len(likely) == 1:
        return likely[0]
    if pick in names:
        return str(pick)
    if pick and pick.isdecimal() and 1 <= int(pick) <= len(names):
        return names[int(pick) - 1]
    listed = likely or names
    absent = f"It has no {pick}. " if pick else ""
    raise InputError(
        f"{absent}It holds {len(listed)}: {', '.join(listed)}. "
        "Choose one with read.pick=NAME, or sweep them with htga -m read.pick=all."
    )
