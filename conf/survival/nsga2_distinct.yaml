# As nsga2, but of schedules with equal values only one survives, while there are enough others.
_target_: htga_deap.operators.survival.DistinctNSGA2
