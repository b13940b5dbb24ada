"""Tests of htga-report and htga-paper: indicators, references, variants and output files."""

import csv
import shutil
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

from htga_deap import Instance, Result, read_instance, solve
from htga_deap.flowshop.flows import BUFFERED, FLOWS
from htga_deap.readers.shop.problem import read_problem
from htga_deap.study import parallel, runs
from htga_deap.study.best_known import taillard_record
from htga_deap.study.charts.attainment import shares_attaining
from htga_deap.study.charts.fronts import plot_shop_fronts
from htga_deap.study.indicators import Reference
from htga_deap.study.measures import RPD
from htga_deap.study.runs import load_study
from htga_deap.study.score import score
from htga_deap.study.shops import ShopComparison, shops_in
from htga_deap.study.statistics.effects import main_effect


def save(instance, name, seeds=range(2), **settings):
    for seed in seeds:
        solve(instance, seed=seed, **{"stop": {"generations": 2}} | settings).save(
            f"sweep/{name}{seed}"
        )


def rows(name):
    return list(csv.DictReader(Path("sweep", name).read_text().splitlines()))


def test_indicators_match_a_worked_example():
    # Scaled, the reference is (0, 1) and (1, 0), and covers 0.24 + 0.2 of the box up to 1.2.
    reference = Reference(np.array([[10.0, 300], [20, 100]]), "")
    # The run is (0, 1) and (1.1, 0), and covers 0.24 + 0.1.
    found = reference.indicators(np.array([[10.0, 300], [21, 100]]))
    assert found == pytest.approx(
        {"hypervolume": 0.34 / 0.44, "igd_plus": 0.05, "epsilon": 0.1, "found": 1}
    )


def test_a_report_ranks_variants_and_lists_skipped_results(command):
    save("paper10", "weak", range(7), local_search="none")
    save("paper10", "strong", range(7), local_search="descent")
    shutil.copytree("sweep/weak0", "sweep/x_copy")
    for name, text in (
        ("foreign", '{"accuracy": 1}'),
        ("cut", '{"format": 1, "fro'),
        ("hollow", '{"format": 1}'),
    ):
        Path("sweep", name).mkdir()
        Path("sweep", name, "result.json").write_text(text)
    status, text = command("htga-report", "sweep")
    assert status == 0
    for words in (
        "foreign",
        "cut",
        "hollow",
        "x_copy",
        "exact front",
        "unequal evaluations",
        "local_search=descent is better",
    ):
        assert words in text
    assert len(rows("runs.csv")) == 14
    assert [(row["local_search"], row["runs"]) for row in rows("summary.csv")] == [
        ("descent", "7"),
        ("none", "7"),
    ]
    assert (
        Path("sweep/report.html").read_text().count("data:image/png")
        == len(list(Path("sweep/figures").glob("*.pdf")))
        == 6
    )
    strong, weak = (
        line for line in Path("sweep/summary.tex").read_text().splitlines() if r"local\_s" in line
    )
    assert (r"\textbf" in strong, "dagger" in strong) == (True, False)
    assert (r"\textbf" in weak, "dagger" in weak) == (False, True)
    for pdf in Path("sweep/figures").glob("*.pdf"):
        assert b"/Type3" not in pdf.read_bytes()
        assert b"/CIDFontType2" in pdf.read_bytes()
    assert "from an earlier report" not in text
    assert (
        "from an earlier report: 1_paper10_"
        in command("htga-report", "sweep", "--pictures", "0")[1]
    )


def test_different_data_and_objectives_are_never_pooled(command):
    save(Instance([[1, 2], [3, 1]], name="<i>$x^$"), "a")
    save(Instance([[1, 2], [3, 9]], name="<i>$x^$"), "b")
    save("random-12x3-1", "c", objectives=["makespan"])
    save(
        "random-12x3-1",
        "d",
        objectives=["makespan", "tardy_jobs", "total_flowtime"],
        weights="random",
    )
    assert command("htga-report", "sweep")[0] == 0
    summary = rows("summary.csv")
    assert len({row["instance"] for row in summary}) == len(summary) == 4
    references = sorted(row["reference"][:9] for row in summary)
    assert references == ["all runs ", "the best ", "the exact", "the exact"]
    assert "<i>" not in Path("sweep/report.html").read_text()


