# Every swap of two jobs.
_target_: htga_deap.operators.neighborhood.AllSwaps
