"""Reading an instance from a built-in name, a file or a pandas DataFrame."""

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
    AmbiguityError,
    Doubt,
    Question,
    ReadResult,
    Settings,
    ask_once,
    pick_question,
    picked_index,
)
from htga_deap.readers.shop_columns import ShopColumns
from htga_deap.readers.tables import read_sheets
from htga_deap.readers.tables.inference import flow_shop_sheets


def read_instance(source: Any, **read: Any) -> Instance:
    """Read an instance from a built-in name, a file or a pandas DataFrame.

    Args:
        source: A name such as "ta001", a path, a DataFrame or an ``Instance``.
        **read: The ``read.*`` settings, such as ``due="Deadline"``.

    Raises:
        InputError: If the input cannot be read, or can be read in more than one way. The message
            names the settings that resolve it.
    """
    return read_jobs(source, read, {}, ShopColumns()).instance


def read_jobs(source: Any, read: Settings, for_tables: Settings, shop: ShopColumns) -> ReadResult:
    """Read an instance with the user's settings and those of a shop file.

    Args:
        source: A built-in name, a path, a DataFrame or an ``Instance``.
        read: The user's ``read.*`` settings, which take precedence.
        for_tables: The shop file's settings. Those that only apply to tables are not an error for
            other sources.
        shop: The machines and columns that the shop's settings look for in a table.
    """
    given = for_tables | {key: value for key, value in read.items() if value is not None}
    options = ReadOptions.of(given)
    # ``asked`` is what the user set, which is refused if it does not apply to the source. It omits
    # due_time and urgent, because results/migration.py adds those to the settings of older runs.
    asked = replace(ReadOptions.of(read), due_time=None, urgent=None)
    if hasattr(source, "columns"):
        return _read([FrameSheet(source)], {"header": True} | given, asked, shop, "DataFrame")
    known = built_in(source) if isinstance(source, str) else source
    if isinstance(known, Instance):
        if _has_table_settings(asked):
            raise InputError(
                f"{known.name} is not a table, so most read.* settings do not apply. Leave out "
                "all but read.start, read.unit and read.zero."
            )
        _check_unit_and_start(known, asked)
        return ReadResult(_with_time_settings(known, options))
    path = _existing_path(source)
    with _errors_naming(path, given):
        sheets = sheets_in(path, options.encoding, options.separator)
        return _read(sheets, given, asked, shop, path.name)


def list_instances(path: str | os.PathLike[str]) -> list[str]:
    """Return the names of the instances or sheets in a file, as values for ``read.pick``.

    Args:
        path: A benchmark file, a workbook or a text table.
    """
    file = _existing_path(path)
    with _errors_naming(file, {}):
        sheets = sheets_in(file)
        if isinstance(sheets[0], TextSheet):
            return list(benchmark_instances(sheets[0].text, ReadOptions(layout="jobs")) or ["1"])
        return flow_shop_sheets(sheets)


def _read(
    sheets: Sequence[Sheet], given: Settings, asked: ReadOptions, shop: ShopColumns, name: str
) -> ReadResult:
    """Read a benchmark file or a table.

    ``given`` holds the user's settings and the shop file's, and ``asked`` only the user's.
    """

    def read(answer: Settings) -> ReadResult:
        options = replace(ReadOptions.of(given, answer), shop=shop)
        text = sheets[0].text if isinstance(sheets[0], TextSheet) else None
        published = benchmark_instances(text, options) if text else None
        if len(published or sheets) == 1 and isinstance(sheets[0], TextSheet | FrameSheet):
            options = replace(options, pick=asked.pick)  # a shop file's pick is only for workbooks
        if published:
            return ReadResult(_benchmark(published, options, asked, name))
        return read_sheets(sheets, options, ReadOptions.of(given), name)

    with _collector_paused():
        return ask_once(read, given, name)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Pause garbage collection, which otherwise takes a quarter of the time for a long table."""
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
    """Read the benchmark instance that ``read.pick`` chooses."""
    if _has_table_settings(replace(asked, pick=None, layout=None, encoding=None)):
        raise InputError(
            "It is in a benchmark's layout, where only read.pick, layout, start, unit and zero "
            "apply. To read it as a table, add read.header=false."
        )
    names = list(published)
    if options.pick is None and len(names) > 1:
        question = pick_question(len(names), ", ".join(names))
        raise AmbiguityError(Doubt(question, {"pick": names[0]}))
    choice = names[picked_index(names, options.pick or "1")]
    instance = published[choice]()
    instance.name = name if len(names) == 1 else f"{name} ({choice})"
    return _with_time_settings(instance, options)


def _has_table_settings(asked: ReadOptions) -> bool:
    """Return whether any setting is given that only applies to tables."""
    return replace(asked, start=None, unit=None, zero=None) != ReadOptions()


def _check_unit_and_start(instance: Instance, asked: ReadOptions) -> None:
    """Refuse a unit or a start that contradicts the instance's."""
    pairs = {"unit": (instance.unit, asked.unit), "start": (instance.start, asked.start)}
    for key, (own, other) in pairs.items():
        if own and other and own != other:
            raise InputError(f"{instance.name} has its own {key}, {own}. Leave out read.{key}.")


def _with_time_settings(instance: Instance, options: ReadOptions) -> Instance:
    """Apply ``read.unit``, ``read.start`` and ``read.zero`` to an instance not from a table."""
    unit = instance.unit or options.unit
    start = instance.start or options.start
    if (unit, start) == (instance.unit, instance.start) and options.zero != "skip":
        return instance
    if start and not unit:
        raise InputError("read.start needs the unit of the times. Add read.unit=minutes.")
    skips = instance.times == 0 if options.zero == "skip" else instance.skips
    changes = {"unit": unit, "start": start and start.isoformat(), "skips": skips}
    return Instance.from_dict(instance.to_dict() | changes).in_shop(instance.shop)


def _existing_path(source: Any) -> Path:
    """Return ``source`` as a path, or refuse it and suggest a similar name."""
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            "The instance must be a name, a path, a DataFrame, or Instance(times, due)."
        )
    path = Path(os.path.expanduser(source))  # noqa: PTH111 (Path's own raises for an unknown user)
    if os.path.exists(path):  # noqa: PTH110 (Path's own raises for a name that is too long)
        return path
    beside = [str(other) for other in path.parent.glob("*")] if os.path.isdir(path.parent) else []  # noqa: PTH112
    near = difflib.get_close_matches(str(path), [*beside[:5000], "paper10"], n=1, cutoff=0.8)
    raise InputError(
        f"There is no file {path}. "
        + (f"Did you mean {near[0]}?" if near else f"Name a file, {NAMES}.")
    )


@contextmanager
def _errors_naming(path: Path, given: Settings) -> Iterator[None]:
    """Add the file's path to any error or question that is raised."""
    try:
        yield
    except Question as question:
        raise replace(question, source=str(path), given=given) from None
    except InputError as error:
        raise InputError(str(error) if str(path) in str(error) else f"{path}: {error}") from None
