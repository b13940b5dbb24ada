"""User-defined shops and objectives, in Python and compiled."""

import csv
import sys
from pathlib import Path

import numpy as np
import plain
import pytest

from htga_deap import InputError, Instance, Result, evaluate, solve
from htga_deap.api import make_search

pytestmark = pytest.mark.xdist_group("own")
SHORT = {"seed": 1, "stop": {"generations": 2}}
USER_MODULE = """
import numpy as np

def carried(order, instance, delay):
    start, free = np.zeros(instance.times.shape), np.zeros(len(instance.machines))
    for job in order:
        arrival = instance.release[job]
        for k in range(len(free)):
            start[job, k] = max(arrival, free[k])
            free[k] = start[job, k] + instance.times[job, k]
            arrival = free[k] + delay
    return start, start + instance.times

def idle(timetable, instance, power):
    total, order = 0.0, timetable.order
    for k in range(len(instance.machines)):
        for t in range(1, len(order)):
            gap = timetable.start[order[t], k] - timetable.leave[order[t - 1], k]
            total += power[k] * (gap - timetable.setup[order[t], k])
    return total
"""
mine = {}
exec(USER_MODULE, mine)


def spread(completion, instance):
    """Return a value that is negative and not an integer."""
    return np.sum(completion * instance.weights) / 7 - 1e5


def plain_values(shop, order):
    rows = np.array(plain.timetable(shop, order))
    setup, start, end, leave = rows.transpose(2, 0, 1)
    idle = (start - setup)[1:] - leave[:-1]
    weighted = end[:, -1] @ shop.weights[list(order)] / 7 - 1e5
    return {"makespan": end.max(), "spread": weighted, "idle": idle.sum(axis=0) @ [1, 2, 3]}


@pytest.fixture
def files(own_modules):
    Path("mine.py").write_text(USER_MODULE)
    Path("carry.yaml").write_text("_target_: mine.carried\ndelay: 2.5\n")
    Path("conf/objective").mkdir(parents=True)
    for name, power in ("idle", [1, 1, 1, 1, 1]), ("energy", [5, 0, 2, 0, 1]):
        lines = f"_target_: mine.idle\ntimetable: true\nlabel: {name} <b>\npower: {power}\n"
        Path(f"conf/objective/{name}.yaml").write_text(lines)


@pytest.mark.parametrize("compiled", [False, True])
@pytest.mark.parametrize("names", [("spread", "makespan"), ("makespan", "idle", "spread")])
@pytest.mark.parametrize(
    ("flow", "has_setups", "neighborhood"),
    [("buffered", False, "insertion"), ("blocking", True, "full"), ("no_wait", True, "adjacent")],
)
def test_custom_objectives_see_the_shops_timetable(flow, has_setups, neighborhood, names, compiled):
    rng = np.random.default_rng(1)
    integral = plain.random_instance(rng, 34 if compiled else 7, 3)
    jobs = Instance(integral.times / 4, None, integral.release, integral.weights)
    shop = plain.in_random_shop(rng, jobs, flow, has_setups, longest=9)
    definitions = {
        "spread": {"_target_": spread, "compiled": compiled},
        "idle": {"_target_": mine["idle"], "timetable": True, "power": [1, 2, 3]},
    }
    definitions["idle"]["compiled"] = compiled
    settings = {"neighborhood": neighborhood, "archive": "all", "weights": "random", "seed": 1}
    run = make_search(shop, {"objectives": names, "objective": definitions, **settings}).run
    evaluator, weights = run.evaluator, np.ones(len(names))
    start = evaluator(evaluator.construct(rng.permutation(len(shop.jobs)), weights, keep=5))
    best = evaluator.best_neighbor(start, weights)
    chained = evaluator.iterated_greedy(best, weights, 1000, 4, 0)

    def expected(order):
        return [plain_values(shop, order)[name] for name in names]

    candidates = [start.order, *plain.neighbors(start.order.tolist(), neighborhood)]
    assert best.cost(weights) == pytest.approx(min(sum(expected(order)) for order in candidates))
    assert chained.cost(weights) <= best.cost(weights)
    for schedule in [best, chained, *list(run.front)[:30]]:
        assert schedule.values == pytest.approx(expected(schedule.order))


@pytest.mark.parametrize("compiled", [False, True])
def test_a_custom_shop_works_with_every_objective(compiled):
    jobs = plain.random_instance(np.random.default_rng(0), 6, 3)
    shop = {"_target_": mine["carried"], "delay": 0, "compiled": compiled}
    idle = {"_target_": mine["idle"], "timetable": True, "power": [1, 2, 3], "compiled": compiled}
    for objectives in plain.OBJECTIVES[:3], plain.OBJECTIVES[3:6], [*plain.OBJECTIVES[6:], idle]:
        settings = {"objectives": objectives, "weights": "random", **SHORT}
        result = solve(jobs, shop=shop, **settings)
        for point in result.front:
            assert point.values == evaluate(jobs, point.sequence, objectives)


