"""The one number by which a study shows a run."""

from typing import NamedTuple

from htga_deap.study.records import Record


class Measure(NamedTuple):
    key: str  # among a run's indicators
    name: str
    axis: str
    form: str
    sign: int  # 1 if more is better, else -1

    def of(self, run: Record) -> float:
        return run.indicators[self.key]


HYPERVOLUME = Measure(
    "hypervolume", "hypervolume", "hypervolume, share of the reference's", ".4f", 1
)
RPD = Measure("rpd", "RPD", "RPD: % above the best known value", ".3f", -1)
VALUE = Measure(
    "value", "value", "value of the objective", ".6g", -1
)  # where RPD would divide by 0
