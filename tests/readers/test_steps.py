"""Tables of operations whose steps are numbered within each job."""

from pathlib import Path

import pytest
from sheets import answered, question, saved

from htga_deap import InputError, read_instance

# The stages that each job visits, with its time there.
ROUTES = {
    "A": {0: 14, 1: 27, 2: 12},
    "B": {0: 25, 2: 13},
    "C": {1: 29, 2: 24},
    "D": {0: 26, 1: 11, 2: 15},
}
TIMES = [[route.get(stage, 0) for stage in range(3)] for route in ROUTES.values()]


def table(heading, names):
    rows = [
        [job, step, names[stage], time]
        for job, route in ROUTES.items()
        for step, (stage, time) in enumerate(route.items(), 1)
    ]
    return saved([["Job", "Step", heading, "Time"], *rows])


def test_known_machine_names_beside_the_steps_are_the_machines():
    shop = read_instance(table("Department", ["Saw", "Weld", "Paint"]))
    assert (shop.machines, shop.times.tolist()) == (("Saw", "Weld", "Paint"), TIMES)


@pytest.mark.parametrize("names", [["Testere", "Kaynak", "Boya"], ["410", "220", "730"]])
def test_any_other_column_that_may_name_the_machines_is_asked_about(names):
    path = table("Bolum", names)
    assert "Which names the machines: column Bolum" in str(question(path))
    shop = answered(path)
    assert (list(shop.machines), shop.times.tolist()) == (names, TIMES)
    assert read_instance(path, ignore=["Bolum"]).machines == ("1", "2", "3")


def test_a_customer_beside_the_steps_is_not_a_machine():
    rows = [[job, step, f"Firm {job}", 5] for job in "AB" for step in (1, 2)]
    assert read_instance(saved([["Job", "Step", "Buyer", "Time"], *rows])).machines == ("1", "2")


def test_a_rate_in_place_of_a_time_is_named():
    rows = [[job, machine, 42.5] for job in "AB" for machine in ("Press", "Oven")]
    with pytest.raises(InputError, match="A rate is not a time: pieces_per_hour"):
        read_instance(saved([["job", "machine", "pieces_per_hour"], *rows]))


@pytest.mark.parametrize(
    ("heading", "names", "last", "words"),
    [
        ("Department", ["Saw", "Weld", "Paint"], "Saw", "job 'D' on 'Saw' is repeated"),
        ("Cost centre", ["410", "220", "730"], "410", "Which names the machines"),
        ("Cost centre", ["410", "220", "730"], "", "Which names the machines"),
        ("Operation code", ["41.10", "41.20", "41.30"], "41.30", "Which names the machines"),
        ("Tool", ["T1", "T2", "T3"], "T3", "Which names the machines"),
        ("Department", ["Saw", "Weld", "Paint"], "#N/A", "is a spreadsheet error"),
    ],
)
def test_one_odd_row_does_not_make_the_steps_the_machines(heading, names, last, words):
    path = Path(table(heading, names))
    path.write_text(path.read_text().replace(f"D,3,{names[2]}", f"D,3,{last}"))
    with pytest.raises(InputError, match=words):
        read_instance(path)


def test_descriptions_that_vary_within_a_step_are_not_machines():
    routes = {"A": "Cut tube", "B": "Cut plate", "C": "Cut tube"}
    rows = [
        [job, step, text, 5]
        for job, first in routes.items()
        for step, text in ((10, first), (20, "Paint"))
    ]
    shop = read_instance(saved([["Job", "Step", "Description", "Time"], *rows]))
    assert shop.machines == ("10", "20")
