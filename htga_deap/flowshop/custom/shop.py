"""User-defined shops: the user's function, or the timetables that a result stored in its place.

The *spans* of a timetable are three tables of ticks: when each operation starts, when it ends, and
when its job leaves the machine. They form one array, whose first axis, *moment*, selects a table.
"""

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
WANTED = (
    "Return (start, end) or (start, end, leave), with one row per job and one column per stage."
)


@dataclass(frozen=True)
class ShopFunction:
    """A shop whose timetables a user's function makes.

    Attributes:
        function: Maps a job sequence to (start, end) or (start, end, leave).
    """

    function: CustomFunction

    @staticmethod
    def of(node: Mapping[str, Any], other_keys: Collection[str] = ()) -> "ShopFunction":
        """Return the shop that the setting ``shop`` defines.

        Args:
            node: The setting, with ``_target_`` and the function's parameters.
            other_keys: The keys of ``node`` that are not parameters of the function.
        """
        return ShopFunction(CustomFunction.of("shop", node, other_keys))

    @property
    def definition(self) -> dict[str, Any]:
        """The function's dotted name under the key ``_target_``, and its parameters."""
        return self.function.definition

    def spans(self, instance: Instance, orders: Integers) -> Integers:
        """Call the function, and return the spans by [moment, sequence, job, stage].

        Args:
            instance: The jobs to schedule.
            orders: The job sequences, one per row.
        """
        tables = np.stack([self._tables(instance, order) for order in orders], axis=1)
        if not (np.abs(tables) * instance.ticks.scale <= LARGEST).all():
            raise self._bad_return_error("a time that is NaN or too large. Return finite times.")
        return to_ticks(tables, instance.ticks.scale)

    def _tables(self, instance: Instance, order: Integers) -> NDArray[np.float64]:
        """Return start, end and leave for one sequence. By default, jobs leave when they end."""
        returned = self.function(order.copy(), instance)
        try:
            tables = np.array(returned, np.float64)
        except (TypeError, ValueError):
            raise self._bad_return_error(
                f"something other than numeric tables of equal shape. {WANTED}"
            ) from None
        shape = instance.times.shape
        if tables.shape not in ((2, *shape), (3, *shape)):
            raise self._bad_return_error(
                f"the shape {tables.shape} for {shape[0]} jobs and {shape[1]} machines. {WANTED}"
            )
        return tables[[0, 1, -1]]

    def _bad_return_error(self, what: str) -> OperatorError:
        return OperatorError(f"The shop {self.function.target} returned {what}")


@dataclass(frozen=True)
class RecordedShop:
    """The stored timetables of a user-defined shop.

    A loaded result uses these, because loading must never run code that the file names.

    Attributes:
        definition: The function's dotted name under the key ``_target_``, and its parameters.
        recorded: The spans by [moment, job, stage], keyed by the bytes of the sequence.
    """

    definition: dict[str, Any]
    recorded: dict[bytes, Integers]

    @staticmethod
    def of(definition: dict[str, Any], orders: Integers, spans: Integers) -> "RecordedShop":
        """Return a shop that holds the timetables of some sequences.

        Args:
            definition: The function's dotted name and parameters.
            orders: The job sequences, one per row.
            spans: Their spans, by [moment, sequence, job, stage].
        """
        recorded = {order.tobytes(): spans[:, row] for row, order in enumerate(orders)}
        return RecordedShop(definition, recorded)

    def spans(self, instance: Instance, orders: Integers) -> Integers:
        """Look up the spans, by [moment, sequence, job, stage].

        Args:
            instance: Unused. A shop's function needs it.
            orders: The job sequences, one per row.

        Raises:
            InputError: If a sequence was not recorded.
        """
        keys = [order.astype(np.int64).tobytes() for order in orders]
        if not self.recorded.keys() >= set(keys):
            raise self.missing_function_error()
        return np.stack([self.recorded[key] for key in keys], axis=1)

    def missing_function_error(self) -> InputError:
        """Return the error for a request that needs the user's function."""
        return InputError(
            "The run stores the timetables of only some sequences, and others need "
            f"{self.definition['_target_']}. Give the run's shop option again, as in shop=NAME."
        )
