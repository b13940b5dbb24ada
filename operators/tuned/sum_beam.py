"""Rebuilding a segment of a sequence by beam search, for objectives such as total flowtime.

The beam ranks a partial sequence by its cost so far plus *prices*, which estimate the cost still to
come. A *delay price* is charged for the time at which each machine is free, and a *job price* for
each unscheduled job. This module computes them for the kernel in ``kernels/beam/sum_beam.py``.

For the first, Libralesso, Focke, Secardin and Jost (2022) weight idle time by the number of
unscheduled jobs. For the second, Fernandez-Viagas, Valente and Framinan (2018) estimate those jobs'
lateness. Here both are derived from the current sequence, so they serve any weighted sum of the
built-in objectives.
"""

import numpy as np

from htga_deap.flowshop.objectives import BUILT_IN
from htga_deap.kernels.beam.sum_beam import FREE, REMAINING, VALUES, SumBeam, sum_beam_search
from htga_deap.kernels.beam.tree import make_tree
from htga_deap.kernels.objectives import OBJECTIVE_CODES
from htga_deap.kernels.search.workspace import Array
from htga_deap.operators.tuned import tuning
from htga_deap.operators.tuned.beam_jobs import BeamJobs, lane_table, with_segments
from htga_deap.operators.tuned.position_costs import PositionCosts, WeightedObjective
from htga_deap.operators.tuned.target import Target
from htga_deap.operators.tuned.tuning import SumGuide
from htga_deap.operators.tuned.working_time import working_value
from htga_deap.protocols import Matrix, Order, Run


def rebuild_for_sums(
    run: Run, order: Order, positions: slice, target: Target, log_factors: Matrix, width: int
) -> Order:
    """Return up to 64 sequences, one per row, in which a segment is rebuilt.

    Args:
        run: The current run.
        order: The sequence to start from.
        positions: The segment.
        target: The weights and floors of the objectives.
        log_factors: For each parameter of the guide, the logarithm of a factor to multiply it by.
        width: The maximum number of nodes in a level.
    """
    jobs = BeamJobs.of(run.instance)
    goals = _weighted_objectives(run, target.weights, target.floors)
    radius = tuning.SMOOTHING_RADIUS * jobs.unit
    estimates = PositionCosts(run.instance, jobs, order, goals, radius)
    guide = SumGuide(*np.exp(log_factors) * _mixed_guide(run, goals, estimates))
    segment = order[positions]
    times = jobs.times[segment]
    n, m = times.shape
    remaining_work = _sums_after(jobs.times[order].astype(float))[positions]
    # The number of machines is added to the remaining jobs, so that this is never zero.
    remaining_jobs = np.arange(len(order))[::-1][positions] + m
    delay_prices = _delay_prices(estimates, jobs.unit, guide)[positions]
    shares = _machine_shares(guide, remaining_work / jobs.unit, remaining_jobs)
    machine_prices = delay_prices[:, None] * shares
    beam = SumBeam(
        flow=jobs.rule.flow,
        has_setups=jobs.rule.has_setups,
        machines=m,
        tree=make_tree(n, width, merges=True),
        jobs=lane_table(times.T, estimates.release[positions], estimates.due[positions]),
        setups=jobs.setup_table(order[: positions.start], segment),
        objectives=np.array([OBJECTIVE_CODES[goal.objective.name] for goal in goals]),
        weights=np.array([goal.weight for goal in goals], np.float32),
        factors=lane_table(*(factors[positions] for factors in estimates.factors)),
        job_prices=lane_table(_job_prices(guide, estimates, positions, times, machine_prices)),
        delay_prices=(guide.delay * machine_prices).astype(np.float32),
        lag_offsets=_lag_offsets(guide, jobs, remaining_jobs),
        coefficients=_coefficients(guide, delay_prices, remaining_jobs, m, jobs.unit),
        nodes=np.empty((2, width, 3, max(m, len(goals))), np.float32),
        lags=np.empty(m, np.float32),
        halt=run.halt,
    )
    root = beam.nodes[0, 0]
    root[FREE, :m] = estimates.free[positions.start]
    root[REMAINING, :m] = remaining_work[0] + times[0]
    root[VALUES, : len(goals)] = estimates.initial_values
    count = sum_beam_search(beam)
    return with_segments(order, positions.start, beam.tree.leaf_moves[:count])


def _weighted_objectives(run: Run, weights: Matrix, floors: Matrix) -> list[WeightedObjective]:
    """Return the run's built-in objectives with their weights. User-defined ones are left out."""
    goals = []
    for name, weight, floor in zip(run.objectives, weights, floors, strict=True):
        if objective := BUILT_IN.get(name):
            scale = objective.scale(run.instance)
            working_floor = working_value(run.instance, name, floor) * scale
            tick_weight = weight / weights.sum() / scale
            goals.append(WeightedObjective(objective, tick_weight, working_floor))
    return goals


