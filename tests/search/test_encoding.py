"""The setting encoding=operations, with the presets, users' code, stored runs and the commands."""

import csv
import json
import pickle
from pathlib import Path

import numpy as np
import plain
import pytest
from plain_hybrid_shop import ALL_PARTS, completions_of, random_hybrid_shop, scheduled

from htga_deap import InputError, Instance, OperatorError, Result, check_operator, evaluate, solve
from htga_deap.api import make_search
from htga_deap.operators.iterated_greedy import IteratedGreedy
from htga_deap.results.result import plan_of

pytestmark = pytest.mark.xdist_group("operations")
PRESETS = ["htga", "mogls", "mogls_modified", "nsga2", "moead", "pls", "tuned"]
SHOP = random_hybrid_shop(4, 9, 3, ALL_PARTS, pinned=2)
TUNED = {"algorithm": "tuned", "encoding": "operations", "seed": 1}
COMMAND = "instance=random-12x5-1", "shop.parallel.M2=2", "algorithm=tuned", "seed=1"


def check_front(result):
    """Assert that each point's values, sequence and timetable follow from its machine sequences."""
    instance = result.instance
    for point in result.front:
        rows = [[*map(instance.jobs.index, jobs)] for jobs in point.machine_sequences.values()]
        operations = scheduled(instance, rows)
        done = completions_of(instance, operations)
        assert point.values[0] == plain.values_from(instance, result.objectives[:1], done, 0)[0]
        timetable = result.timetable(point)
        assert sorted(row.start for row in timetable) == sorted(o[2] for o in operations.values())
        starts = [min(row.start for row in timetable if row.job == job) for job in point.sequence]
        assert starts == sorted(starts)


@pytest.mark.parametrize("algorithm", PRESETS)
@pytest.mark.parametrize("instance", [SHOP, random_hybrid_shop(1, 16, 4, ())])
def test_every_preset_runs(algorithm, instance):
    settings = {"algorithm": algorithm, "stop": {"generations": 3}, "workers": 2}
    check_front(solve(instance, **TUNED | settings))


@pytest.mark.parametrize("algorithm", PRESETS)
def test_every_preset_lets_jobs_overtake(algorithm):
    instance = Instance([[1, 4, 4, 1], [4, 1, 1, 4]])
    settings = {"algorithm": algorithm, "objectives": "makespan", "stop": {"generations": 30}}
    assert plain.front_of(solve(instance, **TUNED | settings)) == [(12,)]


def position_and_machine_cost(timetable):
    first = timetable.order[0] + timetable.order[-1]
    return first + (timetable.machine * timetable.end).sum()


@pytest.mark.parametrize("compiled", [False, True])
def test_a_custom_objective_sees_the_points_own_timetable(compiled):
    custom = {"_target_": position_and_machine_cost, "timetable": True, "compiled": compiled}
    result = solve(SHOP, objectives=["makespan", custom], stop={"evaluations": 3000}, **TUNED)
    check_front(result)
    for point in result.front:
        first, last = (SHOP.jobs.index(point.sequence[end]) for end in (0, -1))
        rows = result.timetable(point)
        on_machines = sum((row.machine_number - 1) * row.end for row in rows)
        assert point.values[1] == first + last + on_machines - skipped_ends(result, point)


def skipped_ends(result, point):
    timetable = plan_of(result, point).timetable
    return timetable.end[timetable.machine < 0].sum()


def test_an_error_in_a_custom_objective_ends_the_search():
    calls = []

    def fails_late(completion):
        calls.append(1)
        return 1 / (400 - len(calls))

    with pytest.raises(ZeroDivisionError):
        solve(SHOP, objectives=["makespan", fails_late], stop={"evaluations": 10**9}, **TUNED)
    assert len(calls) == 400


def reverse_last_machine(schedule, weights, run):
    sequences = run.evaluator.machine_sequences(schedule)
    [*sequences.values()][-1].reverse()
    return run.evaluator.from_machine_sequences(sequences)


@pytest.mark.parametrize("operator", [reverse_last_machine, IteratedGreedy()])
def test_operators_repeat_and_resume(operator):
    instances = ["random-1x3-1", "random-16x3-1", random_hybrid_shop(2, 6, 3, ALL_PARTS)]
    check_operator("local_search", operator, instances, encoding="operations")


def test_a_users_mutation_may_return_machine_sequences():
    def mutation(order, run):
        return reverse_last_machine(run.evaluator(order), None, run)

    search = make_search("random-5x2-1", TUNED | {"mutation": mutation, "mutation_rate": 1})
    children = search.toolbox.evaluate([search.toolbox.mutate(np.arange(5)) for _ in range(20)])
    sequences = [*map(search.run.evaluator.machine_sequences, children)]
    assert {"M1": [0, 1, 2, 3, 4], "M2": [4, 3, 2, 1, 0]} in sequences


