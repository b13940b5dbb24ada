"""Reading the setting ``shop.parallel``: how many machines a stage has, or what they are called.

The instance that is read first has a stage for each column of times. Where these columns belong to
the named machines of one stage, they are combined here.
"""

from collections import Counter
from collections.abc import Mapping, Sized
from dataclasses import replace
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from htga_deap.errors import InputError, abridged, as_list, check_integer, suggest
from htga_deap.flowshop.instance import MAX_MACHINES, Instance
from htga_deap.flowshop.shop import Shop, Stage
from htga_deap.readers.shop.machines import mapping_by_machine, stage_index
from htga_deap.readers.shop_columns import Place, ShopColumns, name_key, without_unit

EXAMPLE = "Weld=2"


class _NewStage(NamedTuple):
    """A stage with the machines that ``shop.parallel`` gives it.

    Attributes:
        heading: Its name in ``Instance.machines``.
        stage: The stage itself.
        origins: The former machine index that each job's times come from, by [job, machine].
    """

    heading: str
    stage: Stage
    origins: NDArray[np.int64]


def machine_names(given: Any, listed: Any) -> dict[str, tuple[str, ...]]:
    """Return the names of the machines, for each stage that lists them.

    Args:
        given: The value of ``shop.parallel``.
        listed: The value of ``shop.machines``.
    """
    by_stage = mapping_by_machine(given, "shop.parallel", EXAMPLE)
    named = {
        str(stage): _checked_names(str(stage), names)
        for stage, names in by_stage.items()
        if isinstance(names, list | tuple)
    }
    if repeated := _repeated([*map(str, by_stage)] if named else []):
        raise InputError(f"shop.parallel names {repeated} twice. Keep one.")
    if repeated := _repeated([name for names in named.values() for name in names]):
        raise _same_name_error(repeated)
    route = {name_key(str(name)) for name in as_list(listed or [])}
    for stage, names in named.items():
        # shop.machines may list a stage's machines in its place. They are then not stages.
        taken = {name_key(str(name)) for name in by_stage}
        taken |= route if name_key(stage) in route else set()
        taken -= {name_key(stage)} if len(names) == 1 else set()
        if clashes := [name for name in names if name_key(name) in taken]:
            raise InputError(
                f"shop.parallel.{stage} names a machine {clashes[0]!r}, which is also the name of "
                "a stage. Give the machine a name of its own."
            )
    return named


def _checked_names(stage: str, given: list[Any] | tuple[Any, ...]) -> tuple[str, ...]:
    are_names = all(isinstance(name, str | int) and str(name).strip() for name in given)
    if not given or not are_names:
        raise InputError(
            f"shop.parallel.{stage} must be a number of machines, or a list of their names as in "
            f"[Big press, Small press], not {given!r}."
        )
    return tuple(without_unit(str(name).strip()) for name in given)


def _repeated(names: list[str]) -> str | None:
    """Return a name that occurs twice, if any does."""
    counts = Counter(map(name_key, names))
    return next((name for name in names if counts[name_key(name)] > 1), None)


def _same_name_error(name: str) -> InputError:
    return InputError(f"shop.parallel gives two machines the name {name!r}. Give each its own.")


def checked_counts(counts: list[int]) -> tuple[int, ...]:
    """Return the machine counts as a tuple, or raise InputError if they are beyond the limits.

    Args:
        counts: The number of machines at each stage.
    """
    if min(counts) < 1 or sum(counts) > MAX_MACHINES:
        raise InputError(
            f"Each stage needs a machine, and the shop may have at most {MAX_MACHINES:,}. "
            f"The numbers of machines are {', '.join(map(str, counts[:20]))}."
        )
    return tuple(counts)


def times_by_machine(instance: Instance) -> NDArray[np.float64]:
    """Return the processing times by [job, machine index], with NaN where a job has none.

    Args:
        instance: The jobs, in their shop.
    """
    if instance.shop.machine_times is not None:
        return instance.shop.machine_times
    return np.where(instance.skips, np.nan, instance.times)[:, instance.shop.machine_stages]


