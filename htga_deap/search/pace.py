"""About how long an evaluation takes, told from the problem's size and never from a clock.

The figures are nanoseconds on one core with AVX2. Only their ratios matter.
"""

from htga_deap.flowshop.objectives import MAKESPAN, MAX_TARDINESS
from htga_deap.flowshop.own_objective import OwnObjective
from htga_deap.kernels.layout import INSERTION
from htga_deap.kernels.scanners import Scanners

PYTHON_CALL = 8_000
DISPATCHING, PYTHON_SHOP = 25, 1000  # an operation


def nanoseconds(scanners: Scanners, kind: int | None) -> float:
    """For one neighbour in a scan. ``kind`` is None for a neighbourhood in Python."""
    n, m = scanners.instance.times.shape
    has_own_shop = scanners.instance.shop.rule is not None
    own = [one for one in scanners.objectives if isinstance(one, OwnObjective)]
    needs_timetable = has_own_shop or any(one.wants_timetable for one in own)
    if scanners.dispatches:
        in_python = scanners.calls_python or kind is None
        return (PYTHON_CALL if in_python else 0) + 100 + DISPATCHING * n * m
    if scanners.calls_python and has_own_shop:
        return PYTHON_CALL + PYTHON_SHOP * n * m
    if scanners.calls_python:
        return PYTHON_CALL + n * m * (20 if needs_timetable else 4)
    if kind is None:
        return PYTHON_CALL + n * m
    if scanners.calls_compiled:
        return 100 + n * m * (4 if needs_timetable else 0.3)
    paths = (MAKESPAN,) if scanners.instance.shop.calendars else (MAKESPAN, MAX_TARDINESS)
    if any(one not in paths for one in scanners.objectives):
        return 35 + 0.045 * n * (m + 12)
    return 5 + 0.17 * m if kind == INSERTION else 15 + 0.02 * n * m
