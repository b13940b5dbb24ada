"""A minute-by-minute simulation of hybrid flow shops with calendars, and random such shops."""

from datetime import date, datetime, timedelta
from functools import cache
from itertools import count

import numpy as np

from htga_deap import Instance
from htga_deap.readers.shop.problem import read_problem

WEEKS = [
    {"Mon-Fri": ["06:00-14:00"]},
    {"Mon-Fri": ["06:00-10:00", "10:30-14:00", "14:00-22:00"], "Sat": ["06:00-12:00"]},
    {"Thu-Mon": ["22:00-06:00"]},
    {"Mon-Sun": ["00:00-24:00"]},
]
# The features that a random shop can have.
PARTS = ("parallel", "skips", "setups", "shifts", "machine_shifts", "holidays", "down")


@cache
def is_open(calendar, start, minute):
    """Return whether a machine with this calendar is open from this minute to the next."""
    if any(since <= minute < until for since, until in calendar.down):
        return False
    if calendar.shifts is None or start is None:
        return True
    now = start + timedelta(minutes=minute)
    for day in now.date(), now.date() - timedelta(days=1):
        monday = datetime.combine(day - timedelta(days=day.weekday()), datetime.min.time())
        into_the_week = (now - monday) / timedelta(minutes=1)
        for since, until in calendar.shifts:
            begins_that_day = since // 1440 == day.weekday()
            if begins_that_day and day not in calendar.holidays and since <= into_the_week < until:
                return True
    return False


def end_of_work(instance, machine, minute, work):
    """Return when a machine that starts at ``minute`` has been open for ``work`` minutes."""
    while work:
        work -= is_open(instance.shop.calendars[machine], instance.start, minute)
        minute += 1
    return minute


def simulated(instance, order):
    """Return (machine, setup, start, end) by (job, stage), simulating one stage at a time."""
    arrival = {job: int(instance.release[job]) for job in order}
    operations = {}
    for stage, machines in enumerate(instance.shop.machine_indices):
        jobs = [job for job in order if not instance.skips[job, stage]]
        for job, operation in _simulate_stage(instance, stage, machines, jobs, arrival):
            operations[job, stage] = operation
            arrival[job] = operation[-1]
    return operations


def _simulate_stage(instance, stage, machines, jobs, arrival):
    """Yield each job with its operation at this stage, as the jobs are dispatched."""
    free = dict.fromkeys(machines, 0)
    last_job = {}

    def operation_on(machine, job):
        setup = 0
        if machine in last_job:
            before, after = instance.kinds[[last_job[machine], job]]
            setup = int(instance.setups[before, after, stage])
        start = max(arrival[job], end_of_work(instance, machine, free[machine], setup))
        time = int(instance.times[job, stage])
        if time:
            start = end_of_work(instance, machine, start, 1) - 1
        return machine, setup, start, end_of_work(instance, machine, start, time)

    def next_job(minute):
        if stage == 0 or not instance.is_hybrid:
            return jobs[0]
        calendars = instance.shop.calendars
        if any(free[m] <= minute and is_open(calendars[m], instance.start, minute) for m in free):
            return next((job for job in jobs if arrival[job] <= minute), None)
        return None

    for minute in count():
        while jobs and (job := next_job(minute)) is not None:
            options = [operation_on(machine, job) for machine in machines]
            operation = min(options, key=lambda option: (option[-1], free[option[0]]))
            free[operation[0]] = operation[-1]
            last_job[operation[0]] = job
            jobs.remove(job)
            yield job, operation
        if not jobs:
            return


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
    return read_problem(instance, {}, {key: shop[key] for key in shop if key in parts}, pin)
