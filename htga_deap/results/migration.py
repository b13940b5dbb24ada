"""What older formats lack."""

from typing import Any

# Keys that came without a new format, for null changes nothing.
LATER_KEYS = {
    "read": ("table", "join", "key", "quantity", "keep", "blank", "urgent"),
    "stop": ("ms_per_operation",),
    "default_stop": ("ms_per_operation",),
}
LATER_TOP_KEYS = ("objective_tolerance",)
PLAIN_SHOP = {"flow": "buffered", "option": "permutation"}


def migrated(settings: dict[str, Any], stored_format: int) -> dict[str, Any]:
    """Settings that mean today what these meant in their format."""
    if stored_format < 2:  # all runs were in the textbook shop, and knew no families
        read = {**settings["read"], "family": None}
        settings = {**settings, "shop": dict(PLAIN_SHOP), "read": read}
    if stored_format < 3:  # a due date without a time meant the start of its day
        read = {**settings["read"], "due_time": "00:00", "zero": None}
        settings = {**settings, "pin": None, "read": read}
    if "urgent" not in settings["read"] and _names_weights(settings):  # they were never ranks
        settings = {**settings, "read": {**settings["read"], "urgent": "high"}}
    filled = {group: dict.fromkeys(keys) | settings[group] for group, keys in LATER_KEYS.items()}
    added = {key: settings.get(key) for key in LATER_TOP_KEYS}
    return {**settings, **filled, **added, "labels": settings.get("labels", {})}


def _names_weights(settings: dict[str, Any]) -> bool:
    in_shop = settings["shop"].get("read") or {}
    return (settings["read"].get("weight") or in_shop.get("weight")) not in (None, "none")
