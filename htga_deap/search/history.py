"""How the front grew."""

from collections.abc import Iterable
from typing import Any

from deap import tools

from htga_deap.flowshop.ticks import plain
from htga_deap.protocols import Run


class History:
    """A logbook of the generations with at most two significant digits: 99, 100, 110, ... 1100.

    So it stays small however long the run. A row's ``found`` holds the points of the front that
    the row before did not have, from which any earlier front can be put together again.
    """

    def __init__(
        self, rows: Iterable[dict[str, Any]] = (), logged_front: Iterable[Any] = ()
    ) -> None:
        self.logbook = tools.Logbook()
        self.logbook.extend(rows)
        self.logged_front = set(map(tuple, logged_front))

    def record(self, run: Run) -> None:
        is_logged = bool(self.logbook) and self.logbook[-1]["generation"] == run.generation
        if len(str(run.generation).rstrip("0")) <= 2 and not is_logged:
            self.logbook.record(**self._row(run))
            self.logged_front = set(map(tuple, run.front.values.tolist()))

    def rows_until_now(self, run: Run) -> list[dict[str, Any]]:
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
