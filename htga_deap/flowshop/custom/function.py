"""A user's objective or shop: a function, with its settings from YAML."""

import inspect
import json
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from htga_deap.errors import InputError, flag, suggest
from htga_deap.plugins import import_object, jsonable, name_of

_POSITIONAL = inspect.Parameter.POSITIONAL_ONLY, inspect.Parameter.POSITIONAL_OR_KEYWORD


@dataclass(frozen=True, eq=False)
class CustomFunction:
    """It is called with what it works on, the instance if it takes that, and its parameters."""

    target: str
    code: Callable[..., Any]
    parameters: dict[str, Any]
    takes_instance: bool
    compiled: bool

    @staticmethod
    def of(setting: str, node: Mapping[str, Any], ours: Collection[str]) -> "CustomFunction":
        """Every key of ``node`` is a parameter, but for ``ours``."""
        target = node["_target_"]
        code = target if callable(target) else import_object(setting, target)
        reserved = {"_target_", "compiled", *ours}
        parameters = {str(key): _frozen(node[key]) for key in node if key not in reserved}
        takes = inspect.signature(code).parameters.values()
        unfilled = [
            taken
            for taken in takes
            if taken.kind in _POSITIONAL
            and taken.default is taken.empty
            and taken.name not in parameters
        ]
        function = CustomFunction(
            target=name_of(target) if callable(target) else target,
            code=code,
            parameters=parameters,
            takes_instance=len(unfilled) > 1,
            compiled=flag(f"{setting}.compiled", node.get("compiled", False)),
        )
        function._check_parameters(setting, reserved)
        if function.compiled and not inspect.isfunction(function.python):
            raise InputError(f"{setting}.compiled needs a plain function, and {target} is none.")
        return function

    @property
    def definition(self) -> dict[str, Any]:
        """What decides its answers, as JSON holds it."""
        parameters = json.loads(json.dumps(self.parameters, default=jsonable))
        return {"_target_": self.target, **parameters}

    @property
    def python(self) -> Callable[..., Any]:
        """The function as it was written, if the user handed it to Numba."""
        return getattr(self.code, "py_func", self.code)

    def __hash__(self) -> int:
        return hash(self.code)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, CustomFunction):
            return False
        return self.code is other.code and self.definition == other.definition

    def __call__(self, subject: Any, instance: Any) -> Any:
        if self.takes_instance:
            return self.python(subject, instance, **self.parameters)
        return self.code(subject, **self.parameters)

    def further_arguments(self) -> tuple[Any, ...]:
        """The value of each parameter after the subject and the instance."""
        bound = self._bound()
        bound.apply_defaults()
        return tuple(map(_frozen, bound.arguments.values()))[1 + self.takes_instance :]

    def _bound(self) -> inspect.BoundArguments:
        """Its arguments, with None for the subject and the instance."""
        leading = [None, None] if self.takes_instance else [None]
        return inspect.signature(self.code).bind(*leading, **self.parameters)

    def _check_parameters(self, setting: str, reserved: Collection[str]) -> None:
        takes = inspect.signature(self.code).parameters
        takes_any = any(taken.kind is taken.VAR_KEYWORD for taken in takes.values())
        unknown = [key for key in self.parameters if key not in takes]
        if unknown and not takes_any:
            known = [*list(takes)[1 + self.takes_instance :], *sorted(reserved)]
            raise InputError(
                f"{setting} has {unknown[0]}, which {self.target} does not take. "
                + suggest(unknown[0], known)
            )
        try:
            self._bound()
        except TypeError as error:
            raise InputError(
                f"{self.target} cannot be called as {setting} says: {error}. Give each of its "
                "parameters a value in the YAML file."
            ) from None


def _frozen(value: Any) -> Any:
    """A list of numbers as a read-only array, and another as a tuple: Numba takes both."""
    if not isinstance(value, list):
        return value
    if not all(isinstance(cell, Real) for cell in np.array(value, object).flat):
        return tuple(value)
    array = np.array(value)
    array.flags.writeable = False
    return array
