"""Which scans serve a line, for its neighbourhood and objectives."""

from htga_deap.kernels.insertion import scan_insertions, scan_places
from htga_deap.kernels.lanes import evaluate
from htga_deap.kernels.layout import EVALUATE, INSERTION, SCAN, SCAN_LAST, Scanner, make_found
from htga_deap.kernels.line import Shop, make_line
from htga_deap.kernels.link import Link
from htga_deap.kernels.stretch import scan_targets, scan_targets_of_last
from htga_deap.kernels.vector import LANES


def line_scanner(shop: Shop, kind: int) -> Scanner:
    line = make_line(shop, make_found(shop.nobody), kind)
    by_tails = kind == INSERTION and not shop.sums
    return Scanner(
        evaluate=Link(EVALUATE, evaluate, line),
        scan=Link(SCAN, scan_insertions if by_tails else scan_targets, line),
        scan_last=Link(SCAN_LAST, scan_targets_of_last if shop.sums else scan_places, line),
        found=line.found,
        kind=kind,
        stride=LANES if by_tails and shop.has_setups else 1,
    )
