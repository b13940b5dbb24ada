"""Checks that the input files, configs and user-defined code of a stored run were not edited.

Three records reveal an edit. The *fingerprint* is a hash of the instance as it was read. The *run's
id* is a hash of the settings and of the bytes of the input files. The *code version* identifies the
user's objective and shop functions.

Call the checks with the working folder set to the one in which the run started, because the
settings contain relative paths.
"""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from htga_deap.cli.command import Command
from htga_deap.cli.folders import run_id
from htga_deap.config.problem import is_shop_file
from htga_deap.errors import InputError
from htga_deap.flowshop.custom.code_version import CodeVersion, agree
from htga_deap.flowshop.evaluation import resolve_objectives, value_table
from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.objectives import BUILT_IN
from htga_deap.plugins import jsonable
from htga_deap.readers.questions import Question
from htga_deap.readers.shop.problem import read_problem
from htga_deap.results.checkpoint import EARLIER_READER, first_run_id
from htga_deap.results.result import Result, front_orders

START_AGAIN = "start a new run from this run's front, by giving its folder as start_from=FOLDER."
ADVICE = f"Undo the edit, or {START_AGAIN}"
EDITED_CODE = (
    "The stored run was made with an earlier version of your objective or shop. Undo the edit, or "
    "sweep into another folder."
)
# These keys of a shop or an objective do not affect its values, so a change to them is allowed.
IGNORED_KEYS = ("option", "label", "compiled")
MAX_CHECKED_POINTS = 5  # how many points of a stored front are evaluated again


def read_instance_of(settings: dict[str, Any]) -> Instance:
    """Read the instance of a run, with its shop and pinned jobs.

    Args:
        settings: The run's settings.
    """
    source = str(settings["instance"])
    return read_problem(source, settings["read"], settings["shop"], settings["pin"])


def resumed_instance(
    settings: dict[str, Any], saved: dict[str, Any], earlier: Result | None, command: Command | None
) -> Instance:
    """Return the instance with which a run continues, or raise InputError if its files changed.

    The files are read again and compared with the checkpoint's fingerprint. A later release may
    read an unchanged file differently, or reject it. If that may be the cause of a mismatch, the
    instance stored in the run's result is returned.

    Args:
        settings: The settings of the resumed run.
        saved: The content of the run's checkpoint.
        earlier: The run's stored result, or None if it has none.
        command: The command that started the run, or None if there is no record of it.
    """
    shop = "the code of its shop" if "_target_" in settings["shop"] else "a table of its shop"
    error = InputError(
        f"The instance {settings['instance']} or {shop} has changed since the checkpoint. {ADVICE}"
    )
    reader_may_differ = EARLIER_READER in saved  # the run began in an earlier release
    try:
        instance = _read_with_suggested_answers(settings)
        if instance.fingerprint == saved["fingerprint"]:
            return instance
    except InputError as read_error:
        error = read_error
        reader_may_differ = False
    # A result does not store the code of a user-defined shop, so it cannot supply that instance.
    if earlier is None or earlier.instance.shop.custom:
        raise error
    if reader_may_differ or _has_same_files(command, settings, first_run_id(saved)):
        return earlier.instance
    raise error


def _read_with_suggested_answers(settings: dict[str, Any]) -> Instance:
    """Read the instance, taking the likeliest reading if its table is ambiguous.

    A new run would stop and ask the user, by raising ``Question``. Here a wrong answer is caught,
    because the caller compares the fingerprint with the run's.
    """
    try:
        return read_instance_of(settings)
    except Question as question:
        return read_instance_of(settings | {"read": settings["read"] | question.answer})


def _has_same_files(command: Command | None, settings: dict[str, Any], stored_id: str) -> bool:
    """Return whether the input files are unchanged, by computing the run's id again.

    ``stored_id`` must be the id that ``command`` gave. Resuming with new limits gives another.
    """
    if command is None:
        return False
    with suppress(InputError):
        current = command.compose_settings()
        return current["instance"] == settings["instance"] and run_id(current, ".") == stored_id
    return False


