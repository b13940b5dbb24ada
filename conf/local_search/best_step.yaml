# Make one move, to the best neighbour, if that is an improvement.
_target_: htga_deap.operators.local_search.BestStep
