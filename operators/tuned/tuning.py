"""The numbers behind the preset ``tuned``. All were fitted on generated instances.

A *unit* is one mean operation with its setup. *Effort* is nanoseconds as the problem's size
suggests them, so that no clock is read and runs repeat.
"""

import math
from typing import NamedTuple, TypeVar

import numpy as np

from htga_deap.flowshop.flows import BUFFERED
from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.objectives import DUE_DATES, MAKESPAN, BuiltInObjective
from htga_deap.protocols import Run

# The first population.

MOST_BUILT = 7  # orders, by greedy insertion
BUILDING = 0.3e9  # effort for all of them


def constructions(run: Run) -> int:
    n, m = run.instance.times.shape
    if not run.capabilities.insertion:  # annealing gains more in the same time
        return 0
    one_place = max(run.evaluator.nanoseconds / 4, m / 2)  # partial orders are shorter
    return min(int(BUILDING / (n * n * one_place)), MOST_BUILT)


# Where searches start and aim.

BESIDE_A_GAP = 0.6  # the chance that a parent lies there
TO_THE_BEST = 0.25  # the chance that it yields to the best point in its direction
FARTHEST_PARTNER = 3  # in ranks on the front
ACROSS = 2  # ranks to each side, over which the front's slope is taken
LEAST_SHARE = 0.02  # of each objective in a direction
TIE_BREAK = 0.002  # the same at an end of the front
DECIDING_SHARE = 0.99  # an objective with more all but decides
STEEPNESS = 2.5  # of a held objective's weight, against the others'
TOWARDS_BETTER = 0.6  # the chance of holding it in the gap below the schedule, not above

# Chains of iterated greedy search.

CHAIN = 750_000  # effort at the usual jobs, generation and front
USUAL_JOBS, WITH_JOBS = 50, 1.5  # and the power with which it grows
USUAL_GENERATION, WITH_GENERATIONS = 30, 0.25
USUAL_FRONT, WITH_POINTS = 60, -0.7
HEAT_SPREAD = 2  # the hottest chain's temperature, against the coolest's
MENDING = 0.5  # the temperature after a beam, against the usual one
FEWEST_REMOVED = 2  # jobs


class Habits(NamedTuple):
    chain: float = 1  # scales its length
    removed: int = 1  # scales how many jobs it removes
    longest_stretch: int = 150  # jobs that a path beam rebuilds
    longest_chain: float = 25e6  # effort
    heat: float = 1  # scales its temperature


TIGHT_HABITS = Habits(chain=0.5, removed=2, longest_stretch=300)
# Annealing cools best in one long chain, but a front needs many chains to cover it.
PLANT_HABITS = Habits(chain=400, longest_chain=1e9, heat=0.45)
PLANT_FRONT_HABITS = Habits(chain=3, longest_chain=80e6, heat=0.4)


def habits(run: Run) -> Habits:
    shop = run.instance.shop
    if not run.capabilities.insertion:
        return PLANT_HABITS if len(run.objectives) == 1 else PLANT_FRONT_HABITS
    return TIGHT_HABITS if shop.setups or shop.flow != BUFFERED else Habits()


def chain_effort(run: Run) -> float:
    """Chains grow as the run goes on, and where few points share the time."""
    size = (len(run.instance.jobs) / USUAL_JOBS) ** WITH_JOBS
    age = ((run.generation + 1) / USUAL_GENERATION) ** WITH_GENERATIONS
    room = (max(len(run.front), 1) / USUAL_FRONT) ** WITH_POINTS
    own = habits(run)
    return min(own.chain * CHAIN * size * age * room, own.longest_chain)


def insertions(effort: float, run: Run) -> int:
    """How many jobs this effort can put back, each at its best place."""
    return int(effort / (run.evaluator.nanoseconds * len(run.instance.jobs)))


# When beams run, and how wide.

USUAL_BEAM = 0.35  # the setting local_search.beam at which the shares here hold
FEWEST_FOR_BEAM = 15  # jobs
LONGEST_BEAM = 15e9  # effort
BEAM_BYTES = 120e6
SETUP_CELLS = 6_000_000  # in a beam's table of setups


