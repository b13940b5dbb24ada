"""Describing a result's lower bounds and proofs of optimality in sentences."""

from htga_deap.flowshop.decoders import decoder_for
from htga_deap.flowshop.objectives import BUILT_IN
from htga_deap.output.text import format_duration, in_words, is_time, label, number
from htga_deap.results.result import Result


def proofs(result: Result, with_units: bool = False) -> list[str]:
    """Return a sentence per objective with a lower bound, then the schedules that they cover.

    Args:
        result: The result of a run. If it has no bounds, the list is empty.
        with_units: Whether to write times with units, as in "22 h 5 min".
    """
    sentences = [
        _sentence(result, name, bound, with_units)
        for name, bound in zip(result.objectives, result.bounds, strict=False)
        if bound is not None
    ]
    scope = decoder_for(result.instance).scope
    if sentences and not scope.is_complete:
        sentences.append(f"{scope.definition} Schedules of another kind may be better.")
    return sentences


def _sentence(result: Result, objective: str, bound: float, with_units: bool) -> str:
    """Say that an objective's best value is proved optimal, or else give its lower bound."""
    format_time_value = in_words if with_units else format_duration

    def format_value(value: float) -> str:
        return format_time_value(result.instance, value) if is_time(objective) else number(value)

    column = result.objectives.index(objective)
    best = min(point.values[column] for point in result.front)
    is_built_in = objective in BUILT_IN
    title = BUILT_IN[objective].title if is_built_in else label(objective, result.settings)
    if result.instance.unit and is_time(objective) and not (with_units or result.instance.clock):
        title += f" ({result.instance.unit})"
    schedules = decoder_for(result.instance).scope.schedules
    if objective in result.proved:
        return f"{title}: {format_value(best)} is proved the best among {schedules}."
    return (
        f"{title}: {format_value(best)} is the best found; a lower bound for {schedules} is "
        f"{format_value(bound)}."
    )
