# Steps to better neighbours, down to a local optimum.
_target_: htga_deap.operators.local_search.Descent
