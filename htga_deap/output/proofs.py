"""What is proved about a result, in words."""

from htga_deap.flowshop.objectives import BUILT_IN
from htga_deap.output.text import duration, is_time, label, number
from htga_deap.results.result import Result


def proofs(result: Result) -> list[str]:
    """A sentence for each objective that has a bound."""
    return [
        _sentence(result, name, bound)
        for name, bound in zip(result.objectives, result.bounds, strict=False)
        if bound is not None
    ]


def _sentence(result: Result, objective: str, bound: float) -> str:
    def shown(value: float) -> str:
        return duration(result.instance, value) if is_time(objective) else number(value)

    column = result.objectives.index(objective)
    best = min(point.values[column] for point in result.front)
    is_built_in = objective in BUILT_IN
    title = BUILT_IN[objective].title if is_built_in else label(objective, result.settings)
    if result.instance.unit and is_time(objective):
        title += f" ({result.instance.unit})"
    if objective in result.proved:
        return f"{title}: {shown(best)} is proved the best; no order is below it."
    return f"{title}: {shown(best)} is the best found; no order is below {shown(bound)}."
