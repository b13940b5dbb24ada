"""What earlier releases promised: their programs run, and what they stored opens.

Only the documented interface appears here. Add to this file; never loosen it.
"""

import csv
import json
import shutil
from datetime import datetime
from pathlib import Path

import numpy as np
import pandas as pd
import plain
import pytest
from deap import tools

import htga_deap
from htga_deap import (
    InputError,
    Instance,
    Operation,
    OperatorError,
    Point,
    Progress,
    Result,
    check_operator,
    evaluate,
    list_instances,
    make_toolbox,
    protocols,
    read_instance,
    solve,
)

FIXTURES = Path(__file__).parent / "fixtures"
SHORT = {"seed": 1, "stop": {"generations": 2}}
# Each slot's options, with the class that checkpoints name, and the option's own settings.
OPTIONS = """
initialization constructive initialization.Constructive
initialization random initialization.RandomOrders
weights fis fuzzy_weights.FuzzyWeights defuzzification inputs outputs rules
weights fis_centroid fuzzy_weights.FuzzyWeights
weights fis_gaussian fuzzy_weights.FuzzyWeights
weights front weights.FrontWeights ends across
weights random weights.RandomWeights
selection crowded_tournament selection.CrowdedTournament
selection deap deap_functions.DeapSelection function fitness tournsize
selection front selection.FromFront
selection neighbors decomposition.NeighborMating neighbors locality
selection pair_roulette selection.PairRoulette
selection roulette selection.Roulette
crossover deap deap_functions.DeapCrossover function indpb
crossover taguchi crossover.Taguchi array
crossover two_point crossover.TwoPoint
mutation deap deap_functions.DeapMutation function indpb
mutation shift mutation.Shift
elitism random elitism.RandomElites
starts inherited starts.InheritedDirection
starts own starts.OwnDirection
starts tournament starts.Tournament size probability
starts unexplored pareto_search.Unexplored kick
neighborhood adjacent neighborhood.AdjacentSwaps
neighborhood full neighborhood.AllSwaps
neighborhood insertion neighborhood.Insertions
local_search best_step local_search.BestStep
local_search descent local_search.Descent
local_search first_improvement local_search.FirstImprovement tries
local_search iterated_greedy iterated_greedy.IteratedGreedy effort removed temperature hold beam
local_search none local_search.NoSearch
survival neighbors decomposition.NeighborReplacement neighbors replaced
survival nsga2 survival.NSGA2
survival nsga2_distinct survival.DistinctNSGA2
survival random_weights survival.BestUnderRandomWeights
archive all archive.Everything
archive survivors archive.Survivors
stop_rule none stop_rule.Never
stop_rule stagnation stop_rule.Stagnation generations
"""


def rows(name):
    return list(csv.reader(Path(name).read_text().splitlines()))


def test_the_names():
    names = """
        Archive Crossover Direction Elitism Evaluator Front Initialization LocalSearch Mating Matrix
        Mutation Neighborhood Order OrderLike Run Schedule Selection Start Starts StopRule Survival
        Weights
    """
    assert all(hasattr(protocols, name) for name in names.split())
    assert issubclass(OperatorError, InputError)
    assert isinstance(htga_deap.__version__, str)
    assert Operation._fields == ("job", "machine", "start", "end")
    assert Point._fields == ("values", "sequence")
    assert Progress._fields == ("generation", "evaluations", "seconds", "front")


@pytest.mark.parametrize("line", OPTIONS.strip().splitlines())
def test_an_option(line):
    slot, option, target, *keys = line.split()
    stored = solve(**{slot: option}, population_size=4, **SHORT).settings[slot]
    assert stored["_target_"] == f"htga_deap.operators.{target}"
    assert set(keys) <= stored.keys()


def test_an_instance():
    instance = Instance(
        [[30, 10], [20, 15]],
        [40, None],
        [0, 5],
        [2, 1],
        jobs="AB",
        machines=["Saw", "Pack"],
        name="two",
        unit="minutes",
        start=datetime(2027, 3, 15, 6),
        clock=True,
        notes=["made by hand"],
    )
    arrays = instance.times, instance.due, instance.release, instance.weights
    assert [array.tolist() for array in arrays] == [
        [[30, 10], [20, 15]],
        [40, np.inf],
        [0, 5],
        [2, 1],
    ]
    assert (instance.jobs, instance.machines) == (("A", "B"), ("Saw", "Pack"))
    assert instance.notes == ["made by hand"]
    assert instance.fingerprint == "be92ced64bb21fa2"
    # B runs 5-25 and 25-40. A runs 25-55 and 55-65, and is 25 late.
    assert evaluate(instance, "BA") == (65, 25)
    sums = ["total_tardiness", "weighted_tardiness", "total_flowtime"]
    assert evaluate(instance, sequence="BA", objectives=sums) == (25, 50, 100)
    own = ["tardy_jobs", lambda completion: completion[0]]
    assert evaluate(instance, "BA", own) == (1, 65)


