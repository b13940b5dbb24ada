"""Reading a complete problem: the jobs, in the shop that the setting ``shop`` describes."""

from collections.abc import Mapping
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from htga_deap.errors import InputError, as_list, check_choice, suggest
from htga_deap.flowshop.custom.shop import ShopFunction
from htga_deap.flowshop.decoders.encoding import PERMUTATION, with_encoding
from htga_deap.flowshop.flows import BUFFERED, FLOWS
from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.shop import Shop
from htga_deap.plugins import import_object, importing_from, signature_of
from htga_deap.readers import read_jobs
from htga_deap.readers.options import ReadOptions
from htga_deap.readers.questions import ReadResult
from htga_deap.readers.shop.calendars import read_calendars
from htga_deap.readers.shop.machine_rules import (
    JobColumns,
    allowed_headings,
    check_rule_names,
    lag_headings,
    read_allowed,
    read_lags,
    read_min_runs,
    unused_lag_notes,
)
from htga_deap.readers.shop.machines import stage_index
from htga_deap.readers.shop.parallel import machine_names, read_parallel, times_by_machine
from htga_deap.readers.shop.setups import read_setups
from htga_deap.readers.shop_columns import ShopColumns

DEFAULT_OPTION = "permutation"  # its file lists every key, with the value null
KEYS = ("machines", "flow", "setups", "read")
CALENDAR_KEYS = ("shifts", "machine_shifts", "holidays", "down")
RULE_KEYS = ("allowed", "lags", "min_run", "set_for")
# The keys of ``shop`` that describe the machines. A user-defined shop gets them as parameters.
MACHINE_KEYS = ("parallel", *CALENDAR_KEYS, *RULE_KEYS)


def read_problem(
    source: Any, read: dict[str, Any], shop: Mapping[str, Any], pin: Any = None
) -> Instance:
    """Read the jobs, and return them in their shop.

    An instance may bring its own shop. It keeps whatever ``shop`` and ``pin`` do not set.

    Args:
        source: A built-in name, a path, a pandas DataFrame or an Instance.
        read: The ``read.*`` settings, which override those in ``shop.read``.
        shop: The setting ``shop``.
        pin: The name or names of the jobs to keep first, in sequence.
    """
    _check_keys(shop)
    # In a user-defined shop, any MACHINE_KEYS are parameters of the user's function.
    keys = {} if "_target_" in shop else {key: shop.get(key) for key in MACHINE_KEYS}
    table_settings = _table_settings(shop)
    columns = ShopColumns(
        machine_names(keys.get("parallel"), shop.get("machines")),
        lag_headings(keys.get("lags")),
        allowed_headings(keys.get("allowed")),
        lists_stages=read.get("machines") is None and "machines" not in (shop.get("read") or {}),
    )
    jobs = read_jobs(source, read, table_settings, columns)
    options = replace(ReadOptions.of(table_settings, read), shop=columns)
    # A result's instance has its run's encoding, but each search sets its own.
    jobs = jobs._replace(instance=with_encoding(jobs.instance, PERMUTATION))
    instance = jobs.instance
    own = instance.shop
    if any(value is not None for value in keys.values()):
        instance = _with_machines(jobs, keys, options)
    if shop.get("machines") is not None and read.get("machines") is None:
        _check_machines(instance, shop["machines"], columns)
    changed = read_setups(shop.get("setups"), keys.get("set_for"), instance, options)
    changed = replace(changed, flow=own.flow, custom=own.custom)
    if shop.get("flow") is not None:
        changed = replace(
            changed, flow=FLOWS[check_choice("shop.flow", shop["flow"], FLOWS)], custom=None
        )
    if "_target_" in shop:
        changed = replace(changed, flow=BUFFERED, custom=_custom_shop(shop))
    pinned = changed.pinned if pin is None else _read_pins(pin, instance)
    changed = replace(changed, pinned=pinned)
    is_unchanged = all(
        getattr(changed, field.name) is getattr(instance.shop, field.name) for field in fields(Shop)
    )
    return instance if is_unchanged else instance.in_shop(changed)


