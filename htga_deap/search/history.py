"""The log of how the front improved during a search."""

from collections.abc import Iterable
from typing import Any

from deap import tools

from htga_deap.flowshop.ticks import plain
from htga_deap.protocols import Run


class History:
    """A DEAP logbook of the front, with ever fewer rows as the run goes on.

    It logs the generations with at most two significant digits: 0 to 100, 110, ... 1000, 1100, ...
    A row's ``found`` lists the points that were not on the front in the previous row. The front of
    any logged generation can be rebuilt from those lists.

    Args:
        rows: The rows logged so far, if the search is resumed.
        logged_front: The objective values of the front at the last of those rows.
    """

    def __init__(
        self, rows: Iterable[dict[str, Any]] = (), logged_front: Iterable[Any] = ()
    ) -> None:
        self.logbook = tools.Logbook()
        self.logbook.extend(rows)
        self.logged_front = set(map(tuple, logged_front))

    def record(self, run: Run) -> None:
        """Log the current generation of ``run``, if it is one to log and has no row yet."""
        is_logged = bool(self.logbook) and self.logbook[-1]["generation"] == run.generation
        if len(str(run.generation).rstrip("0")) <= 2 and not is_logged:
            self.logbook.record(**self._row(run))
            self.logged_front = set(map(tuple, run.front.values.tolist()))

    def rows_until_now(self, run: Run) -> list[dict[str, Any]]:
        """Return the logged rows, and one for the current state of ``run`` if that has changed."""
        rows = list(self.logbook)
        last = self._row(run)
        if not rows or rows[-1]["evaluations"] != run.evaluations or last["found"]:
            rows.append(last)
        return rows

    def _row(self, run: Run) -> dict[str, Any]:
        values = run.front.values
        new = (point for point in map(tuple, values.tolist()) if point not in self.logged_front)
        return {
            "generation": run.generation,
            "evaluations": run.evaluations,
            "seconds": round(run.seconds, 4),
            "points": len(values),
            "best": [*map(plain, values.min(axis=0))],
            "found": [[*map(plain, point)] for point in new],
        }