def read_parallel(
    given: Any, columns: ShopColumns, instance: Instance
) -> tuple[Instance, NDArray[np.int64]]:
    """Return the jobs in a shop with the parallel machines, and where their times come from.

    Args:
        given: The value of ``shop.parallel``.
        columns: The names in that value.
        instance: The instance, whose stages keep their machines unless they are named.

    Returns:
        The new instance, and the former stage that each time comes from, by [job, machine index].
    """
    shop = instance.shop
    counts = _read_counts(given, instance)
    numbered = Shop(shop.stages).with_machine_counts(counts)
    places = [columns.place_of(heading) for heading in instance.machines]
    _check_places(instance, places, columns)
    stages = []
    for name, group in groupby(enumerate(places), lambda pair: pair[1] and pair[1].stage):
        indices = [index for index, _ in group]
        if name is None:
            stages += [_resized(instance, index, numbered.stages[index]) for index in indices]
        else:
            stages.append(_named(instance, {places[k]: k for k in indices}, name, columns))
    checked_counts([len(new.stage.machines) for new in stages])
    _check_distinct(stages, columns)
    origins = np.hstack([new.origins for new in stages])
    return _in_new_stages(instance, stages, origins), shop.machine_stages[origins]


def _read_counts(given: Any, instance: Instance) -> tuple[int, ...]:
    """Return the number of machines at each stage, without those that ``given`` lists by name."""
    counts = list(instance.shop.machine_counts)
    named = set()
    for name, count in mapping_by_machine(given, "shop.parallel", EXAMPLE).items():
        if isinstance(count, list | tuple):
            continue
        if isinstance(count, Sized):
            raise InputError(
                f"shop.parallel.{name} must be a whole number, or a list of names in brackets as "
                f"in [Big press, Small press], not {count!r}."
            )
        stage = stage_index(instance, name, "shop.parallel")
        if stage in named:
            raise InputError(f"shop.parallel names {instance.machines[stage]} twice. Keep one.")
        named.add(stage)
        counts[stage] = check_integer(f"shop.parallel.{name}", count, 1, MAX_MACHINES)
    return checked_counts(counts)


def _check_places(instance: Instance, places: list[Place | None], columns: ShopColumns) -> None:
    """Check that each named machine has one column of times, next to the others of its stage."""
    others = [name for name, place in zip(instance.machines, places, strict=True) if not place]
    for stage, names in columns.parallel.items():
        indices = [index for index, place in enumerate(places) if place and place.stage == stage]
        headings = abridged(instance.machines[index] for index in indices)
        absent = [name for name in names if Place(stage, name) not in places]
        if absent and Place(stage, None) not in places:
            columns.check_unreserved(absent if indices else [stage, *absent])
            advice = "Give each machine its own times, with - where a job cannot use it."
            hint = suggest(absent[0], others, advice)
            if not indices:
                hint = suggest(stage, others, suggest(absent[0], others, f"Add times for {stage}."))
            raise InputError(
                f"shop.parallel.{stage} names {abridged(map(repr, absent))}, for which "
                f"{instance.name} has no times. {hint}"
            )
        if len({places[index] for index in indices}) < len(indices):
            raise InputError(f"Two of {headings} are for the same machine. Leave out one.")
        if indices[-1] - indices[0] >= len(indices):
            raise InputError(
                f"shop.parallel makes one stage {stage} of {headings}, but other stages lie "
                "between them. Put them side by side, or give the route in shop.machines."
            )


def _resized(instance: Instance, index: int, resized: Stage) -> _NewStage:
    """Return a stage whose machines copy the former ones by position."""
    former = instance.shop.machine_indices[index]
    times = instance.shop.machine_times
    if times is not None and resized != instance.shop.stages[index]:
        first = times[:, [former.start] * len(former)]
        if not np.array_equal(times[:, former], first, equal_nan=True):
            names = abridged(instance.shop.machines[machine].name for machine in former)
            raise InputError(
                f"The machines of {resized.name} differ, so shop.parallel cannot change their "
                f"number or names. List the ones to keep, of {names}."
            )
    origins = np.minimum(former.start + np.arange(len(resized.machines)), former[-1])
    return _NewStage(instance.machines[index], resized, _for_each_job(instance, origins))


