"""Rebuilding a stretch of an order by beam search, for a weighted sum with sums in it.

Libralesso, Focke, Secardin and Jost (2022) price a beam's idle time by the jobs still to come, and
Fernandez-Viagas, Valente and Framinan (2018) count the waiting jobs' lateness. Here both prices
come from the order in hand, and so serve any objectives.
"""

import numpy as np

from htga_deap.flowshop.objectives import BUILT_IN
from htga_deap.kernels.beam.sum_beam import FREE, REST, VALUES, SumBeam, sum_beam_search
from htga_deap.kernels.beam.tree import make_tree
from htga_deap.kernels.objectives import OBJECTIVE_CODES
from htga_deap.kernels.search.workspace import Array
from htga_deap.operators.tuned import tuning
from htga_deap.operators.tuned.beam_jobs import Jobs, in_lanes, with_stretches
from htga_deap.operators.tuned.position_costs import Goal, Outlook
from htga_deap.operators.tuned.target import Aim
from htga_deap.operators.tuned.tuning import SumGuide
from htga_deap.operators.tuned.working_time import worked_value
from htga_deap.protocols import Matrix, Order, Run


def rebuilt_for_sums(
    run: Run, order: Order, places: slice, aim: Aim, leaning: Matrix, width: int
) -> Order:
    """Up to 64 orders, a row each, that differ from ``order`` at these places.

    ``leaning`` holds the logarithm of a factor for each of the guide's numbers.
    """
    jobs = Jobs.of(run.instance)
    goals = _goals(run, aim.weights, aim.floors)
    outlook = Outlook(run.instance, jobs, order, goals, tuning.BLUR * jobs.unit)
    guide = SumGuide(*np.exp(leaning) * _guide(run, goals, outlook))
    stretch = order[places]
    times = jobs.times[stretch]
    n, m = times.shape
    rests = _after(jobs.times[order].astype(float))[places]
    left = np.arange(len(order))[::-1][places] + m
    delays = _price_of_delay(outlook, jobs.unit, guide)[places]
    worth = delays[:, None] * _shares_of_machines(guide, rests / jobs.unit, left)
    beam = SumBeam(
        flow=jobs.rule.flow,
        has_setups=jobs.rule.has_setups,
        machines=m,
        tree=make_tree(n, width, merges=True),
        jobs=in_lanes(times.T, outlook.release[places], outlook.due[places]),
        setups=jobs.setup_table(order[: places.start], stretch),
        objectives=np.array([OBJECTIVE_CODES[goal.objective.name] for goal in goals]),
        weights=np.array([goal.weight for goal in goals], np.float32),
        factors=in_lanes(*(factors[places] for factors in outlook.factors)),
        prices=in_lanes(_prices(guide, outlook, places, times, worth)),
        worth=(guide.delay * worth).astype(np.float32),
        usual=_usual_lags(guide, jobs, left),
        mixes=_mixes(guide, delays, left, m, jobs.unit),
        nodes=np.empty((2, width, 3, max(m, len(goals))), np.float32),
        lags=np.empty(m, np.float32),
        halt=run.halt,
    )
    root = beam.nodes[0, 0]
    root[FREE, :m] = outlook.free[places.start]
    root[REST, :m] = rests[0] + times[0]
    root[VALUES, : len(goals)] = outlook.starts
    count = sum_beam_search(beam)
    return with_stretches(order, places.start, beam.tree.paths[:count])


def _goals(run: Run, weights: Matrix, floors: Matrix) -> list[Goal]:
    """A user's objectives are left out."""
    goals = []
    for name, weight, floor in zip(run.objectives, weights, floors, strict=True):
        if objective := BUILT_IN.get(name):
            scale = objective.scale(run.instance)
            worked_floor = worked_value(run.instance, name, floor) * scale
            goals.append(Goal(objective, weight / weights.sum() / scale, worked_floor))
    return goals


