"""The run's Pareto archive, as Python sees it."""

from collections.abc import Sequence

import numpy as np

from htga_deap.kernels.archive import merge
from htga_deap.kernels.layout import Array, make_store
from htga_deap.protocols.schedule import Matrix, Schedule, value_matrix


class Front(Sequence[Schedule]):
    """The schedules that none found so far dominates, sorted by the first objective."""

    def __init__(self, jobs: int, scales: Sequence[int], capacity: int) -> None:
        self._capacity, self._scales = capacity, np.array(scales, np.float64)
        # Kernels cannot thin the archive, so they get room to add until the generation ends.
        self._store = make_store(2 * capacity, jobs, len(scales))

    def __len__(self) -> int:
        return int(self._store.size[0])

    def __getitem__(self, rank: int) -> Schedule:  # type: ignore[override]
        store, rank = self._store, range(len(self))[rank]
        values = store.values[rank, : store.count] / self._scales
        return Schedule(store.orders[store.slots[rank]].copy(), tuple(values.tolist()))

    @property
    def values(self) -> Matrix:
        """A row a schedule."""
        return self._store.values[: len(self), : self._store.count] / self._scales

    def _add(self, schedules: Sequence[Schedule]) -> None:
        if schedules:
            orders = np.array([schedule.order for schedule in schedules])
            self._add_arrays(value_matrix(schedules), orders)

    def _add_arrays(self, values: Matrix, orders: Array) -> None:
        ticks = np.zeros((len(values), 3))
        scaled = np.where(self._scales == 1, values, np.rint(values * self._scales))
        ticks[:, : self._store.count] = scaled
        merge(self._store, ticks, orders)

    def _points(self) -> tuple[Array, Array]:
        """Copies of the values, in ticks, and of the orders."""
        store = self._store
        slots = store.slots[: len(self)]
        return store.values[: len(self)].copy(), store.orders[slots]

    def _replace(self, values: Array, orders: Array) -> None:
        store, size = self._store, len(values)
        store.values[:size], store.orders[:size] = values, orders
        store.slots[:], store.size[0] = np.arange(len(store.slots)), size

    def _clear(self) -> None:
        self._store.size[0] = 0

    def _merge(self, other: "Front") -> None:
        merge(self._store, *other._points())

    def _thin(self) -> None:
        """Drop the most crowded points beyond the capacity. The best of each objective stays."""
        if len(self) <= self._capacity:
            return
        room = np.zeros(len(self))
        for column in self.values.T:
            ranks = np.argsort(column, kind="stable")
            room[ranks[1:-1]] += (column[ranks[2:]] - column[ranks[:-2]]) / (np.ptp(column) or 1)
            room[ranks[0]] = np.inf
        kept = np.sort(np.argsort(-room, kind="stable")[: self._capacity])
        self._replace(*(array[kept] for array in self._points()))
