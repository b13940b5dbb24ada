"""Converting the keyword arguments of ``solve`` and the other Python functions to settings."""

import os
from collections.abc import Mapping
from datetime import date
from typing import Any

import numpy as np

from htga_deap.config import Configs
from htga_deap.config.keys import GROUPS, unknown_key_message
from htga_deap.config.problem import (
    assign,
    is_shop_file,
    load_shop,
    objective_files,
    resolved,
    with_setups,
)
from htga_deap.errors import InputError, as_list, check_choice
from htga_deap.flowshop.instance import Instance
from htga_deap.readers.shop.setup_sources import is_file_name
from htga_deap.results.migration import PLAIN_SHOP


def settings_from(flat: dict[str, Any], configs: Configs) -> dict[str, Any]:
    """Return complete settings: the defaults of the chosen options, with the given values applied.

    Args:
        flat: The keyword arguments, with nested dicts flattened to dotted keys.
        configs: The available options.
    """
    # An option is chosen as crossover="two_point" or as crossover={"option": "two_point"}.
    options = {
        key: group
        for group in GROUPS
        for key in (group, f"{group}.option")
        if flat.get(key, {}) != {}
    }
    choices = [
        f"{group}={check_choice(group, flat[key], configs.options(group))}"
        for key, group in options.items()
    ]
    settings = configs.settings(choices)
    for key, value in flat.items():
        # A dict that is left after flattening is empty, as in stop={}, and changes nothing.
        if key not in options and not isinstance(value, dict):
            _assign(settings, key, value)
    return settings


def shop_of_preset(settings: dict[str, Any]) -> dict[str, Any]:
    """Return the shop's settings if a preset has changed them, or else an empty dict.

    With an empty dict, an instance keeps the shop that it already has.

    Args:
        settings: Complete settings.
    """
    shop = {key: value for key, value in settings["shop"].items() if value is not None}
    return {} if shop == PLAIN_SHOP else shop


def shop_from(given: Any, configs: Configs) -> dict[str, Any]:
    """Return the shop's settings for the argument ``shop``.

    Args:
        given: None, an option's name, the path of a shop file, or a dict of shop settings. The dict
            may have a name or a path under ``"option"``, which its other keys then change.
        configs: The available options.
    """
    changes = dict(given) if isinstance(given, Mapping) else {"option": given}
    option = changes.pop("option", None)
    tree: dict[str, Any] = {"shop": {}}
    if is_shop_file(option):
        tree["shop"] = resolved(load_shop(option)) | {"option": os.fspath(option)}
    elif option is not None:
        choice = f"shop={check_choice('shop', option, configs.options('shop'))}"
        tree["shop"] = configs.settings([choice])["shop"]
    for key, value in changes.items():
        is_by_day = key in ("shifts", "machine_shifts")
        assign(tree, ["shop", key], _with_text_dates(value) if is_by_day else value)
    return tree["shop"]


def _with_text_dates(node: Any) -> Any:
    """Return settings whose keys are text where they were dates, which JSON cannot store."""
    if not isinstance(node, Mapping):
        return node
    keys = [str(key).removesuffix(" 00:00:00") if isinstance(key, date) else key for key in node]
    return dict(zip(keys, map(_with_text_dates, node.values()), strict=True))


def shop_on_record(shop: dict[str, Any], instance: Instance) -> dict[str, Any]:
    """Return the shop's settings as a result stores them.

    A setup table is replaced with the word "table", because the result stores the setup times with
    the instance.

    Args:
        shop: The shop's settings.
        instance: The instance that was read with them, which gives the flow.
    """

    def shortened(setups: Any) -> Any:
        return setups if setups is None or is_file_name(setups) or np.isscalar(setups) else "table"

    return PLAIN_SHOP | with_setups(shop, shortened) | {"flow": instance.shop.flow.name}


def definitions_from(chosen: Any, changes: Any, configs: Configs) -> dict[str, Any]:
    """Return the setting ``objective``: the definition of each user-defined objective, by name.

    Args:
        chosen: The value of ``objectives``. A name with a file in conf/objective is loaded from it.
        changes: New definitions, or changes to those in the files, by the objective's name.
        configs: The available options.
    """
    if not isinstance(changes, Mapping):
        raise InputError("There is no setting objective. Did you mean objectives?")
    named = [*as_list(chosen), *changes]
    tree = {"objective": resolved(objective_files(named, configs.options("objective")))}
    for name, definition in changes.items():
        assign(tree, ["objective", name], definition)
    return tree["objective"]


def _assign(settings: dict[str, Any], key: str, value: Any) -> None:
    """Set a dotted key.

    Raise InputError if the key treats a single value as a dict (``seed.x=1``), or a dict as a
    single value (``stop=1``).
    """
    *path, last = key.split(".")
    node = settings
    for part in path:
        node = node.setdefault(part, {})
        if not isinstance(node, dict):
            raise InputError(unknown_key_message(key, settings))
    if isinstance(node.get(last), dict):
        raise InputError(f"{key} takes a dict with some of the keys {', '.join(node[last])}.")
    node[last] = value
