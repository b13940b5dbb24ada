"""An objective of the user's own."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from htga_deap.errors import OperatorError, flag
from htga_deap.flowshop.custom.function import CustomFunction
from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.timetable import Timetable, in_units, unstacked


@dataclass(frozen=True)
class CustomObjective:
    name: str
    function: CustomFunction
    wants_timetable: bool  # or else each job's completion
    label: str | None

    @staticmethod
    def of(name: str, setting: str, node: Mapping[str, Any]) -> "CustomObjective":
        function = CustomFunction.of(setting, node, ours=("label", "timetable"))
        wants_timetable = flag(f"{setting}.timetable", node.get("timetable", False))
        label = node.get("label")
        return CustomObjective(
            name, function, wants_timetable, None if label is None else str(label)
        )

    @property
    def definition(self) -> dict[str, Any]:
        """Settings that make it again."""
        ours = {
            "label": self.label,
            "timetable": self.wants_timetable,
            "compiled": self.function.compiled,
        }
        return self.function.definition | {key: value for key, value in ours.items() if value}

    def scale(self, instance: Instance) -> int:
        return 1

    def values(self, instance: Instance, stack: Timetable) -> NDArray[np.float64]:
        """A value for each timetable."""
        return self.values_in_units(instance, in_units(stack, instance))

    def values_in_units(self, instance: Instance, stack: Timetable) -> NDArray[np.float64]:
        # The function gets copies, which it may change.
        subjects: Any = stack.completion.copy()
        if self.wants_timetable:
            subjects = unstacked(Timetable(*(table.copy() for table in stack)))
        try:
            answers = [self.function(one, instance) for one in subjects]
        except (AttributeError, TypeError) as error:
            error.add_note(self._how_it_was_called())
            raise
        return np.array([*map(self._checked, answers)])

    def _how_it_was_called(self) -> str:
        subject = "the timetable" if self.wants_timetable else "the completions"
        given = f"{subject} and the instance" if self.function.takes_instance else subject
        return (
            f"{self.function.target} was given {given}. Its parameters, and timetable: true, go "
            "into its file in conf/objective."
        )

    def _checked(self, value: Any) -> float:
        if not isinstance(value, Real) or not math.isfinite(value):
            raise OperatorError(
                f"Objective {self.name} returned {value!r}; return a finite number."
            )
        return float(value)