def _mixed_guide(run: Run, goals: list[WeightedObjective], estimates: PositionCosts) -> SumGuide:
    """Return the mean of the objectives' guides, weighted by how much a delay costs in each."""
    guides = np.array([tuning.sum_guide(run.instance, goal.objective) for goal in goals])
    shares = np.abs(estimates.slopes) @ np.arange(1, len(estimates.completions) + 1)
    return SumGuide(*np.average(guides, axis=0, weights=shares if shares.any() else None))


def _sums_after(table: Array) -> Array:
    """Return, for each row, the sum of the rows after it."""
    return table.sum(axis=0) - table.cumsum(axis=0)


def _delay_prices(estimates: PositionCosts, unit: float, guide: SumGuide) -> Array:
    """Return [position]: what it costs to delay all the jobs after it by one tick."""
    slopes = estimates.slopes.sum(axis=0)
    waits = np.maximum(estimates.release - estimates.free[:-1, 0], 0)
    if not waits.any():
        return _sums_after(slopes)
    # Waiting for a release absorbs part of an earlier delay.
    passed_on = np.exp(-waits / (tuning.DELAY_ABSORPTION * unit)).tolist()
    prices = [0.0]
    for slope, share in zip(slopes[:0:-1].tolist(), passed_on[:0:-1], strict=True):
        prices.append(share * (slope + prices[-1]))
    return np.array(prices[::-1])


def _machine_shares(guide: SumGuide, remaining_work: Array, remaining_jobs: Array) -> Array:
    """Return [level, machine]: each machine's share of a delay's price. Busy ones get more."""
    busy = remaining_work / np.sqrt(remaining_jobs)[:, None]
    log_shares = guide.load * busy + guide.taper * np.linspace(1, -1, remaining_work.shape[1])
    log_shares[:, -1] += guide.last_machine
    shares = np.exp(log_shares - log_shares.max(axis=1, keepdims=True))
    return shares / shares.sum(axis=1, keepdims=True)


def _lag_offsets(guide: SumGuide, jobs: BeamJobs, remaining_jobs: Array) -> Array:
    """Return [level, machine]: how long after a common origin each machine is normally free.

    A good schedule keeps some distance between the machines, and more while many jobs remain. The
    kernel subtracts these offsets to compare the machines; see *lag* in ``SumGuide``.
    """
    behind = jobs.times.mean(axis=0).cumsum()
    spacing = guide.spacing + guide.extra_spacing * np.sqrt(remaining_jobs / len(behind))
    return np.outer(spacing, behind).astype(np.float32)


def _coefficients(
    guide: SumGuide, delay_prices: Array, remaining_jobs: Array, m: int, unit: float
) -> Array:
    """Return the kernel's ``coefficients``, with one row per level."""
    root = np.sqrt(remaining_jobs)
    penalty = guide.penalty * np.abs(delay_prices) / (root * m * unit)
    reference = tuning.REFERENCE_REMAINING_JOBS
    remaining = guide.remaining * (reference / remaining_jobs) ** guide.remaining_decay
    slack = guide.slack * unit * (remaining_jobs / reference) ** guide.slack_growth
    return np.column_stack([penalty, remaining, slack]).astype(np.float32)


def _job_prices(
    guide: SumGuide, estimates: PositionCosts, positions: slice, times: Array, machine_prices: Array
) -> Array:
    """Return [level, job]: the estimated cost of a job that is unscheduled after that level.

    It lies between the job's cost at the next position and its cost at the best later position.
    """
    lengths = times.sum(axis=1)
    completions = estimates.completions[positions, None] + guide.length * (lengths - lengths.mean())
    delay_prices = machine_prices.sum(axis=1, keepdims=True)
    work = np.einsum("tk,jk->tj", machine_prices, times)  # unlike `@`, this uses only one thread
    costs = estimates.costs(completions, positions) + guide.work * work
    costs += guide.unevenness * delay_prices * times.std(axis=1)
    costs -= _position_prices(costs)[:, None]
    # A position that comes before a job's release would delay all the jobs after it.
    too_early = np.maximum(estimates.release[positions] - estimates.free[:-1][positions, :1], 0)
    best_later = np.minimum.accumulate((costs + np.abs(delay_prices) * too_early)[::-1])[::-1]
    prices = np.zeros_like(costs)
    prices[:-1] = guide.lookahead * best_later[1:] + (1 - guide.lookahead) * costs[1:]
    prices += (guide.delay - 1) * work
    return prices - prices.mean(axis=1, keepdims=True)


def _position_prices(costs: Array) -> Array:
    """Return a price for each position, like the dual prices of an assignment problem.

    ``costs`` is indexed by [position, job]. Nearly every job is cheapest at the first position, but
    only one can have it. With the prices subtracted, the jobs around a position cost the same there
    as at the next one, on average. A job's cheapest position is then one that suits it better than
    it suits the others.
    """
    n = len(costs)
    distances = np.abs(np.arange(n - 1)[:, None] + 0.5 - np.arange(n))
    near = np.maximum(1 + tuning.PRICING_RADIUS * n - distances, 0)
    steps = (np.diff(costs, axis=0) * near).sum(axis=1) / near.sum(axis=1)
    return np.concatenate([[0], steps.cumsum()])
