"""The fitted constants of the preset ``tuned``, and the formulas that use them.

They were fitted on generated instances, none of which belongs to a benchmark. To fit one again,
compare candidate values with ``benchmarks/fit.py``::

    python benchmarks/fit.py SEARCH_EFFORT 400000 750000 1500000
    python benchmarks/fit.py FLOWTIME_GUIDE.delay 0.6 0.78 1 --objectives total_flowtime

The package's docstring defines the terms, such as *search*, *effort*, *extreme*, *floor*, *unit*,
*guide* and the three beams.
"""

import math
from typing import NamedTuple, TypeVar

import numpy as np

from htga_deap.flowshop.flows import BUFFERED
from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.objectives import DUE_DATES, MAKESPAN, BuiltInObjective
from htga_deap.kernels.hybrid.priority_rule import MAX_CANDIDATES, PriorityRule
from htga_deap.protocols import Run

# The first population
# --------------------

# Greedy insertion is expensive on many jobs, so both the number of sequences that it builds and
# their total effort are limited.
MAX_CONSTRUCTIONS = 7
CONSTRUCTION_EFFORT = 0.3e9
# Trying one position costs only this share of an evaluation, because partial sequences are shorter.
POSITION_EFFORT_SHARE = 0.25
# It costs at least this effort for each machine.
MIN_POSITION_EFFORT_PER_MACHINE = 0.5


def constructions(run: Run) -> int:
    """Return how many sequences of the ``run``'s first population to build by greedy insertion."""
    n, m = run.instance.times.shape
    if not run.capabilities.insertion:  # simulated annealing gains more in the same time
        return 0
    per_position = max(
        run.evaluator.nanoseconds * POSITION_EFFORT_SHARE, m * MIN_POSITION_EFFORT_PER_MACHINE
    )
    return min(int(CONSTRUCTION_EFFORT / (n * n * per_position)), MAX_CONSTRUCTIONS)


# Shops that need dispatching start from a priority rule instead. Each objective's parameters begin
# at these values.
TARDINESS_RULE = PriorityRule(slack=0.04)
PRIORITY_RULES = {
    "makespan": PriorityRule(refund=1, setup=3, foresight=0.3),
    "max_tardiness": PriorityRule(refund=0.8, due=0.12, setup=1.5),
    "total_tardiness": TARDINESS_RULE,
    "weighted_tardiness": TARDINESS_RULE._replace(weighting=1),
    "tardy_jobs": TARDINESS_RULE._replace(late=6, lead=2),
    "total_flowtime": PriorityRule(setup=0.25),
    "weighted_flowtime": PriorityRule(setup=0.25, weighting=1),
    "total_earliness": PriorityRule(work=-1, due=0.1, setup=-0.2),
    "total_setup_time": PriorityRule(refund=1, setup=30),
}
# A trial varies this share of the parameters, by factors whose logarithms have these standard
# deviations.
VARIED_SHARE = 0.5
PRIORITY_SIGMAS = PriorityRule(
    work=0,
    refund=0.15,
    weighting=0.2,
    slack=0.7,
    due=0.7,
    late=0.7,
    setup=0.7,
    lead=0.5,
    pace=0.03,
    spread=0.8,
    foresight=1.2,
)
# The limits on the trials for each objective, and on the effort of all trials.
MAX_PRIORITY_TRIALS = 40
PRIORITY_EFFORT = 0.08e9
# For a front, this share of the sequences comes from mixtures of the objectives' parameters.
COMPROMISE_SHARE = 0.15
# The effort of rating one job in one step of the rule, and the further effort for each stage.
CANDIDATE_EFFORT, CANDIDATE_EFFORT_PER_STAGE = 3, 0.2
# The effort of pricing and of dispatching one operation.
OPERATION_EFFORT = 50
# The rule divides by a job's weight, so it raises smaller ones to this share of the mean.
MIN_RELATIVE_WEIGHT = 1e-3


