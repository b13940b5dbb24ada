"""The checks of user-defined operators, during a search and in ``check_operator``."""

import random

import numpy as np
import plain
import pytest

from htga_deap import OperatorError, check_operator, solve
from htga_deap.protocols import Schedule

VALID_OPERATORS = {
    "initialization": lambda count, run: [list(range(len(run.instance.jobs)))] * count,
    "weights": lambda values, run: np.ones(values.shape),
    "selection": lambda population, count, run: [(population[0], population[-1])] * count,
    "crossover": lambda first, second, run: second,
    "mutation": lambda order, run: order[::-1],
    "elitism": lambda count, run: [run.front[0]] * count,
    "starts": lambda candidates, run: [(schedule, [1, 1]) for schedule, _ in candidates],
    "neighborhood": lambda order, run: (np.roll(order, step) for step in range(1, len(order))),
    "local_search": lambda schedule, weights, run: run.evaluator.descend(schedule, weights),
    "survival": lambda parents, children, count, run: (children + parents)[:count],
    "archive": lambda population, run: population[:1],
    "stop_rule": lambda run: run.generation == 2,
}


def stale(schedule, weights, run):
    schedule.order[:] = schedule.order[::-1].copy()
    return schedule


def overwrite_parents(first, second, run):
    child = first.order.copy()
    first.order[:] = second.order[:] = 0
    return child


@pytest.mark.parametrize("slot", VALID_OPERATORS)
def test_a_plain_function_works_in_any_slot(slot):
    check_operator(slot, VALID_OPERATORS[slot], ["random-1x1-1", "paper10"])
    plain.check_front(
        solve(**{slot: VALID_OPERATORS[slot]}, algorithm="mogls", stop={"generations": 3})
    )


@pytest.mark.parametrize(
    ("slot", "operator", "words"),
    [
        ("mutation", lambda order, run: order[1:], "not a permutation of 0..9"),
        ("mutation", lambda order, run: None, "returned None"),
        ("crossover", lambda a, b, run: a.order + 1, "not a permutation"),
        ("crossover", lambda a, b, run: (a.order, b.order), "not a permutation"),
        ("initialization", lambda count, run: [], "returned 0 sequences; return 7"),
        ("weights", lambda values, run: values * np.nan, "finite weights"),
        ("selection", lambda population, count, run: population[:count], "Mating"),
        ("neighborhood", lambda order, run: [order * 0], "not a permutation"),
        ("local_search", stale, "stale objective values"),
        ("local_search", lambda schedule, w, run: schedule.order, "a Schedule"),
        ("local_search", lambda schedule, w, run: run.evaluator([0]), "not a permutation"),
        ("archive", lambda population, run: [Schedule(population[0].order, (0, 0))], "stale"),
        ("stop_rule", lambda run: None, "True or False"),
        (
            "mutation",
            lambda order, run: random.sample(list(order), len(order)),
            "two results for one seed",
        ),
    ],
)
def test_a_faulty_operator_is_named(slot, operator, words):
    with pytest.raises(OperatorError, match=f"The {slot} operator .*(lambda|stale).*{words}"):
        check_operator(slot, operator, ["paper10"])


def test_an_operator_cannot_damage_its_arguments():
    plain.check_front(solve(crossover=overwrite_parents, stop={"generations": 3}))


def test_an_exception_in_an_operator_is_passed_on():
    with pytest.raises(ZeroDivisionError):
        solve(mutation=lambda order, run: 1 / 0, workers=2)


@pytest.mark.parametrize("algorithm", ["htga", "mogls", "tuned"])
def test_a_function_of_the_completion_times_is_an_objective(algorithm):
    def lateness(completion, instance):
        return max((completion - instance.due).max(), 0) / 8

    result = solve(
        objectives=["makespan", lateness], algorithm=algorithm, seed=1, stop={"generations": 3}
    )
    for point in result.front:
        true = plain.values(
            result.instance, plain.PATHS, result.instance.order_of(point.sequence).tolist()
        )
        assert point.values == (true[0], true[1] / 8)
    with pytest.raises(OperatorError, match="finite number"):
        solve(objectives=[lambda completion: float("nan")])


class UnsavedState:
    """Rotates a sequence by the number of times that its first job has been first."""

    def __init__(self):
        self.counts = {}

    def __call__(self, order, run):
        self.counts[int(order[0])] = self.counts.get(int(order[0]), 0) + 1
        return np.roll(order, self.counts[int(order[0])])


class KeysBecomeText(UnsavedState):
    def get_state(self):
        return self.counts

    def set_state(self, state):
        self.counts = state


class RestoresKeys(KeysBecomeText):
    def set_state(self, state):
        self.counts = {int(job): count for job, count in state.items()}


class KeepsASet(KeysBecomeText):
    def get_state(self):
        return set(self.counts.items())


class KeysAreTuples(KeysBecomeText):
    def get_state(self):
        return {(job,): count for job, count in self.counts.items()}


@pytest.mark.parametrize(
    ("operator_class", "words"),
    [
        (UnsavedState, "behaves differently after resuming from a checkpoint.*get_state"),
        (KeysBecomeText, "behaves differently after resuming from a checkpoint.*JSON"),
        (KeepsASet, "cannot resume from a checkpoint .AttributeError.*JSON"),
        (KeysAreTuples, "JSON cannot store"),
    ],
)
def test_a_state_that_a_checkpoint_does_not_restore_is_reported(operator_class, words):
    with pytest.raises(OperatorError, match=words):
        check_operator("mutation", operator_class(), ["paper10"])


def test_a_state_that_a_checkpoint_restores_passes():
    assert check_operator("mutation", RestoresKeys(), ["paper10"]) is None
