"""NSGA-II in pymoo and in plain DEAP, written as their users would, with a compiled evaluator."""

import random
import time
from typing import Any

import numpy as np
from common import compiled_values
from deap import base, creator, tools
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.mutation.inversion import InversionMutation
from pymoo.operators.sampling.rnd import PermutationRandomSampling
from pymoo.optimize import minimize
from pymoo.termination.max_time import TimeBasedTermination

from htga_deap import Instance
from htga_deap.protocols import Matrix

POPULATION = 100

creator.create("Fitness", base.Fitness, weights=(-1.0, -1.0))
creator.create("Individual", list, fitness=creator.Fitness)


def _evaluator(instance: Instance) -> Any:
    def evaluate(orders: Any) -> Matrix:
        return compiled_values(instance.ticks.times, instance.ticks.due, np.array(orders, np.int64))

    evaluate([range(len(instance.jobs))])  # compiles before the clock starts
    return evaluate


def pymoo_nsga2(instance: Instance, seconds: float, seed: int) -> Matrix:
    """Return the front of pymoo's NSGA-II, with the operators of pymoo's flow shop example.

    Args:
        instance: The problem. Its makespan and maximum tardiness are minimised.
        seconds: The time limit.
        seed: The random seed.
    """
    evaluate, jobs = _evaluator(instance), len(instance.jobs)

    class Flowshop(Problem):
        def _evaluate(self, orders: Any, out: dict[str, Any], *_: Any, **__: Any) -> None:
            out["F"] = evaluate(orders)

    algorithm = NSGA2(
        POPULATION,
        PermutationRandomSampling(),
        crossover=OrderCrossover(),
        mutation=InversionMutation(),
        eliminate_duplicates=True,
    )
    problem = Flowshop(n_var=jobs, n_obj=2, xl=0, xu=jobs - 1, vtype=int)
    return minimize(problem, algorithm, TimeBasedTermination(seconds), seed=seed).F


def deap_nsga2(instance: Instance, seconds: float, seed: int) -> Matrix:
    """Return the final objective values of DEAP's NSGA-II example, with permutation operators.

    Args:
        instance: The problem. Its makespan and maximum tardiness are minimised.
        seconds: The time limit.
        seed: The random seed.
    """
    evaluate, jobs = _evaluator(instance), len(instance.jobs)
    random.seed(seed)
    end, clone = time.perf_counter() + seconds, base.Toolbox().clone

    def evaluated(individuals: list[Any]) -> list[Any]:
        for individual, values in zip(individuals, evaluate(individuals).tolist(), strict=True):
            individual.fitness.values = values
        return individuals

    population = evaluated(
        [creator.Individual(random.sample(range(jobs), jobs)) for _ in range(POPULATION)]
    )
    population = tools.selNSGA2(population, POPULATION)
    while time.perf_counter() < end:
        children = [clone(parent) for parent in tools.selTournamentDCD(population, POPULATION)]
        for first, second in zip(children[::2], children[1::2], strict=True):
            if random.random() < 0.9:
                tools.cxPartialyMatched(first, second)
        for child in children:
            tools.mutShuffleIndexes(child, indpb=1 / jobs)
        population = tools.selNSGA2(population + evaluated(children), POPULATION)
    return np.array([individual.fitness.values for individual in population])
