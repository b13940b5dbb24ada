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
        return instance.shop.machine_indices[rows[0]]
    names = [machine.name for machine in instance.shop.machines]
    for machine, own in enumerate(names):
        if own.casefold() == str(name).casefold():
            return range(machine, machine + 1)
    stages = [stage.name for stage in instance.shop.stages]
    raise _unknown(instance, name, setting, list(dict.fromkeys([*stages, *names])))


def by_machine(given: Any, setting: str, example: str) -> Mapping[Any, Any]:
    if not isinstance(given, Mapping | None):
        raise InputError(f"{setting} goes by machine, as in {setting}.{example}, not {given!r}.")
    return {name: value for name, value in (given or {}).items() if value is not None}


def read_counts(given: Any, instance: Instance) -> tuple[int, ...]:
    """The stages that are not named keep their machines."""
    counts = list(instance.shop.machine_counts)
    named = set()
    for name, count in by_machine(given, "shop.parallel", "Weld=2").items():
        row = machine_row(instance, name, "shop.parallel")
        if row in named:
            raise InputError(f"shop.parallel names {instance.machines[row]} twice. Keep one.")
        named.add(row)
        counts[row] = whole(f"shop.parallel.{name}", count, 1, MOST_MACHINES)
    return checked_counts(counts)


def checked_counts(counts: list[int]) -> tuple[int, ...]:
    """Return the machine counts of the stages, if they are within the limits."""
    if min(counts) < 1 or sum(counts) > MOST_MACHINES:
        raise InputError(
            f"Each stage needs a machine, and all together may have {MOST_MACHINES:,}. "
            f"Here they have {', '.join(map(str, counts[:20]))}."
        )
    return tuple(counts)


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
