"""The types that the author of an operator needs: the slots' protocols, and their arguments."""

from htga_deap.flowshop.timetable import Timetable
from htga_deap.protocols.run import Evaluator, Front, Run
from htga_deap.protocols.schedule import Direction, Matrix, Order, OrderLike, Schedule
from htga_deap.protocols.slots import (
    Archive,
    Crossover,
    Elitism,
    Initialization,
    LocalSearch,
    Mating,
    Mutation,
    Neighborhood,
    Selection,
    Start,
    Starts,
    StopRule,
    Survival,
    Weights,
)

__all__ = [
    "Archive",
    "Crossover",
    "Direction",
    "Elitism",
    "Evaluator",
    "Front",
    "Initialization",
    "LocalSearch",
    "Mating",
    "Matrix",
    "Mutation",
    "Neighborhood",
    "Order",
    "OrderLike",
    "Run",
    "Schedule",
    "Selection",
    "Start",
    "Starts",
    "StopRule",
    "Survival",
    "Timetable",
    "Weights",
]
