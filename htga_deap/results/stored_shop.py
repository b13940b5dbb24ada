"""A shop as a result holds it: whole, so that it opens without its files and its code."""

import base64
import io
import zlib
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from htga_deap.flowshop.calendar import Calendar
from htga_deap.flowshop.custom.shop import RecordedShop
from htga_deap.flowshop.decoders import decoder_for
from htga_deap.flowshop.flows import FLOWS
from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.orders import baseline_orders
from htga_deap.flowshop.shop import Setups

Integers = NDArray[np.int64]


def shop_to_dict(instance: Instance, orders: Integers) -> dict[str, Any]:
    """Of a user's shop it holds the timetables of ``orders`` and of the obvious ones."""
    shop = instance.shop
    stored: dict[str, Any] = {"flow": shop.flow.name, **shop.machines_and_pins()}
    if shop.setups:
        stored["setups"] = {
            "note": shop.setups.note,
            "kinds": instance.kinds.tolist(),
            "scale": instance.ticks.scale,
            "ticks": _packed(instance.ticks.setups),
        }
    if shop.custom:
        orders = np.vstack([orders, *baseline_orders(instance).values()])
        stacks = [plans.timetable for plans in decoder_for(instance).decode_in_batches(orders)]
        # The extra processing times and the blocked times are mostly zero, so they compress well.
        lengths = [
            np.stack([s.start, s.end - s.start - instance.ticks.times, s.leave - s.end])
            for s in stacks
        ]
        stored["own"] = {
            "definition": shop.custom.definition,
            "orders": _packed(orders),
            "ticks": _packed(np.concatenate(lengths, axis=1)),
        }
    return stored


def in_stored_shop(instance: Instance, stored: dict[str, Any]) -> Instance:
    """Raises KeyError, TypeError or ValueError if it is damaged."""
    shop = replace(
        instance.shop, flow=FLOWS[stored["flow"]], pinned=tuple(stored.get("pinned", ()))
    )
    if "counts" in stored:
        shop = shop.with_machine_counts(stored["counts"])
    if "calendars" in stored:
        shop = shop.with_calendars([Calendar.from_dict(one) for one in stored["calendars"]])
    if setups := stored.get("setups"):
        kinds = np.array(setups["kinds"], np.int64)
        times = _unpacked(setups["ticks"]) / setups["scale"]
        shop = replace(shop, setups=Setups(kinds, times, str(setups["note"])))
    if own := stored.get("own"):
        nothing_yet = RecordedShop(dict(own["definition"]), {})
        ticks = instance.in_shop(replace(shop, custom=nothing_yet)).ticks
        spans = _unpacked(own["ticks"]).astype(np.int64)
        spans[1] += ticks.times
        orders = _unpacked(own["orders"]).astype(np.int64)
        rule = RecordedShop.of(nothing_yet.definition, orders, spans.cumsum(axis=0))
        shop = replace(shop, custom=rule)
    return instance.in_shop(shop) if shop.features else instance


def _packed(numbers: Integers) -> str:
    """NumPy's .npy in the narrowest integers, deflated, as Base64."""
    largest = max(int(numbers.max()), -int(numbers.min()))
    buffer = io.BytesIO()
    np.save(buffer, numbers.astype(np.min_scalar_type(-largest - 1)))
    return base64.b64encode(zlib.compress(buffer.getvalue(), 1)).decode()


def _unpacked(text: str) -> NDArray[Any]:
    try:
        return np.load(io.BytesIO(zlib.decompress(base64.b64decode(text))))
    except (zlib.error, EOFError) as error:
        raise ValueError(error) from None
