"""Looking up the stages and machines that the shop's settings name."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from htga_deap.errors import InputError, suggest
from htga_deap.flowshop.instance import Instance
from htga_deap.readers.headings import split_unit
from htga_deap.readers.shop_columns import folded, name_key, parallel_hint


class MachineSetting(NamedTuple):
    """One entry of a setting that is given by stage or machine.

    Attributes:
        key: Its full name, such as "shop.lags.Oven", for messages.
        value: Its value.
        machines: The machine indices that it applies to.
    """

    key: str
    value: Any
    machines: range


def stage_index(instance: Instance, name: Any, setting: str) -> int:
    """Return the index of the stage that a setting names.

    Args:
        instance: The instance whose stages are searched.
        name: The stage's heading, with or without its unit, in upper or lower case.
        setting: The setting's name, for the message.
    """
    matches = _matching_stages(instance, name)
    if len(matches) != 1:
        raise unknown_machine_error(instance, name, setting, list(instance.machines))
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
        if name_key(machine_name) == name_key(str(name)):
            return range(machine, machine + 1)
    stages = [stage.name for stage in instance.shop.stages]
    raise unknown_machine_error(instance, name, setting, list(dict.fromkeys([*stages, *names])))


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


def machine_settings(given: Any, instance: Instance, setting: str) -> list[MachineSetting]:
    """Return the entries of a setting: first those of stages, then those of single machines.

    Applying them in this order lets the more specific name win.

    Args:
        given: A mapping from names to values, one value for all machines, or None.
        instance: The instance whose shop is searched.
        setting: The setting's name, for messages.
    """
    if not isinstance(given, Mapping):
        everywhere = range(len(instance.shop.machines))
        return [] if given is None else [MachineSetting(setting, given, everywhere)]
    entries: dict[range, MachineSetting] = {}
    for name, value in given.items():
        if value is None:
            continue
        machines = machines_named(instance, name, setting)
        if machines in entries:
            raise InputError(f"{setting} names {name_of(instance, machines)} twice. Keep one.")
        entries[machines] = MachineSetting(f"{setting}.{name}", value, machines)
    return sorted(entries.values(), key=lambda entry: -len(entry.machines))


def name_of(instance: Instance, machines: range) -> str:
    """Return the name of a whole stage or of a single machine.

    Args:
        instance: The instance whose shop has them.
        machines: The machine indices of a stage, or one machine index.
    """
    shop = instance.shop
    if len(machines) == 1:
        return shop.machines[machines[0]].name
    return shop.stages[shop.machine_stages[machines[0]]].name


def _matching_stages(instance: Instance, name: Any) -> list[int]:
    if str(name) in instance.machines:
        return [instance.machines.index(str(name))]
    return [
        stage
        for stage, heading in enumerate(instance.machines)
        if folded(str(name)) in (folded(heading), folded(split_unit(heading)[0]))
    ]


def unknown_machine_error(
    instance: Instance, name: Any, setting: str, known: list[str]
) -> InputError:
    """Return the error for a setting that names neither a stage nor a machine.

    Args:
        instance: The instance.
        name: What the setting names.
        setting: The setting's name.
        known: The valid names.
    """
    if setting in ("shop.allowed", "shop.lags") and str(name) in instance.jobs:
        return InputError(
            f"{setting} names {name!r}, which is a job, and not a stage or a machine. Put each "
            f"job's value in a column of the table, and say {setting}.STAGE=HEADING."
        )
    hint = parallel_hint(str(name), known) if setting == "shop.parallel" else ""
    hint = hint or suggest(name, known)
    return InputError(
        f"{setting} names {name!r}, which is not a machine of {instance.name}. {hint}"
    )