def _guide(run: Run, goals: list[Goal], outlook: Outlook) -> SumGuide:
    """The objectives' guides, mixed by how much a delay costs in each."""
    guides = np.array([tuning.sum_guide(run.instance, goal.objective) for goal in goals])
    shares = np.abs(outlook.slopes) @ np.arange(1, len(outlook.ends) + 1)
    return SumGuide(*np.average(guides, axis=0, weights=shares if shares.any() else None))


def _after(table: Array) -> Array:
    """For each row, the sum of those after it."""
    return table.sum(axis=0) - table.cumsum(axis=0)


def _price_of_delay(outlook: Outlook, unit: float, guide: SumGuide) -> Array:
    """[place]: what it costs if all machines are free one tick later after it."""
    slopes = outlook.slopes.sum(axis=0)
    waits = np.maximum(outlook.release - outlook.free[:-1, 0], 0)
    if not waits.any():
        return _after(slopes)
    # Where the shop waits for a release, it makes up for part of a delay.
    passed_on = np.exp(-waits / (tuning.CATCHING_UP * unit)).tolist()
    prices = [0.0]
    for slope, share in zip(slopes[:0:-1].tolist(), passed_on[:0:-1], strict=True):
        prices.append(share * (slope + prices[-1]))
    return np.array(prices[::-1])


def _shares_of_machines(guide: SumGuide, rests: Array, left: Array) -> Array:
    """[level, machine]: how much of a delay's price each bears. Busy ones bear more."""
    busy = rests / np.sqrt(left)[:, None]
    logs = guide.load * busy + guide.taper * np.linspace(1, -1, rests.shape[1])
    logs[:, -1] += guide.last
    shares = np.exp(logs - logs.max(axis=1, keepdims=True))
    return shares / shares.sum(axis=1, keepdims=True)


def _usual_lags(guide: SumGuide, jobs: Jobs, left: Array) -> Array:
    """Machines run best some way behind each other, and further while many jobs are left."""
    behind = jobs.times.mean(axis=0).cumsum()
    spacing = guide.spacing + guide.more_spacing * np.sqrt(left / len(behind))
    return np.outer(spacing, behind).astype(np.float32)


def _mixes(guide: SumGuide, delays: Array, left: Array, m: int, unit: float) -> Array:
    """A row a level, as the kernel names its columns."""
    root = np.sqrt(left)
    squares = guide.squares * np.abs(delays) / (root * m * unit)
    rest = guide.rest * (tuning.USUAL_LEFT / left) ** guide.rest_fades
    slack = guide.slack * unit * (left / tuning.USUAL_LEFT) ** guide.slack_grows
    return np.column_stack([squares, rest, slack]).astype(np.float32)


def _prices(guide: SumGuide, outlook: Outlook, places: slice, times: Array, worth: Array) -> Array:
    """[level, job]: between its cost at the next place, and at the best of all later ones."""
    lengths = times.sum(axis=1)
    ends = outlook.ends[places, None] + guide.length * (lengths - lengths.mean())
    delays = worth.sum(axis=1, keepdims=True)
    work = np.einsum("tk,jk->tj", worth, times)  # unlike `@`, this keeps to one thread
    costs = outlook.costs(ends, places) + guide.work * work
    costs += guide.unevenness * delays * times.std(axis=1)
    costs -= _prices_of_places(costs)[:, None]
    too_early = np.maximum(outlook.release[places] - outlook.free[:-1][places, :1], 0)
    at_best = np.minimum.accumulate((costs + np.abs(delays) * too_early)[::-1])[::-1]
    prices = np.zeros_like(costs)
    prices[:-1] = guide.foresight * at_best[1:] + (1 - guide.foresight) * costs[1:]
    prices += (guide.delay - 1) * work
    return prices - prices.mean(axis=1, keepdims=True)


def _prices_of_places(costs: Array) -> Array:
    """Such that the jobs around each place would as soon stay as go one further."""
    n = len(costs)
    distances = np.abs(np.arange(n - 1)[:, None] + 0.5 - np.arange(n))
    near = np.maximum(1 + tuning.NEARBY * n - distances, 0)
    steps = (np.diff(costs, axis=0) * near).sum(axis=1) / near.sum(axis=1)
    return np.concatenate([[0], steps.cumsum()])