class Widening(NamedTuple):
    """Each beam is wider than the last, for nobody knows how long the run will be."""

    share: float  # of effort, against that of the chains
    growth: float  # the next beam's effort, against that of all before it


SUM_END = Widening(share=4, growth=0.4)
INSIDE = Widening(share=2, growth=0.01)
MAKESPAN_END = Widening(share=2, growth=0.5)
LATE_END = Widening(share=0.1, growth=0.5)
TIGHT_END = Widening(share=0.03, growth=0.5)  # without buffers its bound is weak


def path_end(instance: Instance, objective: str) -> Widening:
    if instance.shop.flow != BUFFERED:
        return TIGHT_END
    return MAKESPAN_END if objective == "makespan" else LATE_END


PATH_BEAM_EFFORT = 2.5  # in chains
USUAL_MACHINES, WITH_MACHINES, MOST_MACHINES = 20, 1.7, 25
AT_THE_MAKESPAN_END = 2  # times as many path beams


def path_beams_a_chain(instance: Instance, for_makespan: bool) -> float:
    """With few machines, idle time says little about where an order leads."""
    machines = min(len(instance.machines), MOST_MACHINES)
    share = USUAL_BEAM * (machines / USUAL_MACHINES) ** WITH_MACHINES
    return share * AT_THE_MAKESPAN_END if for_makespan else share


CELL = 0.21  # the effort of a path beam's node, for each job and machine
MORE_JOBS, MORE_MACHINES = 30, 4  # stand for what a node costs besides
TWO_ENDS_SLOWNESS = 2  # against a path beam
SUM_SLOWNESS = 1.3
PRICING = 60  # the effort of one job's price at one place, before a sum beam
NARROWEST = 4  # nodes


def node_cost(length: int, m: int) -> float:
    return CELL * (length + MORE_JOBS) * (m + MORE_MACHINES)


def longest_for(effort: float, m: int) -> int:
    """The stretch that the narrowest sum beam rebuilds with this effort."""
    cell = PRICING + NARROWEST * SUM_SLOWNESS * CELL * (m + MORE_MACHINES)
    return max(int(math.sqrt(effort / cell)), FEWEST_FOR_BEAM)


# The stretches that beams rebuild.

WHOLE = 0.3  # the chance that a sum beam's stretch is as long as the effort allows
WIDE = 500  # nodes; at an end of the front, that of a narrower beam always is
PART = 0.2, 0.8  # the least and most of that length otherwise
KEPT_FIRST = 2  # jobs before a path beam's stretch, at least
MOST_KEPT_FIRST = 0.5  # of all jobs
MOST_KEPT_LAST = 0.4  # of the others
SHORTEST_STRETCH = 5

# Tours, for makespan without waiting.

KICK = 1700  # effort
MOST_KICKS = 100_000
NEAREST = 12  # next jobs that a move may give to a job
LONGEST_PIECE = 20  # jobs, of a kick
TOUR_TEMPERATURE = 0.03  # in mean processing times
BALANCING_SOFTNESS = 0.06  # likewise
BALANCING_ROUNDS = 200

# How beams rate their nodes.

PATH_VARIETY = 0.3  # of a guide's numbers from beam to beam, as a standard deviation of logs
SUM_VARIETY = 0.12
LEARNING = 0.3  # how far a guide moves towards a variation that beat all recent ones
REMEMBERED = 8  # those beams
MOST_LEANING = 1.5  # a log
LEAST_WORTH = 0.005  # of a machine's waste
LEAST_SLACK = 0.7  # units


class PathGuide(NamedTuple):
    """For makespan and maximum tardiness, over a stretch."""

    prize: float = 0.42  # for placing a job, times its mean time: long ones are hard to fit
    taper: float = 1.5  # waste counts most on the first machines, and falls with this power
    bound: float = 0.55  # the weight of the largest reach, by the last level
    squares: float = 1.2  # the weight of all reaches that come within the slack of the best
    slack: float = 0.5  # times the root of the jobs left


# Where jobs cannot wait, every machine's waste adds to the makespan, and no one machine decides.
PATHS_WITHOUT_BUFFERS = PathGuide(prize=0.3, taper=0.4, bound=0.03, squares=1.5, slack=7)


