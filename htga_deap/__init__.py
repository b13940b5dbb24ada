"""Multi-objective flow shop scheduling: ``solve`` searches for a Pareto front of schedules.

>>> from htga_deap import solve
>>> solve("paper10", seed=1).front[0].values
(681, 197)

The names here, and those in ``htga_deap.protocols``, are the public interface.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from htga_deap.version import VERSION

if TYPE_CHECKING:
    from htga_deap.api import Progress, evaluate, make_toolbox, solve
    from htga_deap.checking import check_operator
    from htga_deap.errors import InputError, OperatorError
    from htga_deap.flowshop.instance import Instance
    from htga_deap.flowshop.plan import Operation
    from htga_deap.readers import list_instances, read_instance
    from htga_deap.results.result import Point, Result

__version__ = VERSION
__all__ = [
    "InputError",
    "Instance",
    "Operation",
    "OperatorError",
    "Point",
    "Progress",
    "Result",
    "check_operator",
    "evaluate",
    "list_instances",
    "make_toolbox",
    "read_instance",
    "solve",
]
_MODULES = (
    "errors",
    "flowshop.instance",
    "flowshop.plan",
    "readers",
    "results.result",
    "api",
    "checking",
)


def __getattr__(name: str) -> Any:
    """Import a name on first use, so that reading a file does not wait for Numba and Hydra."""
    if name in __all__:
        for module in _MODULES:
            if found := getattr(import_module(f"htga_deap.{module}"), name, None):
                return found
    raise AttributeError(f"module 'htga_deap' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
