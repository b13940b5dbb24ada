"""Warning early in a run that it will take very long to reach its limit."""

from collections.abc import Callable
from typing import NamedTuple

from htga_deap.flowshop.ticks import plain
from htga_deap.search.search import Search

MIN_MEASURED_SECONDS = 4  # the search time before the first estimate
# If no generation has ended and no local search has begun after this time, a generation is assumed
# to take as long as the time measured so far.
MAX_WAIT_SECONDS = 20
WARNING_SECONDS = 600  # the remaining time from which a warning is given
REPEAT_FACTOR = 10  # another warning needs an estimate this many times the previous one
UNITS = (("years", 365 * 86_400), ("days", 86_400), ("hours", 3600), ("minutes", 60))


class _Reading(NamedTuple):
    """The counters of a search at one moment."""

    generation: int
    evaluations: int
    seconds: float


class Forecast:
    """Estimates the time that a search still needs, and warns if that is long.

    The speed is measured from the end of the first population, so that its construction is ignored.

    Args:
        search: The search to observe. A search with a time limit gets no warning.
        warn: Called with the text of each warning.
    """

    def __init__(self, search: Search, warn: Callable[[str], None]) -> None:
        self._search = search
        self._warn = warn
        self._first: _Reading | None = None
        self._latest: _Reading | None = None  # at the end of a generation
        self._threshold: float = WARNING_SECONDS
        search.observers.append(self._record_generation)

    def check(self) -> None:
        """Update the estimate, and warn if it is too long. Any thread may call this."""
        if self._search.settings.limits.seconds is not None:
            return
        remaining = self._remaining_seconds()
        if not remaining:
            return
        limit = min(remaining, key=remaining.__getitem__)
        if self._threshold <= remaining[limit]:
            self._threshold = REPEAT_FACTOR * remaining[limit]
            count = getattr(self._search.settings.limits, limit)
            duration = _format_duration(remaining[limit])
            self._warn(
                f"At this speed, the run needs about {duration} to reach its "
                f"limit of {count:,} {limit}. To limit its time instead, stop it and set "
                "stop.seconds, as in stop.seconds=60."
            )

    def _now(self) -> _Reading:
        run = self._search.run
        return _Reading(run.generation, run.evaluations, run.seconds)

    def _record_generation(self, _: Search) -> None:
        self._latest = self._now()
        self._first = self._first or self._latest

    def _remaining_seconds(self) -> dict[str, float]:
        """Return the estimated seconds until each limit, or nothing if it is too early to tell."""
        first, latest = self._first, self._latest
        now = self._now()
        if first is None or latest is None or now.seconds - first.seconds < MIN_MEASURED_SECONDS:
            return {}
        limits = self._search.settings.limits
        elapsed = now.seconds - first.seconds
        evaluations = max(now.evaluations - first.evaluations, 1)
        if latest.generation > first.generation:
            generations = latest.generation - first.generation
            per_generation = (latest.seconds - first.seconds) / generations
        elif expected := self._search.pool.expected_evaluations():
            per_generation = elapsed * max(expected / evaluations, 1)
        elif elapsed > MAX_WAIT_SECONDS:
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


def _format_duration(seconds: float) -> str:
    """Format a duration with two significant digits, in the largest unit that fits in it twice."""
    unit, size = next((pair for pair in UNITS if seconds >= 2 * pair[1]), UNITS[-1])
    rounded = float(f"{seconds / size:.2g}")
    return f"{plain(rounded):,} {unit}"
