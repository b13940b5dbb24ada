"""The measures by which a study summarises each run in one number."""

from enum import Enum

from htga_deap.study.records import RunRecord


class Measure(Enum):
    """The main quality measure of a problem's runs.

    Fronts are measured by hypervolume. A single objective is measured by its relative percentage
    deviation (RPD) from the best known value, or by its value if RPD is undefined.

    Attributes:
        key: The measure's key in ``RunRecord.indicators``.
        noun: Its name in captions.
        axis_label: Its label on the axis of a chart.
        format_spec: The format of its values in tables.
        sign: 1 if higher is better, and -1 if lower is better.
    """

    HYPERVOLUME = "hypervolume", "hypervolume (reference front = 1)", ".4f", 1
    RPD = "RPD", "RPD: % above the best known value", ".3f", -1
    VALUE = "value", "value of the objective", ".6g", -1  # if the best known value is 0

    def __init__(self, noun: str, axis_label: str, format_spec: str, sign: int) -> None:
        self.key = noun.lower()
        self.noun = noun
        self.axis_label = axis_label
        self.format_spec = format_spec
        self.sign = sign

    def of(self, run: RunRecord) -> float:
        """Return the value of this measure for a run.

        Args:
            run: A run whose indicators have been computed.
        """
        return run.indicators[self.key]


HYPERVOLUME, RPD, VALUE = Measure
