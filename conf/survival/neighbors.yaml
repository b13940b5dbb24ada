# MOEA/D: a child takes places near its own in which it has the lower Tchebycheff cost.
_target_: htga_deap.operators.decomposition.NeighborReplacement
neighbors: 20 # places that count as near, its own among them
replaced: 2 # most places that one child takes
