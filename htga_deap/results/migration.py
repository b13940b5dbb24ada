"""Converting the settings in files from earlier releases to the current format."""

from typing import Any

from htga_deap.flowshop.decoders.encoding import PERMUTATION

# Keys that were added without a new format number, because their default, null, changes nothing.
ADDED_KEYS = {
    "read": ("table", "join", "key", "quantity", "keep", "blank", "urgent"),
    "stop": ("ms_per_operation",),
    "default_stop": ("ms_per_operation",),
}
ADDED_TOP_LEVEL_KEYS = ("objective_tolerance",)
PLAIN_SHOP = {"flow": "buffered", "option": "permutation"}


def migrated(settings: dict[str, Any], stored_format: int) -> dict[str, Any]:
    """Return stored settings in the current format, with the meaning that they had when stored.

    Args:
        settings: The stored settings, which are not modified.
        stored_format: The format number of the file that held them.
    """
    if stored_format < 2:  # format 1 has only permutation flow shops, and no families
        read = {**settings["read"], "family": None}
        settings = {**settings, "shop": dict(PLAIN_SHOP), "read": read}
    if stored_format < 3:  # in formats 1 and 2, a due date without a time means 00:00
        read = {**settings["read"], "due_time": "00:00", "zero": None}
        settings = {**settings, "pin": None, "read": read}
    # In files without read.urgent, a higher weight always means a more urgent job.
    if "urgent" not in settings["read"] and _has_weight_column(settings):
        settings = {**settings, "read": {**settings["read"], "urgent": "high"}}
    filled = {group: dict.fromkeys(keys) | settings[group] for group, keys in ADDED_KEYS.items()}
    added = {key: settings.get(key) for key in ADDED_TOP_LEVEL_KEYS}
    added["encoding"] = settings.get("encoding", PERMUTATION)
    return {**settings, **filled, **added, "labels": settings.get("labels", {})}


def _has_weight_column(settings: dict[str, Any]) -> bool:
    in_shop = settings["shop"].get("read") or {}
    return (settings["read"].get("weight") or in_shop.get("weight")) not in (None, "none")
