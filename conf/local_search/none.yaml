# No local search.
_target_: htga_deap.operators.local_search.NoSearch
