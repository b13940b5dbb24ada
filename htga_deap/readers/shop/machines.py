"""Looking up stages and machines by name, and reading the setting ``shop.parallel``."""

from collections.abc import Mapping
from typing import Any

from htga_deap.errors import InputError, check_integer, suggest
from htga_deap.flowshop.instance import MAX_MACHINES, Instance
from htga_deap.readers.headings import split_unit


def stage_index(instance: Instance, name: Any, setting: str) -> int:
    """Return the index of the stage that a setting names.

    Args:
        instance: The instance whose stages are searched.
        name: The stage's heading, with or without its unit, in upper or lower case.
        setting: The setting's name, for the message.
    """
    matches = _matching_stages(instance, name)
    if len(matches) != 1:
        raise _unknown_machine_error(instance, name, setting, list(instance.machines))
    return matches[0]


def machines_named(instance: Instance, name: Any, setting: str) -> range:
    """Return the machine indices that a name refers to.

    Args:
        instance: The instance whose shop is searched.
        name: A stage, such as "Weld", for all its machines, or one machine, such as "Weld 2".
        setting: The setting's name, for the message.
    """
    matches = _matching_stages(instance, name)
    if len(matches) == 1:
        return instance.shop.machine_indices[matches[0]]
    names = [machine.name for machine in instance.shop.machines]
    for machine, machine_name in enumerate(names):
        if machine_name.casefold() == str(name).casefold():
            return range(machine, machine + 1)
    stages = [stage.name for stage in instance.shop.stages]
    raise _unknown_machine_error(instance, name, setting, list(dict.fromkeys([*stages, *names])))


def mapping_by_machine(given: Any, setting: str, example: str) -> Mapping[Any, Any]:
    """Check that a setting is a mapping, and return its entries that are not None.

    Args:
        given: The setting's value. None counts as an empty mapping.
        setting: The setting's name, for the message.
        example: A valid entry, such as "Weld=2", for the message.
    """
    if not isinstance(given, Mapping | None):
        raise InputError(
            f"{setting} must be given by machine, as in {setting}.{example}, not {given!r}."
        )
    return {name: value for name, value in (given or {}).items() if value is not None}


def read_counts(given: Any, instance: Instance) -> tuple[int, ...]:
    """Return the number of machines at each stage.

    Args:
        given: The value of ``shop.parallel``.
        instance: The instance, whose counts are kept for the stages that are not named.
    """
    counts = list(instance.shop.machine_counts)
    named = set()
    for name, count in mapping_by_machine(given, "shop.parallel", "Weld=2").items():
        stage = stage_index(instance, name, "shop.parallel")
        if stage in named:
            raise InputError(f"shop.parallel names {instance.machines[stage]} twice. Keep one.")
        named.add(stage)
        counts[stage] = check_integer(f"shop.parallel.{name}", count, 1, MAX_MACHINES)
    return checked_counts(counts)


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


def _matching_stages(instance: Instance, name: Any) -> list[int]:
    if str(name) in instance.machines:
        return [instance.machines.index(str(name))]
    return [
        stage
        for stage, heading in enumerate(instance.machines)
        if str(name).casefold() in (heading.casefold(), split_unit(heading)[0].casefold())
    ]


def _unknown_machine_error(
    instance: Instance, name: Any, setting: str, known: list[str]
) -> InputError:
    hint = suggest(name, known)
    return InputError(
        f"{setting} names {name!r}, which is not a machine of {instance.name}. {hint}"
    )
