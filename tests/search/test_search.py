"""``solve`` and ``make_toolbox``: seeds, limits, settings, callbacks and results."""

import inspect
import os
import random
import re
import sys
from pathlib import Path

import numpy as np
import plain
import pytest
import yaml
from deap import tools
from hydra import compose, initialize
from hydra.core.global_hydra import GlobalHydra

from htga_deap import InputError, Instance, Result, make_toolbox, read_instance, solve
from htga_deap.api import COMMAND_ONLY, make_search
from htga_deap.config import Configs
from htga_deap.config.keys import BUILT_IN, GROUPS
from htga_deap.search import worker_pool

PRESETS = list(Configs().options("algorithm"))


def until_exact(progress):
    return plain.front_of(progress) == plain.TABLE_8


@pytest.mark.long
def test_at_least_27_of_30_seeds_find_table_8_at_the_papers_settings():
    def is_exact(search):  # an exact front cannot change, so the search can stop there
        return (
            search.run.generation % 20 == 0
            and [*map(tuple, search.run.front.values.tolist())] == plain.TABLE_8
        )

    found = 0
    for seed in range(30):
        search = make_search("paper10", {"seed": seed})
        search.observers.append(is_exact)
        found += plain.front_of(search.solve()) == plain.TABLE_8
        if found == 27:
            break
    assert found == 27


@pytest.mark.parametrize("algorithm", PRESETS)
def test_a_seed_repeats_a_run_whatever_ran_before(algorithm):
    settings = {"algorithm": algorithm, "stop": {"generations": 4}}
    first = solve("random-15x4-1", seed=0, **settings)
    other = solve("random-15x4-1", **settings)
    assert solve("random-15x4-1", seed=0, **settings).front == first.front
    assert solve("random-15x4-1", seed=other.seed, **settings).front == other.front
    assert other.seed == other.settings["seed"] != 0


@pytest.mark.parametrize("algorithm", ["htga", "tuned"])
def test_workers_give_one_front_with_or_without_threads(algorithm, monkeypatch):
    results = []
    for threshold in (-1, 99):
        monkeypatch.setattr(worker_pool, "MIN_THREADED_SECONDS", threshold)
        results.append(
            solve("random-30x5-1", algorithm=algorithm, workers=3, seed=1, stop={"generations": 5})
        )
    assert (results[0].front, results[0].evaluations) == (results[1].front, results[1].evaluations)
    plain.check_front(results[0])


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("algorithm", PRESETS)
def test_a_limit_on_evaluations_is_kept_to_within_a_scan(algorithm, workers):
    result = solve(
        "random-20x5-1", algorithm=algorithm, workers=workers, seed=1, stop={"evaluations": 5000}
    )
    assert result.stopped_by == "evaluations"
    assert 5000 <= result.evaluations < 5000 + 2 * 20 * 32


def test_the_first_limit_ends_the_run_and_the_presets_limit_is_only_a_default():
    assert solve(stop={"generations": 0, "seconds": 99}).stopped_by == "generations"
    assert solve(stop={"generations": 10**9, "seconds": 0.05}).stopped_by == "seconds"
    assert make_search("paper10", {"stop": {"seconds": 5}}).settings.limits.generations is None
    assert make_search("paper10", {}).settings.limits.generations == 3000
    assert solve(stop_rule={"option": "stagnation", "generations": 5}).stopped_by == "stop_rule"


def test_the_clock_ends_a_scan_that_would_take_minutes():
    result = solve(
        "random-3000x60-1", crossover="two_point", population_size=3, stop={"seconds": 0.3}
    )
    assert result.stopped_by == "seconds"
    assert result.evaluations < 3000 * 2999 // 2


def test_the_history_stays_small_and_holds_every_earlier_front():
    fronts = []
    result = solve(
        seed=1,
        stop={"generations": 255},
        callback=lambda progress: fronts.append(plain.front_of(progress)),
    )
    assert [row["generation"] for row in result.history] == [*range(100), *range(100, 251, 10), 255]
    found = []
    for row in result.history:
        found += map(tuple, row["found"])
        assert plain.pareto(found) == fronts[row["generation"]]


def test_a_full_archive_keeps_its_extreme_points():
    whole, thin = (
        solve(algorithm="tuned", seed=1, front_size=size, stop={"generations": 30})
        for size in (99, 4)
    )
    assert len(thin.front) == 4
    assert plain.front_of(thin)[::3] == plain.front_of(whole)[::10]


def test_a_callback_sees_each_generation_and_may_stop():
    seen = []
    result = solve(
        seed=1,
        callback=lambda progress: seen.append(progress.generation) or progress.generation == 3,
    )
    assert (seen, result.generations, result.stopped_by) == ([0, 1, 2, 3], 3, "callback")