def _with_machines(jobs: ReadResult, keys: Mapping[str, Any], options: ReadOptions) -> Instance:
    """Return the jobs in a buffered shop, with the machines and their rules that ``keys`` set."""
    instance = jobs.instance
    if instance.shop.flow != BUFFERED or instance.shop.custom:
        instance = instance.in_shop(replace(instance.shop, flow=BUFFERED, custom=None))
    check_rule_names(keys, options.shop, instance)
    # The other keys may name the parallel machines, so they are read in a shop that has those.
    instance, sources = read_parallel(keys["parallel"], options.shop, instance)
    lag_columns = JobColumns(jobs.lags, sources)
    times = read_allowed(keys["allowed"], instance, JobColumns(jobs.allowed, sources))
    instance = instance.in_shop(replace(instance.shop, machine_times=times))
    shop = replace(instance.shop, lags=read_lags(keys["lags"], instance, lag_columns, options))
    shop = shop.with_machines(min_run=read_min_runs(keys["min_run"], instance, options))
    notes = [*unused_lag_notes(keys["lags"], instance, lag_columns)]
    shop = shop.with_calendars(read_calendars(keys, instance, notes))
    instance = _with_identical_machines(instance.in_shop(shop))
    instance.notes += [note for note in notes if note not in instance.notes]
    return instance


def _with_identical_machines(instance: Instance) -> Instance:
    """Drop the times of single machines, if the machines of every stage take the same."""
    shop = instance.shop
    by_stage = np.where(instance.skips, np.nan, instance.times)
    if np.array_equal(times_by_machine(instance), by_stage[:, shop.machine_stages], equal_nan=True):
        return instance.in_shop(replace(shop, machine_times=None))
    return instance


def _read_pins(pin: Any, instance: Instance) -> tuple[int, ...]:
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
    # The config adds the key "option", which holds the NAME or the file in shop=NAME.
    unknown = [key for key in shop if key not in ("option", *known)]
    if unknown and "_target_" not in shop:  # a user's function takes them as parameters
        fallback = f"Choose from {', '.join(known)}, or name a user-defined shop that takes it."
        if unknown[0] == "pin":
            fallback = "Pins belong to a run: write pin=[A,B] on the command line."
        hint = suggest(unknown[0], known, fallback)
        raise InputError(f"There is no setting shop.{unknown[0]}. {hint}")


def _table_settings(shop: Mapping[str, Any]) -> dict[str, Any]:
    """Return the ``read.*`` settings that the shop supplies."""
    read = shop.get("read") or {}
    if not isinstance(read, Mapping):
        raise InputError("shop.read must hold read.* settings, as in read: {unit: minutes}.")
    return {"machines": shop.get("machines"), **read}


def _check_machines(instance: Instance, machines: Any, columns: ShopColumns) -> None:
    """Check that ``shop.machines`` lists exactly the instance's stages, in their order.

    From a table it has already selected those columns. Other sources keep all their stages.
    """
    if not isinstance(machines, list | tuple):
        raise InputError(f"shop.machines must be a list, as in [Saw, Weld], not {machines!r}.")
    names = [columns.stage_of(str(name)) for name in machines]
    # A stage's named machines may be listed in its place.
    names = [*dict.fromkeys(names)] if columns.parallel else names
    stages = [stage_index(instance, name, "shop.machines") for name in names]
    if stages != list(range(len(instance.machines))):
        raise InputError(
            f"{instance.name} has the machines {', '.join(instance.machines)}. List exactly those "
            "in shop.machines, in that order."
        )


def _custom_shop(shop: Mapping[str, Any]) -> ShopFunction:
    """Import the user's shop function, which may be in the folder of the shop's file."""
    if shop.get("flow") not in (None, BUFFERED.name):
        raise InputError(
            f"shop.flow={shop['flow']} cannot be combined with {shop['_target_']}, which makes "
            "the entire timetable. Leave out one of them."
        )
    shop_folder = Path(str(shop.get("option"))).parent.resolve()
    with importing_from(str(shop_folder)):
        unset = [key for key in MACHINE_KEYS if shop.get(key) is None]
        if shop.get("option") != DEFAULT_OPTION:  # a null is then the user's, and not a default
            target = shop["_target_"]
            code = target if callable(target) else import_object("shop", target)
            taken = signature_of(code).parameters.keys() & RULE_KEYS
            unset = [key for key in unset if key not in taken]
        return ShopFunction.of(shop, other_keys=("option", *KEYS, *unset))