def priority_rule(instance: Instance, objective: str) -> PriorityRule:
    """Return the first parameters to try for an objective, which may be user-defined.

    Args:
        instance: The jobs, in their shop.
        objective: The objective's name.
    """
    default = "total_tardiness" if instance.has_due_dates else "total_flowtime"
    return PRIORITY_RULES.get(objective, PRIORITY_RULES[default])


def priority_trials(run: Run) -> tuple[int, int]:
    """Return how many variations and how many mixtures of priority rules the ``run`` tries."""
    n, m = run.instance.times.shape
    rating = min(n / 2, MAX_CANDIDATES) * (CANDIDATE_EFFORT + CANDIDATE_EFFORT_PER_STAGE * m)
    affordable = int(PRIORITY_EFFORT / (n * (rating + OPERATION_EFFORT * m)))
    count = min(affordable, MAX_PRIORITY_TRIALS * len(run.objectives))
    mixtures = int(COMPROMISE_SHARE * count) if len(run.objectives) > 1 else 0
    return count - mixtures, mixtures


# Where searches start, and in which direction they go
# ----------------------------------------------------

# The probability of choosing a parent beside a gap in the front, where new points add most.
GAP_PARENT_PROBABILITY = 0.6
# The probability of replacing that parent by the best point in its direction. Always doing so
# would neglect the non-convex parts of the front.
BEST_PARENT_PROBABILITY = 0.25
# The second parent is at most this many points away on the front, so that the two are similar.
MAX_PARTNER_DISTANCE = 3
# The front's slope is measured over this many points to each side, which smooths it.
SLOPE_RADIUS = 2
# This is added to each objective's share of a direction, so that none is ignored.
MIN_WEIGHT_SHARE = 0.02
# The same for a direction towards an extreme, where the other objectives only break ties.
TIE_BREAK_SHARE = 0.002
# A direction in which one objective has more than this share aims at that objective's extreme.
EXTREME_SHARE = 0.99
# A search that fills a gap multiplies the held objective's weight by this, to stay near its floor.
HELD_WEIGHT_FACTOR = 2.5
# The probability of holding it in the gap on the better side of the start, not the worse side.
BETTER_GAP_PROBABILITY = 0.6

# Iterated greedy search
# ----------------------

# The effort of one search at the reference values below. It is multiplied by
# (actual / reference) ** exponent for each of them. Searches are longer on more jobs, later in the
# run, and when fewer points of the front share the time.
SEARCH_EFFORT = 750_000
REFERENCE_JOBS, JOBS_EXPONENT = 50, 1.5
REFERENCE_GENERATION, GENERATION_EXPONENT = 30, 0.25
REFERENCE_FRONT_SIZE, FRONT_SIZE_EXPONENT = 60, -0.7
# Each search draws its own temperature. This is the ratio of the highest to the lowest.
TEMPERATURE_SPREAD = 2
# The temperature is multiplied by this after a beam, whose result needs only small repairs.
TEMPERATURE_AFTER_BEAM = 0.5
# Removing and reinserting a single job would only repeat the descent.
MIN_REMOVED_JOBS = 2


class IteratedGreedyParams(NamedTuple):
    """The parameters of a search that depend on the kind of shop.

    Attributes:
        effort_factor: Multiplies the effort of a search.
        removed_factor: Multiplies the number of jobs that an iteration removes.
        max_segment: The maximum number of jobs that a path beam rebuilds.
        max_effort: The maximum effort of a search.
        temperature_factor: Multiplies the temperature.
    """

    effort_factor: float = 1
    removed_factor: int = 1
    max_segment: int = 150
    max_effort: float = 25e6
    temperature_factor: float = 1


DEFAULT_PARAMS = IteratedGreedyParams()
# With setups, blocking or no-wait, shorter searches that remove more jobs do better.
CONSTRAINED_PARAMS = IteratedGreedyParams(effort_factor=0.5, removed_factor=2, max_segment=300)
# Simulated annealing does best in one long search, but a front needs many searches to cover it.
ANNEALING_PARAMS = IteratedGreedyParams(effort_factor=400, max_effort=1e9, temperature_factor=0.45)
FRONT_ANNEALING_PARAMS = IteratedGreedyParams(
    effort_factor=3, max_effort=80e6, temperature_factor=0.4
)


