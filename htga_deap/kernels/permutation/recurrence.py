"""The completion-time recurrence as compiled code.

Its formulas are in ``flowshop/flows.py``, and ``runtime/tracing.py`` turns them into instructions.

A ``shop`` here is any bundle with the field ``machines`` and the constants ``flow`` and
``has_setups``. ``ready`` holds when each machine is ready for a job, and ``times`` holds the job's
processing times. Both are lazy rows (``runtime/lazy_rows.py``), of numbers or of vectors. A
kernel schedules the job with::

    end = enter(shop, release, ready, times)
    for k in range(shop.machines):
        end = leave(shop, end, ready, times, k)

The same loop computes tails if it uses ``enter_back`` and ``leave_back``, and takes the machines in
reverse order.
"""

from typing import Any

from numba import types
from numba.core import cgutils

from htga_deap.flowshop.flows import FLOWS, larger
from htga_deap.kernels.runtime.bundle import WORD, member_of
from htga_deap.kernels.runtime.lazy_rows import make_row, value_at
from htga_deap.kernels.runtime.tracing import Traced
from htga_deap.kernels.runtime.vector import intrinsic


class _RecurrenceEmitter:
    """Emits the code of one call to ``enter`` or ``leave``, forwards or backwards in time."""

    def __init__(
        self, context: Any, builder: Any, signature: Any, args: Any, backwards: bool
    ) -> None:
        self._context = context
        self._builder = builder
        self._backwards = backwards
        self._flow = FLOWS[signature.args[0].constant("flow")]
        self._machines = member_of(context, builder, signature.args[0], args[0], "machines")
        self._moment = Traced(builder, args[1])
        self._ready = signature.args[2], args[2]
        self._times = signature.args[3], args[3]

    def enter(self) -> Any:
        """Emit ``flows.earliest_start``, delayed to the job's release date if that is later."""
        builder = self._builder
        if self._flow.hold is None:
            return larger(self._moment, self._at(self._ready, self._from_first(WORD(0)))).value
        last = self._at(self._ready, self._from_last(WORD(0)))
        slot = cgutils.alloca_once_value(builder, last.value)
        with cgutils.for_range(builder, self._machines, start=WORD(1)) as loop:
            k = self._from_last(loop.index)
            next_start = Traced(builder, builder.load(slot))
            start = self._flow.hold(next_start, self._at(self._times, k), self._at(self._ready, k))
            builder.store(start.value, slot)
        return larger(self._moment, Traced(builder, builder.load(slot))).value

    def leave(self, k: Any) -> Any:
        """Emit the time at which the job leaves machine ``k``."""
        builder = self._builder
        is_last = builder.icmp_signed("==", k, self._from_last(WORD(0)))
        following = builder.select(is_last, k, builder.add(k, WORD(-1 if self._backwards else 1)))
        time = self._at(self._times, k)
        ready = self._at(self._ready, k)
        return self._flow.leave(self._moment, time, ready, self._at(self._ready, following)).value

    def _at(self, row: Any, k: Any) -> Traced:
        row_type, value = row
        return Traced(self._builder, value_at(self._context, self._builder, row_type, value, k))

    def _from_first(self, steps: Any) -> Any:
        """Return the machine that is ``steps`` after the first, in the direction of the pass."""
        return self._mirrored(steps) if self._backwards else steps

    def _from_last(self, steps: Any) -> Any:
        """Return the machine that is ``steps`` before the last, in the direction of the pass."""
        return steps if self._backwards else self._mirrored(steps)

    def _mirrored(self, k: Any) -> Any:
        return self._builder.sub(self._builder.sub(self._machines, WORD(1)), k)


def _make_intrinsics(backwards: bool) -> tuple[Any, Any]:
    @intrinsic
    def enter(_: Any, shop: Any, release: Any, ready: Any, times: Any) -> Any:
        """Return when a job arrives at the first machine."""

        def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return _RecurrenceEmitter(context, builder, signature, args, backwards).enter()

        return times.element_type(shop, times.element_type, ready, times), code

    @intrinsic
    def leave(_: Any, shop: Any, arrival: Any, ready: Any, times: Any, k: Any) -> Any:
        """Return when a job leaves machine ``k``, given its arrival there."""

        def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return _RecurrenceEmitter(context, builder, signature, args, backwards).leave(args[4])

        return times.element_type(shop, times.element_type, ready, times, types.int64), code

    return enter, leave


enter, leave = _make_intrinsics(backwards=False)
enter_back, leave_back = _make_intrinsics(backwards=True)


@intrinsic
def set_up(_typing: Any, shop: Any, moments: Any, setups: Any) -> Any:
    """Return the lazy row ``moments + setups``.

    Args:
        shop: The shop. If it has no setups, they are never read.
        moments: A lazy row of heads or tails.
        setups: A lazy row of setup times.
    """
    if not shop.constant("has_setups"):
        return moments(shop, moments, setups), lambda context, builder, signature, args: args[1]
    added, emit_row = make_row(_typing, "add", moments, setups)

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return emit_row(context, builder, added, args[1:])

    return added.return_type(shop, moments, setups), code
