"""What older formats lack."""

from typing import Any

PLAIN_SHOP = {"flow": "buffered", "option": "permutation"}


def settings_from_format_1(settings: dict[str, Any]) -> dict[str, Any]:
    """Its runs were all in the textbook shop, and knew no families."""
    read = {**settings["read"], "family": None}
    return {**settings, "shop": dict(PLAIN_SHOP), "read": read}
