# NSGA-II: parents and children are ranked by non-dominated sorting, then by crowding distance.
_target_: htga_deap.operators.survival.NSGA2
