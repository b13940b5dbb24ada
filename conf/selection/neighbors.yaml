# MOEA/D: each place in the population has a direction, and takes parents from places near it.
_target_: htga_deap.operators.decomposition.NeighborMating
neighbors: 20 # places that count as near, its own among them
locality: 0.9 # chance that the parents are from those, and not from anywhere
