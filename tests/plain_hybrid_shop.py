"""A minute-by-minute simulation of hybrid flow shops with calendars, and random such shops."""

import math
from dataclasses import replace
from datetime import date, datetime, timedelta
from functools import cache
from itertools import count

import numpy as np

from htga_deap import Instance
from htga_deap.flowshop.shop import Setups
from htga_deap.readers.shop.problem import read_problem

WEEKS = [
    {"Mon-Fri": ["06:00-14:00"]},
    {"Mon-Fri": ["06:00-10:00", "10:30-14:00", "14:00-22:00"], "Sat": ["06:00-12:00"]},
    {"Thu-Mon": ["22:00-06:00"]},
    {"Mon-Sun": ["00:00-24:00"]},
]
# The features that a random shop can have.
PARTS = ("parallel", "skips", "setups", "shifts", "machine_shifts", "holidays", "down")
MACHINE_PARTS = ("unrelated", "allowed", "lags", "min_run", "set_for", "machine_setups", "dated")
ALL_PARTS = PARTS + MACHINE_PARTS


@cache
def open_minutes(calendar, start, days):
    """Return whether a machine is open in each minute of the first ``days`` days."""
    minutes = np.full(days * 1440, start is None)
    for offset in range(-1, days + 1) if start else ():
        day = start.date() + timedelta(days=offset)
        midnight = offset * 1440 - start.hour * 60 - start.minute
        for since, until in shifts_on(calendar, day):
            minutes[max(midnight + since, 0) : max(midnight + until, 0)] = True
    for since, until in calendar.down:
        minutes[int(since) : int(until)] = False
    return minutes.tobytes()


def is_open(calendar, start, minute):
    """Return whether a machine with this calendar is open from this minute to the next."""
    return open_minutes(calendar, start, days_beyond(minute))[minute]


