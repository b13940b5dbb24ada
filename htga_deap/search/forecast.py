"""A warning, early in a run, that it will take very long to reach its limit."""

from collections.abc import Callable
from typing import NamedTuple

from htga_deap.flowshop.ticks import plain
from htga_deap.search.search import Search

MEASURED_FOR = 4  # seconds of search before the first estimate
PATIENCE = 20  # seconds to wait for the first local search, by which a generation is estimated
WORTH_A_WARNING = 600  # seconds still to go
WORTH_ANOTHER = 10  # a further warning needs an estimate this many times the last
UNITS = (("years", 365 * 86_400), ("days", 86_400), ("hours", 3600), ("minutes", 60))


class _Reading(NamedTuple):
    generation: int
    evaluations: int
    seconds: float


class Forecast:
    """Estimates the time that ``search`` still needs, and calls ``tell`` with a warning if long.

    It measures from the end of the first population on, so that building that does not count.
    """

    def __init__(self, search: Search, tell: Callable[[str], None]) -> None:
        self._search = search
        self._tell = tell
        self._first: _Reading | None = None
        self._latest: _Reading | None = None  # at the end of a generation
        self._threshold: float = WORTH_A_WARNING
        search.observers.append(self._note_generation)

    def check(self) -> None:
        """Warn if that is due. Any thread may call this."""
        if self._search.settings.limits.seconds is not None:
            return
        remaining = self._remaining_seconds()
        if not remaining:
            return
        limit = min(remaining, key=remaining.__getitem__)
        if self._threshold <= remaining[limit]:
            self._threshold = WORTH_ANOTHER * remaining[limit]
            count = getattr(self._search.settings.limits, limit)
            self._tell(
                f"At this speed, the run needs about {_in_words(remaining[limit])} to reach its "
                f"limit of {count:,} {limit}. To limit its time instead, stop it and set "
                "stop.seconds, as in stop.seconds=60."
            )

    def _now(self) -> _Reading:
        run = self._search.run
        return _Reading(run.generation, run.evaluations, run.seconds)

    def _note_generation(self, _: Search) -> None:
        self._latest = self._now()
        self._first = self._first or self._latest

    def _remaining_seconds(self) -> dict[str, float]:
        """The seconds until each of the run's limits. Empty while it is too early to tell."""
        first, latest = self._first, self._latest
        now = self._now()
        if first is None or latest is None or now.seconds - first.seconds < MEASURED_FOR:
            return {}
        limits = self._search.settings.limits
        elapsed = now.seconds - first.seconds
        evaluations = max(now.evaluations - first.evaluations, 1)
        if latest.generation > first.generation:
            per_generation = (latest.seconds - first.seconds) / (
                latest.generation - first.generation
            )
        elif expected := self._search.pool.expected_evaluations():
            per_generation = elapsed * max(expected / evaluations, 1)
        elif elapsed > PATIENCE:
            per_generation = elapsed
        else:
            return {}
        remaining = {}
        if limits.generations is not None:
            remaining["generations"] = per_generation * (limits.generations - now.generation)
        if limits.evaluations is not None:
            remaining["evaluations"] = (
                elapsed * (limits.evaluations - now.evaluations) / evaluations
            )
        return remaining


def _in_words(seconds: float) -> str:
    """The duration to two digits, in the largest unit of which there are two or more."""
    unit, size = next((pair for pair in UNITS if seconds >= 2 * pair[1]), UNITS[-1])
    rounded = float(f"{seconds / size:.2g}")
    return f"{plain(rounded):,} {unit}"