@pytest.mark.parametrize("objectives", [["makespan"], ["makespan", "total_flowtime"]])
def test_the_exact_reference_keeps_the_pins(command, objectives):
    # With A first, the makespan is at least 24. B, C, A would end at 17.
    jobs = Instance([[9, 1], [1, 7], [2, 7]], jobs="ABC")
    save(jobs, "a", pin=["A"], objectives=objectives, archive="all")
    status, text = command("htga-report", "sweep", "--pictures", "0")
    assert (status, "with the pinned jobs first (all enumerated)" in text) == (0, True)
    assert {(row["hypervolume"], row.get("rpd", "0.0")) for row in rows("runs.csv")} == {
        ("1.0", "0.0")
    }


def test_a_score_is_scaled_by_sequences_that_keep_the_pins():
    jobs = Instance([[900, 1], *[[1, 30]] * 39])
    result = solve(jobs, pin=["1"], objectives=["makespan"], stop={"generations": 0})
    assert score(result) == pytest.approx(-0.1)  # all such sequences end at 2071


def test_variants_are_named_by_the_preset_and_not_by_its_options():
    save("paper10", "a")
    save("paper10", "b", algorithm="mogls")
    save("paper10", "c", algorithm="mogls", mutation_rate=0.5)
    assert load_study([Path("sweep")]).naming.varied == ["algorithm", "mutation_rate"]


def test_a_reference_front_is_read_from_a_file(command):
    save("random-12x3-1", "a")
    Path("best.csv").write_text("max_tardiness,makespan\n0,500\n100,400\n")
    assert (
        "the front in best.csv, 2 points"
        in command("htga-report", "sweep", "--reference", "best.csv", "--pictures", "0")[1]
    )
    Path("best.csv").write_text("Cmax,Tmax\n900,500\n")
    text = command("htga-report", "sweep", "--reference", "best.csv", "--pictures", "0")[1]
    assert "read in order: cmax as makespan, tmax as max_tardiness" in text
    Path("best.csv").write_text("nothing")
    assert command("htga-report", "sweep", "--reference", "best.csv")[0] == 2


def test_a_narrow_reference_does_not_set_the_scale_unless_asked(command):
    save("ta011", "a", objectives=["makespan", "total_flowtime"])

    def hypervolumes(points, *flags):
        Path("best.csv").write_text(f"makespan,total_flowtime\n{points}")
        report = "htga-report", "sweep", "--reference", "best.csv", "--pictures", "0"
        source = "the reference front" if flags else "all compared fronts"
        assert f"scaled by the range of {source}: makespan 1600" in command(*report, *flags)[1]
        return [float(row["hypervolume"]) for row in rows("runs.csv")]

    one, two = "1600,21300", "1600,21301\n1601,21300"
    assert min(hypervolumes(one)) > 0
    assert hypervolumes(two) == pytest.approx(hypervolumes(one), abs=0.001)
    assert hypervolumes(two, "--scale", "reference") == [0, 0]


def test_one_file_gives_the_best_known_values_of_many_instances(command):
    for number in 1, 2:
        save(Instance([[number, 2], [3, 1]], name=f"{number}.txt"), number, objectives=["makespan"])
    report = "htga-report", "sweep", "--pictures", "0", "--reference", "best.csv"
    Path("best.csv").write_text(" \nInstance;Makespan\n;\n1;4\n2.txt;3\n3;9\n")
    assert command(*report)[0] == 0
    assert [row["rpd_best"] for row in rows("summary.csv")] == ["25.0", "100.0"]  # 5 and 6
    for text in "instance,makespan\n3,9\n,9", "instance,lower,upper\n1,3,4", "makespan\n4":
        Path("best.csv").write_text(text)
        assert command(*report)[0] == 2
    for text, status, words in ("4,5", 2, "several cells"), ("1", 0, "permutation schedules is 5"):
        Path("best.csv").write_text(text)
        outcome = command(*report[:-1], "1.txt=best.csv")
        assert (outcome[0], words in outcome[1]) == (status, True)


def test_latex_tables_include_notes_and_warnings(command):
    for number, size in (1, 4), (2, 5):
        for name in "θ≤1", "b":
            labels = {"label": name}
            save(f"random-5x2-{number}", f"{number}{name}", labels=labels, population_size=size)
    assert command("htga-report", "sweep", "--pictures", "0")[0] == 0
    latex = Path("sweep/summary.tex").read_text("ascii")
    assert r"$\theta$$\leq$1" in latex
    assert r"differ between instances: population\_size." in latex
    assert "Give every variant the same 6 seeds" in latex  # 2 / 2^6 is the first below 5%


