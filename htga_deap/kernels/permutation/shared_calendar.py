"""The calendar in whose working time a shop is a plain permutation flow shop.

That calendar is open whenever any machine is. A schedule that ends before the machines' calendars
first differ is the same under it. Any other schedule can only end sooner under it, so its values
are lower bounds, except for earliness.
"""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from htga_deap.flowshop.decoders.dispatch_bounds import lower_bound
from htga_deap.flowshop.flows import makespan_limit
from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.objectives import MAKESPAN
from htga_deap.flowshop.open_windows import FOREVER, OpenWindows, distinct, open_windows


class SharedCalendar(NamedTuple):
    """The hours in which any machine is open, and how far they hold for all machines.

    Attributes:
        windows: The open hours, or None if the shop is open until every sequence has ended.
        exact_until: The working time, in ticks, at which one machine first closes while another is
            open. It is ``FOREVER`` if every sequence has ended by then.
    """

    windows: OpenWindows | None
    exact_until: int


_cache: WeakKeyDictionary[Instance, SharedCalendar] = WeakKeyDictionary()


def shared_calendar(instance: Instance) -> SharedCalendar | None:
    """Return the shared calendar, if only calendars set a shop apart from a permutation flow shop.

    Every job also needs some work, because a job without any may end while the shop is closed,
    which working time cannot express.

    Args:
        instance: The jobs, in their shop.
    """
    shop = instance.shop
    if not shop.has_calendars or instance.is_hybrid or shop.machine_rules:
        return None
    if instance not in _cache and instance.times.any(axis=1).all():
        _cache[instance] = _make_shared_calendar(instance)
    return _cache.get(instance)


def shared_windows(instance: Instance) -> OpenWindows | None:
    """Return the windows of the ``instance``'s shared calendar, if it has one that ever closes."""
    calendar = shared_calendar(instance)
    return calendar.windows if calendar else None


def closed_share(instance: Instance) -> float:
    """Return the largest share of the shared calendar's open hours in which a machine is closed.

    Only the hours before the makespan's lower bound count, because every schedule reaches those.

    Args:
        instance: The jobs, in a shop that has a shared calendar.
    """
    machines = distinct(open_windows(instance))
    end = lower_bound(instance, MAKESPAN)
    fewest_hours = min(machine.working_time(end) for machine in machines)
    return float(1 - fewest_hours / OpenWindows.union(machines).working_time(end))


def _make_shared_calendar(instance: Instance) -> SharedCalendar:
    machines = distinct(open_windows(instance))
    windows = OpenWindows.union(machines)
    ticks = instance.ticks._replace(release=windows.working_time(instance.ticks.release))
    latest_end = windows.end_of_work(makespan_limit(instance.shop.flow, ticks, instance.kinds))
    # A machine's closed period takes working time only if another machine is open during it.
    closed = windows.working_time(np.vstack([each.closed_until(latest_end) for each in machines]))
    exact_until = int(closed[:, 0].min(where=closed[:, 0] < closed[:, 1], initial=FOREVER))
    ever_closes = len(windows.closed_until(latest_end)) > 0
    return SharedCalendar(windows if ever_closes else None, exact_until)
