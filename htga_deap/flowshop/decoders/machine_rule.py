"""The timing of one operation on one machine, which is defined only here.

- The setup begins when the machine is free, even if the job has not arrived. It pauses while the
  machine is closed.
- The operation starts when the setup has ended, the job has arrived, and the machine will stay open
  for its ``min_run`` or until the operation ends. It then pauses while the machine is closed.
- An operation of length zero waits for the job and the setup, but not for the machine to be open.

All times are elapsed ticks. Decoders run this module as Python, and the kernels compile it. It
therefore uses only loops and integers.
"""

from htga_deap.flowshop.decoders.machine_state import MachineCalendars
from htga_deap.flowshop.flows import larger


def smaller(a: int, b: int) -> int:
    """Return the minimum of ``a`` and ``b``. Compiled code uses a version without a branch."""
    return a if a < b else b


def operation_end(
    calendars: MachineCalendars, machine: int, free: int, arrival: int, setup: int, time: int
) -> int:
    """Return the earliest end of an operation. It never falls if any of the four times rises.

    Args:
        calendars: When the machines are open.
        machine: The machine index.
        free: When the machine's previous operation ends, or 0.
        arrival: When the job reaches the machine.
        setup: The setup time before the operation.
        time: The processing time.
    """
    end = larger(arrival, free + setup) + time
    if not calendars.has_calendars:
        return end
    window = calendars.window[machine]
    if calendars.opens[window] <= free and end <= calendars.closes[window]:
        return end  # the usual case: the machine is open all along
    start = operation_start(calendars, machine, free, arrival, setup, time)
    return _end_of_work(calendars, machine, start, time)


def operation_start(
    calendars: MachineCalendars, machine: int, free: int, arrival: int, setup: int, time: int
) -> int:
    """Return the earliest start of an operation, which is the first moment of its processing.

    Args:
        calendars, machine, free, arrival, setup, time: As for ``operation_end``.
    """
    if not calendars.has_calendars:
        return larger(arrival, free + setup)
    ready = larger(arrival, _end_of_work(calendars, machine, free, setup))
    if not time:
        return ready
    run = smaller(calendars.min_run[machine], time)
    window = _window_at(calendars, machine, ready)
    start = larger(ready, calendars.opens[window])
    while calendars.closes[window] - start < run:
        window += 1
        start = calendars.opens[window]
    return start


def next_open(calendars: MachineCalendars, machine: int, moment: int) -> int:
    """Return the first time at which a machine is open.

    Args:
        calendars: When the machines are open.
        machine: The machine index.
        moment: The time from which to look.
    """
    if not calendars.has_calendars:
        return moment
    return larger(moment, calendars.opens[_window_at(calendars, machine, moment)])


def _end_of_work(calendars: MachineCalendars, machine: int, since: int, work: int) -> int:
    """Return the first time by which the machine was open for ``work`` ticks after ``since``."""
    if not work:
        return since
    window = _window_at(calendars, machine, since)
    end = larger(since, calendars.opens[window]) + work
    while end > calendars.closes[window]:
        end += calendars.opens[window + 1] - calendars.closes[window]
        window += 1
    calendars.window[machine] = window
    return end


def _window_at(calendars: MachineCalendars, machine: int, moment: int) -> int:
    """Return the machine's first window that closes after ``moment``.

    That is nearly always the window of the previous look-up, so a linear search starts there.
    """
    window = calendars.window[machine]
    while calendars.closes[window] <= moment:
        window += 1
    while calendars.closes[window - 1] > moment:
        window -= 1
    calendars.window[machine] = window
    return window
