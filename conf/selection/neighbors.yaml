# MOEA/D: each member of the population is a subproblem with fixed weights, and mates among its neighbours.
_target_: htga_deap.operators.decomposition.NeighborMating
neighbors: 20 # the number of neighbours of a subproblem, counting itself
locality: 0.9 # the probability that the parents are neighbours; otherwise they come from the whole population
