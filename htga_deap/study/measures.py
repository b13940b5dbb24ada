"""The one number by which a study shows a run."""

from enum import Enum

from htga_deap.study.records import Record


class Measure(Enum):
    HYPERVOLUME = "hypervolume", "hypervolume (reference front = 1)", ".4f", 1
    RPD = "RPD", "RPD: % above the best known value", ".3f", -1
    VALUE = "value", "value of the objective", ".6g", -1  # where RPD would divide by 0

    def __init__(self, noun: str, axis: str, form: str, sign: int) -> None:
        self.key = noun.lower()  # among a run's indicators
        self.noun = noun
        self.axis = axis
        self.form = form
        self.sign = sign  # 1 if more is better

    def of(self, run: Record) -> float:
        return run.indicators[self.key]


HYPERVOLUME, RPD, VALUE = Measure