def path_guide(instance: Instance) -> PathGuide:
    return PathGuide() if instance.shop.flow == BUFFERED else PATHS_WITHOUT_BUFFERS


class TwoEndsGuide(NamedTuple):
    """The same from both ends. Weights fade and grow with powers of the share of jobs placed."""

    prize: float = 0.5
    taper: float = 0.82
    bound: float = 1.2
    bound_fades: float = 0.28
    waste: float = 0.6
    shares: float = 0.22  # the weight of waste as a share of a side's time
    shares_fade: float = 0.67
    softness: float = 0.7  # units added to that time
    squares: float = 1.44
    squares_grow: float = 0.19
    slack: float = 0.22


BLUR = 4.0  # units by which a place's time is unsure
BLURS = (-1, -1 / 3, 1 / 3, 1)  # where in that range costs are sampled
HOPED_GAIN = 1.0  # units by which a maximum may fall
CATCHING_UP = 12  # units of waiting for a release, after which 1/e of a delay is left
NEARBY = 0.2  # the share of a stretch's jobs that set a place's price
USUAL_LEFT = 100  # jobs, at which ``rest`` and ``slack`` hold


class SumGuide(NamedTuple):
    """For a weighted sum of objectives. The defaults are flowtime's."""

    delay: float = 0.78  # how much of a delay's price is charged
    taper: float = 0.25  # the first machines bear more of it,
    last: float = 0.4  # and so does the last one,
    load: float = 0.55  # and those with more work left
    squares: float = 0.39  # the weight of lags that come within the slack of the best
    rest: float = 0.16  # the share of a machine's work left that counts as lag
    rest_fades: float = 0.35  # with this power of the jobs left
    slack: float = 3.8  # units
    slack_grows: float = 0.55  # likewise
    spacing: float = 1.58  # mean operations by which each machine is usually behind the one before
    more_spacing: float = 0.04  # times the root of the jobs left a machine
    foresight: float = 0.52  # how far a waiting job is priced at its best later place
    work: float = 1.06  # the weight of the delay that it will cause
    length: float = 0.33  # how much of its extra length makes it end later
    unevenness: float = 0.11  # the weight of the spread of its times


FOR_TARDINESS = SumGuide(
    delay=0.66,
    taper=0.42,
    last=0.66,
    load=0.47,
    squares=0.96,
    rest=0.22,
    rest_fades=0.77,
    slack=2.4,
    slack_grows=0.48,
    spacing=1.24,
    more_spacing=0.18,
    foresight=0.9,
    work=1.03,
    length=0.46,
    unevenness=0.25,
)
FOR_LATE_JOBS = FOR_TARDINESS._replace(delay=0.8, last=1.2, foresight=0.45, length=0.2)
FOR_MAKESPAN = SumGuide(
    delay=0.94,
    taper=0.69,
    last=1.38,
    load=0.7,
    squares=1.95,
    rest=1.1,
    rest_fades=0,
    slack=11,
    slack_grows=0.5,
    spacing=0.95,
    more_spacing=0.07,
    foresight=0,
    work=0.63,
    length=0.43,
    unevenness=0.08,
)


def sum_guide(instance: Instance, objective: BuiltInObjective) -> SumGuide:
    if objective is MAKESPAN:
        guide = FOR_MAKESPAN
    elif objective.needs is DUE_DATES:
        guide = FOR_TARDINESS if objective.is_time else FOR_LATE_JOBS
    else:
        guide = SumGuide()
    return guide if instance.shop.flow == BUFFERED else _without_buffers(guide)


def _without_buffers(guide: SumGuide) -> SumGuide:
    return guide._replace(
        taper=-0.1,
        last=0,
        squares=0.33,
        rest=guide.rest - 0.1,
        spacing=1.1,
        foresight=guide.foresight * 1.2,
        work=0.85,
        length=guide.length - 0.15,
        unevenness=0.3,
    )


Guide = TypeVar("Guide", PathGuide, TwoEndsGuide)


def varied(guide: Guide, rng: np.random.Generator) -> Guide:
    """No one guide suits every instance, and the same one would find the same order again."""
    return type(guide)(*(value * math.exp(PATH_VARIETY * rng.normal()) for value in guide))
