# The archive sees each new population.
_target_: htga_deap.operators.archive.Survivors