def test_solve_changes_no_global_state_even_inside_a_hydra_program():
    with initialize(version_base=None):
        outer_hydra = GlobalHydra.instance().hydra
        before = random.getstate(), list(sys.path), np.random.get_state()[1].tolist()  # noqa: NPY002
        solve(algorithm="nsga2", stop={"generations": 1})
        assert before == (random.getstate(), sys.path, np.random.get_state()[1].tolist())  # noqa: NPY002
        assert GlobalHydra.instance().hydra is outer_hydra
        assert compose(overrides=["+a=1"]).a == 1
    assert not os.listdir()  # noqa: PTH208


def test_the_toolbox_works_in_a_user_defined_loop():
    toolbox, hall = make_toolbox("paper10", seed=1), tools.ParetoFront()
    population = toolbox.evaluate(toolbox.initialize())
    first = min(schedule.values for schedule in population)
    for _ in range(20):
        children = toolbox.evaluate(
            [toolbox.mutate(toolbox.mate(a, b)) for a, b, _ in toolbox.select(population)]
        )
        population = tools.selNSGA2(population + children, 20)
        toolbox.archive(population)
        hall.update(population)
    assert toolbox.front()[0].values < first
    assert {schedule.fitness.values for schedule in hall} == {
        schedule.values for schedule in toolbox.front()
    }


def test_a_result_saves_loads_and_shows_itself():
    result = solve(
        Instance([[1.5, 2], [3, 0.25]], [None, 2], jobs=["007", "<b>"]), stop={"generations": 2}
    )
    result.save("kept.json")
    loaded = Result.load("kept.json")
    assert (loaded.front, loaded.settings, loaded.history) == (
        result.front,
        result.settings,
        result.history,
    )
    assert loaded.timetable("fastest")[-1] == ("<b>", "M2", 4.5, 4.75)
    assert loaded.point("punctual").sequence == ("<b>", "007")
    assert "&lt;b&gt;" in loaded._repr_html_()


def test_a_run_starts_from_an_earlier_front_after_jobs_were_added_and_removed():
    earlier = solve(algorithm="tuned", seed=1, callback=until_exact)
    assert plain.front_of(solve(start_from=earlier, stop={"generations": 0})) == plain.TABLE_8
    paper = read_instance("paper10")
    changed = Instance(
        [*paper.times[1:], [0] * 5], [*paper.due[1:], None], jobs=[*paper.jobs[1:], "new"]
    )
    result = solve(changed, start_from=earlier, stop={"generations": 0})
    plain.check_front(result)
    assert result.front[0].values[0] <= 681


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"crosover": "taguchi"}, "Did you mean crossover"),
        ({"crossover": "tagochi"}, "Did you mean taguchi"),
        ({"crossover": {"arry": 1}}, "Did you mean array"),
        ({"stop": {"second": 1}}, "stop.seconds"),
        ({"stop": 5}, "stop takes a dict"),
        ({"seed": {"x": 1}}, "no setting seed.x"),
        ({"resume": "x"}, "htga command"),
        ({"start_from": [["x"]]}, "no job of paper10"),
    ],
)
def test_bad_settings_are_named(settings, words):
    with pytest.raises(InputError, match=words):
        solve(**settings)


def test_the_docstring_of_solve_explains_exactly_the_settings_that_it_accepts():
    config = yaml.safe_load((BUILT_IN / "htga.yaml").read_text(encoding="utf-8"))
    accepted = {*config, *GROUPS, "objective"} - {"defaults", "hydra", *COMMAND_ONLY}
    explained = re.findall(r"(?m)^    ([a-z_]+): [A-Z]", inspect.getdoc(solve))
    assert sorted(explained) == sorted([*accepted, "callback"])


ANNOTATED_CODE = """
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from typing import Any

def reverse(order: Any, run: Any) -> Any:
    return order[::-1]

def keep_both(first: Any, second: Any) -> Any:
    return first, second

def spread(completion: Any) -> Any:
    return completion.max() - completion.min()
"""


def test_user_defined_functions_may_be_annotated_with_names_that_only_type_checkers_see():
    # Before Python 3.14, such annotations need this import. With it, 3.14 would not evaluate them.
    header = "from __future__ import annotations" if sys.version_info < (3, 14) else ""
    Path("annotated_code.py").write_text(header + ANNOTATED_CODE)
    result = solve(
        objectives=["makespan", "spread"],
        objective={"spread": {"_target_": "annotated_code.spread", "compiled": True}},
        mutation={"_target_": "annotated_code.reverse"},
        crossover={"option": "deap", "function": "annotated_code.keep_both"},
        stop={"generations": 2},
    )
    assert result.generations == 2


def test_the_time_limit_can_depend_on_the_size_of_the_instance():
    def seconds(instance, **stop):
        return make_search(instance, {"stop": stop}).settings.limits.seconds

    assert seconds("ta001", ms_per_operation=30) == 3  # 20 x 5
    assert seconds("ta051", ms_per_operation=30) == 30  # 50 x 20
    assert seconds("ta051", ms_per_operation=30, seconds=7) == 7
    assert solve(stop={"ms_per_operation": 0.2}).stopped_by == "seconds"
