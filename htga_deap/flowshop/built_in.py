"""Built-in instances: the HTGA paper's example, Taillard's benchmarks, and random instances."""

import re
from dataclasses import replace

import numpy as np

from htga_deap.errors import InputError
from htga_deap.flowshop.decoders import decoder_for
from htga_deap.flowshop.instance import Instance, check_size
from htga_deap.flowshop.shop import Setups
from htga_deap.flowshop.taillard import LONGEST_SETUPS, ruiz_setups, taillard_times

# The built-in names, as messages list them.
NAMES = (
    "paper10, ta001 to ta120 (with setups: ta001-sdst10, -sdst50, -sdst100 or -sdst125), or "
    "random-<jobs>x<machines>-<seed>"
)

# The instance paper10, from Tables 7 and 8 of Yang, Chou and Chang. Each job has five processing
# times and a due date.
PAPER_JOBS = (
    (32, 21, 10, 51, 33, 674),
    (1, 27, 42, 19, 45, 396),
    (61, 87, 66, 23, 58, 431),
    (42, 45, 75, 85, 97, 369),
    (62, 59, 41, 86, 91, 626),
    (61, 24, 24, 81, 85, 597),
    (3, 71, 3, 93, 30, 790),
    (97, 34, 36, 31, 38, 437),
    (26, 20, 85, 75, 17, 656),
    (9, 28, 74, 23, 51, 780),
)
# The exact Pareto front of paper10, as pairs of makespan and maximum tardiness.
PAPER_FRONT = (
    *((681, 197), (691, 136), (702, 123), (710, 120), (713, 106), (716, 90)),
    *((733, 75), (749, 70), (752, 53), (753, 21), (782, 4)),
)


def built_in(name: str) -> Instance | None:
    """Return a built-in instance, or None if there is none of that name.

    Args:
        name: A name such as "paper10", "ta001", "ta001-sdst50" or "random-20x5-1".
    """
    if name == "paper10":
        table = np.array(PAPER_JOBS)
        return Instance(table[:, :-1], table[:, -1], name=name)
    match = re.fullmatch(rf"ta([0-9]{{3}})(?:-({'|'.join(LONGEST_SETUPS)}))?", name)
    if match and 1 <= int(match[1]) <= 120:
        return _taillard_instance(name, int(match[1]), match[2])
    if match := re.fullmatch(r"random-([0-9]{1,9})x([0-9]{1,9})-([0-9]{1,9})", name):
        return _random_instance(name, *map(int, match.groups()))
    return None


def _taillard_instance(name: str, number: int, level: str | None) -> Instance:
    instance = Instance(taillard_times(number), name=name)
    if level is None:
        return instance
    longest = LONGEST_SETUPS[level]
    note = f"Setups are by job, from 1 to {longest}, after Ruiz, Maroto and Alcaraz."
    setups = Setups(np.arange(len(instance.jobs)), ruiz_setups(number, longest), note)
    return instance.in_shop(replace(instance.shop, setups=setups))


def _random_instance(name: str, jobs: int, machines: int, seed: int) -> Instance:
    """Generate an instance by the recipe of the HTGA paper.

    Processing times are from 1 to 99. Each due date is within 100 of the job's completion time in
    one random sequence.
    """
    if not jobs or not machines:
        raise InputError(f"{name} needs at least one job and one machine.")
    check_size(jobs, machines)
    # NumPy promises never to change the stream of RandomState, so a name keeps its data.
    rng = np.random.RandomState(seed)
    times = rng.randint(1, 100, (jobs, machines), dtype=np.int64)
    order = rng.permutation(jobs).astype(np.int64)
    completion = decoder_for(Instance(times)).plan(order).timetable.completion
    return Instance(times, completion + rng.randint(-100, 101, jobs, dtype=np.int64), name=name)
