"""The setting ``encoding``, which says what a solution consists of."""

from dataclasses import replace

from htga_deap.errors import InputError, check_choice
from htga_deap.flowshop.flows import BUFFERED
from htga_deap.flowshop.horizon import schedule_horizon
from htga_deap.flowshop.instance import Instance

PERMUTATION, OPERATIONS = ENCODINGS = "permutation", "operations"


def with_encoding(instance: Instance, encoding: str) -> Instance:
    """Return the instance with a shop that has the encoding, or raise InputError if it cannot.

    Args:
        instance: The jobs, in their shop. It is returned if it has that encoding already.
        encoding: The value of the setting.
    """
    shop = instance.shop
    has_machine_sequences = check_choice("encoding", encoding, ENCODINGS) == OPERATIONS
    if has_machine_sequences == shop.has_machine_sequences:
        return instance
    if has_machine_sequences:
        _check_shop(instance)
    return instance.in_shop(replace(shop, has_machine_sequences=has_machine_sequences))


def _check_shop(instance: Instance) -> None:
    shop = instance.shop
    if shop.custom or shop.flow != BUFFERED:
        flow = shop.custom.definition["_target_"] if shop.custom else f"shop.flow={shop.flow.name}"
        raise InputError(
            f"encoding=operations cannot be combined with {flow}. Use the buffered flow, or "
            "encoding=permutation."
        )
    if shop.has_calendars:
        schedule_horizon(instance)  # this refuses calendars that cannot be expanded far enough
