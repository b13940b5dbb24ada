"""The fingerprint of an instance, by which results and checkpoints recognise their problem.

Stored results hold their fingerprint, so what is hashed for an existing shop must never change.
A new shop key adds to the hash only when it is set.
"""

import hashlib
import json
from typing import TYPE_CHECKING, Any

import numpy as np

from htga_deap.flowshop.ticks import table_ticks

if TYPE_CHECKING:
    from htga_deap.flowshop.instance import Instance


def fingerprint_of(instance: "Instance") -> str:
    """Return a hash of the job names, the numbers and the shop, as 16 hexadecimal digits.

    Args:
        instance: The instance. Its name, its notes and the names of its stages and machines do not
            count.
    """
    ticks = instance.ticks
    shop = instance.shop
    facts: list[Any] = [instance.jobs, instance.times.shape, [ticks.scale, ticks.weight_scale]]
    arrays: list[Any] = [ticks.times, ticks.due, ticks.release, ticks.weights]
    if shop.features:
        facts.append(shop.features)
    if shop.custom:
        facts.append(shop.custom.definition)
        # The function may be edited and keep its name, so one of its timetables is hashed too.
        arrays.append(shop.custom.spans(instance, np.arange(len(instance.jobs))[None]))
    if shop.setups:
        arrays += [instance.kinds, *ticks.setups]
    arrays += [table_ticks(table, ticks.scale) for table in shop.job_tables().values()]
    if stored_fields := shop.stored_fields():
        facts.append(stored_fields)
    if instance.start and any(calendar.follows_the_week for calendar in shop.calendars):
        facts += [instance.start.isoformat(), instance.unit]
    if instance.skips.any():
        arrays.append(instance.skips)
    digest = hashlib.sha256(json.dumps(facts, sort_keys=True).encode())
    for array in arrays:
        digest.update(array.astype("<i8").tobytes())
    return digest.hexdigest()[:16]