def _for_each_job(instance: Instance, origins: Any) -> NDArray[np.int64]:
    return np.broadcast_to(origins, (len(instance.jobs), len(origins)))


def _named(
    instance: Instance, indices: Mapping[Place | None, int], name: str, columns: ShopColumns
) -> _NewStage:
    """Return a stage with named machines. ``indices`` are the former stages with its times."""
    names = columns.parallel[name]
    shop = instance.shop
    shared = indices.get(Place(name, None))
    if shared is None or len(indices) > 1:
        own = [indices.get(Place(name, machine), shared) for machine in names]
        return _combined(instance, name, dict(zip(names, own, strict=True)), shared)
    known = {name_key(shop.machines[index].name): index for index in shop.machine_indices[shared]}
    if not known.keys() >= {*map(name_key, names)}:
        renamed = Shop(shop.stages).with_machine_names(shared, names)
        return _resized(instance, shared, renamed.stages[shared])
    origins = [known[name_key(machine)] for machine in names]
    stage = shop.stages[shared]._replace(machines=tuple(shop.machines[k] for k in origins))
    return _NewStage(instance.machines[shared], stage, _for_each_job(instance, origins))


def _combined(instance: Instance, name: str, own: dict[str, Any], shared: int | None) -> _NewStage:
    """Return one stage for several former ones.

    ``own`` has the former stage of each machine, and ``shared`` is the one with times for all.
    """
    shop = instance.shop
    indices = [*own.values()]
    if shop.setups or any(shop.machine_counts[index] > 1 for index in indices):
        raise InputError(
            f"{instance.name} has setups or parallel machines of its own, so shop.parallel cannot "
            f"combine its stages into {name}. List names that are not those of its stages."
        )
    firsts = [shop.machine_indices[index].start for index in indices]
    origins = _for_each_job(instance, firsts)
    if shared is not None:
        for_all = ~instance.skips[:, shared]
        for machine, index in own.items():
            if index != shared and (has_both := for_all & ~instance.skips[:, index]).any():
                raise InputError(
                    f"Job {instance.jobs[has_both.argmax()]} has a time for the stage {name}, and "
                    f"another for its machine {machine}. Keep one. If {machine} is a stage, give "
                    "the machine another name in shop.parallel."
                )
        origins = np.where(for_all[:, None], shop.machine_indices[shared].start, origins)
    pairs = zip(firsts, own, strict=True)
    machines = tuple(shop.machines[first]._replace(name=machine) for first, machine in pairs)
    return _NewStage(name, Stage(without_unit(name), machines), origins)


def _check_distinct(stages: list[_NewStage], columns: ShopColumns) -> None:
    """Refuse a listed name that is also a numbered machine's, such as "Oven 2"."""
    names = [machine.name for new in stages for machine in new.stage.machines]
    if repeated := _repeated([name for name in names if columns.place_of(name)]):
        raise _same_name_error(repeated)


def _in_new_stages(
    instance: Instance, stages: list[_NewStage], origins: NDArray[np.int64]
) -> Instance:
    """Return the jobs in a shop with the new stages."""
    times = np.take_along_axis(times_by_machine(instance), origins, axis=1)
    lags = instance.shop.lags
    shop = replace(
        instance.shop,
        stages=tuple(new.stage for new in stages),
        machine_times=times,
        lags=None if lags is None else np.take_along_axis(lags, origins, axis=1),
    )
    headings = tuple(new.heading for new in stages)
    if headings != instance.machines:
        shortest = np.fmin.reduceat(times, shop.first_machines, axis=1)
        jobs = {"machines": headings, "times": np.nan_to_num(shortest), "skips": np.isnan(shortest)}
        instance = Instance.from_dict(instance.to_dict() | jobs)
    return instance.in_shop(shop)
