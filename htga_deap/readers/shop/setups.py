"""Reading the setting ``shop.setups``: the sequence-dependent setup times of all stages."""

import os
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from htga_deap.errors import InputError, suggest
from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.shop import Setups, check_setup_size
from htga_deap.readers import cells as parse
from htga_deap.readers.options import ReadOptions
from htga_deap.readers.shop.durations import read_duration
from htga_deap.readers.shop.machines import stage_index
from htga_deap.readers.shop.setup_table import SetupTable, read_setup_table

MAX_LISTED = 8  # the most stages or families that a note lists by name


class _StageSetups(NamedTuple):
    """The setups of one stage. From job a to job b it needs ``times[kinds[a], kinds[b]]``."""

    kinds: NDArray[np.int64]
    times: NDArray[Any]
    note: str


def is_file_name(value: Any) -> bool:
    """Return whether a value of ``shop.setups`` names a file, and not a time such as "10 min".

    Args:
        value: The value for one stage, or for all.
    """
    return isinstance(value, os.PathLike) or (
        isinstance(value, str) and parse.kind_of(value) not in ("number", "clock")
    )


def read_setups(given: Any, instance: Instance, options: ReadOptions) -> Setups | None:
    """Return the setup times of all stages, or None if there are none.

    Args:
        given: One time, file or table for all stages, or a mapping from stage names to these.
        instance: The instance, whose setups are kept for the stages that ``given`` does not set.
        options: The ``read.*`` settings, for the encoding and the decimal mark.
    """
    by_stage: dict[int, _StageSetups] = {}
    if isinstance(given, Mapping):
        for name, value in given.items():
            stage = stage_index(instance, name, "shop.setups")
            if stage in by_stage:
                raise InputError(f"shop.setups names {instance.machines[stage]} twice. Keep one.")
            if value is not None:
                by_stage[stage] = _read_stage_setups(
                    f"shop.setups.{name}", value, instance, options
                )
    elif given is not None:
        shared = _read_stage_setups("shop.setups", given, instance, options)
        by_stage = dict.fromkeys(range(len(instance.machines)), shared)
    if not by_stage:
        return instance.shop.setups
    note = _describe(by_stage, instance)
    if (existing := instance.shop.setups) and len(by_stage) < len(instance.machines):
        for stage in set(range(len(instance.machines))) - by_stage.keys():
            by_stage[stage] = _StageSetups(
                existing.kinds, existing.times[..., stage], existing.note
            )
        note += " Any other machine keeps the instance's own."
    return Setups(*_combine_stages(by_stage, instance), note)


def _read_stage_setups(
    setting: str, value: Any, instance: Instance, options: ReadOptions
) -> _StageSetups:
    is_file = is_file_name(value)
    if not is_file and np.isscalar(value):
        return _constant_setups(setting, parse.text_of(value), instance, options)
    source = os.path.expanduser(value) if is_file else value  # noqa: PTH111 (Path's may raise)
    try:
        table = read_setup_table(source, instance, options)
        rows, noun = _rows_of_jobs(table, instance)
    except InputError as error:
        where = f" ({value})" if is_file and str(value) not in str(error) else ""
        raise InputError(f"{setting}{where}: {error}") from None
    return _StageSetups(rows, table.times, f"by {noun} from {value if is_file else 'a table'}")


def _constant_setups(
    setting: str, cell: str, instance: Instance, options: ReadOptions
) -> _StageSetups:
    """Return one setup time for every change of family, or of job if there are no families."""
    time = read_duration(setting, cell, instance, options)
    if instance.families is None:
        one_class = np.zeros(len(instance.jobs), np.int64)
        return _StageSetups(one_class, np.array([[time]]), f"{cell} between any two jobs")
    names, kinds = np.unique(_families(instance), return_inverse=True)
    check_setup_size(len(names), *instance.times.shape)
    among = ", ".join(names) if len(names) <= MAX_LISTED else f"{len(names)} families"
    note = f"{cell} for each change of family ({among})"
    return _StageSetups(kinds, time * (1 - np.eye(len(names))), note)


def _families(instance: Instance) -> tuple[str, ...]:
    """Return the family of each job, or raise InputError if a job has none."""
    assert instance.families is not None
    if "" in instance.families:
        job = instance.jobs[instance.families.index("")]
        raise InputError(f"Job {job!r} has no family. Give it one, or set read.family=none.")
    return instance.families


def _rows_of_jobs(table: SetupTable, instance: Instance) -> tuple[NDArray[np.int64], str]:
    """Return each job's row in the table, and whether the table is by "job" or by "family".

    The table may hold more names than this instance needs.
    """
    rows = {name: row for row, name in enumerate(table.names)}
    families = set(instance.families or ())
    jobs = set(instance.jobs)
    # The table is by family if it names every family, and else by job if it names every job. If it
    # does neither, the error is about whichever it names more of, and about families in a tie.
    has_all_families = families and families <= rows.keys()
    has_no_more_jobs = len(jobs & rows.keys()) <= len(families & rows.keys())
    if has_all_families or (families and has_no_more_jobs and not jobs <= rows.keys()):
        noun, names = "family", _families(instance)
    else:
        noun, names = "job", instance.jobs
    missing = [name for name in dict.fromkeys(names) if name not in rows]
    if not missing:
        return np.array([rows[name] for name in names]), noun
    hint = suggest(missing[0], rows.keys() - {*names}, "Add a row and a column for each.")
    if noun == "job" and len(missing) == len(jobs):
        hint = f"If {table.names[0]!r} is a family, name its column with read.family=HEADING."
    raise InputError(f"It has no row for the {noun} {', '.join(map(repr, missing[:10]))}. {hint}")


def _combine_stages(
    by_stage: dict[int, _StageSetups], instance: Instance
) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    """Return each job's setup class, and the times by [class before, class after, stage].

    Jobs are in one class if every stage treats them alike. Classes are numbered by their first job.
    """
    class_of: dict[tuple[int, ...], int] = {}
    keys = zip(*(setups.kinds.tolist() for setups in by_stage.values()), strict=True)
    kinds = np.array([class_of.setdefault(key, len(class_of)) for key in keys])
    check_setup_size(len(class_of), *instance.times.shape)
    examples = np.unique(kinds, return_index=True)[1]
    times = np.zeros((len(class_of), len(class_of), len(instance.machines)))
    for stage, setups in by_stage.items():
        stage_kinds = setups.kinds[examples]
        times[..., stage] = setups.times[stage_kinds[:, None], stage_kinds]
    # No job follows itself, so that entry must not affect a bound or the length of a tick.
    single_job = np.flatnonzero(np.bincount(kinds) == 1)
    times[single_job, single_job] = 0
    return kinds, times


def _describe(by_stage: dict[int, _StageSetups], instance: Instance) -> str:
    """Return the note that tells the user where the setups come from."""
    notes = {instance.machines[stage]: setups.note for stage, setups in sorted(by_stage.items())}
    if len(notes) == len(instance.machines) and len({*notes.values()}) == 1:
        return f"Setups on every machine: {notes.popitem()[1]}."
    listed = [f"on {name}, {note}" for name, note in notes.items()]
    if len(listed) > MAX_LISTED:
        listed[MAX_LISTED:] = [f"and on {len(listed) - MAX_LISTED} more"]
    return f"Setups: {'; '.join(listed)}."