def search_params(run: Run) -> IteratedGreedyParams:
    """Return the parameters that suit the ``run``'s shop and its number of objectives."""
    shop = run.instance.shop
    if not run.capabilities.insertion:
        return ANNEALING_PARAMS if len(run.objectives) == 1 else FRONT_ANNEALING_PARAMS
    return CONSTRAINED_PARAMS if shop.setups or shop.flow != BUFFERED else DEFAULT_PARAMS


def search_effort(run: Run) -> float:
    """Return the effort of one search in the ``run``'s current generation."""
    for_jobs = (len(run.instance.jobs) / REFERENCE_JOBS) ** JOBS_EXPONENT
    for_age = ((run.generation + 1) / REFERENCE_GENERATION) ** GENERATION_EXPONENT
    for_front = (max(len(run.front), 1) / REFERENCE_FRONT_SIZE) ** FRONT_SIZE_EXPONENT
    params = search_params(run)
    effort = params.effort_factor * SEARCH_EFFORT * for_jobs * for_age * for_front
    return min(effort, params.max_effort)


def affordable_insertions(effort: float, run: Run) -> int:
    """Return how many jobs the ``run`` can insert at their best positions with this ``effort``."""
    return int(effort / (run.evaluator.nanoseconds * len(run.instance.jobs)))


# When beams run, and how wide they are
# -------------------------------------

# The default of the setting local_search.beam. The shares below hold at this value.
DEFAULT_BEAM = 0.35
# Path beams and sum beams need this many unpinned jobs. Iterated greedy is enough for fewer.
MIN_BEAM_JOBS = 15
# Beams keep growing during a run, so their effort and their memory need limits.
MAX_BEAM_EFFORT = 15e9
MAX_BEAM_BYTES = 120e6
# A beam's setup table grows with the square of the segment's length, which this therefore limits.
MAX_SETUP_CELLS = 6_000_000


class BeamGrowth(NamedTuple):
    """How much effort one kind of beam gets.

    The length of the run is not known in advance, so the beams start narrow and grow wider, as in
    iterative beam search.

    Attributes:
        share: The effort of these beams, as a multiple of the effort of the searches.
        rate: The next beam's effort, as a share of the effort of all earlier ones.
    """

    share: float
    rate: float


# An extreme gets a few beams that widen quickly. The interior of the front has many points to
# improve, so it gets many beams that widen slowly.
SUM_EXTREME_GROWTH = BeamGrowth(share=4, rate=0.4)
INTERIOR_GROWTH = BeamGrowth(share=2, rate=0.01)
MAKESPAN_GROWTH = BeamGrowth(share=2, rate=0.5)
MAX_TARDINESS_GROWTH = BeamGrowth(share=0.1, rate=0.5)
# Without buffers the bidirectional beam's bound is weak, so it gets little effort.
UNBUFFERED_GROWTH = BeamGrowth(share=0.03, rate=0.5)


def bidirectional_growth(instance: Instance, objective: str) -> BeamGrowth:
    """Return the growth of the bidirectional beams for this ``instance`` and ``objective``."""
    if instance.shop.flow != BUFFERED:
        return UNBUFFERED_GROWTH
    return MAKESPAN_GROWTH if objective == "makespan" else MAX_TARDINESS_GROWTH


# The effort of a path beam or a tour search, as a multiple of the effort of a search.
PATH_BEAM_EFFORT = 2.5
# With few machines, idle time is a poor guide. So the number of path beams per search is
# proportional to (machines / reference) ** exponent, up to a maximum number of machines.
REFERENCE_MACHINES, MACHINES_EXPONENT, MAX_COUNTED_MACHINES = 20, 1.7, 25
# Searches for the best makespan get this many times as many path beams.
MAKESPAN_BEAM_FACTOR = 2


