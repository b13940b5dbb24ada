"""Storing a shop in a result, so that the result opens without the shop's files and code."""

import base64
import io
import math
import zlib
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from htga_deap.flowshop.calendar import Calendar
from htga_deap.flowshop.custom.shop import RecordedShop
from htga_deap.flowshop.decoders import decoder_for
from htga_deap.flowshop.decoders.encoding import OPERATIONS, PERMUTATION, with_encoding
from htga_deap.flowshop.flows import FLOWS
from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.orders import baseline_orders
from htga_deap.flowshop.shop import Setups, Shop
from htga_deap.flowshop.ticks import table_ticks, table_times

Integers = NDArray[np.int64]


def shop_to_dict(instance: Instance, orders: Integers) -> dict[str, Any]:
    """Return the shop of an instance as JSON values.

    Args:
        instance: The instance whose shop is stored.
        orders: The sequences of the front, one per row. For a user-defined shop, their timetables
            and those of the baseline sequences are stored instead of its code.
    """
    shop = instance.shop
    stored: dict[str, Any] = {"flow": shop.flow.name, **shop.stored_fields()}
    if shop.has_machine_sequences:
        stored["encoding"] = OPERATIONS
    if shop.has_named_machines:
        stored["names"] = [machine.name for machine in shop.machines]
    scale = instance.ticks.scale
    for name, table in shop.job_tables().items():
        stored[name] = {"scale": scale, "ticks": _pack(table_ticks(table, scale))}
    if shop.setups:
        stored["setups"] = {
            "note": shop.setups.note,
            "kinds": instance.kinds.tolist(),  # the setup class of each job
            "scale": scale,
            "ticks": _pack(instance.ticks.setups),
        }
    if shop.custom:
        orders = np.vstack([orders, *baseline_orders(instance).values()])
        stacks = [plans.timetable for plans in decoder_for(instance).decode_in_batches(orders)]
        # Each operation is stored as its start, its duration beyond the processing time, and the
        # time for which it blocks its machine. The last two are mostly zero, so they compress well.
        lengths = [
            np.stack([s.start, s.end - s.start - instance.ticks.times, s.leave - s.end])
            for s in stacks
        ]
        stored["own"] = {  # the file format's key for a user-defined shop
            "definition": shop.custom.definition,
            "orders": _pack(orders),
            "ticks": _pack(np.concatenate(lengths, axis=1)),
        }
    return stored


def in_stored_shop(instance: Instance, stored: dict[str, Any]) -> Instance:
    """Return the instance in a shop that was stored.

    Args:
        instance: The jobs.
        stored: The shop, as ``shop_to_dict`` returned it.

    Raises:
        KeyError, TypeError or ValueError: If ``stored`` is damaged.
    """
    shop = replace(
        instance.shop, flow=FLOWS[stored["flow"]], pinned=tuple(stored.get("pinned", ()))
    )
    shop = _with_stored_machines(shop, stored)
    if setups := stored.get("setups"):
        kinds = np.array(setups["kinds"], np.int64)
        times = _unpack(setups["ticks"]) / setups["scale"]
        shop = replace(shop, setups=Setups(kinds, times, str(setups["note"])))
    if custom := stored.get("own"):
        empty_shop = RecordedShop(dict(custom["definition"]), {})
        ticks = instance.in_shop(replace(shop, custom=empty_shop)).ticks
        spans = _unpack(custom["ticks"]).astype(np.int64)
        spans[1] += ticks.times  # the cumulative sums are then the start, end and leaving times
        orders = _unpack(custom["orders"]).astype(np.int64)
        recorded = RecordedShop.of(empty_shop.definition, orders, spans.cumsum(axis=0))
        shop = replace(shop, custom=recorded)
    if shop.features or shop.has_named_machines:
        instance = instance.in_shop(shop)
    return with_encoding(instance, stored.get("encoding", PERMUTATION))


def _with_stored_machines(shop: Shop, stored: dict[str, Any]) -> Shop:
    """Return the shop with the stored machines, and with the jobs' times on them."""
    if "counts" in stored:
        shop = shop.with_machine_counts(stored["counts"])
    if "names" in stored:
        shop = shop.with_machines(name=[*map(str, stored["names"])])
    if "calendars" in stored:
        shop = shop.with_calendars([Calendar.from_dict(entry) for entry in stored["calendars"]])
    if "min_run" in stored:
        runs = [math.inf if run == "all" else float(run) for run in stored["min_run"]]
        shop = shop.with_machines(
            min_run=runs, set_for=stored["set_for"], setup_table=stored["setup_tables"]
        )
    tables: dict[str, Any] = {
        name: table_times(_unpack(stored[name]["ticks"]), stored[name]["scale"])
        for name in ("machine_times", "lags")
        if name in stored
    }
    return replace(shop, **tables)


def _pack(numbers: Integers) -> str:
    """Return an array as Base64 text: a deflated .npy file with the narrowest integer type."""
    largest = max(int(numbers.max()), -int(numbers.min()))
    buffer = io.BytesIO()
    np.save(buffer, numbers.astype(np.min_scalar_type(-largest - 1)))
    return base64.b64encode(zlib.compress(buffer.getvalue(), 1)).decode()


def _unpack(text: str) -> NDArray[Any]:
    try:
        return np.load(io.BytesIO(zlib.decompress(base64.b64decode(text))))
    except (zlib.error, EOFError) as error:
        raise ValueError(error) from None