def test_htga_plan_evaluates_a_custom_objective_only_from_the_users_folder(htga, command, files):
    htga("objectives=[makespan,energy]", "objective.energy.power=[1,2,3,4,5]", "stop.generations=1")
    sequence = list(range(1, 11))
    energy = {"_target_": "mine.idle", "timetable": True, "power": [1, 2, 3, 4, 5]}
    makespan, value = evaluate("paper10", sequence, ["makespan", energy])
    order = "--order", ",".join(map(str, sequence))
    assert (
        f"energy <b>          {value}\n" in command("htga-plan", "run", *order, "-o", "a.html")[1]
    )
    assert f'"values":[{makespan}.0,{value}]' in Path("a.html").read_text()
    (as_in_its_file,) = evaluate("paper10", sequence, ["energy"])
    assert f" {as_in_its_file}\n" in command("htga-plan", "paper10", "objectives=energy", *order)[1]

    stored = Path("run/result.json")
    stored.write_text(stored.read_text().replace("mine.idle", "shutil.rmtree"))
    status, text = command("htga-plan", "run", *order)
    assert (status, "left out, because shutil.rmtree is not in this folder" in text) == (0, True)


def test_a_run_in_a_custom_shop_loads_without_its_code(htga, command, files):
    htga("shop=carry.yaml", "objectives=[makespan,energy]", "seed=1", "stop.generations=2")
    result = Result.load("run")
    expected = evaluate("paper10", result.front[0].sequence, result.objectives, shop="carry.yaml")
    assert result.front[0].values == expected
    assert "energy \\u003cb\\u003e" in Path("run/report.html").read_text()
    Path("mine.py").unlink()
    del sys.modules["mine"]
    exports = "-o", "plan.csv", "-o", "plan.xlsx", "-o", "plan.png"
    assert command("htga-plan", "run", "--point", "1", *exports)[0] == 0
    with Path("plan.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert float(rows[1]["start"]) == float(rows[0]["end"]) + 2.5
    assert float(rows[-1]["end"]) == result.front[0].values[0]
    assert command("htga-report", "run", "--pictures", "0", "--out", "study")[0] == 0
    status, text = command("htga-plan", "run", "--order", "10,9,8,7,6,5,4,3,2,1")
    assert (status, "others need mine.carried" in text) == (2, True)


def test_a_run_with_pins_in_a_custom_shop_loads(htga, command):
    result = solve(shop={"_target_": mine["carried"], "delay": 2}, pin=[3], **SHORT)
    result.save("run")
    Result.load("run").save("copy")
    loaded = Result.load("copy")
    assert loaded.front == result.front
    assert loaded.instance.fingerprint == result.instance.fingerprint
    assert command("htga-plan", "run", "-o", "plan.html")[0] == 0
    assert command("htga-report", "run", "--pictures", "0", "--out", "study")[0] == 0
    htga("start_from=run", "stop.generations=0", out="next")


def test_one_function_defines_two_objectives_whose_parameters_can_be_swept(htga, command, files):
    both = "objectives=[idle,energy]", "seed=1", "stop.generations=1"
    htga("-m", *both, "objective.idle.power=[5,0,2,0,1],[1,1,1,1,1]")
    results = [Result.load(path) for path in Path("run").glob("*/result.json")]
    equal = [all(a == b for a, b in plain.front_of(result)) for result in results]
    assert sorted(equal) == [False, True]
    assert command("htga-report", "run", "--pictures", "0")[0] == 0
    assert "paper10 objective.idle.power=[5, 0, 2, 0, 1]" in Path("run/summary.csv").read_text()


def test_one_function_defines_two_objectives_from_python():
    def above(completion, limit):
        return (completion > limit).sum()

    both = [{"_target_": above, "limit": limit} for limit in (0, 10**4)]
    result = solve(objectives=both, **SHORT)
    assert [name.partition("above")[2] for name in result.objectives] == [
        "(limit=0)",
        "(limit=10000)",
    ]
    assert plain.front_of(result) == [(10, 0)]


def test_a_run_keeps_its_parameters_and_detects_edited_code(htga, command, files):
    htga("shop=carry.yaml", "shop.delay=7", "seed=1", "stop.generations=1")
    order = "--order", "10,9,8,7,6,5,4,3,2,1"
    assert "carried(delay=7)" in command("htga-plan", "run", "shop=carry.yaml", *order)[1]
    Path("mine.py").write_text(USER_MODULE.replace("+ delay", "+ 3 * delay"))
    del sys.modules["mine"]
    assert "has changed" in htga("resume=run", "stop.generations=2", out=None, expect=2)


def test_a_resumed_run_in_a_compiled_shop_equals_an_uninterrupted_one(htga, files):
    start = "shop=carry.yaml", "shop.compiled=true", "algorithm=tuned", "workers=2", "seed=1"
    htga(*start, "stop.generations=2", out="whole")
    htga(*start, "stop.generations=1")
    htga("resume=run", "stop.generations=2", out=None)
    assert Result.load("run").evaluations == Result.load("whole").evaluations
    assert "mine.idle lacks 'compiled" in htga(*start, "objectives=idle", "stop.seconds=0", out="b")


def shop_with(change):
    """Return the settings of a shop whose feasible timetable is altered by ``change``."""

    def shop(order, instance):
        return change(order, *mine["carried"](order, instance, 0))

    return {"_target_": shop}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda order, start, end: (start.T, end.T), r"shape \(2, 5, 10\) for 10 jobs and 5 m"),
        (lambda order, start, end: (start[order], end[order]), "rows follow the jobs' positions"),
        (lambda order, start, end: end, r"Return \(start, end\)"),
        (lambda order, start, end: (start, end[1:]), "other than numeric tables of equal shape"),
        (lambda order, start, end: (start, end * np.nan), "a time that is NaN"),
        (lambda order, start, end: (end, start), r"on M1, job 1 ends at \d+, before its start"),
        (lambda order, start, end: (start - 1, end - 1), "before its release at 0"),
        (lambda order, start, end: (start, end + 1), "before it leaves the previous stage"),
        (lambda order, start, end: (start - start[:, :1], end - start[:, :1]), "they overlap"),
        (lambda order, start, end: np.add((start, end), np.random.default_rng().random()), "again"),
    ],
)
def test_a_bad_timetable_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        solve(shop=shop_with(change), **SHORT)


