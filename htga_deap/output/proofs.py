"""What is proved about a result, in words."""

from htga_deap.flowshop.decoders import decoder_for
from htga_deap.flowshop.objectives import BUILT_IN
from htga_deap.output.text import duration, in_words, is_time, label, number
from htga_deap.results.result import Result


def proofs(result: Result, worded: bool = False) -> list[str]:
    """A sentence for each objective that has a bound, and one on the schedules that these cover.

    With ``worded``, a time names its own units, as in 22 h 5 min.
    """
    sentences = [
        _sentence(result, name, bound, worded)
        for name, bound in zip(result.objectives, result.bounds, strict=False)
        if bound is not None
    ]
    if sentences:
        sentences.append(
            f"{decoder_for(result.instance).scope.definition} Other schedules may be better."
        )
    return sentences


def _sentence(result: Result, objective: str, bound: float, worded: bool) -> str:
    time_text = in_words if worded else duration

    def shown(value: float) -> str:
        return time_text(result.instance, value) if is_time(objective) else number(value)

    column = result.objectives.index(objective)
    best = min(point.values[column] for point in result.front)
    is_built_in = objective in BUILT_IN
    title = BUILT_IN[objective].title if is_built_in else label(objective, result.settings)
    if result.instance.unit and is_time(objective) and not (worded or result.instance.clock):
        title += f" ({result.instance.unit})"
    schedules = decoder_for(result.instance).scope.schedules
    if objective in result.proved:
        return f"{title}: {shown(best)} is proved the best among {schedules}."
    return (
        f"{title}: {shown(best)} is the best found; a lower bound for {schedules} is "
        f"{shown(bound)}."
    )
