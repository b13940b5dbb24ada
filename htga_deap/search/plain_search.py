"""The evaluator's searches in Python, for a user's neighbourhood or objective."""

from __future__ import annotations

import math
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np

from htga_deap.kernels.layout import ADJACENT
from htga_deap.kernels.orders import move, shift
from htga_deap.protocols.schedule import Direction, Order, OrderLike, Schedule, costs

if TYPE_CHECKING:
    from htga_deap.search.evaluator import Evaluator


def best_neighbor(evaluator: Evaluator, schedule: Schedule, weights: Direction) -> Schedule:
    best, neighbors = schedule, iter(evaluator._neighbors(schedule.order))
    while not evaluator.expired and (batch := list(islice(neighbors, evaluator.batch))):
        values = evaluator.values(batch)
        row = int(costs(values, weights).argmin())
        found = Schedule(np.array(batch[row], np.int64), tuple(values[row].tolist()))
        if found.cost(weights) < best.cost(weights):
            best = found
    return best


def descend(evaluator: Evaluator, schedule: Schedule, weights: Direction) -> Schedule:
    while (better := best_neighbor(evaluator, schedule, weights)) is not schedule:
        schedule = better
    return schedule


def first_improvement(
    evaluator: Evaluator, schedule: Schedule, weights: Direction, tries: int
) -> Schedule:
    failed = 0
    while failed < tries and len(schedule) > 1 and not evaluator.expired:
        found, failed = evaluator(_random_neighbor(evaluator, schedule.order)), failed + 1
        if found.cost(weights) < schedule.cost(weights):
            schedule, failed = found, 0
    return schedule


def _random_neighbor(evaluator: Evaluator, order: Order) -> OrderLike:
    rng, kind = evaluator._rng, evaluator._kind
    if kind is None:
        return max(evaluator._neighbors(order), key=lambda _: rng.random(), default=order)
    neighbor, target = order.copy(), int(rng.integers(len(order) - 1))
    source = target if kind == ADJACENT else int(rng.integers(len(order)))
    move(neighbor, kind, source, target + (target >= source))
    return neighbor


def iterated_greedy(
    evaluator: Evaluator,
    schedule: Schedule,
    weights: Direction,
    evaluations: int,
    removed: int,
    temperature: float,
) -> Schedule:
    """Removed jobs go back at random places, since partial schedules have no value here."""
    rng, best, current = evaluator._rng, schedule, schedule
    # Evaluations cost a hundred times more here, so chains are that much shorter.
    until = evaluator._evaluations + evaluations / 100
    while evaluator._evaluations < until and not evaluator.expired:
        order = current.order.copy()
        for _ in range(rng.integers(2, removed + 1)):
            shift(order, *rng.integers(len(order), size=2).tolist())
        found = descend(evaluator, evaluator(order), weights)
        if found.cost(weights) <= current.cost(weights) - temperature * math.log(1 - rng.random()):
            current = found
        best = min(found, best, key=lambda candidate: candidate.cost(weights))
    return best