def test_one_objective_is_shown_by_its_values_and_compared_across_instances(command):
    for name in "ta001", "ta002", "ta011":
        for search in "none", "descent":
            save(name, f"{name}{search}", objectives=["makespan"], local_search=search)
    status, text = command("htga-report", "sweep", "--pictures", "1")
    assert status == 0
    assert "1278, is the published value for permutation schedules of ta001 (Taillard 1993" in text
    assert "hypervolume" not in (text + Path("sweep/summary.tex").read_text())
    assert "ypervolume" not in Path("sweep/report.html").read_text()
    means = []
    for row, record in zip(rows("summary.csv")[:4:2], (1278, 1359), strict=True):
        results = Path("sweep").glob(f"{row['instance']}descent?")
        values = [Result.load(folder).front[0].values[0] for folder in results]
        means.append(100 * (np.mean(values) - record) / record)
        shown = [float(row[key]) for key in ("value_best", "value_mean", "rpd_mean")]
        assert shown == pytest.approx([min(values), np.mean(values), means[-1]])
    sizes = [row for row in rows("sizes.csv") if row["variant"] == "local_search=descent"]
    assert [(row["size"], row["instances"]) for row in sizes] == [
        ("20 x 5", "2"),
        ("20 x 10", "1"),
        ("all", "3"),
    ]
    assert float(sizes[0]["mean"]) == pytest.approx(np.mean(means))
    assert [(row["mean_rank"], row["p"]) for row in rows("ranks.csv")] == [
        ("1.0", "0.25"),
        ("2.0", "0.25"),
    ]
    assert Path("sweep/figures/all_1_ranks.pdf").exists()
    assert "no difference shown" not in text
    assert "Friedman's test: too few instances" in text
    assert "significant in these rows: 20 x 5; 20 x 10; all. At least 6 instances" in text


def test_a_second_process_makes_the_same_report(command, monkeypatch):
    save("random-5x2-1", "a", [0])
    save("random-5x2-2", "b", [0], objectives=["makespan"])
    save("random-5x2-1", "c", [1])
    monkeypatch.setattr(runs, "BATCH_SIZE", 1)
    monkeypatch.setattr(parallel, "MIN_PARALLEL_TASKS", 2)
    assert command("htga-report", "sweep", "--out", "two")[0] == 0
    monkeypatch.setattr(parallel, "MIN_PARALLEL_TASKS", 9)
    monkeypatch.setattr(runs, "BATCH_SIZE", 9)
    assert command("htga-report", "sweep", "--out", "one")[0] == 0
    assert Path("two/report.html").read_text() == Path("one/report.html").read_text()


def test_a_best_value_of_zero_has_no_rpd(command):
    save(Instance([[1, 2], [3, 1]], due=[9, 9]), "a", objectives=["max_tardiness"])
    status, text = command("htga-report", "sweep")
    assert (status, "no RPD" in text, "nan" in text) == (0, True, False)
    assert [(row["value"], row["rpd"]) for row in rows("runs.csv")] == [("0.0", "")] * 2


@pytest.mark.parametrize(
    ("name", "shop", "objective", "record"),
    [
        ("ta012", "permutation", "total_flowtime", ("ta012", 22440)),
        ("ta081", "permutation", "makespan", ("ta081", 6171)),
        ("ta085", "permutation", "makespan", ("ta085", 6277)),
        ("ta086", "permutation", "makespan", ("ta086", 6329)),
        ("ta087", "permutation", "makespan", ("ta087", 6221)),
        ("ta088", "permutation", "makespan", ("ta088", 6357)),
        ("ta001", "blocking", "makespan", ("ta001", 1374)),
        ("ta101", "blocking", "makespan", ("ta101", 14484)),
        ("ta001", "no_wait", "makespan", ("ta001", 1486)),
        ("ta002-sdst125", "permutation", "makespan", ("ta002-sdst125", 2040)),
        ("ta002-sdst10", "permutation", "makespan", None),
        ("ta002-sdst50", "blocking", "makespan", None),
        ("ta001", "blocking", "total_flowtime", None),
        ("random-20x5-1", "permutation", "makespan", None),
    ],
)
def test_a_published_value_needs_matching_data_shop_and_objective(name, shop, objective, record):
    instance = read_instance(name)
    instance = instance.in_shop(replace(instance.shop, flow=FLOWS.get(shop, BUFFERED)))
    published = taillard_record(instance, objective)
    assert (published and published[:2]) == record


