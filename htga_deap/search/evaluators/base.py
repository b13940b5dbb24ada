"""What all evaluators share: evaluating sequences, NEH insertion, and applying the pins."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from htga_deap.errors import BadArgument, check_choice
from htga_deap.flowshop.orders import with_pins
from htga_deap.kernels.kernel_set import KernelSet
from htga_deap.kernels.runtime.vector import LANES
from htga_deap.kernels.search import greedy
from htga_deap.kernels.search.evaluate import evaluate_many
from htga_deap.kernels.search.workspace import (
    ADJACENT,
    ARCHIVE_ALL,
    INSERTION,
    SWAP,
    Array,
    make_workspace,
)
from htga_deap.protocols import Evaluator
from htga_deap.protocols.schedule import Direction, Matrix, Order, OrderLike, Orders, Schedule
from htga_deap.search.archive import ParetoArchive
from htga_deap.search.budget import Budget

NEIGHBORHOOD_CODES = {"full": SWAP, "adjacent": ADJACENT, "insertion": INSERTION}


class Neighbors(NamedTuple):
    """A run's neighbourhood.

    Attributes:
        generate: Returns all neighbours of a sequence.
        code: The kernels' constant for this neighbourhood, or None if they do not implement it.
    """

    generate: Callable[[Order], Iterable[OrderLike]]
    code: int | None


def neighborhood_code(neighborhood: object) -> int | None:
    """Return the kernels' constant for the operator ``neighborhood``, or None if there is none."""
    # An inherited compiled_as is ignored, because a subclass may generate different neighbours.
    name = vars(type(neighborhood)).get("compiled_as")
    if name is None:
        return None
    return NEIGHBORHOOD_CODES[check_choice("compiled_as", name, NEIGHBORHOOD_CODES)]


