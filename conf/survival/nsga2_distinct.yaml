# Like nsga2, but only one of several schedules with equal values survives, if there are enough others.
_target_: htga_deap.operators.survival.DistinctNSGA2
