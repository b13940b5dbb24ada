# Move to better neighbours until a local optimum is reached.
_target_: htga_deap.operators.local_search.Descent
