"""Checks that a stored run's problem is still the one in the user's files.

They are called in the working folder in which the run began.
"""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from htga_deap.cli.command import Command
from htga_deap.cli.folders import run_id
from htga_deap.config.problem import is_shop_file
from htga_deap.errors import InputError
from htga_deap.flowshop.code_version import CodeVersion, agree
from htga_deap.flowshop.evaluation import resolve_objectives, value_table
from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.objectives import BUILT_IN
from htga_deap.plugins import jsonable
from htga_deap.readers.questions import Question
from htga_deap.readers.shop.problem import read_problem
from htga_deap.results.checkpoint import EARLIER_READER, first_run_id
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


def resumed_instance(
    settings: dict[str, Any], saved: dict[str, Any], earlier: Result | None, command: Command | None
) -> Instance:
    """The instance of the checkpoint ``saved``, read again with ``settings``.

    A later release may read an unchanged file otherwise, or refuse it. Then it is the instance in
    ``earlier``, the result of the run that ``command`` began.
    """
    shop = "the code of its shop" if "_target_" in settings["shop"] else "a table of its shop"
    error = InputError(
        f"The instance {settings['instance']} or {shop} has changed since the checkpoint. {CURE}"
    )
    may_read_otherwise = EARLIER_READER in saved
    try:
        instance = _read_with_likeliest_answers(settings)
        if instance.fingerprint == saved["fingerprint"]:
            return instance
    except InputError as refusal:
        error = refusal
        may_read_otherwise = False
    if earlier is None or earlier.instance.shop.rule:  # a result does not hold the shop's code
        raise error
    if may_read_otherwise or _has_same_files(command, settings, first_run_id(saved)):
        return earlier.instance
    raise error


def _read_with_likeliest_answers(settings: dict[str, Any]) -> Instance:
    """The instance, read with the suggested answers to the reader's questions.

    A wrong answer is caught, because the caller compares the fingerprint with the run's.
    """
    try:
        return read_instance_of(settings)
    except Question as question:
        return read_instance_of(settings | {"read": settings["read"] | question.answer})


def _has_same_files(command: Command | None, settings: dict[str, Any], stored_id: str) -> bool:
    """Whether the input files are unchanged. A run's id is a digest of them and its settings."""
    if command is None:
        return False
    with suppress(InputError):
        now = command.settings_now()
        return now["instance"] == settings["instance"] and run_id(now, ".") == stored_id
    return False


def check_code(
    current: CodeVersion | None,
    settings: dict[str, Any],
    saved: dict[str, Any],
    earlier: Result | None,
) -> None:
    """Refuse if the user's functions in ``settings`` are not those of the checkpoint ``saved``.

    ``current`` is their version. ``earlier`` is the run's result so far, if it has one.
    """
    if current is None:
        return
    is_edited = current.differs(CodeVersion.from_stored(saved.get("code_version")))
    if is_edited or (earlier and not has_same_code(earlier, settings)):
        raise InputError(
            f"The code of your objective or shop has changed since the checkpoint. {CURE}"
        )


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
        cause = str(error).partition(". ")[0]
        return [f"{cause}. The run goes on with the shop and objectives in its checkpoint."]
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
    if current.differs(result.code_version):
        return False
    if current.values is None:  # the user's function draws random numbers
        return True
    # An edit may show only in good sequences, and an earlier release stored no version.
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