def path_beams_per_search(instance: Instance, for_makespan: bool) -> float:
    """Return the mean number of path beams per search.

    Args:
        instance: The jobs, in their shop.
        for_makespan: Whether the search aims at the makespan's extreme.
    """
    machines = min(len(instance.machines), MAX_COUNTED_MACHINES)
    share = DEFAULT_BEAM * (machines / REFERENCE_MACHINES) ** MACHINES_EXPONENT
    return share * MAKESPAN_BEAM_FACTOR if for_makespan else share


# A model of a beam's running time, which turns an effort into a width. A node of a path beam costs
# CELL_EFFORT for each job and machine, and its overhead counts as extra jobs and machines.
CELL_EFFORT = 0.21
OVERHEAD_JOBS, OVERHEAD_MACHINES = 30, 4
# The effort of a node in the other two beams, as a multiple of that.
BIDIRECTIONAL_NODE_FACTOR = 2
SUM_NODE_FACTOR = 1.3
# Before a sum beam starts, it spends this effort on the price of each job at each position.
PRICING_EFFORT = 60
# A sum beam's segment is shortened until the effort pays for this width.
MIN_SUM_BEAM_WIDTH = 4


def node_effort(length: int, m: int) -> float:
    """Return the effort of a path beam's node, for a segment's ``length`` and ``m`` machines."""
    return CELL_EFFORT * (length + OVERHEAD_JOBS) * (m + OVERHEAD_MACHINES)


def max_sum_segment(effort: float, m: int) -> int:
    """Return the longest segment that a sum beam rebuilds with this ``effort`` on ``m`` machines.

    The effort grows with the square of the length: each job is considered at each position.
    """
    searching = MIN_SUM_BEAM_WIDTH * SUM_NODE_FACTOR * CELL_EFFORT * (m + OVERHEAD_MACHINES)
    return max(int(math.sqrt(effort / (PRICING_EFFORT + searching))), MIN_BEAM_JOBS)


# The segments that beams rebuild
# -------------------------------

# The probability that a sum beam takes the longest segment that its effort allows. Otherwise it
# takes a share of that length from this range, and is wider in return.
FULL_SEGMENT_PROBABILITY = 0.3
MIN_SEGMENT_SHARE, MAX_SEGMENT_SHARE = 0.2, 0.8
# At an extreme, a sum beam always takes the longest segment until it can be this wide.
WIDTH_FOR_SHORTER_SEGMENTS = 500
# A path beam puts off the jobs that fit worst, so the positions that it fills last are its weakest.
# At the end of the sequence towards which it builds, some jobs therefore stay in place: at least
# this many, and at random up to this share of all jobs besides.
MIN_KEPT_AT_FINISH = 2
MAX_KEPT_SHARE_AT_FINISH = 0.5
# At the end from which it starts, up to this share of the other jobs stay in place.
MAX_KEPT_SHARE_AT_START = 0.4
# The jobs that stay in place always leave a segment of at least this length.
MIN_SEGMENT = 5

# Tour search, for the makespan of a no-wait shop
# -----------------------------------------------

# A kick perturbs the tour at random, and a descent follows. This is the effort of both together.
KICK_EFFORT = 1700
# The random numbers for all kicks are drawn in advance, so this limits their memory.
MAX_KICKS = 100_000
# A move only tries this many of a job's cheapest successors.
NEAREST_SUCCESSORS = 12
# A kick moves segments of at most this many jobs, which keeps the repair local.
MAX_KICK_SEGMENT = 20
# The temperature at which a worse tour is accepted, in mean processing times.
TOUR_TEMPERATURE = 0.03
# A job's cheapest successors are chosen by reduced costs: the costs minus the dual prices of the
# assignment problem, which Sinkhorn scaling approximates. These are its temperature, in mean
# processing times, and its number of iterations. A lower temperature is more exact, but converges
# more slowly.
SINKHORN_TEMPERATURE = 0.06
SINKHORN_ITERATIONS = 200

# The guides by which beams rank their nodes
# ------------------------------------------

# Every guide has a *bottleneck penalty* for machines that threaten to finish last. In a path beam,
# a machine's *bound* is the time at which it is free plus its remaining work. The level's *best
# bound* is the largest machine bound of the node where that is smallest. The penalty sums the
# squared amounts by which a node's machine bounds exceed the best bound minus a margin, the
# *slack*.

