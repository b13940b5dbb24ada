"""An instance in the shop that the setting ``shop`` describes."""

from collections.abc import Mapping
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from htga_deap.errors import InputError, as_list, one_of, suggest
from htga_deap.flowshop.custom.shop import ShopFunction
from htga_deap.flowshop.flows import BUFFERED, FLOWS
from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.shop import Shop, Stage
from htga_deap.plugins import importing_from
from htga_deap.readers import read_jobs
from htga_deap.readers.options import ReadOptions
from htga_deap.readers.shop.calendars import read_calendars
from htga_deap.readers.shop.machines import machine_row, read_counts
from htga_deap.readers.shop.setups import read_setups

KEYS = ("machines", "flow", "setups", "read")
MACHINE_KEYS = ("parallel", "shifts", "machine_shifts", "holidays", "down")


def read_problem(
    source: Any, read: dict[str, Any], shop: Mapping[str, Any], pin: Any = None
) -> Instance:
    """What ``shop`` and ``pin`` leave unset stays as the instance has it."""
    _check_keys(shop)
    for_tables = _table_settings(shop)
    instance = read_jobs(source, read, for_tables)
    if shop.get("machines") is not None and read.get("machines") is None:
        _check_machines(instance, shop["machines"])
    changed = instance.shop
    if shop.get("flow") is not None:
        changed = replace(
            changed, flow=FLOWS[one_of("shop.flow", shop["flow"], FLOWS)], custom=None
        )
    if "_target_" in shop:  # the machine keys are then parameters of the user's function
        changed = replace(changed, flow=BUFFERED, custom=_own_rule(shop))
    elif any(shop.get(key) is not None for key in MACHINE_KEYS):
        changed = replace(changed, stages=_read_stages(shop, instance))
    setups = read_setups(shop.get("setups"), instance, ReadOptions.of(for_tables, read))
    pinned = changed.pinned if pin is None else _pinned(pin, instance)
    changed = replace(changed, setups=setups, pinned=pinned)
    is_unchanged = all(
        getattr(changed, f.name) is getattr(instance.shop, f.name) for f in fields(Shop)
    )
    return instance if is_unchanged else instance.in_shop(changed)


def _read_stages(keys: Mapping[str, Any], instance: Instance) -> tuple[Stage, ...]:
    """Return the instance's stages, with the machine counts and calendars that ``keys`` set."""
    counts = read_counts(keys.get("parallel"), instance)
    # The calendar keys may name the added machines, so they are read in a shop that has those.
    resized = Shop(instance.shop.stages).with_machine_counts(counts)
    calendars = read_calendars(keys, instance.in_shop(resized))
    return resized.with_calendars(calendars).stages


def _pinned(pin: Any, instance: Instance) -> tuple[int, ...]:
    names = [str(job) for job in as_list(pin)]
    for name in names:
        if name not in instance.jobs:
            hint = suggest(name, instance.jobs, "Use the names in its column of jobs.")
            raise InputError(f"pin names {name!r}, which is no job of {instance.name}. {hint}")
        if names.count(name) > 1:
            raise InputError(f"pin names job {name!r} twice. Keep one.")
    return tuple(map(instance.jobs.index, names))


def _check_keys(shop: Mapping[str, Any]) -> None:
    known = (*KEYS, *MACHINE_KEYS)
    unknown = [key for key in shop if key not in ("option", *known)]
    if unknown and "_target_" not in shop:  # or else they are the function's
        otherwise = f"Choose from {', '.join(known)}, or name the shop of yours that has it."
        if unknown[0] == "pin":
            otherwise = "Pins belong to a run: write pin=[A,B] on the command line."
        hint = suggest(unknown[0], known, otherwise)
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


def _own_rule(shop: Mapping[str, Any]) -> ShopFunction:
    if shop.get("flow") not in (None, BUFFERED.name):
        raise InputError(
            f"shop.flow={shop['flow']} does not go with {shop['_target_']}, which makes the whole "
            "timetable. Leave one out."
        )
    beside_its_file = Path(str(shop.get("option"))).parent.resolve()
    with importing_from(str(beside_its_file)):
        unset = [key for key in MACHINE_KEYS if shop.get(key) is None]
        return ShopFunction.of(shop, ours=("option", *KEYS, *unset))
