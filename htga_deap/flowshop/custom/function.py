"""The function of a user-defined objective or shop, with its parameters from the settings."""

import inspect
import json
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from htga_deap.errors import InputError, check_bool, suggest
from htga_deap.plugins import import_object, jsonable, name_of, signature_of

_POSITIONAL = inspect.Parameter.POSITIONAL_ONLY, inspect.Parameter.POSITIONAL_OR_KEYWORD


@dataclass(frozen=True, eq=False)
class CustomFunction:
    """A user's function, which is called as ``function(subject, [instance], **parameters)``.

    The *subject* is a job sequence for a shop, and completion times or a timetable for an
    objective.

    Attributes:
        target: The function's dotted name.
        code: The callable itself.
        parameters: Its keyword arguments from the settings.
        takes_instance: Whether its second argument is the instance. That is so if two or more
            positional parameters have neither a default nor a value in the settings.
        compiled: Whether the user asked for it to be compiled with Numba.
    """

    target: str
    code: Callable[..., Any]
    parameters: dict[str, Any]
    takes_instance: bool
    compiled: bool

    @staticmethod
    def of(setting: str, node: Mapping[str, Any], other_keys: Collection[str]) -> "CustomFunction":
        """Import the function that some settings name, and check its parameters.

        Args:
            setting: The key of ``node`` in the config, such as "objective.energy", for messages.
            node: The settings: ``_target_``, optionally ``compiled``, and the parameters.
            other_keys: Further keys of ``node`` that are not parameters of the function.
        """
        target = node["_target_"]
        code = target if callable(target) else import_object(setting, target)
        reserved = {"_target_", "compiled", *other_keys}
        parameters = {str(key): _frozen(node[key]) for key in node if key not in reserved}
        declared = signature_of(code).parameters.values()
        unfilled = [
            parameter
            for parameter in declared
            if parameter.kind in _POSITIONAL
            and parameter.default is parameter.empty
            and parameter.name not in parameters
        ]
        function = CustomFunction(
            target=name_of(target) if callable(target) else target,
            code=code,
            parameters=parameters,
            takes_instance=len(unfilled) > 1,
            compiled=check_bool(f"{setting}.compiled", node.get("compiled", False)),
        )
        function._check_parameters(setting, reserved)
        if function.compiled and not inspect.isfunction(function.python):
            raise InputError(f"{setting}.compiled needs a plain function, but {target} is not one.")
        return function

    @property
    def definition(self) -> dict[str, Any]:
        """The dotted name under ``_target_``, and the parameters, as JSON values."""
        parameters = json.loads(json.dumps(self.parameters, default=jsonable))
        return {"_target_": self.target, **parameters}

    @property
    def python(self) -> Callable[..., Any]:
        """The plain Python function, even if the user decorated it with ``numba.njit``."""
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
        """Return the arguments after the subject and the instance, with defaults filled in."""
        bound = self._bound()
        bound.apply_defaults()
        return tuple(map(_frozen, bound.arguments.values()))[1 + self.takes_instance :]

    def _bound(self) -> inspect.BoundArguments:
        """Bind the parameters to the signature, with None for the subject and the instance."""
        leading = [None, None] if self.takes_instance else [None]
        return signature_of(self.code).bind(*leading, **self.parameters)

    def _check_parameters(self, setting: str, reserved: Collection[str]) -> None:
        declared = signature_of(self.code).parameters
        takes_any = any(parameter.kind is parameter.VAR_KEYWORD for parameter in declared.values())
        unknown = [key for key in self.parameters if key not in declared]
        if unknown and not takes_any:
            known = [*list(declared)[1 + self.takes_instance :], *sorted(reserved)]
            raise InputError(
                f"{setting} has the parameter {unknown[0]}, which {self.target} does not take. "
                + suggest(unknown[0], known)
            )
        try:
            self._bound()
        except TypeError as error:
            raise InputError(
                f"{self.target} cannot be called with the parameters in {setting}: {error}. "
                "Give each of its parameters a value in the YAML file."
            ) from None


def _frozen(value: Any) -> Any:
    """Convert a list for Numba: to a read-only array if it holds numbers, and else to a tuple."""
    if not isinstance(value, list):
        return value
    if not all(isinstance(cell, Real) for cell in np.array(value, object).flat):
        return tuple(value)
    array = np.array(value)
    array.flags.writeable = False
    return array