# No single guide suits every instance, and the same guide would find the same sequence again. So
# each beam multiplies its guide's parameters by random factors, whose logarithms have these
# standard deviations. The first is for path beams and bidirectional beams.
PATH_GUIDE_SIGMA = 0.3
SUM_GUIDE_SIGMA = 0.12
# A sum guide moves this share of the way towards a variation that beat all recent ones, and as far
# away from one that lost to them all.
ADAPTATION_RATE = 0.3
# This many variations count as recent. Older ones come from narrower beams, and compare badly.
ADAPTATION_WINDOW = 8
# The limit on the logarithm of an adapted factor, so that noise cannot carry a guide far away.
MAX_LOG_FACTOR = 1.5
# This is added to each machine's weight in a path beam, so that the last machine's is not zero.
MIN_MACHINE_WEIGHT = 0.005
# A path beam's slack, in units, when no jobs remain. It is positive because the penalty is divided
# by the slack.
MIN_SLACK = 0.7


class PathGuide(NamedTuple):
    """The parameters of a path beam's guide. The weight of idle time is 1.

    Attributes:
        reward: The reward for scheduling a job, as a share of its mean processing time. It favours
            long jobs, which are hard to fit in later.
        taper: The exponent with which the weight of idle time falls from the first machine to the
            last.
        bound: The weight of the node's lower bound at the last levels. It is less at earlier ones.
        penalty: The weight of the bottleneck penalty.
        slack: How far below the best bound the penalty starts. It is in units, and is multiplied
            by the square root of the number of remaining jobs.
    """

    reward: float
    taper: float
    bound: float
    penalty: float
    slack: float


PATH_GUIDE = PathGuide(reward=0.42, taper=1.5, bound=0.55, penalty=1.2, slack=0.5)
# Without buffers, idle time on any machine adds to the makespan, and no single machine decides it.
UNBUFFERED_PATH_GUIDE = PathGuide(reward=0.3, taper=0.4, bound=0.03, penalty=1.5, slack=7)


def path_guide(instance: Instance) -> PathGuide:
    """Return the path beam's guide for the ``instance``'s shop."""
    return PATH_GUIDE if instance.shop.flow == BUFFERED else UNBUFFERED_PATH_GUIDE


class BidirectionalGuide(NamedTuple):
    """The parameters of a bidirectional beam's guide. *Progress* is the share of jobs scheduled.

    Attributes:
        reward: As in ``PathGuide``.
        taper: The rate at which the weight of idle time falls exponentially along the machines.
        bound: The weight of the lower bound.
        bound_decay: That weight is divided by the progress to this power.
        idle: The weight of idle time.
        relative_idle: The weight of idle time as a share of the elapsed time, at each end of the
            sequence.
        relative_idle_decay: That weight is multiplied by (1 - progress) to this power.
        time_offset: The units added to the elapsed time, which may be close to zero.
        penalty: The weight of the bottleneck penalty.
        penalty_growth: That weight is multiplied by the progress to this power.
        slack: As in ``PathGuide``.
    """

    reward: float = 0.5
    taper: float = 0.82
    bound: float = 1.2
    bound_decay: float = 0.28
    idle: float = 0.6
    relative_idle: float = 0.22
    relative_idle_decay: float = 0.67
    time_offset: float = 0.7
    penalty: float = 1.44
    penalty_growth: float = 0.19
    slack: float = 0.22


BIDIRECTIONAL_GUIDE = BidirectionalGuide()

# A position's completion time changes when the jobs are rearranged. So its costs are averaged over
# this many units to either side, and sampled at these shares of that distance.
SMOOTHING_RADIUS = 4.0
SMOOTHING_SAMPLES = (-1, -1 / 3, 1 / 3, 1)
# An objective that is a maximum is charged from this many units below its current value, so that
# there is something to gain by improving it.
EXPECTED_GAIN = 1.0
# Waiting for a release absorbs earlier delays. This many units of waiting leave 1/e of a delay.
DELAY_ABSORPTION = 12
# A position's price is set by the jobs around it, up to this share of the segment away.
PRICING_RADIUS = 0.2
# The number of remaining jobs at which SumGuide.remaining and SumGuide.slack apply unchanged.
REFERENCE_REMAINING_JOBS = 100


