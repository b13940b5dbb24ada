"""Listing the moves that a scan is to evaluate, in rows of 32 consecutive target positions."""

from htga_deap.kernels.runtime.jit import inline, inner
from htga_deap.kernels.runtime.vector import LANES, bits, lane_numbers, load, splat, store
from htga_deap.kernels.search.workspace import ADJACENT, INSERTION, SOURCE, TARGET, ScanResults


@inner
def list_moves(results: ScanResults, length: int, neighborhood: int, source: int) -> int:
    """List all moves of one job, or all adjacent swaps, and return the number of rows.

    The rows run from the end of the sequence to its start, so only the row with the earliest
    targets may be partly filled. For insertions among 40 jobs, row 0 has the targets 8 to 39, and
    row 1 has 0 to 7.

    Args:
        results: Receives the moves.
        length: The length of the sequence.
        neighborhood: The code of the neighbourhood. With ``SWAP``, only the targets after
            ``source`` are listed, so that each pair of jobs is listed once.
        source: The position of the job to move. Adjacent swaps ignore it.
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
    """List moves as ``list_moves`` does, but omit those that duplicate a sequence.

    Return the number of rows, and the number of jobs whose moves they cover.

    Args:
        results: Receives the moves.
        length: The length of the sequence.
        neighborhood: The code of the neighbourhood.
        source: The position of the job to move.
    """
    rows = list_moves(results, length, neighborhood, source)
    if neighborhood == INSERTION:
        for row in range(rows):
            targets = load(results.moves, (row, TARGET))
            # Moving a job one position earlier equals moving its predecessor one later.
            results.valid[row] &= ~bits(targets == splat(results.moves, source))
            results.valid[row] &= ~bits(targets == splat(results.moves, source - 1))
    return rows, length if neighborhood == ADJACENT else 1
