"""Stages and their machines by name, and the setting ``shop.parallel``."""

from collections.abc import Mapping
from typing import Any

from htga_deap.errors import InputError, suggest, whole
from htga_deap.flowshop.instance import MOST_MACHINES, Instance
from htga_deap.readers.headings import split_unit


def machine_row(instance: Instance, name: Any, setting: str) -> int:
    """A machine is known by its heading, with or without the unit, in any case."""
    rows = _rows(instance, name)
    if len(rows) != 1:
        raise _unknown(instance, name, setting, list(instance.machines))
    return rows[0]


def machines_called(instance: Instance, name: Any, setting: str) -> range:
    """All the machines of a stage, as for Weld, or one of them, as for Weld 2."""
    rows = _rows(instance, name)
    if len(rows) == 1:
        return instance.stages[rows[0]]
    names = machine_names(instance)
    for machine, own in enumerate(names):
        if own.casefold() == str(name).casefold():
            return range(machine, machine + 1)
    raise _unknown(instance, name, setting, list(dict.fromkeys([*stage_names(instance), *names])))


def stage_names(instance: Instance) -> list[str]:
    """Their headings without a unit, if that leaves them distinct."""
    parts = [split_unit(heading) for heading in instance.machines]
    names = [
        name if unit else full for (name, unit), full in zip(parts, instance.machines, strict=True)
    ]
    return names if len(set(names)) == len(names) else list(instance.machines)


def machine_names(instance: Instance) -> list[str]:
    """A name for each machine, stage by stage: Saw, Weld 1, Weld 2."""
    names = []
    stages = stage_names(instance)
    for stage, count in zip(stages, instance.counts, strict=True):
        numbered = [f"{stage} {number}" for number in range(1, count + 1)]
        if set(numbered) & set(stages):
            numbered = [f"{stage} #{number}" for number in range(1, count + 1)]
        names += numbered if count > 1 else [stage]
    return names


def by_machine(given: Any, setting: str, example: str) -> Mapping[Any, Any]:
    if not isinstance(given, Mapping | None):
        raise InputError(f"{setting} goes by machine, as in {setting}.{example}, not {given!r}.")
    return {name: value for name, value in (given or {}).items() if value is not None}


def read_counts(given: Any, instance: Instance) -> tuple[int, ...]:
    """The stages that are not named keep their machines."""
    counts = list(instance.counts)
    named = set()
    for name, count in by_machine(given, "shop.parallel", "Weld=2").items():
        row = machine_row(instance, name, "shop.parallel")
        if row in named:
            raise InputError(f"shop.parallel names {instance.machines[row]} twice. Keep one.")
        named.add(row)
        counts[row] = whole(f"shop.parallel.{name}", count, 1, MOST_MACHINES)
    return checked_counts(counts)


def checked_counts(counts: list[int]) -> tuple[int, ...]:
    """As a shop holds them."""
    if min(counts) < 1 or sum(counts) > MOST_MACHINES:
        raise InputError(
            f"Each stage needs a machine, and all together may have {MOST_MACHINES:,}. "
            f"Here they have {', '.join(map(str, counts[:20]))}."
        )
    return tuple(counts) if max(counts) > 1 else ()


def _rows(instance: Instance, name: Any) -> list[int]:
    if str(name) in instance.machines:
        return [instance.machines.index(str(name))]
    return [
        row
        for row, heading in enumerate(instance.machines)
        if str(name).casefold() in (heading.casefold(), split_unit(heading)[0].casefold())
    ]


def _unknown(instance: Instance, name: Any, setting: str, known: list[str]) -> InputError:
    hint = suggest(name, known)
    return InputError(f"{setting} names {name!r}, which is no machine of {instance.name}. {hint}")
