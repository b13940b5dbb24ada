"""Building the instance for ``htga-plan`` from a table or a run, and the command's settings."""

import re
from dataclasses import replace
from typing import Any

from htga_deap.cli.arguments import normalised, value_of
from htga_deap.errors import InputError
from htga_deap.flowshop.instance import Instance
from htga_deap.output.terminal import warn
from htga_deap.plugins import importing_from
from htga_deap.readers import read_instance
from htga_deap.readers.shop.machines import mapping_by_machine
from htga_deap.readers.shop.problem import MACHINE_KEYS, RULE_KEYS, read_problem
from htga_deap.readers.shop_columns import name_key
from htga_deap.results.result import Result

Settings = dict[str, Any]


def instance_from_arguments(
    source: str | Instance, arguments: list[str], machine_settings: Settings | None = None
) -> Instance:
    """Return an instance, read and put in its shop as the command's settings say.

    Args:
        source: The path or name of an instance, or an instance that is already read.
        arguments: The ``read.*``, ``shop=`` and ``shop.*`` arguments.
        machine_settings: Values for some ``MACHINE_KEYS``, which replace those of the arguments.
    """
    shop_arguments = [argument for argument in arguments if argument.startswith(("shop=", "shop."))]
    read = dict(_read_setting(argument) for argument in arguments if argument not in shop_arguments)
    if not shop_arguments:
        return read_instance(source, **read)
    from htga_deap.config import Configs, settings_of

    configs = Configs()
    overrides = [normalised(entry, False) for entry in shop_arguments]
    shop = settings_of(configs.compose(overrides))["shop"]
    if "_target_" not in shop:
        shop |= machine_settings or {}
    given_keys = {argument.partition("=")[0] for argument in shop_arguments}
    if not given_keys & {"shop", "shop.flow"}:
        shop["flow"] = None  # an instance that is blocking or no-wait stays so
    custom = source.shop.custom if isinstance(source, Instance) else None
    if custom and custom.definition["_target_"] == shop.get("_target_"):
        # This is the run's user-defined shop, so keep the parameters that no argument changes.
        shop |= {
            key: value
            for key, value in custom.definition.items()
            if f"shop.{key}" not in given_keys
        }
    with importing_from(*configs.module_folders()):
        return read_problem(source, read, shop)


def instance_from_run(result: Result, arguments: list[str]) -> Instance:
    """Return a run's instance, with its shop changed as the command's settings say.

    Args:
        result: The result of the run.
        arguments: The command's settings. ``shop.*`` changes the run's shop as it would change
            the shop file, ``shop=`` replaces it, and ``read.*`` is ignored with a warning.
    """
    warn_of_unused_read_settings(arguments)
    # A run stores its setup times, and null would leave them as they are. Zero removes them.
    changes = [
        re.sub(r"^(shop\.setups[^=]*)=null$", r"\1=0", argument)
        for argument in arguments
        if not argument.startswith("read.")
    ]
    instance = result.instance
    stored = _machine_settings(result.settings["shop"])
    if not changes or not stored or instance.shop.custom:
        return instance_from_arguments(instance, changes)
    # An argument such as shop.down.Saw=... changes one part of the run's machine settings. So take
    # their effect out of the instance, and read the changed settings in full.
    wanted = _changed(stored, changes)
    rules = _rules_to_read(stored, wanted, changes)
    instance = _without_rules(instance, rules)
    settings = {key: wanted.get(key) if key in rules else None for key in RULE_KEYS}
    others = {key: value for key, value in stored.items() if key not in RULE_KEYS}
    shop = instance.shop.with_calendars([])
    if "parallel" in others and not shop.machine_rules:
        shop = shop.with_machine_counts([1] * len(shop.stages))
    bare_instance = instance.in_shop(shop)
    if read_problem(bare_instance, {}, others).fingerprint != instance.fingerprint:
        # The unchanged settings do not give the run's shop, because part of it came from the
        # instance itself. Apply the arguments to the complete instance instead.
        return instance_from_arguments(instance, changes, settings)
    settings |= {key: wanted.get(key) for key in others}
    if "parallel" in others and shop.machine_rules:
        settings["parallel"] = _with_single_machines(stored["parallel"], wanted.get("parallel"))
    return instance_from_arguments(bare_instance, changes, settings)


