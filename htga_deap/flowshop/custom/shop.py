"""A shop of the user's own: their function, or else the timetables that a result kept of it."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from htga_deap.errors import InputError, OperatorError
from htga_deap.flowshop.custom.function import CustomFunction
from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.ticks import LARGEST, to_ticks

Integers = NDArray[np.int64]
WANTED = "Return (start, end) or (start, end, leave), each with a row a job and a column a machine."


@dataclass(frozen=True)
class ShopFunction:
    """A user's shop function. Its timetables are converted to ticks."""

    function: CustomFunction

    @staticmethod
    def of(node: Mapping[str, Any], ours: Collection[str] = ()) -> "ShopFunction":
        return ShopFunction(CustomFunction.of("shop", node, ours))

    @property
    def definition(self) -> dict[str, Any]:
        return self.function.definition

    def spans(self, instance: Instance, orders: Integers) -> Integers:
        tables = np.stack([self._tables(instance, order) for order in orders], axis=1)
        if not (np.abs(tables) * instance.ticks.scale <= LARGEST).all():
            raise self._refusal("a time that is no number, or is too large. Return finite ones.")
        return to_ticks(tables, instance.ticks.scale)

    def _tables(self, instance: Instance, order: Integers) -> NDArray[np.float64]:
        returned = self.function(order.copy(), instance)
        try:
            tables = np.array(returned, np.float64)
        except (TypeError, ValueError):
            raise self._refusal(f"no tables of numbers of one shape. {WANTED}") from None
        shape = instance.times.shape
        if tables.shape not in ((2, *shape), (3, *shape)):
            raise self._refusal(
                f"the shape {tables.shape} for {shape[0]} jobs and {shape[1]} machines. {WANTED}"
            )
        return tables[[0, 1, -1]]

    def _refusal(self, what: str) -> OperatorError:
        return OperatorError(f"The shop {self.function.target} returned {what}")


@dataclass(frozen=True)
class RecordedShop:
    """Knows some orders' timetables. Opening a result never runs code that it names."""

    definition: dict[str, Any]
    known: dict[bytes, Integers]  # by order

    @staticmethod
    def of(definition: dict[str, Any], orders: Integers, spans: Integers) -> "RecordedShop":
        known = {order.tobytes(): spans[:, row] for row, order in enumerate(orders)}
        return RecordedShop(definition, known)

    def spans(self, instance: Instance, orders: Integers) -> Integers:
        keys = [order.astype(np.int64).tobytes() for order in orders]
        if not self.known.keys() >= set(keys):
            raise self.refusal()
        return np.stack([self.known[key] for key in keys], axis=1)

    def refusal(self) -> InputError:
        return InputError(
            f"The run holds only its own timetables, and others need "
            f"{self.definition['_target_']}. Name that shop again, as in shop=NAME."
        )
