"""Building a job sequence by a priority rule, which always takes the released job of least cost.

The cost is a linear form of *apparent tardiness cost with setups* (Lee, Bhaskaran and Pinedo 1997).
It grows with a job's work per weight, with its slack, and with the setup that it would need.

No timetable is built. Each stage only has a *clock*, which every job advances by its work there.
The latest clock stands for the current time. A stage's *price* grows with its clock, and a job's
work is summed over the stages at these prices. The rule therefore favours jobs that need little of
the current bottleneck, which keeps the stages evenly loaded.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

from htga_deap.kernels.runtime.bundle import Bundle
from htga_deap.kernels.runtime.jit import inline, inner, kernel
from htga_deap.kernels.runtime.vector import (
    LANES,
    bits,
    entry,
    item,
    load,
    lowest_bit,
    maximum,
    put,
    splat,
    spread,
    store,
    where,
)
from htga_deap.kernels.search.workspace import Array

# The columns of PriorityProblem.jobs after the m amounts of work, as offsets from m.
LATEST_START, INVERSE_WEIGHT = range(2)
# The rows of PriorityProblem.stages.
CLOCK, REMAINING, PRICE = range(3)
# A step compares at most this many jobs. If more are waiting, the steps take turns through them.
MAX_CANDIDATES = 1024


class PriorityRule(NamedTuple):
    """The parameters of the rule. Times are counted in mean jobs on the bottleneck.

    Attributes:
        work: The cost of a job's priced work, divided by its weight.
        refund: The share of a job's mean work over the stages that is not charged. At 1, short
            jobs have no advantage, and only the balance between the stages counts.
        weighting: The exponent of the jobs' weights: 0 ignores them, and 1 applies them.
        slack: The cost of a job's slack, which is the time until its latest start, or zero.
        due: The cost of a job's latest start itself, which also ranks the jobs that are late.
        late: The cost of a job that can no longer be on time.
        setup: The cost of a mean setup.
        lead: A job's latest start is its due date minus this multiple of its time in the shop.
        pace: The factor by which the clocks run faster than the work alone would make them.
        spread: A stage's price is 1/e of the highest if its clock is this far behind.
        foresight: The share of a stage's remaining work that is added to its clock for its price.
    """

    work: float = 1.0
    refund: float = 0.0
    weighting: float = 0.0
    slack: float = 0.0
    due: float = 0.0
    late: float = 0.0
    setup: float = 0.8
    lead: float = 0.8
    pace: float = 1.0
    spread: float = 5.0
    foresight: float = 0.015


@dataclass(frozen=True, eq=False)
class PriorityProblem(Bundle):
    """The data of the rule, and its scratch space. Times are in the unit of ``PriorityRule``.

    Attributes:
        jobs: One row per job: its work at each of the m stages, ``LATEST_START`` and
            ``INVERSE_WEIGHT``. Work is the processing time divided by the stage's capacity.
        release: The release date of each job.
        by_release: The pinned jobs, followed by the others in the order of their release dates.
        pinned: The number of pinned jobs.
        kinds: The setup class of each job.
        setups: The setup times in ticks, ``[class before, class after, table]``.
        setup_tables: The table of each stage.
        setup_work: For each stage, the work that one tick of setup amounts to.
        setup_costs: The setup between two classes over all stages, as a multiple of the mean.
        stages: Each stage's ``CLOCK``, its ``REMAINING`` work and its ``PRICE``.
        last_class: The class of each stage's last job, or -1.
        waiting: The released jobs that are not yet in the sequence. An index into it is a *slot*.
        columns: The rows of ``jobs`` for the waiting jobs, as ``[column, slot]``.
        costs: Scratch space for the costs of 32 slots.
    """

    jobs: Array
    release: Array
    by_release: Array
    pinned: int
    kinds: Array
    setups: Array
    setup_tables: Array
    setup_work: Array
    setup_costs: Array
    stages: Array
    last_class: Array
    waiting: Array
    columns: Array
    costs: Array


@kernel
def sequence_by_priority(problem: PriorityProblem, rule: PriorityRule, order: Array) -> None:
    """Build a sequence by the rule.

    Args:
        problem: The jobs and the shop.
        rule: The parameters of the rule.
        order: Receives the sequence.
    """
    _reset_stages(problem)
    for t in range(problem.pinned):
        order[t] = problem.by_release[t]
        _advance_clocks(problem, rule, order[t])
    released = problem.pinned
    first = 0
    for t in range(problem.pinned, len(order)):
        # Like the shop's first stage, the rule waits for a release only if it has no other job.
        until = max(problem.stages[CLOCK, 0], problem.release[problem.by_release[t]])
        while released < len(order) and problem.release[problem.by_release[released]] <= until:
            _put_in_slot(problem, problem.by_release[released], released - t)
            released += 1
        count = released - t
        first = first + MAX_CANDIDATES if first + MAX_CANDIDATES < count else 0
        stop = min(first + MAX_CANDIDATES, count)
        now = _set_prices(problem, rule)
        previous = order[t - 1] if t else -1
        slot = _cheapest_slot(problem, rule, now, previous, max(stop - MAX_CANDIDATES, 0), stop)
        order[t] = problem.waiting[slot]
        _put_in_slot(problem, problem.waiting[count - 1], slot)
        _advance_clocks(problem, rule, order[t])


@inline
def _reset_stages(problem: PriorityProblem) -> None:
    for k in range(len(problem.last_class)):
        problem.last_class[k] = -1
        problem.stages[CLOCK, k] = problem.stages[REMAINING, k] = 0
        for job in range(len(problem.jobs)):
            problem.stages[REMAINING, k] += problem.jobs[job, k]


@inner
def _put_in_slot(problem: PriorityProblem, job: int, slot: int) -> None:
    problem.waiting[slot] = job
    for column in range(len(problem.columns)):
        problem.columns[column, slot] = problem.jobs[job, column]


@inner
def _advance_clocks(problem: PriorityProblem, rule: PriorityRule, job: int) -> None:
    """Add a job's work and setups to the stages that it visits."""
    stages = problem.stages
    kind = problem.kinds[job]
    for k in range(len(problem.last_class)):
        work = problem.jobs[job, k]
        stages[REMAINING, k] -= work
        stages[CLOCK, k] = max(stages[CLOCK, k], problem.release[job])
        if not work:
            continue
        if problem.last_class[k] >= 0:
            setup = problem.setups[problem.last_class[k], kind, problem.setup_tables[k]]
            work += setup * problem.setup_work[k]
        stages[CLOCK, k] += rule.pace * work
        problem.last_class[k] = kind