@pytest.mark.parametrize(
    "shop",
    [
        {"lags": {"M5": 3}},
        {"min_run": "all"},
        {"set_for": {"M1": "1"}},
        {"shifts": {"2027-03-19": []}},
        {"parallel": {"M1": ["Big", "Small"]}, "allowed": {"M1": "Presses"}},
    ],
)
def test_no_published_value_applies_under_a_rule_of_single_machines(shop):
    taillard = read_instance("ta001-sdst50" if "set_for" in shop else "ta001")
    jobs = Instance(
        taillard.times, unit="minutes", start="2027-03-19", details={"Presses": ["Big"] * 20}
    ).in_shop(taillard.shop)
    assert taillard_record(jobs, "makespan")
    assert taillard_record(read_problem(jobs, {}, shop), "makespan") is None


def test_shops_that_differ_in_a_rule_of_single_machines_are_told_apart():
    details = {"Presses": ["Big", "Big"]}
    start = "2027-03-19T13:00"
    jobs = Instance([[90, 5], [80, 5]], unit="minutes", start=start, details=details, families="ab")
    hours = {"Mon-Fri": ["06:00-14:00"]}
    base = {"parallel": {"M1": ["Big", "Small"]}, "setups": {"M1": 10}, "shifts": hours}
    changes = {
        "as it stands": {},
        "shop.allowed.M1=Presses": {"allowed": {"M1": "Presses"}},
        "shop.lags.M2=7": {"lags": {"M2": 7}},
        "shop.min_run=all": {"min_run": "all"},
        "shop.set_for.M1=b": {"set_for": {"M1": "b"}},
        "shop.shifts.2027-03-22=[]": {"shifts": hours | {"2027-03-22": []}},
    }
    for number, change in enumerate(changes.values()):
        save(jobs, f"shop{number}_", [1], shop=base | change, objectives=["makespan"])
    (shops,) = shops_in(load_study([Path("sweep")]))
    assert set(shops.fronts) == set(changes)


def test_runs_without_a_result_are_counted_by_variant(command):
    sweep = "htga", "-m", "mutation_rate=0.1,0.2,7", "seed=1,2", "stop.generations=1"
    assert command(*sweep, "hydra.sweep.dir=sweep")[0] == 1
    shutil.rmtree(next(r for r in load_study([Path("sweep")]).runs if r.seed == 2).folder)
    Path("sweep").rename("moved")
    status, text = command("htga-report", "moved", "--pictures", "0", "--out", "sweep")
    assert status == 0
    lines = [line.split() for line in text.splitlines()]
    assert ["1", "0", "1", "mutation_rate=0.1"] in lines
    assert ["0", "2", "0", "mutation_rate=7"] in lines
    assert "2 failed: mutation_rate must be" in Path("sweep/report.html").read_text()
    assert [row["state"] for row in rows("missing.csv")] == ["missing", "failed", "failed"]
    for file in Path("moved").glob("sweep-*.json"):  # as an earlier release left a sweep
        file.unlink()
    assert [run.variant for run in load_study([Path("moved")]).unfinished] == [
        "mutation_rate=7 stop.generations=1"
    ] * 2


def test_a_failure_is_not_reported_after_a_successful_rerun(command):
    sweep = "htga", "-m", "instance=jobs.csv", "seed=1", "stop.generations=1"
    assert command(*sweep, "hydra.sweep.dir=sweep")[0] == 1
    status, text = command("htga-report", "sweep")
    assert (status, "1 run failed: " in text) == (2, True)
    Path("jobs.csv").write_text("job,M1,M2\na,1,2\nb,3,1\n")
    assert command(*sweep, "hydra.sweep.dir=sweep")[0] == 0
    assert load_study([Path("sweep")]).unfinished == []


