# Random neighbours, taken if better, until too many fail.
_target_: htga_deap.operators.local_search.FirstImprovement
tries: 2 # failures in a row that end the search
