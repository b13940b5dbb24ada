# Every swap of two adjacent jobs.
_target_: htga_deap.operators.neighborhood.AdjacentSwaps
