"""An instance in the shop that the setting ``shop`` describes."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from htga_deap.errors import InputError, one_of, suggest
from htga_deap.flowshop.flows import BUFFERED, FLOWS
from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.own_shop import OwnRule
from htga_deap.flowshop.shop import Shop
from htga_deap.plugins import importing_from
from htga_deap.readers import read_jobs
from htga_deap.readers.options import ReadOptions
from htga_deap.readers.setups import machine_row, read_setups

KEYS = ("machines", "flow", "setups", "read")


def read_problem(source: Any, read: dict[str, Any], shop: Mapping[str, Any]) -> Instance:
    """What ``shop`` leaves unset stays as the instance has it."""
    _check_keys(shop)
    for_tables = _table_settings(shop)
    instance = read_jobs(source, read, for_tables)
    if shop.get("machines") is not None and read.get("machines") is None:
        _check_machines(instance, shop["machines"])
    flow = instance.shop.flow
    rule = instance.shop.rule
    if shop.get("flow") is not None:
        flow = FLOWS[one_of("shop.flow", shop["flow"], FLOWS)]
        rule = None
    if "_target_" in shop:
        rule = _own_rule(shop)
        flow = BUFFERED
    setups = read_setups(shop.get("setups"), instance, ReadOptions.of(for_tables, read))
    before = instance.shop
    if flow is before.flow and setups is before.setups and rule is before.rule:
        return instance
    return instance.in_shop(Shop(flow, setups, rule))


def _check_keys(shop: Mapping[str, Any]) -> None:
    unknown = [key for key in shop if key not in ("option", *KEYS)]
    if unknown and "_target_" not in shop:  # or else they are the function's
        otherwise = f"Choose from {', '.join(KEYS)}, or name the shop of yours that has it."
        hint = suggest(unknown[0], KEYS, otherwise)
        raise InputError(f"There is no setting shop.{unknown[0]}. {hint}")


def _table_settings(shop: Mapping[str, Any]) -> dict[str, Any]:
    read = shop.get("read") or {}
    if not isinstance(read, Mapping):
        raise InputError("shop.read must hold read.* settings, as in read: {unit: minutes}.")
    return {"machines": shop.get("machines"), **read}


def _check_machines(instance: Instance, machines: Any) -> None:
    """Only a table's columns can be chosen, so other instances have to agree."""
    if not isinstance(machines, list | tuple):
        raise InputError(f"shop.machines must be a list, as in [Saw, Weld], not {machines!r}.")
    rows = [machine_row(instance, name, "shop.machines") for name in machines]
    if rows != list(range(len(instance.machines))):
        raise InputError(
            f"{instance.name} passes the machines {', '.join(instance.machines)}. List just those "
            "in shop.machines, in that order."
        )


def _own_rule(shop: Mapping[str, Any]) -> OwnRule:
    if shop.get("flow") not in (None, BUFFERED.name):
        raise InputError(
            f"shop.flow={shop['flow']} does not go with {shop['_target_']}, which makes the whole "
            "timetable. Leave one out."
        )
    beside_its_file = Path(str(shop.get("option"))).parent.resolve()
    with importing_from(str(beside_its_file)):
        return OwnRule.of(shop, ours=("option", *KEYS))