def days_beyond(minute):
    """Return a number of days that covers a minute. There are few such, so the cache is small."""
    return 16 << (int(minute) // (16 * 1440)).bit_length()


def shifts_on(calendar, day):
    """Return the shifts that begin on a day, in minutes since its midnight."""
    if day in dict(calendar.dated):
        return dict(calendar.dated)[day]
    if calendar.shifts is None:
        return [(0, 1440)]
    if day in calendar.holidays:
        return []
    midnight = 1440 * day.weekday()
    return [(a - midnight, b - midnight) for a, b in calendar.shifts if a // 1440 == day.weekday()]


@cache
def longest_regular_period(calendar):
    """Return the most minutes for which a calendar stays open in two regular weeks."""
    regular = calendar._replace(holidays=(), down=(), dated=())
    return max(map(len, open_minutes(regular, datetime(2027, 1, 4), 14).split(b"\0")))


def end_of_work(instance, machine, minute, work):
    """Return when a machine that starts at ``minute`` has been open for ``work`` minutes."""
    while work:
        minutes = open_minutes(
            instance.shop.calendars[machine], instance.start, days_beyond(minute)
        )
        while work and minute < len(minutes):
            work -= minutes[minute]
            minute += 1
    return minute


def time_on(instance, job, machine):
    """Return a job's time on a machine, or None if it cannot use the machine."""
    shop = instance.shop
    stage = shop.machine_stages[machine]
    time = instance.times[job, stage]
    if shop.machine_times is not None:
        time = shop.machine_times[job, machine]
    if instance.skips[job, stage] or math.isnan(time):
        return None
    run = min(time, shop.machines[machine].min_run)
    return None if run and run > longest_regular_period(shop.calendars[machine]) else int(time)


def usable_machines(instance, job, stage):
    machines = instance.shop.machine_indices[stage]
    return [machine for machine in machines if time_on(instance, job, machine) is not None]


def lag_after(instance, job, machine):
    return 0 if instance.shop.lags is None else int(instance.shop.lags[job, machine])


def timed_operation(instance, job, machine, previous_job, free, arrival):
    """Return (machine, setup, start, end) of a job that follows ``previous_job``, if any."""
    shop = instance.shop
    _, _, min_run, before, table = shop.machines[machine]
    if previous_job is not None:
        before = instance.kinds[previous_job]
    if table is None:
        table = shop.machine_stages[machine]
    setup = 0
    if shop.setups and before is not None:
        setup = int(shop.setups.times[before, instance.kinds[job], table])
    start = max(arrival, end_of_work(instance, machine, free, setup))
    time = time_on(instance, job, machine)
    run = int(min(time, max(min_run, 1)))
    # Move on until the first minutes of work follow each other without a pause.
    while (end_of_run := end_of_work(instance, machine, start, run)) > start + run:
        start = end_of_run - run
    return machine, setup, start, end_of_work(instance, machine, start, time)


def completions_of(instance, operations):
    """Return the completion times by job, for operations that are listed stage by stage."""
    return {
        job: end + lag_after(instance, job, machine)
        for (job, _), (machine, _, _, end) in operations.items()
    }


def scheduled(instance, sequences):
    """Return (machine, setup, start, end) by (job, stage), for a list of jobs per machine."""
    arrival = [*map(int, instance.release)]
    operations = {}
    for machine, jobs in enumerate(sequences):
        previous_job, free = None, 0
        for job in jobs:
            operation = timed_operation(instance, job, machine, previous_job, free, arrival[job])
            operations[job, int(instance.shop.machine_stages[machine])] = operation
            previous_job, free = job, operation[-1]
            arrival[job] = free + lag_after(instance, job, machine)
    return operations


def simulated(instance, order):
    """Return (machine, setup, start, end) by (job, stage), dispatching one stage at a time."""
    arrival = {job: int(instance.release[job]) for job in order}
    operations = {}
    for stage, machines in enumerate(instance.shop.machine_indices):
        jobs = [job for job in order if not instance.skips[job, stage]]
        for job, operation in _simulate_stage(instance, stage, machines, jobs, arrival):
            operations[job, stage] = operation
            arrival[job] = operation[-1] + lag_after(instance, job, operation[0])
    return operations


def _simulate_stage(instance, stage, machines, jobs, arrival):
    """Yield each job with its operation at this stage, as the jobs are dispatched."""
    free = dict.fromkeys(machines, 0)
    last_job = dict.fromkeys(machines)

    def next_job(minute):
        if stage == 0 or not instance.is_hybrid:
            return jobs[0]
        calendars = instance.shop.calendars
        if any(free[m] <= minute and is_open(calendars[m], instance.start, minute) for m in free):
            return next((job for job in jobs if arrival[job] <= minute), None)
        return None

    for minute in count():
        while jobs and (job := next_job(minute)) is not None:
            options = [
                timed_operation(instance, job, m, last_job[m], free[m], arrival[job])
                for m in usable_machines(instance, job, stage)
            ]
            operation = min(options, key=lambda option: (option[-1], free[option[0]]))
            free[operation[0]] = operation[-1]
            last_job[operation[0]] = job
            jobs.remove(job)
            yield job, operation
        if not jobs:
            return


def with_machine_data(instance, machine_times=None, lags=None, **machines):
    """Return the instance with tables by [job, machine], and with fields of its machines."""
    tables = {"machine_times": machine_times, "lags": lags}
    tables = {name: np.array(table, float) for name, table in tables.items() if table}
    return instance.in_shop(replace(instance.shop, **tables).with_machines(**machines))


def random_hybrid_shop(seed, jobs, stages, parts=PARTS, pinned=0):
    """Return a random instance in whole minutes, in a shop with the features in ``parts``.

    Many times are multiples of half an hour, so that work often ends exactly when a shift does.
    """
    rng = np.random.default_rng(seed)
    times = rng.integers(0, 5, (jobs, stages)) * 30 + rng.choice([0, 0, 7], (jobs, stages))
    skips = rng.random(times.shape) < 0.3 * ("skips" in parts)
    skips[np.arange(jobs), rng.integers(0, stages, jobs)] = False
    due = rng.integers(-200, 5000, jobs).astype(float)
    due[1:][rng.random(jobs - 1) < 0.15] = np.inf
    instance = Instance(
        times * ~skips,
        due,
        rng.integers(0, 40, jobs) * 60 * (rng.random(jobs) < 0.4),
        rng.integers(0, 6, jobs),
        skips=skips,
        families=rng.choice([*"rgb"], jobs),
        unit="minutes",
        start=datetime(2027, 3, 17, 5) + timedelta(minutes=30 * int(rng.integers(0, 200))),
    )
    names = instance.machines
    table = {a: {b: int(rng.choice([0, 10, 30])) for b in "rgb"} for a in "rgb"}
    counts = dict(zip(names, rng.integers(1, 4, stages).tolist(), strict=True))
    machine = f"{names[0]} 2" if "parallel" in parts and counts[names[0]] > 1 else names[0]
    since = int(rng.integers(0, 900))
    shop = {
        "parallel": counts,
        "setups": {names[0]: 15, names[-1]: table},
        "shifts": rng.choice(WEEKS),
        "machine_shifts": {machine: "always", names[-1]: rng.choice(WEEKS)},
        "holidays": [date(2027, 3, 19), "2027-03-23"],
        "down": {machine: [[since, since + 400], [600, 660]], names[stages // 2]: 90},
    }
    pin = [instance.jobs[job] for job in rng.permutation(jobs)[:pinned]]
    instance = read_problem(instance, {}, {key: shop[key] for key in shop if key in parts}, pin)
    if set(parts).isdisjoint(MACHINE_PARTS):
        return instance
    return instance.in_shop(_with_machine_parts(rng, instance, parts))


def _with_machine_parts(rng, instance, parts):
    shop = instance.shop
    count = len(shop.machines)
    shape = len(instance.jobs), count
    times = instance.times[:, shop.machine_stages]
    if "unrelated" in parts:
        times = times + rng.choice([0, 0, 30, 97, 400], shape)
    # Each job has one machine per stage that it can use, because no shift is shorter than 4 hours.
    is_safe = np.zeros(shape, bool)
    for job, stage in np.ndindex(instance.times.shape):
        is_safe[job, rng.choice(shop.machine_indices[stage])] = True
    times = np.where(is_safe, np.minimum(times, 240), times)
    if "allowed" in parts:
        times = np.where(is_safe | (rng.random(shape) < 0.5), times, np.nan)
    if "unrelated" in parts or "allowed" in parts:
        shop = replace(shop, machine_times=times)
    if "lags" in parts:
        shop = replace(shop, lags=rng.choice([0.0, 0, 30, 45, 1000], shape))
    if "min_run" in parts:
        shop = shop.with_machines(min_run=rng.choice([0, 30, 61, math.inf, math.inf], count))
    if "set_for" in parts or "machine_setups" in parts:
        # The fourth class has no jobs.
        tables = len(shop.stages) + 2 * ("machine_setups" in parts)
        kinds = np.array(["rgb".index(family) for family in instance.families])
        shop = replace(shop, setups=Setups(kinds, rng.choice([0, 10, 30], (4, 4, tables)), "Any."))
    if "set_for" in parts:
        shop = shop.with_machines(set_for=rng.choice([None, 0, 1, 3], count))
    if "machine_setups" in parts:
        shop = shop.with_machines(setup_table=rng.choice([None, tables - 2, tables - 1], count))
    if "dated" in parts:
        hours = [(), ((360, 720),), ((0, 360), (840, 900)), ((1320, 1800),), ((0, 1440),)]
        days = [date(2027, 3, day) for day in range(16, 25) if rng.random() < 0.5]
        dated = tuple((day, hours[rng.integers(len(hours))]) for day in days)
        shop = shop.with_calendars([calendar._replace(dated=dated) for calendar in shop.calendars])
    return shop