class SumGuide(NamedTuple):
    """The parameters of a sum beam's guide. The defaults are those for flowtime.

    Its bottleneck penalty uses lags in place of machine bounds. A machine's *lag* is the time at
    which it is free, plus a share of its remaining work, minus its normal distance behind the first
    machine.

    Checkpoints store an adapted factor for each parameter, in this order.

    Attributes:
        delay: The share of the estimated price of a delay that is charged.
        taper: How much more of that price falls on the first machines.
        last_machine: How much more of it falls on the last machine.
        load: How much more of it falls on machines with more remaining work.
        penalty: The weight of the bottleneck penalty.
        remaining: The share of a machine's remaining work that counts towards its lag.
        remaining_decay: The exponent with which that share falls as more jobs remain.
        slack: How far below the best lag the penalty starts, in units.
        slack_growth: The exponent with which the slack grows as more jobs remain.
        spacing: How far a machine normally runs behind the previous one, in mean processing times.
        extra_spacing: Further spacing, times the square root of the remaining jobs per machine.
        lookahead: How far an unscheduled job is priced at its best later position (1), rather
            than at the next position (0).
        work: The weight, in a job's price, of the delay that its processing times will cause.
        length: The share of a job's above-average processing time by which it completes later.
        unevenness: The weight, in a job's price, of the standard deviation of its times.
    """

    delay: float = 0.78
    taper: float = 0.25
    last_machine: float = 0.4
    load: float = 0.55
    penalty: float = 0.39
    remaining: float = 0.16
    remaining_decay: float = 0.35
    slack: float = 3.8
    slack_growth: float = 0.55
    spacing: float = 1.58
    extra_spacing: float = 0.04
    lookahead: float = 0.52
    work: float = 1.06
    length: float = 0.33
    unevenness: float = 0.11


FLOWTIME_GUIDE = SumGuide()
TARDINESS_GUIDE = SumGuide(
    delay=0.66,
    taper=0.42,
    last_machine=0.66,
    load=0.47,
    penalty=0.96,
    remaining=0.22,
    remaining_decay=0.77,
    slack=2.4,
    slack_growth=0.48,
    spacing=1.24,
    extra_spacing=0.18,
    lookahead=0.9,
    work=1.03,
    length=0.46,
    unevenness=0.25,
)
TARDY_JOBS_GUIDE = TARDINESS_GUIDE._replace(delay=0.8, last_machine=1.2, lookahead=0.45, length=0.2)
MAKESPAN_GUIDE = SumGuide(
    delay=0.94,
    taper=0.69,
    last_machine=1.38,
    load=0.7,
    penalty=1.95,
    remaining=1.1,
    remaining_decay=0,
    slack=11,
    slack_growth=0.5,
    spacing=0.95,
    extra_spacing=0.07,
    lookahead=0,
    work=0.63,
    length=0.43,
    unevenness=0.08,
)


class UnbufferedChanges(NamedTuple):
    """How every sum guide changes without buffers, where a delay on one machine holds up all.

    The last three fields adjust the ``SumGuide`` parameter that they name. The others replace it.
    """

    taper: float = -0.1
    last_machine: float = 0
    penalty: float = 0.33
    spacing: float = 1.1
    work: float = 0.85
    unevenness: float = 0.3
    remaining_decrease: float = 0.1
    length_decrease: float = 0.15
    lookahead_factor: float = 1.2


UNBUFFERED_CHANGES = UnbufferedChanges()


