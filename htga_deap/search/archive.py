"""A worker's Pareto archive, which Python code and the compiled kernels share."""

from collections.abc import Sequence

import numpy as np

from htga_deap.flowshop.decoders.solution import as_matrix, solution_width, without_padding
from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.tolerance import equalised
from htga_deap.kernels.search.archive import merge
from htga_deap.kernels.search.workspace import Array, make_archive_arrays
from htga_deap.protocols.schedule import Matrix, Schedule, schedule_of, solution_of, value_matrix


class ParetoArchive:
    """The nondominated schedules that a worker has found, sorted by the first objective.

    Kernels hold built-in objectives in *ticks*, the instance's smallest time step, so that their
    values are integers. Other code gets them in the instance's units.

    Args:
        instance: The jobs, in a shop that has the run's encoding.
        scales: For each objective, the number of ticks in one unit.
        tolerances: For each objective, the relative difference up to which values count as equal.
        capacity: The most schedules that ``thin`` keeps.
        sees_all: Whether every evaluated sequence is offered to the archive.

    Attributes:
        store: The arrays that hold the schedules. Kernels add to them directly. The schedule at
            index (or *rank*) i has its solution in ``orders[slots[i]]``.
        bounds: A lower bound for each objective, or minus infinity.
    """

    def __init__(
        self,
        instance: Instance,
        scales: Sequence[int],
        tolerances: Sequence[float],
        capacity: int,
        sees_all: bool,
    ) -> None:
        self._jobs = len(instance.jobs)
        self._width = solution_width(instance)
        self._capacity = capacity
        self._tolerances = tolerances
        self._scales = np.array(scales, np.float64)
        self.sees_all = sees_all
        self.bounds = np.full(len(scales), -np.inf)
        # Kernels cannot thin the archive, so the store has spare rows for one generation's points.
        self.store = make_archive_arrays(2 * capacity, self._width, len(scales))

    def __len__(self) -> int:
        return int(self.store.size[0])

    def schedule(self, rank: int) -> Schedule:
        """Return a copy of the schedule at index ``rank``, which may be negative as in a list."""
        store = self.store
        rank = range(len(self))[rank]
        values = store.values[rank, : store.count] / self._scales
        solution = without_padding(store.orders[store.slots[rank]], self._jobs)
        return schedule_of(solution.copy(), tuple(values.tolist()), self._jobs)

    @property
    def values(self) -> Matrix:
        """The objective values in the instance's units, with one row per schedule."""
        return self.store.values[: len(self), : self.store.count] / self._scales

    @property
    def ticks(self) -> Matrix:
        """A copy of the objective values in ticks, padded to three columns as kernels hold them."""
        return self.store.values[: len(self)].copy()

    @property
    def orders(self) -> Array:
        """A copy of the solutions as a matrix, one per row."""
        return self.store.orders[self.store.slots[: len(self)]]

    @property
    def solutions(self) -> list[Array]:
        """A copy of the solutions, without padding."""
        return [without_padding(row, self._jobs) for row in self.orders]

    def add(self, schedules: Sequence[Schedule]) -> None:
        """Add those ``schedules`` that are not dominated, and drop the ones that they dominate."""
        if schedules:
            orders = as_matrix([*map(solution_of, schedules)], self._width)
            self.add_rows(value_matrix(schedules), orders)

    def add_rows(self, values: Matrix, orders: Array) -> None:
        """Do the same as ``add``, given the schedules' ``values`` and ``orders`` as matrices."""
        ticks = np.zeros((len(values), 3))
        scaled = np.where(self._scales == 1, values, np.rint(values * self._scales))
        ticks[:, : self.store.count] = scaled
        merge(self.store, ticks, orders)

    def merge(self, other: "ParetoArchive") -> None:
        """Add the schedules of the archive ``other``, and take its bounds where they are higher."""
        merge(self.store, other.ticks, other.orders)
        self.bounds = np.maximum(self.bounds, other.bounds)

    def copy_from(self, other: "ParetoArchive") -> None:
        """Replace the schedules and the bounds with those of the archive ``other``."""
        self._replace(other.ticks, other.orders)
        self.bounds = other.bounds.copy()

    def clear(self) -> None:
        """Remove all schedules. The bounds are kept."""
        self.store.size[0] = 0

    def thin(self, baselines: Sequence[Schedule] = ()) -> None:
        """Drop points that are dominated within the tolerances, then any beyond the capacity.

        The points with the smallest crowding distance (Deb et al. 2002) are dropped first. The best
        point of each objective is always kept.

        Args:
            baselines: For each of these schedules, a point that is at least as good is kept. Only
                the best point of each objective has a higher priority.
        """
        if any(self._tolerances):
            self._drop_dominated_within_tolerance()
        if len(self) <= self._capacity:
            return
        crowding = np.zeros(len(self))
        for column in self.values.T:
            ranks = np.argsort(column, kind="stable")
            gaps = column[ranks[2:]] - column[ranks[:-2]]
            crowding[ranks[1:-1]] += gaps / (np.ptp(column) or 1)
            crowding[ranks[0]] = np.inf
        for schedule in baselines:
            covers = np.flatnonzero((self.values <= schedule.values).all(axis=1))
            if len(covers):
                # Each objective adds at most 1 to a finite distance, so this exceeds them all.
                crowding[covers[crowding[covers].argmax()]] += 2 * len(self._scales)
        kept = np.sort(np.argsort(-crowding, kind="stable")[: self._capacity])
        self._replace(self.ticks[kept], self.orders[kept])

    def _drop_dominated_within_tolerance(self) -> None:
        values = self.values
        compared = equalised(values, self._tolerances)
        if (compared != values).any():
            from moocore import is_nondominated

            kept = is_nondominated(compared)
            self._replace(self.ticks[kept], self.orders[kept])

    def _replace(self, ticks: Matrix, orders: Array) -> None:
        store = self.store
        store.values[: len(ticks)] = ticks
        store.orders[: len(ticks)] = orders
        store.slots[:] = np.arange(len(store.slots))
        store.size[0] = len(ticks)
