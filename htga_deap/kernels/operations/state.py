"""The data of one thread's searches over machine sequences. All times are in ticks."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from htga_deap.flowshop.decoders.dispatch_state import make_dispatch_state
from htga_deap.flowshop.decoders.solution import solution_width
from htga_deap.flowshop.evaluation import Objective, built_in_placeholder
from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.objectives import SETUPS
from htga_deap.flowshop.orders import pin_ranks
from htga_deap.flowshop.plan import SKIPS
from htga_deap.kernels.hybrid.dispatching import CompiledDispatchState
from htga_deap.kernels.objectives import OBJECTIVE_CODES
from htga_deap.kernels.operations.pools import has_setups, machine_pools
from htga_deap.kernels.runtime.bundle import Bundle
from htga_deap.kernels.runtime.vector import LANES
from htga_deap.kernels.search.workspace import Array, aligned

# The columns of Pools.table: the pool's stage, its first machine index, its number of machines, and
# whether it has setups, lags or closed hours.
STAGE, FIRST_MACHINE, SIZE, HAS_SETUPS, HAS_LAGS, EVER_CLOSES = range(6)
# The columns of Batch.edits: the job that moves, the lane of its move, the pool and the slot that
# it goes to, whether it replaces the job in that slot instead of preceding it, and the next edit
# with the same slot (or 0).
JOB, LANE, POOL, SLOT, REPLACES, NEXT = range(6)
# The rows of Batch.values that follow the three objectives. SURROGATE is annealing's own.
TOTAL_COMPLETION, SURROGATE = 3, 4


@dataclass(frozen=True, eq=False)
class _ForwardBundle(Bundle):
    IS_FORWARD: ClassVar[bool] = True


@dataclass(frozen=True, eq=False)
class Pools(_ForwardBundle):
    """The pools of a shop.

    Attributes:
        table: The facts about each pool, ``[pool, STAGE, FIRST_MACHINE, ...]``.
        first: The first pool of each stage, followed by the number of pools.
        with_choice: The stages that have more than one pool.
        skipping: The jobs that skip each stage, ``[stage, index]``. A row ends with ``SKIPS``.
        capacity: The number of slots of each pool. A pool's first slot is its index times this.
    """

    table: Array
    first: Array
    with_choice: Array
    skipping: Array
    capacity: int


@dataclass(frozen=True, eq=False)
class Sequences(_ForwardBundle):
    """The sequence of each pool, which together define a schedule.

    Attributes:
        jobs: The job in each slot.
        ends: For each pool, the slot after its last job.
        values: The schedule's objective values.
    """

    jobs: Array
    ends: Array
    values: Array


@dataclass(frozen=True, eq=False)
class Batch(_ForwardBundle):
    """The moves that are evaluated together. Each changes the current sequences.

    Attributes:
        edits: The edits of all moves, ``[edit, JOB, LANE, ...]``. Row 0 is not used.
        first_edit: For each lane, its first edit. Its last is just before the next lane's first.
        marks: For each slot, the bit set of the lanes that remove its job. The bits above those
            hold the first edit that goes to the slot, or 0. Timing a batch clears all marks.
        candidates: Scratch space for the jobs from which random moves are drawn.
        values: The results, ``[objective, TOTAL_COMPLETION or SURROGATE, lane]``.
    """

    edits: Array
    first_edit: Array
    marks: Array
    candidates: Array
    values: Array


@dataclass(frozen=True, eq=False)
class LaneTimes(_ForwardBundle):
    """The data for timing a batch. The arrays of times all have one integer type.

    Attributes:
        limit: The largest value of that type. A lane whose time reaches it is invalid.
        times: The processing times, ``[pool, job]``, or ``CANNOT_USE``.
        lags: The lag after each operation, ``[pool, job]``.
        due: The due date of each job.
        objectives: The code of each objective. The makespan stands in for a user-defined one.
        factors: Each job's factor in each objective, such as its weight, ``[job, objective]``.
        sums_setups: Whether an objective needs ``setup_sums``.
        ready: When each job can go on to its next operation, ``[job, lane]``. After the last
            stage, this is its completion time.
        free: When the machines of the current pool are free, ``[rank, lane]``, earliest first.
        last_class: The setup class of the current machine's last job, in the lanes where that
            differs from lane 0.
        scratch: Space for four vectors, so that single lanes can be read.
        setup_sums: The total setup time of each job, ``[job, lane]``.
    """

    limit: int
    times: Array
    lags: Array
    due: Array
    objectives: Array
    factors: Array
    sums_setups: bool
    ready: Array
    free: Array
    last_class: Array
    scratch: Array
    setup_sums: Array


@dataclass(frozen=True, eq=False)
class SequenceState(_ForwardBundle):
    """A search's schedules and moves. Nothing in it depends on the integer type of the lanes.

    Attributes:
        shop: The shop's data, and the state for decoding one schedule at a time.
        pools: The pools.
        pinned: The number of pinned jobs.
        pin_ranks: Each job's position among the pinned jobs, or ``pinned``.
        current: The schedule that the moves change.
        best: The best schedule that the search has kept.
        trial: Scratch space for one neighbour.
        pool_of: The pool of each operation in the current schedule, ``[stage, job]``, or ``SKIPS``.
        slot_of: Its slot.
        starts: Its start when the last batch was timed, or when the job passed the stage. These
            times only guide the moves, so they may be one move out of date.
        order: The jobs by their first starts, in the solution that was read or written last.
        scanned_order: The jobs by their first starts when a descent began.
        by_step: Scratch space with one element per job.
        cursors: Scratch space with one element per machine.
        batch: The moves under evaluation.
    """

    shop: CompiledDispatchState
    pools: Pools
    pinned: int
    pin_ranks: Array
    current: Sequences
    best: Sequences
    trial: Sequences
    pool_of: Array
    slot_of: Array
    starts: Array
    order: Array
    scanned_order: Array
    by_step: Array
    cursors: Array
    batch: Batch


@dataclass(frozen=True, eq=False)
class CustomObjectives(Bundle):
    """The way in which a search has Python evaluate the user-defined objectives of a batch.

    Attributes:
        callback: The address of a C function that takes a number of lanes, or 0 if all objectives
            are built in. It evaluates those rows of ``solutions``, except row 0.
        solutions: The solution in each lane.
        values: Receives their values, ``[lane, objective]``.
    """

    callback: int
    solutions: Array
    values: Array


def make_sequence_state(instance: Instance, objectives: Sequence[Objective]) -> SequenceState:
    """Return a new state for one thread.

    Args:
        instance: The jobs, in their shop.
        objectives: The objectives of the search.
    """
    n, m = instance.times.shape
    pools = _make_pools(instance, machine_pools(instance, objectives))
    count = len(pools.table)
    slots = count * pools.capacity
    current, best, trial = (
        Sequences(_integers(slots), _integers(count), np.zeros(3)) for _ in range(3)
    )
    batch = Batch(
        edits=_integers(1 + 2 * m * LANES, 6),
        first_edit=np.ones(LANES + 1, np.int64),
        marks=_integers(slots),
        candidates=_integers(n),
        values=aligned((5, LANES), np.float64),
    )
    # The tables of the machine rules are always valid. Reading them spares compiling two versions.
    shop = replace(make_dispatch_state(instance, keeps_record=True), has_machine_rules=True)
    return SequenceState(
        shop=CompiledDispatchState(**vars(shop)),
        pools=pools,
        pinned=len(instance.shop.pinned),
        pin_ranks=pin_ranks(instance),
        current=current,
        best=best,
        trial=trial,
        pool_of=np.full((m, n), SKIPS),
        slot_of=_integers(m, n),
        starts=_integers(m, n),
        order=_integers(n),
        scanned_order=_integers(n),
        by_step=_integers(n),
        cursors=_integers(len(instance.shop.machines)),
        batch=batch,
    )


def make_lane_times(
    instance: Instance, objectives: Sequence[Objective], pools: Pools, dtype: Any
) -> LaneTimes:
    """Return new data for timing one thread's batches.

    Args:
        instance: The jobs, in their shop.
        objectives: The objectives of the search.
        pools: The pools of the shop.
        dtype: The integer type of the lanes. Each single time of the instance must fit in it.
    """
    n = len(instance.jobs)
    machines = pools.table[:, FIRST_MACHINE]
    built_in = [built_in_placeholder(objective) for objective in objectives]
    factors = [objective.factors_on(instance).each for objective in built_in]
    return LaneTimes(
        limit=np.iinfo(dtype).max,
        times=instance.machine_ticks.times.T[machines].astype(dtype, order="C"),
        lags=instance.machine_ticks.lags.T[machines].astype(dtype, order="C"),
        due=instance.ticks.due.astype(float),
        objectives=np.array([OBJECTIVE_CODES[objective.name] for objective in built_in]),
        factors=np.column_stack(factors).astype(float, order="C"),
        sums_setups=any(objective.needs is SETUPS for objective in built_in),
        ready=aligned((n, LANES), dtype),
        free=aligned((pools.table[:, SIZE].max(), LANES), dtype),
        last_class=_integers(LANES),
        scratch=aligned((4, LANES), dtype),
        setup_sums=aligned((n, LANES), np.float64),
    )


def make_custom_objectives(instance: Instance, callback: int) -> CustomObjectives:
    """Return the buffers for one thread's user-defined objectives.

    Args:
        instance: The jobs, in their shop.
        callback: The value of ``CustomObjectives.callback``.
    """
    solutions = _integers(LANES if callback else 0, solution_width(instance))
    return CustomObjectives(callback, solutions, np.zeros((LANES, 3)))


def _make_pools(instance: Instance, pools: list[range]) -> Pools:
    n, m = instance.times.shape
    table = np.array([_facts(instance, machines) for machines in pools], np.int64)
    first = table[:, STAGE].searchsorted(range(m + 1))
    skipping = np.full((m, n + 1), SKIPS)
    for row, skips in zip(skipping, instance.skips.T, strict=True):
        row[: skips.sum()] = np.flatnonzero(skips)
    return Pools(table, first, np.flatnonzero(np.diff(first) > 1).copy(), skipping, n + 1)


def _facts(instance: Instance, machines: range) -> tuple[int, ...]:
    """Return a pool's row of ``Pools.table``."""
    machine = machines.start
    return (
        instance.shop.machine_stages[machine],
        machine,
        len(machines),
        has_setups(instance, machine),
        bool(instance.machine_ticks.lags[:, machine].any()),
        instance.shop.calendars[machine].ever_closes,
    )


def _integers(*shape: int) -> Array:
    return np.zeros(shape, np.int64)
