"""From a name, a file or a DataFrame to an instance."""

import difflib
import gc
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from htga_deap.errors import InputError
from htga_deap.flowshop.built_in import NAMES, built_in
from htga_deap.flowshop.instance import Instance
from htga_deap.readers.benchmarks import Reader, benchmark_instances
from htga_deap.readers.grids import sheets_in
from htga_deap.readers.grids.delimited import TextSheet
from htga_deap.readers.grids.frame import FrameSheet
from htga_deap.readers.grids.grid import Sheet
from htga_deap.readers.options import ReadOptions
from htga_deap.readers.questions import (
    Doubt,
    Outcome,
    Question,
    Settings,
    Unsure,
    ask_once,
    picked,
    which_one,
)
from htga_deap.readers.tables import read_sheets
from htga_deap.readers.tables.inference import flowshop_sheets


def read_instance(source: Any, **read: Any) -> Instance:
    """Read a built-in name, a file or a pandas DataFrame. ``read`` are the ``read.*`` settings."""
    return read_jobs(source, read, {})


def read_jobs(source: Any, read: Settings, for_tables: Settings) -> Instance:
    """``for_tables`` are a shop's settings. They yield to ``read``; most serve only tables."""
    given = for_tables | {key: value for key, value in read.items() if value is not None}
    options = ReadOptions.of(given)
    # Migration gives these to the runs of earlier releases, whatever their instance.
    asked = replace(ReadOptions.of(read), due_time=None, urgent=None)
    if hasattr(source, "columns"):
        return _read([FrameSheet(source)], {"header": True} | given, asked, "DataFrame")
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
    with _naming(path, given):
        return _read(sheets_in(path, options.encoding, options.separator), given, asked, path.name)


def list_instances(path: str | os.PathLike[str]) -> list[str]:
    """The instances or sheets in a file, as values for ``pick``."""
    file = _existing(path)
    with _naming(file, {}):
        sheets = sheets_in(file)
        if isinstance(sheets[0], TextSheet):
            return list(benchmark_instances(sheets[0].text, ReadOptions(layout="jobs")) or ["1"])
        return flowshop_sheets(sheets)


def _read(sheets: Sequence[Sheet], given: Settings, asked: ReadOptions, name: str) -> Instance:
    def read(answer: Settings) -> Outcome:
        options = ReadOptions.of(given, answer)
        text = sheets[0].text if isinstance(sheets[0], TextSheet) else None
        published = benchmark_instances(text, options) if text else None
        if len(published or sheets) == 1 and isinstance(sheets[0], TextSheet | FrameSheet):
            options = replace(options, pick=asked.pick)  # a shop's pick is for its workbooks
        if published:
            return Outcome(_benchmark(published, options, asked, name))
        return read_sheets(sheets, options, ReadOptions.of(given), name)

    with _collector_paused():
        return ask_once(read, given, name)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """It would go through a long table's rows again and again, for a quarter of the time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _benchmark(
    published: dict[str, Reader], options: ReadOptions, asked: ReadOptions, name: str
) -> Instance:
    if _for_tables_alone(replace(asked, pick=None, layout=None, encoding=None)):
        raise InputError(
            "It is in a benchmark's layout, where only read.pick, layout, start, unit and zero "
            "apply. To read it as a table, add read.header=false."
        )
    names = list(published)
    if options.pick is None and len(names) > 1:
        question = which_one(len(names), ", ".join(names))
        raise Unsure(Doubt(question, {"pick": names[0]}))
    choice = names[picked(names, options.pick or "1")]
    instance = published[choice]()
    instance.name = name if len(names) == 1 else f"{name} ({choice})"
    return _dated(instance, options)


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
def _naming(path: Path, given: Settings) -> Iterator[None]:
    try:
        yield
    except Question as question:
        raise replace(question, source=str(path), given=given) from None
    except InputError as error:
        raise InputError(str(error) if str(path) in str(error) else f"{path}: {error}") from None