class BaseEvaluator(Evaluator):
    """The part of an evaluator that does not depend on how its local searches are run.

    ``Evaluator`` documents the methods in full. The kernels evaluate sequences through the
    functions of a ``Scanner``. Each of those is compiled only when its ``connect`` is called, so a
    method first connects the ones that its kernel needs.

    Args:
        kernels: The kernels of the problem.
        neighbors: The neighbourhood of the local searches.
        archive: The worker's Pareto archive.
        budget: The worker's count of evaluations.
        rng: The worker's random number generator.

    Attributes:
        work: The workspace of the kernels.
        scan_size: The fewest evaluations that one local search is known to need, for ``Forecast``.
            It is 0 at first, and becomes the size of a built-in neighbourhood when a method that
            scans all neighbours is called.
    """

    def __init__(
        self,
        kernels: KernelSet,
        neighbors: Neighbors,
        archive: ParetoArchive,
        budget: Budget,
        rng: np.random.Generator,
    ) -> None:
        self._instance = instance = kernels.instance
        self._objectives = objectives = kernels.objectives
        self._neighbors = neighbors
        self._archive = archive
        self._budget = budget
        self._rng = rng
        self._capabilities = kernels.capabilities
        code = INSERTION if neighbors.code is None else neighbors.code
        self._scanner = kernels.scanner(code, budget.halt)
        self.nanoseconds = kernels.nanoseconds(neighbors.code)
        self._pinned = len(instance.shop.pinned)
        self.work = make_workspace(
            self._scanner,
            archive.store,
            budget.meter,
            budget.halt,
            len(instance.jobs),
            self._pinned,
        )
        budget.meter[ARCHIVE_ALL] = archive.sees_all
        self._scales = [objective.scale(instance) for objective in objectives]
        self._unscaled = set(self._scales) == {1}
        self._padding = (0.0,) * (3 - len(objectives))
        # A batch has about 100,000 operations per SIMD lane, but 1 to 32 sequences per lane.
        self.batch = LANES * max(1, min(32, 100_000 // instance.times.size))
        self.scan_size = 0
        free = len(instance.jobs) - self._pinned
        sizes = {SWAP: math.comb(free, 2), ADJACENT: free - 1, INSERTION: (free - 1) ** 2}
        self._neighborhood_size = 0 if neighbors.code is None else sizes[neighbors.code]

    @property
    def expired(self) -> bool:
        """Whether the worker's budget has expired."""
        return self._budget.expired

    def schedules(self, orders: Orders) -> list[Schedule]:
        """Evaluate ``orders``, and return a schedule for each."""
        if not len(orders):
            return []
        matrix = self._with_pins(orders).copy()
        return list(map(Schedule, matrix, map(tuple, self.values(matrix).tolist())))

    def values(self, orders: Orders) -> Matrix:
        """Evaluate ``orders`` in compiled code, and return a row of objective values for each."""
        out = np.empty((len(orders), len(self._scales)))
        self._scanner.evaluate.connect()
        if len(orders) and not evaluate_many(self.work, self._with_pins(orders), out):
            raise self._permutation_error()
        return out if self._unscaled else out / self._scales

    def construct(self, jobs: OrderLike, weights: Direction, keep: int = 0) -> Order:
        """Insert the ``jobs`` after the first ``keep`` by NEH's rule, under ``weights``."""
        order = self._with_pins([jobs])[0].copy()
        prefix = np.asarray(jobs)[: max(int(keep), 0)]
        kept = len({*prefix.tolist(), *self._instance.shop.pinned})
        self._scanner.scan_last.connect()  # tries a partial sequence's last job at every position
        values = greedy.construct(self.work, order, self.kernel_weights(weights), kept)
        if math.isnan(values[0]):
            raise self._permutation_error()
        return order

    def _with_pins(self, orders: Orders) -> Array:
        """Return the sequences as a matrix, with the pinned jobs moved to the start of each."""
        return with_pins(self._instance, _as_matrix(orders))

    def kernel_weights(self, weights: Direction) -> Any:
        """Return ``weights`` as kernels take them: for values in ticks, and padded to three."""
        if len(weights) != len(self._scales) or not math.isfinite(sum(weights)):
            raise BadArgument(f"{weights!r} is not one finite weight for each objective.")
        per_tick = [float(w) / scale for w, scale in zip(weights, self._scales)]  # noqa: B905
        return (*per_tick, *self._padding)

    def kernel_values(self, values: tuple[float, ...]) -> Any:
        """Return objective ``values`` as kernels take them: in ticks, and padded to three."""
        if not self._unscaled:
            values = tuple(map(_in_ticks, values, self._scales))
        return values + self._padding

    def values_in_units(self, values: Sequence[float]) -> tuple[float, ...]:
        """Return a kernel's objective ``values`` in the instance's units, without the padding."""
        if self._unscaled:
            return tuple(values[: len(self._scales)])
        return tuple(value / scale for value, scale in zip(values, self._scales, strict=False))

    def draw_seed(self) -> int:
        """Return a seed for a kernel's random numbers."""
        return int(self._rng.random() * 2**53)

    @contextmanager
    def using_floors(self, floors: Sequence[float] | None) -> Iterator[None]:
        """Within a ``with`` block, let the kernels count no improvement below the ``floors``."""
        if floors is not None:
            self.work.floors[: len(floors)] = np.multiply(floors, self._scales)
        try:
            yield
        finally:
            self.work.floors[:] = -math.inf

    def _permutation_error(self) -> BadArgument:
        last = len(self._instance.jobs) - 1
        return BadArgument(
            f"The evaluator was given a sequence that is not a permutation of 0..{last}."
        )


def _as_matrix(orders: Orders) -> Array:
    """Return the sequences as the contiguous, writable integer matrix that kernels take."""
    try:
        matrix = np.asarray(orders)
    except ValueError:
        raise BadArgument("The evaluator was given sequences of different lengths.") from None
    if matrix.ndim != 2 or matrix.dtype.kind not in "iu":
        raise BadArgument("The evaluator was given a sequence that is not a list of integers.")
    matrix = np.ascontiguousarray(matrix, np.int64)
    return matrix if matrix.flags.writeable else matrix.copy()


def _in_ticks(value: float, scale: int) -> float:
    """Convert a value to ticks. A user-defined objective has the scale 1, and is not rounded."""
    return float(value if scale == 1 else round(value * scale))