def _machine_settings(shop: Settings) -> Settings:
    return {key: shop[key] for key in MACHINE_KEYS if shop.get(key) is not None}


def _changed(stored: Settings, changes: list[str]) -> Settings:
    """Return the machine settings that the arguments make of a run's."""
    from htga_deap.config import Configs, settings_of
    from htga_deap.config.loader import changed_shop

    overrides = [normalised(each, False) for each in changes if each.startswith(("shop=", "shop."))]
    shop = settings_of(Configs().compose(overrides))["shop"]
    if "_target_" in shop:
        return {}
    return _machine_settings(shop if value_of("shop", changes) else changed_shop(stored, overrides))


def _rules_to_read(stored: Settings, wanted: Settings, changes: list[str]) -> dict[str, bool]:
    """Return the ``RULE_KEYS`` to read again, each with whether the run had set it.

    The others keep their effect, because a run does not store every column and name that they need.
    """
    keys = [key for key in RULE_KEYS if wanted.get(key) != stored.get(key)]
    if any(change.startswith(("shop=", "shop.setups")) for change in changes):
        keys.append("set_for")  # it refers to a row of the setup times
    return {key: key in stored for key in keys}


def _without_rules(instance: Instance, rules: dict[str, bool]) -> Instance:
    """Return a run's instance without the effect of the keys that are True in ``rules``."""
    if rules.get("allowed"):
        raise InputError(
            "A run's shop.allowed cannot be changed or removed, because the run stores no times "
            "for forbidden machines. Give the table of jobs and the shop file instead of the run."
        )
    shop = instance.shop
    if rules.get("lags"):
        shop = replace(shop, lags=None)
    if rules.get("min_run"):
        shop = shop.with_machines(min_run=[0] * len(shop.machines))
    if rules.get("set_for"):
        shop = shop.with_machines(set_for=[None] * len(shop.machines))
    return instance.in_shop(shop)


def _with_single_machines(stored: Settings, wanted: Any) -> Settings:
    """Return ``shop.parallel`` with one machine for each stage that it no longer names."""
    kept = mapping_by_machine(wanted, "shop.parallel", "Weld=2")
    named = {name_key(str(stage)) for stage in kept}
    dropped = [stage for stage, given in stored.items() if given and name_key(stage) not in named]
    return {**dict.fromkeys(dropped, 1), **kept}


def warn_of_unused_read_settings(arguments: list[str]) -> None:
    """Warn that ``read.*`` settings have no effect on a run, if there are any.

    Args:
        arguments: The command's settings.
    """
    if unused := [argument for argument in arguments if argument.startswith("read.")]:
        warn(
            f"Not used: {' '.join(unused)}. A run stores its jobs, so their file is not read "
            "again. To read it differently, give the file instead of the run, and add --order."
        )


def _read_setting(argument: str) -> tuple[str, object]:
    """Parse an argument ``read.name=value`` into its name and value."""
    from hydra.core.override_parser.overrides_parser import OverridesParser
    from hydra.errors import HydraException

    from htga_deap.config.problem import resolved

    key, equals, _ = argument.partition("=")
    if not (equals and key.startswith("read.")):
        raise InputError(
            f"Cannot use {argument!r}. Only settings may follow the run or the instance, such as "
            "read.due=last or shop=blocking."
        )
    try:
        parsed = OverridesParser.create().parse_override(normalised(argument, False))
    except HydraException:
        raise InputError(
            f"Cannot read {argument!r}. Put quotes around names with special characters."
        ) from None
    if parsed.is_sweep_override():
        raise InputError(f"Cannot use {argument!r}. Give one value, or a list as in [A,B].")
    name = key.removeprefix("read.")
    return name, resolved({name: parsed.value()})[name]
