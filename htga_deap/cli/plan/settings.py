"""Building the instance for ``htga-plan`` from a table or a run, and the command's settings."""

import re
from typing import Any

from htga_deap.cli.arguments import normalised, value_of
from htga_deap.errors import InputError
from htga_deap.flowshop.instance import Instance
from htga_deap.output.terminal import warn
from htga_deap.plugins import importing_from
from htga_deap.readers import read_instance
from htga_deap.readers.shop.problem import CALENDAR_KEYS, read_problem
from htga_deap.results.result import Result


def instance_from_arguments(
    source: str | Instance, arguments: list[str], machine_settings: Any = None
) -> Instance:
    """Return an instance, read and put in its shop as the command's settings say.

    Args:
        source: The path or name of an instance, or an instance that is already read.
        arguments: The ``read.*``, ``shop=`` and ``shop.*`` arguments.
        machine_settings: A run's settings for parallel machines and calendars, to which the
            ``shop.*`` arguments are applied. None if there are none to start from.
    """
    shop_arguments = [argument for argument in arguments if argument.startswith(("shop=", "shop."))]
    read = dict(_read_setting(argument) for argument in arguments if argument not in shop_arguments)
    if not shop_arguments:
        return read_instance(source, **read)
    from htga_deap.config import Configs, settings_of
    from htga_deap.config.loader import changed_shop

    configs = Configs()
    overrides = [normalised(entry, False) for entry in shop_arguments]
    shop = settings_of(configs.compose(overrides))["shop"]
    if machine_settings:
        changed = changed_shop(machine_settings, overrides)
        shop |= {key: changed[key] for key in machine_settings}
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
    instance = result.instance
    changes = [_for_a_run(each, instance) for each in arguments if not each.startswith("read.")]
    stored = result.settings["shop"]
    machine_settings = {
        key: stored[key] for key in ("parallel", *CALENDAR_KEYS) if stored.get(key) is not None
    }
    if not changes or not machine_settings or instance.shop.custom:
        return instance_from_arguments(instance, changes)
    # An argument such as shop.down.Saw=... changes one part of the run's machine settings. So take
    # the calendars and parallel machines out of the instance, and rebuild them from those settings.
    shop = instance.shop.with_calendars([])
    if "parallel" in machine_settings and not shop.machine_rules:
        shop = shop.with_machine_counts([1] * len(shop.stages))
    bare_instance = instance.in_shop(shop)
    if read_problem(bare_instance, {}, machine_settings).fingerprint != instance.fingerprint:
        # The unchanged settings do not give the run's shop, because part of it came from the
        # instance itself. Apply the arguments to the complete instance instead.
        return instance_from_arguments(instance, changes)
    return instance_from_arguments(
        bare_instance, changes, None if value_of("shop", changes) else machine_settings
    )


def _for_a_run(argument: str, instance: Instance) -> str:
    """Replace null with a value that removes what a run has stored, as null would leave it."""
    removal = re.fullmatch(r"(shop\.(\w+)[^=]*)=null", argument)
    if not removal:
        return argument
    key, name = removal.groups()
    has_rules = bool(instance.shop.machine_rules)
    if name == "setups" or (has_rules and name in ("lags", "min_run")):
        return f"{key}=0"
    if has_rules and name in ("parallel", "allowed", "set_for"):
        raise InputError(
            f"{argument} cannot undo what the run has stored for its machines. Give the table of "
            "jobs and the shop file instead of the run, and add --order."
        )
    return argument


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
