"""The cells in which a workbook shows times and durations."""

import math
from datetime import datetime, time, timedelta
from functools import lru_cache, partial
from typing import Any

from htga_deap.flowshop.instance import SECONDS, Instance
from htga_deap.flowshop.ticks import plain
from htga_deap.output.text import format_duration, in_words, to_datetime
from htga_deap.output.workbook.writer import FormattedCell

FULL_DATE_FORMAT = "yyyy-mm-dd hh:mm:ss"
DAY_FORMAT = "ddd dd mmm"
SHORT_DATE_FORMAT = f"{DAY_FORMAT} hh:mm"
DAY_ZERO = datetime(1899, 12, 30)  # from which spreadsheets count dates
CACHE_SIZE = 2**16


class Cells:
    """A maker of cells. It caches them, because most times appear several times.

    Args:
        instance: The instance, which gives the plan's start and the time unit.
    """

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._scale = instance.ticks.scale
        self._time = lru_cache(CACHE_SIZE)(self._new_time)
        self._in_words = lru_cache(CACHE_SIZE)(partial(in_words, instance))

    def in_words(self, ticks: int) -> str:
        """Return a duration of ``ticks`` as text, such as "2 h 5 min"."""
        return self._in_words(int(ticks) / self._scale)

    def duration(self, value: float) -> Any:
        """Return the cell for a duration, whose ``value`` is in the instance's unit."""
        instance = self._instance
        if not (instance.clock and instance.unit):
            return plain(value)
        if value < 0:  # Excel shows a negative duration as ####
            return format_duration(instance, value)
        return FormattedCell(value * SECONDS[instance.unit] / SECONDS["days"], "[hh]:mm:ss")

    def full_time(self, value: float) -> Any:
        """Return the cell for a time ``value`` in the instance's unit, with year and seconds."""
        return self._time(value, FULL_DATE_FORMAT)

    def short_time(self, ticks: int) -> Any:
        """Return the cell for a time in ``ticks``, shown as "Mon 15 Mar 06:00"."""
        return self._time(int(ticks) / self._scale, SHORT_DATE_FORMAT)

    def due_date(self, job: int) -> Any:
        """Return the cell for a due date. Midnight is 24:00 on the day before, as users write it.

        Args:
            job: The job index.
        """
        instance = self._instance
        if instance.due[job] == math.inf:
            return None
        when = to_datetime(instance, instance.due[job])
        if when is not None and when.time() == time():
            return _date_cell(when - timedelta(seconds=1), f'{DAY_FORMAT} "24:00"')
        return self.short_time(instance.ticks.due[job])

    def _new_time(self, value: float, date_format: str) -> Any:
        when = to_datetime(self._instance, value)
        return self.duration(value) if when is None else _date_cell(when, date_format)


def _date_cell(when: datetime, date_format: str) -> FormattedCell:
    return FormattedCell((when - DAY_ZERO) / timedelta(days=1), date_format)