def sum_guide(instance: Instance, objective: BuiltInObjective) -> SumGuide:
    """Return the sum beam's guide for one ``objective`` in the ``instance``'s shop."""
    if objective is MAKESPAN:
        guide = MAKESPAN_GUIDE
    elif objective.needs is DUE_DATES:
        guide = TARDINESS_GUIDE if objective.is_time else TARDY_JOBS_GUIDE
    else:
        guide = FLOWTIME_GUIDE
    if instance.shop.flow == BUFFERED:
        return guide
    changes = UNBUFFERED_CHANGES
    return guide._replace(
        **{name: value for name, value in changes._asdict().items() if name in guide._fields},
        remaining=guide.remaining - changes.remaining_decrease,
        length=guide.length - changes.length_decrease,
        lookahead=guide.lookahead * changes.lookahead_factor,
    )


Guide = TypeVar("Guide", PathGuide, BidirectionalGuide)


def perturbed(guide: Guide, rng: np.random.Generator) -> Guide:
    """Return the ``guide`` with each parameter multiplied by a log-normal factor from ``rng``."""
    return type(guide)(*(value * math.exp(PATH_GUIDE_SIGMA * rng.normal()) for value in guide))


# Annealing with encoding=operations (see ``annealing.py``)
# ---------------------------------------------------------

# The first and the last temperature of a chain, as multiples of the typical change that one move
# makes. For a sum over the jobs, they are multiplied by (jobs / reference) to the power below.
CHAIN_FIRST_TEMPERATURE = 0.2
CHAIN_LAST_TEMPERATURE = 0.015
SUM_REFERENCE_JOBS, SUM_TEMPERATURE_EXPONENT = 25, 0.2
# With setups, moves cost more. The first temperature is multiplied by 1 + SETUP_INCREASE x (mean
# setup / mean time per machine), but by at most 1 + MAX_SETUP_INCREASE. The last temperature is
# multiplied by the square root of that factor.
SETUP_INCREASE, MAX_SETUP_INCREASE = 4, 1
# A chain that starts from a well searched job sequence multiplies its two temperatures by these.
# It begins colder, so that it stays near that sequence.
FIRST_FACTOR_AFTER_ORDERS, LAST_FACTOR_AFTER_ORDERS = 0.22, 1.35
# A chain with fewer moves per operation than this is too short for those temperatures. They are
# then multiplied by (its moves per operation / LONG_CHAIN_MOVES) ** SHORT_CHAIN_EXPONENT.
LONG_CHAIN_MOVES, SHORT_CHAIN_EXPONENT = 6000, 0.75
# A *full round* has this many moves per objective, times jobs^3 x stages. Several such rounds do
# better than a longer one.
FULL_ROUND_MOVES = 100
# Without a time limit, the first round has this many moves per objective and operation.
FIRST_ROUND_MOVES = 300
# The share of a round in which job sequences are searched grows by this per job, up to a limit.
ORDERS_SHARE_PER_JOB, MAX_ORDERS_SHARE = 0.01, 0.8
# After a full round, each chain begins hotter by a random factor up to this, so that it does not
# return to the same local optimum.
MAX_RESTART_FACTOR = 8
# After a full round, a shop with fast scans starts each chain from a new job sequence. That gets
# this many evaluations of iterated greedy per move of the chain, with these two settings.
RESTART_EVALUATIONS, RESTART_REMOVED_JOBS, RESTART_TEMPERATURE = 0.2, 4, 0.1
# The search with job passing gets this share of the makespan's chain. It removes up to this many
# jobs, has this temperature in units, and needs this effort per operation to insert one job.
PASSING_SHARE = 0.9
PASSING_REMOVED_JOBS, PASSING_TEMPERATURE = 6, 0.04
PASSING_EFFORT_PER_OPERATION = 8
# With several objectives, the chains get this share of the annealing.
EXTREMES_SHARE = 0.75
# A search between the extremes has this many moves per operation, and starts this much colder.
INTERIOR_MOVES, INTERIOR_TEMPERATURE_FACTOR = 50, 0.3
# One search continues a chain for this effort, but for at least this many moves per operation,
# so that reading and writing the solution take only a small share of the time.
CHAIN_STEP_EFFORT, MIN_CHAIN_STEP_MOVES = 3e6, 3