def test_reading():
    Path("jobs.csv").write_text("job;Saw;Pack;Zone;due\nA;3,5;1;7;4\nB;2;1;8;9\n")
    given = {"layout": "jobs", "header": True, "job": "job", "due": "last", "release": "none"}
    given |= {"weight": "none", "machines": ["Saw", "Pack"], "ignore": ["Zone"], "skip": [9]}
    given |= {"encoding": "utf-8", "separator": "semicolon", "decimal": "comma", "dates": "dmy"}
    given |= {"start": "2027-03-15T06:00", "unit": "hours", "pick": list_instances("jobs.csv")[0]}
    frame = pd.DataFrame({"job": ["A", "B"], "Saw": [3.5, 2], "Pack": [1, 1], "due": [4, 9]})
    prints = {
        read_instance("jobs.csv", **given).fingerprint,
        read_instance(frame).fingerprint,
        Instance.from_dataframe(frame, due="due").fingerprint,
        solve("jobs.csv", read=given, **SHORT).instance.fingerprint,
    }
    assert len(prints) == 1


def test_a_result():
    seen = []
    sizes = {"population_size": "2n", "selected": 9, "elites": 2, "front_size": 50, "workers": 1}
    rates = {"crossover_rate": 0.5, "mutation_rate": 0.5}
    best = ["2", "1", "10", "6", "4", "5", "3", "8", "7", "9"]
    result = solve("paper10", callback=seen.append, start_from=[best], **sizes, **rates, **SHORT)
    assert result.point(0) == result.point("fastest") == Point((681, 197), tuple(best))
    assert result.point() == result.point("balanced") == result.point(result.point())
    assert result.point("punctual") == result.front[-1] == seen[-1].front[-1]
    assert result.timetable(0)[0] == ("2", "M1", 0, 1)
    assert list(pd.DataFrame(result.timetable())) == ["job", "machine", "start", "end"]
    assert result.plot_front().axes and result.plot_gantt("fastest").axes
    result.save("folder")
    loaded = Result.load("folder")
    assert loaded.objectives == ("makespan", "max_tardiness")
    assert loaded.settings["objectives"] == ["makespan", "max_tardiness"]
    assert (loaded.seed, loaded.generations, loaded.stopped_by) == (1, 2, "generations")
    assert (loaded.evaluations, loaded.seconds) == (result.evaluations, result.seconds)
    assert (loaded.version, loaded.history) == (htga_deap.__version__, result.history)


class Everything:
    """A local search that uses all that a run offers."""

    def __init__(self):
        self.calls = 0

    def check(self, run):
        assert run.objectives == ("makespan", "max_tardiness")

    def get_state(self):
        return self.calls

    def set_state(self, state):
        self.calls = state

    def __call__(self, schedule: protocols.Schedule, weights, run: protocols.Run):
        self.calls += 1
        evaluator, before = run.evaluator, run.evaluations
        assert isinstance(run, protocols.Run) and isinstance(run.front, protocols.Front)
        assert isinstance(evaluator, protocols.Evaluator)
        assert run.generation >= 0 and run.seconds >= 0 and evaluator.batch >= 1
        assert not run.expired and not evaluator.expired
        assert run.front.values.tolist() == [list(point.values) for point in run.front]
        assert run.front[-1] == list(run.front)[len(run.front) - 1]
        assert run.weigh(run.front.values).shape == run.front.values.shape
        orders = [run.rng.permutation(len(run.instance.jobs)), list(schedule)]
        assert evaluator.values(orders)[1].tolist() == list(schedule.values)
        assert run.evaluations == before + 2
        found = [
            *evaluator.schedules(orders),
            evaluator(evaluator.construct(jobs=schedule.order, weights=weights, keep=1)),
            evaluator.best_neighbor(schedule=schedule, weights=weights),
            evaluator.descend(schedule=schedule, weights=weights),
            evaluator.first_improvement(schedule, weights, tries=3),
            evaluator.iterated_greedy(schedule, weights, 99, 3, 1.0),
            evaluator.iterated_greedy(
                schedule, weights, evaluations=99, removed=3, temperature=1, floors=[0, 9]
            ),
        ]
        return min(found, key=lambda candidate: candidate.cost(weights))


def test_an_operator_that_uses_the_whole_run():
    check_operator("local_search", Everything(), instances=["paper10"], workers=2)


