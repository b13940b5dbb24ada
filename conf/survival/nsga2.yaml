# DEAP's non-dominated sorting and crowding, over parents and children.
_target_: htga_deap.operators.survival.NSGA2
