# Every swap of two jobs next to each other.
_target_: htga_deap.operators.neighborhood.AdjacentSwaps