def test_the_toolbox():
    toolbox = make_toolbox("paper10", **SHORT)
    population = toolbox.evaluate(toolbox.initialize())
    toolbox.archive(population)
    generations = 0
    while toolbox.proceed(population):
        orders = [toolbox.mutate(toolbox.mate(a, b)) for a, b, _ in toolbox.select(population)]
        children = toolbox.evaluate(orders) + toolbox.elites()
        starts = toolbox.aim([protocols.Start(child, None) for child in children])
        population = toolbox.survive(population, toolbox.improve(starts))
        toolbox.archive(population)
        generations += 1
    assert generations == 2
    assert tools.selBest(population, 1)[0].fitness.values >= toolbox.front()[0].values


def test_the_commands_and_their_files(htga, command):
    limits = "stop.generations=2", "stop.seconds=99", "stop.evaluations=99999"
    htga("seed=1", *limits, "checkpoint.seconds=5", "output.report=true")
    assert rows("run/front.csv")[0] == ["makespan", "max_tardiness", "sequence"]
    assert rows("run/history.csv")[0][:4] == ["generation", "evaluations", "seconds", "points"]
    keys = """
        format objectives seed generations evaluations seconds stopped_by front settings version
        fingerprint run_id instance history
    """
    assert set(keys.split()) <= json.loads(Path("run/result.json").read_text()).keys()
    assert command("htga-plan", "run", "--point", "1", "-o", "a.csv", "--out", "a.xlsx")[0] == 0
    assert rows("a.csv")[0] == ["position", "job", "machine", "start", "end", "due", "job_late_by"]
    order = ["--order", "2,1,10,6,4,5,3,8,7,9"]
    assert command("htga-plan", "paper10", *order, "-o", "a.csv", "--force")[0] == 0
    assert rows("a.csv")[-1] == ["10", "9", "M5", "664", "681", "656", "25"]
    flags = ["--reference", "run/front.csv", "--out", "study", "--pictures", "0"]
    assert command("htga-report", "run", *flags)[0] == 0
    assert len(rows("study/runs.csv")) == 2


@pytest.mark.parametrize(
    "stored",
    sorted(FIXTURES.glob("format-*/*")),
    ids=lambda path: f"{path.parent.name}-{path.name}",
)
def test_a_stored_run_opens_and_goes_on(htga, command, stored):
    shutil.copytree(stored, "old/run")
    shutil.copytree(stored, ".", dirs_exist_ok=True, ignore=shutil.ignore_patterns("*.json"))
    old = Result.load("old/run")
    plain.check_front(old)
    assert command("htga-plan", "old/run", "-o", "plan.csv")[0] == 0
    assert command("htga-report", "old", "--pictures", "0")[0] == 0
    htga("resume=old/run", f"stop.generations={old.generations + 2}", out=None)
    new = Result.load("old/run")
    assert new.generations == old.generations + 2
    assert plain.pareto(plain.front_of(old) + plain.front_of(new)) == plain.front_of(new)


@pytest.mark.parametrize("in_its_sweep", [False, True])
def test_a_stored_run_keeps_its_due_dates_at_the_start_of_the_day(htga, in_its_sweep):
    shutil.copytree(FIXTURES / "due-days-1", ".", dirs_exist_ok=True)
    (run,) = Path("runs").iterdir()
    old = Result.load(run)
    assert old.instance.due.tolist() == [18, 18, 27, 42, 18]
    if in_its_sweep:
        (run / "result.json").unlink()
        settings = "read.start=2027-03-15T06:00 read.unit=hours seed=1 stop.generations=2"
        htga("-m", "instance=jobs.csv", *settings.split(), out="runs")
    else:
        htga(f"resume={run}", "stop.generations=3", out=None)
        htga(f"resume={run}", "stop.generations=4", out=None)
    assert Result.load(run).instance.fingerprint == old.instance.fingerprint


def test_a_stored_run_goes_on_with_its_table_as_it_was_read_then(htga):
    shutil.copytree(FIXTURES / "misread-1", ".", dirs_exist_ok=True)
    assert "Is column Holes a machine?" in htga("instance=jobs.csv", out="new", expect=2)
    for generations in 3, 4:
        text = htga("resume=run", f"stop.generations={generations}", out=None)
        assert "does not give the jobs with which the run began" in text
    assert Result.load("run").instance.machines == ("Holes", "Saw", "Weld")


def test_a_stored_run_in_a_users_shop_opens(command):
    stored = FIXTURES / "own-shop-2"
    result = Result.load(stored)
    first, second, *_ = result.timetable(0)
    assert second.start == first.end + 2.5
    assert result.timetable(0)[-1].end == result.front[0].values[0]
    status, text = command("htga-plan", stored, "-o", "plan.xlsx")
    assert (status, "idle energy" in text) == (0, True)


