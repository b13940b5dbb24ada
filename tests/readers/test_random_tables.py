"""A known instance in a random presentation is read correctly or asked about, and never misread."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from sheets import saved, workbook

from htga_deap import InputError, read_instance

STAGES = ["Saw", "Lathe", "Fräsen", "Soudure", "Grinding", "Wash", "Paint", "Assembly", "Test"]
NAMES = ["Door", "Hatch", "Ladder", "Post", "Cover", "Ramp", "Truss", "Beam", "Lid", "Hinge"]
# Some headings are not in the vocabulary, so only their values and position reveal them.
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
    stages = rng.permutation(STAGES)[:m] if rng.random() < 0.7 else [f"M{k}" for k in range(m)]
    times = rng.integers(20, 99, (n, m))
    return [*map(str, names)], [*map(str, stages)], times, rng.integers(200, 900, n)


def by_job(rng, names, stages, times, due, extras):
    columns = [[stage, *own] for stage, own in zip(stages, times.T.tolist(), strict=True)]
    if rng.random() < 0.3:
        columns[0] = [f"{stages[0]} run", *(times[:, 0] - 5).tolist()]
        columns.insert(0, [f"{stages[0]} setup", *[5] * len(names)])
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


def by_operation(names, stages, times, due, extras):
    rows = [
        [name, *(extra[job + 1] for extra in extras), stage, int(time), int(due[job])]
        for job, name in enumerate(names)
        for stage, time in zip(stages, times[job], strict=True)
    ]
    return [["Job", *(extra[0] for extra in extras), "Machine", "Time", "Due"], *rows]


def random_presentation(seed):
    rng = np.random.default_rng(seed)
    names, stages, times, due = shop = shop_of(rng)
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
    return (workbook(Plan=rows) if rng.random() < 0.2 else saved(rows)), names, stages, times, due


@settings(max_examples=60)
@given(st.integers(0, 2**32))
def test_the_instance_is_read_at_once_or_with_the_suggested_answer(seed):
    path, names, _, times, due = random_presentation(seed)
    try:
        shop = read_instance(path)
    except InputError as question:
        shop = read_instance(path, **question.answer)
    assert shop.jobs == tuple(names)
    assert (shop.times.tolist(), shop.due.tolist()) == (times.tolist(), due.tolist())


@given(st.integers(0, 2**32), st.integers(2, 60), st.integers(3, 99))
def test_a_plain_table_needs_no_question(seed, n, most):
    rng = np.random.default_rng(seed)
    stages = rng.permutation(STAGES)[: rng.integers(1, 7)].tolist()
    times = rng.integers(1, most + 1, (n, len(stages))).tolist()
    rows = [[f"K{job}", *own, 50 + job] for job, own in enumerate(times)]
    assert read_instance(saved([["Job", *stages, "Due"], *rows])).times.tolist() == times