@pytest.mark.parametrize(
    ("sequences", "message"),
    [
        ({"M1": [0, 1, 2], "M3": [0]}, "no machine 'M3'"),
        ({"M1": [0, 1, 2], "M2": [0, 1]}, "job 3 is listed 0 times at M2"),
        ({"M1": [0, 1, 2], "M2": [0, 1, 1, 2]}, "job 2 is listed 2 times at M2"),
        ({"M1": [0, 1, 3], "M2": [0, 1, 2]}, "indices from 0 to 2"),
        ({"M1": [0, 1, 2], "M2": [1, 0, 2]}, "M2 does not begin with its pinned jobs"),
    ],
)
def test_invalid_machine_sequences_are_refused(sequences, message):
    def search(schedule, weights, run):
        return run.evaluator.from_machine_sequences(sequences)

    with pytest.raises(OperatorError, match=message):
        solve("random-3x2-1", encoding="operations", pin=["1"], local_search=search)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"shop": "blocking"}, "encoding=operations cannot be combined with shop.flow=blocking"),
        ({"shop": "no_wait"}, "cannot be combined with shop.flow=no_wait"),
        ({"neighborhood": lambda order, run: [order]}, "user-defined neighborhood"),
        ({"encoding": "operation"}, "operations"),
    ],
)
def test_what_is_not_supported_is_refused_by_name(settings, message):
    with pytest.raises(InputError, match=message):
        solve(**{"encoding": "operations", **settings})


def test_machine_sequences_need_the_encoding():
    with pytest.raises(OperatorError, match="needs encoding=operations"):
        solve(local_search=reverse_last_machine)


@pytest.fixture(scope="module")
def result():
    return solve(SHOP, stop={"evaluations": 20_000}, **TUNED)


def test_a_result_keeps_its_machine_sequences(result):
    result.save("run")
    assert json.loads(Path("run/result.json").read_text())["format"] == 4
    for loaded in Result.load("run"), pickle.loads(pickle.dumps(result)):
        assert [p.machine_sequences for p in loaded.front] == [
            p.machine_sequences for p in result.front
        ]
        check_front(loaded)


@pytest.mark.parametrize("edit", [list.reverse, list.pop, lambda jobs: jobs.append("nobody")])
def test_edited_machine_sequences_are_noticed(result, edit):
    result.save("run")
    stored = json.loads(Path("run/result.json").read_text())
    edit(max(stored["front"][0]["machine_sequences"].values(), key=len))
    Path("run/result.json").write_text(json.dumps(stored))
    with pytest.raises(InputError, match="damaged"):
        Result.load("run")


def test_start_from_keeps_the_machine_sequences(result):
    again = solve(SHOP, start_from=result, stop={"generations": 0}, **TUNED)
    assert plain.front_of(again) == plain.front_of(result)


def test_a_results_instance_does_not_pass_on_its_encoding(result):
    plain.check_front(solve(result.instance, start_from=result, stop={"generations": 1}))
    assert evaluate(result.instance, SHOP.jobs) == evaluate(SHOP, SHOP.jobs)


def test_a_resumed_run_equals_an_uninterrupted_one(htga):
    arguments = *COMMAND, "encoding=operations", "workers=2"
    htga(*arguments, "stop.generations=5", out="whole")
    htga(*arguments, "stop.generations=2", out="parts")
    htga("resume=parts", "stop.generations=5", out=None)
    whole, parts = (json.loads(Path(run, "result.json").read_text()) for run in ("whole", "parts"))
    assert (parts["front"], parts["evaluations"]) == (whole["front"], whole["evaluations"])


def test_a_sweep_compares_the_encodings_and_exports_each_points_plan(htga, command):
    swept = "encoding=permutation,operations", "objectives=makespan", "stop.generations=2"
    htga("-m", "instance=random-6x5-1", "algorithm=tuned", "seed=1,2", *swept)
    status, text = command("htga-report", "run")
    assert status == 0
    assert "operations" in text
    page = "".join(path.read_text() for path in Path("run").rglob("report.html"))
    assert "the best of all runs" in page
    assert "all enumerated" not in page
    for file in Path("run").rglob("result.json"):
        assert command("htga-plan", file, "--point", "1", "-o", "plan.csv", "--force")[0] == 0
        ends = [
            int(row["end"]) for row in csv.DictReader(Path("plan.csv").read_text().splitlines())
        ]
        assert (max(ends),) == Result.load(file).front[0].values


def test_a_pin_does_not_keep_the_other_jobs_from_overtaking_each_other():
    instance = Instance([[1, 1], [9, 1], [1, 1]], jobs=["pinned", "slow", "quick"])
    settings = {"shop": {"parallel": {"M1": 3}}, "pin": ["pinned"], "objectives": "makespan"}
    evaluator = make_search(instance, TUNED | settings).run.evaluator
    assert evaluator.machine_sequences(evaluator([0, 1, 2]))["M2"] == [0, 2, 1]


def test_start_from_keeps_the_machine_sequences_of_the_remaining_jobs():
    times = [[1, 4, 4, 1], [4, 1, 1, 4], [0, 0, 0, 0]]
    search = TUNED | {"objectives": "makespan"}
    earlier = solve(Instance(times), stop={"generations": 3}, **search)
    later = solve(Instance(times[:2]), start_from=earlier, stop={"generations": 0}, **search)
    assert plain.front_of(later) == [(12,)]


def test_a_given_sequence_is_dispatched_as_without_the_encoding(htga, command):
    shop = "instance=random-6x3-1", "shop.parallel.M1=3", "pin=[1,2]"
    text = htga(*shop, "encoding=operations", "stop.generations=1")
    assert "a machine waits for its pinned jobs" in " ".join(text.split())
    assert "another kind" not in text
    htga(*shop, "stop.generations=1", out="usual")
    for run in "run", "usual":
        command("htga-plan", run, "--order", "1,2,3,4,5,6", "-o", f"{run}.csv")
    assert Path("run.csv").read_text() == Path("usual.csv").read_text()
