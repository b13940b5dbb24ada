"""Exported timetables are feasible. The checks parse the export, and share no code with it."""

import csv
import io
from collections import defaultdict
from datetime import datetime, timedelta
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import openpyxl
import plain
from hypothesis import given, settings
from hypothesis import strategies as st
from plain_hybrid_shop import PARTS, is_open, random_hybrid_shop

from htga_deap import Instance, solve
from htga_deap.flowshop.decoders import decoder_for
from htga_deap.output.tables import timetable_csv
from htga_deap.output.workbook import workbook
from htga_deap.readers.shop.problem import read_problem


class Row(NamedTuple):
    job: int
    stage: int
    machine: int
    setup_start: int
    start: int
    end: int


def from_csv(plan):
    return list(csv.DictReader(io.StringIO(timetable_csv(plan))))


def from_workbook(plan):
    headings, *rows = openpyxl.load_workbook(io.BytesIO(workbook(plan)))["Timetable"].values
    return [dict(zip(headings, row, strict=True)) for row in rows]


def parse_row(cells, instance):
    def minute(cell):
        return round((datetime.fromisoformat(str(cell)) - instance.start) / timedelta(minutes=1))

    stage = instance.machines.index(cells["machine"])
    return Row(
        instance.jobs.index(cells["job"]),
        stage,
        instance.shop.machine_indices[stage][int(cells.get("machine_number", 1)) - 1],
        minute(cells.get("setup_start") or cells["start"]),
        minute(cells["start"]),
        minute(cells["end"]),
    )


def open_minutes(instance, machine, since, until):
    calendar = instance.shop.calendars[machine]
    return sum(is_open(calendar, instance.start, minute) for minute in range(since, until))


def check_routes(instance, rows):
    for job in range(len(instance.jobs)):
        route = [row for row in rows if row.job == job]
        assert [row.stage for row in route] == (~instance.skips[job]).nonzero()[0].tolist()
        assert route[0].start >= instance.release[job]
        assert all(before.end <= row.start for before, row in pairwise(route))


def check_work(instance, rows):
    for job, stage, machine, _, start, end in rows:
        assert open_minutes(instance, machine, start, end) == instance.times[job, stage]
        if start < end:
            assert open_minutes(instance, machine, start, start + 1) == 1
            assert open_minutes(instance, machine, end - 1, end) == 1


def check_and_sum_setups(instance, rows):
    """Return the total setup time. Zero-length operations may tie, so either may be first."""
    by_machine = defaultdict(list)
    for row in sorted(rows, key=lambda row: (row.setup_start, row.end)):
        by_machine[row.machine].append(row)
    total = 0
    for machine, machine_rows in by_machine.items():
        assert machine_rows[0].setup_start == machine_rows[0].start
        for before, row in pairwise(machine_rows):
            setup_classes = instance.kinds[before.job], instance.kinds[row.job]
            setup = open_minutes(instance, machine, row.setup_start, row.start)
            assert before.end <= row.setup_start
            if (instance.times[[before.job, row.job], row.stage] > 0).all():
                assert setup == instance.setups[(*setup_classes, row.stage)]
            total += setup
    return total


@settings(max_examples=30)
@given(
    st.integers(0, 10**6),
    st.integers(2, 9),
    st.sets(st.sampled_from(PARTS), max_size=4),
    plain.objective_lists,
    st.sampled_from([from_csv, from_workbook]),
)
def test_every_exported_timetable_is_feasible(seed, jobs, left_out, objectives, export):
    instance = random_hybrid_shop(seed, jobs, 3, set(PARTS) - left_out, pinned=seed % 2)
    result = solve(
        instance, objectives=objectives, weights="random", seed=seed, stop={"evaluations": 200}
    )
    for point in result.front[:3]:
        cells = export(decoder_for(instance).plan(instance.order_of(point.sequence)))
        rows = [parse_row(row, instance) for row in cells]
        check_routes(instance, rows)
        check_work(instance, rows)
        setups = check_and_sum_setups(instance, rows)
        done = {row.job: row.end for row in rows}
        assert plain.values_from(instance, objectives, done, setups) == point.values


def test_zero_length_operations_are_listed_in_the_sequence_that_their_setups_assume():
    # At M2, B works from 1 to 2. C is set up until 12, and then A, which has arrived by then,
    # needs no setup. So C and A both run at 12, and A after B would need a setup of 30.
    jobs = Instance([[5, 0], [1, 1], [2, 0]], jobs="ABC")
    shop = {"parallel": {"M1": 3}, "setups": {"M2": [[0, 30, 30], [30, 0, 10], [0, 30, 0]]}}
    plan = decoder_for(read_problem(jobs, {}, shop)).plan(np.arange(3))
    assert plan.timetable.start[:, 1].tolist() == [12, 1, 12]
    work_list = openpyxl.load_workbook(io.BytesIO(workbook(plan)))["M2"]
    assert [row[1] for row in work_list.values][2:] == ["B", "C", "A"]
