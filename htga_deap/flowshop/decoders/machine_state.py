"""The data that ``machine_rule.py`` reads and writes. All times are in ticks."""

from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np

from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.open_windows import distinct, open_windows


@dataclass(frozen=True, eq=False)
class MachineCalendars:
    """When each machine is open. A decoder's state may extend this class, or hold one.

    A *window* is an interval in which a machine is open. Windows never touch each other.

    Attributes:
        has_calendars: Whether any machine ever closes.
        opens: When each window opens. The windows of all calendars are concatenated. Each calendar
            begins with an empty window at time zero, and ends with one that never closes.
        closes: When each window closes.
        min_run: For each machine, how long it must stay open after a start, unless the operation is
            shorter.
        window: For each machine, the window that was last found for it, where the next search for
            one starts. It affects only the speed, but two threads cannot share it.
    """

    has_calendars: bool
    opens: Any
    closes: Any
    min_run: Any
    window: Any

    def for_python(self) -> Self:
        """Return a state that shares this one's memory, with memory views in place of the arrays.

        Python reads those several times as fast, and gets Python integers from them.
        """
        members = {field.name: getattr(self, field.name) for field in fields(self)}
        arrays = {name: value for name, value in members.items() if isinstance(value, np.ndarray)}
        views: dict[str, Any] = {name: array.data for name, array in arrays.items()}
        return replace(self, **views)


def make_machine_calendars(instance: Instance) -> MachineCalendars:
    """Return new calendars for one thread.

    Args:
        instance: The jobs, in their shop.
    """
    machine_windows = open_windows(instance)
    calendars = distinct(machine_windows)
    offsets = np.cumsum([0, *(len(calendar.opens) for calendar in calendars)])
    empty_window = dict(zip(map(id, calendars), offsets, strict=False))
    return MachineCalendars(
        has_calendars=bool(instance.shop.has_calendars),
        opens=np.concatenate([calendar.opens for calendar in calendars]),
        closes=np.concatenate([calendar.closes for calendar in calendars]),
        min_run=instance.machine_ticks.min_run,
        window=np.array([empty_window[id(each)] + 1 for each in machine_windows], np.int64),
    )
