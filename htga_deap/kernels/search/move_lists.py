"""The moves of one job, listed 32 targets to a row."""

from htga_deap.kernels.runtime.jit import inline, inner
from htga_deap.kernels.runtime.vector import LANES, bits, lane_numbers, load, splat, store
from htga_deap.kernels.search.workspace import ADJACENT, INSERTION, SOURCE, TARGET, ScanResults


@inner
def list_moves(results: ScanResults, length: int, neighborhood: int, source: int) -> int:
    """List every target of one source, or all adjacent swaps. Returns the rows.

    LazyRow r ends before the target ``length - 32 r``, so that the part-filled one has the first.
    """
    moves = results.moves
    first_target = source + 1
    if neighborhood == INSERTION:
        first_target = 0
    elif neighborhood == ADJACENT:
        first_target = 1
    rows = 0
    for high in range(length, first_target, -LANES):
        low = max(first_target, high - LANES)
        targets = splat(moves, low) + lane_numbers(moves)
        sources = targets - splat(moves, 1) if neighborhood == ADJACENT else splat(moves, source)
        store(moves, (rows, SOURCE), sources)
        store(moves, (rows, TARGET), targets)
        results.valid[rows] = (1 << (high - low)) - 1
        rows += 1
    return rows


@inline
def list_neighbors(
    results: ScanResults, length: int, neighborhood: int, source: int
) -> tuple[int, int]:
    """The same without the moves that repeat an order. Returns the rows and the jobs covered."""
    rows = list_moves(results, length, neighborhood, source)
    if neighborhood == INSERTION:
        for row in range(rows):
            targets = load(results.moves, (row, TARGET))
            # Moving a job one position earlier equals moving its predecessor one later.
            results.valid[row] &= ~bits(targets == splat(results.moves, source))
            results.valid[row] &= ~bits(targets == splat(results.moves, source - 1))
    return rows, length if neighborhood == ADJACENT else 1