def check_code(
    current: CodeVersion | None,
    settings: dict[str, Any],
    saved: dict[str, Any],
    earlier: Result | None,
) -> None:
    """Raise InputError if a user-defined objective or shop was edited since the checkpoint.

    Args:
        current: The current version of the user's code, or None if the run uses none.
        settings: The settings of the resumed run.
        saved: The content of the run's checkpoint.
        earlier: The run's stored result, or None if it has none.
    """
    if current is None:
        return
    is_edited = current.differs(CodeVersion.from_stored(saved.get("code_version")))
    if is_edited or (earlier and not has_same_code(earlier, settings)):
        raise InputError(
            f"The code of your objective or shop has changed since the checkpoint. {ADVICE}"
        )


def check_config_files(
    command: Command | None, settings: dict[str, Any], fingerprint: str
) -> list[str]:
    """Raise InputError if the YAML file of the shop or of an objective describes another problem.

    Args:
        command: The command that started the run. If it is None, nothing is checked.
        settings: The settings of the resumed run.
        fingerprint: The fingerprint of the instance in the checkpoint.

    Returns:
        Notes for the user. There is one if the config cannot be composed any more, as when the shop
        file is gone.
    """
    if command is None:
        return []
    shop = str(settings["shop"].get("option"))
    try:
        recomposed = command.compose_settings()
    except InputError as error:
        if is_shop_file(shop) and Path(shop).expanduser().exists():
            raise
        cause = str(error).partition(". ")[0]
        return [f"{cause}. The run continues with the shop and objectives in its checkpoint."]
    changed = _changed_keys(settings["shop"], recomposed["shop"])
    if changed and not _has_fingerprint(settings | {"shop": recomposed["shop"]}, fingerprint):
        raise InputError(
            f"The shop {shop} has changed since the checkpoint. Changed keys: {changed}. {ADVICE}"
        )
    for name, definition in settings.get("objective", {}).items():
        current = recomposed.get("objective", {}).get(name, definition)
        if changed := _changed_keys(definition, current):
            raise InputError(
                f"The objective {name} has changed since the checkpoint. Changed keys: {changed}. "
                f"{ADVICE}"
            )
    return []


def has_same_code(result: Result, settings: dict[str, Any]) -> bool:
    """Return whether the user-defined objectives and shop are the same as in a stored run.

    Args:
        result: The stored result. If it used only built-in code, the answer is True.
        settings: The settings that name the user's current code.
    """
    has_custom_shop = result.instance.shop.custom is not None
    if not has_custom_shop and set(result.objectives) <= set(BUILT_IN):
        return True
    instance = read_instance_of(settings) if has_custom_shop else result.instance
    objectives = resolve_objectives(instance, list(result.objectives), settings.get("objective"))
    current = CodeVersion.of(instance, objectives)
    assert current
    if current.differs(result.code_version):
        return False
    if current.values is None:  # the user's function draws random numbers
        return True
    # Evaluate the front again too. An edit may affect only good sequences, and a result of an
    # earlier release has no code version to compare.
    values = value_table(instance, objectives, front_orders(result)[:MAX_CHECKED_POINTS])
    return agree(values, [point.values for point in result.front[:MAX_CHECKED_POINTS]])


def _changed_keys(before: dict[str, Any], after: dict[str, Any]) -> str:
    """Return the keys, joined by commas, in which two definitions of a shop or objective differ."""
    after = json.loads(json.dumps(after, default=jsonable))  # as a checkpoint holds it
    # A stored objective omits the key timetable if it is false, but its YAML file may state it.
    before, after = ({"timetable": False} | node for node in (before, after))
    keys = [key for key in before | after if key not in IGNORED_KEYS]
    return ", ".join(key for key in keys if before.get(key) != after.get(key))


def _has_fingerprint(settings: dict[str, Any], fingerprint: str) -> bool:
    """Return whether the settings give a readable instance with this fingerprint."""
    with suppress(InputError):
        return read_instance_of(settings).fingerprint == fingerprint
    return False