def test_a_custom_shop_must_leave_time_for_setups():
    with pytest.raises(InputError, match="and the setup takes 3"):
        solve(shop=shop_with(lambda order, *spans: spans) | {"setups": 3}, **SHORT)


def reads_the_name(completion, instance):
    return float(len(instance.name))


def in_place(completion):
    completion -= 1
    return completion.sum()


def past_the_end(completion, instance):
    """Read out of bounds, but only for a makespan that no sampled sequence reaches."""
    return completion[len(completion) if completion.max() < 700 else 0]


def test_what_cannot_be_compiled_is_explained():
    with pytest.raises(InputError, match=r"(?s)compile .*reads_the_name.*'name'.*line.*leave out"):
        solve(objectives=[{"_target_": reads_the_name, "compiled": True}], **SHORT)


def test_only_a_python_function_may_change_what_it_is_given():
    reduced, flowtime = evaluate("paper10", range(1, 11), [in_place, "total_flowtime"])
    assert reduced == flowtime - 10
    with pytest.raises(InputError, match="do not change the arrays that the function receives"):
        solve(objectives=[{"_target_": in_place, "compiled": True}], **SHORT)


def test_compiled_code_cannot_read_past_an_array():
    with pytest.raises(IndexError, match="past_the_end, remove 'compiled: true'"):
        solve(objectives=["makespan", {"_target_": past_the_end, "compiled": True}], seed=1)


@pytest.mark.parametrize(
    ("argument", "message"),
    [
        ("objective.idle.powr=1", "Did you mean power?"),
        ("objective.idel.power=1", "objective.idel names no function"),
        ("objective.makespan.label=span", "makespan is built in"),
        ("objective.idle.compiled=yes", "must be true or false"),
        ("objectives=[enrgy]", "Did you mean energy?"),
        ("shop._target_=mine.carried", "missing a required argument"),
    ],
)
def test_bad_settings_are_refused(htga, files, argument, message):
    assert message in htga("objectives=[makespan,idle]", argument, expect=2)


@pytest.mark.parametrize("custom_neighborhood", [False, True])
def test_searches_in_python_keep_the_pins_and_return_correct_values(custom_neighborhood):
    def rotations(order, run):
        return [np.roll(order, step) for step in range(1, len(order))]

    objectives = ["makespan", "total_flowtime" if custom_neighborhood else spread]
    neighborhood = rotations if custom_neighborhood else "insertion"
    settings = {"objectives": objectives, "neighborhood": neighborhood, "weights": "random"}
    run = make_search("paper10", {"pin": ["5", "3"], "seed": 1, **settings}).run
    evaluator, weights = run.evaluator, [1, 1]
    for _ in range(5):
        start = evaluator(run.rng.permutation(10))
        for found in (
            evaluator.best_neighbor(start, weights),
            evaluator.descend(start, weights),
            evaluator.first_improvement(start, weights, 9),
            evaluator.iterated_greedy(start, weights, 200, 3, 1.0),
        ):
            assert found.order[:2].tolist() == [4, 2]
            assert found.values == evaluate("paper10", found.order + 1, objectives)
