"""Upper bounds on the length of a plan, which say how far calendars must be expanded.

The bounds start when all jobs are released and all weeks are regular. They then let the stages work
one after the other, each with all its jobs at hand. All times are ticks (see ``ticks.py``).
"""

from collections.abc import Callable, Iterable

import numpy as np

from htga_deap.errors import InputError
from htga_deap.flowshop.calendar import DAY, WEEK, Calendar
from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.ticks import ticks_per_minute

# No plan may last beyond this tick, because dispatching packs a time and a position into 64 bits.
LATEST = 2**48
# The most shifts that all calendars together may have before the latest possible end of a plan.
MAX_SHIFTS = 3_000_000


def schedule_horizon(instance: Instance) -> int:
    """Return a tick by which all jobs are complete, with any choice of machines and sequences.

    It holds for every schedule whose operations start as early as their machines' sequences allow.
    ``open_windows`` is exact up to this tick.

    Args:
        instance: The jobs, in their shop.

    Raises:
        InputError: If the calendars cannot be expanded that far.
    """
    return _checked(instance, _horizon(instance, max))


def calendar_horizon(instance: Instance) -> int:
    """Return the tick up to which calendars are expanded, which no dispatched schedule exceeds.

    It is ``schedule_horizon``, unless that is beyond the limits. Dispatching may still be possible
    then, because it never leaves a job to a slow machine if another would end it sooner.

    Args:
        instance: The jobs, in their shop.

    Raises:
        InputError: If even a dispatched schedule could last too long.
    """
    horizon = _horizon(instance, max)
    if not _is_within_limits(instance, horizon) and not instance.shop.machine_rules:
        horizon = _horizon(instance, min)
    return _checked(instance, horizon)


def weeks_until(instance: Instance, moment: int) -> int:
    """Return a number of weeks, counted from the Monday of the plan's start, that covers a moment.

    Args:
        instance: The instance, which gives the length of a tick.
        moment: An elapsed time.
    """
    return int(moment / (WEEK * ticks_per_minute(instance))) + 2


def _horizon(instance: Instance, choose: Callable[[Iterable[int]], int]) -> int:
    """Return the end if one machine per stage processed all the jobs that it can.

    ``choose`` picks that machine by the time that it needs: the slowest, or the fastest.
    """
    shop = instance.shop
    regular_from = [_regular_from(instance, calendar) for calendar in set(shop.calendars)]
    moment = max(int(instance.ticks.release.max()), *regular_from)
    by_machine = instance.machine_ticks
    longest_setups = instance.ticks.setups.max(axis=(0, 1))[by_machine.setup_table]
    loads = np.maximum(by_machine.times, 0).sum(axis=0) + len(instance.jobs) * longest_setups
    longest_lags = by_machine.lags.max(axis=0)
    for machines in shop.machine_indices:
        moment += choose(_elapsed_limit(instance, each, int(loads[each])) for each in machines)
        moment += int(longest_lags[machines].max())
    return moment


def _regular_from(instance: Instance, calendar: Calendar) -> int:
    """Return a tick after all special days and downtime, from which every week is the same."""
    moments = [until * instance.ticks.scale for _, until in calendar.down]
    if calendar.special_days and instance.start:
        days = (max(calendar.special_days) - instance.start.date()).days + 2
        moments.append(days * DAY * ticks_per_minute(instance))
    return round(max(moments, default=0))


def _elapsed_limit(instance: Instance, machine: int, work: int) -> int:
    """Return an upper bound on the elapsed time that a machine needs for work in regular weeks."""
    calendar = instance.shop.calendars[machine]
    if not calendar.follows_the_week:
        return work
    minute = ticks_per_minute(instance)
    open_per_week = minute * sum(until - since for since, until in calendar.weekly_shifts)
    needed = work + _unused_open_time(instance, machine)
    return round((needed // open_per_week + 1) * WEEK * minute)


def _unused_open_time(instance: Instance, machine: int) -> float:
    """Return an upper bound on the open time that a machine lets pass because of ``min_run``.

    Each operation may let the end of one period pass, and then all periods that are too short.
    """
    by_machine = instance.machine_ticks
    runs = np.clip(by_machine.times[:, machine], 0, by_machine.min_run[machine])
    minutes = np.array(instance.shop.calendars[machine].weekly_periods)
    periods = np.sort(np.rint(minutes * ticks_per_minute(instance)))
    too_short = np.append(0, periods.cumsum())[periods.searchsorted(runs)]
    return float(runs.sum() + too_short.sum())


def _is_within_limits(instance: Instance, horizon: int) -> bool:
    weekly = [calendar for calendar in set(instance.shop.calendars) if calendar.follows_the_week]
    per_week = sum(len(calendar.weekly_shifts) for calendar in weekly)
    return horizon <= LATEST and weeks_until(instance, horizon) * per_week <= MAX_SHIFTS


def _checked(instance: Instance, horizon: int) -> int:
    if not _is_within_limits(instance, horizon):
        raise InputError(
            f"A plan for {instance.name} could last {horizon / instance.ticks.scale:.3g} "
            f"{instance.unit or 'units'}, which is too long for this shop. Check the unit of the "
            "times and the years of the shop's dates, or use fewer decimals."
        )
    return horizon
