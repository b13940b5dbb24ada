# MOEA/D: a child replaces neighbouring schedules that have a higher Tchebycheff cost than it has.
_target_: htga_deap.operators.decomposition.NeighborReplacement
neighbors: 20 # the number of neighbours of a subproblem, counting itself
replaced: 2 # the maximum number of schedules that one child replaces
