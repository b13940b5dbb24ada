"""User-defined objectives."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from htga_deap.errors import OperatorError, check_bool
from htga_deap.flowshop.custom.function import CustomFunction
from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.timetable import Timetable, in_units, map_tables, unstacked


@dataclass(frozen=True)
class CustomObjective:
    """An objective that a user's function computes. It is minimised.

    Attributes:
        name: Its name in results.
        function: The user's function, with its parameters.
        wants_timetable: Whether the function takes the timetable, and not the completion times.
        label: The name to show in charts and tables, if the user gave one.
    """

    name: str
    function: CustomFunction
    wants_timetable: bool
    label: str | None

    @staticmethod
    def of(name: str, setting: str, node: Mapping[str, Any]) -> "CustomObjective":
        """Return the objective that some settings define.

        Args:
            name: Its name in results.
            setting: The key of ``node`` in the config, such as "objective.energy", for messages.
            node: The settings: ``_target_``, the function's parameters, and optionally ``label``,
                ``timetable`` and ``compiled``.
        """
        function = CustomFunction.of(setting, node, other_keys=("label", "timetable"))
        wants_timetable = check_bool(f"{setting}.timetable", node.get("timetable", False))
        label = node.get("label")
        return CustomObjective(
            name, function, wants_timetable, None if label is None else str(label)
        )

    @property
    def definition(self) -> dict[str, Any]:
        """The settings from which ``of`` makes this objective, without the defaults."""
        options = {
            "label": self.label,
            "timetable": self.wants_timetable,
            "compiled": self.function.compiled,
        }
        return self.function.definition | {key: value for key, value in options.items() if value}

    def scale(self, instance: Instance) -> int:
        """Return 1, because the function's values are already in the user's units.

        Args:
            instance: Unused. Built-in objectives need it.
        """
        return 1

    def values(self, instance: Instance, stack: Timetable) -> NDArray[np.float64]:
        """Return the value of each timetable.

        Args:
            instance: The jobs, in their shop.
            stack: A stack of timetables in ticks.
        """
        return self.values_in_units(instance, in_units(stack, instance))

    def values_in_units(self, instance: Instance, stack: Timetable) -> NDArray[np.float64]:
        """Return the value of each timetable, for times that are already converted from ticks.

        Args:
            instance: The jobs, in their shop.
            stack: A stack of timetables in the instance's unit.
        """
        # The function gets copies, which it may change.
        subjects: Any = stack.completion.copy()
        if self.wants_timetable:
            subjects = unstacked(map_tables(np.ndarray.copy, stack))
        try:
            values = [self.function(subject, instance) for subject in subjects]
        except (AttributeError, TypeError) as error:
            error.add_note(self._describe_call())
            raise
        return np.array([*map(self._checked, values)])

    def _describe_call(self) -> str:
        subject = "the timetable" if self.wants_timetable else "the completion times"
        given = f"{subject} and the instance" if self.function.takes_instance else subject
        return (
            f"{self.function.target} was given {given}. Set its parameters in its file in "
            "conf/objective. If it needs the timetable, add the line 'timetable: true' there."
        )

    def _checked(self, value: Any) -> float:
        if not isinstance(value, Real) or not math.isfinite(value):
            raise OperatorError(
                f"Objective {self.name} returned {value!r}; return a finite number."
            )
        return float(value)