def test_variants_can_be_labelled(command):
    save("paper10", "a", labels={"label": "_Ours & co", "site": "x"}, mutation_rate=0.5)
    save("paper10", "b", algorithm="mogls")
    save("paper10", "c", algorithm="mogls", labels={"site": "y"})
    assert load_study([Path("sweep")]).naming.variants == [
        "_Ours & co",
        "algorithm=mogls",
        "algorithm=mogls site=y",
    ]
    report = "htga-report", "sweep", "--pictures", "0", "--label", "algorithm=mogls=MOGLS"
    assert command(*report, "--pair", "MOGLS", "MOGLS site=y")[0] == 0
    assert {(row["variant"], row["labels.site"]) for row in rows("runs.csv")} > {
        ("MOGLS", ""),
        ("MOGLS site=y", "y"),
    }
    for wrong, words in (
        (("--label", "algorithm=mogls site=y=MOGLS"), "Two variants"),
        (("--label", "algorithm=mogl=M"), "Did you mean algorithm=mogls"),
        (("--pair", "MOGLS", "MOGL"), "Did you mean MOGLS"),
    ):
        status, text = command(*report, *wrong)
        assert (status, words in text) == (2, True)


def test_attainment_matches_a_worked_example():
    fronts = [np.array([[1.0, 3], [3, 1]]), np.array([[2.0, 2]])]
    grid = np.array([1.0, 2, 3])
    shares = [[0, 0, 0.5], [0, 0.5, 1], [0.5, 1, 1]]
    assert shares_attaining(fronts, grid, grid).tolist() == shares


def effect_of(blocks_by_level):
    runs = [
        (block, SimpleNamespace(settings={"rate": level}, indicators={"rpd": value}))
        for level, blocks in blocks_by_level.items()
        for block, value in blocks
    ]
    return main_effect(runs, "rate", RPD)


def test_a_main_effects_interval_counts_each_block_once():
    effects = effect_of({"a": [(0, 0), (0, 2), (1, 2), (2, 3)], "b": [(0, 2), (1, 4), (2, 6)]})
    # The blocks' means differ by 1, 2 and 3. Their deviation is 1, and t is 4.303 at 2 degrees of
    # freedom. Each interval takes half of the least significant difference.
    margin = 4.303 / 3**0.5 / 2
    assert [*effects["a"], *effects["b"]] == pytest.approx([2, margin, 4, margin], abs=1e-3)


def test_a_level_that_wins_on_every_instance_has_a_separate_interval():
    rng = np.random.default_rng(0)
    difficulty = rng.uniform(0, 10, 10)
    effects = effect_of(
        {"a": enumerate(difficulty), "b": enumerate(difficulty + rng.uniform(0.1, 0.5, 10))}
    )
    assert effects["a"].mean + effects["a"].margin < effects["b"].mean - effects["b"].margin


def test_levels_with_different_seeds_get_unblocked_tukey_intervals():
    samples = np.random.default_rng(0).normal(size=(3, 5))
    effects = effect_of({str(k): enumerate(sample, 10 * k) for k, sample in enumerate(samples)})
    interval = stats.tukey_hsd(*samples).confidence_interval()
    assert 4 * effects["0"].margin == pytest.approx(interval.high[0, 1] - interval.low[0, 1])


def test_an_empty_folder_gets_a_clear_message(command):
    assert command("htga-report", ".") == (
        2,
        "htga-report: There is no finished run in .. Name the folder that htga -m wrote.\n",
    )


def test_a_better_front_gets_a_lower_score():
    assert (
        score(solve(seed=1, stop={"generations": 200}))
        < score(solve(seed=1, stop={"generations": 0}))
        < 0
    )


@pytest.mark.long
def test_the_paper_is_reproduced_by_one_command(shell):
    shell("htga-paper seed=0 stop.generations=2 instance=paper10 hydra/launcher=basic --out paper")
    assert "| 0.9 | 3000 | 6 / 14 / 9 / 1 | 0 / 0 / 0 / 0 |" in Path("paper/paper.md").read_text()
    assert Path("paper/paper.png").exists()


@pytest.mark.parametrize(
    ("objectives", "count", "title"),
    [
        (["makespan", "max_tardiness"], 8, "paper10 in 8 shops"),
        (["makespan", "max_tardiness"], 9, "paper10 in 9 shops, only the first 8 shown"),
        (["makespan"], 9, "paper10 in 9 shops"),
    ],
)
def test_the_chart_of_shops_says_if_it_leaves_some_out(objectives, count, title):
    save("paper10", "run", seeds=[0], objectives=objectives)
    (problem,) = load_study([Path("sweep")]).problems
    fronts = {f"shop {k}": np.full((1, len(objectives)), k) for k in range(count)}
    assert plot_shop_fronts(ShopComparison(problem, fronts)).get_suptitle() == title