@inline
def _set_prices(problem: PriorityProblem, rule: PriorityRule) -> float:
    """Set the cost of a unit of work at each stage, and return the latest clock."""
    stages = problem.stages
    m = len(problem.last_class)
    now = highest = -math.inf
    for k in range(m):
        stages[PRICE, k] = stages[CLOCK, k] + rule.foresight * stages[REMAINING, k]
        now = max(now, stages[CLOCK, k])
        highest = max(highest, stages[PRICE, k])
    total = 0.0
    for k in range(m):
        stages[PRICE, k] = math.exp((stages[PRICE, k] - highest) / rule.spread)
        total += stages[PRICE, k]
    for k in range(m):
        stages[PRICE, k] = rule.work * (stages[PRICE, k] / total - rule.refund / m)
    return now


@inline
def _cheapest_slot(
    problem: PriorityProblem, rule: PriorityRule, now: float, previous: int, first: int, stop: int
) -> int:
    """Return the slot in ``range(first, stop)`` whose job costs least after ``previous``."""
    m = len(problem.last_class)
    columns = problem.columns
    costs = problem.costs
    has_setup = previous >= 0 and len(problem.setup_costs) > 1
    zero = splat(costs, 0)
    cheapest = first
    least = math.inf
    for block in range(first, stop, LANES):
        lane_count = min(LANES, stop - block)
        cost = zero
        for k in range(m):
            cost = cost + spread(problem.stages, (PRICE, k)) * load(columns, (k, block))
        cost = cost * load(columns, (m + INVERSE_WEIGHT, block))
        slack = load(columns, (m + LATEST_START, block)) - splat(costs, now)
        cost = cost + splat(costs, rule.slack) * maximum(slack, zero)
        cost = cost + splat(costs, rule.due) * slack
        cost = cost + where(slack < zero, splat(costs, rule.late), zero)
        if has_setup:
            _gather_setup_costs(problem, problem.kinds[previous], block, lane_count)
            cost = cost + splat(costs, rule.setup) * load(costs, (0,))
        store(costs, (0,), cost)
        cheaper = bits(cost < splat(costs, least)) & ((1 << lane_count) - 1)
        while cheaper:
            cheapest = block + lowest_bit(cheaper)
            least = costs[cheapest - block]
            cheaper &= bits(cost < splat(costs, least))
    return cheapest


@inline
def _gather_setup_costs(problem: PriorityProblem, before: int, block: int, count: int) -> None:
    """Write to ``problem.costs`` the setups from class ``before`` to the jobs in a block."""
    for lane in range(count):
        kind = item(problem.kinds, (item(problem.waiting, (block + lane,)),))
        put(problem.costs, (lane,), entry(problem.setup_costs, (before, kind)))
