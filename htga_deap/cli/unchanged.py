"""Checks that a stored run's problem is still the one in the user's files.

They are called in the working folder in which the run began.
"""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from htga_deap.cli.command import Command
from htga_deap.config.problem import is_shop_file
from htga_deap.errors import InputError
from htga_deap.flowshop.code_version import CodeVersion, agree
from htga_deap.flowshop.evaluation import resolve_objectives, value_table
from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.objectives import BUILT_IN
from htga_deap.plugins import jsonable
from htga_deap.readers.shop.problem import read_problem
from htga_deap.results.result import Result, front_orders

CURE = "Undo the edit, or begin a new run from this one's front with start_from=FOLDER."
EDITED_CODE = (
    "The stored run was made with an earlier version of your objective or shop. Undo the edit, or "
    "sweep into another folder."
)
WITHOUT_EFFECT = ("option", "label", "compiled")  # keys of a shop or an objective
MOST_POINTS = 5  # of a stored front, which are evaluated again


def read_instance_of(settings: dict[str, Any]) -> Instance:
    """The instance that a run's ``settings`` name, in their shop."""
    source = str(settings["instance"])
    return read_problem(source, settings["read"], settings["shop"], settings["pin"])


def check_config_files(
    command: Command | None, settings: dict[str, Any], fingerprint: str
) -> list[str]:
    """Refuse if the YAML file of the shop or of an objective now describes another problem.

    ``settings`` and ``fingerprint`` are those of the run that ``command`` began. Returns notes.
    """
    if command is None:
        return []
    shop = str(settings["shop"].get("option"))
    try:
        now = command.settings_now()
    except InputError as error:
        if is_shop_file(shop) and Path(shop).expanduser().exists():
            raise
        return [f"Using the shop and objectives in the checkpoint, unchecked. {error}"]
    changed = _changed_keys(settings["shop"], now["shop"])
    if changed and not _has_fingerprint(settings | {"shop": now["shop"]}, fingerprint):
        raise InputError(f"The shop {shop} has changed since the checkpoint: {changed}. {CURE}")
    for name, definition in settings.get("objective", {}).items():
        current = now.get("objective", {}).get(name, definition)
        if changed := _changed_keys(definition, current):
            raise InputError(
                f"The objective {name} has changed since the checkpoint: {changed}. {CURE}"
            )
    return []


def has_same_code(result: Result, settings: dict[str, Any]) -> bool:
    """Whether the user's functions in ``settings`` are those with which ``result`` was found."""
    has_own_shop = result.instance.shop.rule is not None
    if not has_own_shop and set(result.objectives) <= set(BUILT_IN):
        return True
    instance = read_instance_of(settings) if has_own_shop else result.instance
    objectives = resolve_objectives(instance, list(result.objectives), settings.get("objective"))
    current = CodeVersion.of(instance, objectives)
    assert current
    if result.code_version or current.values is None:
        return not current.differs(result.code_version)
    # An earlier release stored no version, but the front must still have its values.
    values = value_table(instance, objectives, front_orders(result)[:MOST_POINTS])
    return agree(values, [point.values for point in result.front[:MOST_POINTS]])


def _changed_keys(before: dict[str, Any], now: dict[str, Any]) -> str:
    now = json.loads(json.dumps(now, default=jsonable))  # as a checkpoint holds it
    before, now = ({"timetable": False} | node for node in (before, now))
    keys = [key for key in before | now if key not in WITHOUT_EFFECT]
    return ", ".join(key for key in keys if before.get(key) != now.get(key))


def _has_fingerprint(settings: dict[str, Any], fingerprint: str) -> bool:
    with suppress(InputError):
        return read_instance_of(settings).fingerprint == fingerprint
    return False
