"""A known shop in random dress gives that shop or a question, and never another shop."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from sheets import saved, workbook

from htga_deap import InputError, read_instance

STATIONS = ["Saw", "Lathe", "Fräsen", "Soudure", "Grinding", "Wash", "Paint", "Assembly", "Test"]
NAMES = ["Door", "Hatch", "Ladder", "Post", "Cover", "Ramp", "Truss", "Beam", "Lid", "Hinge"]
# Some headings are in no list of ours, so that only their values and place give them away.
EXTRAS = {
    "Qty left": lambda rng, n: rng.integers(1, 99, n),
    "Oven temperature": lambda rng, n: rng.integers(15, 90, n),
    "Net price": lambda rng, n: rng.integers(100, 9000, n) / 100,
    "Customer": lambda rng, n: rng.choice(["North", "West"], n),
    "Sachkonto": lambda rng, n: rng.integers(400_000, 410_000, n),
    "Mandant": lambda rng, n: np.full(n, 900),
    "Rush": lambda rng, n: rng.integers(0, 2, n),
    "Bay": lambda rng, n: rng.integers(1, 4, n),
}
SUM_LABELS = ["Total", "Subtotal A", "Zwischensumme", "Together", "", "合计"]


def shop_of(rng):
    n = rng.integers(6, 11)
    m = rng.integers(3, 6)
    names = rng.permutation(NAMES)[:n] if rng.random() < 0.5 else [f"K{k + 7}" for k in range(n)]
    stations = rng.permutation(STATIONS)[:m] if rng.random() < 0.7 else [f"M{k}" for k in range(m)]
    times = rng.integers(20, 99, (n, m))
    return [*map(str, names)], [*map(str, stations)], times, rng.integers(200, 900, n)


def by_job(rng, names, stations, times, due, extras):
    columns = [[station, *own] for station, own in zip(stations, times.T.tolist(), strict=True)]
    if rng.random() < 0.3:
        columns[0] = [f"{stations[0]} run", *(times[:, 0] - 5).tolist()]
        columns.insert(0, [f"{stations[0]} setup", *[5] * len(names)])
    if rng.random() < 0.3:
        columns.append([str(rng.choice(["Total", "All"])), *times.sum(axis=1).tolist()])
    summed = [column[0] for column in columns]
    for column in (["Due", *due.tolist()], *extras):
        columns.insert(rng.choice([0, len(columns)]), column)
    headings, *rows = map(list, zip(["Job", *names], *columns, strict=True))

    def sum_of(part):
        cells = [sum(row[k] for row in part) if h in summed else "" for k, h in enumerate(headings)]
        return [str(rng.choice(SUM_LABELS)), *cells[1:]]

    cut = rng.integers(3, len(rows) - 2)
    if rng.random() < 0.4:
        return [headings, *rows[:cut], sum_of(rows[:cut]), *rows[cut:], sum_of(rows[cut:])]
    return [headings, *rows, *([sum_of(rows)] if rng.random() < 0.5 else [])]


def by_operation(names, stations, times, due, extras):
    rows = [
        [name, *(extra[job + 1] for extra in extras), station, int(time), int(due[job])]
        for job, name in enumerate(names)
        for station, time in zip(stations, times[job], strict=True)
    ]
    return [["Job", *(extra[0] for extra in extras), "Machine", "Time", "Due"], *rows]


def dressed(seed):
    rng = np.random.default_rng(seed)
    names, stations, times, due = shop = shop_of(rng)
    chosen = rng.permutation(list(EXTRAS))[: rng.integers(4)]
    extras = [[str(heading), *EXTRAS[heading](rng, len(names)).tolist()] for heading in chosen]
    layout = rng.choice(["jobs", "jobs", "machines", "operations"])
    rows = by_operation(*shop, extras) if layout == "operations" else by_job(rng, *shop, extras)
    if layout == "machines":
        rows = [*map(list, zip(*rows, strict=True))]
    if rng.random() < 0.4:
        rows = [["Plan for week 12"], [], *rows, [], ["Checked by the shift leader"]]
    if rng.random() < 0.3:
        rows = [["", *row] for row in rows]
    return (workbook(Plan=rows) if rng.random() < 0.2 else saved(rows)), names, stations, times, due


@settings(max_examples=60)
@given(st.integers(0, 2**32))
def test_the_outcome_is_that_shop_or_a_question_whose_answer_gives_it(seed):
    path, names, _, times, due = dressed(seed)
    try:
        shop = read_instance(path)
    except InputError as question:
        shop = read_instance(path, **question.answer)
    assert shop.jobs == tuple(names)
    assert (shop.times.tolist(), shop.due.tolist()) == (times.tolist(), due.tolist())


@given(st.integers(0, 2**32), st.integers(2, 60), st.integers(3, 99))
def test_a_plain_table_needs_no_question(seed, n, most):
    rng = np.random.default_rng(seed)
    stations = rng.permutation(STATIONS)[: rng.integers(1, 7)].tolist()
    times = rng.integers(1, most + 1, (n, len(stations))).tolist()
    rows = [[f"K{job}", *own, 50 + job] for job, own in enumerate(times)]
    assert read_instance(saved([["Job", *stations, "Due"], *rows])).times.tolist() == times