@pytest.mark.parametrize("stored", sorted(FIXTURES.glob("sweep-*")), ids=lambda path: path.name)
def test_a_stored_sweep_finds_its_runs_already_there(htga, command, stored, own_modules):
    shutil.copytree(stored, ".", dirs_exist_ok=True)
    lines = Path("commands.txt").read_text().splitlines()
    before = {path: path.read_bytes() for path in Path("runs").glob("*/result.json")}
    for line in lines:
        text = htga(*line.split(), out="runs")
        assert "already there" in text and "done" not in text
    assert {path: path.read_bytes() for path in Path("runs").glob("*/result.json")} == before

    # A run that was cut short goes on in its folder, and a new seed joins its variant.
    cut_short = min(before)
    cut_short.unlink()
    for line in lines:
        htga(*line.replace("seed=1", "seed=1,2").split(), out="runs")
    assert json.loads(cut_short.read_text())["front"] == json.loads(before[cut_short])["front"]
    assert command("htga-report", "runs", "--pictures", "0")[0] == 0
    with Path("runs/summary.csv").open() as file:
        assert [row["runs"] for row in csv.DictReader(file)] == ["2"] * len(before)


def test_a_stored_sweep_tells_what_it_lacks(command):
    flags = "--label", "Ours mutation_rate=7=Bad", "--pictures", "0", "--out", "."
    assert command("htga-report", FIXTURES / "planned-1", *flags)[0] == 0
    assert [row[:3] for row in rows("missing.csv")] == [
        ["instance", "variant", "state"],
        ["paper10", "Ours mutation_rate=0.1", "missing"],
        ["paper10", "Bad", "failed"],
        ["paper10", "Bad", "failed"],
    ]


@pytest.mark.parametrize("name", ["priority", "sum-row", "factories"])
def test_a_run_of_format_3_goes_on_though_its_table_is_now_asked_about_or_refused(htga, name):
    shutil.copytree(FIXTURES / "reread-3", ".", dirs_exist_ok=True)
    old = Result.load(name)
    if name != "factories":
        Path(name, "result.json").unlink()  # as after a kill
    for generations in 3, 4:
        htga(f"resume={name}", f"stop.generations={generations}", out=None)
    assert Result.load(name).instance.fingerprint == old.instance.fingerprint


def test_a_stored_run_keeps_its_findings_and_the_version_of_its_code(htga, own_modules):
    """It was interrupted in its first generation."""
    shutil.copytree(FIXTURES / "interrupted-3", ".", dirs_exist_ok=True)
    old = Result.load("run")
    Path("run/result.json").unlink()
    htga("resume=run", "stop.generations=0", out=None)
    assert Result.load("run").front == old.front


# Sweeps that 9ec59be ran in every kind of shop, each run with two plans that it exported.
EVERY_SHOP = FIXTURES / "shops-3"
RUNS_IN_EVERY_SHOP = sorted(run.name for run in EVERY_SHOP.glob("runs/*_seed1_*"))


@pytest.mark.parametrize("name", RUNS_IN_EVERY_SHOP)
def test_a_stored_run_gives_the_timetables_that_it_gave_then(command, name):
    run = EVERY_SHOP / "runs" / name
    for point in "fastest", "punctual":
        assert command("htga-plan", run, "--point", point, "-o", f"{point}.csv")[0] == 0
        assert rows(f"{point}.csv") == rows(run / f"{point}.csv")


@pytest.mark.parametrize("name", RUNS_IN_EVERY_SHOP)
def test_a_stored_run_resumes_in_its_shop_with_the_same_fingerprint(htga, own_modules, name):
    shutil.copytree(EVERY_SHOP, ".", dirs_exist_ok=True)
    run = Path("runs", name)
    old = Result.load(run)
    fingerprint = json.loads((run / "result.json").read_text())["fingerprint"]
    (run / "result.json").unlink()  # so that the table and the shop are read again
    htga(f"resume={run}", "stop.generations=2", "output.report=false", out=None)
    new = Result.load(run)
    assert (new.generations, new.instance.fingerprint) == (2, fingerprint)
    assert plain.pareto(plain.front_of(old) + plain.front_of(new)) == plain.front_of(new)


def test_stored_sweeps_over_every_shop_keep_their_folder_names(htga, own_modules):
    shutil.copytree(EVERY_SHOP, ".", dirs_exist_ok=True)
    for line in Path("commands.txt").read_text().splitlines():
        text = htga(*line.split(), "output.report=false", out="runs")
        assert "already there" in text and "done" not in text
    assert sorted(run.name for run in Path("runs").glob("*_seed1_*")) == RUNS_IN_EVERY_SHOP
    assert len(RUNS_IN_EVERY_SHOP) == 15


def test_a_result_with_machine_sequences_gives_the_plan_that_it_gave_then(command):
    run = FIXTURES / "operations-4"
    assert command("htga-plan", run, "--point", "1", "-o", "plan.csv")[0] == 0
    assert rows("plan.csv") == rows(run / "plan.csv")
