"""The moves of one job, listed 32 targets to a row."""

from htga_deap.kernels.runtime.jit import inline, inner
from htga_deap.kernels.runtime.vector import LANES, bits, load, ramp, splat, store
from htga_deap.kernels.search.workspace import ADJACENT, INSERTION, Found


@inner
def list_moves(found: Found, length: int, kind: int, source: int) -> int:
    """List every target of one source, or all adjacent swaps. Returns the rows.

    LazyRow r ends before the target ``length - 32 r``, so that the part-filled one has the first.
    """
    moves = found.moves
    least = source + 1
    if kind == INSERTION:
        least = 0
    elif kind == ADJACENT:
        least = 1
    rows = 0
    for high in range(length, least, -LANES):
        low = max(least, high - LANES)
        targets = splat(moves, low) + ramp(moves)
        sources = targets - splat(moves, 1) if kind == ADJACENT else splat(moves, source)
        store(moves, (rows, 0), sources)
        store(moves, (rows, 1), targets)
        found.valid[rows] = (1 << (high - low)) - 1
        rows += 1
    return rows


@inline
def list_neighbors(found: Found, length: int, kind: int, source: int) -> tuple[int, int]:
    """The same without the moves that repeat an order. Returns the rows and the jobs covered."""
    rows = list_moves(found, length, kind, source)
    if kind == INSERTION:
        for row in range(rows):
            targets = load(found.moves, (row, 1))
            # One place back is the same order as the job before it going one place on.
            found.valid[row] &= ~bits(targets == splat(found.moves, source))
            found.valid[row] &= ~bits(targets == splat(found.moves, source - 1))
    return rows, length if kind == ADJACENT else 1
