"""The layouts of published benchmark files."""

from pathlib import Path

import pytest

from htga_deap import InputError, list_instances, read_instance

TIMES, DUE = [[4, 7], [3, 1], [6, 5]], [20, 15, 30]
PAIRS = "3 2\n0 4 1 7\n0 3 1 1\n0 6 1 5\n"
TAILLARD = (
    "number of jobs, number of machines, initial seed, upper bound and lower bound :\n 3 2 1 20 "
    "18\nprocessing times :\n 4 3 6\n 7 1 5\n"
)
LIBRARY = (
    f"Two instances.\n +++++++\n instance one\n +++++++\n A 3x2 case\n{PAIRS} +++++++\n instance "
    f"two\n +++++++\n Another\n{PAIRS} +++ END OF DATA +++\n"
)


def read(text, **options):
    Path("case").write_text(text)
    return read_instance("case", **options)


@pytest.mark.parametrize("text", [TAILLARD, PAIRS, "3 2\n4 3 6\n7 1 5\n", "3 2\n4 7\n3 1\n6 5\n"])
def test_layouts_without_due_dates(text):
    shop = read(text)
    assert (shop.times.tolist(), shop.has_due_dates) == (TIMES, False)


@pytest.mark.parametrize(
    "text",
    [
        PAIRS + "Reldue\n-1 20 -1 1\n-1 15 -1 1\n-1 30 -1 1\n",
        "3 2\n1 4 2 7\n1 3 2 1\n1 6 2 5\nReldue\n-1 20 -1 1\n-1 15 -1 1\n-1 30 -1 1\nLB 18\n",
        "3\n2\n12345\n0\n20\n4 7\n1\n15\n3 1\n2\n30\n6 5\n",
        "3\n2\n20\t15\t30\n4\t7\n3\t1\n6\t5\n",
    ],
)
def test_layouts_with_due_dates(text):
    shop = read(text)
    assert (shop.times.tolist(), shop.due.tolist()) == (TIMES, DUE)


@pytest.mark.parametrize(
    "text",
    ["3 2\n2 3\n4 7\n3 1\n6 5\n", "3\n2\n2\t3\n4\t3\t6\n7\t1\t5\n", "3 2\n2 3\n4 3 6\n7 1 5\n"],
)
def test_layouts_with_parallel_machines(text):
    shop = read(text)
    assert (shop.times.tolist(), shop.shop.machine_counts, shop.has_due_dates) == (
        TIMES,
        (2, 3),
        False,
    )


def test_reldue_rows():
    shop = read(PAIRS + "Reldue\n5 20 -1 3\n-1 -1 -1 -1\n0 30 -1 2\n")
    assert (shop.release.tolist(), shop.due[1], shop.weights.tolist()) == (
        [5, 0, 0],
        float("inf"),
        [3, 1, 2],
    )


@pytest.mark.parametrize(("text", "names"), [(LIBRARY, ["one", "two"]), (TAILLARD * 2, ["1", "2"])])
def test_several_instances_are_listed_picked_and_swept(text, names, htga):
    with pytest.raises(InputError, match=", ".join(names)):
        read(text)
    assert list_instances("case") == names
    assert read(text, pick=names[1]).times.tolist() == read(text, pick=2).times.tolist() == TIMES
    assert "2 done" in htga("-m", "instance=case", "read.pick=all", "stop.generations=1")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (PAIRS[:-8], "stated size needs 3"),
        (PAIRS.replace("0 3 1 1", "1 3 0 1"), "line 3 does not pass the machines in order"),
        (TAILLARD.replace("7 1", "7 -1"), "line 5, column 2: '-1'"),
        ("2 2\n1 2\n3 4\n", "read.layout=jobs"),
    ],
)
def test_refusals(text, words):
    with pytest.raises(InputError, match=words):
        read(text)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (PAIRS.replace("\n", "\n2\n", 1), "Line 2 says that it is for 2 factories"),
        (PAIRS.replace("\n", "\n4\n", 1) + "Duedate\n20\n15\n30\n", "for 4 factories"),
        (PAIRS.replace("3 2", "3 2 4"), "third number in line 1 may count factories"),
        (f"Factories: 2\n{PAIRS}", "names a number of factories"),
        (PAIRS + "TPM\n0 220 1 220\n", "After the jobs it has TPM"),
        ("3\n2\n4\n7\n3\n1\n6\n5\n9\n", "they are not 3 jobs on 2 machines"),
        (
            "3\n2\n4\n7\n3\n1\n6\n5\n",
            "the first job takes 4, 7. With read.layout=machines, it takes 4, 1",
        ),
        (
            "2 2\n2 1\n4 7\n3 1\n",
            "the first job takes 4, 7. With read.layout=machines, it takes 4, 3",
        ),
    ],
)
def test_a_file_for_another_problem_is_refused_or_asked_about(text, words):
    with pytest.raises(InputError, match=words):
        read(text)


@pytest.mark.parametrize(
    ("text", "settings"),
    [
        (PAIRS.replace("\n", "\n1\n", 1), {}),
        (PAIRS.replace(" ", "\n"), {}),
        ("3\n2\n4\n7\n3\n1\n6\n5\n", {"layout": "jobs"}),
        ("3\n2\n4\n3\n6\n7\n1\n5\n", {"layout": "machines"}),
        (f"A trial\n{PAIRS}+++++\ninstance two\n+++++\n1 2\n0 9 1 9\n", {"pick": 1}),
    ],
)
def test_rarer_layouts(text, settings):
    assert read(text, **settings).times.tolist() == TIMES


def test_a_column_of_numbers_can_be_declared_as_jobs():
    assert read("3\n2\n4\n7\n3\n1\n6\n5\n", header=False).times.shape == (8, 1)
