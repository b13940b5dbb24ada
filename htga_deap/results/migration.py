"""What older formats lack."""

from typing import Any

LATER_READ_KEYS = ("table", "join", "key", "quantity", "keep", "blank")  # null changes nothing
PLAIN_SHOP = {"flow": "buffered", "option": "permutation"}


def migrated(settings: dict[str, Any], stored_format: int) -> dict[str, Any]:
    """Settings that mean today what these meant in their format."""
    if stored_format < 2:  # all runs were in the textbook shop, and knew no families
        read = {**settings["read"], "family": None}
        settings = {**settings, "shop": dict(PLAIN_SHOP), "read": read}
    if stored_format < 3:  # a due date without a time meant the start of its day
        read = {**settings["read"], "due_time": "00:00", "zero": None}
        settings = {**settings, "pin": None, "read": read}
    return {**settings, "read": dict.fromkeys(LATER_READ_KEYS) | settings["read"]}
