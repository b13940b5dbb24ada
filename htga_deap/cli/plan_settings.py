"""The instance that ``htga-plan`` is given: a table or a run, with ``read.*`` and ``shop``."""

import re
from typing import Any

from htga_deap.cli.arguments import normalised, value_of
from htga_deap.errors import InputError
from htga_deap.flowshop.instance import Instance
from htga_deap.output.terminal import warn
from htga_deap.plugins import importing_from
from htga_deap.readers import read_instance
from htga_deap.readers.shop.problem import MACHINE_KEYS, read_problem
from htga_deap.results.result import Result


def instance_of(source: str | Instance, arguments: list[str], plant: Any = None) -> Instance:
    """``plant`` holds the keys of a run's shop that the arguments may change."""
    for_shop = [argument for argument in arguments if argument.startswith(("shop=", "shop."))]
    read = dict(_read_setting(argument) for argument in arguments if argument not in for_shop)
    if not for_shop:
        return read_instance(source, **read)
    from htga_deap.config import Configs, settings_of
    from htga_deap.config.loader import changed_shop

    configs = Configs()
    overrides = [normalised(entry, False) for entry in for_shop]
    shop = settings_of(configs.compose(overrides))["shop"]
    if plant:
        changed = changed_shop(plant, overrides)
        shop |= {key: changed[key] for key in plant}
    named = {argument.partition("=")[0] for argument in for_shop}
    if not named & {"shop", "shop.flow"}:
        shop["flow"] = None  # a run keeps its own
    rule = source.shop.custom if isinstance(source, Instance) else None
    if rule and rule.definition["_target_"] == shop.get("_target_"):
        shop |= {key: value for key, value in rule.definition.items() if f"shop.{key}" not in named}
    with importing_from(*configs.module_folders()):
        return read_problem(source, read, shop)


def instance_of_run(result: Result, arguments: list[str]) -> Instance:
    """``shop.*`` changes the run's plant as it would its file, and ``shop=`` replaces it."""
    warn_of_reading(arguments)
    # The run's setups are stored whole, and only a zero takes them back.
    changes = [
        re.sub(r"^(shop\.setups[^=]*)=null$", r"\1=0", argument)
        for argument in arguments
        if not argument.startswith("read.")
    ]
    instance = result.instance
    stored = result.settings["shop"]
    plant = {key: stored[key] for key in MACHINE_KEYS if stored.get(key) is not None}
    if not changes or not plant or instance.shop.custom:
        return instance_of(instance, changes)
    shop = instance.shop.with_calendars([])
    if "parallel" in plant:
        shop = shop.with_machine_counts([1] * len(shop.stages))
    bare = instance.in_shop(shop)
    if read_problem(bare, {}, plant).fingerprint != instance.fingerprint:
        return instance_of(instance, changes)  # it brought a plant that its settings do not hold
    return instance_of(bare, changes, None if value_of("shop", changes) else plant)


def warn_of_reading(arguments: list[str]) -> None:
    if unused := [argument for argument in arguments if argument.startswith("read.")]:
        warn(
            f"Not used: {' '.join(unused)}. A run holds its table as it was read. To read it "
            "otherwise, name the table in place of the run, with --order."
        )


def _read_setting(argument: str) -> tuple[str, object]:
    from hydra.core.override_parser.overrides_parser import OverridesParser
    from hydra.errors import HydraException

    from htga_deap.config.problem import resolved

    key, equals, _ = argument.partition("=")
    if not (equals and key.startswith("read.")):
        raise InputError(
            f"Cannot use {argument!r}. After the source come only settings such as "
            "read.due=last and shop=blocking."
        )
    try:
        parsed = OverridesParser.create().parse_override(normalised(argument, False))
    except HydraException:
        raise InputError(f"Cannot read {argument!r}. Put quotes around odd names.") from None
    if parsed.is_sweep_override():
        raise InputError(f"Cannot use {argument!r}. Give one value, or a list as in [A,B].")
    name = key.removeprefix("read.")
    return name, resolved({name: parsed.value()})[name]
