# One step to the best neighbour.
_target_: htga_deap.operators.local_search.BestStep
